//! An overtaken plan is never published as it is, and nothing vanishes.

use crate::live::{Amendment, Effort};
use crate::model::{Line, OrderSpec, Recipe, Span, Step};

use super::{Floor, down_from, minute, order, small_plant};

#[test]
fn a_proposal_loses_an_order_that_was_cancelled_meanwhile() {
    let mut floor = Floor::new(small_plant());
    floor.accept(vec![order("A"), order("B")]);
    let proposal = floor.propose(Effort::Quick);
    floor.amend("A", Amendment::Cancel).unwrap();
    floor.publish(proposal);
    assert_eq!(floor.contents(), ["B"]);
    assert_eq!(floor.times_of("B").extrusion_end, minute(15));
}

#[test]
fn a_proposal_adds_nothing_to_a_batch_that_started_meanwhile() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.now = minute(1);
    floor.accept(vec![order("B")]);
    let proposal = floor.propose(Effort::Quick);
    floor.report(floor.id_of("A"), Step::ExtrusionStarted).unwrap();
    floor.publish(proposal);
    assert_eq!(floor.contents(), ["A", "B"]);
}

#[test]
fn steady_traffic_does_not_keep_plans_from_being_published() {
    let mut floor = Floor::new(small_plant());
    floor.accept(vec![order("0")]);
    for number in 1..6 {
        let proposal = floor.propose(Effort::Quick);
        floor.accept(vec![order(&number.to_string())]);
        floor.publish(proposal);
        assert_eq!(floor.state.batches().map(|record| record.batch.orders.len()).sum::<usize>(), number);
        assert!(floor.state.needs_plan());
    }
}

#[test]
fn an_order_whose_line_is_down_for_good_is_listed_and_the_rest_are_planned() {
    let mut plant = small_plant();
    plant.lines.push(Line::new("line-2", Span::from_mins(5)));
    plant.lines[1].station.calendar.downtime.push(down_from(0));
    let mut floor = Floor::new(plant);
    floor.accept(vec![OrderSpec { lines: vec!["line-2".into()], ..order("A") }, order("B")]);
    floor.replan();
    assert_eq!(floor.contents(), ["B"]);
    assert!(floor.state.unplanned_reason(&"A".into()).unwrap().contains("line-2 is down with no end"));
}

#[test]
fn a_proposal_older_than_the_plan_is_dropped() {
    let mut floor = Floor::new(small_plant());
    floor.accept(vec![order("A")]);
    let proposal = floor.propose(Effort::Quick);
    floor.plan(&["B", "C", "D"]);
    let newer = floor.contents();
    floor.publish(proposal);
    assert_eq!(floor.contents(), newer);
}

#[test]
fn an_unplanned_order_takes_the_slot_that_an_overdue_batch_has_missed() {
    let mut plant = small_plant();
    plant.recipes.push(Recipe::new("quick", Span::from_mins(20)));
    plant.ovens[0].station.calendar.downtime.push(down_from(90));
    let mut floor = Floor::new(plant);
    floor.plan(&["A"]);
    floor.accept(vec![OrderSpec { recipe: Some("quick".into()), ..order("B") }]);
    floor.replan();
    assert_eq!(floor.contents(), ["A"]);
    // From 10, A would be aged at 95 and B at 55.
    floor.now = minute(10);
    floor.replan();
    assert_eq!(floor.contents(), ["B"]);
}

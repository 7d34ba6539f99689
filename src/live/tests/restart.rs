//! A restart resumes the plan, and brings it into line with a plant that has changed.

use crate::model::{BatchId, Line, Oven, Span, Step};

use super::{Floor, down_from, invariants, minute, small_plant};

#[test]
fn the_plan_is_the_same_after_a_restart_and_its_numbers_go_on() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    let before = floor.state.clone();
    floor.restart(small_plant()).unwrap();
    invariants::nothing_changed(&before, &floor.state);
    floor.plan(&["B"]);
    assert_eq!((floor.id_of("B"), floor.state.header().revision), (BatchId(2), before.header().revision + 1));
}

#[test]
fn a_smaller_oven_calls_for_a_new_plan() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B", "C"]);
    let mut plant = small_plant();
    plant.ovens = vec![Oven::new("oven-1", 2)];
    floor.restart(plant).unwrap();
    assert!(floor.state.needs_plan());
    floor.replan();
    assert_eq!(floor.contents(), ["A B", "C"]);
}

#[test]
fn a_longer_aging_time_is_mended_at_the_first_commit() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    let mut plant = small_plant();
    plant.recipes[0].aging_time = Span::from_mins(90);
    floor.restart(plant).unwrap();
    assert!(floor.state.settle(floor.now).plan_revised);
    assert_eq!(floor.times_of("A").aging_end, minute(25 + 90));
}

#[test]
fn an_unplanned_order_is_planned_once_its_line_is_back() {
    let mut plant = small_plant();
    plant.lines[0].station.calendar.downtime.push(down_from(0));
    let mut floor = Floor::new(plant);
    floor.plan(&["A"]);
    floor.restart(small_plant()).unwrap();
    assert!(floor.state.needs_plan());
    floor.replan();
    assert_eq!(floor.contents(), ["A"]);
}

#[test]
fn a_plant_without_the_line_of_a_started_batch_is_refused() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    let mut plant = small_plant();
    plant.lines = vec![Line::new("line-2", Span::from_mins(5))];
    assert!(floor.restart(plant).unwrap_err().to_string().contains(r#""line-1" is gone, but holds B-1"#));
}

#[test]
fn a_replaced_batch_is_not_aged_in_an_oven_that_is_gone() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.now = minute(1);
    floor.plan(&["B"]);
    let mut plant = small_plant();
    plant.ovens = vec![Oven::new("oven-2", 3)];
    floor.restart(plant.clone()).unwrap();
    floor.report(BatchId(1), Step::AgingStarted).unwrap();
    assert_eq!(floor.batch_of("A").batch.route.oven.as_str(), "oven-2");
    floor.restart(plant).unwrap();
}

//! The search goes on while it gains, and comes before the batches of a large import are firm.

use fastrand::Rng;

use crate::live::{Effort, Policy};
use crate::model::{Line, OrderSpec, Oven, Recipe, Span};
use crate::planner::Work;

use super::{Floor, minute, order, small_plant};

/// Two lines, two ovens and two recipes, with so many orders accepted that about half will be late.
pub fn busy_plant(orders: i64) -> Floor {
    let (mut plant, mut rng) = (small_plant(), Rng::with_seed(1));
    plant.lines.push(Line::new("line-2", Span::from_mins(5)));
    plant.ovens.push(Oven::new("oven-2", 2));
    plant.recipes.push(Recipe::new("long", Span::from_mins(100)));
    let mut floor = Floor::new(plant);
    let order = |number| OrderSpec {
        recipe: rng.bool().then(|| "long".into()),
        priority: rng.u32(1..=5),
        due_time: Some(minute(rng.i64(0..12 * orders))),
        ..OrderSpec::new(format!("WO-{number}"), Span::from_mins(rng.i64(3..=15)))
    };
    floor.accept((0..orders).map(order).collect());
    floor
}

#[test]
fn a_large_import_is_firm_only_after_a_search() {
    let mut floor = busy_plant(30);
    floor.publish(floor.propose(Effort::Quick));
    assert!(floor.state.batches().all(|record| !record.firm));
    floor.publish(floor.propose(Effort::Search));
    assert!(floor.state.batches().next().unwrap().firm);
}

#[test]
fn further_searches_gain_and_then_come_to_rest() {
    let mut floor = busy_plant(150);
    floor.publish(floor.propose(Effort::Quick));
    let mut proposal = floor.propose(Effort::Search);
    floor.publish(proposal.clone());
    let (first, mut searches) = (floor.state.header().weighted_tardiness, 0);
    while let Some(lead) = proposal.lead.filter(|lead| lead.holds_for(&floor.state)) {
        proposal = floor.state.search_on(&lead, floor.now, &Work(20_000 * u64::from(lead.length())));
        floor.publish(proposal.clone());
        searches += 1;
        assert!(searches < 20, "the search never settles");
    }
    assert!(floor.state.header().weighted_tardiness < first);
}

#[test]
fn a_lines_next_batch_gives_way_only_to_urgent_news_or_with_no_calm() {
    for (calm, due, stays) in [(3, 900, true), (3, 150, false), (0, 900, false)] {
        let mut plant = small_plant();
        plant.trucks[0].station.capacity = Some(1);
        let mut floor =
            Floor::with_policy(plant, Policy { calm, firm_window: Span::ZERO, ..Policy::default() });
        floor.plan(&["A"]);
        floor.run_until(1);
        floor.plan(&["B"]);
        floor.accept(vec![OrderSpec { priority: 100, due_time: Some(minute(due)), ..order("C") }]);
        floor.replan();
        assert_eq!(floor.contents() == ["A", "B", "C"], stays, "calm {calm}, due at {due}");
    }
}

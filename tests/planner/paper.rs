//! The example in Figure 2 of Pei et al., and cases of H1 and H2 small enough to check by hand.

use batchline::model::{Plan, Problem, Span};
use batchline::planner::{Algorithm, Rule, paper_bound};

use crate::support::{broken_rules, minute, orders, paper_plant, plan, problem, times};

/// The paper's text lists three of the four extrusion times. The times in its figure need these.
fn example() -> Problem {
    problem(minute(0), paper_plant(2, 1, 8, 5), orders(&[2, 2, 3, 1]))
}

fn batches(plan: &Plan) -> Vec<Vec<&str>> {
    plan.batches.iter().map(|batch| batch.orders.iter().map(|id| id.as_str()).collect()).collect()
}

#[test]
fn the_examples_batches_take_22() {
    let plan = plan(&example(), Algorithm::Paper);
    assert_eq!(batches(&plan), [["J3", "J4"], ["J1", "J2"]]);
    assert_eq!(plan.batches[0].times, times([0, 5, 5, 9, 9, 14]));
    // Extruded at 10, it waits for the truck that left at 5.
    assert_eq!(plan.batches[1].times, times([5, 10, 13, 17, 17, 22]));
    assert_eq!(plan.makespan, Span::from_mins(22));
}

#[test]
fn the_printed_19_needs_a_second_truck() {
    let mut printed = plan(&example(), Algorithm::Paper);
    printed.batches[1].times = times([5, 10, 10, 14, 14, 19]);
    assert_eq!(broken_rules(&example(), &printed), [Rule::Overlap]);
}

#[test]
fn other_batches_take_21() {
    let by_h1 = plan(&example(), Algorithm::Paper);
    assert!(by_h1.lower_bound <= Span::from_mins(21) && !by_h1.optimal);

    // With the two shortest orders first, the truck leaves a minute sooner.
    let mut best = by_h1;
    best.batches[0].orders = vec!["J1".into(), "J4".into()];
    best.batches[0].times = times([0, 4, 4, 8, 8, 13]);
    best.batches[1].orders = vec!["J3".into(), "J2".into()];
    best.batches[1].times = times([4, 10, 12, 16, 16, 21]);
    assert_eq!(broken_rules(&example(), &best), []);
}

#[test]
fn the_papers_bounds_follow_the_slower_stage() {
    let bound =
        |aging| paper_bound(&problem(minute(0), paper_plant(2, 1, 8, aging), orders(&[4, 2, 3, 6, 5])));
    // The shortest order arrives at 1 + 2 + 4 = 7, and there are at least three batches.
    assert_eq!(bound(5), Ok(Span::from_mins(7 + 2 * 8 + 5)), "LB1");
    assert_eq!(bound(10), Ok(Span::from_mins(7 + 3 * 10)), "LB2");
}

#[test]
fn a_batch_may_fill_its_cycle_but_not_overrun_it() {
    // Setup and both orders take 1 + 4 + 3 = 8.
    let with_round_trip = |time| problem(minute(0), paper_plant(2, 1, time, 5), orders(&[4, 3]));
    assert_eq!(batches(&plan(&with_round_trip(8), Algorithm::H1)), [["J1", "J2"]]);
    assert_eq!(batches(&plan(&with_round_trip(7), Algorithm::H1)), [["J2"], ["J1"]]);
}

#[test]
fn an_order_longer_than_the_cycle_goes_alone() {
    let plan = plan(&problem(minute(0), paper_plant(2, 1, 8, 5), orders(&[30, 2, 1])), Algorithm::Paper);
    assert_eq!(batches(&plan), [vec!["J2", "J3"], vec!["J1"]]);
    assert_eq!(plan.batches[1].times, times([4, 35, 35, 39, 39, 44]));
}

#[test]
fn no_orders_take_no_time() {
    let plan = plan(&problem(minute(0), paper_plant(2, 1, 8, 5), Vec::new()), Algorithm::Paper);
    assert_eq!((plan.batches.len(), plan.makespan, plan.optimal), (0, Span::ZERO, true));
}

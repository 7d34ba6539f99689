//! The smallest and largest problems that the model admits, and orders that cannot be planned.

use batchline::model::{
    Downtime, Line, Moment, Objective, OrderSpec, Oven, PlantSpec, Problem, Recipe, Span, Truck, limits,
};
use batchline::planner::Algorithm;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{minute, orders, paper_plant, plan, problem, search, seeded};

fn spans() -> impl Strategy<Value = Span> {
    select(vec![Span::from_millis(1), Span::from_millis(3), limits::DURATION])
}

fn moments() -> impl Strategy<Value = Moment> {
    select(vec![Moment::EARLIEST, Moment::LATEST - limits::DURATION * 5, Moment::LATEST])
}

prop_compose! {
    fn extreme_problems()(
        (setup, round_trip, aging, has_wait) in (spans(), spans(), spans(), any::<bool>()),
        (start, objective) in (moments(), select(Objective::ALL)),
        capacity in select(vec![1, 2, limits::SIZE]),
        terms in prop::collection::vec(
            (spans(), any::<bool>(), select(vec![1, limits::PRIORITY]), prop::option::of(moments())),
            0..=16,
        ),
    ) -> Problem {
        let mut plant = PlantSpec::paper(capacity, setup, round_trip, aging);
        plant.recipes[0].max_wait = has_wait.then(|| plant.trucks[0].one_way());
        let orders = terms.into_iter().enumerate().map(|(number, (extrusion, is_large, priority, due))| {
            let mut order = OrderSpec::new(format!("J{number}"), extrusion);
            (order.size, order.priority, order.due_time) = (if is_large { capacity } else { 1 }, priority, due);
            order
        });
        problem(start, plant, orders.collect()).with_objective(objective)
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn extreme_values_give_a_valid_plan(problem in extreme_problems(), work in select(vec![0, 1, 5_000])) {
        let heuristics = Algorithm::ALL[1..].iter().map(|&algorithm| plan(&problem, algorithm));
        for plan in heuristics.chain([search(&problem, u64::MAX, 2, work)]) {
            prop_assert!(plan.lower_bound <= plan.makespan);
            prop_assert!(plan.batches.iter().all(|batch| batch.times.aging_end <= Moment::LATEST));
        }
    }
}

#[test]
fn no_order_or_one_is_proven_without_any_work() {
    // One order takes its setup, its extrusion, half a round trip and its aging.
    for (extrusion, makespan) in [(&[][..], 0), (&[7], 1 + 7 + 4 + 5)] {
        for &objective in Objective::ALL {
            let problem = problem(minute(0), paper_plant(2, 1, 8, 5), orders(extrusion));
            let plan = search(&problem.with_objective(objective), 0, 3, 0);
            let makespan = Span::from_mins(makespan);
            assert_eq!((plan.makespan, plan.lower_bound, plan.optimal), (makespan, makespan, true));
        }
    }
}

#[test]
fn without_work_auto_gives_the_papers_plan() {
    let problem = problem(minute(0), paper_plant(2, 1, 8, 5), orders(&[2, 2, 3, 1]));
    assert_eq!(search(&problem, 0, 1, 0), plan(&problem, Algorithm::Paper));
}

#[test]
fn the_most_stations_give_a_valid_plan() {
    let (numbers, minutes) = (|| 1..=limits::STATIONS, |number| Span::from_mins(number as i64));
    let plant = PlantSpec::new(
        numbers().map(|number| Line::new(format!("line-{number}"), minutes(number))).collect(),
        numbers().map(|number| Truck::new(format!("truck-{number}"), minutes(number), 3)).collect(),
        numbers().map(|number| Oven::new(format!("oven-{number}"), 3)).collect(),
        vec![Recipe::new("T5", minutes(60))],
    );
    let last_line = plant.lines.last().unwrap().station.id.clone();
    let mut orders = orders(&[5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]);
    orders.iter_mut().step_by(2).for_each(|order| order.lines.push(last_line.clone()));
    assert_eq!(search(&problem(minute(0), plant, orders), 0, 1, 2_000).unplanned, []);
}

#[test]
fn an_impossible_order_neither_spoils_nor_prolongs_the_search_for_the_others() {
    let mut plant = paper_plant(2, 1, 8, 5);
    plant.lines[0].station.calendar.downtime.push(Downtime { start: minute(100), end: None });
    let plan = search(&problem(minute(0), plant, orders(&[2, 2, 500, 3, 1])), 0, 1, u64::MAX);
    // The others are the paper's example, for which H1 takes 22 minutes.
    assert_eq!((plan.makespan, plan.optimal), (Span::from_mins(21), false));
    assert_eq!(plan.unplanned.iter().map(|unplanned| unplanned.order.as_str()).collect::<Vec<_>>(), ["J3"]);
}

#[test]
fn a_few_orders_that_cannot_be_packed_tighter_are_proven_without_a_limit() {
    // The sizes add up to two loads, but no two loads hold them.
    let mut orders = orders(&[1, 2, 3, 4, 5]);
    orders.iter_mut().zip([4, 4, 4, 7, 1]).for_each(|(order, size)| order.size = size);
    let plan = search(&problem(minute(0), paper_plant(10, 1, 60, 5), orders), 0, 1, u64::MAX);
    assert_eq!((plan.batches.len(), plan.optimal), (3, true));
}

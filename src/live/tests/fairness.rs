//! Fair to old orders, and just in time.

use crate::live::Policy;
use crate::model::{OrderSpec, Problem, Span};
use crate::planner::{Algorithm, solve};

use super::{Floor, limit, minute, small_plant};

#[test]
fn orders_submitted_together_get_the_papers_batches() {
    let lengths = [30, 4, 17, 9, 25, 12, 2].into_iter();
    let orders: Vec<_> = lengths.map(|n| OrderSpec::new(format!("WO-{n}"), Span::from_mins(n))).collect();
    let mut floor =
        Floor::with_policy(small_plant(), Policy { algorithm: Algorithm::Paper, ..Policy::default() });
    floor.accept(orders.clone());
    floor.replan();

    let problem = Problem::new(minute(0), floor.state.plant().clone(), orders).unwrap();
    let paper = solve(&problem, &floor.state.policy().algorithm.into(), &limit());
    let live: Vec<_> = floor.state.batches().map(|record| &record.batch.orders).collect();
    assert_eq!(live, Vec::from_iter(paper.batches.iter().map(|batch| &batch.orders)));
}

#[test]
fn a_long_order_is_not_put_back_by_a_stream_of_short_ones() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    floor.accept(vec![OrderSpec::new("long", Span::from_mins(50))]);
    floor.replan();
    for number in 2..20 {
        floor.run_until(number);
        floor.accept(vec![OrderSpec::new(format!("short-{number}"), Span::from_mins(1))]);
        floor.replan();
        assert_eq!(floor.times_of("long").aging_start, minute(85), "it follows A into the oven");
    }
}

#[test]
fn a_batch_with_room_starts_as_late_as_delays_nothing_and_takes_on_newer_orders() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    // The oven is free at 85. Before that come the margin, the trip, the setup and the extrusion.
    floor.plan(&["B"]);
    assert_eq!(floor.times_of("B").setup_start, minute(85 - 2 - 10 - 5 - 10));
    floor.run_until(20);
    floor.plan(&["C"]);
    assert_eq!(floor.times_of("B").setup_start, minute(85 - 2 - 10 - 5 - 20));

    // Once it is full, it has nothing to wait for.
    floor.run_until(30);
    floor.plan(&["D"]);
    assert_eq!(floor.contents(), ["A", "B C D"]);
    assert_eq!((floor.times_of("B").setup_start, floor.times_of("B").aging_start), (minute(30), minute(85)));
}

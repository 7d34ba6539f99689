//! LOE-LPT and FOE-SPT, against their definitions.

use batchline::model::{OrderId, Span};
use batchline::planner::Algorithm;
use proptest::prelude::*;

use crate::support::{minute, orders, paper_plant, plan, problem, seeded};

/// The extrusion times in each batch, and the makespan, with s = 1, T = 8 and P = 5.
fn run(algorithm: Algorithm, capacity: usize, times: &[i64]) -> (Vec<Vec<i64>>, Span) {
    let orders = orders(times);
    let plan = plan(&problem(minute(0), paper_plant(capacity as u32, 1, 8, 5), orders.clone()), algorithm);
    let time_of = |id: &OrderId| times[orders.iter().position(|order| order.id == *id).unwrap()];
    (plan.batches.iter().map(|batch| batch.orders.iter().map(time_of).collect()).collect(), plan.makespan)
}

#[test]
fn the_baselines_fill_batches_whatever_the_cycle() {
    // Departures at 10, 18 and 26.
    let longest_first = (vec![vec![5, 4], vec![3, 2], vec![1]], Span::from_mins(35));
    assert_eq!(run(Algorithm::LoeLpt, 2, &[3, 1, 5, 2, 4]), longest_first);
    // Departures at 2 and 10, and at 20, for which the truck waits.
    let shortest_first = (vec![vec![1], vec![2, 3], vec![4, 5]], Span::from_mins(29));
    assert_eq!(run(Algorithm::FoeSpt, 2, &[3, 1, 5, 2, 4]), shortest_first);
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn only_the_last_or_the_first_batch_has_room(
        capacity in 1..=8_usize,
        times in prop::collection::vec(1..=15_i64, 1..40),
    ) {
        let mut sorted = times.clone();
        sorted.sort_unstable();
        let first_has_room: Vec<_> = sorted.rchunks(capacity).rev().map(<[_]>::to_vec).collect();
        prop_assert_eq!(run(Algorithm::FoeSpt, capacity, &times).0, first_has_room);
        sorted.reverse();
        let last_has_room: Vec<_> = sorted.chunks(capacity).map(<[_]>::to_vec).collect();
        prop_assert_eq!(run(Algorithm::LoeLpt, capacity, &times).0, last_has_room);
    }
}

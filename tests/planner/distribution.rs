//! The paper's random problems.

use std::collections::BTreeSet;

use batchline::model::{Problem, Span};
use batchline::study::{Case, Distribution};

fn samples(distribution: &Distribution) -> Vec<Problem> {
    (0..200).map(|seed| distribution.sample(seed).unwrap()).collect()
}

/// The whole minutes that the least and the greatest of the times round out to.
fn extent(times: impl Iterator<Item = Span>) -> (i64, i64) {
    let minutes: BTreeSet<_> = times.map(|time| time.as_millis() / 60_000).collect();
    (*minutes.first().unwrap(), minutes.last().unwrap() + 1)
}

#[test]
fn times_span_the_papers_ranges() {
    for (case, trip, aging) in [(Case::SlowTruck, (60, 70), (50, 60)), (Case::SlowOven, (50, 60), (60, 70))] {
        let problems = samples(&Distribution::new(case, 5));
        let plants = || problems.iter().map(Problem::plant);
        assert_eq!(extent(plants().map(|plant| plant.lines[0].setup_time)), (2, 4));
        assert_eq!(extent(plants().map(|plant| plant.trucks[0].round_trip)), trip);
        assert_eq!(extent(plants().map(|plant| plant.recipes[0].aging_time)), aging);
        assert_eq!(
            extent(problems.iter().flat_map(Problem::orders).map(|order| order.extrusion_time)),
            (1, 15)
        );
    }
}

#[test]
fn a_batch_holds_six_or_seven_orders_unless_told_otherwise() {
    let capacities = |distribution: &Distribution| -> BTreeSet<_> {
        samples(distribution).iter().filter_map(|problem| problem.plant().ovens[0].station.capacity).collect()
    };
    let distribution = Distribution::new(Case::SlowTruck, 1);
    assert_eq!(capacities(&distribution), [6, 7].into());
    assert_eq!(capacities(&distribution.with_capacities(6..=8)), [6, 7, 8].into());
}

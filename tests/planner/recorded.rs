//! Plans for a fixed seed and work, as recorded, so that a change of structure can be shown to change none.

use batchline::model::Plan;
use batchline::planner::Algorithm;
use batchline::study::{Case, Distribution};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use sha2::{Digest, Sha256};

use crate::plants::problems;
use crate::support::{plan, search, seeded};

fn digest(plans: impl Iterator<Item = Plan>) -> String {
    let mut digest = Sha256::new();
    for plan in plans {
        let batches: Vec<_> = plan.batches.iter().map(|it| (&it.orders, &it.route, it.times)).collect();
        digest.update(format!("{:?}", (batches, plan.unplanned, plan.lower_bound, plan.optimal)));
    }
    hex::encode(&digest.finalize()[..8])
}

#[test]
fn plans_on_a_spread_of_plants_are_as_recorded() {
    let mut runner = TestRunner::new(seeded(1));
    let digests = [(2, 2..=7), (3, 13..=30), (4, 40..=80)].map(|(stations, orders)| {
        let drawn =
            (0..12).map(|_| problems(stations, orders.clone()).new_tree(&mut runner).unwrap().current());
        digest(drawn.flat_map(|problem| {
            let heuristics = Algorithm::ALL[1..7].iter().map(|&algorithm| plan(&problem, algorithm));
            heuristics.chain([search(&problem, 7, 2, 30_000)]).collect::<Vec<_>>()
        }))
    });
    assert_eq!(digests, ["0b40b7cbd27c9937", "0e19083c87e29315", "3bf412efec5fe68e"]);
}

#[test]
fn plans_on_the_papers_plant_are_as_recorded() {
    let drawn = (0..20).map(|seed| {
        Distribution::new(Case::ALL[seed as usize % 2], 60).with_capacities(6..=8).sample(seed).unwrap()
    });
    assert_eq!(digest(drawn.map(|problem| search(&problem, 7, 1, 30_000))), "ba283392aa09a022");
}

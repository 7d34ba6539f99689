//! Random shops in which dies meet every other rule. The helpers have the validator pass each plan.

use batchline::model::{Objective, Plan, Problem};
use batchline::planner::Algorithm;

use super::shops::with_every_rule;
use crate::support::{plan, search};

/// Shops of three sizes, with the objectives in turn.
fn shops(count: u64) -> impl Iterator<Item = (u64, Problem)> {
    let objectives = Objective::ALL.iter().cycle();
    (0..count).zip(objectives).map(|(seed, &objective)| {
        let most_parts = [4, 12, 40][seed as usize / Objective::ALL.len() % 3];
        (seed, with_every_rule(seed, most_parts).with_objective(objective))
    })
}

/// The pieces that the planned orders ask for, and the pieces that the plan makes.
fn pieces_ordered_and_made(problem: &Problem, plan: &Plan) -> (u32, u32) {
    let planned =
        problem.orders().iter().filter(|order| plan.unplanned.iter().all(|it| it.order != order.id));
    let ordered = planned.filter_map(|order| order.pieces.as_ref()).map(|pieces| pieces.count).sum();
    let made = plan.batches.iter().flat_map(|batch| &batch.parts).map(|part| part.pieces).sum();
    (ordered, made)
}

#[test]
fn every_algorithm_keeps_the_rules_and_makes_every_piece() {
    for (seed, problem) in shops(144) {
        for &algorithm in Algorithm::ALL {
            println!("seed {seed}, {algorithm}");
            let found = match algorithm {
                Algorithm::Auto => search(&problem, seed, 1, 10_000),
                _ => plan(&problem, algorithm),
            };
            let (ordered, made) = pieces_ordered_and_made(&problem, &found);
            assert_eq!(made, ordered);
        }
    }
}

#[test]
fn the_search_loses_nothing_to_edd() {
    let mut compared = 0;
    for (seed, problem) in shops(36) {
        let problem = problem.with_objective(Objective::Cost);
        let by_hand = plan(&problem, Algorithm::Edd);
        if by_hand.unplanned.is_empty() {
            for steps in [0, 20_000] {
                let found = search(&problem, seed, 2, steps);
                assert!(
                    found.unplanned.is_empty() && found.cost <= by_hand.cost,
                    "seed {seed}, {steps} steps"
                );
            }
            compared += 1;
        }
    }
    assert!(compared >= 12, "edd plans all the orders of only {compared} shops");
}

#[test]
fn a_seed_and_an_amount_of_work_fix_the_plan() {
    let problem = with_every_rule(7, 40).with_objective(Objective::Cost);
    assert_eq!(search(&problem, 3, 2, 30_000), search(&problem, 3, 2, 30_000));
}

//! What the planner claims of tiny shops with dies and prices, against the brute force.

use batchline::model::{Objective, Plan, Problem, Span};
use batchline::planner::Algorithm;

use super::brute_force::{Optimum, optimum};
use super::shops::tiny;
use crate::support::{plan, search};

const OBJECTIVES: [Objective; 4] =
    [Objective::Cost, Objective::Makespan, Objective::Cost, Objective::WeightedTardiness];

fn in_hours(span: Span) -> f64 {
    span.as_millis() as f64 / 3_600_000.0
}

/// A plan's score in the units of the brute force.
fn score_of(problem: &Problem, plan: &Plan) -> (f64, f64) {
    let value = match problem.objective() {
        Objective::Cost => plan.cost.as_f64(),
        Objective::WeightedTardiness => in_hours(plan.weighted_tardiness),
        _ => 0.0,
    };
    (value, in_hours(plan.makespan))
}

fn assert_honest(problem: &Problem, plan: &Plan, optimum: &Optimum) {
    assert_eq!(plan.unplanned, []);
    let least_makespan = Span::from_hours(optimum.least_makespan);
    assert!(
        plan.lower_bound <= least_makespan,
        "the bound is {}, but {least_makespan} will do",
        plan.lower_bound
    );
    assert!(plan.makespan >= least_makespan, "the brute force misses a makespan of {}", plan.makespan);

    let score = score_of(problem, plan);
    let best = (optimum.score.0 as f64, optimum.score.1 as f64);
    assert!(!plan.optimal || score <= best, "{score:?} is called optimal, but {best:?} can be had");
    // A press that starts later than it could may save waiting, and the brute force has no such plans.
    let waiting_counts = problem.objective() == Objective::Cost && problem.plant().costs.rack_day > 0;
    assert!(waiting_counts || score >= best, "the brute force has {best:?}, and misses {score:?}");
}

#[test]
fn no_algorithm_claims_a_false_optimum_or_bound() {
    for (seed, objective) in (0..240).zip(OBJECTIVES.into_iter().cycle()) {
        let problem = tiny(seed).with_objective(objective);
        let optimum = optimum(&problem);
        for &algorithm in Algorithm::ALL.iter().filter(|&&algorithm| algorithm != Algorithm::Auto) {
            println!("seed {seed}, {algorithm}");
            assert_honest(&problem, &plan(&problem, algorithm), &optimum);
        }
        for steps in [0, 300, 10_000] {
            println!("seed {seed}, auto in {steps} steps");
            assert_honest(&problem, &search(&problem, 0, 1, steps), &optimum);
        }
    }
}

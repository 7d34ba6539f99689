//! What `auto` and the bounds promise on any plant, against exhaustive search and the validator.

use batchline::model::{Moment, Objective, Order, OrderSpec, Plan, Plant, PlantSpec, Problem, Span};
use batchline::planner::Algorithm;
use proptest::prelude::*;

use crate::exhaustive::{hours, optimum, score_of};
use crate::plants::problems;
use crate::support::{plan, search, seeded};

/// Far more steps than a proof for four orders takes.
const AMPLE: u64 = 20_000_000;

fn planned_orders<'a>(problem: &'a Problem, plan: &Plan) -> Vec<&'a Order> {
    let is_planned = |order: &&Order| plan.unplanned.iter().all(|unplanned| unplanned.order != order.id);
    problem.orders().iter().filter(is_planned).collect()
}

/// Asserts that the plan's bound and its claim to be optimal are true.
fn assert_honest(problem: &Problem, plan: &Plan) {
    let (orders, score) = (planned_orders(problem, plan), score_of(problem, plan));
    let by_makespan = problem.clone().with_objective(Objective::Makespan);
    let (_, shortest) = optimum(&by_makespan, &orders, Some((0, score.1))).unwrap();
    assert!(plan.lower_bound.as_millis() <= shortest * 3_600_000, "{} > {shortest}h", plan.lower_bound);
    assert_eq!(hours(plan.makespan), score.1);
    if plan.optimal {
        assert_eq!(optimum(problem, &orders, Some(score)), Some(score));
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn auto_finds_the_optimum_of_a_tiny_plant(problem in problems(2, 2..=4)) {
        let possible: Vec<_> =
            problem.orders().iter().filter(|order| optimum(&problem, &[order], None).is_some()).collect();
        let plan = search(&problem, 0, 1, 100_000);
        assert_honest(&problem, &plan);
        if planned_orders(&problem, &plan) == possible {
            let score = score_of(&problem, &plan);
            prop_assert_eq!(optimum(&problem, &possible, Some(score)), Some(score));
        } else {
            prop_assert_eq!(optimum(&problem, &possible, None), None, "an order is left out needlessly");
        }
    }

    #[test]
    fn a_search_that_is_cut_short_claims_nothing_false(problem in problems(2, 2..=4), work in 0..2_000_u64) {
        assert_honest(&problem, &search(&problem, 0, 1, work));
    }

    #[test]
    fn the_heuristics_claim_nothing_false(
        problem in problems(2, 1..=4),
        algorithm in prop::sample::select(&Algorithm::ALL[1..]),
    ) {
        assert_honest(&problem, &plan(&problem, algorithm));
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_tiny_plant_is_proven(problem in problems(2, 2..=4)) {
        prop_assume!(plan(&problem, Algorithm::Paper).unplanned.is_empty());
        prop_assert!(search(&problem, 0, 1, AMPLE).optimal);
    }

    #[test]
    fn every_plan_of_a_larger_plant_is_valid_and_auto_is_no_worse(problem in problems(4, 5..=80)) {
        let rank = |plan: &Plan| (plan.unplanned.len(), score_of(&problem, plan));
        let auto = search(&problem, 0, 2, 10_000);
        prop_assert!(rank(&auto) <= rank(&plan(&problem, Algorithm::Paper)));
        let others = Algorithm::ALL[1..].iter().map(|&algorithm| plan(&problem, algorithm));
        let complete: Vec<_> = others.chain([auto]).filter(|plan| plan.unplanned.is_empty()).collect();
        for (one, other) in complete.iter().flat_map(|one| complete.iter().map(move |other| (one, other))) {
            prop_assert!(one.lower_bound <= other.makespan);
            prop_assert!(!one.optimal || rank(one) <= rank(other));
        }
    }

    #[test]
    fn a_seed_and_a_work_budget_fix_the_plan(problem in problems(3, 5..=30), seed: u64) {
        for threads in [1, 3] {
            prop_assert_eq!(search(&problem, seed, threads, 5_000), search(&problem, seed, threads, 5_000));
        }
    }
}

/// Too many orders for the exact search. Whatever set of them comes first ends at one time, so the optimum is quick to find.
#[test]
fn auto_finds_the_best_sequence_of_a_line_that_sets_the_pace() {
    const COUNT: usize = 16;
    let plant = PlantSpec::paper(1, Span::ZERO, Span::from_secs(2), Span::from_secs(1));
    for seed in 0..4 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let jobs: Vec<_> = (0..COUNT).map(|_| (rng.i64(1..100), rng.u32(1..10), rng.i64(0..500))).collect();
        let mut least = vec![0; 1 << COUNT];
        for set in 1..least.len() {
            let members = || jobs.iter().enumerate().filter(move |(place, _)| set >> place & 1 == 1);
            let end: i64 = members().map(|(_, (minutes, ..))| minutes).sum();
            let as_last = members().map(|(place, &(_, weight, due))| {
                least[set ^ 1 << place] + i64::from(weight) * (end - due).max(0)
            });
            least[set] = as_last.min().unwrap();
        }
        let order = |(place, &(minutes, priority, due)): (usize, _)| {
            let mut order = OrderSpec::new(place.to_string(), Span::from_mins(minutes));
            (order.priority, order.due_time) =
                (priority, Some(Moment::EARLIEST + Span::from_mins(due) + Span::from_secs(2)));
            order
        };
        let problem = Problem::new(
            Moment::EARLIEST,
            Plant::new(plant.clone()).unwrap(),
            jobs.iter().enumerate().map(order).collect(),
        );
        assert_eq!(
            search(&problem.unwrap(), seed, 1, 150_000).weighted_tardiness,
            Span::from_mins(least[least.len() - 1])
        );
    }
}

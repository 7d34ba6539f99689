//! What the planner claims of tiny press shops, against a brute force that shares nothing with it.

mod enumeration;
mod layout;

use batchline::model::{Moment, Objective, Order, Plan, Problem, Span, StationKind};
use batchline::planner::{Algorithm, Summary, check};
use batchline::wire::{json, plan_from, v1};

use crate::shops::shop;
use crate::support::{plan, search};

use enumeration::{Best, Score, best_below};
use layout::{HORIZON, Run};

const ANY: Score = (i64::MAX, i64::MAX);

/// Shops of up to three parts and of up to four, with the objectives in turn.
fn shops(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Problem> {
    let objectives = Objective::ALL.iter().cycle();
    seeds
        .zip(objectives)
        .map(|(seed, &objective)| shop(seed, if seed % 5 == 0 { 4 } else { 3 }).with_objective(objective))
}

/// A plan's score in the units of the brute force, which need not be whole.
fn score_of(problem: &Problem, plan: &Plan) -> (f64, f64) {
    let orders = problem.orders_by_id();
    let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
    let value = match problem.objective() {
        Objective::WeightedTardiness => in_hours(plan.weighted_tardiness),
        Objective::Makespan => 0.0,
        Objective::TotalCompletion => in_hours(summary.total_completion),
        Objective::MaxLateness => summary.max_lateness.map_or(i64::MIN as f64, in_hours),
        Objective::LateOrders => summary.late.len() as f64,
        Objective::Cost => plan.cost.as_f64(),
        other => panic!("{other} has no formula here"),
    };
    (value, in_hours(plan.makespan))
}

fn in_hours(span: Span) -> f64 {
    span.as_millis() as f64 / 3_600_000.0
}

fn inexact((value, makespan): Score) -> (f64, f64) {
    (value as f64, makespan as f64)
}

/// The decisions of the brute force, as a person would write them down.
fn written(problem: &Problem, best: &Best) -> Plan {
    let at = |hour| Some((Moment::EARLIEST + Span::from_hours(hour)).into());
    let name = |kind, station| problem.plant().stations_of(kind).nth(station).unwrap().id.to_string();
    let batches = best.layout.racks.iter().zip(&best.steps).enumerate().map(|(index, (rack, steps))| {
        let station = |kind, runs: &[Run]| {
            runs.iter()
                .find(|run| run.racks.contains(&index))
                .map(|run| name(kind, run.station))
                .unwrap_or_default()
        };
        let part = |&(order, number): &(&Order, u32)| v1::Part {
            order_id: order.id.to_string(),
            number,
            ..Default::default()
        };
        v1::Batch {
            parts: rack.parts.iter().map(part).collect(),
            line: name(StationKind::Line, rack.line),
            truck: station(StationKind::Truck, &best.layout.trips),
            oven: station(StationKind::Oven, &best.layout.loads),
            setup_start: at(steps.setup),
            departure: at(steps.departure),
            aging_start: at(steps.aging),
            ..Default::default()
        }
    });
    plan_from(v1::Plan { batches: batches.collect(), ..Default::default() }, problem).unwrap()
}

/// The problem as a file, to run again by hand.
fn shown(problem: &Problem) -> String {
    json::line(&v1::Problem::from(problem)).unwrap()
}

/// Asserts that no plan is shorter than any of these plans' bounds, or better than one that claims to be optimal.
fn assert_honest(problem: &Problem, plans: &[(String, Plan)]) {
    let planned_in = |plan: &Plan| -> Vec<_> {
        problem.orders().iter().filter(|order| plan.unplanned.iter().all(|it| it.order != order.id)).collect()
    };
    let mut tested = Vec::new();
    for (name, plan) in plans {
        let (orders, score) = (planned_in(plan), score_of(problem, plan));
        let claims = (orders.clone(), plan.lower_bound, plan.optimal.then_some(score));
        if tested.contains(&claims) {
            continue;
        }
        let bound = (0, in_hours(plan.lower_bound).ceil() as i64);
        if let Some(shorter) = best_below(problem.plant(), &orders, Objective::Makespan, bound) {
            panic!(
                "{name} has the bound {}, but {}h will do for {}",
                plan.lower_bound,
                shorter.score.1,
                shown(problem)
            );
        }
        if plan.optimal {
            let all: Vec<_> = problem.orders().iter().collect();
            let ceiling = if plan.unplanned.is_empty() {
                (score.0.ceil() as i64, score.1.ceil() as i64 + 1)
            } else {
                ANY
            };
            let best = best_below(problem.plant(), &all, problem.objective(), ceiling)
                .map(|best| inexact(best.score));
            let is_beaten = best.is_some_and(|best| best < score || !plan.unplanned.is_empty());
            assert!(
                !is_beaten,
                "{name} calls {score:?} optimal, but {best:?} can be had for {}",
                shown(problem)
            );
            // Only a start between whole hours, which a pause and a longest wait can call for, may beat the brute force.
            let is_whole = plan
                .batches
                .iter()
                .all(|batch| in_hours(batch.times.setup_start - plan.start).fract() == 0.0);
            let is_in_reach = is_whole && plan.unplanned.is_empty() && score.1 < HORIZON as f64;
            assert!(
                !is_in_reach || best == Some(score),
                "the brute force misses {score:?} for {}",
                shown(problem)
            );
        }
        tested.push(claims);
    }
}

#[test]
fn the_brute_force_and_the_validator_agree() {
    let mut solved = 0;
    for problem in shops(0..120) {
        let orders: Vec<_> = problem.orders().iter().collect();
        let Some(best) = best_below(problem.plant(), &orders, problem.objective(), ANY) else { continue };
        let plan = written(&problem, &best);
        assert_eq!(check(&problem, &plan), Ok(()), "{}", shown(&problem));
        assert_eq!(score_of(&problem, &plan), inexact(best.score), "{}", shown(&problem));
        solved += 1;
    }
    assert!(solved > 90, "only {solved} shops have a plan");
}

#[test]
fn every_algorithm_keeps_the_rules_and_claims_nothing_false() {
    for problem in shops(1000..1300) {
        let heuristics = Algorithm::ALL.iter().filter(|&&algorithm| algorithm != Algorithm::Auto);
        let mut plans: Vec<_> = heuristics.map(|&it| (it.to_string(), plan(&problem, it))).collect();
        plans.extend(
            [0, 300, 20_000].map(|steps| (format!("auto in {steps} steps"), search(&problem, 0, 1, steps))),
        );
        assert_honest(&problem, &plans);
    }
}

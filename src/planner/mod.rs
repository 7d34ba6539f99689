//! From a problem to a plan, with no I/O and no clock.
//!
//! Every algorithm decides on drafts and loads: a solution. Only the evaluator gives those their times, and
//! [`check`] tests the result without sharing any of that code.

mod construction;
mod evaluator;
mod instance;
mod limit;
mod objective;
mod options;
mod paper;
mod proof;
mod schedule;
mod search;
mod solution;
mod summary;
mod validator;

pub(crate) use construction::{PressLists, Run, Urgency};
use evaluator::Evaluator;
pub(crate) use evaluator::{Frontier, Slot, end_of_work_under_way};
pub(crate) use instance::{
    ChangePenalty, DieIndex, Hours, Instance, Job, JobIndex, OrderIndex, PartToPlan, RecipeIndex, Rules,
    Setting, Size, Station, StationIndex, StationSet, Table, TieBreak, filled,
};
pub use limit::{Limit, Work};
pub(crate) use objective::Cost;
pub use options::{Algorithm, Options};
pub(crate) use paper::heuristics;
pub use paper::{Mip, paper_bound};
pub(crate) use proof::{Series, bounds};
pub(crate) use schedule::{Loading, PartialSchedule, Schedule};
pub(crate) use search::Search;
use solution::Solution;
pub(crate) use solution::{Booking, Commitment, Draft, Load, LockedLoad, Locks, RouteChoice, Stage, Totals};
pub use summary::{CostParts, LateOrder, StationUse, Summary, Usage};
pub(crate) use validator::Inspection;
pub use validator::{BrokenPlan, BrokenRule, Rule, check};

use std::collections::BTreeMap;

use crate::model::{Plan, Problem};

/// Plans a problem. Orders that the stations' hours leave no room for are listed as unplanned.
///
/// Only [`Algorithm::Auto`] heeds the limit. However small that is, there is a plan.
pub fn solve(problem: &Problem, options: &Options, limit: &dyn Limit) -> Plan {
    let plan = make_plan(problem, options, limit);
    debug_assert_eq!(check(problem, &plan), Ok(()));
    plan
}

/// Like [`solve`], but the plan has passed [`check`], in any build. An error is a fault of the planner's.
pub fn solve_checked(problem: &Problem, options: &Options, limit: &dyn Limit) -> Result<Plan, BrokenPlan> {
    let plan = make_plan(problem, options, limit);
    check(problem, &plan).map(|()| plan)
}

fn make_plan(problem: &Problem, options: &Options, limit: &dyn Limit) -> Plan {
    let mut instance = Instance::of(problem);
    let mut start = first_schedule(&instance, options.algorithm);
    // An order that has no slot even on the idle plant would keep the search from ever meeting a bound.
    let impossible = impossible_orders(&instance, &start);
    let set_aside: Vec<_> = impossible.values().map(|&job| instance.unplanned(job)).collect();
    if !impossible.is_empty() {
        let others = instance.orders.iter_enumerated().filter(|(index, _)| !impossible.contains_key(index));
        instance = Instance::of_orders(problem, others.map(|(_, order)| order.clone()).collect());
        start = first_schedule(&instance, options.algorithm);
    }

    let mut plan = improve(&instance, start, options, limit);
    plan.optimal &= set_aside.is_empty();
    plan.unplanned.extend(set_aside);
    plan
}

/// Each with a job that shows it.
fn impossible_orders(instance: &Instance, schedule: &Schedule) -> BTreeMap<OrderIndex, JobIndex> {
    let completion = bounds::completion_alone(instance);
    let impossible = schedule.left_out.iter().filter(|&&job| completion(job).is_none());
    impossible.map(|&job| (instance.jobs[job].order, job)).collect()
}

fn first_schedule(instance: &Instance, algorithm: Algorithm) -> Schedule {
    let jobs = instance.job_indices().collect();
    let mut partial = PartialSchedule::new(instance);
    match algorithm {
        Algorithm::Fcfs => partial.run_first_come(Vec::new(), jobs),
        Algorithm::Edd => partial.run_by_due_date(jobs),
        // The paper's heuristics know nothing of dies.
        Algorithm::Auto if instance.rules.dies.is_some() => partial.run_by_due_date(jobs),
        _ => {
            let drafts = instance.with_racks_in_rows(heuristics::batch(instance, &jobs, algorithm));
            partial = PartialSchedule::of(instance, drafts);
        }
    }
    partial.finish(Loading::WhenFull)
}

/// Searches if the algorithm is one that does, and states what is proven of the result.
fn improve(instance: &Instance, start: Schedule, options: &Options, limit: &dyn Limit) -> Plan {
    let jobs: Vec<_> = instance.job_indices().collect();
    let series = Series::of(instance).filter(|_| start.left_out.is_empty());
    let closed_form = series.as_ref().filter(|_| instance.only_makespan_counts());
    let floor = match closed_form {
        Some(_) => bounds::floor_for_makespan(instance, &jobs),
        None => bounds::floor(instance, &jobs),
    };
    let mut search = Search::new(instance, start, floor, options, limit);
    if let Some(series) = &series {
        search.raise_makespan_bound(series.bound());
    }
    if options.algorithm == Algorithm::Auto {
        search.run(closed_form);
    }

    if options.algorithm != Algorithm::Fcfs {
        search.best.put_higher_priority_first(instance);
    }

    let mut plan = search.best.to_plan(instance);
    if plan.unplanned.is_empty() {
        plan.optimal = search.is_proven();
        let is_shortest = plan.optimal && instance.only_makespan_counts();
        plan.lower_bound = if is_shortest { plan.makespan } else { search.floor.makespan() };
    } else {
        plan.lower_bound = bounds::floor(instance, &search.best.planned_jobs()).makespan();
    }
    plan
}

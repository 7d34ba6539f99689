//! From a problem to a plan, with no I/O and no clock.
//!
//! Every algorithm yields a sequence of drafts. Their times always come from the plant rules, in
//! `timing`, and [`check`] tests the result without sharing any of that code.

mod construction;
mod cost;
mod instance;
mod limit;
mod options;
mod paper;
mod proof;
mod search;
mod summary;
mod timing;
mod validator;

pub(crate) use construction::Urgency;
pub(crate) use cost::{Cost, TieBreak};
pub(crate) use instance::{
    ChangePenalty, Hours, Instance, JobIndex, RecipeIndex, Rules, Size, Station, StationIndex, Table, filled,
};
pub use limit::{Limit, Work};
pub use options::{Algorithm, Options};
pub(crate) use paper::heuristics;
pub use paper::{Mip, paper_bound};
pub(crate) use proof::{Series, bounds};
pub(crate) use search::Search;
pub use summary::{CostParts, LateOrder, StationUse, Summary, Usage};
pub(crate) use timing::{
    Commitment, Draft, Frontier, RouteChoice, Schedule, Slot, Stage, Totals, end_of_work_under_way,
};
pub(crate) use validator::Inspection;
pub use validator::{BrokenPlan, BrokenRule, Rule, check};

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
    let mut impossible = start.left_out.clone();
    impossible.retain(|&job| bounds::completion_after(&instance.frontier, &instance, job).is_none());
    impossible.sort_unstable();
    let set_aside: Vec<_> = impossible.iter().map(|&job| instance.unplanned(job)).collect();
    if !impossible.is_empty() {
        let others = instance.job_indices().filter(|job| impossible.binary_search(job).is_err());
        let orders = others.map(|job| instance.orders[job].clone()).collect();
        instance = Instance::of_orders(problem, orders);
        start = first_schedule(&instance, options.algorithm);
    }

    let mut plan = improve(&instance, start, options, limit);
    plan.optimal &= set_aside.is_empty();
    plan.unplanned.extend(set_aside);
    plan
}

fn first_schedule(instance: &Instance, algorithm: Algorithm) -> Schedule {
    let jobs: Vec<_> = instance.job_indices().collect();
    match algorithm {
        Algorithm::Fcfs => Schedule::first_come(instance, Vec::new(), jobs),
        _ => Schedule::of(instance, heuristics::batch(instance, &jobs, algorithm)),
    }
}

/// Searches if the algorithm is one that does, and states what is proven of the result.
fn improve(instance: &Instance, start: Schedule, options: &Options, limit: &dyn Limit) -> Plan {
    let jobs: Vec<_> = instance.job_indices().collect();
    let series = Series::of(instance).filter(|_| start.left_out.is_empty());
    let mut search = Search::new(instance, start, bounds::floor(instance, &jobs), options, limit);
    if let Some(series) = &series {
        search.raise_makespan_bound(series.bound());
    }
    if options.algorithm == Algorithm::Auto {
        search.run(series.as_ref());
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

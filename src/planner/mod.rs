//! From a problem to a plan, with no I/O and no clock.
//!
//! Every algorithm yields a sequence of lots. Their times always come from the plant rules, in
//! `placement`, and [`check`] tests the result without sharing any of that code.

pub(crate) mod bounds;
pub(crate) mod heuristics;
mod hours;
mod instance;
mod just_in_time;
mod lot;
mod obstacle;
mod options;
mod placement;
mod schedule;
mod validator;

pub(crate) use instance::{Instance, JobIndex};
pub(crate) use lot::{Commitment, Load, Lot, Stage, Wish};
pub use options::{Algorithm, Limit, Options, Unlimited};
pub(crate) use placement::{Frontier, Slot};
pub(crate) use schedule::Schedule;
pub(crate) use validator::Inspection;
pub use validator::{BrokenPlan, BrokenRule, Rule, check};

use crate::model::{Objective, Plan, Problem, Span};

/// Plans a problem. Orders that the stations' hours leave no room for are listed as unplanned.
pub fn solve(problem: &Problem, options: &Options, _limit: &dyn Limit) -> Plan {
    let instance = Instance::new(problem.plant(), problem.start(), problem.orders().to_vec());
    let jobs: Vec<_> = instance.job_indices().collect();
    let schedule = Schedule::of(&instance, heuristics::batch(&instance, &jobs, options.algorithm));
    let mut plan = schedule.to_plan(&instance);
    plan.lower_bound = bounds::makespan(&instance, &schedule.planned_jobs());
    let only_makespan_counts = match problem.objective() {
        Objective::Makespan => true,
        Objective::WeightedTardiness | Objective::LateOrders => plan.weighted_tardiness == Span::ZERO,
        Objective::TotalCompletion | Objective::MaxLateness => false,
    };
    plan.optimal = only_makespan_counts && plan.unplanned.is_empty() && plan.makespan == plan.lower_bound;
    debug_assert_eq!(check(problem, &plan), Ok(()));
    plan
}

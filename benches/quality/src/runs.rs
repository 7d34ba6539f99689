//! Plans each problem of a group with each seed, and checks the plans.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use batchline::model::{Objective, Plan, Problem};
use batchline::planner::{CostParts, Options, Summary, Work, check, solve};

use crate::arguments::Arguments;
use crate::foreman::Complaints;
use crate::groups::Group;

/// The figures of one checked plan.
pub struct Run {
    /// The name of its problem.
    pub problem: String,
    /// Its cost, or else its weighted tardiness in minutes. It is at least 1, so that ratios exist.
    pub value: f64,
    pub seconds: f64,
    pub cost: CostParts,
    pub complaints: Complaints,
}

/// All the runs, or what went wrong in the first that failed.
pub fn of_group(group: &Group, arguments: &Arguments) -> Result<Vec<Run>, String> {
    let seeds = arguments.seeds.get();
    let workers = if arguments.threads.get() == 1 { 2 } else { 1 };
    let runs = side_by_side(workers, group.problems * seeds, |index| {
        let number = index / seeds;
        let name = format!("{}-{number}", group.name());
        let mut options = Options::default();
        options.seed = (index % seeds) as u64;
        options.threads = arguments.threads;
        let run = plan_once(&name, &group.problem(number), &options, Work(arguments.work));
        run.map_err(|fault| format!("{name}, seed {}: {fault}", options.seed))
    });
    runs.into_iter().collect()
}

/// The results of tasks `0..count`, in that order.
fn side_by_side<T: Send>(workers: usize, count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let work_through_tasks = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        claimed.take_while(|&index| index < count).map(|index| (index, task(index))).collect::<Vec<_>>()
    };
    let mut results: Vec<_> = thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|_| scope.spawn(work_through_tasks)).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn plan_once(name: &str, problem: &Problem, options: &Options, work: Work) -> Result<Run, String> {
    let began = Instant::now();
    // A panic on one kind of problem must not hide the figures of the others.
    let outcome = catch_unwind(AssertUnwindSafe(|| solve(problem, options, &work)));
    let seconds = began.elapsed().as_secs_f64();
    let plan = outcome.map_err(|_| "the planner panicked")?;
    check(problem, &plan).map_err(|broken| format!("the plan breaks a rule: {}", broken.rules()[0]))?;
    // Every generated order can be planned, and a plan that left one out would look cheap.
    if let Some(unplanned) = plan.unplanned.first() {
        return Err(format!("{} is not planned: {}", unplanned.order, unplanned.reason));
    }

    let orders = problem.orders_by_id();
    let summary = Summary::of(problem.plant(), plan.start, &plan.batches, |id| orders.get(id).copied());
    Ok(Run {
        problem: name.to_owned(),
        value: value_of(problem, &plan).max(1.0),
        seconds,
        cost: summary.cost,
        complaints: Complaints::about(&plan),
    })
}

fn value_of(problem: &Problem, plan: &Plan) -> f64 {
    match problem.objective() {
        Objective::Cost => plan.cost.as_f64(),
        _ => plan.weighted_tardiness.as_millis() as f64 / 60_000.0,
    }
}

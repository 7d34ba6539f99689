//! Replays a problem through the live planner, on a virtual clock and a floor with a will of its own.

mod churn;
mod demand;
mod disturbances;
mod floor;
mod racks;
mod result;

use std::collections::{BTreeMap, VecDeque};

use crate::model::{Moment, OrderSpec, Problem, limits};
use crate::planner::{BrokenPlan, Limit};

use crate::live::{Archive, Command, Context, Effort, Policy, Refusal, State};
use floor::Floor;

pub use churn::Churn;
pub use demand::Demand;
pub use disturbances::Disturbances;
pub use racks::RunErrors;
pub use result::SimulationResult;
use result::Warnings;

/// A fault of the live planner that ended a simulation.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum SimulationError {
    #[error(transparent)]
    BrokenPlan(#[from] BrokenPlan),
    #[error("the planner refused news from the simulated floor: {0}")]
    Refused(#[from] Refusal),
}

/// Runs the plant until its work is done.
///
/// The planner learns of an order at its release time, and of a disturbance when it happens.
/// `limit` is called for each re-plan.
pub fn simulate(
    problem: &Problem,
    policy: Policy,
    disturbances: Disturbances,
    limit: &dyn Fn() -> Box<dyn Limit>,
) -> Result<SimulationResult, SimulationError> {
    let mut submissions = submissions(problem);
    let mut floor = Floor::new(problem, disturbances);
    let mut run = Run {
        state: State::new(problem.plant().clone(), policy),
        now: problem.start(),
        archive: Archive::default(),
        churn: Churn::default(),
        warnings: Warnings::default(),
    };
    loop {
        let next_submission = submissions.front().map(|&(at, _)| at);
        if let Some((at, news)) = floor.advance(&run.state, run.now, next_submission) {
            run.hear(at, &[news], limit)?;
        } else if let Some((at, commands)) = submissions.pop_front() {
            run.hear(at, &commands, limit)?;
        } else {
            let unplanned = run.state.header().unplanned.clone();
            let batches = run.archive.batches.values().map(|record| record.batch.clone()).collect();
            let result = SimulationResult::new(problem, batches, unplanned, run.churn, run.warnings);
            return Ok(SimulationResult { run_errors: floor.racks.run_errors(), ..result });
        }
    }
}

/// When the planner learns of an order.
fn arrival(problem: &Problem, order: &OrderSpec) -> Moment {
    order.release_time.unwrap_or_default().max(problem.start())
}

/// The commands that submit the orders, by time.
fn submissions(problem: &Problem) -> VecDeque<(Moment, Vec<Command>)> {
    let mut arrivals = BTreeMap::<_, Vec<_>>::new();
    for order in problem.orders() {
        arrivals.entry(arrival(problem, order)).or_default().push(OrderSpec::clone(order));
    }
    let submit = |orders: &[OrderSpec]| Command::submit(orders.to_vec(), false);
    let in_calls = |orders: Vec<_>| orders.chunks(limits::ORDERS_PER_CALL).map(submit).collect();
    arrivals.into_iter().map(|(at, orders)| (at, in_calls(orders))).collect()
}

/// The daemon's part.
struct Run {
    state: State,
    now: Moment,
    /// The aged batches. A truck that was held up may yet report on one.
    archive: Archive,
    churn: Churn,
    warnings: Warnings,
}

impl Run {
    /// Applies the commands, and then re-plans as the daemon does: at once, and again with a search.
    fn hear(
        &mut self,
        at: Moment,
        commands: &[Command],
        limit: &dyn Fn() -> Box<dyn Limit>,
    ) -> Result<(), SimulationError> {
        self.now = at;
        let before = self.state.clone();
        for command in commands {
            let context = Context { now: at, actor: &"simulation".into(), archive: &self.archive };
            self.state.apply(command, &context)?;
            self.settle()?;
        }
        for effort in [Effort::Quick, Effort::Search] {
            if effort == Effort::Quick || self.state.needs_search() {
                self.state.publish(self.state.replan(at, effort, &*limit()), at);
                self.settle()?;
            }
        }
        let is_breakdown = matches!(commands, [Command::TakeDown { .. } | Command::Together(_)]);
        self.churn.count(&before, &self.state, at, is_breakdown);
        Ok(())
    }

    fn settle(&mut self) -> Result<(), BrokenPlan> {
        let changes = self.state.settle(self.now);
        changes.events.iter().for_each(|event| self.warnings.count(event.kind));
        self.archive.batches.extend(changes.batches.into_iter().filter(|(_, record)| record.is_aged()));
        changes.faults.into_iter().next().map_or(Ok(()), Err)
    }
}

//! Replays a problem through the live planner, on a virtual clock.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::Arc;

use crate::model::{Batch, BatchId, Moment, OrderSpec, Plan, Problem, StationKind, Step, limits};
use crate::planner::{BrokenPlan, Limit};

use super::expectation::Expectation;
use super::{Archive, BatchRecord, Command, Context, Effort, Policy, Report, State};

/// Runs the plant until its work is done, and returns what it ran.
///
/// Each order is unknown until its release time, and the stations do just what they are told.
/// `limit` is called for each re-plan.
pub fn simulate(
    problem: &Problem,
    policy: Policy,
    limit: &dyn Fn() -> Box<dyn Limit>,
) -> Result<Plan, BrokenPlan> {
    let arrival = |order: &OrderSpec| order.release_time.unwrap_or_default().max(problem.start());
    let mut arrivals: Vec<_> = problem.orders().iter().map(|order| OrderSpec::clone(order)).collect();
    arrivals.sort_by_key(arrival);
    let mut arrivals = VecDeque::from(arrivals);
    let mut run = Run {
        state: State::new(problem.plant().clone(), policy),
        now: problem.start(),
        aged: BTreeMap::new(),
    };

    loop {
        let next_step = run.next_step();
        match (arrivals.front().map(arrival), next_step) {
            (Some(at), _) if next_step.is_none_or(|(due, ..)| at <= due) => {
                run.now = at;
                let orders: Vec<_> =
                    std::iter::from_fn(|| arrivals.pop_front_if(|order| arrival(order) == at)).collect();
                for orders in orders.chunks(limits::ORDERS_PER_CALL) {
                    run.execute(&Command::Submit { orders: orders.to_vec(), held: false });
                }
            }
            (_, Some((at, step, batch))) => {
                run.now = run.now.max(at);
                if !run.execute(&Command::Report(Report { batch, step, at: None, station: None })) {
                    break;
                }
            }
            _ => break,
        }
        run.replan(limit)?;
    }

    let orders: HashMap<_, _> = problem.orders().iter().map(|order| (&order.id, &**order)).collect();
    let mut batches: Vec<_> = run.aged.into_values().collect();
    batches.sort_by_key(|batch| batch.times.departure);
    let plan = Plan::of(problem.start(), batches, |id| orders.get(id).copied());
    Ok(Plan { unplanned: run.state.header().unplanned.clone(), ..plan })
}

struct Run {
    state: State,
    now: Moment,
    aged: BTreeMap<BatchId, Batch>,
}

impl Run {
    /// The first step that any station is due to take and can take.
    fn next_step(&self) -> Option<(Moment, Step, BatchId)> {
        let stations = self.state.plant().stations();
        let steps = stations.filter_map(|(kind, station)| {
            let record = self.state.index.dispatch.get(&station.id)?.first()?;
            let step = record.next_step(kind)?;
            let at = record
                .batch
                .times
                .of(step)
                .unwrap_or_else(|| Expectation::of(&self.state, record, self.now).truck_back);
            self.can_take(record, step).then_some((at, step, record.batch.id))
        });
        steps.min()
    }

    fn can_take(&self, record: &BatchRecord, step: Step) -> bool {
        let holds_line = |other: &Arc<BatchRecord>| {
            other.is_at(StationKind::Line) && other.batch.route.line == record.batch.route.line
        };
        let is_stalled =
            record.batch.orders.first().is_some_and(|id| self.state.unplanned_reason(id).is_some());
        match step.previous() {
            Some(previous) => record.progress.has(previous) && !is_stalled,
            None => !self.state.batches().any(holds_line),
        }
    }

    /// Says whether the command was accepted.
    fn execute(&mut self, command: &Command) -> bool {
        let context = Context { now: self.now, actor: &"simulation".into(), archive: &Archive::default() };
        let accepted = self.state.apply(command, &context).is_ok();
        let changes = self.state.settle(self.now);
        let aged = changes.batches.into_values().filter(|record| record.is_aged());
        self.aged.extend(aged.map(|record| (record.batch.id, record.batch.clone())));
        accepted
    }

    fn replan(&mut self, limit: &dyn Fn() -> Box<dyn Limit>) -> Result<(), BrokenPlan> {
        for effort in [Effort::Quick, Effort::Search] {
            if effort == Effort::Quick || self.state.needs_search() {
                self.state.publish(self.state.replan(self.now, effort, &*limit()), self.now)?;
                self.state.settle(self.now);
            }
        }
        Ok(())
    }
}

//! Drives a state as the daemon does, and checks the invariants at every commit.

use std::sync::Arc;

use crate::live::replanning::Expectation;
use crate::live::{
    Amendment, BatchRecord, Command, Context, Effort, EventKind, Forecast, OrderState, Policy, Preview,
    Proposal, Refusal, Report, State,
};
use crate::model::{BatchId, Moment, OrderSpec, Plant, PlantSpec, Step, Times, Violations};

use super::ledger::Ledger;
use super::{invariants, limit, minute, order, promises};

pub struct Floor {
    pub state: State,
    pub now: Moment,
    pub ledger: Ledger,
}

impl Floor {
    pub fn new(plant: PlantSpec) -> Self {
        Self::with_policy(plant, Policy::default())
    }

    pub fn with_policy(plant: PlantSpec, policy: Policy) -> Self {
        Self {
            state: State::new(Plant::new(plant).unwrap(), policy),
            now: minute(0),
            ledger: Ledger::default(),
        }
    }

    pub fn execute(&mut self, command: &Command) -> Result<(), Refusal> {
        let before = self.state.clone();
        let context = Context { now: self.now, actor: &"test".into(), archive: &self.ledger.records };
        let outcome = self.state.apply(command, &context).map(drop);
        if outcome.is_err() {
            invariants::nothing_changed(&before, &self.state);
        } else {
            if let Command::Move(wanted) = command {
                promises::move_is_kept(wanted, &before, &self.state);
            }
            self.commit(&before);
        }
        outcome
    }

    /// As the daemon does with commands that queue up: they share one commit.
    pub fn execute_together(&mut self, commands: &[Command]) {
        let before = self.state.clone();
        let context = Context { now: self.now, actor: &"test".into(), archive: &self.ledger.records };
        commands.iter().for_each(|command| drop(self.state.apply(command, &context)));
        self.commit(&before);
    }

    pub fn set_clock_back(&mut self, now: Moment) {
        let before = self.state.clone();
        self.state.rewind(std::mem::replace(&mut self.now, now), now);
        self.commit(&before);
    }

    pub fn propose(&self, effort: Effort) -> Proposal {
        self.state.replan(self.now, effort, &limit())
    }

    pub fn publish(&mut self, proposal: Proposal) {
        let before = self.state.clone();
        self.state.publish(proposal, self.now);
        promises::promised_times_and_loads_hold(&before, &self.state, self.now);
        self.commit(&before);
    }

    /// Re-plans until the search has settled.
    pub fn replan(&mut self) {
        self.publish(self.propose(Effort::Quick));
        if self.state.needs_search() {
            self.publish(self.propose(Effort::Search));
        }
        invariants::nothing_vanishes(&self.state);
    }

    pub fn restart(&mut self, plant: PlantSpec) -> Result<(), Violations> {
        self.state =
            State::restore(Plant::new(plant).unwrap(), *self.state.policy(), self.ledger.saved(), self.now)?;
        Ok(())
    }

    /// The first step that the plan asks of any station.
    pub fn next_due(&self) -> Option<(Moment, BatchId, Step)> {
        let due = self.state.batches.values().filter(|record| !record.stalled).flat_map(move |record| {
            let is_next = move |&step: &Step| {
                let kind = step.station();
                let is_there = || self.state.run_at(record, kind).all(|mate| mate.is_ready_for(kind));
                record.batch.route.visits(kind).is_some()
                    && record.next_step(kind) == Some(step)
                    && (step != Step::entering(kind) || is_there())
            };
            Step::ALL.iter().copied().filter(is_next).map(move |step| {
                let truck_back = || Expectation::of(&self.state, record, self.now).truck_back;
                (record.batch.times.of(step).unwrap_or_else(truck_back), record.rank, record.batch.id, step)
            })
        });
        due.min().map(|(at, _, batch, step)| (at, batch, step))
    }

    fn commit(&mut self, before: &State) {
        let changes = self.state.settle(self.now);
        invariants::check_commit(before, &self.state, &changes, &self.ledger, self.now);
        self.ledger.commit(changes, &self.state);
        invariants::all_is_saved(&self.state, &self.ledger);
    }
}

/// Shorthand for scenarios.
impl Floor {
    pub fn accept(&mut self, orders: Vec<OrderSpec>) {
        self.execute(&Command::submit(orders, false)).unwrap();
    }

    /// Accepts orders of 10 minutes, and re-plans.
    pub fn plan(&mut self, ids: &[&str]) {
        self.accept(ids.iter().copied().map(order).collect());
        self.replan();
    }

    pub fn amend(&mut self, id: &str, amendment: Amendment) -> Result<(), Refusal> {
        self.execute(&Command::Amend { id: id.into(), version: None, amendment })
    }

    pub fn pin(&mut self, batch: BatchId, pinned: bool) -> Result<(), Refusal> {
        self.execute(&Command::Pin { batch, pinned })
    }

    pub fn expedite(&mut self, id: &str) -> Result<Forecast, Refusal> {
        self.execute(&Command::Expedite(id.into())).map(|()| self.state.expedite_forecast(&id.into()))
    }

    pub fn what_if(&self, command: &Command) -> Result<Forecast, Refusal> {
        self.preview(command).map(|(_, preview)| preview.forecast)
    }

    pub fn preview(&self, command: &Command) -> Result<(State, Preview), Refusal> {
        let context = Context { now: self.now, actor: &"test".into(), archive: &self.ledger.records };
        let (tried, preview) = self.state.preview(command, &context, &limit())?;
        assert_eq!(tried.pending.faults, []);
        Ok((tried, preview))
    }

    /// How many events of this kind the log has.
    pub fn told(&self, kind: EventKind) -> usize {
        self.ledger.events.iter().filter(|event| event.kind == kind).count()
    }

    pub fn report(&mut self, batch: BatchId, step: Step) -> Result<(), Refusal> {
        self.execute(&Command::Report(Report::new(batch, step)))
    }

    /// Has the stations do as they are told, up to and including this minute.
    pub fn run_until(&mut self, minutes: i64) {
        while let Some((at, batch, step)) = self.next_due().filter(|&(at, ..)| at <= minute(minutes)) {
            self.now = self.now.max(at);
            self.report(batch, step).unwrap();
            self.replan();
        }
        self.now = minute(minutes);
    }

    pub fn reload(&mut self, plant: PlantSpec) -> Result<(), Refusal> {
        self.execute(&Command::Configure { plant: Plant::new(plant).unwrap(), policy: *self.state.policy() })
    }

    /// The details of the events of one kind.
    pub fn logged(&self, kind: EventKind) -> Vec<&str> {
        let events = self.ledger.events.iter().filter(|event| event.kind == kind);
        events.map(|event| event.subject.detail.as_str()).collect()
    }

    pub fn state_of(&self, order: &str) -> OrderState {
        self.ledger.records.orders[order].state
    }

    pub fn batch_of(&self, order: &str) -> &Arc<BatchRecord> {
        self.state.batch_of(&order.into()).unwrap()
    }

    pub fn id_of(&self, order: &str) -> BatchId {
        self.batch_of(order).batch.id
    }

    pub fn times_of(&self, order: &str) -> Times {
        self.batch_of(order).batch.times
    }

    /// The plan's batches in turn, each as its sorted order ids: `["A B", "C"]`.
    pub fn contents(&self) -> Vec<String> {
        let names = |record: &Arc<BatchRecord>| {
            let mut ids: Vec<_> = record.batch.orders.iter().map(|id| id.as_str()).collect();
            ids.sort_unstable();
            ids.join(" ")
        };
        self.state.batches().map(names).collect()
    }
}

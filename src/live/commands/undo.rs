//! Taking back a wrong report, and all that was concluded from it.

use crate::model::{BatchId, Fact, Progress, Step};

use super::report::follows;
use crate::live::{BatchRecord, Context, EventKind, OrderRecord, OrderState, Refusal, State, Subject};

impl State {
    pub(in crate::live) fn undo(
        &mut self,
        id: BatchId,
        step: Step,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))?;
        let Some(fact) = known.progress.get(step) else { return Ok(()) };
        if known.is_aborted() {
            return Err(Refusal::BatchAborted(id));
        }
        let refuse = |why| Err(Refusal::CannotUndo { id, step, why });
        let reported_later = |(later, fact): &(Step, Fact)| follows(*later, step) && !fact.inferred;
        if let Some((later, _)) = known.progress.facts().rfind(reported_later) {
            return refuse(format!("the report {later} implies it; undo that first"));
        }
        if fact.inferred {
            return Ok(());
        }
        let mut record = BatchRecord::clone(&known);
        record.progress.set(step, Some(Fact { inferred: true, ..fact }));
        record.progress = self.founded_progress(&record);

        let orders = known.batch.orders.iter().map(|id| self.find_order(id, context.archive));
        let Some(orders) = orders.collect::<Option<Vec<_>>>() else {
            return refuse("its orders are no longer on record; submit them again".to_owned());
        };
        let size = orders.iter().map(|record| u64::from(record.order.size)).sum();
        if let Some(lack) = record.lacks_in(&self.plant, size).as_slice().first() {
            return refuse(format!("the batch could not go on from there ({lack})"));
        }

        self.retime_if_stale(context.now);
        self.store_undone(&known, record.clone(), context);
        orders.iter().for_each(|order| self.take_back(order, &record, step, context));
        if !record.progress.has(Step::Departed) && known.progress.has(Step::Departed) {
            self.undo_earlier_returns(&known, context);
        }
        self.reindex();
        Ok(())
    }

    /// The facts that were reported, or that follow from a report which still stands.
    fn founded_progress(&self, record: &BatchRecord) -> Progress {
        let mut founded = Progress::default();
        let keep = |founded: &mut Progress, last: Step| {
            last.implied().chain([last]).for_each(|step| founded.set(step, record.progress.get(step)));
        };
        for (step, _) in record.progress.facts().filter(|(_, fact)| !fact.inferred) {
            keep(&mut founded, step);
        }
        let has_returned = founded.has(Step::Departed) && record.progress.has(Step::TruckReturned);
        if has_returned && self.truck_has_left_again(record) {
            keep(&mut founded, Step::TruckReturned);
        }
        founded
    }

    fn truck_has_left_again(&self, record: &BatchRecord) -> bool {
        let departure = record.progress.at(Step::Departed);
        self.trips_shared_with(record).any(|other| other.progress.at(Step::Departed) >= departure)
    }

    /// The other batches that have left on this one's truck.
    fn trips_shared_with(&self, record: &BatchRecord) -> impl Iterator<Item = &BatchRecord> {
        self.batches.values().map(|other| &**other).filter(|other| {
            other.batch.id != record.batch.id
                && other.batch.route.truck == record.batch.route.truck
                && other.progress.has(Step::Departed)
        })
    }

    /// A departure that did not happen says nothing of the truck's earlier trips.
    fn undo_earlier_returns(&mut self, stayed: &BatchRecord, context: &Context<'_>) {
        if self.plant.truck(&stayed.batch.route.truck).is_none() {
            return;
        }
        for known in self.trips_shared_with(stayed).cloned().collect::<Vec<_>>() {
            let progress = self.founded_progress(&known);
            if progress != known.progress {
                self.store_undone(&known, BatchRecord { progress, ..known.clone() }, context);
            }
        }
    }

    fn store_undone(&mut self, before: &BatchRecord, mut record: BatchRecord, context: &Context<'_>) {
        for (step, fact) in before.progress.facts().rev() {
            if record.progress.get(step) != Some(fact) {
                let subject = Subject {
                    batch: Some(before.batch.id),
                    station: Some(before.batch.route.station(step.station()).clone()),
                    step: Some(step),
                    detail: if fact.inferred { "inferred" } else { "" }.to_owned(),
                    ..Subject::default()
                };
                self.log(EventKind::StepUndone, subject, context);
            }
        }
        if !record.is_aged() || !record.progress.has(Step::TruckReturned) {
            record.retired_at = None;
        }
        self.put_batch(record);
        self.plan_is_stale = true;
    }

    /// Returns an order to the state that its batch is now in.
    fn take_back(&mut self, known: &OrderRecord, batch: &BatchRecord, undone: Step, context: &Context<'_>) {
        let state = if batch.has_started() { OrderState::InProgress } else { OrderState::Open };
        if !batch.is_aged() && known.state != state {
            let started_in = known.started_in.filter(|_| batch.has_started());
            let record = OrderRecord { state, started_in, ended_at: None, ..known.clone() };
            let detail = format!("{undone} was undone");
            let subject = Subject { batch: Some(batch.batch.id), detail, ..Subject::default() };
            self.put_order(record, EventKind::OrderReopened, subject, context);
        }
    }
}

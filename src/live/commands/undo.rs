//! Taking back a wrong report, and all that was concluded from it.

use crate::model::{BatchId, Fact, Progress, StationKind, Step};

use super::steps::{follows, pass_unneeded_stations};
use crate::live::replanning::Staleness;
use crate::live::{BatchRecord, Context, EventKind, Refusal, State, Subject};

impl State {
    /// Takes a step back from a batch, and from all that went with it.
    pub(in crate::live) fn undo(
        &mut self,
        id: BatchId,
        step: Step,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let named = self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))?;
        if self.without(&named, step, context)?.is_none() {
            return Ok(());
        }
        let mut undone = Vec::new();
        for known in self.run_of(&named, step.station(), context.archive) {
            undone.extend(self.without(&known, step, context)?.map(|record| (known, record)));
        }

        self.retime_if_stale(context.now);
        for (known, record) in &undone {
            self.store_undone(known, record.clone(), context);
            let subject = Subject {
                batch: Some(known.batch.id),
                detail: format!("{step} was undone"),
                ..Subject::default()
            };
            let concerns_orders = [Step::ExtrusionStarted, Step::ExtrusionFinished, Step::AgingFinished];
            if concerns_orders.iter().any(|&step| known.progress.has(step) != record.progress.has(step)) {
                for id in &known.batch.orders {
                    let Some(order) = self.find_order(id, context.archive) else { continue };
                    self.follow_batch(&order, record, subject.clone(), context);
                }
            }
        }
        for (known, record) in &undone {
            if !record.progress.has(Step::Departed) && known.progress.has(Step::Departed) {
                self.undo_earlier_returns(known, context);
            }
        }
        self.reindex();
        Ok(())
    }

    /// The batch without the report of a step, if there is one.
    fn without(
        &self,
        known: &BatchRecord,
        step: Step,
        context: &Context<'_>,
    ) -> Result<Option<BatchRecord>, Refusal> {
        let (id, Some(fact)) = (known.batch.id, known.progress.get(step)) else { return Ok(None) };
        if known.is_aborted() {
            return Err(Refusal::BatchAborted(id));
        }
        let refuse = |why| Err(Refusal::CannotUndo { id, step, why });
        let reported_later = |&(later, _): &(Step, Fact)| follows(later, step) && known.is_reported(later);
        if let Some((later, _)) = known.progress.facts().rfind(reported_later) {
            return refuse(format!("the report {later} implies it; undo that first"));
        }
        if !known.is_reported(step) {
            return Ok(None);
        }
        if !known.earlier_stays.is_empty() && follows(Step::AgingStarted, step) {
            return refuse("the batch has been in an oven since; scrap it if it is not there".to_owned());
        }
        let mut record = known.clone();
        record.confirmed.retain(|&confirmed| confirmed != step);
        record.progress.set(step, Some(Fact { inferred: true, ..fact }));
        record.progress = self.founded_progress(&record);
        pass_unneeded_stations(&mut record);
        if !record.is_aged() || !record.progress.has(Step::TruckReturned) {
            record.retired_at = None;
        }

        let orders = known.batch.orders.iter().map(|id| self.find_order(id, context.archive));
        let Some(orders) = orders.collect::<Option<Vec<_>>>() else {
            return refuse("its orders are no longer on record; submit them again".to_owned());
        };
        let parts = orders.iter().flat_map(|order| &order.started).filter(|part| part.batch == id);
        let size = parts.map(|part| if part.die.is_some() { 1 } else { u64::from(part.quantity) }).sum();
        match record.lacks_in(&self.plant, size).as_slice().first() {
            Some(lack) => refuse(format!("the batch could not go on from there ({lack})")),
            None => Ok(Some(record)),
        }
    }

    /// The facts that were reported, or that follow from a report which still stands.
    fn founded_progress(&self, record: &BatchRecord) -> Progress {
        let mut founded = Progress::default();
        let keep = |founded: &mut Progress, last: Step| {
            last.implied().chain([last]).for_each(|step| founded.set(step, record.progress.get(step)));
        };
        for (step, _) in record.progress.facts().filter(|&(step, _)| record.is_reported(step)) {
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

    /// The batches that have left on this one's truck, on other trips.
    fn trips_shared_with(&self, record: &BatchRecord) -> impl Iterator<Item = &BatchRecord> {
        self.batches.values().map(|other| &**other).filter(|other| {
            !other.goes_with(record, StationKind::Truck)
                && record.batch.route.visits(StationKind::Truck).is_some()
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
        for (step, fact) in before.steps_taken().rev() {
            if record.progress.get(step) != Some(fact) || record.is_reported(step) != before.is_reported(step)
            {
                let subject = Subject {
                    batch: Some(before.batch.id),
                    station: Some(before.batch.route.station(step.station()).clone()),
                    step: Some(step),
                    detail: if before.is_reported(step) { "" } else { "inferred" }.to_owned(),
                    ..Subject::default()
                };
                self.log(EventKind::StepUndone, subject, context);
                self.account_for(step, &record, context);
            }
        }
        for &kind in StationKind::ALL {
            if before.progress.has(Step::entering(kind)) && !record.progress.has(Step::entering(kind)) {
                *record.terms.at(kind) = None;
                self.forget_setting(before.batch.id, before.batch.route.station(kind));
            }
        }
        record.stalled &= record.has_started();
        self.put_batch(record);
        self.staleness = Staleness::All;
    }
}

//! Work that has started and must be done again. Only what is missing is made again.

use std::sync::Arc;

use crate::live::replanning::Staleness;
use crate::live::{BatchRecord, Context, EventKind, Refusal, Scrap, State, Subject};
use crate::model::{BatchId, OrderId, Part, StationKind, Step, Violation};

use super::outage::reason_violations;

impl State {
    /// The batch keeps its id, which is by now on a real rack that the next stations will report.
    pub(in crate::live) fn take_out(
        &mut self,
        id: BatchId,
        order: &OrderId,
        reason: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))?;
        self.find_order(order, context.archive).ok_or_else(|| Refusal::UnknownOrder(order.clone()))?;
        if known.is_aborted() || !known.batch.orders.contains(order) {
            return Ok(());
        }
        check_under_way(&known, reason)?;
        self.write_off(&known, Some(order), 0, reason, context);
        Ok(())
    }

    pub(in crate::live) fn abort(
        &mut self,
        id: BatchId,
        reason: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))?;
        if !known.is_aborted() {
            check_under_way(&known, reason)?;
            self.write_off(&known, None, 0, reason, context);
        }
        Ok(())
    }

    pub(in crate::live) fn scrap(
        &mut self,
        Scrap { batch: id, order, good, reason }: &Scrap,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.find_batch(*id, context.archive).ok_or(Refusal::UnknownBatch(*id))?;
        let invalid = |field, fault: String| Err(Refusal::Invalid(Violation::new(field, fault).into()));
        check_started(&known, reason)?;
        if let Some(order) = order {
            self.find_order(order, context.archive).ok_or_else(|| Refusal::UnknownOrder(order.clone()))?;
        } else if *good > 0 && known.batch.orders.len() > 1 {
            return invalid(
                "order_id",
                format!("is missing, and {id} holds several orders; name the one that is short"),
            );
        }
        let parts = self
            .good_parts(&known, context)
            .ok_or(Refusal::BatchNotUnderWay { id: *id, why: "its orders are no longer on record" })?;
        let held: u32 = parts
            .iter()
            .filter(|part| order.as_ref().is_none_or(|it| *it == part.order))
            .map(Part::quantity)
            .sum();
        if *good > held {
            return invalid(
                "good_size",
                format!("is {good}, but {id} holds only {held} of that; give what is left of it"),
            );
        }
        if *good < held {
            let colon = if reason.is_empty() { "" } else { ": " };
            let of_order = order.as_ref().map(|order| format!(" of {order}")).unwrap_or_default();
            let detail = format!("{} of {held}{of_order}{colon}{reason}", held - good);
            self.log(
                EventKind::BatchScrapped,
                Subject { batch: Some(*id), detail, ..Subject::default() },
                context,
            );
            self.write_off(&known, order.as_ref(), *good, reason, context);
        }
        Ok(())
    }

    /// The parts of a started batch, whether or not it lists them, unless an order of it is no longer on record.
    pub(super) fn good_parts(&self, record: &BatchRecord, context: &Context<'_>) -> Option<Vec<Part>> {
        let batch = &record.batch;
        let mut parts = record.batch.parts.clone();
        for id in &batch.orders {
            let size = self.find_order(id, context.archive)?.order.size;
            let whole = Part::new(id.clone(), 1, size, batch.times.setup_start..batch.times.extrusion_end);
            parts.extend(batch.parts.is_empty().then_some(whole));
        }
        Some(if record.is_aborted() { Vec::new() } else { parts })
    }

    /// Leaves so much of an order, or of them all, in a batch. With nothing left the batch is aborted.
    fn write_off(
        &mut self,
        known: &Arc<BatchRecord>,
        order: Option<&OrderId>,
        mut good: u32,
        reason: &str,
        context: &Context<'_>,
    ) {
        let is_hit = |id: &OrderId| order.is_none_or(|order| order == id);
        let lists_parts = good > 0 || known.is_aged() || !known.batch.parts.is_empty();
        let mut parts = self.good_parts(known, context).unwrap_or_default();
        for part in parts.iter_mut().filter(|part| is_hit(&part.order)) {
            let before = part.clone();
            part.set_quantity(part.quantity().min(good));
            good -= part.quantity();
            self.account_for_scrap(known, &before, part, reason, context);
        }
        let subject =
            Subject { batch: Some(known.batch.id), detail: reason.to_owned(), ..Subject::default() };
        let is_aborted = parts.iter().all(|part| part.size == 0);
        if is_aborted {
            self.log(EventKind::BatchAborted, subject.clone(), context);
        }
        // The batch may have displaced others by starting, and they must be gone before its parts are free.
        self.retime_if_stale(context.now);
        let mut left = Arc::unwrap_or_clone(
            self.find_batch(known.batch.id, context.archive).unwrap_or_else(|| Arc::clone(known)),
        );
        if is_aborted {
            left = BatchRecord { retired_at: left.retired_at.or(Some(context.now)), ..left.freed() };
        } else {
            parts.retain(|part| part.size > 0);
            left.batch.orders.retain(|id| parts.iter().any(|part| part.order == *id));
        }
        left.batch.parts = if lists_parts { parts } else { Vec::new() };
        if !is_aborted && !left.progress.has(Step::ExtrusionFinished) {
            let saved = self.work_of(known, StationKind::Line) - self.work_of(&left, StationKind::Line);
            left.terms.extrusion = left.terms.extrusion.map(|work| work - saved);
        }
        if is_aborted && !left.progress.has(Step::ExtrusionFinished) {
            self.free_die(&left, context.now);
        }
        self.put_batch(left.clone());
        for id in known.batch.orders.iter().filter(|id| is_hit(id)) {
            let Some(order) = self.find_order(id, context.archive) else { continue };
            self.follow_batch(&order, &left, subject.clone(), context);
        }
        self.reindex();
        self.staleness = Staleness::All;
    }
}

fn check_started(record: &BatchRecord, reason: &str) -> Result<(), Refusal> {
    reason_violations(reason).into_result(())?;
    let why = "it has not started; hold or cancel its orders instead";
    if record.has_started() { Ok(()) } else { Err(Refusal::BatchNotUnderWay { id: record.batch.id, why }) }
}

fn check_under_way(record: &BatchRecord, reason: &str) -> Result<(), Refusal> {
    check_started(record, reason)?;
    let why = "it is aged; undo aging-finished first, or scrap it";
    if record.is_aged() { Err(Refusal::BatchNotUnderWay { id: record.batch.id, why }) } else { Ok(()) }
}

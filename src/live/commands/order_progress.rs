//! An order's state follows from its started parts: it starts with the first, and is complete with the last.

use crate::live::{BatchRecord, Context, EventKind, OrderRecord, OrderState, StartedPart, State, Subject};

impl State {
    /// Brings an order into line with a batch that has just been stored, and logs what that changes.
    pub(super) fn follow_batch(
        &mut self,
        known: &OrderRecord,
        batch: &BatchRecord,
        subject: Subject,
        context: &Context<'_>,
    ) {
        let mut record = OrderRecord { started: started_parts(known, batch), ..known.clone() };
        // The quantities of a completed order are taken on trust.
        record.state = OrderState::InProgress;
        if record.started.is_empty() {
            record.state = OrderState::Open;
        } else if self.output(&record).aged == record.order.size {
            record.state = OrderState::Completed;
        }
        let kind = match (known.state, record.state) {
            (OrderState::Open, OrderState::InProgress) => EventKind::OrderStarted,
            (OrderState::Open | OrderState::InProgress, OrderState::Completed) => EventKind::OrderCompleted,
            (old, new) if old != new => EventKind::OrderReopened,
            _ => EventKind::OrderProgressed,
        };
        (record.started_in, record.ended_at) = match (kind, record.state) {
            (EventKind::OrderCompleted, _) => (Some(batch.batch.id), subject.happened_at),
            (_, OrderState::Completed) => (known.started_in, known.ended_at),
            _ => (record.started.last().map(|part| part.batch), None),
        };
        if record != *known {
            self.put_order(record, kind, subject, context);
        } else if record.is_made_in_parts() {
            self.log_order(&record, kind, subject, context);
        }
    }
}

/// The order's started parts, with those in this batch as it now has them.
fn started_parts(known: &OrderRecord, batch: &BatchRecord) -> Vec<StartedPart> {
    let (id, line) = (batch.batch.id, &batch.batch.route.line);
    let is_there = batch.has_started() && !batch.is_aborted();
    let own = batch
        .batch
        .part_numbers()
        .enumerate()
        .filter(|(_, (order, _))| is_there && **order == known.order.id);
    let own = own.map(|(place, (_, number))| {
        let size = batch.batch.parts.get(place).map_or(known.order.size, |part| part.size);
        StartedPart { number, size, batch: id, line: line.clone() }
    });
    let mut parts = known.started.clone();
    let place = parts.iter().position(|part| part.batch == id).unwrap_or(parts.len());
    parts.retain(|part| part.batch != id);
    parts.splice(place..place, own);
    parts
}

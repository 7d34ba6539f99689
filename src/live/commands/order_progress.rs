//! An order's state follows from its started parts: it starts with the first, and is complete with the last.

use crate::live::{BatchRecord, Context, EventKind, OrderRecord, OrderState, StartedPart, State, Subject};
use crate::model::Part;

impl State {
    /// Whether an order has begun, and has nothing left to extrude or to age.
    pub(super) fn is_all_aged(&self, record: &OrderRecord) -> bool {
        record.has_begun() && record.unstarted() == 0 && self.output(record).aged == record.started_quantity()
    }

    /// Brings an order into line with a batch that has just been stored, and logs what that changes.
    pub(super) fn follow_batch(
        &mut self,
        known: &OrderRecord,
        batch: &BatchRecord,
        subject: Subject,
        context: &Context<'_>,
    ) {
        let mut record = OrderRecord { started: started_parts(known, batch), ..known.clone() };
        if let Some((rack, _)) = batch.batch.rack().filter(|_| batch.is_aborted()) {
            record.racks.lost.push(rack.number);
        }
        record.racks.has_enough = self.has_enough(&record);
        // The quantities of a completed order are taken on trust, so it counts as under way while they are added up.
        record.state = OrderState::InProgress;
        record.state = match known.state {
            _ if self.is_all_aged(&record) => OrderState::Completed,
            _ if record.closed && !record.has_begun() => OrderState::Cancelled,
            OrderState::Held => OrderState::Held,
            _ if record.has_begun() => OrderState::InProgress,
            _ => OrderState::Open,
        };
        let kind = match (known.state, record.state) {
            (old, new) if old == new => EventKind::OrderProgressed,
            (OrderState::Open, OrderState::InProgress) => EventKind::OrderStarted,
            (_, OrderState::Completed) => EventKind::OrderCompleted,
            (_, OrderState::Cancelled) => EventKind::OrderCancelled,
            _ => EventKind::OrderReopened,
        };
        (record.started_in, record.ended_at) = match (kind, record.state) {
            (EventKind::OrderCompleted, _) => {
                (Some(batch.batch.id), subject.happened_at.or(Some(context.now)))
            }
            (_, OrderState::Completed) => (known.started_in, known.ended_at),
            (_, OrderState::Cancelled) => (None, Some(context.now)),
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
    let id = batch.batch.id;
    let line = &batch.batch.route.line;
    let is_there = batch.has_started() && !batch.is_aborted();
    let own = batch
        .batch
        .part_numbers()
        .enumerate()
        .filter(|(_, (order, _))| is_there && **order == known.order.id);
    let own = own.map(|(place, (_, number))| {
        let listed = batch.batch.parts.get(place);
        let quantity = listed.map_or(known.order.size, Part::quantity);
        StartedPart {
            number,
            quantity,
            batch: id,
            line: line.clone(),
            die: listed.and_then(|it| it.die.clone()),
        }
    });
    let mut parts = known.started.clone();
    let place = parts.iter().position(|part| part.batch == id).unwrap_or(parts.len());
    parts.retain(|part| part.batch != id);
    parts.splice(place..place, own);
    parts
}

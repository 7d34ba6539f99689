//! Rush orders: the one command that may break the firm window.

use crate::model::{BatchId, OrderId};

use crate::live::replanning::Snapshot;
use crate::live::{
    Context, EventKind, Forecast, OrderRecord, OrderState, PlanCause, Refusal, State, Subject,
};

impl State {
    /// When an expedited order will be complete, and what it displaced.
    pub fn expedite_forecast(&self, id: &OrderId) -> Forecast {
        let first = self
            .displaced
            .get(id)
            .map_or_else(|| self.forecast_since(self, None, []), |it| Forecast::clone(it));
        Forecast { promises: vec![self.promise(id)], pins_in_the_way: self.pins_ahead_of(id), ..first }
    }

    /// The pinned batches that an order's line is to start before it.
    fn pins_ahead_of(&self, id: &OrderId) -> Vec<BatchId> {
        let Some(own) = self.batches_of(id).find(|record| !record.has_started()) else { return Vec::new() };
        let list = self.dispatch(&own.batch.route.line).unwrap_or_default();
        let ahead = list.iter().take_while(|record| record.batch.id != own.batch.id);
        ahead.filter(|record| record.pinned && !record.has_started()).map(|record| record.batch.id).collect()
    }

    pub(in crate::live) fn expedite(&mut self, id: &OrderId, context: &Context<'_>) -> Result<(), Refusal> {
        let known = self.find_order(id, context.archive).ok_or_else(|| Refusal::UnknownOrder(id.clone()))?;
        let (now, refusal) = (context.now, |why: String| Refusal::CannotExpedite { id: id.clone(), why });
        match (known.state, known.order.release_time) {
            (state, _) if known.expedited && state != OrderState::Cancelled => return Ok(()),
            (OrderState::Held, _) => return Err(refusal("it is held; release it first".to_owned())),
            (OrderState::Open, Some(release)) if release > now => {
                let release = self.plant.local(release);
                return Err(refusal(format!("it is not released until {release}; update that time first")));
            }
            (OrderState::Open | OrderState::InProgress, _) if known.unstarted() > 0 => {}
            (state, _) => return Err(Refusal::OrderClosed { id: id.clone(), state }),
        }

        let before = self.up_to_date(now).map_err(|broken| refusal(broken.to_string()))?;
        if let Some(reason) = before.unplanned_reason(id) {
            return Err(refusal(format!("it is not planned, since {reason}")));
        }
        if let Some(record) = before.batches_of(id).find(|record| record.is_fixed() && !record.has_started())
        {
            return Err(refusal(format!("its batch {} is pinned; unpin it first", record.batch.id)));
        }

        let mut after = before.clone();
        let record = OrderRecord { expedited: true, ..OrderRecord::clone(&known) };
        after.put_order(record, EventKind::OrderExpedited, Subject::default(), context);
        if let Some(candidate) = Snapshot::new(&after, now).rush(id) {
            candidate.check(&after).map_err(|broken| refusal(broken.to_string()))?;
            after.install(candidate, PlanCause::Expedite);
        }
        after.replan_at_once(&before, now).map_err(|broken| refusal(broken.to_string()))?;
        let forecast = after.forecast_since(&before, None, []);
        after.displaced.retain(|id, _| before.orders.contains_key(id));
        after.displaced.insert(id.clone(), forecast.into());
        *self = after;
        Ok(())
    }
}

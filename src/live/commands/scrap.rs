//! Work that has started and must be done again.

use crate::model::{BatchId, OrderId};

use super::outage::reason_violations;
use crate::live::{BatchRecord, Context, EventKind, OrderRecord, OrderState, Refusal, State, Subject};

impl State {
    /// The batch keeps its id, which is by now on a real load that the next stations will report.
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
        if known.batch.orders.len() == 1 {
            return self.abort(id, reason, context);
        }
        check_scrap(&known, reason)?;
        let mut record = BatchRecord::clone(&known);
        record.batch.orders.retain(|other| other != order);
        self.scrap(record, std::slice::from_ref(order), reason, context);
        Ok(())
    }

    pub(in crate::live) fn abort(
        &mut self,
        id: BatchId,
        reason: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))?;
        if known.is_aborted() {
            return Ok(());
        }
        check_scrap(&known, reason)?;
        let subject = Subject { batch: Some(id), detail: reason.to_owned(), ..Subject::default() };
        self.log(EventKind::BatchAborted, subject, context);
        let record =
            BatchRecord { retired_at: Some(context.now), pinned: false, ..BatchRecord::clone(&known) };
        self.scrap(record, &known.batch.orders, reason, context);
        Ok(())
    }

    /// Stores what is left of a batch, and opens the orders that it has lost.
    fn scrap(&mut self, left: BatchRecord, lost: &[OrderId], reason: &str, context: &Context<'_>) {
        // The batch may have displaced others by starting, and they must be gone before its orders are free.
        self.retime_if_stale(context.now);
        let subject = Subject { batch: Some(left.batch.id), detail: reason.to_owned(), ..Subject::default() };
        for id in lost {
            let Some(known) = self.orders.get(id) else { continue };
            let record =
                OrderRecord { state: OrderState::Open, started_in: None, ..OrderRecord::clone(known) };
            self.put_order(record, EventKind::OrderReopened, subject.clone(), context);
        }
        self.put_batch(left);
        self.reindex();
        self.plan_is_stale = true;
    }
}

fn check_scrap(record: &BatchRecord, reason: &str) -> Result<(), Refusal> {
    reason_violations(reason).into_result(())?;
    let why = match (record.has_started(), record.is_aged()) {
        (true, false) => return Ok(()),
        (false, _) => "it has not started; hold or cancel its orders instead",
        (true, true) => "it is aged; undo aging-finished first",
    };
    Err(Refusal::BatchNotUnderWay { id: record.batch.id, why })
}

//! Pins: batches that a planner has fixed. The `Snapshot` is what keeps them.

use std::sync::Arc;

use crate::model::{BatchId, Moment};

use crate::live::replanning::Staleness;
use crate::live::{BatchRecord, Context, EventKind, Refusal, State, Subject};

impl State {
    pub(in crate::live) fn pin(
        &mut self,
        id: BatchId,
        pinned: bool,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let mut known = self.batch_to_steer(id, context)?;
        if known.is_aged() {
            return Ok(());
        }
        // If the plan has slipped since, its stations may no longer take the batch, and such a pin would end at once.
        if pinned && !known.pinned {
            let retimed = self.as_of(context.now);
            known = retimed.batch_to_steer(id, context)?;
            *self = retimed;
        }
        let record =
            if pinned { BatchRecord { pinned, ..BatchRecord::clone(&known) } } else { known.freed() };
        if record != *known {
            self.log(kind_of(pinned), Subject { batch: Some(id), ..Subject::default() }, context);
            self.put_batch(record);
            self.staleness = Staleness::All;
        }
        Ok(())
    }

    /// A batch that is in the plan, or aged.
    pub(super) fn batch_to_steer(
        &self,
        id: BatchId,
        context: &Context<'_>,
    ) -> Result<Arc<BatchRecord>, Refusal> {
        match self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))? {
            known if known.is_aged() || known.retired_at.is_none() => Ok(known),
            known if known.is_aborted() => Err(Refusal::BatchAborted(id)),
            _ => Err(Refusal::BatchReplaced { id, why: "is no longer in the plan".to_owned() }),
        }
    }

    /// Stores a batch as a new plan has it. A pin never comes or goes without a word in the log.
    pub(in crate::live) fn put_planned(&mut self, record: BatchRecord, now: Moment) {
        let id = record.batch.id;
        let was = |is_so: fn(&BatchRecord) -> bool| self.batch(id).is_some_and(|known| is_so(known));
        if record.pinned != was(|known| known.pinned) || record.is_fixed() != was(BatchRecord::is_fixed) {
            let is_gain = record.is_fixed() && !was(BatchRecord::is_fixed);
            let detail = match (is_gain, record.retired_at) {
                (true, _) => "it holds what is left of a pinned batch",
                (false, Some(_)) => "its orders have changed",
                (false, None) => "its stations can no longer take it",
            };
            let subject = Subject { batch: Some(id), detail: detail.to_owned(), ..Subject::default() };
            self.remark(kind_of(is_gain), subject, now);
        }
        self.put_batch(record);
    }
}

fn kind_of(pinned: bool) -> EventKind {
    if pinned { EventKind::BatchPinned } else { EventKind::BatchUnpinned }
}

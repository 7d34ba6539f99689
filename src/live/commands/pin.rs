//! Pins: batches that a planner has fixed. The `Snapshot` is what keeps them.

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
        let known = self.find_batch(id, context.archive).ok_or(Refusal::UnknownBatch(id))?;
        if known.is_aged() {
            return Ok(());
        }
        if known.is_aborted() {
            return Err(Refusal::BatchAborted(id));
        }
        if known.retired_at.is_some() {
            return Err(Refusal::BatchReplaced { id, why: "is no longer in the plan".to_owned() });
        }
        if known.pinned != pinned {
            self.log(kind_of(pinned), Subject { batch: Some(id), ..Subject::default() }, context);
            self.put_batch(BatchRecord { pinned, ..BatchRecord::clone(&known) });
            self.staleness = Staleness::All;
        }
        Ok(())
    }

    /// Stores a batch as a new plan has it. A pin never comes or goes without a word in the log.
    pub(in crate::live) fn put_planned(&mut self, record: BatchRecord, now: Moment) {
        let id = record.batch.id;
        if record.pinned != self.batch(id).is_some_and(|known| known.pinned) {
            let detail = match (record.pinned, record.retired_at) {
                (true, _) => "it holds what is left of a pinned batch",
                (false, Some(_)) => "its orders have changed",
                (false, None) => "its stations can no longer take it",
            };
            let subject = Subject { batch: Some(id), detail: detail.to_owned(), ..Subject::default() };
            self.remark(kind_of(record.pinned), subject, now);
        }
        self.put_batch(record);
    }
}

fn kind_of(pinned: bool) -> EventKind {
    if pinned { EventKind::BatchPinned } else { EventKind::BatchUnpinned }
}

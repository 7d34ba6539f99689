//! The story of the plan: why a revision was made, and what it changed.

use std::collections::HashMap;
use std::sync::Arc;

use crate::live::{BatchRecord, Event, PlanCause, PlanChange};
use crate::model::BatchId;

use super::{Error, Handle};

const EVENTS_SHOWN: u64 = 20;

/// A revision of the plan, with what it refers to.
#[derive(Clone, Debug)]
pub struct PlanChangeView {
    pub change: PlanChange,
    /// The last events that led to it.
    pub events: Vec<Event>,
    /// The batches that it lists, as they are now.
    pub batches: HashMap<BatchId, Arc<BatchRecord>>,
}

impl Handle {
    /// Why a revision of the plan was made and what it changed; by default, the published one.
    pub async fn plan_change(&self, revision: Option<u64>) -> Result<PlanChangeView, Error> {
        let latest = self.snapshot().header().revision;
        let revision = revision.unwrap_or(latest);
        let change =
            self.reader.plan_change(revision).await?.ok_or(Error::UnknownRevision { revision, latest })?;
        let after = match change.cause {
            PlanCause::Search | PlanCause::Time => change.last_event,
            // A re-plan also answers the news for which the plan had only been mended.
            PlanCause::News => self.reader.last_event_before(revision, Some(PlanCause::News)).await?,
            PlanCause::Mend | PlanCause::Expedite => self.reader.last_event_before(revision, None).await?,
        };
        let after = after.max(change.last_event.saturating_sub(EVENTS_SHOWN));
        let mut events = self.reader.events(after, change.last_event).await?;
        events.retain(|event| !event.kind.tells_of_risk());
        let ids: Vec<_> = change.batches.iter().map(|entry| entry.batch).collect();
        let batches = self.reader.batches(&ids).await?.into_iter().map(|record| (record.batch.id, record));
        Ok(PlanChangeView { change, events, batches: batches.collect() })
    }
}

//! What a planner asks of a running daemon: rush orders, quotes, and the story of the plan.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use crate::live::{BatchRecord, Command, Event, Forecast, PlanCause, PlanChange};
use crate::model::{BatchId, OrderId, OrderSpec};
use crate::planner::Work;

use super::{Deadline, Error, Handle};

/// Each search of a quote gets the same work, so that their results can be compared.
const QUOTE_WORK: Work = Work(500_000);
/// On a machine that is too busy for that work, the searches stop after this long in all.
const QUOTE_PATIENCE: Duration = Duration::from_secs(5);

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
    /// Expedites an order, and says what that displaced.
    pub async fn expedite(&self, id: OrderId, actor: Arc<str>) -> Result<Forecast, Error> {
        Ok(self.execute(Command::Expedite(id.clone()), actor).await?.expedite_forecast(&id))
    }

    /// What [`Self::expedite`] would say now.
    pub async fn preview_expedite(&self, id: OrderId) -> Result<Forecast, Error> {
        Ok(self.rehearse(Command::Expedite(id.clone())).await?.0.expedite_forecast(&id))
    }

    /// What submitting these orders would do. Dropping the future stops the search.
    pub async fn quote(&self, orders: Vec<OrderSpec>) -> Result<Forecast, Error> {
        let (state, now) = (self.snapshot(), self.clock.now());
        let deadline = Deadline::new(QUOTE_PATIENCE).with_work(Some(QUOTE_WORK));
        let quoting = deadline.run(move |limit| state.quote(orders, now, limit));
        let outcome = self.shutdown.run_until_cancelled(quoting).await.unwrap_or(Err(Error::ShuttingDown))?;
        Ok(outcome
            .map_err(|broken| Error::Internal(format!("the validator refused a quote: {broken}")))??)
    }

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

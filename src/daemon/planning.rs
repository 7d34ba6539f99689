//! What a planner asks of a running daemon: previews, moves, and the story of the plan.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use crate::live::{BatchRecord, Command, Context, Event, Forecast, Outcome, PlanCause, PlanChange, State};
use crate::model::BatchId;
use crate::planner::Work;

use super::{Deadline, Error, Handle, archive};

/// Each search of a preview gets the same work, so that their results can be compared.
const PREVIEW_WORK: Work = Work(200_000);
/// On a machine that is too busy for that work, the searches stop after this long in all.
const PREVIEW_PATIENCE: Duration = Duration::from_secs(5);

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
    /// What a command would do: the state that it would lead to, and how that plan differs. Dropping the future stops the search.
    pub async fn what_if(&self, command: Command) -> Result<(State, Forecast), Error> {
        let (state, now) = (self.snapshot(), self.clock.now());
        let archive = archive::fetch(&self.reader, &state, &[&command]).await?;
        let deadline = Deadline::new(PREVIEW_PATIENCE).with_work(Some(PREVIEW_WORK));
        let trying = deadline.run(move |limit| {
            state.what_if(&command, &Context { now, actor: &"preview".into(), archive: &archive }, limit)
        });
        let outcome = self.shutdown.run_until_cancelled(trying).await.unwrap_or(Err(Error::ShuttingDown))?;
        Ok(outcome
            .map_err(|broken| Error::Internal(format!("the validator refused a preview: {broken}")))??)
    }

    /// Carries out a command that re-plans by itself, or without an actor previews it. Says too whether it changed anything.
    pub async fn steer(&self, command: Command, actor: Option<Arc<str>>) -> Result<(Forecast, bool), Error> {
        let Some(actor) = actor else { return Ok((self.what_if(command).await?.1, false)) };
        let (_, Outcome { forecast, is_change, .. }) = self.carry_out(command, actor).await?;
        Ok((forecast.ok_or_else(|| Error::Internal("a command gave no forecast".into()))?, is_change))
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

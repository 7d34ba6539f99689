//! What is shown is what happens: the latest previews are kept, so that making a change installs the plan that was shown.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::live::{Command, Context, Forecast, Outcome, Preview, Refusal, State};
use crate::model::{Moment, OrderId, OrderSpec, Plant, Span};
use crate::planner::Work;

use super::{Deadline, Error, Handle, archive};

/// With the same work for each, two previews can be compared.
const WORK: Work = Work(1_000_000);
/// On a machine that is too busy for that work, the search stops after this long.
const PATIENCE: Duration = Duration::from_secs(5);

const UNNAMED_ORDER: &str = "The new order";

const MOST_KEPT: usize = 8;
const KEPT_FOR: Span = Span::from_mins(30);

/// What a change would do, or has done.
#[derive(Clone, Debug)]
pub struct Answer {
    pub forecast: Forecast,
    /// Names the plan that was shown. It is empty if the change was made without one.
    pub preview_id: String,
    pub is_change: bool,
    /// Whether the change had been shown with a plan that could no longer be had.
    pub preview_was_outdated: bool,
}

/// The oldest first.
#[derive(Clone, Default)]
pub(super) struct Previews(Arc<Mutex<VecDeque<Shown>>>);

struct Shown {
    id: String,
    at: Moment,
    command: Command,
    preview: Arc<Preview>,
}

impl Handle {
    /// What a command would do: the state that it would lead to, and how that plan differs. Dropping the future stops the search.
    pub async fn preview(&self, command: Command) -> Result<(State, Answer), Error> {
        let trial = command.clone();
        let (after, preview) = self
            .try_on_copy(&command, move |state, context, limit| state.preview(&trial, context, limit))
            .await?;
        Ok((after, self.keep_preview(command, preview)))
    }

    /// The order with the earliest date that makes no accepted order late, and what submitting it so would do.
    ///
    /// Its id may be empty, since an enquiry often has none yet.
    pub async fn promise(&self, mut order: OrderSpec) -> Result<(OrderSpec, Answer), Error> {
        if order.id.as_str().is_empty() {
            order.id = UNNAMED_ORDER.into();
        }
        let enquiry = Command::submit_one(&order);
        let (dated, preview) = self
            .try_on_copy(&enquiry, move |state, context, limit| {
                state.earliest_promise(&order, context, limit)
            })
            .await?;
        let answer = self.keep_preview(Command::submit_one(&dated), preview);
        Ok((dated, answer))
    }

    /// Accepts an order with the date and the plan of a promise, or else it is [`Refusal::PreviewOutdated`].
    pub async fn add_as_promised(
        &self,
        order: OrderSpec,
        preview_id: &str,
        actor: Arc<str>,
    ) -> Result<OrderSpec, Error> {
        let promised =
            self.previews.order_of(preview_id, self.clock.now()).ok_or(Refusal::PreviewOutdated)?;
        let dated = OrderSpec { ship_date: promised.ship_date, due_time: promised.due_time, ..order };
        self.carry_out_as_shown(Command::submit_one(&dated), preview_id, actor).await?;
        Ok(dated)
    }

    /// Carries out a command with the plan that a preview showed.
    ///
    /// With an id, it is [`Refusal::PreviewOutdated`] if that plan can no longer be had. Without one, the latest preview
    /// of the same command serves if it can, and otherwise the command is carried out as it is.
    pub async fn carry_out_as_shown(
        &self,
        command: Command,
        preview_id: &str,
        actor: Arc<str>,
    ) -> Result<(Arc<State>, Outcome), Error> {
        match self.install_shown(&command, preview_id, &actor).await? {
            Installed::Done { state, outcome, .. } => Ok((state, *outcome)),
            Installed::Outdated | Installed::NotShown => self.carry_out(command, actor).await,
        }
    }

    /// The same, and says what it did to the plan. If nothing was shown, the plan is worked out first.
    pub async fn steer(&self, command: Command, preview_id: &str, actor: Arc<str>) -> Result<Answer, Error> {
        let installed = self.install_shown(&command, preview_id, &actor).await?;
        let preview_was_outdated = matches!(installed, Installed::Outdated);
        let (outcome, preview_id) = match installed {
            Installed::Done { outcome, preview_id, .. } => (*outcome, preview_id),
            _ if command.replans_by_itself() => (self.carry_out(command, actor).await?.1, String::new()),
            _ => {
                let (_, shown) = self.preview(command.clone()).await?;
                let (_, outcome) = self.carry_out_as_shown(command, "", actor).await?;
                (Outcome { forecast: outcome.forecast.or(Some(shown.forecast)), ..outcome }, String::new())
            }
        };
        let forecast =
            outcome.forecast.ok_or_else(|| Error::Internal("a command gave no forecast".into()))?;
        Ok(Answer { forecast, preview_id, is_change: outcome.is_change, preview_was_outdated })
    }

    /// Runs a trial off the async threads, with the ended orders that a command names.
    async fn try_on_copy<T: Send + 'static>(
        &self,
        command: &Command,
        trial: impl FnOnce(&State, &Context<'_>, &Deadline) -> Result<T, Refusal> + Send + 'static,
    ) -> Result<T, Error> {
        let state = self.snapshot();
        let now = self.clock.now();
        let archive = archive::fetch(&self.reader, &state, &[command]).await?;
        let trying = Deadline::new(PATIENCE).with_work(Some(WORK)).run(move |limit| {
            trial(&state, &Context { now, actor: &"preview".into(), archive: &archive }, limit)
        });
        Ok(self.shutdown.run_until_cancelled(trying).await.unwrap_or(Err(Error::ShuttingDown))??)
    }

    fn keep_preview(&self, command: Command, preview: Preview) -> Answer {
        let forecast = preview.forecast.clone();
        let preview_id = self.previews.keep(command, preview, self.clock.now());
        Answer { forecast, preview_id, is_change: false, preview_was_outdated: false }
    }

    async fn install_shown(
        &self,
        command: &Command,
        preview_id: &str,
        actor: &Arc<str>,
    ) -> Result<Installed, Error> {
        let is_insisted_on = !preview_id.is_empty();
        let found = self.previews.find(command, preview_id, self.snapshot().plant(), self.clock.now());
        let Some((preview_id, preview)) = found else {
            // The retry of a change that was made must succeed, even if its preview is gone by now.
            let is_repeat =
                async || self.rehearse(command.clone()).await.is_ok_and(|(_, done)| !done.is_change);
            if is_insisted_on && !is_repeat().await {
                return Err(Refusal::PreviewOutdated.into());
            }
            return Ok(Installed::NotShown);
        };
        let as_shown = Command::AsShown { command: command.clone().into(), preview };
        match self.carry_out(as_shown, Arc::clone(actor)).await {
            Err(Error::Refused(Refusal::PreviewOutdated)) if !is_insisted_on => Ok(Installed::Outdated),
            done => {
                done.map(|(state, outcome)| Installed::Done { state, outcome: outcome.into(), preview_id })
            }
        }
    }
}

enum Installed {
    Done { state: Arc<State>, outcome: Box<Outcome>, preview_id: String },
    Outdated,
    NotShown,
}

impl Previews {
    fn keep(&self, command: Command, preview: Preview, at: Moment) -> String {
        let id = format!("P-{:08x}", fastrand::u32(..));
        let mut kept = self.recent(at);
        if kept.len() == MOST_KEPT {
            kept.pop_front();
        }
        kept.push_back(Shown { id: id.clone(), at, command, preview: Arc::new(preview) });
        id
    }

    /// Without an id, the latest of this command. With one, new orders may have been given other ids since.
    fn find(
        &self,
        command: &Command,
        id: &str,
        plant: &Plant,
        now: Moment,
    ) -> Option<(String, Arc<Preview>)> {
        let kept = self.recent(now);
        let has_same_ids = |shown: &Shown| shown.command.order_ids() == command.order_ids();
        let is_meant = |shown: &&Shown| if id.is_empty() { has_same_ids(shown) } else { shown.id == id };
        let shown = kept
            .iter()
            .filter(is_meant)
            .rfind(|shown| is_same_but_for_ids(&shown.command, command, plant))?;
        let preview = match has_same_ids(shown) {
            true => Arc::clone(&shown.preview),
            false => Arc::new(shown.preview.under_ids(&command.order_ids())),
        };
        Some((shown.id.clone(), preview))
    }

    /// The first of the new orders that a preview was about.
    fn order_of(&self, id: &str, now: Moment) -> Option<OrderSpec> {
        match &self.recent(now).iter().find(|shown| shown.id == id)?.command {
            Command::Submit { orders, .. } => orders.first().cloned(),
            _ => None,
        }
    }

    fn recent(&self, now: Moment) -> MutexGuard<'_, VecDeque<Shown>> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|shown| now - shown.at <= KEPT_FOR);
        kept
    }
}

/// New orders are the same if the plant would fill them in alike, as with a due time that follows from a ship date.
fn is_same_but_for_ids(one: &Command, other: &Command, plant: &Plant) -> bool {
    let terms = |order: &OrderSpec| {
        let mut terms = OrderSpec { id: OrderId::default(), ..order.clone() };
        plant.fill_in(&mut terms);
        terms
    };
    match (one, other) {
        (Command::Submit { orders, held, .. }, Command::Submit { orders: others, held: other_held, .. }) => {
            held == other_held && orders.iter().map(terms).eq(others.iter().map(terms))
        }
        _ => one == other,
    }
}

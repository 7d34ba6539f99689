//! What is shown is what happens: the latest previews are kept, so that making a change installs the plan that was shown.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::live::{Command, Context, Forecast, Outcome, Preview, Refusal, State};
use crate::model::{Moment, Span};
use crate::planner::Work;

use super::{Deadline, Error, Handle, archive};

/// With the same work for each, two previews can be compared.
const WORK: Work = Work(1_000_000);
/// On a machine that is too busy for that work, the search stops after this long.
const PATIENCE: Duration = Duration::from_secs(5);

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
        let state = self.snapshot();
        let now = self.clock.now();
        let archive = archive::fetch(&self.reader, &state, &[&command]).await?;
        let trying = Deadline::new(PATIENCE).with_work(Some(WORK)).run(move |limit| {
            let context = Context { now, actor: &"preview".into(), archive: &archive };
            state.preview(&command, &context, limit).map(|(after, preview)| (command, after, preview))
        });
        let tried = self.shutdown.run_until_cancelled(trying).await.unwrap_or(Err(Error::ShuttingDown))?;
        let (command, after, preview) = tried?;
        let forecast = preview.forecast.clone();
        let preview_id = self.previews.keep(command, preview, now);
        Ok((after, Answer { forecast, preview_id, is_change: false, preview_was_outdated: false }))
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

    async fn install_shown(
        &self,
        command: &Command,
        preview_id: &str,
        actor: &Arc<str>,
    ) -> Result<Installed, Error> {
        let is_insisted_on = !preview_id.is_empty();
        let Some((preview_id, preview)) = self.previews.find(command, preview_id, self.clock.now()) else {
            return if is_insisted_on {
                Err(Refusal::PreviewOutdated.into())
            } else {
                Ok(Installed::NotShown)
            };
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

    /// Without an id, the latest of this command.
    fn find(&self, command: &Command, id: &str, now: Moment) -> Option<(String, Arc<Preview>)> {
        let kept = self.recent(now);
        let shown =
            kept.iter().rfind(|shown| (id.is_empty() || shown.id == id) && shown.command == *command)?;
        Some((shown.id.clone(), Arc::clone(&shown.preview)))
    }

    fn recent(&self, now: Moment) -> MutexGuard<'_, VecDeque<Shown>> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|shown| now - shown.at <= KEPT_FOR);
        kept
    }
}

//! The task that decides when to re-plan. It plans on a snapshot and hands the result to the writer.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use crate::live::{Effort, Proposal, State};

use super::call::{Call, Caller, Outcome, call};
use super::clock::Clock;
use super::{Deadline, Settings};

/// The least pause after a failed re-plan, so that a lasting fault fills neither a core nor the log.
const RETRY_PAUSE: Duration = Duration::from_secs(2);

pub(super) struct Replanner {
    settings: Settings,
    states: watch::Receiver<Arc<State>>,
    clock: Clock,
    requests: mpsc::Receiver<Call<()>>,
    writer: mpsc::Sender<Call<Proposal>>,
    /// Those who asked for a re-plan that has not begun yet.
    waiting: Vec<Caller>,
}

impl Replanner {
    pub fn new(
        settings: Settings,
        states: watch::Receiver<Arc<State>>,
        clock: Clock,
        requests: mpsc::Receiver<Call<()>>,
        writer: mpsc::Sender<Call<Proposal>>,
    ) -> Self {
        Self { settings, states, clock, requests, writer, waiting: Vec::new() }
    }

    pub async fn run(mut self, shutdown: CancellationToken) {
        let _stop_everything = shutdown.drop_guard_ref();
        shutdown.run_until_cancelled(self.keep_planning()).await;
    }

    async fn keep_planning(&mut self) {
        let Settings { replan_interval, debounce, .. } = self.settings;
        self.rest(self.first_interval(), debounce).await;
        loop {
            if self.replan().await.is_err() {
                self.rest(replan_interval.max(RETRY_PAUSE), debounce.max(RETRY_PAUSE)).await;
            } else if !self.search_is_overtaken().await {
                self.rest(replan_interval, debounce).await;
            }
        }
    }

    /// The interval runs on through a restart: a fresh plan stays as it is, and a stale one is mended at once.
    fn first_interval(&self) -> Duration {
        let state = self.states.borrow();
        if state.needs_plan() || state.needs_search() {
            return Duration::ZERO;
        }
        let age = (self.clock.now() - state.header().made_at).as_millis();
        self.settings.replan_interval.saturating_sub(Duration::from_millis(age.try_into().unwrap_or(0)))
    }

    async fn rest(&mut self, interval: Duration, debounce: Duration) {
        tokio::select! {
            () = sleep(interval) => {}
            () = self.wanted(debounce) => {}
        }
    }

    /// Returns on a request, or a while after news. Later news does not extend the wait, so cannot starve it.
    async fn wanted(&mut self, debounce: Duration) {
        let news = async {
            if self.states.wait_for(|state| state.needs_plan()).await.is_err() {
                std::future::pending::<()>().await;
            }
            sleep(debounce).await;
        };
        tokio::select! {
            () = news => {}
            Some(request) = self.requests.recv() => self.waiting.push(request.caller),
        }
    }

    /// Publishes a valid plan quickly. The snapshot is taken after the requests, so it covers what they await.
    async fn replan(&mut self) -> Outcome {
        while let Ok(request) = self.requests.try_recv() {
            self.waiting.push(request.caller);
        }
        let outcome = self.plan(Effort::Quick, Deadline::new(self.settings.time_limit)).await;
        self.waiting.drain(..).for_each(|caller| caller.answer(outcome.clone()));
        outcome
    }

    /// Improves the plan if that is due, and says whether the next re-plan was wanted before it finished.
    async fn search_is_overtaken(&mut self) -> bool {
        if !self.states.borrow().needs_search() {
            return false;
        }
        let deadline = Deadline::new(self.settings.time_limit);
        let mut search = pin!(self.plan(Effort::Search, deadline.clone()));
        tokio::select! {
            _ = &mut search => false,
            () = self.wanted(self.settings.debounce) => {
                // What it has found so far is still worth publishing. A failure is already logged.
                deadline.cancel();
                let _ = search.await;
                true
            }
        }
    }

    fn plan(&self, effort: Effort, deadline: Deadline) -> impl Future<Output = Outcome> + use<> {
        let state = Arc::clone(&self.states.borrow());
        let (now, writer) = (self.clock.now(), self.writer.clone());
        async move {
            let outcome = match deadline.run(move |limit| state.replan(now, effort, limit)).await {
                Ok(proposal) => call(&writer, proposal).await,
                Err(error) => Err(error),
            };
            match &outcome {
                Ok(state) => tracing::debug!(?effort, revision = state.header().revision, "re-planned"),
                Err(super::Error::ShuttingDown) => {}
                Err(error) => tracing::error!(?effort, %error, "could not re-plan"),
            }
            outcome
        }
    }
}

//! The task that decides when to re-plan. It plans on a snapshot and hands the result to the writer.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, sleep, sleep_until};
use tokio_util::sync::CancellationToken;

use crate::live::{Effort, Lead, Proposal, State};
use crate::model::Moment;
use crate::planner::Limit;

use super::call::{Call, CallOutcome, Caller, call};
use super::clock::PlantClock;
use super::transition::{NewPlan, Transition, publishing};
use super::{Deadline, Error, Health, Settings};

/// The least pause after a failed re-plan, so that a lasting fault fills neither a core nor the log.
const RETRY_PAUSE: Duration = Duration::from_secs(2);

/// Unless its news came alone, a re-plan rests this many times as long as it took, so that steady traffic keeps most of the writer.
const REST_PER_WORK: u32 = 4;
const LONGEST_REST: Duration = Duration::from_secs(2);

/// How often a long plan is made ready off the writer, before commands must wait for it.
const TRIES_OFF_THE_WRITER: usize = 2;

/// [`State::replan`], unless a test wants one that fails.
pub(super) type Planner = Arc<dyn Fn(&State, Moment, Effort, &dyn Limit) -> Proposal + Send + Sync>;

pub(super) struct Replanner {
    pub planner: Planner,
    pub settings: watch::Receiver<Settings>,
    pub states: watch::Receiver<Arc<State>>,
    pub clock: PlantClock,
    pub health: Arc<Health>,
    pub requests: mpsc::Receiver<Call<()>>,
    pub writer: mpsc::Sender<Call<NewPlan>>,
    /// Those who asked for a re-plan that has not begun yet.
    pub waiting: Vec<Caller>,
    /// When news may next cause a re-plan.
    pub rested_at: Instant,
    /// Whether the last quick plan could not be made.
    pub has_failed: bool,
    /// Where the last search ended.
    pub lead: Option<Lead>,
    /// When the search may go on from there, and keep within its share of the time.
    pub search_on_at: Instant,
}

impl Replanner {
    pub async fn run(mut self, shutdown: CancellationToken) {
        let _stop_everything = shutdown.drop_guard_ref();
        shutdown.run_until_cancelled(self.keep_planning()).await;
    }

    async fn keep_planning(&mut self) {
        self.rest(self.first_interval(), self.debounce()).await;
        loop {
            let mut outcome = self.replan().await;
            while outcome.as_ref().is_ok_and(|state| state.needs_search() && !state.needs_plan()) {
                outcome = self.search().await;
            }
            let mut is_sound = outcome.is_ok();
            drop(outcome);
            while is_sound && let Some(lead) = self.lead_to_follow() {
                is_sound = self.search_on(lead).await.is_ok();
            }
            if is_sound && self.states.borrow().needs_search() && !self.states.borrow().needs_plan() {
                continue;
            }
            let least = if is_sound { Duration::ZERO } else { RETRY_PAUSE };
            let interval = self.settings.borrow().replan_interval;
            self.rest(interval.max(least), self.debounce().max(least)).await;
        }
    }

    fn debounce(&self) -> Duration {
        self.settings.borrow().debounce
    }

    /// The interval runs on through a restart: a fresh plan stays as it is, and a stale one is mended at once.
    fn first_interval(&self) -> Duration {
        let state = self.states.borrow();
        if state.needs_plan() || state.needs_search() {
            return Duration::ZERO;
        }
        let age = (self.clock.now() - state.header().made_at).as_millis();
        self.settings
            .borrow()
            .replan_interval
            .saturating_sub(Duration::from_millis(age.try_into().unwrap_or(0)))
    }

    async fn rest(&mut self, interval: Duration, debounce: Duration) {
        self.health.pace.rests_for(self.settings.borrow().replan_interval);
        tokio::select! {
            () = sleep(interval) => {}
            () = self.wanted(debounce) => {}
        }
    }

    /// Returns on a request or a reload, or a while after news. Later news does not extend the wait, so cannot starve it.
    async fn wanted(&mut self, debounce: Duration) {
        let news = async {
            if self.states.wait_for(|state| state.needs_plan()).await.is_err() {
                std::future::pending::<()>().await;
            }
            sleep(debounce).await;
            sleep_until(self.rested_at).await;
        };
        tokio::select! {
            () = news => {}
            Ok(()) = self.settings.changed() => {}
            Some(request) = self.requests.recv() => self.waiting.push(request.caller),
        }
    }

    /// Publishes a valid plan quickly. The snapshot is taken after the requests, so it covers what they await.
    async fn replan(&mut self) -> CallOutcome {
        while let Ok(request) = self.requests.try_recv() {
            self.waiting.push(request.caller);
        }
        let start = Instant::now();
        let planned = self.states.borrow().counters().planned;
        let proposal = self.plan(Effort::Quick).await;
        let mut outcome = self.publish(proposal).await;
        let fails = matches!(outcome, Err(Error::Internal(_)));
        // A fault that comes twice lies in the state, and would otherwise stop planning for good.
        if fails && self.has_failed {
            let fresh = self.propose(|state, now, _| state.plan_afresh(now)).await;
            outcome = self.publish(fresh).await;
        }
        self.has_failed = fails;
        let rest = match self.states.borrow().counters().news > planned + 1 {
            true => (start.elapsed() * REST_PER_WORK).min(LONGEST_REST),
            false => Duration::ZERO,
        };
        self.rested_at = Instant::now() + rest;
        self.waiting.drain(..).for_each(|caller| caller.answer(outcome.clone()));
        outcome
    }

    /// Improves the plan. News gets quick plans meanwhile, so it neither waits for the search nor cuts it short.
    async fn search(&mut self) -> CallOutcome {
        let start = Instant::now();
        let mut searching = pin!(self.plan(Effort::Search));
        let found = loop {
            tokio::select! {
                found = &mut searching => break found,
                () = self.wanted(self.debounce()) => drop(self.replan().await?),
            }
        };
        self.finish_search(found, start).await
    }

    fn lead_to_follow(&mut self) -> Option<Lead> {
        self.lead
            .take()
            .filter(|lead| self.settings.borrow().search_share > 0.0 && lead.holds_for(&self.states.borrow()))
    }

    /// Searches on without news, and gives up as soon as there is some. The plan keeps up with the clock meanwhile.
    async fn search_on(&mut self, lead: Lead) -> Result<(), Error> {
        let start = self.search_on_at.max(Instant::now());
        let time_limit = self.settings.borrow().time_limit;
        let states = self.states.clone();
        let clock = self.clock.clone();
        let health = Arc::clone(&self.health);
        let mut searching = pin!(async move {
            sleep_until(start).await;
            let state = Arc::clone(&states.borrow());
            let now = clock.now();
            let search = Deadline::new(time_limit * lead.length()).run(move |limit| {
                give_way_to_calls();
                health.pace.timing(Effort::Search, || state.search_on(&lead, now, limit))
            });
            search.await
        });
        let news = self.states.borrow().counters().news;
        let found = loop {
            let until_due =
                self.settings.borrow().replan_interval.saturating_sub(self.health.pace.plan_age());
            tokio::select! {
                found = &mut searching => break found,
                () = self.rest(until_due, self.debounce()) => {}
            }
            if self.replan().await?.counters().news > news {
                return Ok(());
            }
        };
        self.finish_search(found, start).await.map(drop)
    }

    async fn finish_search(&mut self, found: Result<Proposal, Error>, start: Instant) -> CallOutcome {
        let share = self.settings.borrow().search_share.max(0.001);
        self.search_on_at = start + start.elapsed().div_f64(share);
        self.lead = found.as_ref().ok().and_then(|found| found.lead.clone());
        let refreshed = match found {
            Ok(found) => self.propose(|state, now, _| state.refresh(found, now)).await,
            failed => failed,
        };
        self.publish(refreshed).await
    }

    fn plan(&self, effort: Effort) -> impl Future<Output = Result<Proposal, Error>> + use<> {
        let planner = Arc::clone(&self.planner);
        let health = Arc::clone(&self.health);
        self.propose(move |state, now, limit| {
            if effort == Effort::Search {
                give_way_to_calls();
            }
            health.pace.timing(effort, || planner(state, now, effort, limit))
        })
    }

    fn propose<F>(&self, plan: F) -> impl Future<Output = Result<Proposal, Error>> + use<F>
    where
        F: FnOnce(&State, Moment, &Deadline) -> Proposal + Send + 'static,
    {
        let state = Arc::clone(&self.states.borrow());
        let now = self.clock.now();
        let time_limit = self.settings.borrow().time_limit;
        Deadline::new(time_limit).run(move |limit| plan(&state, now, limit))
    }

    /// A long plan is timed and checked here, so that the writer has only to commit it.
    async fn hand_over(&self, proposal: Proposal) -> CallOutcome {
        for _ in 0..TRIES_OFF_THE_WRITER {
            let before = Arc::clone(&self.states.borrow());
            let now = self.clock.now();
            if !before.has_far_part() || now < before.header().made_at {
                break;
            }
            let change = publishing(proposal.clone());
            let (transition, ()) =
                Deadline::new(Duration::MAX).run(move |_| Transition::new(before, now, change)).await??;
            let wanted = Arc::downgrade(&transition.after);
            let published = call(&self.writer, NewPlan::Ready(transition.into())).await?;
            if wanted.as_ptr() == Arc::as_ptr(&published) {
                return Ok(published);
            }
        }
        call(&self.writer, NewPlan::Proposed(proposal)).await
    }

    async fn publish(&self, proposal: Result<Proposal, Error>) -> CallOutcome {
        let outcome = async { self.hand_over(proposal?).await }.await;
        match &outcome {
            Ok(state) => {
                self.health.pace.planned();
                tracing::debug!(revision = state.header().revision, "re-planned");
            }
            Err(Error::ShuttingDown) => {}
            Err(error) => tracing::error!(%error, "could not re-plan"),
        }
        if let Err(Error::Internal(_)) = outcome {
            self.health.planner_faults.raise();
        }
        outcome
    }
}

/// Lowers the priority of this thread and of those it starts. Only on Linux is that not the whole process's.
fn give_way_to_calls() {
    #[cfg(target_os = "linux")]
    if let Err(cause) = rustix::process::nice(10) {
        tracing::debug!(%cause, "the search keeps its priority");
    }
}

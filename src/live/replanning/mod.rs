//! Re-planning: a proposal is made from a snapshot, and published on the state as it is by then.
//!
//! Every change to the plan, be it a mere shift of times or a new search, goes the same way: batches are laid on a
//! [`Snapshot`], timed as a [`Candidate`], checked and installed.

mod adopt;
mod candidate;
mod change_penalty;
mod expectation;
mod improve;
mod max_wait;
mod rank;
mod records;
mod rush;
mod snapshot;
mod top_up;

use crate::model::{Moment, Span};
use crate::planner::{Algorithm, BrokenPlan, Draft, JobIndex, Limit, Loading, PartialSchedule, Schedule};

use super::{PlanCause, State};
use adopt::ProposedBatch;
pub(super) use expectation::Expectation;
pub use expectation::nominal_lead;
pub(super) use snapshot::Snapshot;

/// How hard a re-plan tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A valid plan, at once.
    Quick,
    /// The best plan to be found within the limit.
    Search,
}

/// The outcome of a re-plan, not yet published.
#[derive(Clone, Debug)]
pub struct Proposal {
    proposed: Vec<ProposedBatch>,
    /// How much news it covers.
    news: u64,
    /// How much of that a search has seen.
    searched: u64,
}

impl State {
    /// Whether there is news that the published plan does not cover.
    pub fn needs_plan(&self) -> bool {
        self.counters.planned < self.counters.news
    }

    /// Whether a search could improve the published plan.
    pub fn needs_search(&self) -> bool {
        self.policy.algorithm == Algorithm::Auto && self.counters.searched < self.counters.news
    }

    /// Plans the open orders, starting from the published plan.
    pub fn replan(&self, now: Moment, effort: Effort, limit: &dyn Limit) -> Proposal {
        let snapshot = Snapshot::new(self, now).with_change_penalty().keeping_max_waits();
        let searches = effort == Effort::Search && self.needs_search();
        // Without news nothing is worth a second look, which keeps the plan calm.
        let mut best = match self.policy.algorithm {
            Algorithm::Auto if !self.needs_plan() => improve::take_in_slips(&snapshot),
            _ if !self.needs_plan() => Schedule::of(&snapshot.instance, snapshot.published_drafts()),
            Algorithm::Auto => improve::take_in_news(&snapshot),
            Algorithm::Fcfs => first_come(&snapshot),
            Algorithm::Edd => by_due_date(&snapshot),
            _ => top_up::take_in_news(&snapshot),
        };
        if searches {
            best = improve::search(&snapshot, best, limit);
        }
        let searched = if searches { self.counters.news } else { 0 };
        Proposal { proposed: snapshot.proposed(&best), news: self.counters.news, searched }
    }

    /// Brings a proposal up to date with the plans published while it was made, keeping what it gained.
    pub fn refresh(&self, proposal: Proposal, now: Moment) -> Proposal {
        if proposal.news >= self.counters.planned {
            return proposal;
        }
        let snapshot = Snapshot::new(self, now).with_change_penalty().keeping_max_waits();
        let best = improve::reconsider(&snapshot, snapshot.proposed_drafts(&proposal.proposed));
        Proposal { proposed: snapshot.proposed(&best), news: self.counters.news, ..proposal }
    }

    /// Makes a proposal the plan, adjusted for all that has happened since it was made.
    ///
    /// One that knows less than the published plan is dropped.
    pub fn publish(&mut self, proposal: Proposal, now: Moment) -> Result<(), BrokenPlan> {
        if proposal.news < self.counters.planned {
            return Ok(());
        }
        let snapshot = Snapshot::new(self, now);
        let drafts = snapshot.proposed_drafts(&proposal.proposed);
        // After later news another re-plan follows, which will batch the loose orders properly.
        let is_last_word = proposal.news == self.counters.news;
        let candidate =
            if is_last_word { snapshot.complete_candidate(drafts) } else { snapshot.candidate(drafts) };
        drop((snapshot, proposal.proposed));
        candidate.check(self)?;
        if self.plan_is_stale || !candidate.only_slips(self, self.grace()) {
            let cause = match proposal {
                Proposal { searched, .. } if searched > self.counters.searched => PlanCause::Search,
                Proposal { news, .. } if news > self.counters.planned => PlanCause::News,
                _ if self.plan_is_stale => PlanCause::Mend,
                _ => PlanCause::Time,
            };
            self.install(candidate, cause);
        }
        self.counters.planned = self.counters.planned.max(proposal.news);
        self.counters.searched = self.counters.searched.max(proposal.searched);
        Ok(())
    }

    /// A slip too small to be worth a new plan: a hundredth of the shortest aging, and a minute at most.
    pub(in crate::live) fn grace(&self) -> Span {
        self.plant
            .recipes
            .iter()
            .filter(|recipe| !recipe.unaged)
            .map(|recipe| recipe.aging_time / 100)
            .fold(Span::from_mins(1), Span::min)
    }
}

/// Promised batches go on, and the rest queue behind them by age.
fn first_come(snapshot: &Snapshot<'_>) -> Schedule {
    let (promised, mut partial) = (promised(snapshot), PartialSchedule::new(&snapshot.instance));
    let waiting = snapshot.loose_jobs(&promised);
    partial.run_first_come(promised, waiting);
    partial.finish(Loading::WhenFull)
}

/// Promised batches go on, and the rest queue behind them by due time.
fn by_due_date(snapshot: &Snapshot<'_>) -> Schedule {
    let promised = promised(snapshot);
    let waiting = snapshot.loose_jobs(&promised);
    let mut partial = PartialSchedule::of(&snapshot.instance, promised);
    partial.run_by_due_date(waiting);
    partial.finish(Loading::WhenFull)
}

/// The promised batches and the rest of each order that has begun, in the order of the published plan, and in no load yet.
fn promised(snapshot: &Snapshot<'_>) -> Vec<Draft> {
    let has_begun =
        |&job: &JobIndex| snapshot.instance.jobs[job].is_cut && !snapshot.record_of(job).started.is_empty();
    let kept = snapshot
        .published_drafts()
        .into_iter()
        .filter(|draft| draft.commitment.is_some() || draft.jobs.iter().any(has_begun));
    kept.map(|draft| Draft { load: None, ..draft }.unrouted()).collect()
}

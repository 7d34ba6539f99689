//! Re-planning: a proposal is made from a snapshot, and published on the state as it is by then.
//!
//! Every change to the plan, be it a mere shift of times or a new search, goes the same way: batches are laid on a
//! [`Snapshot`], timed as a [`Candidate`], checked and installed.

mod adopt;
mod candidate;
mod change_penalty;
mod commitments;
mod expectation;
mod fixed;
mod improve;
mod lead;
mod promises;
mod rank;
mod recall;
mod records;
mod retime;
mod rush;
mod snapshot;
mod top_up;

use std::sync::Arc;

use crate::model::{Moment, Span};
use crate::planner::{Algorithm, BrokenPlan, Draft, JobIndex, Limit, Loading, PartialSchedule, Schedule};

use super::{PlanCause, State};
use adopt::ProposedBatch;
pub(super) use expectation::Expectation;
pub use expectation::nominal_lead;
pub use lead::Lead;
pub(super) use promises::Unsearched;
pub(super) use rank::make_rise;
pub(super) use recall::EarlierPlans;
pub(super) use retime::Staleness;
pub(super) use snapshot::Snapshot;

/// With more new orders than this, a quick plan is no more than a first draft.
const LARGE_IMPORT: usize = 20;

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
    proposed: Arc<[ProposedBatch]>,
    /// How much news it covers.
    news: u64,
    /// How much of that a search has seen.
    searched: u64,
    is_first_draft: bool,
    /// Where its search ended, if it comes from one.
    pub lead: Option<Lead>,
}

impl Proposal {
    fn of(snapshot: &Snapshot<'_>, schedule: &Schedule) -> Self {
        let (proposed, news) = (snapshot.proposed(schedule).into(), snapshot.state.counters.news);
        Self { proposed, news, searched: 0, is_first_draft: false, lead: None }
    }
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
        let snapshot = Snapshot::new(self, now).keeping_promises().recalling().with_change_penalty();
        // Without news nothing is worth a second look, which keeps the plan calm.
        let news = self.counters.news;
        if let Some(settled) = snapshot.settled_plan() {
            return Proposal { searched: news, ..Proposal::of(&snapshot, &settled) };
        }
        let best = match self.policy.algorithm {
            Algorithm::Auto if !self.needs_plan() => improve::take_in_slips(&snapshot),
            _ if !self.needs_plan() => Schedule::of(&snapshot.instance, snapshot.published_drafts()),
            Algorithm::Auto => improve::take_in_news(&snapshot),
            Algorithm::Fcfs => first_come(&snapshot),
            Algorithm::Edd => by_due_date(&snapshot),
            _ => top_up::take_in_news(&snapshot),
        };
        if effort == Effort::Search && self.needs_search() {
            return self.searched(&snapshot, best, &Lead::default(), limit);
        }
        let is_first_draft = snapshot.new_orders().nth(LARGE_IMPORT).is_some();
        Proposal { is_first_draft, ..Proposal::of(&snapshot, &best) }
    }

    /// Searches on from where the last search ended.
    pub fn search_on(&self, lead: &Lead, now: Moment, limit: &dyn Limit) -> Proposal {
        let snapshot = Snapshot::new(self, now).keeping_promises().with_change_penalty();
        self.searched(&snapshot, improve::complete(&snapshot, snapshot.published_drafts()), lead, limit)
    }

    fn searched(&self, snapshot: &Snapshot<'_>, start: Schedule, lead: &Lead, limit: &dyn Limit) -> Proposal {
        let ((best, lead), news) = (improve::search(snapshot, start, lead, limit), self.counters.news);
        Proposal { searched: news, lead: Some(lead), ..Proposal::of(snapshot, &best) }
    }

    /// Brings a proposal up to date with the plans published while it was made, keeping what it gained.
    pub fn refresh(&self, proposal: Proposal, now: Moment) -> Proposal {
        // An expedite has had its own search, and promised its outcome.
        if proposal.news >= self.counters.planned || !self.needs_search() {
            return proposal;
        }
        let snapshot = Snapshot::new(self, now).keeping_promises().with_change_penalty();
        let best = improve::reconsider(&snapshot, snapshot.proposed_drafts(&proposal.proposed));
        Proposal { proposed: snapshot.proposed(&best).into(), news: self.counters.news, ..proposal }
    }

    /// Makes a proposal the plan, adjusted for all that has happened since it was made.
    ///
    /// One that knows less than the published plan is dropped.
    pub fn publish(&mut self, proposal: Proposal, now: Moment) -> Result<(), BrokenPlan> {
        if proposal.news < self.counters.planned {
            return Ok(());
        }
        if proposal.is_first_draft {
            let after =
                if self.awaits_first_search() { self.unsearched.after } else { self.counters.batches };
            self.unsearched = Unsearched { after, news: proposal.news };
        }
        let mut snapshot = Snapshot::new(self, now);
        snapshot.is_searched = proposal.searched >= self.unsearched.news;
        let drafts = snapshot.proposed_drafts(&proposal.proposed);
        // After later news another re-plan follows, which will batch the loose orders properly.
        let is_last_word = proposal.news == self.counters.news;
        let candidate =
            if is_last_word { snapshot.complete_candidate(drafts) } else { snapshot.candidate(drafts) };
        drop((snapshot, proposal.proposed));
        candidate.check(self)?;
        let is_stale = self.staleness != Staleness::None || !self.is_whole();
        if is_stale || !candidate.only_slips(self, self.grace()) {
            let cause = match proposal {
                Proposal { news, .. } if news > self.counters.planned => PlanCause::News,
                Proposal { lead: Some(_), .. } => PlanCause::Search,
                _ if is_stale => PlanCause::Mend,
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
    kept.map(|draft| Draft { load: None, ..draft }.without_onward_route()).collect()
}

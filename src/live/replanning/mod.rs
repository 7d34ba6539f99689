//! Re-planning: a proposal is made from a snapshot, and published on the state as it is by then.
//!
//! Every change to the plan, be it a mere shift of times or a new search, goes the same way. Batches are laid on a
//! [`Snapshot`] as drafts, with locks for what is decided. The planner times them, and the result is checked and installed.

mod candidate;
mod change_penalty;
mod choice;
mod completion;
mod expectation;
mod fitting;
mod fresh_start;
mod improve;
mod lead;
mod locks;
mod news;
mod promises;
mod rank;
mod recall;
mod records;
mod retime;
mod rows;
mod sequence;
mod snapshot;
mod top_up;

use std::sync::Arc;

use crate::model::{Moment, Span};
use crate::planner::{Algorithm, Draft, JobIndex, Limit, Loading, PartialSchedule, Schedule};

use super::{BatchRecord, PlanCause, State};
use candidate::{Candidate, Coverage};
pub(super) use expectation::Expectation;
pub use expectation::nominal_lead;
pub use lead::Lead;
pub(super) use news::{News, Unsearched};
pub(super) use rank::make_rise;
pub(super) use recall::EarlierPlans;
pub use recall::{Disturbance, EarlierPlan};
pub(super) use retime::Staleness;
use sequence::ProposedBatch;
use snapshot::Keeping;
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
        let proposed = snapshot.proposed(schedule).into();
        let news = snapshot.state.counters.news;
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
        let searches = effort == Effort::Search && self.needs_search();
        // Where only time has passed, a load may have to go without a rack that is overdue.
        let keeping = if searches || self.needs_plan() { Keeping::PreparedWork } else { Keeping::Promises };
        let (mut snapshot, mut published) = Snapshot::for_planning(self, now, keeping);
        if let Some(recalled) = snapshot.recall(&published) {
            // Another search would only change it by chance.
            if recalled.is_settled {
                return Proposal {
                    searched: self.counters.news,
                    ..Proposal::of(&snapshot, &recalled.schedule)
                };
            }
            published = recalled.schedule;
            snapshot.price_changes_to(&published);
        }
        let best = match self.policy.algorithm {
            Algorithm::Auto if self.needs_plan() => improve::take_in_news(&snapshot, published),
            Algorithm::Auto => improve::take_in_slips(&snapshot, published),
            _ if !self.needs_plan() => published,
            algorithm => {
                snapshot.unless_promise_breaks(by_simple_rule(&snapshot, &published, algorithm), published)
            }
        };
        if searches {
            return self.searched(&snapshot, snapshot.completed(best), &Lead::default(), limit);
        }
        let is_first_draft = snapshot.new_orders().nth(LARGE_IMPORT).is_some();
        Proposal { is_first_draft, ..Proposal::of(&snapshot, &best) }
    }

    /// A plan by a simple rule, which owes nothing to the published one but its locks. It serves if re-planning fails.
    pub fn plan_afresh(&self, now: Moment) -> Proposal {
        let snapshot = Snapshot::new(self, now);
        Proposal::of(&snapshot, &snapshot.fresh_plan())
    }

    /// Searches on from where the last search ended.
    pub fn search_on(&self, lead: &Lead, now: Moment, limit: &dyn Limit) -> Proposal {
        let (snapshot, published) = Snapshot::for_planning(self, now, Keeping::PreparedWork);
        self.searched(&snapshot, snapshot.completed(published), lead, limit)
    }

    fn searched(&self, snapshot: &Snapshot<'_>, start: Schedule, lead: &Lead, limit: &dyn Limit) -> Proposal {
        let (best, lead) = improve::search(snapshot, start, lead, limit);
        Proposal { searched: self.counters.news, lead: Some(lead), ..Proposal::of(snapshot, &best) }
    }

    /// Makes these batches the plan, as far as they still can be, and fills in the orders that they lack.
    pub(in crate::live) fn publish_batches(&mut self, batches: &[Arc<BatchRecord>], now: Moment) {
        let (snapshot, _) = Snapshot::for_planning(self, now, Keeping::Promises);
        let plan = snapshot.completed(snapshot.timed(snapshot.drafts_of(batches.iter().map(Arc::as_ref))));
        let proposal = Proposal { searched: self.counters.news, ..Proposal::of(&snapshot, &plan) };
        drop((snapshot, plan));
        self.publish(proposal, now);
    }

    /// Brings a proposal up to date with the plans published while it was made, keeping what it gained.
    pub fn refresh(&self, proposal: Proposal, now: Moment) -> Proposal {
        // An expedite has had its own search, and promised its outcome.
        if proposal.news >= self.counters.planned || !self.needs_search() {
            return proposal;
        }
        let (snapshot, published) = Snapshot::for_planning(self, now, Keeping::PreparedWork);
        let best = improve::reconsider(&snapshot, published, snapshot.proposed_drafts(&proposal.proposed));
        Proposal { proposed: snapshot.proposed(&best).into(), news: self.counters.news, ..proposal }
    }

    /// Makes a proposal the plan, adjusted for all that has happened since it was made.
    ///
    /// One that knows less than the published plan is dropped.
    pub fn publish(&mut self, proposal: Proposal, now: Moment) {
        if proposal.news < self.counters.planned {
            return;
        }
        if proposal.is_first_draft {
            self.note_first_draft(proposal.news);
        }
        let Proposal { proposed, news, searched, lead, .. } = proposal;
        // After later news another re-plan follows, which will batch the loose orders properly.
        let coverage = Coverage { is_complete: news == self.counters.news, searched };
        let candidate =
            self.candidate_from(move |snapshot| snapshot.proposed_drafts(&proposed), coverage, now);
        let is_stale = self.staleness != Staleness::None || !self.is_whole();
        if is_stale || !candidate.only_slips(self, self.grace()) {
            let cause = match lead {
                _ if news > self.counters.planned => PlanCause::News,
                Some(_) => PlanCause::Search,
                None if is_stale => PlanCause::Mend,
                None => PlanCause::Time,
            };
            self.install_if_sound(candidate, cause, now);
        }
        self.counters.planned = self.counters.planned.max(news);
        if searched > 0 {
            self.note_search(searched);
        }
    }

    /// Times some drafts. If they break a promise that the published plan still keeps, that plan stays.
    fn candidate_from(
        &self,
        drafts: impl Fn(&Snapshot<'_>) -> Vec<Draft>,
        coverage: Coverage,
        now: Moment,
    ) -> Candidate {
        let mut snapshot = Snapshot::new(self, now);
        let mut schedule = snapshot.timed(drafts(&snapshot));
        if snapshot.broken_promises(&schedule) > 0 {
            let published = snapshot.yield_to_facts();
            schedule = snapshot.timed(drafts(&snapshot));
            if snapshot.broken_promises(&schedule) > snapshot.broken_promises(&published) {
                schedule = published;
            }
        }
        drop(drafts);
        if coverage.is_complete {
            schedule = snapshot.with_orders_that_fit(schedule);
        }
        snapshot.candidate(schedule, coverage)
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

/// The locked batches go on, and the rest queue behind them as the algorithm has it.
fn by_simple_rule(snapshot: &Snapshot<'_>, published: &Schedule, algorithm: Algorithm) -> Schedule {
    // The paper's rules know nothing of dies.
    if !matches!(algorithm, Algorithm::Fcfs | Algorithm::Edd) && snapshot.instance.rules.dies.is_none() {
        return top_up::take_in_news(snapshot, published);
    }
    // An order in pieces that can go on is locked.
    let has_begun = |&job: &JobIndex| {
        let part = &snapshot.instance.jobs[job];
        part.is_cut && !part.needs_die() && snapshot.record_of(job).has_begun()
    };
    let kept = published
        .sequence()
        .into_iter()
        .filter(|draft| draft.is_locked() || draft.jobs.iter().any(has_begun));
    let kept: Vec<_> = kept.map(Draft::without_onward_route).collect();
    let waiting = snapshot.loose_jobs(&kept);
    let mut partial = PartialSchedule::new(&snapshot.instance);
    if algorithm == Algorithm::Fcfs {
        partial.run_first_come(kept, waiting);
    } else {
        partial = PartialSchedule::around_fixed_starts(&snapshot.instance, kept);
        partial.run_by_due_date(waiting);
    }
    partial.finish(Loading::WhenFull)
}

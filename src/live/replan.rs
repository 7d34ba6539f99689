//! Re-planning: a proposal is made from a snapshot, and published on the state as it is by then.

use crate::model::{Moment, Span};
use crate::planner::{Algorithm, BrokenPlan, Draft, Limit, Loading, PartialSchedule, Schedule};

use super::adopt::ProposedBatch;
use super::board::Board;
use super::{PlanCause, State, improve, top_up};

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

impl Proposal {
    fn drafts(&self, board: &Board<'_>) -> Vec<Draft> {
        board.adopt(self.proposed.iter().map(|batch| (&batch.orders[..], &batch.route)))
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
        let board = Board::new(self, now).with_change_penalty().keeping_max_waits();
        let searches = effort == Effort::Search && self.needs_search();
        // Without news nothing is worth a second look, which keeps the plan calm.
        let mut best = match self.policy.algorithm {
            _ if !self.needs_plan() => Schedule::of(&board.instance, board.published_drafts()),
            Algorithm::Auto => improve::take_in_news(&board),
            Algorithm::Fcfs => first_come(&board),
            Algorithm::Edd => by_due_date(&board),
            _ => top_up::take_in_news(&board),
        };
        if searches {
            best = improve::search(&board, best, limit);
        }
        let searched = if searches { self.counters.news } else { 0 };
        Proposal { proposed: board.proposed(&best), news: self.counters.news, searched }
    }

    /// Brings a proposal up to date with the plans published while it was made, keeping what it gained.
    pub fn refresh(&self, proposal: Proposal, now: Moment) -> Proposal {
        if proposal.news >= self.counters.planned {
            return proposal;
        }
        let board = Board::new(self, now).with_change_penalty().keeping_max_waits();
        let best = improve::reconsider(&board, proposal.drafts(&board));
        Proposal { proposed: board.proposed(&best), news: self.counters.news, ..proposal }
    }

    /// Makes a proposal the plan, adjusted for all that has happened since it was made.
    ///
    /// One that knows less than the published plan is dropped.
    pub fn publish(&mut self, proposal: Proposal, now: Moment) -> Result<(), BrokenPlan> {
        if proposal.news < self.counters.planned {
            return Ok(());
        }
        let board = Board::new(self, now);
        let drafts = proposal.drafts(&board);
        // After later news another re-plan follows, which will batch the loose orders properly.
        let is_last_word = proposal.news == self.counters.news;
        let revision = if is_last_word { board.complete_revision(drafts) } else { board.revision(drafts) };
        drop((board, proposal.proposed));
        revision.check(self)?;
        if self.plan_is_stale || !revision.only_slips(self, self.grace()) {
            let cause = match proposal {
                Proposal { searched, .. } if searched > self.counters.searched => PlanCause::Search,
                Proposal { news, .. } if news > self.counters.planned => PlanCause::News,
                _ if self.plan_is_stale => PlanCause::Mend,
                _ => PlanCause::Time,
            };
            self.install(revision, cause);
        }
        self.counters.planned = self.counters.planned.max(proposal.news);
        self.counters.searched = self.counters.searched.max(proposal.searched);
        Ok(())
    }

    /// A slip too small to be worth a new plan: a hundredth of the shortest aging, and a minute at most.
    pub(super) fn grace(&self) -> Span {
        self.plant.recipes.iter().map(|recipe| recipe.aging_time / 100).fold(Span::from_mins(1), Span::min)
    }
}

/// Promised batches go on, and the rest queue behind them by age.
fn first_come(board: &Board<'_>) -> Schedule {
    let (promised, mut partial) = (promised(board), PartialSchedule::new(&board.instance));
    let waiting = board.loose_jobs(&promised);
    partial.run_first_come(promised, waiting);
    partial.finish(Loading::WhenFull)
}

/// Promised batches go on, and the rest queue behind them by due time.
fn by_due_date(board: &Board<'_>) -> Schedule {
    let promised = promised(board);
    let waiting = board.loose_jobs(&promised);
    let mut partial = PartialSchedule::of(&board.instance, promised);
    partial.run_by_due_date(waiting);
    partial.finish(Loading::WhenFull)
}

/// In the order of the published plan.
fn promised(board: &Board<'_>) -> Vec<Draft> {
    board.published_drafts().iter().filter(|draft| draft.commitment.is_some()).map(Draft::unrouted).collect()
}

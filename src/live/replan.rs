//! Re-planning: a proposal is made from a snapshot, and published on the state as it is by then.

use crate::model::{Moment, Span};
use crate::planner::{BrokenPlan, Limit, Lot, Schedule, Wish};

use super::board::Board;
use super::draft::Draft;
use super::{State, top_up};

/// Batches change only for a gain of this share of the cost.
const REAL_GAIN: f64 = 0.005;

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
    drafts: Vec<Draft>,
    /// How much news it covers.
    news: u64,
    effort: Effort,
}

impl State {
    /// Whether there is news that the published plan does not cover.
    pub fn needs_plan(&self) -> bool {
        self.counters.planned < self.counters.news
    }

    /// Whether a search could improve the published plan.
    pub fn needs_search(&self) -> bool {
        false
    }

    /// Plans the open orders, starting from the published plan.
    pub fn replan(&self, now: Moment, effort: Effort, _limit: &dyn Limit) -> Proposal {
        let board = Board::new(self, now);
        // Without news nothing is worth a second look, which keeps the plan calm.
        let best = if self.needs_plan() {
            take_in_news(&board)
        } else {
            Schedule::of(&board.instance, board.published_lots())
        };
        Proposal { drafts: board.drafts(&best), news: self.counters.news, effort }
    }

    /// Makes a proposal the plan, adjusted for all that has happened since it was made.
    ///
    /// One that knows less than the published plan is dropped.
    pub fn publish(&mut self, proposal: Proposal, now: Moment) -> Result<(), BrokenPlan> {
        if proposal.news < self.counters.planned {
            return Ok(());
        }
        let board = Board::new(self, now);
        let lots = board.adopt(proposal.drafts.iter().map(|draft| (&draft.orders[..], &draft.route)));
        // After later news another re-plan follows, which will batch the loose orders properly.
        let is_last_word = proposal.news == self.counters.news;
        let revision = if is_last_word { board.complete_revision(lots) } else { board.revision(lots) };
        revision.check(self)?;
        if self.plan_is_stale || !revision.only_slips(self, self.grace()) {
            self.install(revision);
        }
        self.counters.planned = self.counters.planned.max(proposal.news);
        if proposal.effort == Effort::Search {
            self.counters.searched = self.counters.searched.max(proposal.news);
        }
        Ok(())
    }

    /// Whether this plant would have given the published batches the times that they have.
    pub(super) fn plan_fits_plant(&self) -> bool {
        let board = Board::new(self, self.header.made_at);
        board.revision(board.published_lots()).only_slips(self, Span::ZERO)
    }

    /// A slip too small to be worth a new plan: a hundredth of the shortest aging, and a minute at most.
    fn grace(&self) -> Span {
        self.plant.recipes.iter().map(|recipe| recipe.aging_time / 100).fold(Span::from_mins(1), Span::min)
    }
}

/// Tops up the published batches, and gives up their stations or their orders only for a real gain.
fn take_in_news(board: &Board<'_>) -> Schedule {
    let mut best = top_up::plan(board, board.published_lots());
    let lots = best.placed.iter().map(|(lot, _)| lot).chain(&best.stalled);
    let rerouted =
        top_up::plan(board, lots.map(|lot| Lot { wish: Wish::default(), ..lot.clone() }).collect());
    if is_real_gain(board, &rerouted, &best) {
        best = rerouted;
    }
    let rebatched = top_up::plan(board, board.committed.clone());
    if rebatched.placed.len() < best.placed.len() && is_real_gain(board, &rebatched, &best) {
        best = rebatched;
    }
    best
}

fn is_real_gain(board: &Board<'_>, candidate: &Schedule, incumbent: &Schedule) -> bool {
    let cost = |schedule: &Schedule| schedule.total_completion(&board.instance).as_f64();
    (candidate.left_out.len(), cost(candidate))
        < (incumbent.left_out.len(), cost(incumbent) * (1.0 - REAL_GAIN))
}

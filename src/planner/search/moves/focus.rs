//! Where only a few of many orders are late, moves that begin anywhere would seldom touch them.

use crate::planner::instance::DraftIndex;
use crate::planner::search::Rng;
use crate::planner::search::estimate::RunIndex;

use super::{Family, Moves};

/// One move in so many still begins anywhere, since it may make room for a late order.
const MOVES_PER_UNFOCUSED: usize = 4;

/// So many batches are looked at in about the time that one takes to time.
const BATCHES_PER_STEP: usize = 8;

/// The late batches with all that share their loads, since a load waits for the last of them.
#[derive(Clone, Default)]
pub(super) struct Focus {
    /// Sorted.
    drafts: Vec<DraftIndex>,
    /// The runs that hold them. They are listed only for the lines' moves.
    runs: Vec<RunIndex>,
}

impl Moves<'_> {
    /// From now on, most moves begin at a batch that is late or may be making another late.
    pub fn focus_on_lateness(&mut self) {
        self.focus = Some(Focus::default());
    }

    /// Call whenever the solution has changed.
    pub(super) fn refresh_focus(&mut self, family: Family) {
        let Some(Focus { drafts, runs }) = &mut self.focus else { return };
        let evaluator = &self.evaluator;
        let solution = &evaluator.solution;
        let is_late =
            |&&draft: &&DraftIndex| evaluator.completion_of(draft) > Some(solution.draft(draft).totals.due);
        drafts.clear();
        for &late in solution.sequence().iter().filter(is_late) {
            drafts.push(late);
            drafts.extend(solution.load_of(late).into_iter().flat_map(|load| solution.members(load)));
        }
        drafts.sort_unstable();
        drafts.dedup();

        runs.clear();
        if family == Family::Lines {
            let is_in_focus = |draft| drafts.binary_search(draft).is_ok();
            runs.extend(
                (0..self.lists.places.len()).filter(|&run| self.lists.drafts_of(run).iter().any(is_in_focus)),
            );
        }
        self.evaluator.work += (self.evaluator.solution.len() / BATCHES_PER_STEP) as u64;
    }

    /// The position of a batch for a move to begin at, unless it is to begin anywhere.
    #[inline]
    pub(super) fn position_in_focus(&self, rng: &mut Rng) -> Option<usize> {
        let draft = pick_mostly(&self.focus.as_ref()?.drafts, rng)?;
        Some(self.evaluator.solution.position_of(draft))
    }

    /// The same for a run.
    #[inline]
    pub(super) fn run_in_focus(&self, rng: &mut Rng) -> Option<RunIndex> {
        pick_mostly(&self.focus.as_ref()?.runs, rng)
    }

    /// The position of a batch in focus, or else of any.
    #[inline]
    pub(super) fn draw_position(&self, rng: &mut Rng) -> usize {
        self.position_in_focus(rng).unwrap_or_else(|| rng.below(self.evaluator.solution.len()))
    }
}

fn pick_mostly<T: Copy>(choices: &[T], rng: &mut Rng) -> Option<T> {
    if rng.one_in(MOVES_PER_UNFOCUSED) { None } else { rng.pick(choices) }
}

//! A series of the lines' moves as one edit. Where the estimate is near the truth, timing each would only repeat it.

use std::ops::RangeInclusive;

use crate::model::Moment;
use crate::planner::search::Rng;
use crate::planner::search::estimate::ROUNDING;

use super::lines::RUNS_PER_STEP;
use super::{Edit, Moves};

/// With fewer, the evaluator times a move about as quickly as the estimate. With more, a series would overrun a limit.
pub(super) const BATCHES: RangeInclusive<usize> = 30..=4_000;

/// How many swaps a series tries for each run, and at most.
const TRIES_PER_RUN: usize = 2;
const MOST_TRIES: usize = 2_000;

/// Most swaps that pass change no cost, and each takes as long to make as several others to try. One in so many is made.
const TIES_PER_MADE: usize = 4;

/// So many runs are timed again after a swap, and so many batches sorted, in about the time of one step.
const RETIMED_PER_STEP: usize = 12;
const SORTED_PER_STEP: usize = 4;

impl Moves<'_> {
    /// Anneals the lists for a while, and edits the solution to match.
    pub(super) fn make_series(&mut self, temperature: f64, rng: &mut Rng) -> Edit {
        self.lists.save();
        self.has_saved_lists = true;
        let tries = MOST_TRIES.min(TRIES_PER_RUN * self.lists.places.len());
        let mut rises = 0.0;
        let mut falls = 0.0;
        let mut made = 0_u32;
        let mut timed = 0;
        let mut retimed = 0;
        for _ in 0..tries {
            let Some(swap) = self.draw_swap(rng) else { continue };
            let allowed = rng.tolerance(temperature) + ROUNDING;
            let Some(rise) = self.lists.rise_within(&swap, allowed, &mut timed) else { continue };
            if rise.abs() < ROUNDING && !rng.one_in(TIES_PER_MADE) {
                continue;
            }
            rises += rise.max(0.0);
            falls -= rise.min(0.0);
            made += 1;
            retimed += self.lists.make(&swap);
        }
        self.evaluator.work += (tries + timed / RUNS_PER_STEP + retimed / RETIMED_PER_STEP) as u64;
        self.follow_lists();
        // Each swap may be off by about the temperature, and such errors partly cancel.
        let error = temperature * f64::from(made).sqrt();
        Edit { allowed: rises - falls + error + ROUNDING, falls }
    }

    /// Gives each batch the line that the lists have it on, and puts the sequence in the order of their times.
    fn follow_lists(&mut self) {
        let lists = &self.lists;
        let solution = &mut self.evaluator.solution;
        // A batch that is in no list goes first if it is promised. Otherwise it has no slot, and goes last.
        let mut starts = vec![(Moment::NEVER, 0); solution.table_sizes().0];
        for &draft in solution.sequence().iter().filter(|&&it| solution.draft(it).commitment.is_some()) {
            starts[usize::from(draft)].0 = Moment::EARLIEST;
        }
        for (line, list) in lists.lists.iter_enumerated() {
            for (place, (before, entry)) in list.iter().zip(&list[1..]).enumerate() {
                let start = lists.clocks[line].moment_at(before.end);
                for &draft in lists.drafts_of(entry.run()) {
                    starts[usize::from(draft)] = (start, place);
                    if solution.draft(draft).choice.line != Some(line) {
                        solution.alter(draft).choice.line = Some(line);
                    }
                }
            }
        }
        let batches = solution.len();
        solution.rearrange(0..batches, |all| all.sort_by_key(|&draft| starts[usize::from(draft)]));
        self.evaluator.work += (batches / SORTED_PER_STEP) as u64;
    }
}

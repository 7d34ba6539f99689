//! Large steps over the lines' lists: a random change, and then every improvement that can be found around it.
//!
//! The best sequences differ from good ones in several places at once, which small moves seldom bridge.

use std::ops::Range;

use crate::planner::search::Rng;
use crate::planner::search::annealing::Neighbourhood;
use crate::planner::{StationIndex, Table};

use super::lists::{Lists, RUNS_PER_STEP};
use super::model::RunId;
use super::moves::{Edits, swap};

/// The most runs in each of the two blocks that the random change swaps.
const LONGEST_DISTURBED: usize = 5;
/// The most runs that an improvement moves together. Without changeovers, little binds one to the next.
const LONGEST_BLOCK: usize = 12;
const LONGEST_LOOSE_BLOCK: usize = 2;
/// So many places are passed over in about the time of one step.
const PLACES_PER_STEP: usize = 8;

#[derive(Clone)]
pub(super) struct Descents<'a> {
    current: Lists<'a>,
    trial: Lists<'a>,
    /// The runs that have new neighbours, and have not been looked at since.
    waiting: Vec<RunId>,
    is_waiting: Vec<bool>,
    /// The mean changeover. A move that adds more seldom gains, so it is not priced.
    most_added: f64,
}

impl<'a> Descents<'a> {
    pub fn new(current: Lists<'a>) -> Self {
        let runs = current.places.len();
        let changeovers: f64 = current.lists.iter().flatten().map(|entry| entry.changeover).sum();
        let most_added = changeovers / runs as f64;
        Self {
            trial: current.clone(),
            current,
            waiting: Vec::new(),
            is_waiting: vec![false; runs],
            most_added,
        }
    }

    fn disturb(&mut self, rng: &mut Rng) -> Option<()> {
        let (line, place) = self.trial.places[rng.below(self.trial.places.len())];
        let length = self.trial.lists[line].len();
        let block =
            |start: usize, rng: &mut Rng| (line, start..length.min(start + 1 + rng.below(LONGEST_DISTURBED)));
        let other = 1 + rng.below(length - 1);
        let edits = swap(block(place, rng), block(other, rng))?;
        self.make(edits);
        Some(())
    }

    fn make(&mut self, edits: Edits) {
        for edit in edits.iter().flatten() {
            let list = &self.trial.lists[edit.line];
            let cuts = edit.stretches.iter().flat_map(|(_, stretch)| [stretch.start, stretch.end]);
            for place in cuts.flat_map(|cut| [cut - 1, cut]).filter(|place| (1..list.len()).contains(place)) {
                let run = list[place].terms.run as usize;
                if !std::mem::replace(&mut self.is_waiting[run], true) {
                    self.waiting.push(run);
                }
            }
        }
        self.trial.edits = edits;
        self.trial.accept();
    }

    /// The best move of a block that begins or ends with this run, if any gains.
    fn best_move(&self, run: RunId, work: &mut u64) -> Option<Edits> {
        let (lists, (line, place)) = (&self.trial, self.trial.places[run]);
        let list = &lists.lists[line];
        let time = |from: usize, to: usize| {
            list.get(to)
                .map_or(0.0, |to| lists.changeover(line, list[from].terms.setting, to.terms.setting).0)
        };
        let before = |place: usize| list.get(place).map_or(0.0, |entry| entry.changeover);
        let (mut best, mut allowed, mut timed, mut priced, mut seen) = (None, -lists.rounding(), 0, 0, 0);
        let mut consider = |edits: Option<Edits>| {
            priced += 1;
            if let Some(rise) = edits.as_ref().and_then(|edits| lists.rise_within(edits, allowed, &mut timed))
            {
                (best, allowed) = (edits, rise);
            }
        };
        let longest = if self.most_added > 0.0 { LONGEST_BLOCK } else { LONGEST_LOOSE_BLOCK };
        let from_here = (place + 1..=list.len()).take(longest).map(|end| place..end);
        let up_to_here = (1..place).rev().take(longest - 1).map(|start| start..place + 1);
        for Range { start, end } in from_here.chain(up_to_here) {
            let saved = before(start) + before(end) - time(start - 1, end);
            seen += list.len();
            for to in (1..start).chain(end + 1..=list.len()) {
                let first = time(to - 1, start) - before(to) - saved;
                if first <= self.most_added && first + time(end - 1, to) <= self.most_added {
                    consider(swap((line, start..end), (line, to..to)));
                }
            }
        }
        for other in (1..list.len()).filter(|other| other.abs_diff(place) > 1) {
            let added = |one: usize, with: usize| {
                time(one - 1, with) + time(with, one + 1) - before(one) - before(one + 1)
            };
            if added(place, other) + added(other, place) <= self.most_added {
                consider(swap((line, place..place + 1), (line, other..other + 1)));
            }
        }
        *work += (priced + timed / RUNS_PER_STEP + seen / PLACES_PER_STEP) as u64;
        best
    }
}

impl Neighbourhood for Descents<'_> {
    type Cost = f64;
    type Solution = Table<StationIndex, Vec<RunId>>;

    fn cost(&self) -> f64 {
        self.current.cost()
    }

    fn try_move(&mut self, rng: &mut Rng, temperature: f64, work: &mut u64) -> Option<f64> {
        self.trial.clone_from(&self.current);
        self.disturb(rng)?;
        while !self.waiting.is_empty() {
            let run = self.waiting.swap_remove(rng.below(self.waiting.len()));
            self.is_waiting[run] = false;
            let before = self.trial.cost();
            if let Some(edits) = self.best_move(run, work) {
                self.make(edits);
                // Rounding can pass off a tie as a gain, and ties would go round for ever.
                if self.trial.cost() >= before {
                    self.waiting.clear();
                    self.is_waiting.fill(false);
                }
            }
        }
        Some(self.trial.cost()).filter(|cost| cost - self.cost() <= rng.tolerance(temperature))
    }

    fn accept(&mut self) {
        std::mem::swap(&mut self.current, &mut self.trial);
    }

    fn copy_to(&self, solution: &mut Self::Solution) {
        self.current.copy_to(solution);
    }

    fn is_consistent(&self) -> bool {
        self.current.is_consistent()
    }
}

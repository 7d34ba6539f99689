//! A large step on one line's list: a random swap, and then every improvement that can be found around it.
//!
//! The best sequences differ from good ones in several places at once, which single swaps seldom bridge.

use std::ops::Range;

use crate::planner::StationIndex;
use crate::planner::search::Rng;

use super::{Block, Entry, Lists, ROUNDING, RunIndex, Swap};

/// The most runs in each of the two blocks that the random swap takes.
const LONGEST_DISTURBED: usize = 5;

/// The most runs that an improvement moves together. Without changeovers, little binds one to the next.
const LONGEST_BLOCK: usize = 12;
const LONGEST_LOOSE_BLOCK: usize = 2;

/// So many places are passed over, and so many runs timed, in about the time of one step.
const PLACES_PER_STEP: usize = 64;
const RUNS_PER_STEP: usize = 16;

/// The state of a descent, whose memory is kept for the next.
#[derive(Clone, Default)]
pub(in crate::planner::search) struct Descent {
    /// For each line, row by row, the changeover time from each run to each. The last row is for the line's start.
    times: Vec<Vec<f32>>,
    /// The mean changeover. A swap that adds more seldom gains, so it is not priced.
    most_added: f32,
    /// The runs that have new neighbours, and have not been looked at since.
    waiting: Vec<RunIndex>,
    is_waiting: Vec<bool>,
    /// The line's runs by place. The line's start and its end count as one more run.
    order: Vec<usize>,
    /// The changeover before each place.
    before: Vec<f32>,
    /// What changeovers it adds to put a block before each place.
    added: Vec<f32>,
}

impl Descent {
    /// Gets ready for these lists, and returns about how many steps that took.
    pub fn read(&mut self, lists: &Lists) -> u64 {
        let runs = lists.places.len();
        self.times.resize(lists.lists.len(), Vec::new());
        for (times, (line, list)) in self.times.iter_mut().zip(lists.lists.iter_enumerated()) {
            times.clear();
            for from in (0..runs).map(|run| lists.entry_of(run)).chain(list.first()) {
                let time_to =
                    |to: &Entry| lists.changeover(line, from.terms.last_setting, to.terms.first_setting).0;
                times.extend((0..runs).map(|to| time_to(lists.entry_of(to)) as f32).chain([0.0]));
            }
        }
        let changeovers: f64 = lists.lists.iter().flatten().map(|entry| entry.changeover).sum();
        self.most_added = (changeovers / runs.max(1) as f64) as f32;
        self.is_waiting.resize(runs, false);
        (self.times.len() * runs * runs / RUNS_PER_STEP) as u64
    }

    /// Makes one large step on the line of a random run, and returns its rise. It adds its steps to `work`.
    pub fn step(&mut self, lists: &mut Lists, rng: &mut Rng, work: &mut u64) -> Option<(StationIndex, f64)> {
        let (line, place) = *lists.places.get(rng.below(lists.places.len()))?;
        let length = lists.lists[line].len();
        let other = 1 + rng.below(length - 1);
        let mut block = |start: usize| Block {
            line,
            places: start..length.min(start + 1 + rng.below(LONGEST_DISTURBED)),
        };
        let disturbance = Swap::of(block(place), block(other))?;
        let first_cost = lists.cost_of(line);
        lists.save();
        self.make(lists, &disturbance, work);
        while !self.waiting.is_empty() {
            let run = self.waiting.swap_remove(rng.below(self.waiting.len()));
            self.is_waiting[run] = false;
            let before = lists.cost_of(line);
            let Some(swap) = self.best_swap(lists, run, work) else { continue };
            self.make(lists, &swap, work);
            // Rounding can pass off a tie as a gain, and ties would go round for ever.
            if lists.cost_of(line) >= before {
                self.waiting.clear();
                self.is_waiting.fill(false);
            }
        }
        Some((line, lists.cost_of(line) - first_cost))
    }

    fn make(&mut self, lists: &mut Lists, swap: &Swap, work: &mut u64) {
        let line = swap.0.line;
        let list = &lists.lists[line];
        let cuts = [&swap.0, &swap.1].into_iter().flat_map(|block| [block.places.start, block.places.end]);
        for place in cuts.flat_map(|cut| [cut - 1, cut]).filter(|place| (1..list.len()).contains(place)) {
            let run = list[place].run();
            if !std::mem::replace(&mut self.is_waiting[run], true) {
                self.waiting.push(run);
            }
        }
        *work += 2 + (2 * lists.make(swap) / RUNS_PER_STEP) as u64;

        let list = &lists.lists[line];
        let no_run = lists.places.len();
        self.order.clear();
        self.order.extend([no_run].into_iter().chain(list[1..].iter().map(Entry::run)).chain([no_run]));
        self.before.clear();
        self.before.extend(list.iter().map(|entry| entry.changeover as f32).chain([0.0]));
    }

    /// The best swap of this run, or shift of a block that begins or ends with it, if any gains.
    fn best_swap(&mut self, lists: &Lists, run: RunIndex, work: &mut u64) -> Option<Swap> {
        let (line, place) = lists.places[run];
        let length = lists.lists[line].len();
        let times = &self.times[usize::from(line)];
        let width = lists.places.len() + 1;
        let order = &self.order;
        let before = &self.before;
        let time = |from: usize, to: usize| times[order[from] * width + order[to]];

        let mut best = None;
        let mut allowed = -ROUNDING;
        let mut timed = 0;
        let mut priced = 0;
        let mut seen = 0;
        let mut consider = |one: Range<usize>, other: Range<usize>| {
            priced += 1;
            let Some(swap) = Swap::of(Block { line, places: one }, Block { line, places: other }) else {
                return;
            };
            if let Some(rise) = lists.rise_within(&swap, allowed, &mut timed) {
                (best, allowed) = (Some(swap), rise);
            }
        };

        let longest = if self.most_added > 0.0 { LONGEST_BLOCK } else { LONGEST_LOOSE_BLOCK };
        // Each block that begins with the run has the same first changeover at a place, and likewise for the last.
        for begins_here in [true, false] {
            self.added.clear();
            let joint = |to: usize| if begins_here { time(to - 1, place) } else { time(place, to) };
            self.added.extend((1..=length).map(|to| joint(to) - before[to]));
            for size in usize::from(!begins_here) + 1..=longest {
                let Range { start, end } = match begins_here {
                    true if place + size <= length => place..place + size,
                    false if size <= place => place + 1 - size..place + 1,
                    _ => break,
                };
                let most = self.most_added + before[start] + before[end] - time(start - 1, end);
                seen += length;
                for (to, &added) in (1..).zip(&self.added).filter(|&(_, &added)| added <= most) {
                    let other_joint = if begins_here { time(end - 1, to) } else { time(to - 1, start) };
                    if added + other_joint <= most {
                        consider(start..end, to..to);
                    }
                }
            }
        }
        let added = |one: usize, with: usize| {
            time(one - 1, with) + time(with, one + 1) - before[one] - before[one + 1]
        };
        for other in (1..length).filter(|other| other.abs_diff(place) > 1) {
            if added(place, other) + added(other, place) <= self.most_added {
                consider(place..place + 1, other..other + 1);
            }
        }
        *work += (priced / 3 + timed / RUNS_PER_STEP + seen / PLACES_PER_STEP) as u64;
        best
    }
}

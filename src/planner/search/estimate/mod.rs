//! A quick estimate of what a change to the lines' sequences would cost. It only spares the evaluator hopeless moves.
//!
//! Each line has a list of runs, timed on its working clock, with sums along the list. All that follows extrusion is
//! the least time that an order needs for it.

mod clock;
mod descent;
mod rise;
mod successors;
mod terms;

use std::ops::Range;
use std::sync::Arc;

use crate::model::Money;
use crate::planner::instance::DraftIndex;
use crate::planner::{Evaluator, Instance, JobIndex, Setting, StationIndex, Table};

use super::weights::Weights;
pub(super) use clock::WorkingClock;
pub(super) use descent::Descent;
use successors::Successors;
use terms::{Slopes, Terms};

/// A smaller change in the estimate is only rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// A run's place in [`Lists::runs`].
pub(super) type RunIndex = usize;

/// The lines' lists. The first entry of each holds no run, and stands for the line after its promised batches.
#[derive(Clone)]
pub(super) struct Lists<'a> {
    instance: &'a Instance,
    pub clocks: Arc<Table<StationIndex, WorkingClock>>,
    pub lists: Table<StationIndex, Vec<Entry>>,
    /// For each run, its line and its place in that line's list.
    pub places: Vec<(StationIndex, usize)>,
    /// A run is a batch, or the batches in a row that hold the parts of one order. Each is a stretch of `drafts`.
    runs: Vec<Range<usize>>,
    drafts: Vec<DraftIndex>,
    /// For each line, each run's terms there, unless it may not use that line.
    terms: Table<StationIndex, Vec<Option<Terms>>>,
    /// The runs by setting and due time, and each run's place among them.
    by_setting: Vec<RunIndex>,
    setting_ranks: Vec<usize>,
    /// What a unit of the currency weighs in a changeover.
    money: f64,
    /// Times the square of a line's working time, this stands in for the makespan.
    finish: f64,
    successors: Successors,
    rebuilt: [Vec<Entry>; 2],
    /// The lists as they were at the last [`Lists::save`].
    saved: Table<StationIndex, Vec<Entry>>,
}

/// A run in its place. The sums are over the line's runs up to and including this one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    terms: Terms,
    /// The time of the changeover before it.
    pub changeover: f64,
    changeover_price: f64,
    pub end: f64,
    cost: f64,
    /// The part of `cost` that would fall if the runs were sooner.
    delay: f64,
    slopes: Slopes,
    /// How long the line has waited for releases.
    idle: f64,
}

/// Runs that follow one another on a line. An empty block is the place before a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Block {
    pub line: StationIndex,
    pub places: Range<usize>,
}

/// Two blocks that change places. On one line, the first is the earlier.
#[derive(Clone, Debug)]
pub(super) struct Swap(pub Block, pub Block);

/// Replaces some entries of a line's list with blocks of the lists as they are.
struct Edit {
    line: StationIndex,
    replaced: Range<usize>,
    blocks: [Block; 3],
}

impl Swap {
    /// There is none if the blocks overlap, or if it would change nothing.
    #[inline]
    pub fn of(one: Block, other: Block) -> Option<Self> {
        if one.line != other.line {
            return Some(Self(one, other));
        }
        let (earlier, later) =
            if one.places.start < other.places.start { (one, other) } else { (other, one) };
        let is_shift = earlier.places.is_empty() || later.places.is_empty();
        let least_gap = usize::from(is_shift);
        (earlier.places.end + least_gap <= later.places.start).then_some(Self(earlier, later))
    }

    /// The runs between two blocks of one line.
    #[inline]
    pub fn between(&self) -> Option<Block> {
        let Self(one, other) = self;
        (one.line == other.line)
            .then_some(Block { line: one.line, places: one.places.end..other.places.start })
    }

    #[inline(always)]
    fn edits(&self) -> (Edit, Option<Edit>) {
        let Self(one, other) = self;
        if let Some(between) = self.between() {
            let replaced = one.places.start..other.places.end;
            return (Edit { line: one.line, replaced, blocks: [other.clone(), between, one.clone()] }, None);
        }
        let none = || Block::before(one.line, 0);
        let replace = |old: &Block, new: &Block| Edit {
            line: old.line,
            replaced: old.places.clone(),
            blocks: [new.clone(), none(), none()],
        };
        (replace(one, other), Some(replace(other, one)))
    }
}

impl Block {
    #[inline]
    pub fn before(line: StationIndex, place: usize) -> Self {
        Self { line, places: place..place }
    }
}

impl Entry {
    #[inline]
    pub fn run(&self) -> RunIndex {
        self.terms.run as usize
    }

    /// Whether it is late, or nearly so.
    #[inline]
    pub fn is_tight(&self) -> bool {
        self.end > self.terms.tight
    }

    /// Whether it is late, and costs no more for being later.
    #[inline]
    pub fn has_nothing_to_lose(&self) -> bool {
        self.end > self.terms.due && self.terms.late_rate == 0.0
    }
}

impl<'a> Lists<'a> {
    /// Lists with no run yet.
    pub fn new(instance: &'a Instance, clocks: Arc<Table<StationIndex, WorkingClock>>) -> Self {
        let (places, runs, drafts, by_setting, setting_ranks, successors, rebuilt, saved) =
            Default::default();
        let lists = instance.lines.iter().map(|_| Vec::new()).collect();
        let terms = instance.lines.iter().map(|_| Vec::new()).collect();
        let money = 0.0;
        let finish = 0.0;
        Self {
            instance,
            clocks,
            lists,
            places,
            runs,
            drafts,
            terms,
            by_setting,
            setting_ranks,
            money,
            finish,
            successors,
            rebuilt,
            saved,
        }
    }

    /// Lists the runs of a solution with their true times, and returns about how many steps that took.
    pub fn read(&mut self, evaluator: &Evaluator, weights: &Weights) -> u64 {
        self.money = weights.objective * self.instance.prices.of_money(Money::whole(1)) as f64;
        self.finish = weights.evenness;
        self.find_runs(evaluator);
        for line in self.instance.lines.iter() {
            let mut terms = std::mem::take(&mut self.terms[line]);
            terms.clear();
            terms.extend((0..self.runs.len()).map(|run| self.terms_of(evaluator, weights, run, line)));
            self.terms[line] = terms;
        }
        self.fill_lists(evaluator);

        let own_terms = |&run: &RunIndex| &self.entry_of(run).terms;
        let mut by_setting: Vec<_> = (0..self.runs.len()).collect();
        by_setting.sort_by_cached_key(|run| (own_terms(run).first_setting, own_terms(run).due_moment));
        self.setting_ranks.resize(by_setting.len(), 0);
        by_setting.iter().enumerate().for_each(|(rank, &run)| self.setting_ranks[run] = rank);
        self.by_setting = by_setting;
        let steps = (self.drafts.len() + self.runs.len()) * (1 + self.lists.len()) / 2;
        steps as u64 + self.note_successors(evaluator.solution.table_sizes().0)
    }

    #[inline]
    pub fn entry_of(&self, run: RunIndex) -> &Entry {
        let (line, place) = self.places[run];
        &self.lists[line][place]
    }

    pub fn save(&mut self) {
        self.saved.raw.clone_from(&self.lists.raw);
    }

    /// The runs of a line at the last [`Lists::save`].
    pub fn saved_runs(
        &self,
        line: StationIndex,
    ) -> impl DoubleEndedIterator<Item = RunIndex> + ExactSizeIterator {
        self.saved[line].iter().map(Entry::run)
    }

    fn cost_of(&self, line: StationIndex) -> f64 {
        self.lists[line].last().map_or(0.0, |last| last.cost + self.finish * last.end * last.end)
    }

    /// Takes back the swaps since the last [`Lists::save`].
    pub fn restore(&mut self) {
        std::mem::swap(&mut self.lists, &mut self.saved);
        for (line, list) in self.lists.iter_enumerated() {
            list.iter()
                .enumerate()
                .skip(1)
                .for_each(|(place, entry)| self.places[entry.run()] = (line, place));
        }
    }

    /// The drafts of a block, in their order on its line.
    #[inline]
    pub fn drafts_in(&self, block: &Block) -> impl DoubleEndedIterator<Item = DraftIndex> + use<'_, 'a> {
        self.lists[block.line][block.places.clone()]
            .iter()
            .flat_map(|entry| self.drafts_of(entry.run()))
            .copied()
    }

    #[inline]
    pub fn drafts_of(&self, run: RunIndex) -> &[DraftIndex] {
        &self.drafts[self.runs[run].clone()]
    }

    #[inline]
    pub fn may_run(&self, run: RunIndex, line: StationIndex) -> bool {
        self.terms[line][run].is_some()
    }

    /// The run so many places from this one by setting and due time, if it has the same setting.
    #[inline]
    pub fn like_run(&self, run: RunIndex, distance: isize) -> Option<RunIndex> {
        let other = *self.by_setting.get(self.setting_ranks[run].checked_add_signed(distance)?)?;
        let setting = |run: RunIndex| self.entry_of(run).terms.first_setting;
        (setting(other) == setting(run)).then_some(other)
    }

    /// Makes a swap, and returns how many runs that timed again.
    pub fn make(&mut self, swap: &Swap) -> usize {
        let (first, second) = swap.edits();
        let edits = [Some(first), second];
        for (edit, rebuilt) in edits.iter().flatten().zip(&mut self.rebuilt) {
            rebuilt.clear();
            for Block { line, places } in &edit.blocks {
                let entries = self.lists[*line][places.clone()].iter();
                if *line == edit.line {
                    rebuilt.extend(entries);
                } else {
                    let terms = entries.filter_map(|entry| self.terms[edit.line][entry.run()]);
                    rebuilt.extend(terms.map(|terms| Entry { terms, ..Entry::default() }));
                }
            }
        }
        let mut timed = 0;
        for (index, Edit { line, replaced, .. }) in edits.into_iter().flatten().enumerate() {
            let last_new = replaced.start + self.rebuilt[index].len();
            self.lists[line].splice(replaced.clone(), self.rebuilt[index].drain(..));
            self.time_from(line, replaced.start, last_new);
            timed += self.lists[line].len() - replaced.start;
        }
        timed
    }

    /// Groups the batches that may move into runs, and gives each line's list the entry that it begins with.
    fn find_runs(&mut self, evaluator: &Evaluator) {
        let instance = self.instance;
        let solution = &evaluator.solution;
        self.runs.clear();
        self.drafts.clear();
        self.places.clear();
        for line in instance.lines.iter() {
            let clock = &self.clocks[line];
            let mut origin = Entry::default();
            origin.terms.last_setting = instance.frontier.setting(line);
            let mut open_order = None;
            let mut place = 0;
            for &index in solution.sequence() {
                let Some(slot) = evaluator.delivery_of(index).filter(|slot| slot.line == line) else {
                    continue;
                };
                let draft = solution.draft(index);
                if draft.commitment.is_some() {
                    origin.end = origin.end.max(clock.reading_at(slot.times.extrusion_end));
                    if !draft.has_started() {
                        origin.terms.last_setting = instance.setting_after(draft, slot).unwrap_or_default();
                    }
                    continue;
                }
                let order_of = |job: Option<&JobIndex>| job.map(|&job| instance.jobs[job].order);
                self.drafts.push(index);
                match self.runs.last_mut() {
                    Some(run) if open_order == order_of(draft.jobs.first()) => run.end += 1,
                    _ => {
                        place += 1;
                        self.runs.push(self.drafts.len() - 1..self.drafts.len());
                        self.places.push((line, place));
                    }
                }
                open_order = order_of(draft.jobs.last());
            }
            self.lists[line].clear();
            self.lists[line].push(origin);
        }
    }

    /// A run's work on its own line includes what it really waits there for a truck.
    fn fill_lists(&mut self, evaluator: &Evaluator) {
        for run in 0..self.runs.len() {
            let (line, place) = self.places[run];
            let before = self.lists[line][place - 1];
            let mut terms = self.terms[line][run].unwrap_or_default();
            terms.run = run as u32;
            let last = self.drafts_of(run).last().and_then(|&draft| evaluator.delivery_of(draft));
            let end = last.map_or(before.end, |slot| self.clocks[line].reading_at(slot.times.extrusion_end));
            let (changeover, _) = self.changeover(line, before.terms.last_setting, terms.first_setting);
            let first = self.drafts_of(run).first().and_then(|&draft| evaluator.delivery_of(draft));
            // A die is hot when it is, wherever the run goes. So that wait counts as a release.
            let start = first.filter(|slot| slot.die.is_some()).map(|slot| slot.times.setup_start);
            if let Some(start) =
                start.map(|start| self.clocks[line].reading_at(start)).filter(|&it| it > before.end)
            {
                terms.release = start;
            }
            terms.work = terms.work.max(end - changeover - before.end.max(terms.release));
            self.lists[line].push(Entry { terms, ..Entry::default() });
            self.time_from(line, place, place);
        }
    }

    /// Works out a line's entries from `first` on. Those after `last_new` follow the same runs as before.
    fn time_from(&mut self, line: StationIndex, first: usize, last_new: usize) {
        let mut list = std::mem::take(&mut self.lists[line]);
        let (earlier, later) = list.split_at_mut(first);
        let mut before = &earlier[first - 1];
        for (entry, place) in later.iter_mut().zip(first..) {
            if place <= last_new {
                (entry.changeover, entry.changeover_price) =
                    self.changeover(line, before.terms.last_setting, entry.terms.first_setting);
            }
            let (end, delay, slopes) =
                entry.terms.run_after(before.end, entry.changeover, &self.clocks[line]);
            entry.end = end;
            entry.cost = before.cost + entry.changeover_price + delay;
            entry.delay = before.delay + delay;
            entry.slopes = before.slopes + slopes;
            entry.idle = before.idle + (entry.terms.release - before.end).max(0.0);
            self.places[entry.run()] = (line, place);
            before = entry;
        }
        self.lists[line] = list;
    }

    /// The time and the price of a changeover.
    #[inline(always)]
    fn changeover(&self, line: StationIndex, from: Setting, to: Setting) -> (f64, f64) {
        let change = self.instance.stations[line].changeovers.between(from, to);
        (change.time.as_f64(), change.price() * self.money)
    }
}

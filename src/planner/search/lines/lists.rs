//! Each line's runs in turn, and the price of an edit to them.

use std::ops::Range;

use crate::planner::search::Rng;
use crate::planner::search::annealing::Neighbourhood;
use crate::planner::{Setting, StationIndex, Table};

use super::model::{Model, RunId, Slopes, Terms};

/// How many moves are tried to learn what a small change is.
pub(super) const SAMPLES: usize = 400;

/// So many runs take about as long to time as one batch does through the whole plant.
pub(super) const RUNS_PER_STEP: usize = 6;

/// A change of less than this share of the cost is none.
const ROUNDING: f64 = 1e-12;

#[derive(Clone)]
pub(super) struct Lists<'a> {
    pub model: &'a Model<'a>,
    /// Each begins with an entry that holds no run, and stands for the line as it is at the start.
    pub lists: Table<StationIndex, Vec<Entry>>,
    /// For each run, its line and its place in that line's list.
    pub places: Vec<(StationIndex, usize)>,
    /// The move that is being tried changes one line, or two.
    pub edits: [Option<Edit>; 2],
    /// What a run costs that ends after its line has stopped for good.
    fault: f64,
    cost: f64,
    rebuilt: [Vec<Entry>; 2],
}

/// A run in its place. The sums are over the line's runs up to and including this one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    pub terms: Terms,
    /// The time of the changeover before it.
    pub changeover: f64,
    changeover_price: f64,
    pub end: f64,
    cost: f64,
    /// The part of `cost` that would fall if the runs were sooner.
    pub delay: f64,
    slopes: Slopes,
    /// How long the line has waited for releases.
    idle: f64,
}

/// Replaces some entries of a line's list with stretches of the lists as they are.
#[derive(Clone, Debug)]
pub(super) struct Edit {
    pub line: StationIndex,
    pub replaced: Range<usize>,
    pub stretches: [(StationIndex, Range<usize>); 3],
}

impl<'a> Lists<'a> {
    pub fn new(
        model: &'a Model<'a>,
        settings: impl Fn(StationIndex) -> Setting,
        runs: &Table<StationIndex, Vec<RunId>>,
        fault: f64,
    ) -> Self {
        let (lists, rebuilt) = Default::default();
        let places = vec![Default::default(); model.runs.len()];
        let mut new = Self { model, lists, places, edits: [None, None], fault, cost: 0.0, rebuilt };
        for (line, runs) in runs.iter_enumerated() {
            let mut list = vec![Entry {
                terms: Terms { setting: settings(line), ..Terms::default() },
                ..Entry::default()
            }];
            list.extend(
                runs.iter()
                    .filter_map(|&run| model.terms[line][run])
                    .map(|terms| Entry { terms, ..Entry::default() }),
            );
            new.lists.push(list);
            new.time_from(line, 1, usize::MAX);
        }
        new.cost = new.total();
        new
    }

    fn total(&self) -> f64 {
        self.lists.iter().filter_map(|list| list.last()).map(|last| last.cost + self.finish(last.end)).sum()
    }

    #[inline(always)]
    fn finish(&self, end: f64) -> f64 {
        self.model.prices.finish * end * end
    }

    /// The time and the price of a changeover.
    #[inline(always)]
    pub fn changeover(&self, line: StationIndex, from: Setting, to: Setting) -> (f64, f64) {
        let change = self.model.instance.stations[line].changeovers.between(from, to);
        (change.time.as_f64(), change.price() * self.model.prices.money)
    }

    /// The terms on a line of a run that is now on the line `from`.
    #[inline(always)]
    fn terms_on<'t>(&'t self, line: StationIndex, from: StationIndex, entry: &'t Entry) -> Option<&'t Terms> {
        if from == line {
            Some(&entry.terms)
        } else {
            self.model.terms[line][entry.terms.run as usize].as_ref()
        }
    }

    /// When a run ends on a line that is free at `free`, what its time there costs, and how fast that grows.
    #[inline(always)]
    fn run(&self, line: StationIndex, terms: &Terms, free: f64, changeover: f64) -> (f64, f64, Slopes) {
        let end = if free > terms.release { free } else { terms.release } + (changeover + terms.work);
        let (delay, slopes) = if end > terms.tight {
            self.model.delay(line, terms, end, self.fault)
        } else {
            Default::default()
        };
        (end, delay + terms.flow_rate * end, slopes + Slopes::even(terms.flow_rate))
    }

    /// Works out a line's entries from `first` on. Those after `last_new` follow the same runs as before.
    fn time_from(&mut self, line: StationIndex, first: usize, last_new: usize) {
        let mut before = self.lists[line][first - 1];
        for place in first..self.lists[line].len() {
            let mut entry = self.lists[line][place];
            if place <= last_new {
                (entry.changeover, entry.changeover_price) =
                    self.changeover(line, before.terms.setting, entry.terms.setting);
            }
            let (end, delay, slopes) = self.run(line, &entry.terms, before.end, entry.changeover);
            (entry.end, entry.cost) = (end, before.cost + entry.changeover_price + delay);
            (entry.delay, entry.slopes) = (before.delay + delay, before.slopes + slopes);
            entry.idle = before.idle + (entry.terms.release - before.end).max(0.0);
            self.places[entry.terms.run as usize] = (line, place);
            self.lists[line][place] = entry;
            before = entry;
        }
    }

    /// What a fifth of the moves change the cost by at most. Temperatures go by that, so that they suit any prices and any backlog.
    pub fn small_change(&self, rng: &mut Rng) -> f64 {
        let moves = (0..SAMPLES).filter_map(|_| self.price_both(&self.propose(rng)?, f64::INFINITY, &mut 0));
        let mut changes: Vec<_> = moves.map(f64::abs).filter(|&change| change > self.rounding()).collect();
        changes.sort_unstable_by(f64::total_cmp);
        changes.get(changes.len() / 5).copied().unwrap_or_default()
    }

    /// A change of less than this is none.
    pub fn rounding(&self) -> f64 {
        self.cost * ROUNDING
    }

    /// By how much some edits raise the cost, if by no more than `allowed`. Adds the runs that it had to time to `timed`.
    #[inline]
    pub fn rise_within(&self, edits: &[Option<Edit>; 2], allowed: f64, timed: &mut usize) -> Option<f64> {
        let mut least_rise = 0.0;
        for edit in edits.iter().flatten() {
            least_rise += self.least_rise(edit)?;
        }
        (least_rise <= allowed).then_some(())?;
        *timed += 1;
        self.price_both(edits, allowed, timed).filter(|&rise| rise <= allowed)
    }

    #[inline]
    fn price_both(&self, edits: &[Option<Edit>; 2], allowed: f64, timed: &mut usize) -> Option<f64> {
        match edits {
            [Some(first), Some(second)] => {
                let rise = self.price(first, f64::INFINITY, timed)?;
                Some(rise + self.price(second, allowed - rise, timed)?)
            }
            [only, _] => self.price(only.as_ref()?, allowed, timed),
        }
    }

    /// The least by which an edit can raise the cost. It takes a few steps, however many runs the edit shifts.
    #[inline]
    fn least_rise(&self, Edit { line, replaced, stretches }: &Edit) -> Option<f64> {
        let (line, list) = (*line, &self.lists[*line]);
        let (before, last) = (&list[replaced.start - 1], list.last()?);
        let (mut end, mut cost, mut setting) = (before.end, before.cost, before.terms.setting);
        for (from, stretch) in stretches.iter().chain([&(line, replaced.end..list.len())]) {
            let mut entries = &self.lists[*from][stretch.clone()];
            while let [first, rest @ ..] = entries {
                let terms = self.terms_on(line, *from, first)?;
                let (changeover, price) = self.changeover(line, setting, terms.setting);
                let (run_end, delay, _) = self.run(line, terms, end, changeover);
                (end, cost, setting, entries) = (run_end, cost + price + delay, terms.setting, rest);
                if let Some(last) = rest.last().filter(|_| *from == line) {
                    let (shift, change) = first.least_change_up_to(last, end - first.end);
                    (end, cost, setting) =
                        (last.end + shift, cost + last.cost - first.cost + change, last.terms.setting);
                    break;
                }
            }
        }
        Some(cost + self.finish(end) - last.cost - self.finish(last.end))
    }

    /// By how much an edit raises the cost, unless it turns out that this is more than `allowed`.
    #[inline]
    fn price(&self, edit: &Edit, allowed: f64, timed: &mut usize) -> Option<f64> {
        let (line, list) = (edit.line, &self.lists[edit.line]);
        let (before, last) = (&list[edit.replaced.start - 1], list.last()?);
        let (mut end, mut cost, mut setting) = (before.end, before.cost, before.terms.setting);
        // The cost that the edit cannot pass, even if all that follows it were on time.
        let after = &list[edit.replaced.end.min(list.len() - 1)];
        let ceiling = allowed + after.cost + (last.delay - after.delay) + self.finish(last.end);
        for (from, stretch) in &edit.stretches {
            *timed += stretch.len();
            for (place, entry) in self.lists[*from][stretch.clone()].iter().enumerate() {
                let terms = self.terms_on(line, *from, entry)?;
                let (changeover, price) = match place > 0 && *from == line {
                    true => (entry.changeover, entry.changeover_price),
                    false => self.changeover(line, setting, terms.setting),
                };
                let (run_end, delay, _) = self.run(line, terms, end, changeover);
                (end, cost, setting) = (run_end, cost + (price + delay), terms.setting);
                if cost > ceiling {
                    return None;
                }
            }
        }
        for (place, entry) in list[edit.replaced.end..].iter().enumerate() {
            *timed += 1;
            let (changeover, price) = match place {
                0 => self.changeover(line, setting, entry.terms.setting),
                _ => (entry.changeover, entry.changeover_price),
            };
            let (run_end, delay, _) = self.run(line, &entry.terms, end, changeover);
            (end, cost) = (run_end, cost + (price + delay));
            let (shift, change) = entry.least_change_up_to(last, end - entry.end);
            if end == entry.end {
                return Some(cost - entry.cost);
            }
            if cost - entry.cost + change + self.finish(last.end + shift) - self.finish(last.end) > allowed {
                return None;
            }
        }
        Some(cost + self.finish(end) - last.cost - self.finish(last.end))
    }
}

impl Entry {
    /// If this run is shifted, the least shift of a later one, and the least change in the cost of those up to it.
    #[inline(always)]
    fn least_change_up_to(&self, last: &Self, shift: f64) -> (f64, f64) {
        if shift > 0.0 {
            let shift = (shift - (last.idle - self.idle)).max(0.0);
            (shift, shift * (last.slopes.later - self.slopes.later))
        } else {
            (shift, (shift * (last.slopes.sooner - self.slopes.sooner)).max(self.delay - last.delay))
        }
    }
}

impl Neighbourhood for Lists<'_> {
    type Cost = f64;
    type Solution = Table<StationIndex, Vec<RunId>>;

    fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    fn try_move(&mut self, rng: &mut Rng, temperature: f64, work: &mut u64) -> Option<f64> {
        *work += 1;
        self.edits = self.propose(rng)?;
        let (allowed, mut timed) = (rng.tolerance(temperature), 0);
        let rise = self.rise_within(&self.edits, allowed, &mut timed);
        *work += timed.div_ceil(RUNS_PER_STEP) as u64;
        rise.map(|rise| self.cost + rise)
    }

    fn accept(&mut self) {
        for (edit, rebuilt) in self.edits.iter().flatten().zip(&mut self.rebuilt) {
            rebuilt.clear();
            let entries =
                edit.stretches.iter().flat_map(|(from, stretch)| &self.lists[*from][stretch.clone()]);
            let terms = entries.filter_map(|entry| self.model.terms[edit.line][entry.terms.run as usize]);
            rebuilt.extend(terms.map(|terms| Entry { terms, ..Entry::default() }));
        }
        for (index, Edit { line, replaced, .. }) in
            std::mem::take(&mut self.edits).into_iter().flatten().enumerate()
        {
            let last_new = replaced.start + self.rebuilt[index].len();
            self.lists[line].splice(replaced.clone(), self.rebuilt[index].drain(..));
            self.time_from(line, replaced.start, last_new);
        }
        self.cost = self.total();
    }

    fn copy_to(&self, solution: &mut Self::Solution) {
        solution.resize_with(self.lists.len(), Vec::new);
        for (runs, list) in solution.iter_mut().zip(&self.lists) {
            runs.clear();
            runs.extend(list[1..].iter().map(|entry| entry.terms.run as usize));
        }
    }

    fn is_consistent(&self) -> bool {
        let mut runs = Table::new();
        self.copy_to(&mut runs);
        Self::new(self.model, |line| self.lists[line][0].terms.setting, &runs, self.fault).cost == self.cost
    }
}

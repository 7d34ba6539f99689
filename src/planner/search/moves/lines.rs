//! Moves of whole runs on the lines: a block of them goes to another place, or two blocks change places.

use crate::model::{Moment, Span};
use crate::planner::instance::DraftIndex;
use crate::planner::search::Rng;
use crate::planner::search::estimate::{Block, Entry, ROUNDING, RunIndex, Swap};
use crate::planner::{Size, StationIndex};

use super::{Family, Moves};

/// So many runs take about as long to estimate as one batch takes to time.
pub(super) const RUNS_PER_STEP: usize = 6;

/// The most runs in a block that is drawn by its length.
const LONGEST_BLOCK: usize = 12;

/// The most runs that count as one campaign.
const LONGEST_CAMPAIGN: usize = 32;

/// How many moves are tried to learn what a small change is.
const SAMPLES: usize = 400;
const DESCENT_SAMPLES: usize = 100;

impl Moves<'_> {
    /// Takes a large step on the lists, and edits the solution to match if the estimate accepts that.
    pub(super) fn descend(&mut self, allowed: f64, rng: &mut Rng) -> bool {
        let Some((line, rise)) = self.descent.step(&mut self.lists, rng, &mut self.evaluator.work) else {
            return false;
        };
        self.has_saved_lists = true;
        let list = &self.lists.lists[line];
        let has_moved = |(entry, old): (&Entry, RunIndex)| entry.run() != old;
        let pairs = || list.iter().zip(self.lists.saved_runs(line));
        let (Some(first), Some(last)) = (pairs().position(has_moved), pairs().rposition(has_moved)) else {
            return false;
        };
        if rise <= allowed {
            self.put_in_order(&[Block { line, places: first..last + 1 }]);
        }
        rise <= allowed
    }

    #[inline]
    pub(super) fn edit_lines(&mut self, allowed: f64, rng: &mut Rng) -> bool {
        if self.lists.places.is_empty() {
            return false;
        }
        let has_loads = self.evaluator.solution.has_loads();
        if has_loads && rng.one_in(3) {
            return self.extrude_for_load(allowed, rng);
        }
        let Some(swap) = self.draw_swap(rng) else { return false };
        if !self.passes_estimate(&swap, allowed) {
            return false;
        }
        if has_loads && !rng.one_in(3) {
            self.hand_on_loads(&swap, rng.one_in(2));
        }
        self.make_swap(swap);
        true
    }

    /// What a fifth of the moves of the lines, or of the descents, change the weight by at most. Temperatures go by that.
    pub fn small_change(&mut self, family: Family, rng: &mut Rng) -> Option<f64> {
        if self.lists.places.is_empty() {
            return None;
        }
        let rises: Vec<_> = match family {
            Family::Descents => (0..DESCENT_SAMPLES).filter_map(|_| self.sample_descent(rng)).collect(),
            _ => (0..SAMPLES).filter_map(|_| self.sample_swap(rng)).collect(),
        };
        let mut changes: Vec<_> =
            rises.into_iter().map(f64::abs).filter(|&change| change > ROUNDING).collect();
        changes.sort_unstable_by(f64::total_cmp);
        changes.get(changes.len() / 5).copied()
    }

    fn sample_swap(&mut self, rng: &mut Rng) -> Option<f64> {
        self.evaluator.work += 3;
        self.lists.rise_within(&self.draw_swap(rng)?, f64::INFINITY, &mut 0)
    }

    fn sample_descent(&mut self, rng: &mut Rng) -> Option<f64> {
        let (_, rise) = self.descent.step(&mut self.lists, rng, &mut self.evaluator.work)?;
        self.lists.restore();
        Some(rise)
    }

    #[inline]
    fn passes_estimate(&mut self, swap: &Swap, allowed: f64) -> bool {
        let mut timed = 0;
        let passes = self.lists.rise_within(swap, allowed + ROUNDING, &mut timed).is_some();
        self.evaluator.work += timed.div_ceil(RUNS_PER_STEP) as u64;
        passes
    }

    #[inline]
    pub(super) fn draw_swap(&self, rng: &mut Rng) -> Option<Swap> {
        let run = self.run_in_focus(rng).unwrap_or_else(|| self.tight_run(rng));
        if self.evaluator.instance.rules.line_changeovers.is_some() && rng.one_in(2) {
            return self.swap_for_short_changeovers(run, rng);
        }
        let (line, place) = self.lists.places[run];
        let block = self.block_at(line, place, rng);
        let other = match rng.below(16) {
            0..4 if let Some(beside) = self.beside_like_run(run, rng) => beside,
            // Where a late order costs no more for being later, it only stands in the way of others.
            4 if self.lists.lists[line][place].has_nothing_to_lose() => {
                Block::before(line, self.lists.lists[line].len())
            }
            0..11 => self.near(&block, rng)?,
            _ => {
                let Block { line, places } = self.near(&block, rng)?;
                if places.start == self.lists.lists[line].len() {
                    return None;
                }
                self.block_at(line, places.start, rng)
            }
        };
        Swap::of(block, other)
    }

    /// Puts a run's successor right after it, in a way that shortens a second changeover as well.
    ///
    /// Two blocks that lie side by side change places, which cuts the list in three places and joins it up otherwise.
    #[inline]
    fn swap_for_short_changeovers(&self, run: RunIndex, rng: &mut Rng) -> Option<Swap> {
        let (line, place) = self.lists.places[run];
        let list = &self.lists.lists[line];
        let (other_line, second) = self.lists.places[self.lists.successor_of(run, rng)?];
        let first = place + 1;
        if other_line != line || rng.one_in(4) {
            let length = 1 + rng.below(3) * rng.below(3);
            let moves_successor = rng.one_in(2);
            return match moves_successor {
                true => {
                    let places = second..self.lists.lists[other_line].len().min(second + length);
                    Swap::of(Block { line: other_line, places }, Block::before(line, first))
                }
                false => {
                    let places = first.saturating_sub(length).max(1)..first;
                    Swap::of(Block { line, places }, Block::before(other_line, second))
                }
            };
        }
        let before_second = list.get(second - 1).filter(|_| second > 1)?;
        let third = match self.lists.places[self.lists.successor_of(before_second.run(), rng)?] {
            (third_line, third) if third_line == line => third,
            _ => return None,
        };
        let turns = [[first, second, third], [second, third, first], [third, first, second]];
        let [early, middle, late] = turns.into_iter().find(|cuts| cuts[0] < cuts[1] && cuts[1] < cuts[2])?;
        Swap::of(Block { line, places: early..middle }, Block { line, places: middle..late })
    }

    /// Any run, but more often one that is late or nearly so.
    #[inline]
    fn tight_run(&self, rng: &mut Rng) -> RunIndex {
        let run = rng.below(self.lists.places.len());
        let (line, place) = self.lists.places[run];
        if self.lists.lists[line][place].is_tight() || rng.one_in(2) {
            run
        } else {
            rng.below(self.lists.places.len())
        }
    }

    /// The run at a place: alone, with the next few, or with its campaign.
    #[inline]
    fn block_at(&self, line: StationIndex, place: usize, rng: &mut Rng) -> Block {
        let list = &self.lists.lists[line];
        match rng.below(8) {
            0..3 => Block { line, places: place..place + 1 },
            3..5 => self.campaign_at(line, place, 0.0),
            5 => self.campaign_at(line, place, list[1 + rng.below(list.len() - 1)].changeover),
            _ => {
                let longest = 1 + rng.below(LONGEST_BLOCK);
                Block { line, places: place..list.len().min(place + 2 + rng.below(longest)) }
            }
        }
    }

    /// The runs about a place between which no changeover is longer than this.
    #[inline]
    fn campaign_at(&self, line: StationIndex, place: usize, longest: f64) -> Block {
        let list = &self.lists.lists[line];
        if self.evaluator.instance.stations[line].changeovers.is_empty() {
            return Block { line, places: place..place + 1 };
        }
        let follows_on = |&place: &usize| list[place].changeover <= longest;
        let before = (2..=place).rev().take(LONGEST_CAMPAIGN).take_while(follows_on).count();
        let after = (place + 1..list.len()).take(LONGEST_CAMPAIGN).take_while(follows_on).count();
        Block { line, places: place - before..place + after + 1 }
    }

    /// A place before or after the campaign of another run with the same setting, and a due time near this one's.
    #[inline]
    fn beside_like_run(&self, run: RunIndex, rng: &mut Rng) -> Option<Block> {
        let distance = if rng.one_in(4) { 1 + rng.below(4) as isize } else { 1 };
        let other = self.lists.like_run(run, if rng.one_in(2) { distance } else { -distance })?;
        let (line, place) = self.lists.places[other];
        let campaign = self.campaign_at(line, place, 0.0).places;
        Some(Block::before(line, if rng.one_in(2) { campaign.start } else { campaign.end }))
    }

    /// A place near a block in time, on its own line or on another.
    #[inline]
    fn near(&self, block: &Block, rng: &mut Rng) -> Option<Block> {
        let lines = self.evaluator.instance.lines;
        let own = block.line;
        let line = if lines.len() > 1 && rng.one_in(3) { lines.nth(rng.below(lines.len())) } else { own };
        let length = self.lists.lists[line].len();
        let place = if line == own {
            let place = rng.near(block.places.start, length + 2 - block.places.len())?;
            if place > block.places.start { place + block.places.len() } else { place }
        } else {
            let entry = &self.lists.lists[own][block.places.start];
            if !self.lists.may_run(entry.run(), line) {
                return None;
            }
            let level = self.place_at(line, self.lists.clocks[own].moment_at(entry.end));
            rng.near(level, length + 1).filter(|_| !rng.one_in(4)).unwrap_or(level)
        };
        (1..=length).contains(&place).then(|| Block::before(line, place))
    }

    /// The place of the first run on a line that does not end before this time.
    #[inline]
    fn place_at(&self, line: StationIndex, moment: Moment) -> usize {
        let reading = self.lists.clocks[line].reading_at(moment);
        self.lists.lists[line].partition_point(|entry| entry.end < reading).max(1)
    }

    /// Puts an order into another load that has room for it, and extrudes it in time for that.
    fn extrude_for_load(&mut self, allowed: f64, rng: &mut Rng) -> bool {
        let run = self.run_in_focus(rng).unwrap_or_else(|| rng.below(self.lists.places.len()));
        let (line, place) = self.lists.places[run];
        let drafts = self.lists.drafts_of(run);
        let Some(load) = self.other_load_for(drafts[0], rng) else { return false };
        let evaluator = &self.evaluator;
        let solution = &self.evaluator.solution;
        let (Some(aging), Some(queued)) = (evaluator.aging_of(load), solution.place_of(load)) else {
            return false;
        };
        let joining = drafts.iter().filter(|&&draft| solution.load_of(draft) != Some(load));
        let size: Size = joining.map(|&draft| evaluator.rack(draft).size).sum();
        let oven = &evaluator.instance.stations[queued.oven];
        if evaluator.totals_of(load).size + size > oven.capacity
            || drafts.iter().any(|&it| solution.load_of(it).is_none())
        {
            return false;
        }

        let work: Span = drafts.iter().map(|&draft| solution.draft(draft).totals.extrusion).sum();
        let latest = self.place_at(line, aging.start - work);
        let to = latest.saturating_sub(rng.below(3) * rng.below(3)).max(1);
        let Some(swap) = Swap::of(Block { line, places: place..place + 1 }, Block::before(line, to)) else {
            return false;
        };
        if !self.passes_estimate(&swap, allowed) {
            return false;
        }
        for &draft in self.lists.drafts_of(run) {
            self.evaluator.solution.move_to_load(draft, Some(load));
        }
        self.make_swap(swap);
        true
    }

    /// Has the batches of each temperature take one another's loads, so that the first extruded is still the first aged.
    fn hand_on_loads(&mut self, swap: &Swap, with_those_between: bool) {
        let between = swap.between().filter(|_| with_those_between).unwrap_or(Block::before(swap.0.line, 0));
        let lists = &self.lists;
        let evaluator = &mut self.evaluator;
        self.drafts.clear();
        for blocks in [[&swap.0, &between, &swap.1], [&swap.1, &between, &swap.0]] {
            let drafts = blocks.into_iter().flat_map(|block| lists.drafts_in(block));
            self.drafts.extend(drafts.filter(|&draft| evaluator.solution.load_of(draft).is_some()));
        }
        let count = self.drafts.len() / 2;
        let (old, new) = self.drafts.split_at_mut(count);
        old.sort_by_key(|&draft| evaluator.rack(draft).temperature);
        new.sort_by_key(|&draft| evaluator.rack(draft).temperature);
        self.loads.clear();
        self.loads.extend(old.iter().filter_map(|&draft| evaluator.solution.load_of(draft)));
        for (&draft, &load) in new.iter().zip(&self.loads) {
            evaluator.solution.move_to_load(draft, Some(load));
        }
    }

    /// Edits the solution as a swap of the lists says.
    #[inline]
    fn make_swap(&mut self, swap: Swap) {
        match swap.between() {
            Some(between) => self.put_in_order(&[swap.1.clone(), between, swap.0.clone()]),
            None => self.swap_between_lines(&swap),
        }
        self.swap = Some(swap);
    }

    /// Has the batches of some blocks of one line take one another's positions, so that they come in this order.
    #[inline]
    fn put_in_order(&mut self, blocks: &[Block]) {
        let lists = &self.lists;
        let solution = &mut self.evaluator.solution;
        let drafts = || blocks.iter().flat_map(|block| lists.drafts_in(block));
        self.positions.clear();
        self.positions.extend(drafts().map(|draft| solution.position_of(draft)));
        self.positions.sort();
        let (Some(&first), Some(&last)) = (self.positions.first(), self.positions.last()) else { return };
        solution.rearrange(first..last + 1, |stretch| {
            self.positions
                .iter()
                .zip(drafts())
                .for_each(|(position, draft)| stretch[position - first] = draft);
        });
    }

    fn swap_between_lines(&mut self, Swap(one, other): &Swap) {
        let lists = &self.lists;
        let solution = &self.evaluator.solution;
        let first_of = |block: &Block| lists.drafts_in(block).next().map(|draft| solution.position_of(draft));
        let at_one = self.entry_to(one, first_of(other));
        let at_other = self.entry_to(other, first_of(one));
        let moved =
            || lists.drafts_in(one).chain(lists.drafts_in(other)).map(|draft| solution.position_of(draft));
        let start = moved().fold(at_one.min(at_other), usize::min);
        let end = moved().map(|position| position + 1).fold(at_one.max(at_other), usize::max);

        self.drafts.clear();
        let is_moved =
            |draft: DraftIndex| lists.drafts_in(one).chain(lists.drafts_in(other)).any(|it| it == draft);
        for position in start..=end {
            for (at, block) in [(at_one, other), (at_other, one)] {
                if at == position {
                    self.drafts.extend(lists.drafts_in(block));
                }
            }
            self.drafts.extend(solution.sequence()[..end].get(position).filter(|&&draft| !is_moved(draft)));
        }
        let solution = &mut self.evaluator.solution;
        solution.rearrange(start..end, |stretch| stretch.copy_from_slice(&self.drafts));
        for (block, line) in [(one, other.line), (other, one.line)] {
            lists.drafts_in(block).for_each(|draft| solution.alter(draft).choice.line = Some(line));
        }
    }

    /// The position at which batches go in to take a block's place on its line, as near to `wanted` as that allows.
    fn entry_to(&self, block: &Block, wanted: Option<usize>) -> usize {
        let lists = &self.lists;
        let solution = &self.evaluator.solution;
        let Block { line, places } = block.clone();
        let next = lists.drafts_in(&Block { line, places: places.start..lists.lists[line].len() }).next();
        let latest = next.map_or(solution.len(), |draft| solution.position_of(draft));
        if !places.is_empty() {
            return latest;
        }
        let previous = lists.drafts_in(&Block { line, places: 1..places.start }).next_back();
        let earliest = previous.map_or(0, |draft| solution.position_of(draft) + 1);
        wanted.unwrap_or(latest).clamp(earliest, latest)
    }
}

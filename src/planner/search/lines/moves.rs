//! The edits that are tried on the lines' lists. Each returns `None` if the random choice was something impossible.

use std::ops::Range;

use crate::planner::StationIndex;
use crate::planner::search::Rng;

use super::lists::{Edit, Lists};

/// The most runs in a block that is drawn by its length.
const LONGEST_BLOCK: usize = 12;

/// The most runs that count as one campaign.
const LONGEST_CAMPAIGN: usize = 32;

/// Runs that follow one another on a line.
type Block = (StationIndex, Range<usize>);

pub(super) type Edits = [Option<Edit>; 2];

impl Lists<'_> {
    #[inline]
    pub(super) fn propose(&self, rng: &mut Rng) -> Option<Edits> {
        let run = self.costly_run(rng);
        let (line, place) = self.places[run];
        let block = self.block_at(line, place, rng);
        match rng.below(16) {
            0..4 if let Some((line, place)) = self.like_run(run, rng) => {
                let (_, campaign) = self.campaign_at(line, place, 0.0);
                shift(block, line, if rng.one_in(2) { campaign.start } else { campaign.end })
            }
            // Where a late order costs no more for being later, it only stands in the way of others.
            4 if self.model.lateness[run].rate == 0.0 && rng.one_in(4) => {
                shift(block, line, self.lists[line].len())
            }
            0..11 => {
                let (line, place) = self.near(&block, rng)?;
                shift(block, line, place)
            }
            _ => {
                let (line, place) =
                    self.near(&block, rng).filter(|&(line, place)| place < self.lists[line].len())?;
                swap(block, self.block_at(line, place, rng))
            }
        }
    }

    /// Any run, but more often one that is late or nearly so.
    #[inline]
    fn costly_run(&self, rng: &mut Rng) -> usize {
        let run = rng.below(self.places.len());
        let (line, place) = self.places[run];
        let entry = &self.lists[line][place];
        if entry.end > entry.terms.tight || rng.one_in(2) { run } else { rng.below(self.places.len()) }
    }

    /// The run at a place: alone, with the next few, or with its campaign.
    #[inline]
    fn block_at(&self, line: StationIndex, place: usize, rng: &mut Rng) -> Block {
        let list = &self.lists[line];
        match rng.below(8) {
            0..3 => (line, place..place + 1),
            3..5 => self.campaign_at(line, place, 0.0),
            5 => self.campaign_at(line, place, list[1 + rng.below(list.len() - 1)].changeover),
            _ => {
                let longest = 1 + rng.below(LONGEST_BLOCK);
                (line, place..list.len().min(place + 2 + rng.below(longest)))
            }
        }
    }

    /// The runs about a place between which no changeover is longer than this.
    #[inline]
    fn campaign_at(&self, line: StationIndex, place: usize, longest: f64) -> Block {
        let list = &self.lists[line];
        if self.model.instance.stations[line].changeovers.is_empty() {
            return (line, place..place + 1);
        }
        let follows_on = |&place: &usize| list[place].changeover <= longest;
        let before = (2..=place).rev().take(LONGEST_CAMPAIGN).take_while(follows_on).count();
        let after = (place + 1..list.len()).take(LONGEST_CAMPAIGN).take_while(follows_on).count();
        (line, place - before..place + after + 1)
    }

    /// The place of another run with the same setting and a due time near this one's.
    #[inline]
    fn like_run(&self, run: usize, rng: &mut Rng) -> Option<(StationIndex, usize)> {
        let (rank, distance) =
            (self.model.setting_rank[run], if rng.one_in(4) { 1 + rng.below(4) } else { 1 });
        let other = *self.model.by_setting.get(if rng.one_in(2) {
            rank + distance
        } else {
            rank.checked_sub(distance)?
        })?;
        let setting = |run: usize| self.lists[self.places[run].0][self.places[run].1].terms.setting;
        (setting(other) == setting(run)).then_some(self.places[other])
    }

    /// A place near a block in time, on its own line or on another.
    #[inline]
    fn near(&self, (own, block): &Block, rng: &mut Rng) -> Option<(StationIndex, usize)> {
        let lines = self.model.instance.lines;
        let line = if lines.len() > 1 && rng.one_in(3) { lines.nth(rng.below(lines.len())) } else { *own };
        let list = &self.lists[line];
        let place = if line == *own {
            let place = rng.near(block.start, list.len() + 1 - block.len() + 1)?;
            if place > block.start { place + block.len() } else { place }
        } else {
            let entry = &self.lists[*own][block.start];
            self.model.terms[line][entry.terms.run as usize].as_ref()?;
            let reading = self.model.clocks[line].reading_at(self.model.clocks[*own].moment_at(entry.end));
            let level = list.partition_point(|entry| entry.end < reading).max(1);
            rng.near(level, list.len() + 1).filter(|_| !rng.one_in(4)).unwrap_or(level)
        };
        (1..=list.len()).contains(&place).then_some((line, place))
    }
}

/// Puts a block before the run at a place.
#[inline]
fn shift((own, block): Block, line: StationIndex, place: usize) -> Option<Edits> {
    swap((own, block), (line, place..place))
}

#[inline]
pub(super) fn swap(one: Block, other: Block) -> Option<Edits> {
    let none = || (one.0, 0..0);
    if one.0 != other.0 {
        let replace = |(line, replaced): &Block, with: &Block| {
            Some(Edit { line: *line, replaced: replaced.clone(), stretches: [with.clone(), none(), none()] })
        };
        return Some([replace(&one, &other), replace(&other, &one)]);
    }
    let (line, earlier, later) =
        if one.1.start < other.1.start { (one.0, one.1, other.1) } else { (one.0, other.1, one.1) };
    let changes_nothing = earlier.end == later.start && (earlier.is_empty() || later.is_empty());
    (earlier.end <= later.start && !changes_nothing).then(|| {
        let (replaced, between) = (earlier.start..later.end, earlier.end..later.start);
        [Some(Edit { line, replaced, stretches: [(line, later), (line, between), (line, earlier)] }), None]
    })
}

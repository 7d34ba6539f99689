//! Moves of batches between loads. A batch in a load is called a rack here.

use crate::planner::instance::{DraftIndex, LoadIndex};
use crate::planner::search::Rng;
use crate::planner::{Evaluator, Load, OrderIndex, Size, Station, Table};

use super::Moves;

/// How many racks are looked at in search of one whose load could take another.
const LOOKS: usize = 6;

/// The most racks that each go to another load, when theirs is dissolved.
const MOST_DISSOLVED: usize = 6;

/// The most loads that are filled again together, and the most racks that are looked at to find them.
const MOST_REFILLED: usize = 5;
const REFILL_REACH: usize = 96;

/// The rankings are made again after one change to the batches for every so many of them.
const RACKS_PER_CHANGE: usize = 16;

/// The racks by temperature and then by arrival, and by temperature and then by aging time. They may be a little stale.
#[derive(Clone, Default)]
pub(super) struct Rankings {
    by_arrival: Ranking,
    by_length: Ranking,
    changes: usize,
}

#[derive(Clone, Default)]
struct Ranking {
    racks: Vec<DraftIndex>,
    ranks: Table<DraftIndex, u32>,
}

impl Rankings {
    pub fn note_change(&mut self) {
        self.changes += 1;
    }

    /// Ranks the racks again if many have changed, and returns about how many steps that took.
    pub fn refresh(&mut self, evaluator: &Evaluator) -> u64 {
        let racks = self.by_arrival.racks.len();
        if racks > 0 && self.changes * RACKS_PER_CHANGE < racks {
            return 0;
        }
        self.changes = 0;
        self.by_arrival.sort_by(evaluator, |rack| (rack.temperature, rack.ready));
        self.by_length.sort_by(evaluator, |rack| (rack.temperature, rack.length, rack.ready));
        2 * self.by_arrival.racks.len() as u64
    }
}

impl Ranking {
    fn sort_by<K: Ord>(&mut self, evaluator: &Evaluator, key: impl Fn(&Load) -> K) {
        let solution = &evaluator.solution;
        self.racks.clear();
        self.racks.extend(solution.sequence().iter().filter(|&&draft| solution.load_of(draft).is_some()));
        self.racks.sort_by_cached_key(|&rack| key(evaluator.rack(rack)));
        self.ranks.resize(solution.table_sizes().0, 0);
        self.racks.iter().zip(0..).for_each(|(&rack, rank)| self.ranks[rack] = rank);
    }

    #[inline]
    fn rank_of(&self, rack: DraftIndex) -> usize {
        self.ranks.get(rack).map_or(0, |&rank| rank as usize).min(self.racks.len().saturating_sub(1))
    }

    #[inline]
    fn near(&self, rack: DraftIndex, rng: &mut Rng) -> Option<DraftIndex> {
        Some(self.racks[rng.near(self.rank_of(rack), self.racks.len())?])
    }
}

impl Moves<'_> {
    /// Moves a rack, or all of its order in that load, to another load, which may give some back.
    pub(super) fn trade_racks(&mut self, rack: DraftIndex, from: LoadIndex, rng: &mut Rng) -> bool {
        let Some(to) = self.other_load_for(rack, rng) else { return false };
        let (Some(source_oven), Some(target_oven)) = (self.oven_of(from), self.oven_of(to)) else {
            return false;
        };
        let given = self.choose_racks(rack, from, rng);
        let given_count = self.drafts.len();

        // Racks of one order lie side by side in a load, so those that go back are neighbours.
        let evaluator = &self.evaluator;
        let members = self.evaluator.solution.members(to);
        let first = rng.below(members.len());
        let mut candidates = members[first..].iter().chain(members[..first].iter().rev());
        let mut returned = Size::ZERO;
        let mut gives_back = rng.one_in(3) || !target_oven.shared;
        while gives_back || evaluator.totals_of(to).size + given.size - returned > target_oven.capacity {
            let Some(&other) = candidates.next() else { return false };
            returned += evaluator.rack(other).size;
            self.drafts.push(other);
            gives_back = false;
        }
        if evaluator.totals_of(from).size + returned - given.size > source_oven.capacity {
            return false;
        }
        for (place, &draft) in self.drafts.iter().enumerate() {
            self.evaluator.solution.move_to_load(draft, Some(if place < given_count { to } else { from }));
        }
        true
    }

    /// Moves a rack to another load, and one from there to a third.
    pub(super) fn displace(&mut self, rack: DraftIndex, from: LoadIndex, rng: &mut Rng) -> bool {
        let Some(to) = self.other_load_for(rack, rng) else { return false };
        let Some(displaced) = rng.pick(self.evaluator.solution.members(to)) else { return false };
        let Some(third) = self.other_load_for(displaced, rng).filter(|&third| third != from) else {
            return false;
        };
        if !self.has_room(third, self.evaluator.rack(displaced)) {
            return false;
        }
        self.evaluator.solution.move_to_load(rack, Some(to));
        self.evaluator.solution.move_to_load(displaced, Some(third));
        true
    }

    /// Gives a rack, all of its order in that load, or all that come no later, a load of their own.
    pub(super) fn split_load(&mut self, rack: DraftIndex, from: LoadIndex, rng: &mut Rng) -> bool {
        let mut parted = self.choose_racks(rack, from, rng);
        if rng.one_in(3) {
            let evaluator = &self.evaluator;
            let is_no_later =
                |&&other: &&DraftIndex| evaluator.rack(other).ready <= evaluator.rack(rack).ready;
            self.drafts.clear();
            self.drafts.extend(evaluator.solution.members(from).iter().filter(is_no_later));
            parted = self.chosen_together();
        }
        let Some(place) = self.place_for(&parted, from, rng) else { return false };
        let solution = &mut self.evaluator.solution;
        let load = solution.begin_load();
        self.drafts.iter().for_each(|&draft| solution.move_to_load(draft, Some(load)));
        solution.enqueue(load, place);
        true
    }

    /// Makes one load of two, in the place of the other or in a new one.
    pub(super) fn merge_loads(&mut self, rack: DraftIndex, one: LoadIndex, rng: &mut Rng) -> bool {
        let Some(other) = self.other_load_for(rack, rng) else { return false };
        let merged = self.evaluator.totals_of(one).with(self.evaluator.totals_of(other));
        let stays = self.oven_of(other).is_some_and(|oven| merged.fits(oven)) && rng.one_in(2);
        let target = if stays {
            other
        } else {
            let Some(place) = self.place_for(&merged, other, rng) else { return false };
            let load = self.evaluator.solution.begin_load();
            self.evaluator.solution.enqueue(load, place);
            load
        };
        let solution = &mut self.evaluator.solution;
        for load in [one, other].into_iter().filter(|&load| load != target) {
            while let Some(&member) = solution.members(load).last() {
                solution.move_to_load(member, Some(target));
            }
        }
        true
    }

    /// Shares a small load out among others.
    pub(super) fn dissolve_load(&mut self, load: LoadIndex, rng: &mut Rng) -> bool {
        if self.evaluator.solution.members(load).len() > MOST_DISSOLVED {
            return false;
        }
        while let Some(&rack) = self.evaluator.solution.members(load).last() {
            let own = self.evaluator.rack(rack);
            let mut others = (0..LOOKS / 2).filter_map(|_| self.other_load_for(rack, rng));
            let Some(to) = others.find(|&other| self.has_room(other, own)) else { return false };
            self.evaluator.solution.move_to_load(rack, Some(to));
        }
        true
    }

    /// Pools the racks of a few loads of one temperature and fills those again in turn, sometimes without one of them.
    pub(super) fn refill(&mut self, rack: DraftIndex, load: LoadIndex, rng: &mut Rng) -> bool {
        if !self.choose_loads(rack, load, rng) {
            return false;
        }
        let evaluator = &self.evaluator;
        let solution = &self.evaluator.solution;
        self.loads.sort_unstable_by_key(|&load| (evaluator.oven_free_after(load), load));
        self.drafts.clear();
        self.drafts.extend(self.loads.iter().flat_map(|&load| solution.members(load)));
        if self.loads.len() > 2 && rng.one_in(2) {
            let size: Size = self.drafts.iter().map(|&draft| evaluator.rack(draft).size).sum();
            self.loads.remove(rng.below(self.loads.len()));
            let room: Size =
                self.loads.iter().filter_map(|&it| self.oven_of(it)).map(|oven| oven.capacity).sum();
            if size > room {
                return false;
            }
        }
        let rule = rng.below(6);
        let fills_up = !rng.one_in(3);
        for turn in 0..self.loads.len() {
            let is_last = turn + 1 == self.loads.len();
            self.fill(self.loads[turn], rule, fills_up || is_last);
        }
        self.evaluator.work += self.loads.len() as u64;
        self.drafts.is_empty()
    }

    /// Moves as many racks of the pool into a load as fit: those that come first, are due first, or age alike.
    fn fill(&mut self, load: LoadIndex, rule: usize, fills_up: bool) {
        let Some(oven) = self.oven_of(load) else { return };
        let evaluator = &mut self.evaluator;
        let start = evaluator.oven_free_after(load) - evaluator.totals_of(load).length;
        self.drafts.sort_unstable_by_key(|&draft| {
            let rack = evaluator.rack(draft);
            let there = rack.ready.max(start);
            let length = rack.length.as_millis();
            let rank = match rule {
                0 | 1 => (rack.ready, 0),
                2 | 3 => (there, rack.due.as_millis()),
                4 => (there, length),
                _ => (there, -length),
            };
            (rank, evaluator.solution.draft(draft).jobs.first().copied())
        });
        let room = if fills_up { oven.capacity } else { evaluator.totals_of(load).size };
        let mut taken = Load::EMPTY;
        self.drafts.retain(|&draft| {
            let joined = taken.with(evaluator.rack(draft));
            let fits = joined.size <= room && joined.fits(oven);
            if fits {
                taken = joined;
                evaluator.solution.move_to_load(draft, Some(load));
            }
            !fits
        });
    }

    /// Lists a load with another that its rack could join, or with the next few of its temperature.
    fn choose_loads(&mut self, rack: DraftIndex, load: LoadIndex, rng: &mut Rng) -> bool {
        self.loads.clear();
        self.loads.push(load);
        if rng.one_in(2) {
            let other = self.other_load_for(rack, rng);
            self.loads.extend(other);
            return other.is_some();
        }
        let evaluator = &self.evaluator;
        let ranking = &self.rankings.by_arrival;
        let wanted = 2 + rng.below(MOST_REFILLED - 1);
        let later = ranking.racks.iter().skip(ranking.rank_of(rack)).take(REFILL_REACH);
        for other in later.filter_map(|&other| evaluator.solution.load_of(other)) {
            if self.loads.len() == wanted
                || evaluator.totals_of(other).temperature != evaluator.totals_of(load).temperature
            {
                break;
            }
            if !self.loads.contains(&other) {
                self.loads.push(other);
            }
        }
        self.loads.len() > 1
    }

    /// Lists a rack, and half the time the others of its order in its load. It returns them as a load.
    #[inline]
    fn choose_racks(&mut self, rack: DraftIndex, load: LoadIndex, rng: &mut Rng) -> Load {
        self.drafts.clear();
        match self.cut_order_of(rack).filter(|_| rng.one_in(2)) {
            Some(order) => {
                let evaluator = &self.evaluator;
                let solution = &self.evaluator.solution;
                let parts =
                    evaluator.instance.jobs_of(order).iter().filter_map(|job| evaluator.draft_of(job));
                self.drafts.extend(parts.filter(|&part| solution.load_of(part) == Some(load)));
                self.drafts.dedup();
            }
            None => self.drafts.push(rack),
        }
        self.chosen_together()
    }

    #[inline]
    fn chosen_together(&self) -> Load {
        self.drafts.iter().fold(Load::EMPTY, |load, &draft| load.with(self.evaluator.rack(draft)))
    }

    /// Another load that a rack could age in, were there room: one with more of its order, or with racks like it.
    #[inline]
    pub(super) fn other_load_for(&self, rack: DraftIndex, rng: &mut Rng) -> Option<LoadIndex> {
        let evaluator = &self.evaluator;
        let solution = &self.evaluator.solution;
        let own_load = solution.load_of(rack)?;
        let own = evaluator.rack(rack);
        (0..LOOKS).find_map(|_| {
            let other = match rng.below(5) {
                0 if let Some(order) = self.cut_order_of(rack) => {
                    let parts = evaluator.instance.jobs_of(order);
                    evaluator.draft_of(parts.nth(rng.below(parts.len())))?
                }
                0..3 => self.rankings.by_arrival.near(rack, rng)?,
                _ => self.rankings.by_length.near(rack, rng)?,
            };
            let load = solution.load_of(other).filter(|&load| load != own_load)?;
            let totals = evaluator.totals_of(load);
            // The racks that it does not go with may leave in its place.
            let suits = totals.goes_with(own) || (totals.temperature == own.temperature && rng.one_in(8));
            (suits && own.ovens.contains(self.oven_of(load)?)).then_some(load)
        })
    }

    #[inline]
    fn has_room(&self, load: LoadIndex, rack: &Load) -> bool {
        self.oven_of(load).is_some_and(|oven| self.evaluator.totals_of(load).with(rack).fits(oven))
    }

    #[inline]
    fn cut_order_of(&self, rack: DraftIndex) -> Option<OrderIndex> {
        let job = &self.evaluator.instance.jobs[*self.evaluator.solution.draft(rack).jobs.first()?];
        job.is_cut.then_some(job.order)
    }
}

impl<'a> Moves<'a> {
    #[inline]
    fn oven_of(&self, load: LoadIndex) -> Option<&'a Station> {
        Some(&self.evaluator.instance.stations[self.evaluator.solution.place_of(load)?.oven])
    }
}

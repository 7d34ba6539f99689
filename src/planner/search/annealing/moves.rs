//! The edits that annealing tries. Each returns `None` if the dice chose something impossible.

use std::cmp::Reverse;

use crate::model::{Moment, StationKind};
use crate::planner::search::dice::Dice;
use crate::planner::{Instance, JobIndex, Load, Lot, Wish};

use super::chain::{Chain, LotId};

/// How far to look for a lot of the same recipe.
const PARTNER_REACH: usize = 16;

/// How many lots are looked at in search of one that costs something.
const GLANCES: usize = 12;

impl Chain<'_> {
    /// Opens a random edit.
    #[inline]
    pub fn propose(&mut self, dice: &mut Dice) -> Option<()> {
        let position = self.sore_spot(dice)?;
        match dice.below(32) {
            0..4 => self.shift_lot(position, dice),
            4..7 => self.swap_lots(position, dice),
            7..9 => self.reroute(position, dice),
            9..11 => self.split(position, dice),
            11..12 => self.dissolve(position, dice),
            12..14 => self.deal_again(position, dice),
            14..17 => self.shift_and_deal(position, dice),
            _ => self.trade(position, dice),
        }
    }

    /// Any position, but more often one at or near a lot that costs something.
    #[inline]
    fn sore_spot(&self, dice: &mut Dice) -> Option<usize> {
        let length = self.sequence.len();
        let mut position = dice.below(length);
        if self.charge_at(position).penalty > 0 || dice.one_in(4) {
            return Some(position);
        }
        for _ in 0..GLANCES {
            position = dice.below(length);
            if self.charge_at(position).penalty > 0 {
                return if dice.one_in(2) { Some(position) } else { dice.near(position, length) };
            }
        }
        Some(position)
    }

    fn shift_lot(&mut self, from: usize, dice: &mut Dice) -> Option<()> {
        let to = dice.near(from, self.sequence.len())?;
        shift(self.open(spanning(from, to)), from.saturating_sub(to), to.saturating_sub(from));
        Some(())
    }

    fn swap_lots(&mut self, one: usize, dice: &mut Dice) -> Option<()> {
        let other = dice.near(one, self.sequence.len())?;
        self.open(spanning(one, other)).swap(0, one.abs_diff(other));
        Some(())
    }

    /// Sends a lot to a given station, or lets it take the soonest again.
    fn reroute(&mut self, position: usize, dice: &mut Dice) -> Option<()> {
        let kind = dice.pick(StationKind::ALL)?;
        let (stations, old) = (self.instance.stations(kind), self.lot_at(position).wish);
        let mut wish = Wish::default();
        if old == wish || dice.one_in(4) {
            wish = old.with(kind, (stations.len() > 1).then(|| stations.start + dice.below(stations.len())));
        }
        (wish != old && !self.lot_at(position).is_pinned()).then(|| {
            self.open(position..position + 1);
            let id = self.rewrite(position);
            self.lots[id].wish = wish;
        })
    }

    /// Gives one job, or the most or least urgent few, a lot of their own.
    fn split(&mut self, from: usize, dice: &mut Dice) -> Option<()> {
        let movable = self.lot_at(from).movable().len().min(self.lot_at(from).jobs.len() - 1);
        let to = dice.near(from, self.sequence.len() + 1).unwrap_or(from);
        (movable > 0).then_some(())?;
        self.open(from.min(to)..to.max(from + 1));
        let (source, target) = (self.rewrite(from), self.insert(to));
        let (instance, [source, target]) = self.pair(source, target)?;
        match dice.below(2) {
            0 => give_any(source, target, dice)?,
            _ => {
                match to <= from {
                    true => source.movable_mut().sort_unstable_by_key(|&job| Reverse(instance.jobs[job].due)),
                    false => source.movable_mut().sort_unstable_by_key(|&job| instance.jobs[job].due),
                }
                target.jobs.extend(source.jobs.drain(source.jobs.len() - 1 - dice.below(movable)..));
            }
        }
        reweigh(instance, [source, target])
    }

    /// Moves a job to another lot, which may give some back.
    fn trade(&mut self, from: usize, dice: &mut Dice) -> Option<()> {
        let given = dice.pick(self.lot_at(from).movable())?;
        let to = self.partner(from, dice)?;
        self.open(spanning(from, to));
        let (source, target) = (self.rewrite(from), self.rewrite(to));
        let (instance, [source, target]) = self.pair(source, target)?;
        let capacity = instance.capacity_for(&target.load);
        let mut size = target.load.size + instance.jobs[given].size;
        source.jobs.retain(|&job| job != given);
        let mut gives_back = dice.one_in(2);
        while size > capacity || gives_back {
            give_any(target, source, dice)?;
            size -= instance.jobs[*source.jobs.last()?].size;
            gives_back = false;
        }
        target.jobs.push(given);
        // A large job that came back is paid for with further small ones.
        while Load::of(instance, &source.jobs).size > capacity {
            give_any(source, target, dice)?;
        }
        reweigh(instance, [source, target])
    }

    /// Pools the jobs of two lots, and fills the earlier with the most urgent.
    fn deal_again(&mut self, one: usize, dice: &mut Dice) -> Option<()> {
        let other = self.partner(one, dice).filter(|_| !self.lot_at(one).is_sealed())?;
        let (earlier, later) = (one.min(other), one.max(other));
        self.open(spanning(one, other));
        let start = self.lot_at(earlier).load.release.max(self.line_free_before(earlier));
        let lots = [self.rewrite(earlier), self.rewrite(later)];
        self.deal(lots, start, dice)
    }

    /// Shifts a lot and deals it again with a partner, since its jobs seldom suit its new place.
    fn shift_and_deal(&mut self, from: usize, dice: &mut Dice) -> Option<()> {
        let to = dice.near(from, self.sequence.len())?;
        let other = self.partner(from, dice).filter(|_| self.lot_at(from).commitment.is_none())?;
        let first = from.min(to).min(other);
        self.open(first..from.max(to).max(other) + 1);
        let (shifted, partner) = (self.rewrite(from), self.rewrite(other));
        shift(self.stretch(), from - first, to - first);
        match other < to || (other == to && from < to) {
            true => self.deal([partner, shifted], self.line_free_before(other), dice),
            false => self.deal([shifted, partner], self.line_free_before(to), dice),
        }
    }

    /// Fills the earlier lot with the most urgent jobs of both, first those that are released by `start`.
    fn deal(&mut self, [earlier, later]: [LotId; 2], start: Moment, dice: &mut Dice) -> Option<()> {
        let (instance, [earlier, later]) = self.pair(earlier, later)?;
        let capacity = if dice.one_in(2) { earlier.load.size } else { instance.capacity_for(&earlier.load) };
        later.jobs.extend(earlier.jobs.drain(earlier.fixed()..));
        let urgency = |&job: &JobIndex| (instance.jobs[job].release.max(start), instance.jobs[job].due);
        later.movable_mut().sort_unstable_by_key(urgency);
        let mut size = Load::of(instance, &earlier.jobs).size;
        let fits = |job: &mut JobIndex| {
            let fits = size + instance.jobs[*job].size <= capacity;
            size += if fits { instance.jobs[*job].size } else { 0 };
            fits
        };
        earlier.jobs.extend(later.jobs.extract_if(later.fixed().., fits));
        reweigh(instance, [earlier, later])
    }

    /// Empties a lot into its neighbours.
    fn dissolve(&mut self, position: usize, dice: &mut Dice) -> Option<()> {
        let (instance, lot) = (self.instance, self.lot_at(position));
        let (recipe, capacity) = (lot.load.recipe, instance.capacity_for(&lot.load));
        (lot.commitment.is_none() && lot.load.size < capacity).then_some(())?;
        let reach = 1 + dice.below(PARTNER_REACH);
        let around = position.saturating_sub(reach)..self.sequence.len().min(position + reach + 1);
        self.open(around.clone());
        let source = self.rewrite(position);
        self.lots[source].jobs.sort_unstable_by_key(|&job| instance.jobs[job].due);
        for other in around.filter(|&other| other != position) {
            let lot = self.lot_at(other);
            if lot.load.recipe == recipe && lot.load.size < capacity && !lot.is_sealed() {
                let target = self.rewrite(other);
                let (_, [source, target]) = self.pair(source, target)?;
                source.jobs.retain(|&job| !target.push_if_fits(instance, job));
            }
        }
        self.lots[source].jobs.is_empty().then_some(())
    }

    /// A lot near this one that could take its jobs.
    fn partner(&self, position: usize, dice: &mut Dice) -> Option<usize> {
        let (recipe, start) = (self.lot_at(position).load.recipe, dice.near(position, self.sequence.len())?);
        let suits =
            |&other: &usize| self.lot_at(other).load.recipe == recipe && !self.lot_at(other).is_sealed();
        match start > position {
            true => (start..self.sequence.len()).take(PARTNER_REACH).find(suits),
            false => (0..=start).rev().take(PARTNER_REACH).find(suits),
        }
    }
}

impl<'a> Chain<'a> {
    fn pair(&mut self, one: LotId, other: LotId) -> Option<(&'a Instance, [&mut Lot; 2])> {
        Some((self.instance, self.lots.get_disjoint_mut([one, other]).ok()?))
    }
}

fn shift(stretch: &mut [LotId], from: usize, to: usize) {
    if from < to { stretch[from..=to].rotate_left(1) } else { stretch[to..=from].rotate_right(1) }
}

fn spanning(one: usize, other: usize) -> std::ops::Range<usize> {
    one.min(other)..one.max(other) + 1
}

fn give_any(source: &mut Lot, target: &mut Lot, dice: &mut Dice) -> Option<()> {
    let place = source.fixed() + dice.below(source.movable().len());
    (place < source.jobs.len()).then(|| target.jobs.push(source.jobs.swap_remove(place)))
}

/// Sums the lots' loads up again, and says whether some route can take each.
fn reweigh(instance: &Instance, lots: [&mut Lot; 2]) -> Option<()> {
    let fit = lots.into_iter().all(|lot| {
        lot.load = Load::of(instance, &lot.jobs);
        lot.load.fits(instance)
    });
    fit.then_some(())
}

//! The edits that are tried on the ovens' queues. Each returns `None` if the random choice was something impossible.

use crate::model::Moment;
use crate::planner::search::Rng;
use crate::planner::{Load, Size, StationIndex};

use super::model::RackId;
use super::queues::{LoadId, Queues};

/// How many racks are looked at in search of one whose load could take another.
const LOOKS: usize = 6;

/// The most racks that are given a new load each, when theirs is dissolved.
const MOST_DISSOLVED: usize = 6;

/// The most loads that are moved together.
const LONGEST_BLOCK: usize = 4;

impl Queues<'_> {
    /// Opens a random edit.
    #[inline]
    pub(super) fn propose(&mut self, rng: &mut Rng) -> Option<()> {
        let rack = rng.below(self.load_of.len());
        match rng.below(32) {
            0..12 => self.trade(rack, rng),
            12..15 => self.split(rack, rng),
            15..21 => self.shift_loads(self.load_of[rack], rng),
            21..24 => self.swap_loads(self.load_of[rack], rng),
            24..27 => self.deal_again(rack, rng),
            27..29 => self.dissolve(self.load_of[rack], rng),
            29 => self.merge(rack, rng),
            _ => self.displace(rack, rng),
        }
    }

    /// Moves a rack, or all of its order in that load, to another load, which may give some back.
    fn trade(&mut self, rack: RackId, rng: &mut Rng) -> Option<()> {
        let (from, to) = (self.load_of[rack], self.partner(rack, rng)?);
        let (source, target) = (self.copy_of(from), self.copy_of(to));
        let own = self.store[target].racks.len();
        self.hand_over(rack, source, target, rng);
        let gives_back = rng.one_in(3);
        self.make_room(target, own, self.store[to].oven, source, gives_back, rng)?;
        self.add_up(source).and(self.add_up(target))?;
        self.replace(from, source).and(self.replace(to, target))
    }

    /// Moves a rack to another load, and what that has no room for to a third.
    fn displace(&mut self, rack: RackId, rng: &mut Rng) -> Option<()> {
        let (from, to) = (self.load_of[rack], self.partner(rack, rng)?);
        let displaced = rng.pick(&self.store[to].racks)?;
        let third = self.partner(displaced, rng).filter(|&third| third != from)?;
        let [source, target, last] = [from, to, third].map(|load| self.copy_of(load));
        self.move_rack(rack, source, target);
        self.move_rack(displaced, target, last);
        self.add_up(last).and_then(|()| self.add_up(target)).and_then(|()| self.add_up(source))?;
        self.replace(from, source).and(self.replace(to, target)).and(self.replace(third, last))
    }

    /// Gives a rack, or all of its order in that load, a load of its own.
    fn split(&mut self, rack: RackId, rng: &mut Rng) -> Option<()> {
        let from = self.load_of[rack];
        let (source, target) = (self.copy_of(from), self.begin_load());
        self.hand_over(rack, source, target, rng);
        self.add_up(source).and(self.add_up(target))?;
        let place = self.place_for(target, from, rng)?;
        self.replace(from, source).and(self.put_in(target, place))
    }

    /// Makes one load of two, in the place of either or in a new one.
    fn merge(&mut self, rack: RackId, rng: &mut Rng) -> Option<()> {
        let (one, other) = (self.load_of[rack], self.partner(rack, rng)?);
        let load = self.store[one].load.with(&self.store[other].load)?;
        let merged = self.copy_of(other);
        let [one_racks, merged_racks] = self.store.get_disjoint_mut([one, merged]).ok()?;
        merged_racks.racks.extend_from_slice(&one_racks.racks);
        (merged_racks.load, merged_racks.flow_rate) = (load, merged_racks.flow_rate + one_racks.flow_rate);
        let place = if rng.one_in(2) { self.place_of(other) } else { self.place_for(merged, other, rng)? };
        self.end_load(one);
        self.end_load(other);
        self.put_in(merged, place)
    }

    /// Pools the racks of two loads, and fills one with those that come first, are due first, or age alike.
    fn deal_again(&mut self, rack: RackId, rng: &mut Rng) -> Option<()> {
        let mut loads = [self.load_of[rack], self.partner(rack, rng)?];
        loads.sort_by_key(|&load| self.store[load].timing.free);
        let (model, [earlier, later]) = (self.model, loads);
        let oven = &model.instance.stations[self.store[earlier].oven];
        let room = if rng.one_in(2) { oven.capacity } else { self.store[earlier].load.size };
        let (first, second) = (self.begin_load(), self.copy_of(later));
        let [earlier_load, first_load, second_load] =
            self.store.get_disjoint_mut([earlier, first, second]).ok()?;
        second_load.racks.extend_from_slice(&earlier_load.racks);
        let (start, order) = (earlier_load.timing.free - earlier_load.load.length, rng.below(4));
        second_load.racks.sort_unstable_by_key(|&rack| {
            let load = &model.racks[rack].load;
            let length = load.length.as_millis();
            match order {
                0 => (load.ready, load.due.as_millis()),
                1 => (load.ready.max(start), load.due.as_millis()),
                2 => (load.ready.max(start), length),
                _ => (load.ready.max(start), -length),
            }
        });
        let mut taken = None;
        first_load.racks.extend(second_load.racks.extract_if(.., |&mut rack| {
            let own = &model.racks[rack].load;
            let joined = taken.map_or(Some(*own), |load: Load| load.with(own));
            joined
                .filter(|load| load.size <= room && load.fits(oven))
                .map(|load| taken = Some(load))
                .is_some()
        }));
        self.add_up(first).and(self.add_up(second))?;
        self.replace(earlier, first).and(self.replace(later, second))
    }

    /// Shares a small load out among others.
    fn dissolve(&mut self, load: LoadId, rng: &mut Rng) -> Option<()> {
        let (model, count) = (self.model, self.store[load].racks.len());
        (count <= MOST_DISSOLVED).then_some(())?;
        let mut targets = [None; MOST_DISSOLVED];
        for index in 0..count {
            let rack = self.store[load].racks[index];
            let (to, joined) = (0..LOOKS / 2).find_map(|_| {
                let to = self.partner(rack, rng)?;
                let copy =
                    targets.iter().flatten().find(|&&(old, _)| old == to).map_or(to, |&(_, copy)| copy);
                let joined = self.store[copy].load.with(&model.racks[rack].load)?;
                joined.fits(&model.instance.stations[self.store[to].oven]).then_some((to, joined))
            })?;
            let entry = targets.iter_mut().find(|entry| entry.is_none_or(|(old, _)| old == to))?;
            let (_, copy) = *entry.get_or_insert_with(|| (to, self.copy_of(to)));
            let target = &mut self.store[copy];
            target.racks.push(rack);
            (target.load, target.flow_rate) = (joined, target.flow_rate + model.racks[rack].flow_rate);
        }
        self.end_load(load);
        targets.into_iter().flatten().try_for_each(|(old, copy)| self.replace(old, copy))
    }

    /// Moves a load, and sometimes the next few with it.
    fn shift_loads(&mut self, load: LoadId, rng: &mut Rng) -> Option<()> {
        let ((oven, first), to) = (self.place_of(load), self.place_for(load, load, rng)?);
        let length = if rng.one_in(4) { 2 + rng.below(LONGEST_BLOCK - 1) } else { 1 };
        let block = first..self.queues[oven].len().min(first + length);
        (to.0 != oven || !(block.start..=block.end).contains(&to.1)).then_some(())?;
        block.into_iter().try_for_each(|place| {
            let load = self.queues[oven][place];
            self.take_out(load);
            self.put_in(load, to)
        })
    }

    fn swap_loads(&mut self, one: LoadId, rng: &mut Rng) -> Option<()> {
        let (oven, place) = self.place_for(one, one, rng)?;
        let other = self.queues[oven].get(place).copied().filter(|&other| other != one)?;
        self.take_out(one);
        self.take_out(other);
        self.put_in(one, (oven, place)).and(self.put_in(other, self.place_of(one)))
    }

    /// Another load that this rack could age in, were there room.
    #[inline]
    fn partner(&self, rack: RackId, rng: &mut Rng) -> Option<LoadId> {
        let (model, own) = (self.model, &self.model.racks[rack].load);
        (0..LOOKS).find_map(|_| {
            let ranking = &model.rankings[usize::from(rng.one_in(2))];
            let load = self.load_of[ranking.racks[rng.near(ranking.ranks[rack], ranking.racks.len())?]];
            let (other, oven) = (&self.store[load].load, &model.instance.stations[self.store[load].oven]);
            let goes_with = other.temperature == own.temperature
                && own.length.max(other.length) <= own.longest.min(other.longest);
            (load != self.load_of[rack]
                && own.ovens.contains(oven)
                && (goes_with || rng.one_in(8) && other.temperature == own.temperature))
                .then_some(load)
        })
    }

    /// A place for a load, in an oven that can take it: near the load that it comes `from`, its arrival or its due time.
    #[inline]
    fn place_for(&self, id: LoadId, from: LoadId, rng: &mut Rng) -> Option<(StationIndex, usize)> {
        let (instance, load) = (self.model.instance, &self.store[id].load);
        let mut ovens = (0..LOOKS).map(|_| instance.ovens.nth(rng.below(instance.ovens.len())));
        let oven = ovens.find(|&oven| load.fits(&instance.stations[oven]))?;
        let is_late = self.store[from].timing.free > load.due;
        let end = match rng.below(4) {
            // Where a late order costs no more for being later, it only stands in the way of others.
            _ if is_late && rng.one_in(16) => Moment::NEVER,
            0 => load.ready + load.length,
            1 => load.due.max(load.ready + load.length),
            _ => self.store[from].timing.free,
        };
        let queue = &self.queues[oven];
        let level = queue.partition_point(|&other| self.store[other].timing.free < end);
        let is_there = (oven, level) == self.place_of(from) && id == from;
        let place = if is_there || !rng.one_in(3) { rng.near(level, queue.len() + 1)? } else { level };
        Some((oven, place))
    }

    /// Moves a rack between two new loads, and half the time the others of its order with it.
    #[inline]
    fn hand_over(&mut self, rack: RackId, source: LoadId, target: LoadId, rng: &mut Rng) {
        let racks = &self.model.racks;
        let order = racks[rack].spread.first().filter(|_| rng.one_in(2));
        if let Ok([source, target]) = self.store.get_disjoint_mut([source, target]) {
            let goes = |other: &mut RackId| {
                *other == rack || (order.is_some() && racks[*other].spread.first() == order)
            };
            target.racks.extend(source.racks.extract_if(.., goes));
        }
    }

    fn move_rack(&mut self, rack: RackId, source: LoadId, target: LoadId) {
        self.store[source].racks.retain(|&other| other != rack);
        self.store[target].racks.push(rack);
    }

    /// Moves some of the first racks of a load, its `own`, to another until the rest fit an oven.
    #[inline]
    fn make_room(
        &mut self,
        load: LoadId,
        mut own: usize,
        oven: StationIndex,
        other: LoadId,
        mut at_least_one: bool,
        rng: &mut Rng,
    ) -> Option<()> {
        let (racks, oven) = (&self.model.racks, &self.model.instance.stations[oven]);
        let [load, other] = self.store.get_disjoint_mut([load, other]).ok()?;
        let mut size: Size = load.racks.iter().map(|&rack| racks[rack].load.size).sum();
        // Racks of one order lie side by side, so those that go are neighbours.
        let mut place = rng.below(own);
        while size > oven.capacity
            || (!oven.shared && load.racks.len() > 1)
            || std::mem::take(&mut at_least_one)
        {
            own = own.checked_sub(1)?;
            place = place.min(own);
            let rack = load.racks.remove(place);
            other.racks.push(rack);
            (size, at_least_one) = (size - racks[rack].load.size, false);
        }
        Some(())
    }
}

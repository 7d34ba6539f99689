//! Runs each oven's queue of loads, from each place that has changed until the oven is as it was.

use std::ops::Range;

use crate::model::{Moment, Span};
use crate::planner::instance::LoadIndex;
use crate::planner::objective::Charge;
use crate::planner::solution::Place;
use crate::planner::{Load, Setting};

use super::{Evaluator, GiveUp};

/// So many batches are added up in about the time that one load takes to time.
const BATCHES_PER_STEP: usize = 8;

/// When a load runs, where it leaves its oven, and what it costs but for the orders that are cut.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LoadTiming {
    /// There is none if its oven has no time for it, or may not take it.
    start: Option<Moment>,
    free: Moment,
    temperature: Setting,
    charge: Charge,
}

impl LoadTiming {
    #[inline(always)]
    pub fn leaves_oven(&self) -> (Moment, Setting) {
        (self.free, self.temperature)
    }

    #[inline(always)]
    fn end(&self) -> Option<Moment> {
        self.start.and(Some(self.free))
    }
}

impl Evaluator<'_> {
    #[inline]
    pub fn aging_of(&self, load: LoadIndex) -> Option<Range<Moment>> {
        let timing = &self.loads[load];
        Some(timing.start?..timing.free)
    }

    /// When a load's oven is free after it. If it has no time, that is when the oven was free before it.
    #[inline]
    pub fn oven_free_after(&self, load: LoadIndex) -> Moment {
        self.loads[load].free
    }

    /// Whether a load has no time, lacks a batch, or misses the `max_wait` of one that could be extruded later.
    #[inline]
    pub fn is_troubled(&self, load: LoadIndex) -> bool {
        let totals = self.totals_of(load);
        let is_whole = totals.batches as usize == self.solution.members(load).len();
        let is_in_time = self.loads[load].start.is_some_and(|start| start <= totals.start_by);
        self.solution.place_of(load).is_some() && !(is_whole && is_in_time)
    }

    #[inline]
    pub(super) fn time_loads(&mut self, give_up: &impl GiveUp) -> bool {
        if self.pending.totals.as_slice().is_empty() && self.pending.times.as_slice().is_empty() {
            return true;
        }
        self.add_up_loads();
        let mut places = std::mem::take(&mut self.pending.places);
        self.list_places(&mut places);
        let mut next = 0;
        let mut is_timed = true;
        while is_timed && let Some(&first) = places.get(next) {
            let last = self.time_queue(first, places.last().copied(), give_up);
            is_timed = last.is_some();
            let is_done = |place: &&Place| place.oven == first.oven && Some(place.turn) <= last;
            next += places[next..].iter().take_while(is_done).count();
        }
        self.pending.places = places;
        is_timed
    }

    #[inline]
    fn add_up_loads(&mut self) {
        for &load in self.pending.totals.as_slice() {
            let members = self.solution.members(load);
            let totals = members.iter().fold(Load::EMPTY, |totals, &draft| totals.with(&self.racks[draft]));
            self.load_totals.set(load, totals);
            self.pending.times.insert(load);
            self.work += (members.len() / BATCHES_PER_STEP) as u64;
        }
    }

    /// Lists where timing must resume, oven by oven. A load that has left its queue no longer costs anything.
    #[inline]
    fn list_places(&mut self, places: &mut Vec<Place>) {
        places.clear();
        for &load in self.pending.times.as_slice() {
            match self.solution.place_of(load) {
                Some(place) => places.push(place),
                None => {
                    self.charge -= self.loads[load].charge;
                    self.loads.set(load, LoadTiming::default());
                }
            }
        }
        // An edit gains in the oven that it first takes from. With that known, a loss in another shows sooner.
        let first = places.first().map(|place| place.oven);
        places.sort_unstable_by_key(|&place| (Some(place.oven) != first, place));
    }

    /// Times an oven's loads from a place on, and returns the turn of the last. There is none if it gives up.
    #[inline]
    fn time_queue(
        &mut self,
        first: Place,
        last_change: Option<Place>,
        give_up: &impl GiveUp,
    ) -> Option<usize> {
        let Place { oven, mut turn } = first;
        let mut before = self.oven_before(oven, turn);
        loop {
            let load = self.solution.queue(oven)[turn];
            let (old_free, old_temperature) = self.loads[load].leaves_oven();
            self.time_load(load, Place { oven, turn }, before);
            before = self.loads[load].leaves_oven();

            let (free, temperature) = before;
            let has_same_temperature = temperature == old_temperature;
            let is_past_changes = last_change.is_some_and(|last| last.oven == oven && last.turn <= turn);
            let nothing_comes_sooner = is_past_changes && has_same_temperature && free >= old_free;
            let least_change = self.change() - self.pending.at_stake;
            if give_up(&least_change, nothing_comes_sooner.then_some(Span::ZERO)) {
                return None;
            }
            if (free == old_free && has_same_temperature) || turn + 1 == self.solution.queue(oven).len() {
                return Some(turn);
            }
            turn += 1;
        }
    }

    #[inline(always)]
    fn time_load(&mut self, load: LoadIndex, place: Place, (free, temperature): (Moment, Setting)) {
        let instance = self.instance;
        let oven = &instance.stations[place.oven];
        let totals = &self.load_totals[load];
        let may_run = totals.batches > 0 && totals.fits(oven);
        let run = if may_run { totals.run_in(oven, free, temperature) } else { None };
        let mut timing = match run {
            Some((aging, expenses)) => LoadTiming {
                start: Some(aging.start),
                free: aging.end,
                temperature: if oven.changeovers.is_empty() { temperature } else { totals.temperature },
                charge: instance.charge_for_load(totals, aging.start, expenses),
            },
            None => {
                let delivered = self.solution.members(load).iter().filter(|&&it| self.racks[it].batches > 0);
                let faults = delivered.map(|&draft| self.solution.draft(draft).faults()).sum();
                LoadTiming { start: None, free, temperature, charge: Charge { faults, ..Charge::default() } }
            }
        };

        let old_end = self.loads[load].end();
        let ends = [timing.end(), old_end];
        let may_charge =
            |due| ends.iter().any(|end| end.is_none_or(|end| instance.prices.may_charge(due, end)));
        let moves_parts = totals.has_parts && timing.end() != old_end;
        if (totals.has_whole_orders || moves_parts) && may_charge(totals.due) {
            for place in 0..self.solution.members(load).len() {
                let member = self.solution.members(load)[place];
                let rack = &self.racks[member];
                if !may_charge(rack.due) {
                    continue;
                }
                if let Some(end) = timing.end().filter(|_| rack.has_whole_orders) {
                    let jobs = &self.solution.draft(member).jobs;
                    timing.charge += instance.charge_for_whole_orders(jobs, rack.due, end);
                }
                if moves_parts && rack.has_parts {
                    self.note_orders_of(member);
                }
            }
            self.work += (self.solution.members(load).len() / BATCHES_PER_STEP) as u64;
        }
        self.charge += timing.charge - self.loads[load].charge;
        self.loads.set(load, timing);
        self.work += 1;
        if self.is_troubled(load) {
            self.troubled_loads.push(load);
        }
    }
}

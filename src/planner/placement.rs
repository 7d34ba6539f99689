//! The plant rules as timing: where and when one more lot can run, after those placed before it.

use std::cmp::Reverse;
use std::ops::Range;

use crate::model::{Moment, Span, Times};

use super::{Commitment, Instance, Load, Lot, Stage, Wish};

/// Each try at keeping a `max_wait` passes a break in some station's hours. This many span months.
const WAIT_TRIES: usize = 256;

/// The stations and times of a placed lot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub line: usize,
    pub truck: usize,
    pub oven: usize,
    pub times: Times,
}

/// Where every station stands after some lots.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Frontier(Vec<Standing>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Standing {
    free: Moment,
    /// Committed lots that must use this line before any other may.
    owed: u32,
}

impl Frontier {
    pub fn new(stations: usize, free: Moment) -> Self {
        Self(vec![Standing { free, owed: 0 }; stations])
    }

    #[inline]
    pub fn free(&self, station: usize) -> Moment {
        self.0[station].free
    }

    #[inline]
    pub fn occupy(&mut self, station: usize, until: Moment) {
        self.0[station].free = self.free(station).max(until);
    }

    /// Puts one more committed lot at the head of a line's queue, and returns its turn.
    pub fn owe(&mut self, line: usize) -> u32 {
        self.0[line].owed += 1;
        self.0[line].owed
    }

    /// The earliest slot for a lot, if there is one.
    #[inline]
    pub fn slot_for(&self, instance: &Instance, lot: &Lot) -> Option<Slot> {
        self.slot_for_load(instance, &lot.load, lot.wish, lot.commitment.as_ref())
    }

    /// The earliest slot for a lot that had this load.
    #[inline]
    pub fn slot_for_load(
        &self,
        instance: &Instance,
        load: &Load,
        wish: Wish,
        commitment: Option<&Commitment>,
    ) -> Option<Slot> {
        let placer = Placer { instance, frontier: self, load, wish };
        let Some(&Commitment { line, turn, stage, .. }) = commitment else {
            return placer.start_on(choice(wish.line, &instance.lines), 0);
        };
        match stage {
            Stage::Firm => placer.start_on(line..line + 1, turn),
            Stage::OnLine { .. } if self.0[line].owed != turn => None,
            Stage::OnLine { setup_start, extrusion_end } => {
                let times = Times { setup_start, extrusion_end, ..Times::default() };
                placer.age(placer.carry(Slot { line, times, ..Slot::default() }, None)?)
            }
            Stage::Carried(slot) => placer.age(slot),
        }
    }

    /// Takes the lot's stations for the times of its slot.
    #[inline]
    pub fn claim(&mut self, instance: &Instance, lot: &Lot, slot: &Slot) {
        self.occupy(slot.oven, slot.times.aging_end);
        match lot.commitment.map(|commitment| commitment.stage) {
            Some(Stage::Carried(_)) => return,
            Some(_) => self.0[slot.line].owed -= 1,
            None => {}
        }
        self.occupy(slot.line, slot.times.departure);
        self.occupy(slot.truck, slot.times.departure + instance.machines[slot.truck].time);
    }

    /// Passes over a lot that has no slot. If it has started, it blocks its line for good.
    pub fn pass_over(&mut self, lot: &Lot) {
        let Some(Commitment { line, stage, .. }) = lot.commitment else { return };
        match stage {
            Stage::Carried(_) => return,
            Stage::OnLine { .. } => self.occupy(line, Moment::NEVER),
            Stage::Firm => {}
        }
        self.0[line].owed = self.0[line].owed.saturating_sub(1);
    }
}

/// By hand, because the derived `clone_from` would allocate.
impl Clone for Frontier {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.0.clone_from(&source.0);
    }
}

/// Takes a load through the three stages, choosing at each the station that finishes it soonest.
struct Placer<'a> {
    instance: &'a Instance,
    frontier: &'a Frontier,
    load: &'a Load,
    wish: Wish,
}

impl Placer<'_> {
    /// Places a load that has not started, later than it could if it would otherwise wait too long.
    #[inline]
    fn start_on(&self, lines: Range<usize>, turn: u32) -> Option<Slot> {
        let max_wait = self.instance.plant.recipes[self.load.recipe].max_wait;
        let mut end_from = Moment::EARLIEST;
        for _ in 0..WAIT_TRIES {
            let slot = self.age(self.carry(self.extrude(lines.clone(), turn, end_from)?, max_wait)?)?;
            match max_wait {
                Some(wait) if slot.times.aging_start - slot.times.extrusion_end > wait => {
                    end_from = slot.times.aging_start - wait;
                }
                _ => return Some(slot),
            }
        }
        None
    }

    #[inline]
    fn extrude(&self, lines: Range<usize>, turn: u32, end_from: Moment) -> Option<Slot> {
        let work = |line: usize| self.instance.machines[line].time + self.load.extrusion;
        let open = lines.filter(|&line| self.load.allows(line) && self.frontier.0[line].owed == turn);
        let (line, extrusion_end) = self.soonest(open, |line| {
            self.begin(line, self.load.release.max(end_from - work(line)), work(line)) + work(line)
        })?;
        let times = Times { setup_start: extrusion_end - work(line), extrusion_end, ..Times::default() };
        Some(Slot { line, times, ..Slot::default() })
    }

    #[inline]
    fn carry(&self, slot: Slot, max_wait: Option<Span>) -> Option<Slot> {
        let machines = &self.instance.machines;
        let trucks = choice(self.wish.truck, &self.instance.trucks);
        let in_time = trucks.filter(|&truck| max_wait.is_none_or(|wait| machines[truck].one_way <= wait));
        let ready = slot.times.extrusion_end.max(self.instance.start);
        let (truck, arrival) = self.soonest(in_time, |truck| {
            self.begin(truck, ready, machines[truck].time) + machines[truck].one_way
        })?;
        let times = Times { departure: arrival - machines[truck].one_way, arrival, ..slot.times };
        Some(Slot { truck, times, ..slot })
    }

    #[inline]
    fn age(&self, slot: Slot) -> Option<Slot> {
        let aging = self.instance.aging_time(self.load.recipe);
        let ovens = choice(self.wish.oven, &self.instance.ovens);
        let (oven, aging_end) =
            self.soonest(ovens, |oven| self.begin(oven, slot.times.arrival, aging) + aging)?;
        Some(Slot { oven, times: Times { aging_start: aging_end - aging, aging_end, ..slot.times }, ..slot })
    }

    #[inline]
    fn begin(&self, station: usize, ready: Moment, work: Span) -> Moment {
        self.instance.machines[station].hours.earliest(ready.max(self.frontier.free(station)), work)
    }

    /// Of equals, it takes the one that has idled least, and leaves the others for lots that are ready sooner.
    #[inline]
    fn soonest(
        &self,
        stations: impl Iterator<Item = usize>,
        finish: impl Fn(usize) -> Moment,
    ) -> Option<(usize, Moment)> {
        stations
            .filter(|&station| self.load.size <= self.instance.machines[station].capacity)
            .map(|station| (station, finish(station)))
            .min_by_key(|&(station, finish)| (finish, Reverse(self.frontier.free(station))))
            .filter(|&(_, finish)| finish <= Moment::LATEST)
    }
}

#[inline]
fn choice(wish: Option<usize>, all: &Range<usize>) -> Range<usize> {
    wish.map_or(all.clone(), |station| station..station + 1)
}

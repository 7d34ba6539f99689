//! The plant rules as timing: where and when one more draft can run, after those placed before it.

use std::ops::Range;

use crate::model::{Moment, Span, Times};

use crate::planner::instance::{Indices, Station};
use crate::planner::{Commitment, Draft, Instance, RouteChoice, Stage, StationIndex, Table, Totals};

/// Each try at keeping a `max_wait` passes a break in some station's hours. This many span months.
const WAIT_TRIES: usize = 256;

/// The stations and times of a placed draft.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub line: StationIndex,
    pub truck: StationIndex,
    pub oven: StationIndex,
    pub times: Times,
}

/// Where every station stands after some drafts.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Frontier(Table<StationIndex, Standing>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Standing {
    free: Moment,
    /// Committed drafts that must use this line before any other may.
    owed: u32,
}

impl Frontier {
    pub fn new(stations: usize, free: Moment) -> Self {
        Self(vec![Standing { free, owed: 0 }; stations].into())
    }

    #[inline]
    pub fn free(&self, station: StationIndex) -> Moment {
        self.0[station].free
    }

    #[inline]
    pub fn occupy(&mut self, station: StationIndex, until: Moment) {
        self.0[station].free = self.free(station).max(until);
    }

    /// The most by which any station is free sooner than in `other`.
    #[inline]
    pub fn lead_over(&self, other: &Self) -> Span {
        self.0.iter().zip(&other.0).map(|(own, other)| other.free - own.free).fold(Span::ZERO, Span::max)
    }

    /// Puts one more committed draft at the head of a line's queue, and returns its turn.
    pub fn owe(&mut self, line: StationIndex) -> u32 {
        self.0[line].owed += 1;
        self.0[line].owed
    }

    /// Makes the lines owe just the committed drafts of this sequence, and gives each its turn.
    pub fn owe_in_turn(&mut self, drafts: &mut [Draft]) {
        self.0.iter_mut().for_each(|standing| standing.owed = 0);
        for commitment in drafts.iter_mut().rev().filter_map(|draft| draft.commitment.as_mut()) {
            if !matches!(commitment.stage, Stage::Carried(_)) {
                commitment.turn = self.owe(commitment.line);
            }
        }
    }

    /// The earliest slot for a draft, if there is one.
    #[inline]
    pub fn slot_for(&self, instance: &Instance, draft: &Draft) -> Option<Slot> {
        self.slot_for_totals(instance, &draft.totals, draft.choice, draft.commitment.as_ref())
    }

    /// The earliest slot for a draft that had these totals.
    #[inline]
    pub fn slot_for_totals(
        &self,
        instance: &Instance,
        totals: &Totals,
        choice: RouteChoice,
        commitment: Option<&Commitment>,
    ) -> Option<Slot> {
        let placer = Placer { instance, frontier: self, totals, choice };
        match commitment {
            None => placer.start_on(instance.lines.narrowed_to(choice.line), 0),
            Some(commitment) => placer.keep(commitment),
        }
    }

    /// Takes the draft's stations for the times of its slot.
    #[inline]
    pub fn claim(&mut self, instance: &Instance, draft: &Draft, slot: &Slot) {
        self.occupy(slot.oven, slot.times.aging_end);
        match draft.commitment.map(|commitment| commitment.stage) {
            Some(Stage::Carried(_)) => return,
            Some(_) => self.0[slot.line].owed -= 1,
            None => {}
        }
        self.occupy(slot.line, slot.times.departure);
        self.occupy(slot.truck, instance.stations[slot.truck].return_after(slot.times.departure));
    }

    /// Passes over a draft that has no slot. If it has started, it blocks its line for good.
    pub fn pass_over(&mut self, draft: &Draft) {
        let Some(Commitment { line, stage, .. }) = draft.commitment else { return };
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

/// Takes a draft through the three stages, choosing at each the station that finishes it soonest.
struct Placer<'a> {
    instance: &'a Instance,
    frontier: &'a Frontier,
    totals: &'a Totals,
    choice: RouteChoice,
}

// The search spends most of its time here, hence the forced inlining.
impl Placer<'_> {
    #[inline(never)]
    fn keep(&self, &Commitment { line, turn, stage, age_by, .. }: &Commitment) -> Option<Slot> {
        let slot = match stage {
            Stage::Firm => self.start_on(self.instance.lines.narrowed_to(Some(line)), turn),
            Stage::OnLine { .. } if self.frontier.0[line].owed != turn => None,
            Stage::OnLine { setup_start, extrusion_end } => {
                let times = Times { setup_start, extrusion_end, ..Times::default() };
                self.age(self.carry(Slot { line, times, ..Slot::default() }, None)?)
            }
            Stage::Carried(slot) => self.age(slot),
        };
        slot.filter(|slot| age_by.is_none_or(|latest| slot.times.aging_start <= latest))
    }

    /// Places a draft that has not started, later than it could if it would otherwise wait too long.
    #[inline(always)]
    fn start_on(&self, lines: Indices<StationIndex>, turn: u32) -> Option<Slot> {
        let max_wait = self.instance.recipe(self.totals.recipe).max_wait;
        let mut end_from = Moment::EARLIEST;
        for _ in 0..WAIT_TRIES {
            let slot = self.age(self.carry(self.extrude(lines, turn, end_from)?, max_wait)?)?;
            match max_wait {
                Some(wait) if slot.times.aging_start - slot.times.extrusion_end > wait => {
                    end_from = slot.times.aging_start - wait;
                }
                _ => return Some(slot),
            }
        }
        None
    }

    #[inline(always)]
    fn extrude(&self, lines: Indices<StationIndex>, turn: u32, end_from: Moment) -> Option<Slot> {
        let mut soonest = Soonest::none();
        for (line, station, standing) in self.stations(lines) {
            if self.fits(station) && self.totals.allows(line) && standing.owed == turn {
                let work = station.time + self.totals.extrusion;
                let ready = self.totals.release.max(standing.free);
                soonest.consider(line, standing, station.extrusion(ready, work, end_from));
            }
        }
        let Soonest { station: line, start: setup_start, end: extrusion_end, .. } = soonest.found()?;
        Some(Slot {
            line,
            times: Times { setup_start, extrusion_end, ..Times::default() },
            ..Slot::default()
        })
    }

    #[inline(always)]
    fn carry(&self, slot: Slot, max_wait: Option<Span>) -> Option<Slot> {
        let (mut soonest, ready) = (Soonest::none(), slot.times.extrusion_end.max(self.instance.start));
        for (truck, station, standing) in self.stations(self.instance.trucks.narrowed_to(self.choice.truck)) {
            if self.fits(station) && max_wait.is_none_or(|wait| station.one_way <= wait) {
                soonest.consider(truck, standing, station.trip(ready.max(standing.free)));
            }
        }
        let Soonest { station: truck, start: departure, end: arrival, .. } = soonest.found()?;
        Some(Slot { truck, times: Times { departure, arrival, ..slot.times }, ..slot })
    }

    #[inline(always)]
    fn age(&self, slot: Slot) -> Option<Slot> {
        let (mut soonest, aging) = (Soonest::none(), self.instance.aging_time(self.totals.recipe));
        for (oven, station, standing) in self.stations(self.instance.ovens.narrowed_to(self.choice.oven)) {
            if self.fits(station) {
                soonest.consider(oven, standing, station.aging(slot.times.arrival.max(standing.free), aging));
            }
        }
        let Soonest { station: oven, start: aging_start, end: aging_end, .. } = soonest.found()?;
        Some(Slot { oven, times: Times { aging_start, aging_end, ..slot.times }, ..slot })
    }

    #[inline(always)]
    fn stations(
        &self,
        stations: Indices<StationIndex>,
    ) -> impl Iterator<Item = (StationIndex, &Station, &Standing)> {
        let both = stations.of(&self.instance.stations).iter().zip(stations.of(&self.frontier.0));
        stations.iter().zip(both).map(|(index, (station, standing))| (index, station, standing))
    }

    #[inline(always)]
    fn fits(&self, station: &Station) -> bool {
        self.totals.size <= station.capacity
    }
}

/// The station that is done soonest, of those considered.
struct Soonest {
    station: StationIndex,
    free: Moment,
    start: Moment,
    end: Moment,
}

impl Soonest {
    fn none() -> Self {
        Self {
            station: StationIndex::default(),
            free: Moment::NEVER,
            start: Moment::NEVER,
            end: Moment::NEVER,
        }
    }

    /// Of equals, it takes the one that has idled least, and leaves the others for drafts that are ready sooner.
    #[inline(always)]
    fn consider(
        &mut self,
        station: StationIndex,
        &Standing { free, .. }: &Standing,
        Range { start, end }: Range<Moment>,
    ) {
        if end < self.end || (end == self.end && free > self.free) {
            *self = Self { station, free, start, end };
        }
    }

    #[inline(always)]
    fn found(self) -> Option<Self> {
        (self.end <= Moment::LATEST).then_some(self)
    }
}

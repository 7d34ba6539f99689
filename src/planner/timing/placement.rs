//! Where and when one more batch can run, after those placed before it.

use std::ops::Range;

use crate::model::{Moment, Times};
use crate::planner::instance::{Aging, Indices, Station};
use crate::planner::{
    Commitment, Draft, Frontier, Instance, JobIndex, RouteChoice, Stage, StationIndex, Totals,
};

use super::frontier::Standing;

/// Each try at keeping a `max_wait` passes a break in some station's hours. This many span months.
const WAIT_TRIES: usize = 256;

/// The stations and times of a placed draft.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot {
    pub line: StationIndex,
    /// None on a plant without trucks, and for a batch that is not aged.
    pub truck: Option<StationIndex>,
    pub oven: Option<StationIndex>,
    pub times: Times,
}

/// How long a batch is held back, for the sake of others on its trip or in its load.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Delays {
    pub extrusion_end: Moment,
    pub departure: Moment,
}

/// Takes a batch through the three stages, choosing at each the station that finishes it soonest.
pub(super) struct Placer<'a> {
    instance: &'a Instance,
    frontier: &'a Frontier,
    jobs: &'a [JobIndex],
    totals: &'a Totals,
    aging: &'a Aging,
    commitment: Option<&'a Commitment>,
    pub choice: RouteChoice,
    pub delays: Delays,
}

impl Frontier {
    /// The earliest slot for a draft that is aged alone, if there is one.
    #[inline(always)]
    pub fn slot_for(&self, instance: &Instance, draft: &Draft) -> Option<Slot> {
        Placer::new(instance, self, draft).place()
    }

    /// The same, with these stations in place of those that the draft names.
    pub fn slot_by(&self, instance: &Instance, draft: &Draft, choice: RouteChoice) -> Option<Slot> {
        Placer { choice, ..Placer::new(instance, self, draft) }.place()
    }

    /// The earliest slot for a job in a batch of its own.
    pub fn slot_alone(&self, instance: &Instance, job: JobIndex) -> Option<Slot> {
        let (jobs, totals) = (&[job], &Totals::of(instance, &[job]));
        let (aging, choice, delays) =
            (&instance.recipes[totals.recipe], Default::default(), Default::default());
        Placer { instance, frontier: self, jobs, totals, aging, commitment: None, choice, delays }.place()
    }
}

impl Slot {
    /// When the batch may go into an oven.
    #[inline(always)]
    pub fn ready_for_oven(&self, aging: &Aging) -> Moment {
        self.times.arrival.max(self.times.extrusion_end + aging.min_wait)
    }
}

// The search spends most of its time here, hence the forced inlining.
impl<'a> Placer<'a> {
    #[inline(always)]
    pub fn new(instance: &'a Instance, frontier: &'a Frontier, draft: &'a Draft) -> Self {
        let Draft { jobs, totals, choice, commitment, .. } = draft;
        let (aging, commitment) = (&instance.recipes[totals.recipe], commitment.as_ref());
        Self {
            instance,
            frontier,
            jobs,
            totals,
            aging,
            commitment,
            choice: *choice,
            delays: Delays::default(),
        }
    }

    #[inline(always)]
    pub fn place(&self) -> Option<Slot> {
        match self.commitment {
            None => self.start_on(self.instance.lines.narrowed_to(self.choice.line), 0),
            Some(commitment) => self.keep(commitment),
        }
    }

    /// The slot as far as the arrival, for a batch whose load is timed later.
    #[inline]
    pub fn deliver(&self) -> Option<Slot> {
        match self.commitment {
            // The load starts no sooner than the batch could alone, so this saves going back for most long waits.
            _ if self.aging.max_wait.is_some() && !self.commitment.is_some_and(Commitment::has_started) => {
                self.place()
            }
            None => self.carry(self.extrude(
                self.instance.lines.narrowed_to(self.choice.line),
                0,
                Moment::EARLIEST,
            )?),
            Some(commitment) => self.carry_on(commitment),
        }
    }

    #[inline(never)]
    fn keep(&self, commitment: &Commitment) -> Option<Slot> {
        let slot = match commitment.stage {
            Stage::Firm => {
                self.start_on(self.instance.lines.narrowed_to(Some(commitment.line)), commitment.turn)
            }
            _ => self.age(self.carry_on(commitment)?),
        };
        slot.filter(|slot| commitment.age_by.is_none_or(|latest| slot.times.aging_start <= latest))
    }

    fn carry_on(&self, &Commitment { line, turn, stage, .. }: &Commitment) -> Option<Slot> {
        match stage {
            Stage::Firm => self.carry(self.extrude(
                self.instance.lines.narrowed_to(Some(line)),
                turn,
                Moment::EARLIEST,
            )?),
            Stage::OnLine { .. } if self.frontier.standings[line].owed != turn => None,
            Stage::OnLine { setup_start, extrusion_end } => {
                let times = Times { setup_start, extrusion_end, ..Times::default() };
                self.carry(Slot { line, times, ..Slot::default() })
            }
            Stage::Carried(slot) => Some(slot),
        }
    }

    /// Places a batch that has not started, later than it could if it would otherwise wait too long.
    #[inline(always)]
    fn start_on(&self, lines: Indices<StationIndex>, turn: u32) -> Option<Slot> {
        let mut end_from = self.delays.extrusion_end;
        for _ in 0..WAIT_TRIES {
            let slot = self.age(self.carry(self.extrude(lines, turn, end_from)?)?)?;
            match self.aging.max_wait {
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
            if self.fits(station) && self.totals.lines.contains(station) && standing.owed == turn {
                let work = self.instance.work_on(line, standing.setting, self.jobs, self.totals);
                let ready = self.totals.release.max(standing.free);
                let extrusion = match self.commitment {
                    Some(Commitment { is_eased: true, .. }) => station.eased_extrusion(ready, work, end_from),
                    _ => station.extrusion(ready, work, end_from),
                };
                soonest.consider(line, standing, extrusion);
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
    fn carry(&self, slot: Slot) -> Option<Slot> {
        let extruded = slot.times.extrusion_end;
        if !self.aging.is_aged() || self.instance.trucks.len() == 0 {
            let arrival =
                if self.aging.is_aged() { extruded + self.instance.plant.transfer_time } else { extruded };
            let times = Times {
                departure: extruded,
                arrival,
                aging_start: arrival,
                aging_end: arrival,
                ..slot.times
            };
            return Some(Slot { times, ..slot });
        }
        // A batch that has started takes whatever truck there is.
        let max_wait = self.aging.max_wait.filter(|_| !self.commitment.is_some_and(Commitment::has_started));
        let (mut soonest, ready) =
            (Soonest::none(), extruded.max(self.instance.start).max(self.delays.departure));
        for (truck, station, standing) in self.stations(self.instance.trucks.narrowed_to(self.choice.truck)) {
            if self.fits(station) && max_wait.is_none_or(|wait| station.one_way <= wait) {
                let last_departure = standing.free - station.time;
                let joins = self.totals.size <= standing.room && ready <= last_departure;
                let departure = if joins { last_departure } else { ready.max(standing.free) };
                soonest.consider(truck, standing, station.trip(departure));
            }
        }
        let Soonest { station: truck, start: departure, end: arrival, .. } = soonest.found()?;
        Some(Slot { truck: Some(truck), times: Times { departure, arrival, ..slot.times }, ..slot })
    }

    #[inline(always)]
    fn age(&self, slot: Slot) -> Option<Slot> {
        if !self.aging.is_aged() {
            return Some(slot);
        }
        let (mut soonest, ready) = (Soonest::none(), slot.ready_for_oven(self.aging));
        for (oven, station, standing) in self.stations(self.instance.ovens.narrowed_to(self.choice.oven)) {
            if self.fits(station) && self.totals.ovens.contains(station) {
                let change = station.changeovers.between(standing.setting, self.aging.temperature);
                soonest.consider(
                    oven,
                    standing,
                    station.aging(standing.free, change.time, ready, self.aging.time),
                );
            }
        }
        let Soonest { station: oven, start: aging_start, end: aging_end, .. } = soonest.found()?;
        Some(Slot { oven: Some(oven), times: Times { aging_start, aging_end, ..slot.times }, ..slot })
    }

    #[inline(always)]
    fn stations(
        &self,
        stations: Indices<StationIndex>,
    ) -> impl Iterator<Item = (StationIndex, &Station, &Standing)> {
        let both = stations.of(&self.instance.stations).iter().zip(stations.of(&self.frontier.standings));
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
    #[inline(always)]
    fn none() -> Self {
        Self {
            station: StationIndex::default(),
            free: Moment::NEVER,
            start: Moment::NEVER,
            end: Moment::NEVER,
        }
    }

    /// Of equals, it takes the one that has idled least, and leaves the others for batches that are ready sooner.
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

//! Where and when one more batch can run, after those placed before it.

use std::ops::Range;

use crate::model::{Moment, Span, Times};
use crate::planner::instance::{Aging, Change, DieIndex, Indices, Station};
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
    /// The line's changeovers for it.
    pub changeovers: Change,
    /// The die of a rack of an order in pieces.
    pub die: Option<DieIndex>,
    /// Whether that is mounted for the rack, and was not in place.
    pub die_goes_on: bool,
    /// Whether it is worn after the rack, which leaves the line with no die.
    pub die_comes_off: bool,
}

/// Takes a batch through the three stages, choosing at each the station that finishes it soonest.
pub(super) struct Placer<'a> {
    instance: &'a Instance,
    frontier: &'a Frontier,
    jobs: &'a [JobIndex],
    totals: &'a Totals,
    aging: &'a Aging,
    commitment: Option<&'a Commitment>,
    choice: RouteChoice,
    die: Option<DieIndex>,
    release: Moment,
    held_until: Moment,
    /// Its truck leaves no sooner.
    pub departs_from: Moment,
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

    /// The earliest slot for a job in a batch of its own. For an order in pieces, that is its first rack.
    pub fn slot_alone(&self, instance: &Instance, job: JobIndex) -> Option<Slot> {
        let totals = &Totals::of(instance, &[job]);
        let job = if totals.needs_die { instance.jobs_of(instance.jobs[job].order).nth(0) } else { job };
        Placer::of_jobs(instance, self, &[job], totals).place()
    }

    /// The slot in which a draft's line would extrude it, were it never held back and taken away at once. Take it with [`Frontier::claim`].
    pub fn slot_on_line(&self, instance: &Instance, draft: &Draft) -> Option<Slot> {
        let mut slot =
            Placer { held_until: Moment::EARLIEST, ..Placer::new(instance, self, draft) }.extrude_only()?;
        slot.times.departure = slot.times.extrusion_end;
        Some(slot)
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
        Self {
            commitment: draft.commitment.as_ref(),
            choice: draft.choice,
            die: draft.die,
            release: draft.totals.release.max(draft.locks.start_from.unwrap_or_default()),
            held_until: draft.held_until,
            ..Self::of_jobs(instance, frontier, &draft.jobs, &draft.totals)
        }
    }

    #[inline(always)]
    fn of_jobs(
        instance: &'a Instance,
        frontier: &'a Frontier,
        jobs: &'a [JobIndex],
        totals: &'a Totals,
    ) -> Self {
        Self {
            instance,
            frontier,
            jobs,
            totals,
            aging: &instance.recipes[totals.recipe],
            commitment: None,
            choice: RouteChoice::default(),
            die: None,
            release: totals.release,
            held_until: Moment::EARLIEST,
            departs_from: Moment::EARLIEST,
        }
    }

    /// The slot of a batch that has an oven to itself.
    #[inline(always)]
    pub fn place(&self) -> Option<Slot> {
        match self.commitment {
            None => self.start_on(self.instance.lines.narrowed_to(self.choice.line), 0),
            Some(commitment) => self.keep(commitment),
        }
    }

    /// The slot as far as the arrival, for a batch in a load.
    #[inline(always)]
    pub fn deliver(&self) -> Option<Slot> {
        match self.commitment {
            Some(&Commitment { stage: Stage::Carried(slot), .. }) => Some(slot),
            _ => self.carry(self.extrude_only()?),
        }
    }

    /// The slot as far as the end of extrusion. A batch that has left its line has none.
    #[inline(always)]
    pub fn extrude_only(&self) -> Option<Slot> {
        let (chosen, turn) = match self.commitment {
            None => (self.choice.line, 0),
            Some(&Commitment { line, turn, stage: Stage::Firm, .. }) => (Some(line), turn),
            Some(&Commitment { line, turn, stage: Stage::OnLine { setup_start, extrusion_end }, .. }) => {
                let times = Times { setup_start, extrusion_end, ..Times::default() };
                let has_turn = self.frontier.standings[line].setup.owed == turn;
                return has_turn.then(|| Slot { line, times, ..Slot::default() });
            }
            Some(Commitment { stage: Stage::Carried(_), .. }) => return None,
        };
        self.extrude(self.instance.lines.narrowed_to(chosen), turn, self.held_until)
    }

    #[inline(never)]
    fn keep(&self, commitment: &Commitment) -> Option<Slot> {
        let slot = match commitment.stage {
            Stage::Firm => {
                self.start_on(self.instance.lines.narrowed_to(Some(commitment.line)), commitment.turn)
            }
            _ => self.age(self.deliver()?),
        };
        slot.filter(|slot| commitment.age_by.is_none_or(|latest| slot.times.aging_start <= latest))
    }

    /// Places a batch that has not started, later than it could if it would otherwise wait too long.
    #[inline(always)]
    fn start_on(&self, lines: Indices<StationIndex>, turn: u32) -> Option<Slot> {
        let mut end_from = Moment::EARLIEST;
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
        let rack = self.jobs.first().copied().filter(|_| self.totals.needs_die);
        // The racks of an order in pieces run in a row.
        let follows_on = rack.filter(|&rack| self.instance.is_later_rack(rack));
        let mut soonest = Soonest::none();
        let mut slot = Slot::default();
        for (line, station, standing) in self.stations(lines) {
            let has_turn = standing.setup.owed == turn && standing.setup.next_rack == follows_on;
            if !(has_turn && self.fits(station) && self.totals.lines.contains(station)) {
                continue;
            }
            let mut ready = self.release.max(standing.free);
            let mut mounting = None;
            let (changeovers, extrusion): (Change, Span) = match rack {
                None => self.instance.work_of(line, standing.setup.setting, self.jobs, self.totals),
                Some(rack) => {
                    let Some(found) = self.frontier.mounting(self.instance, rack, self.die, line, ready)
                    else {
                        continue;
                    };
                    ready = ready.max(found.ready);
                    mounting = Some(found);
                    (found.change, found.extrusion)
                }
            };
            let work = station.time + changeovers.time + extrusion;
            let times = match self.commitment {
                Some(Commitment { is_eased: true, .. }) => station.eased_extrusion(ready, work, end_from),
                _ => station.extrusion(ready, work, end_from),
            };
            if soonest.consider(line, standing, times) {
                slot.changeovers = changeovers;
                slot.die = mounting.map(|it| it.die);
                slot.die_goes_on = mounting.is_some_and(|it| it.goes_on);
                slot.die_comes_off = mounting.is_some_and(|it| it.comes_off);
            }
        }
        Soonest { station: slot.line, start: slot.times.setup_start, end: slot.times.extrusion_end, .. } =
            soonest.found()?;
        Some(slot)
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
        let mut soonest = Soonest::none();
        let ready = extruded.max(self.instance.start).max(self.departs_from);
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
        let mut soonest = Soonest::none();
        let ready = slot.ready_for_oven(self.aging);
        for (oven, station, standing) in self.stations(self.instance.ovens.narrowed_to(self.choice.oven)) {
            if self.fits(station) && self.totals.ovens.contains(station) {
                let change = station.changeovers.between(standing.setup.setting, self.aging.temperature);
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
    ) -> bool {
        let is_sooner = end < self.end || (end == self.end && free > self.free);
        if is_sooner {
            *self = Self { station, free, start, end };
        }
        is_sooner
    }

    #[inline(always)]
    fn found(self) -> Option<Self> {
        (self.end <= Moment::LATEST).then_some(self)
    }
}

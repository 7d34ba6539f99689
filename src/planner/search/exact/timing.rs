//! The earliest times of batches whose order of departure may differ from their order of aging.

use std::ops::Range;

use crate::model::{Moment, Span, Times};
use crate::planner::{Draft, Instance, Setting, StationIndex, Table};

/// Each round but a few passes a break in some station's hours.
const MOST_ROUNDS: usize = 256;

/// A batch's stations and times. In this search it has one station of each kind.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub line: StationIndex,
    pub truck: StationIndex,
    pub oven: StationIndex,
    pub times: Times,
}

/// Some batches with their stations, and times that no valid timing of them undercuts.
#[derive(Default)]
pub(super) struct Partial<'a> {
    /// In the order in which they start aging.
    batches: Vec<(&'a Draft, Visit)>,
    /// Indices into `batches`.
    departures: Vec<usize>,
    /// When each station is free, during a round.
    free: Table<StationIndex, Moment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timing {
    Settled,
    Impossible,
    /// The times were still moving when the rounds ran out.
    Unsettled,
}

impl<'a> Partial<'a> {
    pub fn len(&self) -> usize {
        self.batches.len()
    }

    pub fn batches(&self) -> &[(&'a Draft, Visit)] {
        &self.batches
    }

    pub fn by_departure(&self) -> impl Iterator<Item = &(&'a Draft, Visit)> {
        self.departures.iter().map(|&batch| &self.batches[batch])
    }

    /// Makes `child` this plan with one more batch, which ages last and departs at this place.
    pub fn copy_with(&self, child: &mut Self, draft: &'a Draft, slot: Visit, place: usize) {
        child.batches.clone_from(&self.batches);
        child.batches.push((draft, slot));
        child.departures.clone_from(&self.departures);
        child.departures.insert(place, self.len());
    }

    /// When a further batch could start aging in this oven.
    pub fn next_aging(&self, instance: &Instance, oven: StationIndex) -> Moment {
        next_aging(&self.batches, instance, oven)
    }

    /// Moves only the last batch's aging behind the others', and says whether its oven ever has time for it.
    pub fn age_last(&mut self, instance: &Instance) -> bool {
        let Some(((draft, slot), earlier)) = self.batches.split_last_mut() else { return false };
        let aging = instance.aging_time(draft.totals.recipe);
        let ready = slot.times.aging_start.max(next_aging(earlier, instance, slot.oven));
        Range { start: slot.times.aging_start, end: slot.times.aging_end } =
            instance.stations[slot.oven].aging(ready, Span::ZERO, ready, aging);
        slot.times.aging_end <= Moment::LATEST
    }

    /// Raises the times until they keep every rule.
    ///
    /// A batch that waits too long starts later, which may delay one that it waits for. If that goes on
    /// for more rounds than there are batches with no break to blame, it is a cycle, and would never end.
    pub fn time(&mut self, instance: &Instance) -> Timing {
        let mut rounds_without_break = 0;
        for _ in 0..MOST_ROUNDS {
            let met_break = self.run_forward(instance);
            rounds_without_break = if met_break { 0 } else { rounds_without_break + 1 };
            if self.batches.iter().any(|(_, slot)| slot.times.aging_end > Moment::LATEST) {
                return Timing::Impossible;
            }
            if !self.postpone_long_waits(instance) {
                return Timing::Settled;
            }
            if rounds_without_break > self.len() {
                return Timing::Impossible;
            }
        }
        Timing::Unsettled
    }

    /// Applies every rule but `max_wait`, and says whether a break in the hours delayed anything.
    fn run_forward(&mut self, instance: &Instance) -> bool {
        let stations = &instance.stations;
        let free = &mut self.free;
        free.clear();
        free.resize(stations.len(), instance.start);
        let mut met_break = false;
        let mut begin = |ready: Moment, work: &dyn Fn(Moment) -> Range<Moment>| {
            let Range { start, end } = work(ready);
            met_break |= start > ready;
            (start, end)
        };
        for &batch in &self.departures {
            let (draft, Visit { line, truck, times, .. }) = &mut self.batches[batch];
            let work = instance.work_on(*line, Setting::READY, &draft.jobs, &draft.totals);
            let ready = times.setup_start.max(draft.totals.release).max(free[*line]);
            (times.setup_start, times.extrusion_end) =
                begin(ready, &|ready| stations[*line].extrusion(ready, work, Moment::EARLIEST));
            let ready = times.departure.max(times.extrusion_end).max(free[*truck]);
            (times.departure, times.arrival) = begin(ready, &|ready| stations[*truck].trip(ready));
            (free[*line], free[*truck]) = (times.departure, stations[*truck].return_after(times.departure));
        }
        let mut last_start = instance.start;
        for (draft, Visit { oven, times, .. }) in &mut self.batches {
            let aging = instance.aging_time(draft.totals.recipe);
            let rested = times.extrusion_end + instance.recipes[draft.totals.recipe].min_wait;
            let ready = times.aging_start.max(times.arrival).max(rested).max(free[*oven]).max(last_start);
            (times.aging_start, times.aging_end) =
                begin(ready, &|ready| stations[*oven].aging(ready, Span::ZERO, ready, aging));
            (last_start, free[*oven]) = (times.aging_start, times.aging_end);
        }
        met_break
    }

    fn postpone_long_waits(&mut self, instance: &Instance) -> bool {
        let mut postponed = false;
        for (draft, Visit { times, .. }) in &mut self.batches {
            let waited = times.aging_start - times.extrusion_end;
            if let Some(most) = instance.recipes[draft.totals.recipe].max_wait.filter(|&most| most < waited) {
                times.setup_start = times.setup_start + (waited - most);
                postponed = true;
            }
        }
        postponed
    }
}

fn next_aging(batches: &[(&Draft, Visit)], instance: &Instance, oven: StationIndex) -> Moment {
    let holds = |slot: &Visit| if slot.oven == oven { slot.times.aging_end } else { slot.times.aging_start };
    batches.iter().map(|(_, slot)| holds(slot)).fold(instance.start, Moment::max)
}

//! Holds back batches that have room, so that new orders can still join them.

use crate::model::{Moment, Span};

use crate::planner::{Instance, Schedule, Slot, StationIndex, Table, filled};

impl Schedule {
    /// Starts each draft with room as late as delays no aging, less `margin`.
    pub fn start_just_in_time(&mut self, instance: &Instance, margin: Span) {
        let mut next_use = filled(Moment::NEVER, &instance.stations);
        for (draft, slot) in self.placed.iter_mut().rev() {
            if !draft.has_started() && draft.totals.size < instance.capacity_of(slot) {
                delay(instance, slot, &next_use, margin);
            }
            next_use[slot.line] = next_use[slot.line].min(slot.times.setup_start);
            next_use[slot.truck] = next_use[slot.truck].min(slot.times.departure);
        }
    }
}

fn delay(instance: &Instance, slot: &mut Slot, next_use: &Table<StationIndex, Moment>, margin: Span) {
    let (line, truck) = (&instance.stations[slot.line], &instance.stations[slot.truck]);
    let times = &mut slot.times;
    let last_departure =
        (times.aging_start - truck.one_way).min(next_use[slot.truck] - truck.time).min(next_use[slot.line]);
    let trip = truck.latest_trip(times.departure, last_departure - margin);
    (times.departure, times.arrival) = (trip.start, trip.end);

    let extruded_by = times.departure.min(last_departure - margin);
    let extrusion = line.latest_extrusion(times.setup_start..times.extrusion_end, extruded_by);
    (times.setup_start, times.extrusion_end) = (extrusion.start, extrusion.end);
}

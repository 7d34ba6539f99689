//! Holds back batches that have room, so that new orders can still join them.

use crate::model::{Moment, Span};

use crate::planner::{Draft, Instance, Schedule, Slot, StationIndex, Table, filled};

impl Schedule {
    /// Starts each draft with room as late as delays no aging, less `margin`, and no later than promised.
    ///
    /// A press that fills racks runs on.
    pub fn start_just_in_time(&mut self, instance: &Instance, margin: Span) {
        let mut next_use = filled(Moment::NEVER, &instance.stations);
        for (draft, slot) in self.placed.iter_mut().rev() {
            let fills_racks = draft.load.is_some() || draft.totals.has_parts || draft.totals.needs_die;
            if !draft.has_started()
                && !fills_racks
                && draft.totals.size < instance.capacity_of(slot)
                && slot.oven.is_some()
                && draft.locks.start_from.is_none()
            {
                delay(instance, draft, slot, &next_use, margin);
            }
            next_use[slot.line] = next_use[slot.line].min(slot.times.setup_start);
            if let Some(truck) = slot.truck {
                next_use[truck] = next_use[truck].min(slot.times.departure);
            }
        }
    }
}

fn delay(
    instance: &Instance,
    draft: &Draft,
    slot: &mut Slot,
    next_use: &Table<StationIndex, Moment>,
    margin: Span,
) {
    let times = &mut slot.times;
    let min_wait = instance.recipes[draft.totals.recipe].min_wait;
    let mut leave_by = (times.aging_start - (times.arrival - times.departure)).min(next_use[slot.line]);
    if let Some(index) = slot.truck {
        let truck = &instance.stations[index];
        leave_by = leave_by.min(next_use[index] - truck.time);
        // Other batches may be counting on a shared trip.
        if !truck.shared {
            let trip = truck.latest_trip(times.departure, leave_by - margin);
            (times.departure, times.arrival) = (trip.start, trip.end);
        }
    }
    let extruded_by = leave_by.min(times.aging_start - min_wait) - margin;
    let extruded_by = slot.truck.map_or(extruded_by, |_| extruded_by.min(times.departure));
    let promised = draft.locks.start_by;
    let extruded_by = promised
        .map_or(extruded_by, |start| extruded_by.min(start + (times.extrusion_end - times.setup_start)));
    let extrusion =
        instance.stations[slot.line].latest_extrusion(times.setup_start..times.extrusion_end, extruded_by);
    (times.setup_start, times.extrusion_end) = (extrusion.start, extrusion.end);
    if slot.truck.is_none() {
        (times.departure, times.arrival) = (extrusion.end, extrusion.end + instance.plant.transfer_time);
    }
}

//! A batch with a fixed start waits for its time, while the batches that are added meanwhile fill the hours before it.

use crate::model::Moment;
use crate::planner::{Draft, Instance, JobIndex, PartialSchedule, Size, Slot};

impl<'a> PartialSchedule<'a> {
    /// These drafts in their order, but that each with a fixed start comes at its time, or is still waiting for it.
    pub fn around_fixed_starts(instance: &'a Instance, mut drafts: Vec<Draft>) -> Self {
        let mut partial = Self::new(instance);
        partial.take_fixed_starts(&mut drafts);
        partial.extend(drafts);
        partial
    }

    /// Takes the drafts that wait for a fixed start out of a list. Each is placed when its time has come.
    pub fn take_fixed_starts(&mut self, drafts: &mut Vec<Draft>) {
        let waits = |draft: &mut Draft| draft.locks.start_from.is_some() && draft.commitment.is_none();
        self.waiting.extend(drafts.extract_if(.., waits));
        self.waiting.sort_by_key(|draft| draft.locks.start_from);
    }

    /// Places the waiting drafts that start before this one, or whose line it would still hold at their time.
    pub(super) fn place_fixed_starts_before(&mut self, draft: &Draft) {
        while !self.waiting.is_empty()
            && let Some(slot) = self.slot_for(draft)
            && let Some(first) = self.waiting.iter().position(|fixed| self.goes_before(fixed, draft, &slot))
        {
            let fixed = self.waiting.remove(first);
            let row = self.later_racks(&fixed);
            self.place(fixed);
            let rest: Vec<_> =
                self.waiting.extract_if(.., |it| it.jobs.iter().any(|job| row.contains(job))).collect();
            rest.into_iter().for_each(|rack| self.place(rack));
        }
    }

    /// The racks that must follow a draft in a row.
    fn later_racks(&self, draft: &Draft) -> Vec<JobIndex> {
        let Some(&rack) = draft.jobs.first().filter(|_| draft.totals.needs_die) else { return Vec::new() };
        self.instance.row_of(rack).filter(|&other| other > rack).collect()
    }

    fn goes_before(&self, fixed: &Draft, draft: &Draft, slot: &Slot) -> bool {
        let start = fixed.locks.start_from.unwrap_or_default();
        let has_buffer = self.instance.stations[slot.line].buffer > Size::ZERO;
        let mut line_free = if has_buffer { slot.times.extrusion_end } else { slot.times.departure };
        let station = &self.instance.stations[slot.line];
        for rack in self.later_racks(draft) {
            let work = station.time + self.instance.jobs[rack].extrusion;
            line_free = station.extrusion(line_free, work, Moment::EARLIEST).end;
        }
        let is_in_the_way = fixed.choice.line == Some(slot.line) && start < line_free;
        (start <= slot.times.setup_start || is_in_the_way) && self.slot_for(fixed).is_some()
    }
}

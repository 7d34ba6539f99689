//! The starts and the loads that a planner has fixed.
//!
//! A search only knows that such a batch is released late and is urgent. Whatever it finds is then made to keep them.

use std::collections::HashMap;

use crate::live::BatchRecord;
use crate::model::{IdMap, LoadId, Moment};
use crate::planner::{
    Booking, Draft, JobIndex, PartialSchedule, RouteChoice, Schedule, Size, Slot, StationIndex,
};

use super::snapshot::Snapshot;

/// The jobs that planners have fixed.
#[derive(Default)]
pub(super) struct Fixed {
    /// The earliest first.
    starts: Vec<FixedStart>,
    start_of: IdMap<JobIndex, usize>,
    load_of: IdMap<JobIndex, FixedLoad>,
}

struct FixedStart {
    at: Moment,
    line: StationIndex,
    jobs: Vec<JobIndex>,
}

#[derive(Clone, Copy)]
struct FixedLoad {
    id: LoadId,
    oven: StationIndex,
    booking: Booking,
}

impl Fixed {
    pub fn start_of(&self, draft: &Draft) -> Option<Moment> {
        Some(self.starts[*self.start_of.get(draft.jobs.first()?)?].at)
    }

    pub fn holds_load_of(&self, draft: &Draft) -> bool {
        self.load_of(draft).is_some()
    }

    fn load_of(&self, draft: &Draft) -> Option<FixedLoad> {
        draft
            .jobs
            .iter()
            .take_while(|_| !self.load_of.is_empty())
            .find_map(|job| self.load_of.get(job))
            .copied()
    }
}

impl Snapshot<'_> {
    /// Call before any draft is made, since it changes the jobs.
    pub(super) fn take_in_fixed(&mut self) {
        let mut records: Vec<_> =
            self.batches.iter().copied().filter(|it| it.fixed_start.is_some() || it.fixed_load).collect();
        records.sort_by_key(|record| (record.fixed_start, record.batch.times.setup_start));
        for record in records {
            let (batch, choice) = (&record.batch, self.instance.choice_of(&record.batch.route));
            let jobs = self.jobs_of(record.has_started().then_some(batch.id), batch.part_numbers());
            if let (true, Some(id), Some(oven), Some(booking)) =
                (record.fixed_load, batch.load, choice.oven, self.booking_of(batch))
            {
                self.fixed.load_of.extend(jobs.iter().map(|&job| (job, FixedLoad { id, oven, booking })));
            }
            if let (Some(at), Some(line)) = (record.fixed_start, choice.line)
                && !record.has_started()
                && !self.is_lost(&batch.route.line)
            {
                self.fix_start(record, FixedStart { at, line, jobs });
            }
        }
    }

    fn fix_start(&mut self, record: &BatchRecord, mut fixed: FixedStart) {
        let mut draft = Draft::new(&self.instance, Vec::new());
        let line = &self.instance.stations[fixed.line];
        self.fill(
            &mut draft,
            fixed.jobs.iter().copied().filter(|&job| self.instance.jobs[job].lines.contains(line)),
        );
        fixed.jobs = draft.jobs;
        for &index in &fixed.jobs {
            self.bind(self.instance.jobs[index].order, fixed.line);
            let (urgent, job) = (self.urgent_weight, &mut self.instance.jobs[index]);
            (job.release, job.due, job.weight) =
                (job.release.max(fixed.at), job.due.min(record.batch.times.aging_end), urgent);
            self.fixed.start_of.insert(index, self.fixed.starts.len());
        }
        self.fixed.starts.push(fixed);
    }

    /// The same schedule, but for what it takes to keep the fixed starts and loads.
    pub(super) fn overruled(&self, schedule: Schedule) -> Schedule {
        if self.fixed.starts.is_empty() && self.fixed.load_of.is_empty() {
            return schedule;
        }
        Schedule::of(&self.instance, self.keeping_fixed(schedule.with_all_jobs(&self.instance)))
    }

    pub(super) fn keeping_fixed(&self, mut drafts: Vec<Draft>) -> Vec<Draft> {
        if !self.fixed.starts.is_empty() {
            let waiting = self.take_out_fixed(&mut drafts);
            drafts = self.with_fixed_starts(drafts, waiting);
        }
        if !self.fixed.load_of.is_empty() {
            self.gather_fixed_loads(&mut drafts);
        }
        drafts
    }

    /// A draft for each fixed start that is not yet promised its turn, the earliest first.
    fn take_out_fixed(&self, drafts: &mut Vec<Draft>) -> Vec<(Moment, Draft)> {
        let mut homes = HashMap::new();
        for draft in drafts.iter_mut() {
            let (promised, home) = (draft.fixed(), (draft.choice, draft.load));
            let taken = draft
                .jobs
                .extract_if(promised.min(draft.jobs.len()).., |job| self.fixed.start_of.contains_key(job));
            homes.extend(taken.map(|job| (job, home)));
            draft.add_up(&self.instance);
        }
        drafts.retain(|draft| !draft.jobs.is_empty() || draft.commitment.is_some());
        let draft = |fixed: &FixedStart| {
            let jobs: Vec<_> = fixed.jobs.iter().copied().filter(|job| homes.contains_key(job)).collect();
            let (choice, load) = *homes.get(jobs.first()?)?;
            Some((
                fixed.at,
                Draft {
                    choice: RouteChoice { line: Some(fixed.line), ..choice },
                    load,
                    ..Draft::new(&self.instance, jobs)
                },
            ))
        };
        self.fixed.starts.iter().filter_map(draft).collect()
    }

    /// Each goes ahead of the first draft that starts later, or would still hold its line.
    fn with_fixed_starts(&self, drafts: Vec<Draft>, mut waiting: Vec<(Moment, Draft)>) -> Vec<Draft> {
        let (instance, mut sequence) = (&self.instance, Vec::with_capacity(drafts.len() + waiting.len()));
        let mut partial = PartialSchedule::new(instance);
        let delays = |slot: &Slot, (at, fixed): &(Moment, Draft)| {
            let has_buffer = instance.stations[slot.line].buffer > Size::ZERO;
            fixed.choice.line == Some(slot.line)
                && *at < if has_buffer { slot.times.extrusion_end } else { slot.times.departure }
        };
        for mut draft in drafts {
            while let Some(slot) = waiting.first().and_then(|_| partial.slot_for(&draft)) {
                if draft.commitment.is_some()
                    && !draft.movable().is_empty()
                    && waiting.iter().any(|it| delays(&slot, it))
                {
                    draft.jobs.truncate(draft.fixed());
                    draft.add_up(instance);
                    continue;
                }
                let is_next = |it: &(Moment, Draft)| {
                    (it.0 <= slot.times.setup_start || delays(&slot, it)) && partial.slot_for(&it.1).is_some()
                };
                let Some((_, fixed)) = waiting.iter().position(is_next).map(|place| waiting.remove(place))
                else {
                    break;
                };
                partial.push(fixed.clone());
                sequence.push(fixed);
            }
            if !waiting.is_empty() {
                partial.push(draft.clone());
            }
            sequence.push(draft);
        }
        sequence.extend(waiting.into_iter().map(|(_, draft)| draft));
        sequence
    }

    /// A fixed load takes the turn that its first batch has in its oven. Other batches share it while there is room.
    fn gather_fixed_loads(&self, drafts: &mut [Draft]) {
        let (mut bookings, mut taken) = (HashMap::new(), HashMap::<_, Size>::new());
        for draft in drafts.iter_mut() {
            let Some(FixedLoad { id, oven, booking }) = self.fixed.load_of(draft) else { continue };
            let booking = *bookings
                .entry(id)
                .or_insert(draft.load.filter(|_| draft.choice.oven == Some(oven)).unwrap_or(booking));
            (draft.choice.oven, draft.load) = (Some(oven), Some(booking));
            *taken.entry((oven, booking)).or_default() += draft.totals.size;
        }
        for draft in drafts.iter_mut().filter(|draft| !self.fixed.holds_load_of(draft)) {
            let Some((oven, booking)) = draft.choice.oven.zip(draft.load) else { continue };
            match taken.get_mut(&(oven, booking)) {
                Some(size) if *size + draft.totals.size <= self.instance.stations[oven].capacity => {
                    *size += draft.totals.size
                }
                Some(_) => draft.load = None,
                None => {}
            }
        }
    }
}

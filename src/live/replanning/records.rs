//! A schedule as records. Batches, trips and loads keep their ids for as long as they stay what they were.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::live::{BatchRecord, Counters};
use crate::model::{Batch, BatchId, StationKind, Step};
use crate::planner::{Draft, JobIndex, Schedule, Setting, Slot, StationIndex, Table, filled};

use super::commitments::continued_batch;
use super::snapshot::Snapshot;

/// For each job, the published batch that holds it and has not started, and its place there.
type Homes<'a> = Table<JobIndex, Option<(&'a BatchRecord, usize)>>;

impl<'a> Snapshot<'a> {
    /// Adds a record for each placed draft.
    pub(super) fn record(
        &self,
        schedule: &Schedule,
        records: &mut Vec<BatchRecord>,
        counters: &mut Counters,
    ) {
        let (instance, homes) = (&self.instance, self.homes());
        let mut settings: Table<StationIndex, _> =
            instance.lines.iter().map(|line| instance.frontier.setting(line)).collect();
        for (draft, slot) in &schedule.placed {
            let record = match continued_batch(draft)
                .filter(|_| draft.has_started())
                .and_then(|id| self.state.batch(id))
            {
                Some(known) => self.carried_on(known, slot),
                None => self.planned(draft, slot, &homes, &mut settings[slot.line], counters),
            };
            let is_due = slot.times.setup_start <= instance.start + self.state.policy.firm_window;
            let firm = self.keeps_firm(draft)
                || (is_due && (self.is_searched || !self.state.is_unsearched(record.batch.id)));
            let was_pinned =
                continued_batch(draft).and_then(|id| self.state.batch(id)).is_some_and(|it| it.pinned);
            let (fixed_start, fixed_load) = (
                self.fixed.start_of(draft).or(record.fixed_start.filter(|_| draft.has_started())),
                self.fixed.holds_load_of(draft),
            );
            records.push(BatchRecord {
                firm,
                pinned: was_pinned && draft.is_pinned(),
                fixed_start,
                fixed_load,
                stalled: false,
                ..record
            });
        }
    }

    pub fn homes(&self) -> Homes<'a> {
        let mut homes = filled(None, &self.instance.jobs);
        for record in self.batches.iter().copied().filter(|record| !record.has_started()) {
            for (place, (id, number)) in record.batch.part_numbers().enumerate() {
                self.open_job(id, number).inspect(|&job| homes[job] = Some((record, place)));
            }
        }
        homes
    }

    /// A started batch keeps its parts, and the stations at which it has taken steps.
    fn carried_on(&self, known: &BatchRecord, slot: &Slot) -> BatchRecord {
        let mut batch =
            Batch { route: self.instance.route_of(slot), times: slot.times, ..known.batch.clone() };
        for (step, fact) in known.progress.facts() {
            batch.route.station_mut(step.station()).clone_from(known.batch.route.station(step.station()));
            batch.times.set(step, fact.at);
        }
        BatchRecord { batch, ..*known }
    }

    /// A batch has the id of the published one with exactly its parts. Their turn changes only where changeovers count.
    fn planned(
        &self,
        draft: &Draft,
        slot: &Slot,
        homes: &Homes,
        setting: &mut Setting,
        counters: &mut Counters,
    ) -> BatchRecord {
        let instance = &self.instance;
        let home = |job: &JobIndex| homes[*job].map(|(record, _)| record);
        let known = draft.jobs.first().and_then(home).filter(|known| {
            let is_there = |job| home(job).is_some_and(|other| other.batch.id == known.batch.id);
            known.batch.part_numbers().count() == draft.jobs.len() && draft.jobs.iter().all(is_there)
        });
        let mut draft = Cow::Borrowed(draft);
        let old_place = |job: &JobIndex| homes[*job].map(|(_, place)| place);
        if known.is_some()
            && instance.stations[slot.line].changeovers.is_empty()
            && !draft.jobs.is_sorted_by_key(old_place)
        {
            draft.to_mut().jobs.sort_by_key(old_place);
        }
        let mut batch = instance.batch(BatchId(0), &draft, slot);
        let is_rest = |&job: &JobIndex| instance.jobs[job].size != instance.order_of(job).size.into();
        if instance.rules.is_press_shop() || draft.jobs.iter().any(is_rest) {
            batch.parts = instance.parts_of(&draft, slot, setting);
        }
        let Some(known) = known else {
            counters.batches += 1;
            return BatchRecord::new(Batch { id: BatchId(counters.batches), ..batch });
        };
        BatchRecord {
            batch: Batch { id: known.batch.id, trip: known.batch.trip, load: known.batch.load, ..batch },
            ..*known
        }
    }
}

/// Names the planned trips and loads of a press shop. Each takes the id that most of its batches had, if that is still free.
pub(super) fn name_runs(snapshot: &Snapshot<'_>, records: &mut [BatchRecord], counters: &mut Counters) {
    for kind in [StationKind::Truck, StationKind::Oven] {
        let (begun, mut planned): (Vec<_>, Vec<_>) =
            records.iter_mut().partition(|it| it.progress.has(Step::entering(kind)));
        let mut taken: HashSet<_> = begun.iter().filter_map(|record| record.run(kind)).collect();
        let has_run = |record: &BatchRecord| {
            snapshot.instance.rules.is_press_shop()
                && !record.stalled
                && record.batch.route.visits(kind).is_some()
        };
        planned.extract_if(.., |record| !has_run(record)).for_each(|record| record.set_run(kind, None));
        let start = |record: &BatchRecord| {
            (record.batch.times.start_at(kind), record.batch.route.station(kind).clone())
        };
        planned.sort_by_cached_key(|record| start(record));
        for run in planned.chunk_by_mut(|one, other| start(one) == start(other)) {
            let mut old: Vec<_> =
                run.iter().filter_map(|record| record.run(kind)).filter(|id| !taken.contains(id)).collect();
            old.sort_unstable();
            let most_common =
                old.chunk_by(|one, other| one == other).max_by_key(|same| same.len()).map(|same| same[0]);
            let number = most_common.unwrap_or_else(|| counters.next_run(kind));
            taken.insert(number);
            run.iter_mut().for_each(|record| record.set_run(kind, Some(number)));
        }
    }
}

//! A schedule as records. Batches, trips and loads keep their ids for as long as they stay what they were.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::live::{BatchRecord, Counters};
use crate::model::{Batch, BatchId, StationKind, Step};
use crate::planner::{Draft, JobIndex, Schedule, Setting, Slot, StationIndex, Table};

use super::snapshot::Snapshot;

impl Snapshot<'_> {
    /// Adds a record for each placed draft. The batches of a large import are not firm until its search is over.
    pub(super) fn record(
        &self,
        schedule: &Schedule,
        awaits_search: bool,
        records: &mut Vec<BatchRecord>,
        counters: &mut Counters,
    ) {
        let state = self.state;
        let instance = &self.instance;
        let mut settings: Table<StationIndex, _> =
            instance.lines.iter().map(|line| instance.frontier.setting(line)).collect();
        for (draft, slot) in &schedule.placed {
            // The batch whose locks the draft has, although it may have lost an order and so its id.
            let origin = match draft.continued_batch() {
                Some(id) => state.batch(id).map(|record| &**record),
                None => draft.jobs.first().and_then(|&job| self.homes[job]),
            };
            let record = match origin.filter(|_| draft.has_started()) {
                Some(known) => self.carried_on(known, slot),
                None => self.planned(draft, slot, &mut settings[slot.line], counters),
            };
            let is_due = slot.times.setup_start <= instance.start + state.policy.firm_window;
            let is_first_draft = awaits_search && state.is_first_draft(record.batch.id);
            let keeps_start = draft.has_started() || draft.locks.start_from.is_some();
            records.push(BatchRecord {
                firm: self.keeps_firm(draft) || (is_due && !is_first_draft),
                pinned: draft.is_pinned(),
                fixed_start: origin.and_then(|it| it.fixed_start).filter(|_| keeps_start),
                fixed_load: draft.locks.load.is_some() && origin.is_some_and(|it| it.fixed_load),
                stalled: false,
                ..record
            });
        }
    }

    /// A started batch keeps its parts, and the stations at which it has taken steps.
    fn carried_on(&self, known: &BatchRecord, slot: &Slot) -> BatchRecord {
        let mut record = known.clone();
        let batch = &mut record.batch;
        batch.route = self.instance.route_of(slot);
        batch.times = slot.times;
        for (step, fact) in known.progress.facts() {
            batch.route.station_mut(step.station()).clone_from(known.batch.route.station(step.station()));
            batch.times.set(step, fact.at);
        }
        record
    }

    /// A batch has the id of the published one with exactly its parts. Their turn changes only where changeovers count.
    fn planned(
        &self,
        draft: &Draft,
        slot: &Slot,
        setting: &mut Setting,
        counters: &mut Counters,
    ) -> BatchRecord {
        let instance = &self.instance;
        let home = |job: &JobIndex| self.homes[*job];
        let known = draft.jobs.first().and_then(home).filter(|known| {
            let is_there = |job| home(job).is_some_and(|other| other.batch.id == known.batch.id);
            known.batch.part_numbers().count() == draft.jobs.len() && draft.jobs.iter().all(is_there)
        });
        let mut draft = Cow::Borrowed(draft);
        if let Some(known) = known.filter(|_| instance.stations[slot.line].changeovers.is_empty()) {
            let part_of = |&job: &JobIndex| (&instance.order_of(job).id, instance.jobs[job].number);
            if !draft.jobs.iter().map(part_of).eq(known.batch.part_numbers()) {
                let as_before =
                    known.batch.part_numbers().filter_map(|(id, number)| self.open_job(id, number));
                draft.to_mut().jobs = as_before.collect();
            }
        }
        let mut batch = instance.batch(BatchId(0), &draft, slot);
        let is_rest = |&job: &JobIndex| instance.jobs[job].size != instance.order_of(job).size.into();
        if instance.rules.is_press_shop() || draft.jobs.iter().any(is_rest) {
            batch.parts = instance.parts_of(&draft, slot, setting);
        }
        let mounted = slot.die.filter(|_| slot.die_goes_on);
        let heat_by = mounted.map(|die| slot.times.setup_start - instance.die_shop.dies[die].preheat);
        let Some(known) = known else {
            counters.batches += 1;
            return BatchRecord {
                heat_by,
                ..BatchRecord::new(Batch { id: BatchId(counters.batches), ..batch })
            };
        };
        let batch = Batch { id: known.batch.id, trip: known.batch.trip, load: known.batch.load, ..batch };
        BatchRecord { rank: known.rank, heat_by, ..BatchRecord::new(batch) }
    }
}

/// Names the planned trips and loads of a press shop. Each takes the id that most of its batches had, if that is still free.
///
/// A load that a planner has fixed keeps its own.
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
        let is_fixed = |record: &BatchRecord| kind == StationKind::Oven && record.fixed_load;
        let mut runs: Vec<_> = planned.chunk_by_mut(|one, other| start(one) == start(other)).collect();
        runs.sort_by_key(|run| !run.iter().any(|record| is_fixed(record)));
        for run in runs {
            let has_fixed = run.iter().any(|record| is_fixed(record));
            let deciding = run.iter().filter(|record| is_fixed(record) == has_fixed);
            let mut old: Vec<_> =
                deciding.filter_map(|record| record.run(kind)).filter(|id| !taken.contains(id)).collect();
            old.sort_unstable();
            let most_common =
                old.chunk_by(|one, other| one == other).max_by_key(|same| same.len()).map(|same| same[0]);
            let number = most_common.unwrap_or_else(|| counters.next_run(kind));
            taken.insert(number);
            run.iter_mut().for_each(|record| record.set_run(kind, Some(number)));
        }
    }
}

//! Turns drafts into the published plan: timed, named, checked and recorded.

use std::collections::HashSet;
use std::sync::Arc;

use crate::model::{
    Batch, IdMap, Moment, Money, OrderId, Plant, Span, StationKind, Step, Unplanned, completions,
};
use crate::planner::{BrokenPlan, Inspection, Schedule, bounds};

use super::expectation::Expectation;
use super::snapshot::Snapshot;
use super::{Staleness, rank, records};
use crate::live::{BatchRecord, Counters, OrderRecord, PlanCause, PlanHeader, Racks, State};

/// A plan that is ready to replace the published one.
pub(in crate::live) struct Candidate {
    records: Vec<BatchRecord>,
    header: PlanHeader,
    /// With the ids that it gives out.
    counters: Counters,
    /// With its dies as they stood when it was made.
    plant: Plant,
}

impl State {
    pub(in crate::live) fn install(&mut self, candidate: Candidate, cause: PlanCause) {
        let Candidate { records, header, counters, .. } = candidate;
        self.keep_die_times(header.made_at);
        let kept: HashSet<_> = records.iter().map(|record| record.batch.id).collect();
        for gone in self.batches.clone().values().filter(|record| !kept.contains(&record.batch.id)) {
            let retired_at = Some(header.made_at);
            self.put_planned(BatchRecord { retired_at, ..gone.freed() }, header.made_at);
        }
        self.put_all(records, counters, header.made_at);
        let same_figures = (&header.unplanned, header.weighted_tardiness, header.cost)
            == (&self.header.unplanned, self.header.weighted_tardiness, self.header.cost);
        if !self.pending.batches.is_empty() || !same_figures || header.made_at < self.header.made_at {
            self.revise(header, cause);
        } else if self.is_whole() {
            return;
        }
        self.reindex();
    }

    /// The plan's figures stay as they were until its far part has followed.
    pub(super) fn install_near_part(&mut self, Candidate { records, header, counters, .. }: Candidate) {
        self.keep_die_times(header.made_at);
        let (ids, now): (Vec<_>, _) =
            (records.iter().map(|record| record.batch.id).collect(), header.made_at);
        self.put_all(records, counters, now);
        let near = self.index.of_near_part(&self.plant, ids.into_iter().filter_map(|id| self.batch(id)));
        self.near = Some(Arc::new(near));
        let left_of = |span: Span| (self.header.made_at + span - now).max(Span::ZERO);
        let makespan = left_of(self.header.makespan);
        let lower_bound = left_of(self.header.lower_bound);
        self.revise(
            PlanHeader { made_at: now, makespan, lower_bound, ..PlanHeader::clone(&self.header) },
            PlanCause::Mend,
        );
    }

    fn put_all(
        &mut self,
        records: Vec<BatchRecord>,
        Counters { batches, trips, loads, .. }: Counters,
        now: Moment,
    ) {
        for record in records {
            if self.batch(record.batch.id).is_none_or(|known| **known != record) {
                self.put_planned(record, now);
            }
        }
        self.counters = Counters { batches, trips, loads, ..self.counters };
        self.staleness = Staleness::None;
    }

    fn revise(&mut self, header: PlanHeader, cause: PlanCause) {
        self.header = Arc::new(PlanHeader { revision: self.header.revision + 1, ..header });
        self.pending.plan_revised = true;
        self.record_change(cause);
    }
}

/// How much is known of the orders that a plan does not have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Coverage {
    /// Whether it has tried them all, so that they are unplanned. Otherwise one that would fit is only new.
    pub is_complete: bool,
    /// How much news a search had seen when it made the plan.
    pub searched: u64,
}

impl Coverage {
    pub const RETIMED: Self = Self { is_complete: false, searched: 0 };
}

impl Snapshot<'_> {
    /// The published plan, with the times that now follow.
    pub fn retimed(&self) -> Candidate {
        self.candidate(self.timed(self.published_drafts()), Coverage::RETIMED)
    }

    pub(super) fn candidate(&self, mut schedule: Schedule, coverage: Coverage) -> Candidate {
        let state = self.state;
        let instance = &self.instance;
        let now = instance.start;
        // Stalled drafts have no turn, and a change in their order would pass for a new plan.
        schedule.stalled.sort_by_key(|draft| draft.continued_batch());
        schedule.start_just_in_time(instance, state.policy.safety_margin);
        let mut candidate = Candidate {
            records: Vec::with_capacity(self.beyond_planning.len() + schedule.drafts().count()),
            header: PlanHeader { made_at: now, ..PlanHeader::default() },
            counters: state.counters,
            plant: instance.plant.clone(),
        };

        for (record, expected) in &self.beyond_planning {
            let cause = expected.stuck_at.map(|step| {
                format!("is on {}, which is down with no end", record.batch.route.station(step.station()))
            });
            candidate.push_unscheduled(record, expected, cause);
        }
        for record in schedule.stalled.iter().filter_map(|draft| state.batch(draft.continued_batch()?)) {
            let cause = "has no truck or oven with the room and the hours for it".to_owned();
            candidate.push_unscheduled(record, &Expectation::of(state, record, now), Some(cause));
        }
        let unscheduled = candidate.records.len();
        let awaits_search = state.has_first_draft_after(coverage.searched);
        self.record(&schedule, awaits_search, &mut candidate.records, &mut candidate.counters);
        rank::put_in_sequence(&mut candidate.records[unscheduled..], self.first_rank_beyond);
        records::name_runs(self, &mut candidate.records, &mut candidate.counters);

        let mut loose = self.loose_jobs(schedule.placed.iter().map(|(draft, _)| draft));
        loose.retain(|&job| {
            // Parts that each would fit may have no room together.
            let was_unplanned = || state.unplanned_reason(&instance.order_of(job).id).is_some();
            coverage.is_complete
                || (instance.jobs[job].is_cut && was_unplanned())
                || schedule.frontier.slot_alone(instance, job).is_none()
        });
        candidate.header.unplanned.extend(loose.into_iter().map(|job| instance.unplanned(job)));
        candidate.header.unplanned.extend_from_slice(&self.set_aside);
        let mut listed = HashSet::new();
        candidate.header.unplanned.retain(|unplanned| listed.insert(unplanned.order.clone()));
        // The bounds know nothing of promised batches that come nearer to a break than others may.
        if !state.policy.eases_breaks() {
            candidate.header.lower_bound = bounds::makespan(instance, &schedule.planned_jobs());
        }
        candidate.add_up(state, schedule.expenses);
        candidate
    }
}

impl Candidate {
    pub fn check(&self, state: &State) -> Result<(), BrokenPlan> {
        let order = |id: &OrderId| state.order(id).map(|record| &*record.order);
        let planned =
            self.records.iter().filter(|record| !record.has_started()).flat_map(|it| &it.batch.orders);
        let mut begun = IdMap::default();
        let is_cut_again =
            |record: &&Arc<OrderRecord>| record.has_begun() || record.racks != Racks::default();
        for record in planned.filter_map(|id| state.order(id)).filter(is_cut_again) {
            begun.entry(&record.order.id).or_insert_with(|| record.parts_left());
        }
        let left = |id: &OrderId| begun.get(id).map(Vec::as_slice);
        let mut inspection = Inspection::new(&self.plant, self.header.made_at, &order)
            .with_parts_left(&left)
            .with_overrun(state.policy.break_overrun);
        for record in self.promises() {
            inspection.inspect(&record.batch, &record.progress, record.terms.round_trip);
        }
        inspection.verdict()
    }

    /// Whether it has the very batches of a snapshot of the near part, stalled as before and still ahead of the far part.
    pub fn only_retimes(&self, snapshot: &Snapshot<'_>) -> bool {
        let state = snapshot.state;
        let first_far = snapshot.state.index.first_far_rank();
        let stays = |new: &BatchRecord| {
            new.rank < first_far && state.batch(new.batch.id).is_some_and(|old| old.stalled == new.stalled)
        };
        self.records.len() == snapshot.batches.len() && self.records.iter().all(stays)
    }

    /// Whether it is the published plan, but for a slip of no step by more than `grace`.
    pub fn only_slips(&self, state: &State, grace: Span) -> bool {
        let slips = |record: &BatchRecord, known: &BatchRecord| {
            let new = &record.batch;
            let old = &known.batch;
            let slip = |&step: &Step| {
                new.times.of(step).zip(old.times.of(step)).map(|(new, old)| new.max(old) - new.min(old))
            };
            let rack = |batch: &Batch| batch.rack().map(|(part, die)| (part.pieces, die.clone()));
            new.part_numbers().eq(old.part_numbers())
                && rack(new) == rack(old)
                && (
                    &new.route,
                    new.trip,
                    new.load,
                    record.rank,
                    record.firm,
                    record.pinned,
                    record.is_fixed(),
                    record.stalled,
                ) == (
                    &old.route,
                    old.trip,
                    old.load,
                    known.rank,
                    known.firm,
                    known.pinned,
                    known.is_fixed(),
                    known.stalled,
                )
                && Step::ALL.iter().filter_map(slip).all(|slip| slip <= grace)
        };
        self.records.len() == state.batches.len()
            && self.header.unplanned == state.header.unplanned
            && self
                .records
                .iter()
                .all(|record| state.batch(record.batch.id).is_some_and(|known| slips(record, known)))
    }

    /// Whether orders would be later than in the plan of this header.
    pub fn is_worse_than(&self, header: &PlanHeader) -> bool {
        self.header.weighted_tardiness > header.weighted_tardiness
    }

    /// The batches whose completion the plan promises.
    fn promises(&self) -> impl Iterator<Item = &BatchRecord> {
        self.records.iter().filter(|record| !record.is_aged() && !record.stalled)
    }

    fn push_unscheduled(
        &mut self,
        known: &BatchRecord,
        expected: &Expectation,
        stalled_because: Option<String>,
    ) {
        let mut record = BatchRecord { rank: 0, stalled: stalled_because.is_some(), ..known.clone() };
        record.batch.times = expected.times;
        let batch = &record.batch;
        if let Some(cause) = stalled_because {
            let reason =
                format!("its batch {} {cause}; bring the station back, or abort the batch", batch.id);
            self.header.unplanned.extend(
                batch.orders.iter().map(|id| Unplanned { order: id.clone(), reason: reason.clone() }),
            );
        }
        self.records.push(record);
    }

    /// Works out the figures, which include the batches that are in an oven, and so in no schedule.
    fn add_up(&mut self, state: &State, expenses: Money) {
        let length = |record: &BatchRecord| record.batch.times.aging_end - self.header.made_at;
        let in_ovens = self.promises().filter(|record| record.is_at(StationKind::Oven)).map(length);
        let lower_bound = in_ovens.fold(self.header.lower_bound, Span::max);
        let makespan = self.promises().map(length).fold(Span::ZERO, Span::max);
        let mut weighted_tardiness = Span::ZERO;
        let mut cost = expenses;
        let order = |id: &OrderId| {
            state.order(id).map(|record| &*record.order).filter(|order| order.due_time.is_some())
        };
        for (order, batch) in completions(self.promises().map(|record| &record.batch), order) {
            let tardiness = order.tardiness(batch.times.aging_end);
            weighted_tardiness += tardiness * order.priority as usize;
            cost += state.plant.costs.of_lateness(order.priority, tardiness);
            let inside_buffer = state.plant.time_inside_buffer(order, batch.times.aging_end);
            cost += state.plant.costs.of_tightness(order.priority, inside_buffer);
        }
        let before_ovens = self.promises().filter(|record| !record.progress.has(Step::AgingStarted));
        let waits = before_ovens.filter_map(|record| record.batch.wait());
        cost += state.plant.costs.of_waiting(waits.map(|wait| wait.end - wait.start).sum());
        if state.plant.costs.extra_load > 0 {
            let extra_loads = crate::model::extra_loads(self.promises().map(|record| &record.batch));
            cost += state.plant.costs.of_extra_loads(extra_loads);
        }
        let header = &mut self.header;
        (header.lower_bound, header.makespan) = (lower_bound, makespan);
        (header.weighted_tardiness, header.cost) = (weighted_tardiness, cost);
    }
}

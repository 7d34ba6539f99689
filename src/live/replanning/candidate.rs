//! Turns drafts into the published plan: timed, named, checked and recorded.

use std::collections::HashSet;
use std::sync::Arc;

use crate::model::{Batch, BatchId, Moment, OrderId, Span, StationKind, Step, Unplanned};
use crate::planner::{BrokenPlan, Draft, Inspection, Loading, PartialSchedule, Schedule, Slot, bounds};

use super::expectation::Expectation;
use super::rank;
use super::snapshot::{Snapshot, continued_batch};
use crate::live::{BatchRecord, PlanCause, PlanHeader, State};

/// A plan that is ready to replace the published one.
pub(in crate::live) struct Candidate {
    records: Vec<BatchRecord>,
    /// Started batches whose times are only guesses.
    stalled: HashSet<BatchId>,
    header: PlanHeader,
    last_batch_id: u64,
}

impl State {
    /// Keeps the published batches as far as it can, and gives them the times that now follow.
    pub(in crate::live) fn retime(&mut self, now: Moment) {
        self.rewind_facts(now);
        let snapshot = Snapshot::new(self, now);
        let retimed = snapshot.candidate(snapshot.published_drafts());
        // Facts must be published whatever else fails. The re-plan that follows reports the fault.
        let candidate = match retimed.check(self) {
            Ok(()) => retimed,
            Err(_) => snapshot.candidate(snapshot.committed.clone()),
        };
        drop(snapshot);
        self.install(candidate, PlanCause::Mend);
    }

    pub(in crate::live) fn install(&mut self, candidate: Candidate, cause: PlanCause) {
        let Candidate { records, mut header, last_batch_id, .. } = candidate;
        let kept: HashSet<_> = records.iter().map(|record| record.batch.id).collect();
        for gone in self.batches.clone().values().filter(|record| !kept.contains(&record.batch.id)) {
            let retired_at = Some(header.made_at);
            self.put_planned(
                BatchRecord { retired_at, pinned: false, ..BatchRecord::clone(gone) },
                header.made_at,
            );
        }
        for record in records {
            if self.batch(record.batch.id).is_none_or(|known| **known != record) {
                self.put_planned(record, header.made_at);
            }
        }
        self.counters.batches = last_batch_id;
        self.plan_is_stale = false;
        let same_figures = (&header.unplanned, header.weighted_tardiness)
            == (&self.header.unplanned, self.header.weighted_tardiness);
        if !self.pending.batches.is_empty() || !same_figures || header.made_at < self.header.made_at {
            header.revision = self.header.revision + 1;
            self.header = Arc::new(header);
            self.pending.plan_revised = true;
            self.reindex();
            self.record_change(cause);
        }
    }
}

impl Snapshot<'_> {
    pub fn candidate(&self, drafts: Vec<Draft>) -> Candidate {
        self.candidate_of(Schedule::of(&self.instance, drafts))
    }

    /// Also places, last and alone, each order that has no slot in these drafts but has one after them.
    pub fn complete_candidate(&self, drafts: Vec<Draft>) -> Candidate {
        let mut partial = PartialSchedule::of(&self.instance, drafts);
        for job in self.loose_jobs(partial.placed().iter().map(|(draft, _)| draft)) {
            partial.push(Draft::new(&self.instance, vec![job]));
        }
        self.candidate_of(partial.finish(Loading::InTime))
    }

    fn candidate_of(&self, mut schedule: Schedule) -> Candidate {
        let (state, instance, now) = (self.state, &self.instance, self.instance.start);
        // Stalled drafts have no turn, and a change in their order would pass for a new plan.
        schedule.stalled.sort_by_key(continued_batch);
        schedule.start_just_in_time(instance, state.policy.safety_margin);
        let mut candidate = Candidate {
            records: Vec::with_capacity(self.beyond_planning.len() + schedule.drafts().count()),
            stalled: HashSet::new(),
            header: PlanHeader { made_at: now, ..PlanHeader::default() },
            last_batch_id: state.counters.batches,
        };

        for (record, expected) in &self.beyond_planning {
            let cause = expected.stuck_at.map(|step| {
                format!("is on {}, which is down with no end", record.batch.route.station(step.station()))
            });
            candidate.push_unscheduled(record, expected, cause);
        }
        for record in schedule.stalled.iter().filter_map(|draft| state.batch(continued_batch(draft)?)) {
            let cause = "has no truck or oven with the room and the hours for it".to_owned();
            candidate.push_unscheduled(record, &Expectation::of(state, record, now), Some(cause));
        }
        let unscheduled = candidate.records.len();
        for (draft, slot) in &schedule.placed {
            candidate.records.push(self.record_for(draft, slot, &mut candidate.last_batch_id));
        }
        rank::put_in_sequence(&mut candidate.records[unscheduled..]);

        // A loose order that would fit is not unplanned, only new: the next re-plan takes it in.
        let mut loose = self.loose_jobs(schedule.placed.iter().map(|(draft, _)| draft));
        loose.retain(|&job| schedule.frontier.slot_alone(instance, job).is_none());
        candidate.header.unplanned.extend(loose.into_iter().map(|job| instance.unplanned(job)));
        candidate.header.lower_bound = bounds::makespan(instance, &schedule.planned_jobs());
        candidate.header.makespan = schedule.makespan(instance);
        candidate.header.weighted_tardiness = schedule.lateness(instance).0;
        candidate.count_in_ovens(state);
        candidate
    }

    fn record_for(&self, draft: &Draft, slot: &Slot, last_id: &mut u64) -> BatchRecord {
        let mut batch = self.instance.batch(BatchId(0), draft, slot);
        let pinned = draft.is_pinned();
        let firm = self.keeps_firm(draft)
            || slot.times.setup_start <= self.instance.start + self.state.policy.firm_window;
        let known = match continued_batch(draft).filter(|_| draft.has_started()) {
            Some(started) => self.state.batch(started),
            None => self.published_with(&batch.orders),
        };
        let Some(known) = known else {
            *last_id += 1;
            batch.id = BatchId(*last_id);
            return BatchRecord {
                batch,
                progress: Default::default(),
                rank: 0,
                firm,
                pinned,
                retired_at: None,
            };
        };
        for (step, _) in known.progress.facts() {
            batch.route.station_mut(step.station()).clone_from(known.batch.route.station(step.station()));
        }
        let batch = Batch { id: known.batch.id, orders: known.batch.orders.clone(), ..batch };
        BatchRecord { batch, firm, pinned, ..**known }
    }

    /// The published batch of exactly these orders, whose id they keep.
    fn published_with(&self, orders: &[OrderId]) -> Option<&Arc<BatchRecord>> {
        let known = self.state.batch_of(orders.first()?)?;
        let is_there = |id| self.state.batch_of(id).is_some_and(|other| Arc::ptr_eq(other, known));
        let same = known.batch.orders == orders
            || (known.batch.orders.len() == orders.len() && orders.iter().all(is_there));
        self.state.batch(known.batch.id).filter(|current| same && !current.has_started())
    }
}

impl Candidate {
    pub fn check(&self, state: &State) -> Result<(), BrokenPlan> {
        let order = |id: &OrderId| state.order(id).map(|record| &*record.order);
        let mut inspection = Inspection::new(&state.plant, self.header.made_at, &order);
        for record in self.promises() {
            inspection.inspect(&record.batch, &record.progress);
        }
        inspection.verdict()
    }

    /// Whether it is the published plan, but for a slip of no step by more than `grace`.
    pub fn only_slips(&self, state: &State, grace: Span) -> bool {
        let slips = |record: &BatchRecord, known: &BatchRecord| {
            let (new, old) = (&record.batch, &known.batch);
            let slip = |&step: &Step| {
                new.times.of(step).zip(old.times.of(step)).map(|(new, old)| new.max(old) - new.min(old))
            };
            (&new.route, record.rank, record.firm, record.pinned)
                == (&old.route, known.rank, known.firm, known.pinned)
                && Step::ALL.iter().filter_map(slip).all(|slip| slip <= grace)
        };
        self.records.len() == state.batches.len()
            && self.header.unplanned == state.header.unplanned
            && self
                .records
                .iter()
                .all(|record| state.batch(record.batch.id).is_some_and(|known| slips(record, known)))
    }

    /// The batches whose completion the plan promises.
    fn promises(&self) -> impl Iterator<Item = &BatchRecord> {
        self.records.iter().filter(|record| !record.is_aged() && !self.stalled.contains(&record.batch.id))
    }

    fn push_unscheduled(
        &mut self,
        known: &BatchRecord,
        expected: &Expectation,
        stalled_because: Option<String>,
    ) {
        let batch = Batch { times: expected.times, ..known.batch.clone() };
        if let Some(cause) = stalled_because {
            let reason =
                format!("its batch {} {cause}; bring the station back, or abort the batch", batch.id);
            self.header.unplanned.extend(
                batch.orders.iter().map(|id| Unplanned { order: id.clone(), reason: reason.clone() }),
            );
            self.stalled.insert(batch.id);
        }
        self.records.push(BatchRecord { batch, rank: 0, ..*known });
    }

    /// Adds to the figures the batches that are in an oven, and so in no schedule.
    fn count_in_ovens(&mut self, state: &State) {
        let (mut longest, mut tardiness) = (Span::ZERO, Span::ZERO);
        for record in self.promises().filter(|record| record.is_at(StationKind::Oven)) {
            let completion = record.batch.times.aging_end;
            let orders =
                record.batch.orders.iter().filter_map(|id| state.order(id)).map(|record| &record.order);
            tardiness += orders.map(|order| order.tardiness(completion) * order.priority as usize).sum();
            longest = longest.max(completion - self.header.made_at);
        }
        self.header.lower_bound = self.header.lower_bound.max(longest);
        self.header.makespan = self.header.makespan.max(longest);
        self.header.weighted_tardiness += tardiness;
    }
}

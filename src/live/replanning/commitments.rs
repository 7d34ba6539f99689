//! The batches that have started or keep their place, as drafts that no re-plan may take apart.

use std::collections::{HashMap, HashSet};

use crate::live::BatchRecord;
use crate::model::{BatchId, IdHasher, Moment, StationId, StationKind, Step};
use crate::planner::{Commitment, Draft, JobIndex, RouteChoice, Slot, Stage, StationIndex, Totals};

use super::expectation::Expectation;
use super::snapshot::Snapshot;

/// A batch's start and its rank, which put a line's batches in order.
type Turn = (Moment, u64);

impl<'a> Snapshot<'a> {
    pub(super) fn commit_promised(&mut self) {
        let mut promised_jobs = HashSet::default();
        // Backwards, since each draft goes to the head of its line's queue.
        for record in self.promised_batches().into_iter().rev() {
            match record.has_started() {
                true => self.commit_started(record),
                false => self.commit_firm(record, &mut promised_jobs),
            }
        }
        self.committed.reverse();
        self.beyond_planning.reverse();
    }

    /// The batches that have started or keep their place, each line's in their turn.
    fn promised_batches(&self) -> Vec<&'a BatchRecord> {
        let (state, now) = (self.state, self.instance.start);
        let turn_of = |record: &BatchRecord| (record.batch.times.setup_start, record.rank);
        // For each line, the turn of its next batch, and of its last pinned one.
        let mut turns = HashMap::<&StationId, (Turn, Option<Turn>), IdHasher>::default();
        for record in self.batches.iter().filter(|record| !record.has_started()) {
            let (next, pin) = turns.entry(&record.batch.route.line).or_insert((turn_of(record), None));
            *next = turn_of(record).min(*next);
            *pin = record.pinned.then_some(turn_of(record)).max(*pin);
        }
        let is_promised = |record: &&BatchRecord| {
            let turn = turn_of(record);
            let is_held = |&(next, pin): &(Turn, Option<Turn>)| {
                // Other work may yet fill the hours before a fixed start.
                Some(turn) <= pin
                    || (turn == next
                        && record.fixed_start.is_none_or(|at| at <= now)
                        && state.keeps_next(record, now))
            };
            record.has_started()
                || state.is_firm(record, now)
                || turns.get(&record.batch.route.line).is_some_and(is_held)
        };
        let mut promised: Vec<_> = self.batches.iter().copied().filter(is_promised).collect();
        promised.sort_by_key(|record| (!record.has_started(), record.batch.times.setup_start, record.rank));
        promised
    }

    /// Whether a draft is promised its place for good, and not only while a pin lasts.
    pub fn keeps_firm(&self, draft: &Draft) -> bool {
        continued_batch(draft).and_then(|id| self.state.batch(id)).is_some_and(|record| {
            draft.has_started() || self.state.is_firm(record, self.instance.start) || self.is_expedited(draft)
        })
    }

    /// Whether a planner has pinned a batch or fixed its start, and the plant still has the stations that it has yet to reach.
    fn keeps_pin(&self, record: &BatchRecord, choice: RouteChoice) -> bool {
        let is_there = |&kind: &StationKind| {
            let is_needed = self.state.plant.needs(&record.batch.recipe, kind);
            // A batch that has just been moved names no truck and no oven, and may take any.
            let is_as_pinned =
                record.batch.route.visits(kind).is_none() || (is_needed && choice.station(kind).is_some());
            is_as_pinned || record.progress.has(Step::entering(kind))
        };
        (record.pinned || record.fixed_start.is_some()) && StationKind::ALL.iter().all(is_there)
    }

    fn commit_started(&mut self, record: &'a BatchRecord) {
        let expected = Expectation::of(self.state, record, self.instance.start);
        let (choice, times, progress) =
            (self.instance.choice_of(&record.batch.route), expected.times, &record.progress);
        let mut occupy = |station: Option<StationIndex>, until| {
            station.map(|station| self.instance.frontier.occupy(station, until))
        };
        if progress.has(Step::Departed) {
            occupy(choice.truck, expected.truck_back);
        }
        if progress.has(Step::AgingStarted) {
            occupy(choice.oven, times.aging_end);
        }
        if let Some(step) = expected.stuck_at {
            occupy(choice.station(step.station()), Moment::NEVER);
        }
        if progress.has(Step::AgingStarted) || expected.stuck_at.is_some() {
            return self.beyond_planning.push((record, expected));
        }

        // A station that the batch has left may since have been taken out of the plant.
        let (line, truck) = (choice.line.unwrap_or_default(), choice.truck);
        let (turn, stage) = if record.is_at(StationKind::Line) {
            let stage = Stage::OnLine { setup_start: times.setup_start, extrusion_end: times.extrusion_end };
            (self.instance.frontier.owe(line), stage)
        } else {
            (0, Stage::Carried(Slot { line, truck, times, ..Slot::default() }))
        };
        let jobs: Vec<_> = record
            .batch
            .part_numbers()
            .filter_map(|(id, number)| self.started_job(record.batch.id, id, number))
            .collect();
        let commitment = Some(Commitment {
            turn,
            stage,
            jobs: jobs.len(),
            pinned: self.keeps_pin(record, choice),
            ..Commitment::firm(record.batch.id, line)
        });
        self.committed.push(Draft {
            choice,
            commitment,
            load: self.booking_of(&record.batch),
            ..Draft::new(&self.instance, jobs)
        });
    }

    fn commit_firm(&mut self, record: &BatchRecord, promised_jobs: &mut HashSet<JobIndex, IdHasher>) {
        let choice = self.instance.choice_of(&record.batch.route);
        let Some(line) = choice.line else { return };
        let pinned = self.keeps_pin(record, choice);
        let now = self.instance.start;
        let start_by =
            (pinned || self.state.is_firm(record, now)).then(|| record.batch.times.setup_start.max(now));
        let is_eased = self.state.policy.eases_breaks()
            && self.instance.stations[line].hours.breaks(now..record.batch.times.setup_start).is_empty();
        let commitment = Commitment { pinned, start_by, is_eased, ..Commitment::firm(record.batch.id, line) };
        let mut draft = Draft {
            choice,
            load: self.booking_of(&record.batch),
            commitment: Some(commitment),
            ..Draft::new(&self.instance, Vec::new())
        };
        let mut jobs: Vec<_> =
            record.batch.part_numbers().filter_map(|(id, number)| self.open_job(id, number)).collect();
        // Once the start of a part that came out short is undone, the batch that was to make its rest holds it too.
        jobs.retain(|job| !promised_jobs.contains(job));
        // An order that has just been updated comes last, so that it cannot crowd out the others.
        let is_updated =
            |job: &JobIndex| self.state.pending.orders.contains_key(&self.record_of(*job).order.id);
        let (updated, others): (Vec<_>, Vec<_>) = jobs.iter().copied().partition(is_updated);
        self.fill(&mut draft, others.into_iter().chain(updated));
        // An order whose release was put off would hold up the line.
        let postponed = |job: JobIndex| {
            self.instance.jobs[job].release > record.batch.times.setup_start.max(self.instance.start)
        };
        jobs.retain(|job| draft.jobs.contains(job) && !postponed(*job));
        promised_jobs.extend(&jobs);
        draft.jobs = jobs;
        if !draft.jobs.is_empty() {
            draft.totals = Totals::of(&self.instance, &draft.jobs);
            for &job in draft.jobs.iter().filter(|_| draft.totals.has_parts) {
                self.bind(self.instance.jobs[job].order, line);
            }
            let turn = self.instance.frontier.owe(line);
            draft.commitment = Some(Commitment { turn, jobs: draft.jobs.len(), ..commitment });
            self.committed.push(draft);
        }
    }
}

/// The batch that a committed draft carries on.
pub(in crate::live) fn continued_batch(draft: &Draft) -> Option<BatchId> {
    draft.commitment.map(|commitment| commitment.batch)
}

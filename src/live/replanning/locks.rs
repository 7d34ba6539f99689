//! What has started, been promised or been fixed by a planner, as drafts with locks that no re-plan may break.

use crate::live::BatchRecord;
use crate::model::{IdMap, Moment, StationKind, Step};
use crate::planner::{
    Commitment, Draft, JobIndex, LockedLoad, Locks, RouteChoice, Schedule, Slot, Stage, StationIndex, Totals,
    filled,
};

use super::expectation::Expectation;
use super::promises::Hold;
use super::sequence::Bookings;
use super::snapshot::{Keeping, Snapshot};

impl<'a> Snapshot<'a> {
    pub(super) fn lock(&mut self, keeping: Keeping) {
        let bookings = Bookings::of(self, self.batches.iter().copied());
        let mut started: Vec<_> =
            self.batches.iter().copied().filter(|record| record.has_started()).collect();
        started.sort_by_key(|record| record.batch.times.setup_start);
        for record in started {
            self.lock_started(record, keeping, &bookings);
        }
        if keeping != Keeping::Facts {
            self.lock_waiting(keeping, &bookings);
        }
        if keeping == Keeping::PreparedWork {
            self.lock_due_loads();
        }
        self.give_turns();
    }

    /// Times the published plan, and eases the locks to what that keeps, since the floor may have broken a promise.
    ///
    /// A started batch cannot be extruded later to keep its `max_wait`, so it is given a time by which it must be in an oven.
    pub(super) fn yield_to_facts(&mut self) -> Schedule {
        let mut published = self.timed(self.published_drafts());
        if published.drafts().map(Draft::lock_count).sum::<usize>() < self.instance.lock_count {
            self.drop_locks_lost_in(&published);
            published = self.timed(self.published_drafts());
        }
        let mut eased = IdMap::default();
        for (draft, Slot { times, .. }) in published.placed.iter_mut().filter(|(draft, _)| draft.is_locked())
        {
            draft.locks.start_by = draft.locks.start_by.map(|start| start.max(times.setup_start));
            let max_wait = self.instance.recipes[draft.totals.recipe].max_wait;
            if let Some(commitment) = draft.commitment.as_mut().filter(|it| it.has_started()) {
                commitment.age_by = max_wait.map(|wait| times.aging_start.max(times.extrusion_end + wait));
            }
            eased.insert(draft.jobs.first().copied(), (draft.locks, draft.commitment));
        }
        for draft in &mut self.locked {
            if let Some(&(locks, commitment)) = eased.get(&draft.jobs.first().copied()) {
                (draft.locks, draft.commitment) = (locks, commitment);
            }
        }
        published
    }

    /// Whether a draft is promised its place for good, and not only while a pin lasts.
    pub fn keeps_firm(&self, draft: &Draft) -> bool {
        draft.continued_batch().and_then(|id| self.state.batch(id)).is_some_and(|record| {
            draft.has_started() || self.state.is_firm(record, self.instance.start) || self.is_expedited(draft)
        })
    }

    fn lock_started(&mut self, record: &'a BatchRecord, keeping: Keeping, bookings: &Bookings) {
        let expected = Expectation::of(self.state, record, self.instance.start);
        let choice = self.instance.choice_of(&record.batch.route);
        self.occupy_stations(record, &expected, choice);
        if record.progress.has(Step::AgingStarted) || expected.stuck_at.is_some() {
            return self.beyond_planning.push((record, expected));
        }

        // A station that the batch has left may since have been taken out of the plant.
        let line = choice.line.unwrap_or_default();
        let times = expected.times;
        let stage = match record.is_at(StationKind::Line) {
            true => Stage::OnLine { setup_start: times.setup_start, extrusion_end: times.extrusion_end },
            false => Stage::Carried(Slot { line, truck: choice.truck, times, ..Slot::default() }),
        };
        let parts = record.batch.part_numbers();
        let jobs: Vec<_> =
            parts.filter_map(|(id, number)| self.started_job(record.batch.id, id, number)).collect();
        let commitment = Commitment { stage, jobs: jobs.len(), ..Commitment::firm(record.batch.id, line) };
        let mut draft = Draft { commitment: Some(commitment), ..Draft::new(&self.instance, jobs) };
        if keeping != Keeping::Facts {
            draft.choice = choice;
            draft.load = bookings.of_batch(record);
            draft.locks.load = locked_load(&draft, record).filter(|_| record.fixed_load);
            draft.commitment = Some(Commitment { pinned: self.keeps_pin(record, choice), ..commitment });
        }
        self.locked.push(draft);
    }

    fn occupy_stations(&mut self, record: &BatchRecord, expected: &Expectation, choice: RouteChoice) {
        let mut occupy = |station: Option<StationIndex>, until| {
            station.map(|station| self.instance.frontier.occupy(station, until))
        };
        if record.progress.has(Step::Departed) {
            occupy(choice.truck, expected.truck_back);
        }
        if record.progress.has(Step::AgingStarted) {
            occupy(choice.oven, expected.times.aging_end);
        }
        if let Some(step) = expected.stuck_at {
            occupy(choice.station(step.station()), Moment::NEVER);
        }
    }

    /// The drafts with a turn come in the order of the sequence, and then those that only have a fixed start or load.
    fn lock_waiting(&mut self, keeping: Keeping, bookings: &Bookings) {
        let mut queues = filled(Vec::new(), &self.instance.stations);
        for record in self.batches.iter().copied().filter(|record| !record.has_started()) {
            if let Some(line) = self.instance.station_index(StationKind::Line, &record.batch.route.line) {
                queues[line].push(record);
            }
        }
        let mut has_been_seen = filled(false, &self.instance.jobs);
        let mut held = Vec::new();
        for line in self.instance.lines.iter() {
            if let Some((first, die)) = self.row_under_way(line, &queues[line]).zip(self.last_dies[line]) {
                has_been_seen[first] = true;
                held.push((0, line, self.locked_row(first, line, Some((Hold::Turn, die)), bookings)));
            }
        }
        for (line, queue) in queues.iter_enumerated() {
            let holds =
                self.state.holds_on_line(queue, keeping, self.count_heated(queue), self.instance.start);
            for (record, hold) in queue.iter().copied().zip(holds) {
                let drafts = match self.first_of_row(record) {
                    Some(first) if std::mem::replace(&mut has_been_seen[first], true) => continue,
                    Some(first) => {
                        let turn = hold.and_then(|hold| Some((hold, self.die_in_time(first, line, record)?)));
                        self.locked_row(first, line, turn, bookings)
                    }
                    None if hold.is_none() && !record.is_fixed() => continue,
                    None => {
                        let draft = self.locked_draft(record, line, hold, bookings);
                        // An order that is now in pieces is locked as a row, or not at all.
                        let is_kept = !draft.jobs.is_empty() && draft.is_locked() && !draft.totals.needs_die;
                        Vec::from_iter(is_kept.then_some(draft))
                    }
                };
                let Some(first) = drafts.first() else { continue };
                if first.commitment.is_some() {
                    self.last_dies[line] = first.die;
                }
                held.push((record.rank, line, drafts));
            }
        }
        held.sort_by_key(|(rank, _, drafts)| (drafts.iter().all(|draft| draft.commitment.is_none()), *rank));
        for (_, line, drafts) in held {
            for draft in drafts {
                if draft.commitment.is_some() || draft.locks.start_from.is_some() {
                    draft.jobs.iter().for_each(|&job| self.bind(self.instance.jobs[job].order, line));
                }
                let totals = Totals::of(&self.instance, &draft.jobs);
                self.locked.push(Draft { totals, ..draft });
            }
        }
    }

    pub(super) fn locked_draft(
        &self,
        record: &BatchRecord,
        line: StationIndex,
        hold: Option<Hold>,
        bookings: &Bookings,
    ) -> Draft {
        let state = self.state;
        let now = self.instance.start;
        let planned_start = record.batch.times.setup_start.max(now);
        let choice = self.instance.choice_of(&record.batch.route);
        let pinned = self.keeps_pin(record, choice);
        let start_from = record.fixed_start.filter(|_| !self.is_lost(&record.batch.route.line));
        let is_eased = state.policy.eases_breaks()
            && self.instance.stations[line].hours.breaks(now..record.batch.times.setup_start).is_empty();

        let jobs = self.jobs_that_stay(record, line, planned_start);
        let commitment =
            Commitment { jobs: jobs.len(), pinned, is_eased, ..Commitment::firm(record.batch.id, line) };
        let mut draft = Draft {
            choice,
            load: bookings.of_batch(record),
            commitment: hold.and(Some(commitment)),
            ..Draft::new(&self.instance, jobs)
        };
        let load = locked_load(&draft, record).filter(|_| record.fixed_load);
        let keeps_start = pinned || start_from.is_some() || (hold.is_some() && state.is_firm(record, now));
        // A fixed time that was missed is taken up again as soon as the plant allows.
        let start_by = start_from.map_or(planned_start, |at| at.max(now));
        draft.locks = Locks {
            contents: hold == Some(Hold::TurnAndContents) || start_from.is_some() || load.is_some(),
            start_from,
            start_by: keeps_start.then_some(start_by),
            load,
        };
        draft
    }

    /// The jobs of a batch that can still be made together on its line by then. An update may have changed some.
    fn jobs_that_stay(&self, record: &BatchRecord, line: StationIndex, start: Moment) -> Vec<JobIndex> {
        let is_own = |&job: &JobIndex| self.homes[job].is_some_and(|home| home.batch.id == record.batch.id);
        // An order whose release was put off would hold up the line.
        let is_released = |&job: &JobIndex| self.instance.jobs[job].release <= start;
        let parts = record.batch.part_numbers().filter_map(|(id, number)| self.open_job(id, number));
        let mut jobs: Vec<_> = parts.filter(is_own).filter(is_released).collect();
        // An order that has just been updated comes last, so that it cannot crowd out the others.
        let mut by_claim = jobs.clone();
        by_claim.sort_by_key(|&job| self.state.pending.orders.contains_key(&self.record_of(job).order.id));
        let mut draft =
            Draft { commitment: Some(Commitment::firm(record.batch.id, line)), ..Draft::default() };
        self.fill(&mut draft, by_claim.into_iter());
        jobs.retain(|job| draft.jobs.contains(job));
        jobs
    }

    /// Whether a planner has pinned a batch, and the plant still has the stations that it has yet to reach.
    fn keeps_pin(&self, record: &BatchRecord, choice: RouteChoice) -> bool {
        let is_there = |&kind: &StationKind| {
            let is_needed = self.state.plant.needs(&record.batch.recipe, kind);
            // A batch that has just been moved names no truck and no oven, and may take any.
            let is_as_pinned =
                record.batch.route.visits(kind).is_none() || (is_needed && choice.station(kind).is_some());
            is_as_pinned || record.progress.has(Step::entering(kind))
        };
        record.pinned && StationKind::ALL.iter().all(is_there)
    }

    fn lock_due_loads(&mut self) {
        let due = self.state.due_loads(self.instance.start);
        for draft in self.locked.iter_mut().filter(|draft| draft.locks.load.is_none()) {
            if let Some(record) = draft.continued_batch().and_then(|id| self.state.batch(id)) {
                draft.locks.load = locked_load(draft, record).filter(|load| due.contains(&load.id));
            }
        }
    }

    fn drop_locks_lost_in(&mut self, schedule: &Schedule) {
        let kept = schedule.drafts().filter(|draft| draft.is_locked());
        let kept: IdMap<_, _> = kept.map(|draft| (draft.jobs.first().copied(), draft)).collect();
        self.locked.retain_mut(|draft| {
            let Some(&kept) = kept.get(&draft.jobs.first().copied()) else { return false };
            draft.clone_from(kept);
            true
        });
        self.give_turns();
    }

    fn give_turns(&mut self) {
        self.instance.frontier.owe_in_turn(&mut self.locked);
        self.instance.lock_count = self.locked.iter().map(Draft::lock_count).sum();
    }
}

/// The lock that would keep a batch in the load that it has.
fn locked_load(draft: &Draft, record: &BatchRecord) -> Option<LockedLoad> {
    draft.load?;
    Some(LockedLoad { id: record.batch.load?, oven: draft.choice.oven? })
}

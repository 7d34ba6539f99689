//! A plan's decisions by name, and how they are laid on a state as a sequence of drafts.
//!
//! The published batches are the stored solution: their ranks are the sequence, and their loads have ids. A proposal is
//! made on an earlier state than it is published on, so it names its parts too.

use crate::live::BatchRecord;
use crate::model::{BatchId, DieId, IdMap, LoadId, Moment, OrderId, Route, Step};
use crate::planner::{Booking, DieIndex, Draft, JobIndex, RouteChoice, Schedule, StationIndex, filled};

use super::snapshot::Snapshot;

/// A batch as a re-plan wants it.
#[derive(Clone, Debug)]
pub(in crate::live) struct ProposedBatch {
    /// The started batch that it is, if any.
    started: Option<BatchId>,
    parts: Vec<(OrderId, u32)>,
    route: Route,
    die: Option<DieId>,
    load: Option<Booking>,
    extrusion_end: Moment,
}

/// A batch of a plan, with the jobs that its parts now are.
struct Wanted<'a> {
    jobs: Vec<JobIndex>,
    route: &'a Route,
    die: Option<DieIndex>,
    load: Option<Booking>,
    extrusion_end: Moment,
}

/// The turn of each load that has not begun, which its first batch gives.
#[derive(Default)]
pub(super) struct Bookings(IdMap<LoadId, Booking>);

impl Bookings {
    /// Without a shared oven, batches take the ovens in their sequence, and nothing is booked.
    pub fn of<'r>(snapshot: &Snapshot<'_>, records: impl Iterator<Item = &'r BatchRecord>) -> Self {
        let mut bookings = Self::default();
        if snapshot.instance.rules.shared_loads.is_some() {
            for record in records.filter(|record| !record.progress.has(Step::AgingStarted)) {
                let Some(load) = record.batch.load else { continue };
                bookings.0.entry(load).or_insert(Booking::at(record.batch.times.aging_start));
            }
        }
        bookings
    }

    /// A batch that has just stayed out of its load has none.
    pub fn of_batch(&self, record: &BatchRecord) -> Option<Booking> {
        self.0.get(&record.batch.load?).copied()
    }
}

impl Snapshot<'_> {
    pub fn published_drafts(&self) -> Vec<Draft> {
        self.drafts_of(self.batches.iter().copied())
    }

    /// The drafts of a plan that was or might be published.
    pub fn drafts_of<'r>(&self, records: impl Iterator<Item = &'r BatchRecord> + Clone) -> Vec<Draft> {
        let bookings = Bookings::of(self, records.clone());
        let mut batches = Vec::new();
        // The racks whose dies are far behind the plan, each with when its order could start. The next to go is last.
        let mut put_off: Vec<(Moment, Wanted<'r>)> = Vec::new();
        let mut delays = filled(None, &self.instance.orders);
        for record in records {
            let is_due = |(start, _): &mut (Moment, Wanted<'r>)| *start <= record.batch.times.setup_start;
            batches.extend(std::iter::from_fn(|| put_off.pop_if(is_due)).map(|(_, wanted)| wanted));
            let mut wanted = self.wanted_as(record, &bookings);
            let first = self.first_of_row(record).filter(|_| !record.has_started());
            if let Some((first, line)) = first.zip(self.instance.choice_of(&record.batch.route).line) {
                wanted.die = self.die_in_time(first, line, record);
                let delay = delays[self.instance.jobs[first].order].get_or_insert_with(|| {
                    let is_locked = self.locked.iter().any(|draft| draft.jobs == [first]);
                    self.put_off_until(first, line, record).filter(|_| !is_locked)
                });
                if let Some(start) = *delay {
                    let place = put_off.partition_point(|(other, _)| *other > start);
                    put_off.insert(place, (start, Wanted { load: None, die: None, ..wanted }));
                    continue;
                }
            }
            batches.push(wanted);
        }
        self.lay(batches.into_iter().chain(put_off.into_iter().rev().map(|(_, wanted)| wanted)))
    }

    fn wanted_as<'r>(&self, record: &'r BatchRecord, bookings: &Bookings) -> Wanted<'r> {
        let started = record.has_started().then_some(record.batch.id);
        Wanted {
            jobs: self.jobs_of(started, record.batch.part_numbers()),
            route: &record.batch.route,
            die: None,
            load: bookings.of_batch(record),
            extrusion_end: record.batch.times.extrusion_end,
        }
    }

    pub fn proposed_drafts(&self, proposed: &[ProposedBatch]) -> Vec<Draft> {
        let has_loads = self.instance.rules.shared_loads.is_some();
        self.lay(proposed.iter().map(|ProposedBatch { started, parts, route, die, load, extrusion_end }| {
            let jobs = self.jobs_of(*started, parts.iter().map(|(id, number)| (id, *number)));
            let die =
                jobs.first().zip(die.as_ref()).and_then(|(&rack, id)| self.instance.die_named(rack, id));
            Wanted { jobs, route, die, load: load.filter(|_| has_loads), extrusion_end: *extrusion_end }
        }))
    }

    pub fn proposed(&self, schedule: &Schedule) -> Vec<ProposedBatch> {
        let part = |&job: &JobIndex| (self.record_of(job).order.id.clone(), self.instance.jobs[job].number);
        let batches = schedule.placed.iter().map(|(draft, slot)| ProposedBatch {
            started: draft.continued_batch().filter(|_| draft.has_started()),
            parts: draft.jobs.iter().map(part).collect(),
            route: self.instance.route_of(slot),
            die: slot.die.map(|die| self.instance.die_shop.dies[die].id.clone()),
            load: draft.load,
            extrusion_end: slot.times.extrusion_end,
        });
        batches.collect()
    }

    /// Times a sequence. No promise makes a truck wait for a rack that is overdue, since nobody knows when that will come.
    pub fn timed(&self, drafts: Vec<Draft>) -> Schedule {
        let is_overdue = |record: &&BatchRecord| {
            !record.progress.has(Step::ExtrusionFinished)
                && self
                    .state
                    .due_end(record, Step::ExtrusionFinished)
                    .is_some_and(|end| end < self.instance.start)
        };
        match self.batches.iter().any(is_overdue) {
            true => Schedule::in_order_of_time(&self.instance, drafts),
            false => Schedule::of_running_plant(&self.instance, drafts),
        }
    }

    /// A part that has started since it was planned is looked for in the batch that it started in.
    fn jobs_of<'p>(
        &self,
        started: Option<BatchId>,
        parts: impl Iterator<Item = (&'p OrderId, u32)>,
    ) -> Vec<JobIndex> {
        let started =
            started.filter(|&batch| self.state.batch(batch).is_some_and(|record| record.has_started()));
        let job = |(id, number): (&OrderId, u32)| {
            let as_started = || {
                let part = self.state.order(id)?.started.iter().rfind(|part| part.number == number)?;
                self.started_job(part.batch, id, number)
            };
            match started {
                Some(batch) => self.started_job(batch, id, number),
                None => self.open_job(id, number).or_else(as_started),
            }
        };
        parts.filter_map(job).collect()
    }

    /// Turns batches into drafts that respect all that has been started, locked or withdrawn by now.
    ///
    /// A locked draft takes the place of the first batch that has one of its jobs, or else goes first.
    fn lay<'d>(&self, batches: impl Iterator<Item = Wanted<'d>>) -> Vec<Draft> {
        let mut locked: Vec<_> = self.locked.iter().cloned().map(Some).collect();
        let mut owners = filled(None, &self.instance.jobs);
        for (draft, index) in self.locked.iter().zip(0_u32..) {
            draft.jobs.iter().for_each(|&job| owners[job] = Some(index));
        }

        let mut drafts = Vec::new();
        let mut is_free = self.is_open.clone();
        for Wanted { jobs: mut rest, route, die, load, extrusion_end } in batches {
            let first_locked = drafts.len();
            drafts.extend(rest.iter().filter_map(|&job| locked[owners[job]? as usize].take()));
            rest.retain(|&job| owners[job].is_none() && std::mem::take(&mut is_free[job]));
            let choice = self.instance.choice_of(route);
            if let [draft] = &mut drafts[first_locked..] {
                reroute_within_locks(draft, choice, load);
                draft.die = draft.die.or(die);
                let start = draft.locks.start_by.unwrap_or(Moment::NEVER);
                if !draft.is_sealed() {
                    let is_released = |job: JobIndex| self.instance.jobs[job].release <= start;
                    rest.retain(|&job| !(is_released(job) && draft.push_if_fits(&self.instance, job)));
                }
            }
            let mut draft =
                Draft { choice, die, load, jobs: Vec::with_capacity(rest.len()), ..Draft::default() };
            self.fill(&mut draft, rest.into_iter());
            if !draft.jobs.is_empty() {
                drafts.push(draft);
            }
            // It may have been extruded this late to keep its `max_wait`.
            for draft in drafts[first_locked..].iter_mut().filter(|draft| draft.load.is_some()) {
                if self.instance.recipes[draft.totals.recipe].max_wait.is_some() {
                    draft.held_until = extrusion_end;
                }
            }
        }
        drafts.splice(..0, locked.into_iter().flatten());
        self.in_rows(self.in_turn(drafts))
    }

    /// Moves the drafts that have a turn forward, where another draft would otherwise take their line first.
    fn in_turn(&self, drafts: Vec<Draft>) -> Vec<Draft> {
        let instance = &self.instance;
        let mut owed = filled(Vec::<(u32, Draft)>::new(), &instance.stations);
        for (draft, (line, turn)) in drafts.iter().filter_map(|draft| Some((draft, draft.turn()?))) {
            owed[line].push((turn, draft.clone()));
        }
        owed.iter_mut().for_each(|queue| queue.sort_by_key(|&(turn, _)| turn));

        let mut ordered = Vec::with_capacity(drafts.len());
        for draft in drafts {
            let mut run_down_to = |line: StationIndex, last| {
                while let Some((_, next)) = owed[line].pop_if(|&mut (turn, _)| turn >= last) {
                    ordered.push(next);
                }
            };
            if let Some((line, turn)) = draft.turn() {
                run_down_to(line, turn);
                continue;
            }
            if draft.commitment.is_none() {
                let chosen =
                    draft.choice.line.filter(|&line| draft.totals.lines.contains(&instance.stations[line]));
                instance.lines.narrowed_to(chosen).iter().for_each(|line| run_down_to(line, 0));
            }
            ordered.push(draft);
        }
        ordered
    }
}

fn reroute_within_locks(draft: &mut Draft, wanted: RouteChoice, load: Option<Booking>) {
    let own = draft.choice;
    if !draft.is_pinned() {
        draft.choice = RouteChoice {
            line: if draft.locks.start_from.is_some() { own.line } else { wanted.line },
            truck: wanted.truck,
            oven: if draft.locks.load.is_some() { own.oven } else { wanted.oven },
        };
    }
    if draft.choice.oven == wanted.oven {
        draft.load = load;
    }
}

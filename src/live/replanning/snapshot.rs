//! The state as a planning problem: where each station really is, and what is already promised.

use std::collections::HashMap;

use crate::model::{BatchId, IdMap, Moment, OrderId, Plant, Span, StationId, StationKind, Step, limits};
use crate::planner::{
    Commitment, Draft, Instance, JobIndex, Slot, Stage, StationIndex, Table, TieBreak, Totals,
};

use super::expectation::Expectation;
use crate::live::{BatchRecord, OrderRecord, OrderState, State};

/// An order weighs twice as much once it has waited for so many of the longest agings or trips.
const PATIENCE: f64 = 4.0;

/// An expedited order weighs so many times as much as the most urgent other.
const URGENCY: i64 = 10;

/// A state at one moment, ready to have drafts laid on it.
pub(in crate::live) struct Snapshot<'a> {
    pub state: &'a State,
    pub instance: Instance,
    /// The open and started orders, oldest first. An order's place here is its job's index.
    pub records: Table<JobIndex, &'a OrderRecord>,
    job_of: IdMap<OrderId, JobIndex>,
    /// For each job, whether it is still free to be batched.
    is_open: Table<JobIndex, bool>,
    /// Started, firm and pinned batches that still need a station, and those ahead of a pin. Each line's in their turn.
    pub committed: Vec<Draft>,
    /// Started batches that claim no further station: in an oven, aged, or stuck.
    pub beyond_planning: Vec<(&'a BatchRecord, Expectation)>,
}

impl<'a> Snapshot<'a> {
    pub fn new(state: &'a State, now: Moment) -> Self {
        let in_play = state.orders.values().filter(|record| record.state != OrderState::Held);
        let mut keyed: Vec<_> =
            in_play.map(|record| (record.arrival(), record.sequence, &**record)).collect();
        keyed.sort_unstable_by_key(|&(arrival, sequence, _)| (arrival, sequence));
        let records: Table<JobIndex, _> = keyed.into_iter().map(|(_, _, record)| record).collect();
        let mut snapshot = Self {
            state,
            instance: Instance::new(
                &state.plant,
                now,
                records.iter().map(|record| record.order.clone()).collect(),
            ),
            job_of: records.iter_enumerated().map(|(job, record)| (record.order.id.clone(), job)).collect(),
            is_open: records.iter().map(|record| record.state == OrderState::Open).collect(),
            records,
            committed: Vec::new(),
            beyond_planning: Vec::new(),
        };

        snapshot.weigh();

        let pins = last_pins(state);
        let leads_to_pin = |record: &BatchRecord| {
            pins.get(&record.batch.route.line).is_some_and(|&pin| record.batch.times.setup_start <= pin)
        };
        let mut promised: Vec<_> = state
            .batches
            .values()
            .filter(|record| record.has_started() || is_firm(state, record, now) || leads_to_pin(record))
            .collect();
        promised.sort_by_key(|record| (!record.has_started(), record.batch.times.setup_start, record.rank));
        // Backwards, since each draft goes to the head of its line's queue.
        for record in promised.into_iter().rev() {
            if record.has_started() { snapshot.commit_started(record) } else { snapshot.commit_firm(record) }
        }
        snapshot.committed.reverse();
        snapshot.beyond_planning.reverse();
        snapshot
    }

    /// The job of an open or started order.
    pub fn job(&self, id: &OrderId) -> Option<JobIndex> {
        self.job_of.get(id).copied()
    }

    /// Whether a job is still free to be batched.
    pub fn is_open(&self, job: JobIndex) -> bool {
        self.is_open[job]
    }

    /// The job of an order that is still free to be batched.
    pub fn open_job(&self, id: &OrderId) -> Option<JobIndex> {
        self.job(id).filter(|&job| self.is_open(job))
    }

    /// The open jobs that none of these drafts holds, oldest first.
    pub fn loose_jobs<'l>(&self, drafts: impl IntoIterator<Item = &'l Draft>) -> Vec<JobIndex> {
        let mut loose = self.is_open.clone();
        drafts.into_iter().flat_map(|draft| &draft.jobs).for_each(|&job| loose[job] = false);
        self.instance.job_indices().filter(|&job| loose[job]).collect()
    }

    /// Adds to a draft those of the jobs that fit. An update may have made one too large, or changed its recipe.
    pub fn fill(&self, draft: &mut Draft, jobs: impl Iterator<Item = JobIndex>) {
        for job in jobs {
            draft.push_if_fits(&self.instance, job);
        }
    }

    pub fn is_expedited(&self, draft: &Draft) -> bool {
        draft.jobs.iter().any(|&job| self.records[job].expedited)
    }

    /// Whether a draft is promised its place for good, and not only while a pin lasts.
    pub fn keeps_firm(&self, draft: &Draft) -> bool {
        continued_batch(draft).and_then(|id| self.state.batch(id)).is_some_and(|record| {
            draft.has_started()
                || is_firm(self.state, record, self.instance.start)
                || self.is_expedited(draft)
        })
    }

    /// Sets what the plan is to minimise.
    fn weigh(&mut self) {
        let Self { state, instance, records, .. } = self;
        let patience = PATIENCE * longest_step(&state.plant).as_f64();
        (instance.objective, instance.tie_break) =
            (state.policy.objective, TieBreak::Flow { impatience: 1.0 / patience });
        let heaviest = instance.jobs.iter().map(|job| job.weight).max().unwrap_or(1);
        for (job, record) in instance.jobs.iter_mut().zip(records) {
            job.age = (job.release - record.arrival()).max(Span::ZERO);
            if record.expedited {
                // To put it back from where the plan has it then counts as making it late.
                let promised = state.batch_of(&record.order.id).map(|known| known.batch.times.aging_end);
                job.due = job.due.min(promised.unwrap_or(job.release));
                job.weight = (heaviest * URGENCY).min(limits::PRIORITY.into());
            }
        }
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
        let jobs: Vec<_> = record.batch.orders.iter().filter_map(|id| self.job(id)).collect();
        let is_whole = choice.oven.is_some() && (choice.truck.is_some() || progress.has(Step::Departed));
        let commitment = Some(Commitment {
            batch: record.batch.id,
            line,
            turn,
            stage,
            jobs: jobs.len(),
            age_by: None,
            pinned: record.pinned && is_whole,
        });
        self.committed.push(Draft { choice, commitment, ..Draft::new(&self.instance, jobs) });
    }

    fn commit_firm(&mut self, record: &BatchRecord) {
        let choice = self.instance.choice_of(&record.batch.route);
        let Some(line) = choice.line else { return };
        let pinned = record.pinned && choice.truck.and(choice.oven).is_some();
        let commitment = Commitment {
            batch: record.batch.id,
            line,
            turn: 0,
            stage: Stage::Firm,
            jobs: 0,
            age_by: None,
            pinned,
        };
        let mut draft =
            Draft { choice, commitment: Some(commitment), ..Draft::new(&self.instance, Vec::new()) };
        // An order that has just been updated comes last, so that it cannot crowd out the others.
        let mut orders: Vec<_> = record.batch.orders.iter().collect();
        orders.sort_by_key(|id| self.state.pending.orders.contains_key(*id));
        self.fill(&mut draft, orders.into_iter().filter_map(|id| self.open_job(id)));
        // An order whose release was put off would hold up the line.
        let postponed = |job: JobIndex| {
            self.instance.jobs[job].release > record.batch.times.setup_start.max(self.instance.start)
        };
        draft.jobs.retain(|&job| !postponed(job));
        if !draft.jobs.is_empty() {
            draft.totals = Totals::of(&self.instance, &draft.jobs);
            let turn = self.instance.frontier.owe(line);
            draft.commitment = Some(Commitment { turn, jobs: draft.jobs.len(), ..commitment });
            self.committed.push(draft);
        }
    }
}

/// The longest aging or round trip, which sets the plant's pace.
pub(in crate::live) fn longest_step(plant: &Plant) -> Span {
    let agings = plant.recipes.iter().map(|recipe| recipe.aging_time);
    agings.chain(plant.trucks.iter().map(|truck| truck.round_trip)).max().unwrap_or_default()
}

/// The batch that a committed draft carries on.
pub(in crate::live) fn continued_batch(draft: &Draft) -> Option<BatchId> {
    draft.commitment.map(|commitment| commitment.batch)
}

/// When the last pinned batch of each line is to start.
fn last_pins(state: &State) -> HashMap<&StationId, Moment> {
    let mut pins = HashMap::new();
    for record in state.batches.values().filter(|record| record.pinned && !record.has_started()) {
        let last = pins.entry(&record.batch.route.line).or_insert(Moment::EARLIEST);
        *last = record.batch.times.setup_start.max(*last);
    }
    pins
}

/// A batch stays firm once it has entered the window, unless its line breaks down under it.
fn is_firm(state: &State, record: &BatchRecord, now: Moment) -> bool {
    let times = &record.batch.times;
    (record.firm || times.setup_start <= now + state.policy.firm_window)
        && state.plant.line(&record.batch.route.line).is_some_and(|line| {
            !line
                .station
                .calendar
                .downtime
                .iter()
                .any(|stop| stop.overlaps(times.setup_start, times.extrusion_end))
        })
}

//! What a station is to do, worked out from the state and free of markup.

use std::sync::Arc;

use crate::live::{BatchRecord, Outage, Refusal, State};
use crate::model::{Moment, StationId, StationKind, Step};

/// A terminal looks no further ahead.
const TASKS_SHOWN: usize = 4;

/// One station at one moment.
pub struct StationStatus<'a> {
    pub state: &'a State,
    pub station: &'a StationId,
    pub kind: StationKind,
    /// What to do now, and then what comes next.
    pub tasks: Vec<Task<'a>>,
    /// The stop in force. An entered one goes first, since only that can be ended here.
    pub stop: Option<Outage>,
    pub next_stop: Option<Outage>,
}

/// A batch, a trip or a load, and the next step that this station is to report of it.
pub struct Task<'a> {
    /// The first of `batches`, which stands for them in a report.
    pub record: &'a BatchRecord,
    pub batches: &'a [Arc<BatchRecord>],
    pub step: Step,
    /// When the step is due. Unknown for work that has paused for a stop with no end.
    pub due: Option<Moment>,
}

impl<'a> StationStatus<'a> {
    pub fn of(
        state: &'a State,
        station: &'a StationId,
        outages: &[Outage],
        now: Moment,
    ) -> Result<Self, Refusal> {
        let (kind, _) = state.station(station)?;
        let runs =
            state.dispatch(station).unwrap_or_default().chunk_by(|one, next| one.goes_with(next, kind));
        let tasks = runs.filter_map(|run| Task::of(state, run, kind)).take(TASKS_SHOWN).collect();
        let here = || outages.iter().filter(|outage| outage.station == *station);
        let stop = here().filter(|outage| outage.downtime.covers(now)).min_by_key(|outage| outage.configured);
        let next_stop = here().find(|outage| outage.downtime.start > now);
        Ok(Self { state, station, kind, tasks, stop: stop.cloned(), next_stop: next_stop.cloned() })
    }

    pub fn task(&self) -> Option<&Task<'a>> {
        self.tasks.first()
    }

    /// The batch that must move before the task can begin: one of its own, or one that is still on the line.
    pub fn awaited(&self) -> Option<&'a Arc<BatchRecord>> {
        let task = self.task().filter(|task| !task.is_under_way())?;
        self.blocking_batch().or(task.batches.iter().find(|record| !record.is_ready_for(self.kind)))
    }

    /// The first of the extruded batches that wait on this line for a truck, if they are more than its buffer holds.
    pub fn blocking_batch(&self) -> Option<&'a Arc<BatchRecord>> {
        let buffer = self.state.plant().line(self.station)?.buffer;
        let waiting = self.state.batches().filter(|record| {
            record.progress.has(Step::ExtrusionFinished)
                && record.is_at(StationKind::Line)
                && record.batch.route.line == *self.station
        });
        let size: u64 = waiting.clone().map(|record| self.state.size_of(record)).sum();
        waiting.into_iter().next().filter(|_| size > buffer.into())
    }

    /// The rack that a press is to begin as the one under way ends, so that one tap can report both.
    pub fn following_rack(&self) -> Option<&'a BatchRecord> {
        let [current, next, ..] = self.tasks.as_slice() else { return None };
        let follows = next.record.batch.times.setup_start <= current.record.batch.times.extrusion_end;
        let steps = (current.step, next.step) == (Step::ExtrusionFinished, Step::ExtrusionStarted);
        // After an order in pieces, the press may yet want one more rack of it.
        let ends_order =
            current.record.batch.rack().is_some() && current.record.batch.orders != next.record.batch.orders;
        (steps && follows && !ends_order && !current.record.batch.parts.is_empty()).then_some(next.record)
    }

    /// The load that is in an oven which is down.
    pub fn stopped_load(&self) -> Option<&'a BatchRecord> {
        let task = self.task().filter(|task| task.step == Step::AgingFinished)?;
        self.stop.as_ref().map(|_| task.record)
    }

    /// Whether the operator says which batches go, as at a shared truck or oven that has nothing under way.
    pub fn chooses_batches(&self) -> bool {
        self.state.plant().is_shared(self.station) && self.task().is_none_or(|task| !task.is_under_way())
    }

    /// The batches that are planned for another trip or load, and could have gone with this one.
    pub fn other_candidates(&self, task: &Task<'a>) -> impl Iterator<Item = &'a Arc<BatchRecord>> {
        let plant = self.state.plant();
        let kind = self.kind;
        let own = task.record;
        let temperature = move |record: &BatchRecord| {
            plant.recipe(&record.batch.recipe).map(|recipe| recipe.temperature_name())
        };
        self.state.batches().filter(move |other| {
            let is_waiting =
                other.progress.has(Step::ExtrusionFinished) && !other.progress.has(Step::entering(kind));
            let suits = kind == StationKind::Truck || temperature(other) == temperature(own);
            is_waiting && suits && other.batch.route.visits(kind).is_some() && !other.goes_with(own, kind)
        })
    }
}

impl<'a> Task<'a> {
    fn of(state: &State, batches: &'a [Arc<BatchRecord>], kind: StationKind) -> Option<Self> {
        // An oven's report may have taken some of a trip's batches further than the rest.
        let (record, step) =
            batches.iter().filter_map(|it| Some((it, it.next_step(kind)?))).min_by_key(|&(_, step)| step)?;
        let due = if step == Step::entering(kind) {
            Some(record.batch.times.start_at(kind))
        } else {
            state.due_end(record, step)
        };
        Some(Self { record, batches, step, due })
    }

    /// Whether this station has begun it.
    pub fn is_under_way(&self) -> bool {
        self.step != Step::entering(self.step.station())
    }

    /// Whether the station before this one has handed all its batches over.
    pub fn has_come(&self) -> bool {
        let kind = self.step.station();
        kind != StationKind::Line && self.batches.iter().all(|record| record.is_ready_for(kind))
    }
}

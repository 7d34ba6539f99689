//! What a station is to do, worked out from the state and free of markup.

use std::sync::Arc;

use crate::live::{BatchRecord, Outage, Refusal, State};
use crate::model::{Moment, StationId, StationKind, Step};

/// One station at one moment.
pub struct StationStatus<'a> {
    pub state: &'a State,
    pub station: &'a StationId,
    pub kind: StationKind,
    /// What to do now, and then what comes next.
    pub tasks: Vec<Task>,
    /// The stop in force. An entered one goes first, since only that can be ended here.
    pub stop: Option<Outage>,
    pub next_stop: Option<Outage>,
}

/// A batch, and the next step that this station is to report of it.
pub struct Task {
    pub record: Arc<BatchRecord>,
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
        let batches = state.dispatch(station).unwrap_or_default().to_vec();
        let mut tasks: Vec<_> = batches.into_iter().filter_map(|it| Task::of(state, it, kind)).collect();
        tasks.sort_by_key(|task| !task.is_under_way());
        let here = || outages.iter().filter(|outage| outage.station == *station);
        let stop = here().filter(|outage| outage.downtime.covers(now)).min_by_key(|outage| outage.configured);
        let next_stop = here().find(|outage| outage.downtime.start > now);
        Ok(Self { state, station, kind, tasks, stop: stop.cloned(), next_stop: next_stop.cloned() })
    }

    pub fn task(&self) -> Option<&Task> {
        self.tasks.first()
    }

    /// The batch that must move before the task can begin: its own, or one that is still on the line.
    pub fn awaited(&self) -> Option<&Arc<BatchRecord>> {
        let task = self.task()?;
        if task.step == Step::ExtrusionStarted {
            return self.blocking_load();
        }
        (!task.has_come()).then_some(&task.record)
    }

    /// An extruded batch that waits on this line for its truck.
    pub fn blocking_load(&self) -> Option<&'a Arc<BatchRecord>> {
        self.state.batches().find(|record| {
            record.batch.route.line == *self.station
                && record.progress.has(Step::ExtrusionFinished)
                && record.is_at(StationKind::Line)
        })
    }
}

impl Task {
    fn of(state: &State, record: Arc<BatchRecord>, kind: StationKind) -> Option<Self> {
        let step = record.next_step(kind)?;
        let due = if step == Step::entering(kind) {
            Some(record.batch.times.start_at(kind))
        } else {
            state.due_end(&record, step)
        };
        Some(Self { record, step, due })
    }

    /// Whether this station has begun the batch.
    pub fn is_under_way(&self) -> bool {
        self.step != Step::entering(self.step.station())
    }

    /// Whether the station before this one has handed the batch over.
    pub fn has_come(&self) -> bool {
        self.step.previous().is_some_and(|previous| self.record.progress.has(previous))
    }
}

/// The latest report of a batch, if a station of this kind made it and no other report rests on it.
pub fn undoable_step(record: &BatchRecord, kind: StationKind) -> Option<Step> {
    let reported = || record.progress.facts().filter(|(_, fact)| !fact.inferred).map(|(step, _)| step);
    let last = reported().rfind(|step| step.station() == kind)?;
    let is_relied_on = reported().flat_map(Step::implied).any(|implied| implied == last);
    (!is_relied_on && !record.is_aborted()).then_some(last)
}

//! What a station has lately reported, which its terminal offers to undo or to scrap.

use std::sync::Arc;

use crate::daemon::{Error, Handle};
use crate::live::{BatchRecord, OrderRecord};
use crate::model::{Moment, OrderId, Span, StationKind, Step};

use super::station_status::StationStatus;

/// How long a terminal offers to undo a report: one long shift.
const UNDO_WINDOW: Span = Span::from_hours(12);

pub struct Recent {
    kind: StationKind,
    /// The batches of the latest report. After "Rack full" they are the full rack and the next.
    latest: Vec<BatchRecord>,
    /// The batches of the last rack, trip or load that the station has finished.
    finished: Vec<BatchRecord>,
    /// The orders of `finished`, which may have ended.
    orders: Vec<Arc<OrderRecord>>,
}

/// The latest tap, as far as no other report rests on it.
pub struct Undoable<'a> {
    pub record: &'a BatchRecord,
    pub step: Step,
    /// The rack that the same tap ended.
    pub ended: Option<&'a BatchRecord>,
}

impl Recent {
    pub async fn read(daemon: &Handle, status: &StationStatus<'_>, now: Moment) -> Result<Self, Error> {
        let kind = status.kind;
        let since = now - UNDO_WINDOW;
        let steps: Vec<_> = Step::ALL.iter().copied().filter(|step| step.station() == kind).collect();
        let latest = daemon.last_reported_at(status.station, &steps, since).await?;
        let finished = daemon.last_reported_at(status.station, &[finishing(kind)], since).await?;
        let ids: Vec<_> = finished.iter().flat_map(|record| record.batch.orders.iter().cloned()).collect();
        let orders = daemon.records(&ids).await?;
        Ok(Self { kind, latest, finished, orders })
    }

    /// The batch that stands for the latest report.
    pub fn last(&self) -> Option<&BatchRecord> {
        self.latest
            .iter()
            .min_by_key(|record| (record.is_aborted(), record.progress.has(finishing(self.kind))))
    }

    /// When the station last finished something.
    pub fn finished_at(&self) -> Option<Moment> {
        self.finished.first()?.progress.at(finishing(self.kind))
    }

    pub fn undoable(&self) -> Option<Undoable<'_>> {
        let record = self.last()?;
        let step = undoable_step(record, self.kind)?;
        let can_be_resumed = |other: &&BatchRecord| {
            step == Step::ExtrusionStarted && undoable_step(other, self.kind) == Some(Step::ExtrusionFinished)
        };
        Some(Undoable { record, step, ended: self.latest.iter().find(can_be_resumed) })
    }

    /// The started batches that an operator can see: those just finished, and those of the task.
    pub fn at_hand<'a>(&'a self, status: &StationStatus<'a>) -> Vec<&'a BatchRecord> {
        let of_task = status.task().into_iter().flat_map(|task| task.batches).map(AsRef::as_ref);
        let mut batches: Vec<&BatchRecord> = Vec::new();
        for record in self.finished.iter().chain(&self.latest).chain(of_task) {
            let is_listed = batches.iter().any(|listed| listed.batch.id == record.batch.id);
            if record.has_started() && !record.is_aborted() && !is_listed {
                batches.push(record);
            }
        }
        batches
    }

    /// An order of the work just finished.
    pub fn order(&self, id: &OrderId) -> Option<&Arc<OrderRecord>> {
        self.orders.iter().find(|record| record.order.id == *id)
    }
}

/// The step with which a station of this kind has done its work on a batch.
fn finishing(kind: StationKind) -> Step {
    match kind {
        StationKind::Line => Step::ExtrusionFinished,
        StationKind::Truck => Step::Arrived,
        StationKind::Oven => Step::AgingFinished,
    }
}

/// The latest report of a batch, if a station of this kind made it and no other report rests on it.
fn undoable_step(record: &BatchRecord, kind: StationKind) -> Option<Step> {
    let reported = || Step::ALL.iter().copied().filter(|&step| record.is_reported(step));
    let last = reported().rfind(|step| step.station() == kind)?;
    let is_relied_on = reported().flat_map(Step::implied).any(|implied| implied == last);
    (!is_relied_on && !record.is_aborted()).then_some(last)
}

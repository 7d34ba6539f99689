//! A press's rack of an order in pieces.

use crate::live::{BatchRecord, OrderRecord};
use crate::model::{DieId, Part, StationKind, Step};

use super::station_status::StationStatus;

#[derive(Clone, Copy)]
pub struct Rack<'a> {
    pub record: &'a BatchRecord,
    pub part: &'a Part,
    pub die: &'a DieId,
    /// Absent once the order has ended.
    pub order: Option<&'a OrderRecord>,
}

impl<'a> Rack<'a> {
    pub fn of(status: &StationStatus<'a>, record: &'a BatchRecord) -> Option<Self> {
        let (part, die) = record.batch.rack().filter(|_| status.kind == StationKind::Line)?;
        Some(Self { record, part, die, order: status.state.order(&part.order).map(AsRef::as_ref) })
    }

    pub fn of_task(status: &StationStatus<'a>) -> Option<Self> {
        Self::of(status, status.task()?.record)
    }

    pub fn is_under_way(&self) -> bool {
        self.record.has_started() && !self.record.progress.has(Step::ExtrusionFinished)
    }

    /// In millimetres.
    pub fn cut_length(&self) -> Option<u32> {
        Some(self.order?.order.pieces.as_ref()?.cut_length)
    }
}

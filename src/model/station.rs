//! Lines, trucks and ovens.

use super::{Calendar, Span, StationId, Violations, limits, named_enum};

named_enum! {
    /// The three stages that every batch passes, in order.
    pub enum StationKind {
        /// Extrudes a batch's orders one after another.
        Line = "line",
        /// Carries a batch from its line to its oven.
        Truck = "truck",
        /// Ages a whole batch at once.
        Oven = "oven",
    }
}

/// What every kind of station has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Station {
    /// Unique among the plant's stations.
    pub id: StationId,
    /// The most that a batch's sizes may add up to. Only a line may have no limit.
    pub capacity: Option<u32>,
    /// When it works.
    pub calendar: Calendar,
}

/// An extrusion line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// Its id, capacity and hours.
    pub station: Station,
    /// The time it needs before each batch.
    pub setup_time: Span,
}

/// A truck.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Truck {
    /// Its id, capacity and hours.
    pub station: Station,
    /// From leaving a line to being ready to leave again.
    pub round_trip: Span,
}

/// An aging oven.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Oven {
    /// Its id, capacity and hours.
    pub station: Station,
}

impl Station {
    fn new(id: StationId, capacity: Option<u32>) -> Self {
        Self { id, capacity, calendar: Calendar::default() }
    }

    /// Whether a load of this size fits.
    pub fn holds(&self, size: u64) -> bool {
        self.capacity.is_none_or(|capacity| size <= capacity.into())
    }

    pub(super) fn violations(&self, kind: StationKind) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        match self.capacity {
            Some(capacity) => found.check_count("capacity", capacity, limits::SIZE),
            None if kind == StationKind::Line => {}
            None => found.add("capacity", format!("is missing; say how much the {kind} holds")),
        }
        found.merge(self.calendar.violations());
        found
    }
}

impl Line {
    /// A line of unlimited capacity that never stops.
    pub fn new(id: impl Into<StationId>, setup_time: Span) -> Self {
        Self { station: Station::new(id.into(), None), setup_time }
    }
}

impl Truck {
    /// A truck that never stops.
    pub fn new(id: impl Into<StationId>, round_trip: Span, capacity: u32) -> Self {
        Self { station: Station::new(id.into(), Some(capacity)), round_trip }
    }

    /// From a line to an oven: half the round trip, rounded up.
    pub fn one_way(&self) -> Span {
        self.round_trip - self.round_trip / 2
    }
}

impl Oven {
    /// An oven that never stops.
    pub fn new(id: impl Into<StationId>, capacity: u32) -> Self {
        Self { station: Station::new(id.into(), Some(capacity)) }
    }
}

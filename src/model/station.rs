//! Lines, trucks and ovens.

use super::{Calendar, Changeover, Labels, Span, StationId, Violations, changeover, limits, named_enum};

named_enum! {
    /// The three stages that a batch passes, in order.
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
    /// The most that the sizes in a batch, a trip or a load may add up to. Only a line may have no limit.
    pub capacity: Option<u32>,
    /// When it works.
    pub calendar: Calendar,
    /// The price of an hour of overtime.
    pub overtime_cost: u32,
}

/// An extrusion line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// Its id, capacity and hours.
    pub station: Station,
    /// The time it needs before each batch.
    pub setup_time: Span,
    /// What it takes to go from one order's labels to another's, before each part.
    pub changeovers: Vec<Changeover>,
    /// What it is set for at the start.
    pub initial_labels: Labels,
    /// A batch may start while the line's earlier batches that have not departed add up to at most this size.
    pub buffer: u32,
    /// Whether its work stops outside its hours and goes on afterwards.
    pub pauses: bool,
}

/// A truck.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Truck {
    /// Its id, capacity and hours.
    pub station: Station,
    /// From leaving a line to being ready to leave again.
    pub round_trip: Span,
    /// Whether a trip takes several batches, from any lines and of any recipes.
    pub shared: bool,
}

/// An aging oven.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Oven {
    /// Its id, capacity and hours.
    pub station: Station,
    /// Whether a load takes several batches of one temperature.
    pub shared: bool,
    /// What it takes to go from one temperature to another, before each load.
    pub changeovers: Vec<Changeover>,
    /// What it is set for at the start.
    pub initial_temperature: Option<String>,
    /// Whether only a load's changeover and start need its shifts. The load must still miss its downtime.
    pub unattended: bool,
    /// The price of an hour of aging.
    pub hourly_cost: u32,
}

impl Station {
    fn new(id: StationId, capacity: Option<u32>) -> Self {
        Self { id, capacity, calendar: Calendar::default(), overtime_cost: 0 }
    }

    /// Whether this size fits.
    pub fn holds(&self, size: u64) -> bool {
        self.capacity.is_none_or(|capacity| size <= capacity.into())
    }

    fn violations(&self, kind: StationKind) -> Violations {
        let mut found = Violations::default();
        found.check_id("id", self.id.as_str());
        match self.capacity {
            Some(capacity) => found.check_count("capacity", capacity, limits::SIZE),
            None if kind == StationKind::Line => {}
            None => found.add("capacity", format!("is missing; say how much the {kind} holds")),
        }
        found.merge(self.calendar.violations());
        found.check_price("overtime_cost", self.overtime_cost);
        found
    }
}

impl Line {
    /// A line of unlimited capacity that never stops.
    pub fn new(id: impl Into<StationId>, setup_time: Span) -> Self {
        Self {
            station: Station::new(id.into(), None),
            setup_time,
            changeovers: Vec::new(),
            initial_labels: Labels::default(),
            buffer: 0,
            pauses: false,
        }
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = self.station.violations(StationKind::Line);
        found.check_span("setup_time", self.setup_time);
        found.merge(changeover::violations(&self.changeovers, StationKind::Line));
        found.check_labels("initial_labels", &self.initial_labels);
        if self.buffer > limits::SIZE {
            found.add(
                "buffer",
                format!("{} is out of range; give a size from 0 to {}", self.buffer, limits::SIZE),
            );
        }
        found
    }
}

impl Truck {
    /// A truck that never stops.
    pub fn new(id: impl Into<StationId>, round_trip: Span, capacity: u32) -> Self {
        Self { station: Station::new(id.into(), Some(capacity)), round_trip, shared: false }
    }

    /// From a line to an oven: half the round trip, rounded up.
    pub fn one_way(&self) -> Span {
        self.round_trip - self.round_trip / 2
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = self.station.violations(StationKind::Truck);
        found.check_positive("round_trip", self.round_trip);
        found
    }
}

impl Oven {
    /// An oven that never stops.
    pub fn new(id: impl Into<StationId>, capacity: u32) -> Self {
        Self {
            station: Station::new(id.into(), Some(capacity)),
            shared: false,
            changeovers: Vec::new(),
            initial_temperature: None,
            unattended: false,
            hourly_cost: 0,
        }
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = self.station.violations(StationKind::Oven);
        found.merge(changeover::violations(&self.changeovers, StationKind::Oven));
        if let Some(temperature) = &self.initial_temperature {
            found.check_id("initial_temperature", temperature);
        }
        found.check_price("hourly_cost", self.hourly_cost);
        found
    }
}

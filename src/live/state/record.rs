//! What the live plant remembers. The store keeps these records and nothing else.

use crate::live::{Edits, Racks};
use crate::model::{
    Batch, BatchId, DieId, Fact, LoadId, Moment, Money, Order, OrderId, Progress, Span, StationId,
    StationKind, Step, TripId, Unplanned, named_enum,
};

named_enum! {
    /// Where an order is in its life.
    pub enum OrderState {
        /// Planned, or about to be.
        Open = "open",
        /// What has not started is kept out of plans until it is released.
        Held = "held",
        /// Started, wholly or in part.
        InProgress = "in-progress",
        /// Aged.
        Completed = "completed",
        /// Withdrawn before it started.
        Cancelled = "cancelled",
    }
}

/// An accepted order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderRecord {
    /// What was ordered.
    pub order: Order,
    /// Counts accepted orders from 1.
    pub sequence: u64,
    /// Grows with each change to this record, from 1. It is the order's etag.
    pub version: u64,
    /// Where it is in its life.
    pub state: OrderState,
    /// When it was accepted.
    pub accepted_at: Moment,
    /// When it was completed or cancelled.
    pub ended_at: Option<Moment>,
    /// The batch in which it last started a part, or was completed. An open order's batch belongs to the plan.
    pub started_in: Option<BatchId>,
    /// What has been started and not scrapped, in the order in which it was reported.
    pub started: Vec<StartedPart>,
    /// Whether a planner has made it urgent.
    pub expedited: bool,
    /// Whether nothing more of it is to be extruded, although some is missing.
    pub closed: bool,
    /// The order that was first submitted, if this one was split from that or from one of its splits.
    pub split_from: Option<OrderId>,
    /// How much of its size, or how many of its pieces, have gone to the orders that were split from it.
    pub split_off: u32,
    pub racks: Racks,
    pub edits: Edits,
    /// The state from which an import has held or cancelled it, because its file lacked it.
    pub state_before_missing: Option<OrderState>,
}

/// A part that is in a started batch. If it came out short, the rest is started later under the same number, unless
/// its order is in pieces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StartedPart {
    pub number: u32,
    /// How much of it is good: its pieces, or else its size.
    pub quantity: u32,
    pub batch: BatchId,
    pub line: StationId,
    pub die: Option<DieId>,
}

/// A batch that is or was in the plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BatchRecord {
    /// Its orders and stations. A time is the fact where there is one, and expected otherwise.
    pub batch: Batch,
    /// The steps it has taken.
    pub progress: Progress,
    /// The steps that were inferred, and then reported with no time. They keep their estimates, but stand by themselves.
    pub confirmed: Vec<Step>,
    /// Its times in an oven that ended before it was aged.
    pub earlier_stays: Vec<Stay>,
    /// Sorts the plan's batches into the order in which they claim stations.
    pub rank: u64,
    /// Whether it has entered the firm window.
    pub firm: bool,
    /// Whether a planner has fixed its orders, its stations and its place on its line.
    pub pinned: bool,
    /// The time at which a planner wants it to start. It keeps its orders and its line.
    pub fixed_start: Option<Moment>,
    /// Whether a planner has fixed its oven, and the batches that it is aged with.
    pub fixed_load: bool,
    /// Whether it has started, and the plant has no way to take it further. Its later times are then only guesses.
    pub stalled: bool,
    /// When its die must go into the die oven, if it is the first rack after a mounting.
    pub heat_by: Option<Moment>,
    /// How long its work takes, where that has begun.
    pub terms: Terms,
    /// When it left the plan: replaced, aborted, or aged with its truck back.
    pub retired_at: Option<Moment>,
}

/// A time in an oven.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stay {
    pub oven: StationId,
    pub load: Option<LoadId>,
    pub start: Moment,
    pub end: Moment,
}

/// The times with which work began. Neither a new config nor a later changeover alters them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    /// The setup, the changeovers and the extrusion.
    pub extrusion: Option<Span>,
    pub round_trip: Option<Span>,
    /// The cycle of its load.
    pub aging: Option<Span>,
}

/// What is known of the published plan besides its batches.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PlanHeader {
    /// Grows whenever a batch or its progress changes.
    pub revision: u64,
    /// When this revision was made. The makespan counts from here.
    pub made_at: Moment,
    /// Until the last batch is aged.
    pub makespan: Span,
    /// No plan has a shorter makespan.
    pub lower_bound: Span,
    /// The expected sum of priority times tardiness.
    pub weighted_tardiness: Span,
    /// What the expected lateness costs, with the changeovers and the loads that have not begun.
    pub cost: Money,
    /// Open or started orders for which no completion can be given.
    pub unplanned: Vec<Unplanned>,
}

/// Numbers that only grow, across restarts too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// The last order's sequence number.
    pub orders: u64,
    /// The last batch id given out.
    pub batches: u64,
    /// The last id given to a trip.
    pub trips: u64,
    /// The last id given to a load.
    pub loads: u64,
    /// The last event's revision.
    pub events: u64,
    /// Counts the commands that changed anything.
    pub news: u64,
    /// How much of that news the published plan covers.
    pub planned: u64,
    /// How much of it a finished search has seen.
    pub searched: u64,
}

impl Counters {
    /// Gives out the number of a new trip or load.
    pub(in crate::live) fn next_run(&mut self, kind: StationKind) -> u64 {
        let last = if kind == StationKind::Truck { &mut self.trips } else { &mut self.loads };
        *last += 1;
        *last
    }
}

impl OrderState {
    /// Whether the order is done with, and so kept only by the store.
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Completed | Self::Cancelled)
    }
}

impl OrderRecord {
    /// An order that has just been accepted. Storing it gives it its first version.
    pub fn new(order: Order, sequence: u64, accepted_at: Moment) -> Self {
        Self {
            order,
            sequence,
            version: 0,
            state: OrderState::Open,
            accepted_at,
            ended_at: None,
            started_in: None,
            started: Vec::new(),
            expedited: false,
            closed: false,
            split_from: None,
            split_off: 0,
            racks: Racks::default(),
            edits: Edits::default(),
            state_before_missing: None,
        }
    }

    /// Whether some of it has been started, and not scrapped since.
    pub fn has_begun(&self) -> bool {
        !self.started.is_empty()
    }

    /// Since when the plant could have worked on the order.
    pub fn arrival(&self) -> Moment {
        self.order.release_time.map_or(self.accepted_at, |release| release.max(self.accepted_at))
    }
}

impl Terms {
    pub fn at(&mut self, kind: StationKind) -> &mut Option<Span> {
        match kind {
            StationKind::Line => &mut self.extrusion,
            StationKind::Truck => &mut self.round_trip,
            StationKind::Oven => &mut self.aging,
        }
    }
}

impl BatchRecord {
    /// A batch that has just entered the plan.
    pub fn new(batch: Batch) -> Self {
        Self {
            batch,
            progress: Progress::default(),
            confirmed: Vec::new(),
            earlier_stays: Vec::new(),
            rank: 0,
            firm: false,
            pinned: false,
            fixed_start: None,
            fixed_load: false,
            stalled: false,
            heat_by: None,
            terms: Terms::default(),
            retired_at: None,
        }
    }

    /// Whether a planner has fixed its place, its start or its load.
    pub fn is_fixed(&self) -> bool {
        self.pinned || self.fixed_start.is_some() || self.fixed_load
    }

    /// The same batch, with nothing fixed.
    pub fn freed(&self) -> Self {
        Self { pinned: false, fixed_start: None, fixed_load: false, ..self.clone() }
    }

    /// The steps that it has taken at its stations. One that needs no truck or no oven passes those by itself.
    pub fn steps_taken(&self) -> impl DoubleEndedIterator<Item = (Step, Fact)> {
        self.progress.facts().filter(|(step, _)| self.batch.route.visits(step.station()).is_some())
    }

    /// Whether a station has itself said that the batch took a step.
    pub fn is_reported(&self, step: Step) -> bool {
        self.progress.get(step).is_some_and(|fact| !fact.inferred || self.confirmed.contains(&step))
    }

    /// The number of its trip or of its load.
    pub fn run(&self, kind: StationKind) -> Option<u64> {
        match kind {
            StationKind::Line => None,
            StationKind::Truck => self.batch.trip.map(|trip| trip.0),
            StationKind::Oven => self.batch.load.map(|load| load.0),
        }
    }

    pub(in crate::live) fn set_run(&mut self, kind: StationKind, number: Option<u64>) {
        match kind {
            StationKind::Line => {}
            StationKind::Truck => self.batch.trip = number.map(TripId),
            StationKind::Oven => self.batch.load = number.map(LoadId),
        }
    }

    /// Whether both are on one trip, or in one load, of a station of this kind.
    pub fn goes_with(&self, other: &Self, kind: StationKind) -> bool {
        let run = |record: &Self| (record.run(kind), record.progress.has(Step::entering(kind)));
        self.batch.id == other.batch.id || (self.run(kind).is_some() && run(self) == run(other))
    }

    /// Whether its line has begun it.
    pub fn has_started(&self) -> bool {
        self.progress.has(Step::ExtrusionStarted)
    }

    /// What its station of this kind is to report next, unless that station is done with it.
    pub fn next_step(&self, kind: StationKind) -> Option<Step> {
        Step::ALL.iter().copied().find(|&step| step.station() == kind && !self.progress.has(step))
    }

    /// Whether it has done all that comes before its station of this kind. Without a truck, that is only to leave its line.
    pub fn is_ready_for(&self, kind: StationKind) -> bool {
        let last = match kind {
            StationKind::Line => return true,
            StationKind::Oven if self.batch.route.visits(StationKind::Truck).is_some() => Step::Arrived,
            StationKind::Truck | StationKind::Oven => Step::ExtrusionFinished,
        };
        self.progress.has(last)
    }

    /// Whether it is now on, or in, its station of this kind.
    pub fn is_at(&self, kind: StationKind) -> bool {
        self.progress.has(Step::entering(kind)) && !self.progress.has(Step::leaving(kind))
    }

    /// Whether it was given up while under way, or scrapped whole once aged.
    pub fn is_aborted(&self) -> bool {
        let is_scrapped = || self.batch.parts.first().is_some_and(|part| part.size == 0);
        self.retired_at.is_some() && self.has_started() && (!self.is_aged() || is_scrapped())
    }

    /// Whether its parts are complete. It stays on record until its truck is back.
    pub fn is_aged(&self) -> bool {
        self.progress.has(Step::AgingFinished)
    }
}

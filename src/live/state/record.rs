//! What the live plant remembers. The store keeps these records and nothing else.

use crate::model::{Batch, BatchId, Moment, Order, Progress, Span, StationKind, Step, Unplanned, named_enum};

named_enum! {
    /// Where an order is in its life.
    pub enum OrderState {
        /// Planned, or about to be.
        Open = "open",
        /// Kept out of plans until it is released.
        Held = "held",
        /// In a started batch.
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
    /// The batch in which it started. An open order's batch belongs to the plan, not to this record.
    pub started_in: Option<BatchId>,
    /// Whether a planner has made it urgent.
    pub expedited: bool,
}

/// A batch that is or was in the plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BatchRecord {
    /// Its orders and stations. A time is the fact where there is one, and expected otherwise.
    pub batch: Batch,
    /// The steps it has taken.
    pub progress: Progress,
    /// Sorts the plan's batches into the order in which they claim stations.
    pub rank: u64,
    /// Whether it has entered the firm window.
    pub firm: bool,
    /// Whether a planner has fixed its orders, its stations and its place on its line.
    pub pinned: bool,
    /// When it left the plan: replaced, aborted, or aged with its truck back.
    pub retired_at: Option<Moment>,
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
    /// The last event's revision.
    pub events: u64,
    /// Counts the commands that changed anything.
    pub news: u64,
    /// How much of that news the published plan covers.
    pub planned: u64,
    /// How much of it a finished search has seen.
    pub searched: u64,
}

impl OrderState {
    /// Whether the order is done with, and so kept only by the store.
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Completed | Self::Cancelled)
    }
}

impl OrderRecord {
    /// Since when the plant could have worked on the order.
    pub fn arrival(&self) -> Moment {
        self.order.release_time.map_or(self.accepted_at, |release| release.max(self.accepted_at))
    }
}

impl BatchRecord {
    /// Whether its line has begun it.
    pub fn has_started(&self) -> bool {
        self.progress.has(Step::ExtrusionStarted)
    }

    /// What its station of this kind is to report next, unless that station is done with it.
    pub fn next_step(&self, kind: StationKind) -> Option<Step> {
        Step::ALL.iter().copied().find(|&step| step.station() == kind && !self.progress.has(step))
    }

    /// Whether it is now on, or in, its station of this kind.
    pub fn is_at(&self, kind: StationKind) -> bool {
        self.progress.has(Step::entering(kind)) && !self.progress.has(Step::leaving(kind))
    }

    /// Whether it was given up while under way.
    pub fn is_aborted(&self) -> bool {
        self.retired_at.is_some() && self.has_started() && !self.is_aged()
    }

    /// Whether its orders are complete. It stays on record until its truck is back.
    pub fn is_aged(&self) -> bool {
        self.progress.has(Step::AgingFinished)
    }
}

//! A plan: which orders travel together, through which stations, and when.

use super::{BatchId, Moment, OrderId, OrderSpec, RecipeId, Span, StationId, StationKind, Step};

/// A schedule for a set of orders.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The time from which the makespan counts.
    pub start: Moment,
    /// The batches. Those that share a line or a truck are in the order in which they use it.
    pub batches: Vec<Batch>,
    /// Orders that are in no batch.
    pub unplanned: Vec<Unplanned>,
    /// From `start` until the last batch is aged.
    pub makespan: Span,
    /// No plan for the planned orders has a shorter makespan.
    pub lower_bound: Span,
    /// The sum over orders of priority times tardiness.
    pub weighted_tardiness: Span,
    /// Whether it is proven that no plan is better.
    pub optimal: bool,
}

/// Orders that stay together from line to oven.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// Stands for this set of orders, less any that are taken out after it has started.
    pub id: BatchId,
    /// The orders, in the order of extrusion.
    pub orders: Vec<OrderId>,
    /// The recipe that they share.
    pub recipe: RecipeId,
    /// The stations it uses.
    pub route: Route,
    /// When it uses them.
    pub times: Times,
}

/// One station of each kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    /// Where the batch is extruded.
    pub line: StationId,
    /// What carries it.
    pub truck: StationId,
    /// Where it is aged.
    pub oven: StationId,
}

/// A batch's way through the plant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Times {
    /// The line begins its setup.
    pub setup_start: Moment,
    /// The last order is extruded.
    pub extrusion_end: Moment,
    /// The truck leaves, which frees the line.
    pub departure: Moment,
    /// The truck reaches the oven.
    pub arrival: Moment,
    /// The oven is loaded.
    pub aging_start: Moment,
    /// The orders are complete.
    pub aging_end: Moment,
}

/// An order that no batch holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unplanned {
    /// The order.
    pub order: OrderId,
    /// Why it cannot be planned, and what would help.
    pub reason: String,
}

impl Plan {
    /// A plan of these batches, with its makespan and tardiness summed up. It claims no bound.
    pub(crate) fn of<'a>(
        start: Moment,
        batches: Vec<Batch>,
        order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Self {
        let end = batches.iter().map(|batch| batch.times.aging_end).fold(start, Moment::max);
        let members =
            batches.iter().flat_map(|batch| batch.orders.iter().map(|id| (id, batch.times.aging_end)));
        let weighted_tardiness = members
            .filter_map(|(id, completion)| {
                order(id).map(|order| order.tardiness(completion) * order.priority as usize)
            })
            .sum();
        Self { start, batches, makespan: end - start, weighted_tardiness, ..Self::default() }
    }
}

impl Route {
    /// The station of this kind.
    pub fn station(&self, kind: StationKind) -> &StationId {
        match kind {
            StationKind::Line => &self.line,
            StationKind::Truck => &self.truck,
            StationKind::Oven => &self.oven,
        }
    }

    pub(crate) fn station_mut(&mut self, kind: StationKind) -> &mut StationId {
        match kind {
            StationKind::Line => &mut self.line,
            StationKind::Truck => &mut self.truck,
            StationKind::Oven => &mut self.oven,
        }
    }
}

impl Times {
    /// When the batch first needs its station of this kind.
    pub fn start_at(&self, kind: StationKind) -> Moment {
        match kind {
            StationKind::Line => self.setup_start,
            StationKind::Truck => self.departure,
            StationKind::Oven => self.aging_start,
        }
    }

    /// The time of a step. A truck's return is not among a batch's times.
    pub fn of(mut self, step: Step) -> Option<Moment> {
        self.field(step).copied()
    }

    pub(crate) fn set(&mut self, step: Step, at: Moment) {
        if let Some(field) = self.field(step) {
            *field = at;
        }
    }

    fn field(&mut self, step: Step) -> Option<&mut Moment> {
        match step {
            Step::ExtrusionStarted => Some(&mut self.setup_start),
            Step::ExtrusionFinished => Some(&mut self.extrusion_end),
            Step::Departed => Some(&mut self.departure),
            Step::Arrived => Some(&mut self.arrival),
            Step::TruckReturned => None,
            Step::AgingStarted => Some(&mut self.aging_start),
            Step::AgingFinished => Some(&mut self.aging_end),
        }
    }
}

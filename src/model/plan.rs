//! A plan: which orders travel together, through which stations, and when.

use std::ops::Range;

use super::{
    BatchId, DieId, IdMap, LoadId, Moment, Money, OrderId, OrderSpec, RecipeId, Span, StationId, StationKind,
    Step, TripId,
};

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
    /// What its late and tight orders, changeovers, oven hours, waiting racks and extra loads cost together.
    pub cost: Money,
}

/// Orders, or parts of them, that stay together from line to oven.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Batch {
    /// Stands for this set of orders, less any that are taken out after it has started.
    pub id: BatchId,
    /// The orders, each once, in the order of extrusion.
    pub orders: Vec<OrderId>,
    /// The recipe that they share.
    pub recipe: RecipeId,
    /// The stations it uses.
    pub route: Route,
    /// When it uses them.
    pub times: Times,
    /// The parts, in the order of extrusion. If there are none, it holds each of `orders` as its one part.
    pub parts: Vec<Part>,
    /// The trip that carries it, if the plan names its trips.
    pub trip: Option<TripId>,
    /// The load in which it is aged, if the plan names its loads.
    pub load: Option<LoadId>,
}

/// A piece of an order in a batch, and when its line works on it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// The order.
    pub order: OrderId,
    /// Which of its parts this is, from 1.
    pub number: u32,
    /// The room it takes.
    pub size: u32,
    /// The line begins to change over for it. Without a changeover, this is `extrusion_start`.
    pub changeover_start: Moment,
    /// The line begins to extrude it.
    pub extrusion_start: Moment,
    /// It is extruded.
    pub extrusion_end: Moment,
    /// The die that extrudes it, if its order is in pieces.
    pub die: Option<DieId>,
    /// The pieces in it; zero if its order is not in pieces.
    pub pieces: u32,
}

/// One station of each kind. The id is empty where a batch needs no truck or no oven.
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
    /// The oven is emptied. An order is complete with its last part.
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
    /// A plan of these batches, with its makespan and tardiness summed up. It claims no bound and no cost.
    pub(crate) fn of<'a>(
        start: Moment,
        batches: Vec<Batch>,
        order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Self {
        let end = batches.iter().map(|batch| batch.times.aging_end).fold(start, Moment::max);
        let weighted_tardiness = completions(&batches, order)
            .map(|(order, batch)| order.tardiness(batch.times.aging_end) * order.priority as usize)
            .sum();
        Self { start, batches, makespan: end - start, weighted_tardiness, ..Self::default() }
    }
}

impl Batch {
    /// A batch of whole orders that names no trip and no load.
    pub(crate) fn new(
        id: BatchId,
        orders: Vec<OrderId>,
        recipe: RecipeId,
        route: Route,
        times: Times,
    ) -> Self {
        Self { id, orders, recipe, route, times, parts: Vec::new(), trip: None, load: None }
    }

    /// Its one part and that part's die, if it is a rack of an order in pieces.
    pub(crate) fn rack(&self) -> Option<(&Part, &DieId)> {
        let part = self.parts.first()?;
        Some((part, part.die.as_ref()?))
    }

    /// The order and the number of each part, in the order of extrusion, whether or not it lists `parts`.
    pub fn part_numbers(&self) -> impl Iterator<Item = (&OrderId, u32)> + Clone {
        let whole = if self.parts.is_empty() { self.orders.as_slice() } else { &[] };
        self.parts.iter().map(|part| (&part.order, part.number)).chain(whole.iter().map(|order| (order, 1)))
    }
}

impl Part {
    /// A part that is extruded over this time, with no changeover.
    pub fn new(order: impl Into<OrderId>, number: u32, size: u32, extrusion: Range<Moment>) -> Self {
        let Range { start, end } = extrusion;
        Self {
            order: order.into(),
            number,
            size,
            changeover_start: start,
            extrusion_start: start,
            extrusion_end: end,
            die: None,
            pieces: 0,
        }
    }

    /// How much of its order it is: its pieces, or else its size.
    pub(crate) fn quantity(&self) -> u32 {
        if self.die.is_some() { self.pieces } else { self.size }
    }

    /// A rack takes the same room however few pieces it holds, unless it has none.
    pub(crate) fn set_quantity(&mut self, quantity: u32) {
        if self.die.is_some() {
            self.pieces = quantity;
            self.size = quantity.min(1);
        } else {
            self.size = quantity;
        }
    }
}

impl Route {
    /// The station of this kind, unless the batch needs none.
    pub fn visits(&self, kind: StationKind) -> Option<&StationId> {
        Some(self.station(kind)).filter(|id| !id.as_str().is_empty())
    }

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

/// Each known order of these batches, once, with the batch that completes it.
pub(crate) fn completions<'a, 'b>(
    batches: impl IntoIterator<Item = &'b Batch>,
    order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
) -> impl Iterator<Item = (&'a OrderSpec, &'b Batch)> {
    let mut last: Vec<(&OrderSpec, &Batch)> = Vec::new();
    // Only an order of several parts can come up again.
    let mut places = IdMap::default();
    for batch in batches {
        for order in batch.orders.iter().filter_map(&order) {
            let is_cut = order.part_count() > 1 || order.pieces.is_some();
            let place = if is_cut { *places.entry(&order.id).or_insert(last.len()) } else { last.len() };
            match last.get_mut(place) {
                Some((_, known)) if known.times.aging_end < batch.times.aging_end => *known = batch,
                Some(_) => {}
                None => last.push((order, batch)),
            }
        }
    }
    last.into_iter()
}

//! Tests a plan against the plant rules. It shares no timing code with the planner.
//!
//! Each batch is first read by itself, in `contents` and `batch`. Then each die and each station goes
//! through its batches in turn.

mod batch;
mod changeovers;
mod claims;
mod contents;
mod dies;
mod faults;
mod hours;
mod line;
mod oven;
mod prices;
mod runs;
#[cfg(test)]
mod tests;
mod truck;

use std::ops::Range;

use crate::model::{
    Batch, IdMap, Moment, Money, OrderId, OrderSpec, Plan, Plant, Problem, Progress, Recipe, Span, StationId,
    StationKind, Step,
};

use contents::{Contents, PartsLeft};
use faults::Faults;
pub use faults::{BrokenPlan, BrokenRule, Rule};
use runs::RunNames;

/// Tests a plan, and what it says of itself, against the rules of its problem.
/// An order listed as unplanned needs no batch.
pub fn check(problem: &Problem, plan: &Plan) -> Result<(), BrokenPlan> {
    let orders: IdMap<_, _> = problem.orders().iter().map(|order| (&order.id, &**order)).collect();
    let order = |id: &OrderId| orders.get(id).copied();
    let mut inspection = Inspection::new(problem.plant(), problem.start(), &order);
    inspection.contents.reserve(orders.len(), plan.batches.len());
    plan.batches.iter().for_each(|batch| inspection.inspect(batch, &Progress::default(), None));
    let cost = inspection.inspect_stations(true);
    inspection.recipes();
    inspection.unplanned(problem, plan);
    inspection.figures(plan, cost);
    inspection.faults.verdict()
}

/// Goes through a plan batch by batch. Steps already taken are facts, which no rule can undo.
///
/// A station's initial labels or temperature are what it is set for after all the work that has begun there.
pub(crate) struct Inspection<'a> {
    plant: &'a Plant,
    start: Moment,
    /// How far a line's work may run past the end of its shift.
    overrun: Span,
    contents: Contents<'a>,
    /// The batches, as they were given.
    visits: Vec<Visit<'a>>,
    /// Each station's kind, and its place in `queues`.
    stations: IdMap<&'a StationId, (StationKind, usize)>,
    /// For each station, the places of its batches in `visits`.
    queues: Vec<Vec<usize>>,
    faults: Faults<'a>,
}

/// A batch, as its stations see it.
struct Visit<'a> {
    batch: &'a Batch,
    /// Its place in the plan.
    place: usize,
    /// The recipe of its first known order.
    recipe: Option<&'a Recipe>,
    size: u64,
    /// Where [`Contents`] keeps the orders of its parts.
    parts: Range<usize>,
    /// For each kind of station, whether its work there has begun.
    begun: [bool; 3],
    /// When its truck was back or will be, if it has left.
    truck_back: Option<Moment>,
}

impl<'a> Inspection<'a> {
    pub fn new(
        plant: &'a Plant,
        start: Moment,
        order: &'a dyn Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Self {
        let stations: IdMap<_, _> = plant
            .stations()
            .enumerate()
            .map(|(queue, (kind, station))| (&station.id, (kind, queue)))
            .collect();
        Self {
            plant,
            start,
            overrun: Span::ZERO,
            contents: Contents::new(order),
            visits: Vec::new(),
            queues: vec![Vec::new(); stations.len()],
            stations,
            faults: Faults::new(&plant.time_zone),
        }
    }

    /// For a running plant, which says how much of each part has yet to be started.
    pub fn with_parts_left(mut self, left: PartsLeft<'a>) -> Self {
        self.contents.left = Some(left);
        self
    }

    /// For a running plant, whose lines may work so long past the end of a shift.
    pub fn with_overrun(self, overrun: Span) -> Self {
        Self { overrun, ..self }
    }

    /// A trip that has begun keeps the `round_trip` that its truck had then.
    pub fn inspect(&mut self, batch: &'a Batch, progress: &Progress, round_trip: Option<Span>) {
        let mut visit = Visit {
            batch,
            place: self.visits.len(),
            recipe: None,
            size: 0,
            parts: 0..0,
            begun: [Step::ExtrusionStarted, Step::Departed, Step::AgingStarted]
                .map(|step| progress.has(step)),
            truck_back: progress
                .at(Step::TruckReturned)
                .or(round_trip.map(|time| batch.times.arrival + time / 2)),
        };
        self.contents.read(&mut visit, self.plant, &mut self.faults);
        self.inspect_batch(&visit, progress);
        self.visits.push(visit);
    }

    pub fn verdict(mut self) -> Result<(), BrokenPlan> {
        // Nobody reports an oven's changeover, so one may have begun before a live plan starts.
        self.inspect_stations(false);
        self.faults.verdict()
    }

    /// Returns what the changeovers and the oven hours that have not begun cost.
    fn inspect_stations(&mut self, starts_idle: bool) -> Money {
        let Self { plant, start, overrun, contents, visits, queues, faults, .. } = self;
        let mut queues = queues.iter();
        // What has begun comes first, whenever it was reported.
        let mut next_queue = |kind: StationKind| {
            let mut queue: Vec<_> =
                queues.next().into_iter().flatten().map(|&place| &visits[place]).collect();
            queue.sort_by_key(|visit| (!visit.has_begun(kind), visit.batch.times.start_at(kind)));
            queue
        };
        let mut cost = Money::ZERO;
        let mut trips = RunNames::default();
        let mut loads = RunNames::default();
        let line_queues: Vec<_> = plant.lines.iter().map(|_| next_queue(StationKind::Line)).collect();
        let worn_after = dies::inspect(plant, *start, &line_queues, contents, faults);
        for (line, queue) in plant.lines.iter().zip(&line_queues) {
            cost += line::inspect(plant, line, queue, *overrun, &worn_after, contents, faults);
        }
        for truck in &plant.trucks {
            truck::inspect(truck, &next_queue(StationKind::Truck), &mut trips, faults);
        }
        for oven in &plant.ovens {
            cost +=
                oven::inspect(oven, &next_queue(StationKind::Oven), *start, starts_idle, &mut loads, faults);
        }
        cost
    }
}

impl Visit<'_> {
    fn has_begun(&self, kind: StationKind) -> bool {
        self.begun[kind as usize]
    }
}

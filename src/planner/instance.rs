//! A problem in the form that the algorithms read: flat arrays, and indices for names.

use std::ops::Range;

use crate::model::{Moment, Order, Plant, Route, Span, Station, StationId, StationKind};

use super::hours::Hours;
use super::{Frontier, Slot, Wish};

/// An order's place in [`Instance::jobs`].
pub(crate) type JobIndex = usize;

/// A set of lines, one bit each.
pub(crate) type LineSet = u128;

/// What planning needs to know of an order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub extrusion: Span,
    pub size: u64,
    pub recipe: usize,
    /// Empty if the plant has lost the order's recipe or lines.
    pub lines: LineSet,
    /// No earlier than the instance's start.
    pub release: Moment,
}

/// A station of any kind.
#[derive(Debug)]
pub(crate) struct Machine {
    pub id: StationId,
    pub capacity: u64,
    /// A line's setup time, or a truck's round trip.
    pub time: Span,
    /// A truck's way to the oven.
    pub one_way: Span,
    pub hours: Hours,
}

/// The orders to plan, and the plant as it stands at `start`.
#[derive(Debug)]
pub(crate) struct Instance {
    pub plant: Plant,
    pub start: Moment,
    pub orders: Vec<Order>,
    pub jobs: Vec<Job>,
    /// Lines first, so that a line's index is also its bit in a [`LineSet`].
    pub machines: Vec<Machine>,
    pub lines: Range<usize>,
    pub trucks: Range<usize>,
    pub ovens: Range<usize>,
    /// When each station is first free.
    pub frontier: Frontier,
}

impl Instance {
    /// An instance whose stations are all free at `start`.
    pub fn new(plant: &Plant, start: Moment, orders: Vec<Order>) -> Self {
        let machine = |station: &Station, time, one_way| Machine {
            id: station.id.clone(),
            capacity: station.capacity.map_or(u64::MAX, u64::from),
            time,
            one_way,
            hours: Hours::new(&station.calendar, &plant.time_zone, start),
        };
        let lines = plant.lines.iter().map(|line| machine(&line.station, line.setup_time, Span::ZERO));
        let trucks =
            plant.trucks.iter().map(|truck| machine(&truck.station, truck.round_trip, truck.one_way()));
        let ovens = plant.ovens.iter().map(|oven| machine(&oven.station, Span::ZERO, Span::ZERO));
        let machines: Vec<_> = lines.chain(trucks).chain(ovens).collect();
        let (first_truck, first_oven) = (plant.lines.len(), plant.lines.len() + plant.trucks.len());
        Self {
            plant: plant.clone(),
            start,
            jobs: orders.iter().map(|order| Job::new(plant, start, order)).collect(),
            orders,
            lines: 0..first_truck,
            trucks: first_truck..first_oven,
            ovens: first_oven..machines.len(),
            frontier: Frontier::new(machines.len(), start),
            machines,
        }
    }

    pub fn job_indices(&self) -> Range<JobIndex> {
        0..self.jobs.len()
    }

    pub fn stations(&self, kind: StationKind) -> Range<usize> {
        match kind {
            StationKind::Line => self.lines.clone(),
            StationKind::Truck => self.trucks.clone(),
            StationKind::Oven => self.ovens.clone(),
        }
    }

    pub fn machines_of(&self, kind: StationKind) -> &[Machine] {
        &self.machines[self.stations(kind)]
    }

    pub fn aging_time(&self, recipe: usize) -> Span {
        self.plant.recipes[recipe].aging_time
    }

    /// The largest load of this recipe that some route from one of these lines can take.
    pub fn capacity(&self, recipe: usize, lines: LineSet) -> u64 {
        let max_wait = self.plant.recipes[recipe].max_wait;
        let in_time = |&truck: &usize| max_wait.is_none_or(|wait| self.machines[truck].one_way <= wait);
        let capacity = |station: usize| self.machines[station].capacity;
        let line = self.lines.clone().filter(|line| lines >> line & 1 == 1).map(capacity).max();
        let truck = self.trucks.clone().filter(in_time).map(capacity).max();
        line.min(truck).min(self.ovens.clone().map(capacity).max()).unwrap_or(0)
    }

    pub fn station_index(&self, kind: StationKind, id: &StationId) -> Option<usize> {
        self.stations(kind).find(|&station| self.machines[station].id == *id)
    }

    /// Asks for the stations of this route that the plant still has.
    pub fn wish_for(&self, route: &Route) -> Wish {
        Wish {
            line: self.station_index(StationKind::Line, &route.line),
            truck: self.station_index(StationKind::Truck, &route.truck),
            oven: self.station_index(StationKind::Oven, &route.oven),
        }
    }

    pub fn route_of(&self, slot: &Slot) -> Route {
        let id = |station: usize| self.machines[station].id.clone();
        Route { line: id(slot.line), truck: id(slot.truck), oven: id(slot.oven) }
    }
}

impl Job {
    fn new(plant: &Plant, start: Moment, order: &Order) -> Self {
        let recipe =
            plant.recipes.iter().position(|recipe| order.recipe.as_ref().is_none_or(|id| recipe.id == *id));
        let allowed = plant.lines.iter().enumerate().filter(|(_, line)| order.allows_line(&line.station.id));
        Self {
            extrusion: order.extrusion_time,
            size: order.size.into(),
            recipe: recipe.unwrap_or(0),
            lines: recipe.map_or(0, |_| allowed.map(|(line, _)| 1 << line).sum()),
            release: order.release_time.map_or(start, |release| release.max(start)),
        }
    }
}

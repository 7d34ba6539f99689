//! A problem in the form that the algorithms read: flat arrays, and indices for names.

mod change_penalty;
mod hours;
mod index;
mod rules;
mod size;

use std::cmp::Reverse;

use crate::model::{Moment, Objective, Order, Plant, Problem, Recipe, Route, Span, StationId, StationKind};

use crate::planner::{Frontier, RouteChoice, Slot, TieBreak, Totals};

pub(crate) use change_penalty::ChangePenalty;
pub(crate) use hours::Hours;

pub(crate) use index::{Indices, JobIndex, RecipeIndex, StationIndex, Table, filled};
pub(crate) use rules::{Field, Rules};
pub(crate) use size::Size;

/// A set of lines, one bit each.
pub(crate) type LineSet = u128;

/// What planning needs to know of an order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job {
    pub extrusion: Span,
    pub size: Size,
    pub recipe: RecipeIndex,
    /// Empty if the plant has lost the order's recipe or lines.
    pub lines: LineSet,
    /// No earlier than the instance's start.
    pub release: Moment,
    /// [`Moment::NEVER`] if the order has no due time.
    pub due: Moment,
    pub weight: i64,
    /// How long it has been waiting by its `release`.
    pub age: Span,
}

/// A station of any kind.
#[derive(Debug)]
pub(crate) struct Station {
    pub id: StationId,
    pub capacity: Size,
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
    pub objective: Objective,
    pub tie_break: TieBreak,
    pub rules: Rules,
    pub change_penalty: ChangePenalty,
    pub orders: Table<JobIndex, Order>,
    pub jobs: Table<JobIndex, Job>,
    /// Lines first, so that a line's index is also its bit in a [`LineSet`].
    pub stations: Table<StationIndex, Station>,
    pub lines: Indices<StationIndex>,
    pub trucks: Indices<StationIndex>,
    pub ovens: Indices<StationIndex>,
    /// When each station is first free.
    pub frontier: Frontier,
    /// For each recipe, the largest batch that some truck and oven can take.
    onward_capacity: Table<RecipeIndex, Size>,
    /// Largest first.
    lines_by_capacity: Vec<StationIndex>,
}

impl Instance {
    pub fn of(problem: &Problem) -> Self {
        Self::of_orders(problem, problem.orders().to_vec())
    }

    /// The problem with only these of its orders.
    pub fn of_orders(problem: &Problem, orders: Vec<Order>) -> Self {
        Self { objective: problem.objective(), ..Self::new(problem.plant(), problem.start(), orders) }
    }

    /// An instance whose stations are all free at `start`.
    pub fn new(plant: &Plant, start: Moment, orders: Vec<Order>) -> Self {
        let station = |station: &crate::model::Station, time, one_way| Station {
            id: station.id.clone(),
            capacity: station.capacity.map_or(Size::UNLIMITED, Size::from),
            time,
            one_way,
            hours: Hours::new(&station.calendar, &plant.time_zone, start),
        };
        let lines = plant.lines.iter().map(|line| station(&line.station, line.setup_time, Span::ZERO));
        let trucks =
            plant.trucks.iter().map(|truck| station(&truck.station, truck.round_trip, truck.one_way()));
        let ovens = plant.ovens.iter().map(|oven| station(&oven.station, Span::ZERO, Span::ZERO));
        let stations: Vec<_> = lines.chain(trucks).chain(ovens).collect();
        let (first_truck, first_oven) = (plant.lines.len(), plant.lines.len() + plant.trucks.len());
        let largest_oven = stations[first_oven..].iter().map(|oven| oven.capacity).max();
        let onward_capacity = plant.recipes.iter().map(|recipe| {
            let trucks = stations[first_truck..first_oven].iter();
            let in_time = trucks.filter(|truck| recipe.max_wait.is_none_or(|wait| truck.one_way <= wait));
            in_time.map(|truck| truck.capacity).max().min(largest_oven).unwrap_or_default()
        });
        let mut lines_by_capacity: Vec<_> = (0..first_truck).map(StationIndex::from).collect();
        lines_by_capacity.sort_by_key(|&line| Reverse(stations[usize::from(line)].capacity));
        let instance = Self {
            rules: Rules::default(),
            plant: plant.clone(),
            start,
            objective: Objective::default(),
            tie_break: TieBreak::Makespan,
            change_penalty: ChangePenalty::default(),
            onward_capacity: onward_capacity.collect(),
            lines_by_capacity,
            jobs: orders.iter().map(|order| Job::new(plant, start, order)).collect(),
            orders: orders.into(),
            lines: Indices::new(0, first_truck),
            trucks: Indices::new(first_truck, first_oven),
            ovens: Indices::new(first_oven, stations.len()),
            frontier: Frontier::new(stations.len(), start),
            stations: stations.into(),
        };
        Self { rules: Rules::of(&instance), ..instance }
    }

    pub fn job_indices(&self) -> impl Iterator<Item = JobIndex> + use<> {
        (0..self.jobs.len()).map(JobIndex::from)
    }

    pub fn indices_of(&self, kind: StationKind) -> Indices<StationIndex> {
        match kind {
            StationKind::Line => self.lines,
            StationKind::Truck => self.trucks,
            StationKind::Oven => self.ovens,
        }
    }

    pub fn stations_of(&self, kind: StationKind) -> &[Station] {
        self.indices_of(kind).of(&self.stations)
    }

    #[inline]
    pub fn recipe(&self, recipe: RecipeIndex) -> &Recipe {
        &self.plant.recipes[usize::from(recipe)]
    }

    pub fn aging_time(&self, recipe: RecipeIndex) -> Span {
        self.recipe(recipe).aging_time
    }

    /// The largest batch of this recipe that some route from one of these lines can take.
    #[inline]
    pub fn capacity(&self, recipe: RecipeIndex, lines: LineSet) -> Size {
        let largest = self.lines_by_capacity.iter().find(|&&line| lines >> usize::from(line) & 1 == 1);
        largest.map_or(Size::ZERO, |&line| self.stations[line].capacity.min(self.onward_capacity[recipe]))
    }

    /// How large a batch with these totals could grow.
    #[inline]
    pub fn capacity_for(&self, totals: &Totals) -> Size {
        self.capacity(totals.recipe, totals.lines)
    }

    /// What the smallest of a slot's stations holds.
    pub fn capacity_of(&self, slot: &Slot) -> Size {
        let capacity = |station: StationIndex| self.stations[station].capacity;
        capacity(slot.line).min(capacity(slot.truck)).min(capacity(slot.oven))
    }

    pub fn station_index(&self, kind: StationKind, id: &StationId) -> Option<StationIndex> {
        self.indices_of(kind).iter().find(|&station| self.stations[station].id == *id)
    }

    /// Asks for the stations of this route that the plant still has.
    pub fn choice_of(&self, route: &Route) -> RouteChoice {
        RouteChoice {
            line: self.station_index(StationKind::Line, &route.line),
            truck: self.station_index(StationKind::Truck, &route.truck),
            oven: self.station_index(StationKind::Oven, &route.oven),
        }
    }

    pub fn route_of(&self, slot: &Slot) -> Route {
        let id = |station: StationIndex| self.stations[station].id.clone();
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
            recipe: recipe.unwrap_or(0).into(),
            lines: recipe.map_or(0, |_| allowed.map(|(line, _)| 1 << line).sum()),
            release: order.release_time.map_or(start, |release| release.max(start)),
            due: order.due_time.unwrap_or(Moment::NEVER),
            weight: order.priority.into(),
            age: Span::ZERO,
        }
    }
}

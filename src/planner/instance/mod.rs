//! A problem in the form that the algorithms read: flat tables, and indices for names.

mod change_penalty;
mod changeovers;
mod dies;
mod hours;
mod index;
mod job;
mod lines_alone;
mod prices;
mod rota;
mod rules;
mod size;
mod station;

use std::cmp::Reverse;
use std::sync::Arc;

use crate::model::{Moment, Objective, Order, Plant, Problem, Route, Span, StationId, StationKind};

use super::{Frontier, RouteChoice, Slot, Totals};

pub(crate) use change_penalty::{ChangePenalty, Gathered};
pub(crate) use changeovers::Change;
use changeovers::SettingNames;
pub(crate) use dies::{Die, DieNeed, DieOption, DieShop};
pub(crate) use hours::Hours;
pub(crate) use index::{
    DieIndex, DraftIndex, Indices, JobIndex, LoadIndex, OrderIndex, ProfileIndex, RecipeIndex, Setting,
    StationIndex, Table, filled,
};
pub(crate) use job::{Job, Pace, PartToPlan};
pub(crate) use prices::{Margin, Prices, TieBreak};
pub(crate) use rules::{Field, Priced, Rules};
pub(crate) use size::Size;
pub(crate) use station::{Station, StationSet};

/// The orders to plan, and the plant as it stands at `start`.
#[derive(Debug)]
pub(crate) struct Instance {
    pub plant: Plant,
    pub start: Moment,
    /// [`Instance::aim_at`] sets these three.
    pub objective: Objective,
    pub tie_break: TieBreak,
    pub prices: Prices,
    pub rules: Rules,
    pub change_penalty: ChangePenalty,
    /// The sum of [`Draft::lock_count`](super::Draft::lock_count) in a plan that keeps every lock.
    pub lock_count: usize,
    pub orders: Table<OrderIndex, Order>,
    /// Order by order.
    pub jobs: Table<JobIndex, Job>,
    pub die_shop: Arc<DieShop>,
    pub recipes: Table<RecipeIndex, Aging>,
    /// Lines, then trucks, then ovens.
    pub stations: Table<StationIndex, Station>,
    pub lines: Indices<StationIndex>,
    pub trucks: Indices<StationIndex>,
    pub ovens: Indices<StationIndex>,
    /// When each station is first free, and what it is set for.
    pub frontier: Frontier,
    jobs_of: Table<OrderIndex, Indices<JobIndex>>,
    /// The times of the jobs that depend on the line or the die. See [`Pace`].
    times: Vec<Span>,
    /// Largest first.
    lines_by_capacity: Vec<(StationSet, Size)>,
    ovens_by_capacity: Vec<(StationSet, Size)>,
}

/// What a recipe asks for after extrusion.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aging {
    /// Zero if it is not aged.
    pub time: Span,
    pub longest: Span,
    pub temperature: Setting,
    pub min_wait: Span,
    pub max_wait: Option<Span>,
    /// The largest batch that some truck can take to an oven in time.
    carried: Size,
}

impl Instance {
    pub fn of(problem: &Problem) -> Self {
        Self::of_orders(problem, problem.orders().to_vec())
    }

    /// The problem with only these of its orders.
    pub fn of_orders(problem: &Problem, orders: Vec<Order>) -> Self {
        let mut instance = Self::new(problem.plant(), problem.start(), orders);
        instance.aim_at(problem.objective(), TieBreak::Makespan);
        instance
    }

    /// An instance whose stations are all free at `start`.
    pub fn new(plant: &Plant, start: Moment, orders: Vec<Order>) -> Self {
        Self::of_parts(plant, start, orders, |_, order, parts| {
            let numbers = 1..=order.part_count();
            parts.extend(numbers.map(|number| PartToPlan::open((number, order.quantity_of_part(number)))));
        })
    }

    /// An instance with just the parts that `list_parts` gives. Each order must have one, and those that have started come last.
    pub fn of_parts(
        plant: &Plant,
        start: Moment,
        orders: Vec<Order>,
        list_parts: impl Fn(OrderIndex, &Order, &mut Vec<PartToPlan>),
    ) -> Self {
        let orders = Table::from(orders);
        let mut parts = Vec::new();
        let mut names = SettingNames::new(plant);
        // A running plant builds an instance at every report, and may have thousands of dies that no order names.
        let has_pieces = orders.iter().any(|order| order.pieces.is_some());
        let mut die_shop = if has_pieces { DieShop::new(plant) } else { DieShop::default() };
        let mut times = Vec::new();
        let mut jobs = Table::with_capacity(orders.len());
        let mut jobs_of = Table::with_capacity(orders.len());
        for (index, order) in orders.iter_enumerated() {
            let order: &Order = order;
            let mut whole =
                Job { setting: names.of_labels(&order.labels), ..Job::of_order(plant, start, order, index) };
            let first = jobs.len();
            list_parts(index, order, &mut parts);
            // A running plant may have added a rack to an order that had only one.
            whole.is_cut |= order.pieces.is_some() && parts.len() > 1;
            die_shop.add_order(plant, order, &parts, &mut names);
            let need = die_shop.need_of(index).zip(order.pieces.as_ref());
            jobs.extend(parts.drain(..).map(|part| match need.filter(|_| !part.has_started) {
                Some((need, ordered)) => whole.rack(&die_shop, need, ordered, part, &mut times),
                None => whole.part(plant, order, part, &mut times),
            }));
            jobs_of.push(Indices::new(first, jobs.len()));
        }
        let recipes = Aging::all_of(plant, &mut names);
        let mut frontier = Frontier::new(start, initial_settings(plant, &mut names));
        if has_pieces {
            let on_lines = plant.lines.iter().map(|line| die_shop.initial_die(plant, line));
            frontier.place_dies(&die_shop, on_lines, start, plant.is_running());
        }
        let stations: Table<_, _> = Station::all_of(plant, start, &names).collect();

        let first_truck = plant.lines.len();
        let first_oven = plant.lines.len() + plant.trucks.len();
        let lines = Indices::new(0, first_truck);
        let ovens = Indices::new(first_oven, stations.len());
        let mut instance = Self {
            plant: plant.clone(),
            start,
            objective: Objective::default(),
            tie_break: TieBreak::Makespan,
            prices: Prices::default(),
            rules: Rules::of(plant, start, &orders.raw, &jobs.raw),
            change_penalty: ChangePenalty::default(),
            lock_count: 0,
            lines_by_capacity: by_capacity(lines.of(&stations)),
            ovens_by_capacity: by_capacity(ovens.of(&stations)),
            orders,
            jobs,
            jobs_of,
            times,
            die_shop: Arc::new(die_shop),
            recipes,
            stations,
            lines,
            trucks: Indices::new(first_truck, first_oven),
            ovens,
            frontier,
        };
        instance.aim_at(Objective::default(), TieBreak::Makespan);
        instance
    }

    /// Keeps batches this far from the lines' breaks, and lets promised ones run so far past the end of a shift.
    pub fn ease_breaks(&mut self, margin: Span, overrun: Span) {
        for line in self.lines.iter() {
            (self.stations[line].break_margin, self.stations[line].break_overrun) = (margin, overrun);
        }
    }

    /// Whether it is that of a running plant.
    #[inline]
    pub fn is_live(&self) -> bool {
        self.tie_break != TieBreak::Makespan
    }

    pub fn job_indices(&self) -> impl Iterator<Item = JobIndex> + use<> {
        Indices::new(0, self.jobs.len()).iter()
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
    pub fn aging_time(&self, recipe: RecipeIndex) -> Span {
        self.recipes[recipe].time
    }

    /// The largest batch of this recipe that some route over these lines and ovens can take.
    #[inline]
    pub fn capacity(&self, recipe: RecipeIndex, lines: StationSet, ovens: StationSet) -> Size {
        let largest = |stations: &[(StationSet, Size)], allowed: StationSet| {
            let first = stations.iter().find(|&&(station, _)| station & allowed != StationSet::NONE);
            first.map_or(Size::ZERO, |&(_, capacity)| capacity)
        };
        let aging = &self.recipes[recipe];
        let line = largest(&self.lines_by_capacity, lines);
        if aging.is_aged() {
            line.min(aging.carried).min(largest(&self.ovens_by_capacity, ovens))
        } else {
            line
        }
    }

    /// How large a batch with these totals could grow.
    #[inline]
    pub fn capacity_for(&self, totals: &Totals) -> Size {
        self.capacity(totals.recipe, totals.lines, totals.ovens)
    }

    /// What the smallest of a slot's stations holds.
    pub fn capacity_of(&self, slot: &Slot) -> Size {
        let onward = slot.truck.into_iter().chain(slot.oven).map(|station| self.stations[station].capacity);
        onward.fold(self.stations[slot.line].capacity, Size::min)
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
        let id = |station: Option<StationIndex>| {
            station.map_or_else(StationId::default, |station| self.stations[station].id.clone())
        };
        Route { line: id(Some(slot.line)), truck: id(slot.truck), oven: id(slot.oven) }
    }
}

impl Aging {
    fn all_of<'a>(plant: &'a Plant, names: &mut SettingNames<'a>) -> Table<RecipeIndex, Self> {
        let recipes = plant.recipes.iter().map(|recipe| {
            let in_time = |way: Span| recipe.max_wait.is_none_or(|wait| way <= wait);
            let trucks = plant.trucks.iter().filter(|truck| in_time(truck.one_way()));
            let largest = trucks.filter_map(|truck| truck.station.capacity).max().unwrap_or(0);
            Self {
                time: recipe.aging_time,
                longest: recipe.longest_aging(),
                temperature: names.of_temperature(recipe.temperature_name()),
                min_wait: recipe.min_wait,
                max_wait: recipe.max_wait,
                carried: if plant.trucks.is_empty() { Size::UNLIMITED } else { largest.into() },
            }
        });
        recipes.collect()
    }

    #[inline(always)]
    pub fn is_aged(&self) -> bool {
        self.time > Span::ZERO
    }
}

fn initial_settings<'a>(plant: &'a Plant, names: &mut SettingNames<'a>) -> Vec<Setting> {
    let mut settings: Vec<_> = plant.lines.iter().map(|line| names.of_labels(&line.initial_labels)).collect();
    settings.extend(plant.trucks.iter().map(|_| Setting::READY));
    let temperatures = plant.ovens.iter().map(|oven| oven.initial_temperature.as_deref().unwrap_or_default());
    settings.extend(temperatures.map(|temperature| names.of_temperature(temperature)));
    settings
}

fn by_capacity(stations: &[Station]) -> Vec<(StationSet, Size)> {
    let mut stations: Vec<_> = stations.iter().map(|station| (station.bit, station.capacity)).collect();
    stations.sort_by_key(|&(_, capacity)| Reverse(capacity));
    stations
}

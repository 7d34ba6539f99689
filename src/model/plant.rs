//! The plant: its stations and recipes, and which orders they can take.

use std::fmt::Display;
use std::ops::Deref;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::violation::Entry;
use super::{
    Downtime, Line, Order, OrderSpec, Oven, RecipeId, Span, Station, StationId, StationKind, Truck,
    Violations, limits,
};

/// How a load is aged. Orders share a batch only if they share a recipe.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    /// Unique among the plant's recipes.
    pub id: RecipeId,
    /// The time in the oven.
    pub aging_time: Span,
    /// The longest time from the end of extrusion to the start of aging.
    pub max_wait: Option<Span>,
}

/// A plant as someone described it, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlantSpec {
    /// Its extrusion lines.
    pub lines: Vec<Line>,
    /// Its trucks.
    pub trucks: Vec<Truck>,
    /// Its ovens.
    pub ovens: Vec<Oven>,
    /// Its recipes. The first is the default.
    pub recipes: Vec<Recipe>,
    /// The zone of its shifts and displays.
    pub time_zone: TimeZone,
}

/// A plant with at least one of everything, and all fields in range. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plant(Arc<PlantSpec>);

impl Recipe {
    /// A recipe whose loads may wait for any time.
    pub fn new(id: impl Into<RecipeId>, aging_time: Span) -> Self {
        Self { id: id.into(), aging_time, max_wait: None }
    }
}

impl PlantSpec {
    /// A plant in UTC.
    pub fn new(lines: Vec<Line>, trucks: Vec<Truck>, ovens: Vec<Oven>, recipes: Vec<Recipe>) -> Self {
        Self { lines, trucks, ovens, recipes, time_zone: TimeZone::UTC }
    }

    /// The plant of Pei et al.: one line, truck, oven and recipe.
    pub fn paper(capacity: u32, setup_time: Span, round_trip: Span, aging_time: Span) -> Self {
        Self::new(
            vec![Line::new("line-1", setup_time)],
            vec![Truck::new("truck-1", round_trip, capacity)],
            vec![Oven::new("oven-1", capacity)],
            vec![Recipe::new("standard", aging_time)],
        )
    }

    /// Every station: lines, then trucks, then ovens.
    pub fn stations(&self) -> impl Iterator<Item = (StationKind, &Station)> {
        let lines = self.lines.iter().map(|line| (StationKind::Line, &line.station));
        let trucks = self.trucks.iter().map(|truck| (StationKind::Truck, &truck.station));
        lines.chain(trucks).chain(self.ovens.iter().map(|oven| (StationKind::Oven, &oven.station)))
    }

    /// The stations of one kind.
    pub fn stations_of(&self, kind: StationKind) -> impl Iterator<Item = &Station> {
        self.stations().filter(move |(other, _)| *other == kind).map(|(_, station)| station)
    }

    /// The station of any kind with this id.
    pub fn station(&self, id: &StationId) -> Option<(StationKind, &Station)> {
        self.stations().find(|(_, station)| station.id == *id)
    }

    /// The line with this id.
    pub fn line(&self, id: &StationId) -> Option<&Line> {
        self.lines.iter().find(|line| line.station.id == *id)
    }

    /// The truck with this id.
    pub fn truck(&self, id: &StationId) -> Option<&Truck> {
        self.trucks.iter().find(|truck| truck.station.id == *id)
    }

    /// The recipe with this id.
    pub fn recipe(&self, id: &RecipeId) -> Option<&Recipe> {
        self.recipes.iter().find(|recipe| recipe.id == *id)
    }

    /// The recipe that an order names, or else the default.
    pub fn recipe_of(&self, order: &OrderSpec) -> Option<&Recipe> {
        order.recipe.as_ref().map_or(self.recipes.first(), |id| self.recipe(id))
    }

    fn violations(&self) -> Violations {
        let mut found = Violations::default();
        let lists = [
            ("lines", self.lines.len()),
            ("trucks", self.trucks.len()),
            ("ovens", self.ovens.len()),
            ("recipes", self.recipes.len()),
        ];
        for (list, length) in lists {
            found.check_length(list, length, limits::STATIONS);
            if length == 0 {
                found.add(list, "is empty; a plant needs at least one");
            }
        }
        let paths =
            || lists.iter().flat_map(|&(list, length)| (0..length).map(move |index| Entry(list, index)));
        for (path, (kind, station)) in paths().zip(self.stations()) {
            found.nest(path, station.violations(kind));
        }
        found.check_unique(paths().zip(self.stations().map(|(_, station)| station.id.as_str())));
        for (index, line) in self.lines.iter().enumerate() {
            found.check_span(&format!("lines[{index}].setup_time"), line.setup_time);
        }
        for (index, truck) in self.trucks.iter().enumerate() {
            found.check_positive(&format!("trucks[{index}].round_trip"), truck.round_trip);
        }
        for (index, recipe) in self.recipes.iter().enumerate() {
            found.check_id(&format!("recipes[{index}].id"), recipe.id.as_str());
            found.check_positive(&format!("recipes[{index}].aging_time"), recipe.aging_time);
            found.check_span(&format!("recipes[{index}].max_wait"), recipe.max_wait.unwrap_or_default());
        }
        found
            .check_unique(self.recipes.iter().enumerate().map(|(i, r)| (Entry("recipes", i), r.id.as_str())));
        found
    }
}

impl Plant {
    /// Checks the description, and reports every bad field.
    pub fn new(spec: PlantSpec) -> Result<Self, Violations> {
        spec.violations().into_result(Self(Arc::new(spec)))
    }

    /// The same plant with more stops, which the caller has checked.
    pub(crate) fn with_downtime<'a>(&self, stops: impl Iterator<Item = (&'a StationId, Downtime)>) -> Self {
        let mut plant = self.clone();
        for (id, stop) in stops {
            let PlantSpec { lines, trucks, ovens, .. } = Arc::make_mut(&mut plant.0);
            let mut stations = (lines.iter_mut().map(|line| &mut line.station))
                .chain(trucks.iter_mut().map(|truck| &mut truck.station))
                .chain(ovens.iter_mut().map(|oven| &mut oven.station));
            if let Some(station) = stations.find(|station| station.id == *id) {
                station.calendar.downtime.push(stop);
            }
        }
        plant
    }

    /// Checks an order against this plant, and fills in its recipe.
    pub fn admit(&self, mut spec: OrderSpec) -> Result<Order, Violations> {
        let mut found = spec.violations();
        found.merge(self.misfits(&spec));
        found.into_result(())?;
        spec.recipe = self.recipe_of(&spec).map(|recipe| recipe.id.clone());
        Order::new(spec)
    }

    /// Admits all the orders or none. Fields are reported as `orders[3].size`.
    pub fn admit_all(&self, specs: Vec<OrderSpec>) -> Result<Vec<Order>, Violations> {
        let mut found = Violations::default();
        found.check_unique(specs.iter().enumerate().map(|(i, spec)| (Entry("orders", i), spec.id.as_str())));
        let mut orders = Vec::with_capacity(specs.len());
        for (index, spec) in specs.into_iter().enumerate() {
            match self.admit(spec) {
                Ok(order) => orders.push(order),
                Err(violations) => found.nest(Entry("orders", index), violations),
            }
        }
        found.into_result(orders)
    }

    /// Why no station could ever take this order, whatever the hour.
    pub(crate) fn misfits(&self, order: &OrderSpec) -> Violations {
        let mut found = Violations::default();
        let unknown_line = order.lines.iter().find(|id| self.line(id).is_none());
        if let Some(id) = unknown_line {
            let known = listed(self.lines.iter().map(|line| &line.station.id));
            found.add("lines", format!("{id:?} is not a line of this plant; use {known}"));
        }
        let size = order.size;
        let too_small = StationKind::ALL.iter().find_map(|&kind| {
            let allowed = |station: &&Station| kind != StationKind::Line || order.allows_line(&station.id);
            let capacities = self.stations_of(kind).filter(allowed).map(|s| s.capacity.unwrap_or(u32::MAX));
            capacities.max().filter(|&largest| largest < size).map(|largest| (kind, largest))
        });
        if let Some((kind, largest)) = too_small {
            found.add(
                "size",
                format!("{size} fits no {kind} it may use, the largest holding {largest}; split the order"),
            );
        }
        let trucks = self.trucks.iter().filter(|truck| truck.station.holds(size.into()));
        match (self.recipe_of(order), trucks.map(Truck::one_way).min()) {
            (None, _) => {
                let (id, known) =
                    (order.recipe.clone().unwrap_or_default(), listed(self.recipes.iter().map(|r| &r.id)));
                found.add("recipe", format!("{id:?} is not a recipe of this plant; use {known}"));
            }
            (Some(Recipe { id, max_wait: Some(wait), .. }), Some(trip)) if trip > *wait => {
                let cause = format!("{id:?} may wait {wait}, but the quickest truck that fits takes {trip}");
                found.add("recipe", format!("{cause}; raise the recipe's max_wait"));
            }
            _ => {}
        }
        found
    }
}

impl Deref for Plant {
    type Target = PlantSpec;

    fn deref(&self) -> &PlantSpec {
        &self.0
    }
}

fn listed(ids: impl Iterator<Item = impl Display>) -> String {
    ids.map(|id| id.to_string()).collect::<Vec<_>>().join(" or ")
}

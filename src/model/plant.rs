//! The plant: its stations, recipes and dies, and its prices.

use std::ops::Deref;
use std::sync::Arc;

use jiff::tz::TimeZone;

use super::die_list::{self, DieIndex};
use super::violation::Entry;
use super::{
    Calendar, Die, DieDefaults, IdMap, Labels, Line, Moment, Money, OrderSpec, Oven, Percent, Profile,
    ProfileId, Recipe, RecipeId, Shipping, Span, Station, StationId, StationKind, Truck, Violation,
    Violations, changeover, limits,
};

/// A plant as someone described it, not yet checked.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlantSpec {
    /// Its extrusion lines.
    pub lines: Vec<Line>,
    /// Its trucks. Without any, a batch departs as it is extruded.
    pub trucks: Vec<Truck>,
    /// Its ovens.
    pub ovens: Vec<Oven>,
    /// Its recipes. The first is the default.
    pub recipes: Vec<Recipe>,
    /// The zone of its shifts and displays.
    pub time_zone: TimeZone,
    /// In a plant without trucks, the time from a line to an oven.
    pub transfer_time: Span,
    /// What lateness, waiting and extra loads cost.
    pub costs: Costs,
    /// The shapes that orders in pieces may ask for.
    pub profiles: Vec<Profile>,
    /// The dies that extrude them.
    pub dies: Vec<Die>,
    /// The time before its due time in which an order that ends is tight, and pays `costs.tight_hour`.
    pub due_buffer: Span,
    /// How ship dates and due times follow from each other.
    pub shipping: Option<Shipping>,
    /// The share of its pieces that an order may lack, and still be complete.
    pub tolerance: Percent,
    /// What a die has where the die list or the config does not say.
    pub die_defaults: DieDefaults,
    /// Whether a running plant takes over the rates of its dies' finished runs by itself.
    pub learn_rates: bool,
}

/// The plant's prices, in any one currency. Those of lateness and tightness are multiplied by the order's priority.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// For each order that is late at all.
    pub late_order: u32,
    /// For each hour that an order is late.
    pub late_hour: u32,
    /// For each batch and each 24 hours from the end of its extrusion to the start of its aging.
    pub rack_day: u32,
    /// For each load that an order is in, beyond its first.
    pub extra_load: u32,
    /// For each hour by which an order ends inside the plant's `due_buffer`. A late order pays for all of it.
    pub tight_hour: u32,
}

/// A plant with a line, an oven and a recipe, and all fields in range. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plant {
    spec: Arc<PlantSpec>,
    recipe_places: Arc<IdMap<RecipeId, usize>>,
    die_index: Arc<DieIndex>,
    is_running: bool,
}

impl Costs {
    /// These prices for each late order, and for each hour that it is late.
    pub fn new(late_order: u32, late_hour: u32) -> Self {
        Self { late_order, late_hour, ..Self::default() }
    }

    /// What an order of this priority costs if it is complete this long after its due time.
    #[inline]
    pub fn of_lateness(&self, priority: u32, tardiness: Span) -> Money {
        if tardiness <= Span::ZERO {
            return Money::ZERO;
        }
        (Money::whole(self.late_order) + Money::hourly(self.late_hour, tardiness)) * priority
    }

    /// What the waits of all batches cost. It rounds down, so it is applied once, to their sum.
    #[inline]
    pub fn of_waiting(&self, total_wait: Span) -> Money {
        let at_hourly_price = Money::hourly(self.rack_day, total_wait.max(Span::ZERO));
        Money::from_ticks(at_hourly_price.ticks() / 24)
    }

    /// What so many loads cost that orders are in beyond their first.
    #[inline]
    pub fn of_extra_loads(&self, count: u64) -> Money {
        Money::from_ticks(Money::whole(self.extra_load).ticks() * i128::from(count))
    }

    /// What an order of this priority costs if it ends so far inside the due buffer.
    #[inline]
    pub fn of_tightness(&self, priority: u32, time_inside_buffer: Span) -> Money {
        Money::hourly(self.tight_hour, time_inside_buffer.max(Span::ZERO)) * priority
    }
}

impl PlantSpec {
    /// A plant in UTC.
    pub fn new(lines: Vec<Line>, trucks: Vec<Truck>, ovens: Vec<Oven>, recipes: Vec<Recipe>) -> Self {
        Self {
            lines,
            trucks,
            ovens,
            recipes,
            time_zone: TimeZone::UTC,
            transfer_time: Span::ZERO,
            costs: Costs::default(),
            profiles: Vec::new(),
            dies: Vec::new(),
            due_buffer: Span::ZERO,
            shipping: None,
            tolerance: Percent::default(),
            die_defaults: DieDefaults::default(),
            learn_rates: false,
        }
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

    /// The oven with this id.
    pub fn oven(&self, id: &StationId) -> Option<&Oven> {
        self.ovens.iter().find(|oven| oven.station.id == *id)
    }

    /// The recipe with this id.
    pub fn recipe(&self, id: &RecipeId) -> Option<&Recipe> {
        self.recipes.iter().find(|recipe| recipe.id == *id)
    }

    /// The recipe that an order names, or else the first for its grade. Without a grade, it is the default.
    pub fn recipe_of(&self, order: &OrderSpec) -> Option<&Recipe> {
        match &order.recipe {
            Some(id) => self.recipe(id),
            None => self.recipes.get(self.default_recipe_position(order)?),
        }
    }

    fn violations(&self, die_index: &DieIndex) -> Violations {
        let mut found = Violations::default();
        let lists = [
            ("lines", self.lines.len(), limits::STATIONS),
            ("trucks", self.trucks.len(), limits::STATIONS),
            ("ovens", self.ovens.len(), limits::STATIONS),
            ("recipes", self.recipes.len(), limits::RECIPES),
        ];
        for (list, length, most) in lists {
            found.check_length(list, length, most);
            if length == 0 && list != "trucks" {
                found.add(list, "is empty; a plant needs at least one");
            }
        }
        let paths =
            || lists.iter().flat_map(|&(list, length, _)| (0..length).map(move |index| Entry(list, index)));
        let transfer_time = if self.trucks.is_empty() { self.transfer_time } else { Span::ZERO };
        let entries = (self.lines.iter().map(Line::violations))
            .chain(self.trucks.iter().map(Truck::violations))
            .chain(self.ovens.iter().map(Oven::violations))
            .chain(self.recipes.iter().map(|recipe| recipe.violations(transfer_time)));
        paths().zip(entries).for_each(|(path, violations)| found.nest(path, violations));
        found.check_unique(paths().zip(self.stations().map(|(_, station)| station.id.as_str())));
        found
            .check_unique(self.recipes.iter().enumerate().map(|(i, r)| (Entry("recipes", i), r.id.as_str())));
        found.check_span("transfer_time", transfer_time);
        if self.transfer_time != transfer_time {
            let cause = format!("{} is given, but trucks carry this plant's batches", self.transfer_time);
            found.add("transfer_time", format!("{cause}; remove it, or the trucks"));
        }
        found.check_price("costs.late_order", self.costs.late_order);
        found.check_price("costs.late_hour", self.costs.late_hour);
        found.check_price("costs.rack_day", self.costs.rack_day);
        found.check_price("costs.extra_load", self.costs.extra_load);
        found.check_price("costs.tight_hour", self.costs.tight_hour);
        found.check_span("due_buffer", self.due_buffer);
        found.nest("shipping", self.shipping.as_ref().map(Shipping::violations).unwrap_or_default());
        found.nest("die_defaults", self.die_defaults.violations());
        found.merge(die_list::violations(self, die_index));
        found
    }
}

impl PlantSpec {
    /// Whether a batch of this recipe goes through a station of this kind.
    pub(crate) fn needs(&self, recipe: &RecipeId, kind: StationKind) -> bool {
        let is_aged = || self.recipe(recipe).is_none_or(|recipe| !recipe.unaged);
        kind == StationKind::Line || (is_aged() && self.stations_of(kind).next().is_some())
    }

    /// How far inside the due buffer an order ends if it is complete then. A late order has used all of it.
    pub(crate) fn time_inside_buffer(&self, order: &OrderSpec, completion: Moment) -> Span {
        let Some(due) = order.due_time else { return Span::ZERO };
        (completion - (due - self.due_buffer)).min(self.due_buffer).max(Span::ZERO)
    }

    /// Whether an order that has so many of its pieces is complete.
    pub(crate) fn is_within_tolerance(&self, made: u32, wanted: u32) -> bool {
        made >= wanted - self.tolerance.of(wanted)
    }

    /// What is valid, but probably not meant. Fields are reported as `plant.lines[0].changeovers[1].from`.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Violation> {
        let lines = self.lines.iter().enumerate().map(|(i, line)| (Entry("lines", i), &line.changeovers));
        let ovens = self.ovens.iter().enumerate().map(|(i, oven)| (Entry("ovens", i), &oven.changeovers));
        lines.chain(ovens).flat_map(|(station, table)| {
            changeover::warnings(table)
                .map(move |it| Violation::new(format!("plant.{station}.{}", it.field), it.description))
        })
    }

    /// A time for people: on the plant's wall clock, and to the second only where that is not zero.
    pub(crate) fn local(&self, moment: Moment) -> String {
        let time = self.time_zone.to_datetime(moment.to_timestamp());
        time.strftime(if time.second() == 0 { "%F %H:%M" } else { "%F %T" }).to_string()
    }

    /// What is wrong with the start and the end of a stop or of overtime.
    pub(crate) fn window_violations(&self, start: Moment, end: Option<Moment>) -> Violations {
        super::calendar::window_violations(start, end, |moment| self.local(moment))
    }

    /// Whether a trip or a load of this station takes several batches.
    pub(crate) fn is_shared(&self, id: &StationId) -> bool {
        self.truck(id).is_some_and(|truck| truck.shared) || self.oven(id).is_some_and(|oven| oven.shared)
    }
}

impl Plant {
    /// Checks the description, and reports every bad field.
    pub fn new(spec: PlantSpec) -> Result<Self, Violations> {
        let die_index = Arc::new(DieIndex::of(&spec));
        spec.violations(&die_index).into_result(())?;
        let places = spec.recipes.iter().enumerate().map(|(place, recipe)| (recipe.id.clone(), place));
        let recipe_places = Arc::new(places.collect());
        Ok(Self { recipe_places, die_index, spec: Arc::new(spec), is_running: false })
    }

    /// Where the profile with this id is in `profiles`.
    pub fn profile_position(&self, id: &ProfileId) -> Option<usize> {
        self.die_index.profiles.get(id).copied()
    }

    /// Where the die with this id is in `dies`.
    pub fn die_position(&self, id: &str) -> Option<usize> {
        self.die_index.dies.get(id).copied()
    }

    /// Where the dies of a profile are in `dies`, in ascending order.
    pub fn dies_of(&self, profile: &ProfileId) -> &[usize] {
        self.profile_position(profile).map_or(&[], |position| &self.die_index.copies[position])
    }

    /// The recipe with this id. It is found at once, however many there are.
    pub fn recipe(&self, id: &RecipeId) -> Option<&Recipe> {
        self.recipes.get(*self.recipe_places.get(id)?)
    }

    /// The recipe that an order names, or else the first for its grade. Without a grade, it is the default.
    pub fn recipe_of(&self, order: &OrderSpec) -> Option<&Recipe> {
        self.recipes.get(self.recipe_position(order)?)
    }

    /// Where the recipe of an order is among the plant's.
    pub(crate) fn recipe_position(&self, order: &OrderSpec) -> Option<usize> {
        match &order.recipe {
            Some(id) => self.recipe_places.get(id).copied(),
            None => self.default_recipe_position(order),
        }
    }

    /// The same plant with more entries in its stations' calendars, which the caller has checked.
    pub(crate) fn with_entries<'a, T>(
        &self,
        entries: impl Iterator<Item = (&'a StationId, T)>,
        list: fn(&mut Calendar) -> &mut Vec<T>,
    ) -> Self {
        let mut plant = self.clone();
        for (id, entry) in entries {
            let PlantSpec { lines, trucks, ovens, .. } = Arc::make_mut(&mut plant.spec);
            let mut stations = (lines.iter_mut().map(|line| &mut line.station))
                .chain(trucks.iter_mut().map(|truck| &mut truck.station))
                .chain(ovens.iter_mut().map(|oven| &mut oven.station));
            if let Some(station) = stations.find(|station| station.id == *id) {
                list(&mut station.calendar).push(entry);
            }
        }
        plant
    }

    /// The same plant with other profiles and dies, which the caller has checked.
    pub(crate) fn with_dies(mut self, profiles: Vec<Profile>, dies: Vec<Die>) -> Self {
        let spec = Arc::make_mut(&mut self.spec);
        spec.profiles = profiles;
        spec.dies = dies;
        self.die_index = Arc::new(DieIndex::of(spec));
        self
    }

    /// The same plant, in which a die that is on a line has a true `ready_time` too.
    pub(crate) fn running(self) -> Self {
        Self { is_running: true, ..self }
    }

    /// Whether it is known when each die last ran. Otherwise one that is on a line counts as having run until the start.
    pub(crate) fn is_running(&self) -> bool {
        self.is_running
    }

    /// The same plant, with a line that starts from other labels, or an oven from the temperature under no label.
    pub(crate) fn set_for(mut self, id: &StationId, labels: &Labels) -> Self {
        let PlantSpec { lines, ovens, .. } = Arc::make_mut(&mut self.spec);
        if let Some(line) = lines.iter_mut().find(|line| line.station.id == *id) {
            line.initial_labels = labels.clone();
        } else if let Some(oven) = ovens.iter_mut().find(|oven| oven.station.id == *id) {
            oven.initial_temperature = labels.get("").map(Into::into);
        }
        self
    }
}

impl Deref for Plant {
    type Target = PlantSpec;

    fn deref(&self) -> &PlantSpec {
        &self.spec
    }
}

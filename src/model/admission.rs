//! Which orders a plant can take.

use std::fmt::Display;

use super::violation::Entry;
use super::{
    Order, OrderSpec, Plant, Recipe, Station, StationId, StationKind, Truck, Violations, named_enum,
};

/// The most ids that a message offers to choose from.
const IDS_LISTED: usize = 20;

named_enum! {
    /// What becomes of an order whose profile or grade the plant does not know, or whose profile has no die.
    #[derive(Default)]
    pub enum Unknown {
        #[default]
        Refuse = "refuse",
        /// It is taken in, and is unplanned until the plant has what it lacks.
        Unplanned = "unplanned",
    }
}

impl Plant {
    /// Checks an order against this plant. It fills in the recipe, the pieces in each rack, and the due time of an
    /// order that has a ship date.
    pub fn admit(&self, spec: OrderSpec) -> Result<Order, Violations> {
        self.admit_as(spec, Unknown::Refuse)
    }

    /// Admits all the orders or none. Fields are reported as `orders[3].size`.
    pub fn admit_all(&self, specs: Vec<OrderSpec>) -> Result<Vec<Order>, Violations> {
        self.admit_all_as(specs, Unknown::Refuse)
    }

    /// Like [`Plant::admit`], with a choice for an order that the plant [lacks](Plant::lacks) something for.
    pub(crate) fn admit_as(&self, mut spec: OrderSpec, unknown: Unknown) -> Result<Order, Violations> {
        self.fill_in(&mut spec);
        let mut found = spec.violations();
        found.merge(self.misfits_as(&spec, unknown));
        found.into_result(())?;
        Order::new(spec)
    }

    pub(crate) fn admit_all_as(
        &self,
        specs: Vec<OrderSpec>,
        unknown: Unknown,
    ) -> Result<Vec<Order>, Violations> {
        let mut found = Violations::default();
        found.check_unique(specs.iter().enumerate().map(|(i, spec)| (Entry("orders", i), spec.id.as_str())));
        let mut orders = Vec::with_capacity(specs.len());
        for (index, spec) in specs.into_iter().enumerate() {
            match self.admit_as(spec, unknown) {
                Ok(order) => orders.push(order),
                Err(violations) => found.nest(Entry("orders", index), violations),
            }
        }
        found.into_result(orders)
    }

    /// Gives an order what follows from the plant, as far as the plant knows it. A second call changes nothing.
    pub(crate) fn fill_in(&self, order: &mut OrderSpec) {
        self.fill_in_per_rack(order);
        if order.recipe.is_none() {
            order.recipe = self.recipe_of(order).map(|recipe| recipe.id.clone());
        }
        if let Some(date) = order.ship_date {
            order.due_time = self.due_for(order, date);
        }
    }

    /// The cause and the remedy, if the plant does not know the order's profile or grade, or has no die for it.
    pub(crate) fn lacks(&self, order: &OrderSpec) -> Option<String> {
        self.unknowns(order).as_slice().first().map(|unknown| unknown.description.clone())
    }

    fn unknowns(&self, order: &OrderSpec) -> Violations {
        let mut found = Violations::default();
        if let Some(reason) = self.unknown_profile(order) {
            found.add("profile", reason);
        }
        if let Some(reason) = self.unknown_grade(order) {
            found.add("recipe", reason);
        }
        found
    }

    /// Why no station could ever take this order, whatever the hour.
    pub(crate) fn misfits(&self, order: &OrderSpec) -> Violations {
        self.misfits_as(order, Unknown::Refuse)
    }

    /// The same, with a choice for what the plant [lacks](Plant::lacks).
    pub(crate) fn misfits_as(&self, order: &OrderSpec, unknown: Unknown) -> Violations {
        let mut found = if unknown == Unknown::Refuse { self.unknowns(order) } else { Violations::default() };
        self.check_known(&mut found, "lines", StationKind::Line, order.lines.iter());
        self.check_known(&mut found, "line_times", StationKind::Line, order.line_times.keys());
        self.check_known(&mut found, "ovens", StationKind::Oven, order.ovens.iter());
        found.merge(self.die_misfits(order));
        let recipe = self.recipe_of(order);
        self.check_fit(&mut found, order, recipe.is_some_and(|recipe| recipe.unaged));
        let trucks = self.trucks.iter().filter(|truck| truck.station.holds(order.largest_part().into()));
        if let (Some(id), None) = (&order.recipe, recipe) {
            let known = listed(self.recipes.iter().map(|recipe| &recipe.id));
            found.add("recipe", format!("{id:?} is not a recipe of this plant; use {known}"));
        }
        if let Some(Recipe { id, max_wait: Some(wait), .. }) = recipe
            && let Some(trip) = trucks.map(Truck::one_way).min().filter(|trip| trip > wait)
        {
            let cause = format!("{id:?} may wait {wait}, but the quickest truck that fits takes {trip}");
            found.add("recipe", format!("{cause}; raise the recipe's max_wait"));
        }
        found
    }

    fn check_known<'a>(
        &self,
        found: &mut Violations,
        field: &str,
        kind: StationKind,
        mut named: impl Iterator<Item = &'a StationId>,
    ) {
        let known = || self.stations_of(kind).map(|station| &station.id);
        if let Some(id) = named.find(|&id| known().all(|other| other != id)) {
            let article = if kind == StationKind::Oven { "an" } else { "a" };
            found
                .add(field, format!("{id:?} is not {article} {kind} of this plant; use {}", listed(known())));
        }
    }

    fn check_fit(&self, found: &mut Violations, order: &OrderSpec, is_unaged: bool) {
        let size = order.largest_part();
        let kinds = if is_unaged { &[StationKind::Line] } else { StationKind::ALL };
        let too_small = kinds.iter().find_map(|&kind| {
            let allowed = |station: &&Station| match kind {
                StationKind::Line => order.allows_line(&station.id),
                StationKind::Truck => true,
                StationKind::Oven => order.allows_oven(&station.id),
            };
            let capacities = self.stations_of(kind).filter(allowed).map(|s| s.capacity.unwrap_or(u32::MAX));
            capacities.max().filter(|&largest| largest < size).map(|largest| (kind, largest))
        });
        let Some((kind, largest)) = too_small else { return };
        let cause = format!("{size} fits no {kind} it may use, the largest holding {largest}");
        match order.part_size {
            Some(_) => found.add("part_size", format!("{cause}; lower it")),
            None => found.add("size", format!("{cause}; split the order, or give it a part_size")),
        }
    }
}

pub(super) fn listed(mut ids: impl Iterator<Item = impl Display>) -> String {
    let mut names: Vec<_> = ids.by_ref().take(IDS_LISTED).map(|id| id.to_string()).collect();
    names.extend(ids.next().map(|_| "another that it has".to_owned()));
    names.join(" or ")
}

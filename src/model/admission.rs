//! Which orders a plant can take.

use std::fmt::Display;

use super::violation::Entry;
use super::{Order, OrderSpec, Plant, Recipe, Station, StationId, StationKind, Truck, Violations};

/// The most ids that a message offers to choose from.
const IDS_LISTED: usize = 20;

impl Plant {
    /// Checks an order against this plant, and fills in its recipe and the pieces in each of its racks.
    pub fn admit(&self, mut spec: OrderSpec) -> Result<Order, Violations> {
        self.fill_in_per_rack(&mut spec);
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
        self.check_known(&mut found, "lines", StationKind::Line, order.lines.iter());
        self.check_known(&mut found, "line_times", StationKind::Line, order.line_times.keys());
        self.check_known(&mut found, "ovens", StationKind::Oven, order.ovens.iter());
        found.merge(self.die_misfits(order));
        let recipe = self.recipe_of(order);
        self.check_fit(&mut found, order, recipe.is_some_and(|recipe| recipe.unaged));
        let trucks = self.trucks.iter().filter(|truck| truck.station.holds(order.largest_part().into()));
        match (recipe, trucks.map(Truck::one_way).min()) {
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

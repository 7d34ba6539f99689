//! A change of plant or policy under running work.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use crate::model::{Plant, StationKind, Step, Violations};

use super::{BatchRecord, Context, EventKind, Policy, State, Subject};

/// Each part of a plant and a policy by name, with a text that changes whenever the part does.
///
/// The texts are only compared. If a new version words them differently, that costs one re-plan.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline(pub BTreeMap<String, String>);

impl Outline {
    /// Threads and the limit on orders are left out, since they follow the machine and change no plan's worth.
    pub fn of(plant: &Plant, policy: &Policy) -> Self {
        let Policy { algorithm, objective, firm_window, safety_margin, threads: _, most_orders: _ } = policy;
        let mut parts = BTreeMap::new();
        let mut add = |name: &str, part: &dyn Debug| drop(parts.insert(name.to_owned(), format!("{part:?}")));
        plant.lines.iter().for_each(|line| add(&format!("line {}", line.station.id), line));
        plant.trucks.iter().for_each(|truck| add(&format!("truck {}", truck.station.id), truck));
        plant.ovens.iter().for_each(|oven| add(&format!("oven {}", oven.station.id), oven));
        plant.recipes.iter().for_each(|recipe| add(&format!("recipe {}", recipe.id), recipe));
        add("the default recipe", &plant.recipes.first().map(|recipe| &recipe.id));
        add("plant.time_zone", &plant.time_zone.iana_name());
        add("planner.algorithm", algorithm);
        add("planner.objective", objective);
        add("planner.firm_window", firm_window);
        add("planner.safety_margin", safety_margin);
        Self(parts)
    }

    /// What differs in a newer outline, as in `added oven north`.
    pub fn changes_to(&self, newer: &Self) -> Vec<String> {
        let names: BTreeSet<_> = self.0.keys().chain(newer.0.keys()).collect();
        let change = |name| match (self.0.get(name), newer.0.get(name)) {
            (None, _) => Some(format!("added {name}")),
            (_, None) => Some(format!("removed {name}")),
            (old, new) => (old != new).then(|| format!("changed {name}")),
        };
        names.into_iter().filter_map(change).collect()
    }
}

impl State {
    /// The configured plant and the policy, in outline.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    pub(super) fn configure(
        &mut self,
        plant: &Plant,
        policy: Policy,
        context: &Context<'_>,
    ) -> Result<(), Violations> {
        let mut found = Violations::default();
        for record in self.batches.values() {
            let orders = record.batch.orders.iter().filter_map(|id| self.order(id));
            let size = orders.map(|record| u64::from(record.order.size)).sum();
            found.nest("plant", record.lacks_in(plant, size));
        }
        found.into_result(())?;

        (self.configured, self.policy) = (plant.clone(), policy);
        self.set_outages(self.outages.to_vec());
        self.reindex();
        let outline = Outline::of(plant, &policy);
        let changes = self.outline.changes_to(&outline);
        if !changes.is_empty() {
            self.outline = outline.into();
            self.pending.outline = Some(self.outline.clone());
            let subject = Subject { detail: changes.join(", "), ..Subject::default() };
            self.log(EventKind::ConfigChanged, subject, context);
            self.plan_is_stale = true;
        }
        Ok(())
    }
}

impl BatchRecord {
    /// What a plant lacks for this batch, of this size, to go on. One that is not under way needs nothing.
    pub(super) fn lacks_in(&self, plant: &Plant, size: u64) -> Violations {
        let (mut found, id, recipe) = (Violations::default(), self.batch.id, &self.batch.recipe);
        if !self.has_started() || self.is_aged() {
            return found;
        }
        if plant.recipe(recipe).is_none() {
            found
                .add("recipes", format!("{recipe:?} is gone, but {id} needs it; keep it until that is aged"));
        }
        for &kind in StationKind::ALL {
            let station = self.batch.route.station(kind);
            let is_ahead = !self.progress.has(Step::entering(kind));
            let fault = if self.is_at(kind) && plant.stations_of(kind).all(|other| other.id != *station) {
                format!("{station:?} is gone, but holds {id}; keep it until that batch has left")
            } else if is_ahead && !plant.stations_of(kind).any(|station| station.holds(size)) {
                format!("none holds {id}, which has started with size {size}; keep one that does until then")
            } else {
                continue;
            };
            found.add(format!("{kind}s"), fault);
        }
        found
    }
}

//! A change of plant or policy under running work.

use crate::model::{Plant, StationKind, Step, Violations};

use crate::live::replanning::Staleness;
use crate::live::{
    BatchRecord, ConfigFingerprint, Context, EventKind, Policy, State, Subject, dropped_entries,
};

impl State {
    /// The configured plant and the policy, as a fingerprint.
    pub fn fingerprint(&self) -> &ConfigFingerprint {
        &self.fingerprint
    }

    /// Gives the entered stops and overtime that go with a station, in words.
    pub(in crate::live) fn configure(
        &mut self,
        plant: &Plant,
        policy: Policy,
        context: &Context<'_>,
    ) -> Result<Vec<String>, Violations> {
        let mut found = Violations::default();
        for record in self.batches.values() {
            found.nest("plant", record.lacks_in(plant, self.size_of(record)));
        }
        if !plant.dies.is_empty() {
            found.nest("plant", self.check_copies(&plant.dies));
        }
        found.into_result(())?;

        (self.configured, self.policy) = (plant.clone(), policy);
        let dropped = dropped_entries(plant, &self.outages, &self.overtime, context.now);
        self.drop_overtime_without_station();
        self.drop_outages_without_station(context.now);
        self.add_configured_dies(plant);
        self.reindex();
        let fingerprint = ConfigFingerprint::of(plant, &policy);
        let has_other_dies = !fingerprint.has_dies_of(&self.fingerprint);
        let mut changes = self.fingerprint.changes_to(&fingerprint);
        changes.extend_from_slice(&dropped);
        if !changes.is_empty() {
            self.fingerprint = fingerprint.into();
            self.pending.fingerprint = Some(self.fingerprint.clone());
            let subject = Subject { detail: changes.join(", "), ..Subject::default() };
            self.log(EventKind::ConfigChanged, subject, context);
            if has_other_dies {
                self.import_configured_dies(plant, context);
            }
            self.fill_in_orders(context);
            self.staleness = Staleness::All;
        }
        Ok(dropped)
    }
}

impl BatchRecord {
    /// What a plant lacks for this batch, of this size, to go on. One that is not under way needs nothing.
    pub(in crate::live) fn lacks_in(&self, plant: &Plant, size: u64) -> Violations {
        let mut found = Violations::default();
        let id = self.batch.id;
        let recipe = &self.batch.recipe;
        if !self.has_started() || self.is_aged() {
            return found;
        }
        if plant.recipe(recipe).is_none() {
            found
                .add("recipes", format!("{recipe:?} is gone, but {id} needs it; keep it until that is aged"));
        }
        let is_to_be_aged = self.batch.route.visits(StationKind::Oven).is_some();
        if plant.recipe(recipe).is_some_and(|recipe| recipe.unaged == is_to_be_aged) {
            found.add(
                "recipes",
                format!(
                    "{recipe:?} changes whether it is aged, but {id} has started; wait until that is complete"
                ),
            );
        }
        for &kind in StationKind::ALL {
            let Some(station) = self.batch.route.visits(kind) else { continue };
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

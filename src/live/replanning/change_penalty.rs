//! The price of changing a published batch. Without one, each small gain would reshuffle the whole plan.

use crate::model::{Objective, Span};
use crate::planner::{ChangePenalty, Draft, JobIndex, Schedule, filled};

use super::snapshot::{Snapshot, longest_step};

/// So many changes cost as much as one order being late by the longest aging or trip.
const CHANGES_PER_LATE_STEP: usize = 8;

/// So many cost as much as one order spending that much longer in the plant.
const CHANGES_PER_SLOW_STEP: usize = 32;

/// So many changes cost as much as one load or one changeover.
pub(super) const CHANGES_PER_EXPENSE: i128 = 20;

/// It is always worth so many changes to end all lateness, however slight it is.
const CHANGES_TO_BE_ON_TIME: usize = 20;

/// Only so many of each line's next batches have a price. Changes further out disturb nobody, and must be free to gain.
const PREPARED_BATCHES: usize = 3;

impl Snapshot<'_> {
    /// Makes each change to a line's next batches part of a plan's cost.
    pub(super) fn price_changes_to(&mut self, published: &Schedule) {
        let state = self.state;
        let instance = &self.instance;
        let weight = instance.jobs.iter().map(|job| job.weight as usize).sum();
        let step = longest_step(&state.plant) * weight / instance.jobs.len();
        let calmed = |price: Span| state.policy.calmed(price);
        let objective = match state.policy.objective {
            Objective::WeightedTardiness => {
                let price = (step / CHANGES_PER_LATE_STEP)
                    .min(state.header.weighted_tardiness / CHANGES_TO_BE_ON_TIME);
                calmed(price).as_millis().into()
            }
            Objective::Cost => state.policy.calmed_price(instance.typical_expense() / CHANGES_PER_EXPENSE),
            // Under these, a change has its price in the tie-break alone.
            Objective::Makespan
            | Objective::TotalCompletion
            | Objective::MaxLateness
            | Objective::LateOrders => 0,
        };
        let told = self.prepared_for(published);
        let mut change_penalty =
            ChangePenalty::new(instance, &told, objective, calmed(step / CHANGES_PER_SLOW_STEP));
        change_penalty.keep_gathered_loads(instance, published);
        self.instance.change_penalty = change_penalty;
    }

    /// The published batches that people may be getting ready for. Those of a large import are only a first draft.
    fn prepared_for(&self, published: &Schedule) -> Vec<Draft> {
        let mut counts = filled(0, &self.instance.stations);
        let near = published.placed.iter().filter(|(draft, slot)| {
            counts[slot.line] += usize::from(!draft.has_started());
            !draft.has_started() && counts[slot.line] <= PREPARED_BATCHES
        });
        let is_known =
            |&job: &JobIndex| self.homes[job].is_some_and(|home| !self.state.is_first_draft(home.batch.id));
        near.map(|(draft, _)| draft).filter(|draft| draft.jobs.iter().any(is_known)).cloned().collect()
    }
}

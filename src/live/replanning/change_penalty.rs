//! The price of changing a published batch. Without one, each small gain would reshuffle the whole plan.

use crate::model::{Objective, Span};
use crate::planner::{ChangePenalty, Draft, JobIndex, filled};

use super::snapshot::{Snapshot, longest_step};

/// So many changes cost as much as one order being late by the longest aging or trip.
const CHANGES_PER_LATE_STEP: usize = 8;

/// So many cost as much as one order spending that much longer in the plant.
const CHANGES_PER_SLOW_STEP: usize = 32;

/// It is always worth so many changes to end all lateness, however slight it is.
const CHANGES_TO_BE_ON_TIME: usize = 20;

/// Only so many of each line's next batches have a price. Changes further out disturb nobody, and must be free to gain.
const PREPARED_BATCHES: usize = 3;

impl Snapshot<'_> {
    /// Makes each change to a line's next batches part of a plan's cost.
    pub fn with_change_penalty(mut self) -> Self {
        let (state, instance) = (self.state, &self.instance);
        let weight = instance.jobs.iter().map(|job| job.weight as usize).sum();
        let step = longest_step(&state.plant) * weight / instance.jobs.len();
        let tardiness = match state.policy.objective {
            Objective::WeightedTardiness => {
                (step / CHANGES_PER_LATE_STEP).min(state.header.weighted_tardiness / CHANGES_TO_BE_ON_TIME)
            }
            _ => Span::ZERO,
        };
        let [tardiness, flow] =
            [tardiness, step / CHANGES_PER_SLOW_STEP].map(|price| state.policy.calmed(price));
        let told = self.prepared_for();
        self.instance.change_penalty = ChangePenalty::new(instance, &told, tardiness, flow);
        self
    }

    /// The published batches that people may be getting ready for. Those of a large import are only a first draft.
    fn prepared_for(&self) -> Vec<Draft> {
        let (mut drafts, mut counts) = (self.published_drafts(), filled(0, &self.instance.stations));
        drafts.retain(|draft| {
            let Some(line) = draft.choice.line.filter(|_| !draft.has_started()) else { return false };
            counts[line] += 1;
            counts[line] <= PREPARED_BATCHES
        });
        if self.state.awaits_first_search() {
            let homes = self.homes();
            let is_known = |&job: &JobIndex| {
                homes[job].is_some_and(|(home, _)| !self.state.is_unsearched(home.batch.id))
            };
            drafts.retain(|draft| draft.jobs.iter().any(is_known));
        }
        drafts
    }
}

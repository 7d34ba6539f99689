//! The price of changing a published batch. Without one, each small gain would reshuffle the whole plan.

use crate::model::{Objective, Span};
use crate::planner::ChangePenalty;

use super::snapshot::{Snapshot, longest_step};

/// So many changes cost as much as one order being late by the longest aging or trip.
const CHANGES_PER_LATE_STEP: usize = 8;

/// So many cost as much as one order spending that much longer in the plant.
const CHANGES_PER_SLOW_STEP: usize = 32;

/// It is always worth so many changes to end all lateness, however slight it is.
const CHANGES_TO_BE_ON_TIME: usize = 20;

impl Snapshot<'_> {
    /// Makes each change to a published batch part of a plan's cost.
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
        let flow = step / CHANGES_PER_SLOW_STEP;
        self.instance.change_penalty =
            ChangePenalty::new(instance, &self.published_drafts(), tardiness, flow);
        self
    }
}

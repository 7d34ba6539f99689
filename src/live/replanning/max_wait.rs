//! A started batch cannot start later to keep its `max_wait`, so a re-plan must not push it past that.

use std::collections::HashMap;

use crate::planner::{Draft, Schedule, Slot};

use super::snapshot::{Snapshot, continued_batch};

impl Snapshot<'_> {
    /// Gives each started batch a time by which it must be in an oven.
    ///
    /// Where the facts have already made it wait too long, it may wait as long as the published plan has it.
    pub fn keeping_max_waits(mut self) -> Self {
        let max_wait = |draft: &Draft| {
            self.instance.recipes[draft.totals.recipe].max_wait.filter(|_| draft.has_started())
        };
        if !self.committed.iter().any(|draft| max_wait(draft).is_some()) {
            return self;
        }
        let published = Schedule::of(&self.instance, self.published_drafts());
        let deadline = |(draft, Slot { times, .. }): &(Draft, Slot)| {
            Some((continued_batch(draft)?, times.aging_start.max(times.extrusion_end + max_wait(draft)?)))
        };
        let deadlines: HashMap<_, _> = published.placed.iter().filter_map(deadline).collect();
        for commitment in self.committed.iter_mut().filter_map(|draft| draft.commitment.as_mut()) {
            commitment.age_by = deadlines.get(&commitment.batch).copied();
        }
        self
    }
}

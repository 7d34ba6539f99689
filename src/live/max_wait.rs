//! A started batch cannot start later to keep its `max_wait`, so a re-plan must not push it past that.

use std::collections::HashMap;

use crate::planner::{Lot, Schedule, Slot};

use super::board::{Board, continued_batch};

impl Board<'_> {
    /// Gives each started batch a time by which it must be in an oven.
    ///
    /// Where the facts have already made it wait too long, it may wait as long as the published plan has it.
    pub fn keeping_max_waits(mut self) -> Self {
        let max_wait =
            |lot: &Lot| self.state.plant.recipes[lot.load.recipe].max_wait.filter(|_| lot.has_started());
        if !self.committed.iter().any(|lot| max_wait(lot).is_some()) {
            return self;
        }
        let published = Schedule::of(&self.instance, self.published_lots());
        let deadline = |(lot, Slot { times, .. }): &(Lot, Slot)| {
            Some((continued_batch(lot)?, times.aging_start.max(times.extrusion_end + max_wait(lot)?)))
        };
        let deadlines: HashMap<_, _> = published.placed.iter().filter_map(deadline).collect();
        for commitment in self.committed.iter_mut().filter_map(|lot| lot.commitment.as_mut()) {
            commitment.age_by = deadlines.get(&commitment.batch).copied();
        }
        self
    }
}

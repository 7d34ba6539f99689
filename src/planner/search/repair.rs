//! Removes the lateness from a plan that has little, and leaves the rest of it nearly as it is.

use crate::planner::{Cost, Instance, Limit, Options, Schedule};

use super::Search;
use super::annealing::Course;
use super::weights::Weights;

/// The steps for each pair of jobs, and the most in all.
const STEPS_PER_PAIR: u64 = 200;
const MOST_STEPS: u64 = 800_000;

impl Schedule {
    /// This schedule with as little lateness as a short search leaves. It stops as soon as there is none.
    ///
    /// The instance must [put lateness first](Instance::put_lateness_first).
    pub fn without_lateness(self, instance: &Instance, limit: &dyn Limit) -> Self {
        if self.is_on_time() {
            return self;
        }
        let mut search = Search::new(instance, self, Cost::default(), &Options::default(), limit);
        search.descend_until_on_time();
        search.best
    }

    /// Whether every batch is complete by the due times of its jobs.
    pub fn is_on_time(&self) -> bool {
        self.placed.iter().all(|(draft, slot)| slot.times.aging_end <= draft.totals.due)
    }
}

impl Search<'_> {
    fn descend_until_on_time(&mut self) {
        let budget = self.meter.budget(self.steps_for_pairs(STEPS_PER_PAIR).min(MOST_STEPS), 1.0);
        let Some(mut moves) = self.moves_from(self.best.clone(), false) else { return };
        moves.focus_on_lateness();
        let weights = Weights::new(&moves.evaluator, false);
        let primary = self.instance.prices.of_least_lateness() - 1;
        let on_time = Cost { primary, secondary: i128::MAX, ..moves.evaluator.cost() };
        if let Some(found) = self.walk(moves, weights, Course::Descend, Some(on_time), budget) {
            self.offer_solution(found);
        }
    }
}

//! The move that gives an order in pieces another copy of its die.

use crate::planner::search::Rng;

use super::Moves;

impl Moves<'_> {
    /// Names a copy for an order, or leaves the choice to the evaluator again.
    pub(super) fn change_die(&mut self, rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let solution = &self.evaluator.solution;
        let Some(&job) = solution.at(rng.below(solution.len())).jobs.first() else { return false };
        let order = instance.jobs[job].order;
        let Some(need) = instance.die_shop.need_of(order).filter(|need| need.options.len() > 1) else {
            return false;
        };
        let Some(first_rack) = self.evaluator.draft_of(instance.jobs_of(order).nth(0)) else { return false };
        let die = if rng.one_in(3) { None } else { rng.pick(&need.options).map(|option| option.die) };
        let draft = solution.draft(first_rack);
        // A rack that has its turn keeps its die, which may be heating.
        if die == draft.die || draft.commitment.is_some() {
            return false;
        }
        self.evaluator.solution.alter(first_rack).die = die;
        true
    }
}

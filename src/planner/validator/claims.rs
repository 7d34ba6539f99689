//! What a whole plan says of itself: which orders it leaves out, its batches' recipes, and its figures.

use std::collections::HashSet;

use crate::model::{OrderId, Plan, Problem, Span};

use super::{Inspection, Rule};

impl Inspection<'_> {
    /// Each order is in a batch or listed as unplanned, and never both.
    pub(super) fn unplanned(&mut self, problem: &Problem, plan: &Plan) {
        let mut excused = HashSet::new();
        for id in plan.unplanned.iter().map(|unplanned| &unplanned.order) {
            let fault = if !excused.insert(id) {
                "more than once".to_owned()
            } else if (self.order)(id).is_none() {
                "but is not an order to be planned".to_owned()
            } else if let Some(batch) = self.batch_of.get(id) {
                format!("but is in {batch}")
            } else {
                continue;
            };
            self.blame(Rule::Coverage, None, format!("{id:?} is listed as unplanned {fault}"));
        }
        for id in problem.orders().iter().map(|order| &order.id) {
            if !self.batch_of.contains_key(id) && !excused.contains(id) {
                self.blame(Rule::Coverage, None, format!("order {id:?} is in no batch"));
            }
        }
    }

    /// A batch names the recipe of its orders. One that mixes recipes has been blamed for that already.
    pub(super) fn recipes(&mut self, plan: &Plan) {
        let (plant, order) = (self.plant, self.order);
        for batch in &plan.batches {
            let mut needed = batch.orders.iter().filter_map(|id| plant.recipe_of(order(id)?));
            if let Some(first) = needed.clone().next()
                && needed.all(|recipe| recipe.id != batch.recipe)
            {
                let fault =
                    format!("names the recipe {:?}, but its orders need {:?}", batch.recipe, first.id);
                self.blame(Rule::Recipe, Some(batch.id), fault);
            }
        }
    }

    /// The figures are those of the batches. Only a search could refute `optimal`, or a lower bound that is met.
    pub(super) fn figures(&mut self, plan: &Plan) {
        let (start, order, local) = (self.start, self.order, self.clock());
        let Plan { makespan, weighted_tardiness, .. } =
            Plan::of(start, plan.batches.clone(), |id: &OrderId| order(id));
        let mut faults = Vec::new();
        if plan.start != start {
            faults.push(format!("the start is given as {}, but is {}", local(plan.start), local(start)));
        }
        for (name, stated, actual) in [
            ("makespan", plan.makespan, makespan),
            ("weighted tardiness", plan.weighted_tardiness, weighted_tardiness),
        ] {
            if stated != actual {
                faults.push(format!("the {name} is given as {stated}, but is {actual}"));
            }
        }
        if !(Span::ZERO..=makespan).contains(&plan.lower_bound) {
            faults.push(format!(
                "the lower bound is given as {}, but the plan takes {makespan}",
                plan.lower_bound
            ));
        }
        faults.into_iter().for_each(|fault| self.blame(Rule::Figures, None, fault));
    }
}

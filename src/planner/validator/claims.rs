//! What a whole plan says of itself: which orders it leaves out, its batches' recipes, and its figures.

use std::collections::HashSet;

use crate::model::{Moment, Money, Plan, Problem, Span};

use super::{Inspection, Rule};

impl Inspection<'_> {
    /// Each order is wholly in batches or listed as unplanned, and never both.
    pub(super) fn unplanned(&mut self, problem: &Problem, plan: &Plan) {
        let mut excused = HashSet::new();
        for id in plan.unplanned.iter().map(|unplanned| &unplanned.order) {
            let fault = if !excused.insert(id) {
                "more than once".to_owned()
            } else if (self.contents.order)(id).is_none() {
                "but is not an order to be planned".to_owned()
            } else if let Some(placed) = self.contents.placed(id) {
                format!("but is in {}", placed.last.0)
            } else {
                continue;
            };
            self.faults.blame_plan(Rule::Coverage, format!("{id:?} is listed as unplanned {fault}"));
        }
        for id in problem.orders().iter().map(|order| &order.id).filter(|id| !excused.contains(id)) {
            let Some(placed) = self.contents.placed(id) else {
                self.faults.blame_plan(Rule::Coverage, format!("order {id:?} is in no batch"));
                continue;
            };
            let mut missing = self.contents.missing_parts(placed);
            let fault = match (missing.next(), missing.count()) {
                (None, _) => continue,
                (Some(number), 0) => format!("part {number} of {id:?} is in no batch"),
                (Some(number), more) => format!("part {number} of {id:?} and {more} more are in no batch"),
            };
            self.faults.blame_plan(Rule::Coverage, fault);
        }
    }

    /// A batch names the recipe of its orders. One that mixes recipes has been blamed for that already.
    pub(super) fn recipes(&mut self) {
        for visit in &self.visits {
            let named = &visit.batch.recipe;
            let mut needed =
                self.contents.distinct_orders_of(visit).filter_map(|order| self.plant.recipe_of(order));
            if let Some(first) = visit.recipe.filter(|first| first.id != *named)
                && needed.all(|recipe| recipe.id != *named)
            {
                let fault = format!("names the recipe {named:?}, but its orders need {:?}", first.id);
                self.faults.blame(visit, Rule::Recipe, fault);
            }
        }
    }

    /// The figures are those of the batches. Only a search could refute `optimal`, or a lower bound that is met.
    pub(super) fn figures(&mut self, plan: &Plan, cost_of_stations: Money) {
        let start = self.start;
        let local = self.faults.clock();
        let makespan =
            plan.batches.iter().map(|batch| batch.times.aging_end).fold(start, Moment::max) - start;
        let (weighted_tardiness, cost_of_orders) = self.punctuality();
        let cost = cost_of_stations + cost_of_orders + self.cost_of_waiting() + self.cost_of_extra_loads();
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
        if plan.cost != cost {
            faults.push(format!("the cost is given as {}, but is {cost}", plan.cost));
        }
        if !(Span::ZERO..=makespan).contains(&plan.lower_bound) {
            faults.push(format!(
                "the lower bound is given as {}, but the plan takes {makespan}",
                plan.lower_bound
            ));
        }
        faults.into_iter().for_each(|fault| self.faults.blame_plan(Rule::Figures, fault));
    }
}

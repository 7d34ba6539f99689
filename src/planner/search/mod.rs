//! `auto`: from the paper's plan to the best that can be found, with a proof where there is one.

mod annealing;
mod estimate;
mod exact;
mod improvement;
mod levelling;
mod line_start;
mod moves;
mod packing;
mod repair;
mod rng;
mod shortest_series;
#[cfg(test)]
mod tests;
mod weights;

use crate::model::{Objective, Span};

use super::limit::{Budget, Meter};
use super::objective::millis;
use super::{
    Algorithm, Cost, Instance, Limit, Options, PartialSchedule, Schedule, Series, Urgency, first_schedule,
};
use rng::Rng;

/// The steps of annealing, for each pair of jobs, that give the exact search a good plan to beat.
const WARM_UP: u64 = 1_400;

/// The share of the limit after which the exact search gives way to annealing.
const EXACT_SHARE: f64 = 0.7;

/// The share of the limit that is kept for settling ties.
const TIES_SHARE: f64 = 0.02;

/// A live search ends after so many steps for each pair of jobs, so that a quiet plant costs little.
const LIVE_STEPS_PER_PAIR: u64 = 1_000;

/// The best schedule so far, and what is known of the best there is.
pub(crate) struct Search<'a> {
    pub best: Schedule,
    /// No schedule has a lower value in any field.
    pub floor: Cost,
    /// Whether every other schedule has been ruled out.
    pub(super) exhausted: bool,
    pub(super) cost: Cost,
    pub(super) instance: &'a Instance,
    pub(super) meter: Meter<'a>,
    rng: Rng,
    threads: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        instance: &'a Instance,
        start: Schedule,
        floor: Cost,
        options: &Options,
        limit: &'a dyn Limit,
    ) -> Self {
        let meter = Meter::new(limit);
        let rng = Rng::new(options.seed);
        let threads = options.threads.get();
        Self {
            cost: start.cost(instance),
            best: start,
            floor,
            exhausted: false,
            instance,
            meter,
            rng,
            threads,
        }
    }

    /// Improves the schedule until it is proven optimal or the limit is spent.
    ///
    /// The `closed_form` is given where it alone decides between plans.
    pub fn run(&mut self, closed_form: Option<&Series>) {
        let has_ties = self.instance.has_ties_to_settle();
        let budget = self.meter.budget(u64::MAX, if has_ties { 1.0 - TIES_SHARE } else { 1.0 });
        match closed_form {
            Some(series) => self.shorten_series(series),
            None => self.solve(budget),
        }
        if has_ties {
            self.settle_ties();
        }
    }

    /// Improves the schedule of a running plant, where a proof would be out of date before it was done.
    pub fn refine(mut self) -> Schedule {
        self.improve(self.meter.budget(self.steps_for_pairs(LIVE_STEPS_PER_PAIR), 1.0));
        self.best
    }

    /// The same, but every batch and its place on its line stays as it is.
    pub fn refine_loads(mut self) -> Schedule {
        self.improve_loads(self.meter.budget(u64::MAX, 1.0));
        self.best
    }

    /// Starts from the best of the simple rules, proves what can be proven, and anneals for the rest of the budget.
    fn solve(&mut self, budget: Budget) {
        let instance = self.instance;
        self.offer_simple_plans();
        if exact::covers(instance) {
            self.improve(self.meter.budget(self.steps_for_pairs(WARM_UP), 0.2));
            self.exhaust(self.meter.budget(u64::MAX, EXACT_SHARE));
        } else if instance.is_bin_packing() && !self.is_done() {
            self.pack();
        }
        self.improve(self.meter.rest_of(&budget));
    }

    /// So many steps for each pair of jobs.
    fn steps_for_pairs(&self, steps: u64) -> u64 {
        steps.saturating_mul((self.instance.jobs.len() as u64).pow(2))
    }

    pub fn is_proven(&self) -> bool {
        self.exhausted || self.cost.provable() <= self.floor.provable()
    }

    pub(super) fn is_done(&self) -> bool {
        self.is_proven() || self.meter.is_spent()
    }

    /// Tries the simple rules that suit the plant and the objective. A press shop gets `edd` however short the limit is.
    fn offer_simple_plans(&mut self) {
        let rules: &[Urgency] = match self.instance.objective {
            _ if self.instance.only_makespan_counts() => &[Urgency::Largest, Urgency::Shortest],
            Objective::TotalCompletion => &[Urgency::Shortest],
            Objective::WeightedTardiness => {
                &[Urgency::FirstDue, Urgency::WeightedDue, Urgency::WeightedShortest]
            }
            _ => &[Urgency::FirstDue, Urgency::Shortest],
        };
        let instance = self.instance;
        // With dies, the search has started from `edd`. The paper's plan then comes last.
        let has_dies = instance.rules.dies.is_some();
        if instance.suits_edd() && !has_dies {
            self.meter.count(instance.jobs.len() as u64);
            self.offer(first_schedule(instance, Algorithm::Edd));
        }
        let paper = has_dies.then_some(Algorithm::Paper).into_iter().map(|it| first_schedule(instance, it));
        let plans = PartialSchedule::new(instance).completions(instance.job_indices().collect(), rules);
        let mut plans = plans.chain(paper);
        while !self.is_done()
            && let Some(plan) = plans.next()
        {
            self.meter.count(instance.jobs.len() as u64);
            self.offer(plan);
        }
    }

    pub(super) fn offer(&mut self, schedule: Schedule) {
        let cost = schedule.cost(self.instance);
        if cost < self.cost {
            (self.best, self.cost) = (schedule, cost);
        }
    }

    fn makespan(&self) -> Span {
        self.cost.makespan()
    }

    pub fn raise_makespan_bound(&mut self, bound: Span) {
        self.floor.secondary = self.floor.secondary.max(millis(bound));
    }
}

//! `auto`: from the paper's plan to the best that can be found, with a proof where there is one.

mod annealing;
mod batches;
mod levelling;
mod lines;
mod ovens;
mod packing;
mod prices;
mod priority;
mod rng;
mod shop;
mod shortest_series;

use crate::model::{Objective, Span};

use super::cost::millis;
use super::limit::{Budget, Meter};
use super::proof::exact;
use super::{Cost, Instance, Limit, Loading, Options, PartialSchedule, Schedule, Series, Urgency};
pub(crate) use prices::typical_expense;
use rng::Rng;

/// The steps of annealing, for each pair of jobs, that give the exact search a good plan to beat.
const WARM_UP: u64 = 1_400;

/// The share of the limit after which the exact search gives way to annealing.
const EXACT_SHARE: f64 = 0.7;

/// The share of the limit for the lines by themselves, where they set the pace.
const LINES_SHARE: f64 = 0.7;

/// Up to so many jobs, the search of the whole plant finds the best plan by itself.
const JOBS_OF_SMALL_SHOP: usize = 9;

/// With more jobs, too few moves can be tried if each takes timing them all.
const JOBS_FOR_WHOLE_TIMING: usize = 60;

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
        let (meter, rng, threads) = (Meter::new(limit), Rng::new(options.seed), options.threads.get());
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
    pub fn run(&mut self, series: Option<&Series>) {
        let settles_priorities = self.instance.has_priorities_to_settle();
        let budget =
            self.meter.budget(u64::MAX, if settles_priorities { 1.0 - priority::SHARE } else { 1.0 });
        match series.filter(|_| self.instance.only_makespan_counts()) {
            Some(series) => self.shorten_series(series),
            None if self.instance.has_stages() => self.improve_shop(budget),
            None => self.improve_plant(budget),
        }
        if settles_priorities {
            self.settle_priorities();
        }
    }

    /// For a plant in which each batch has its own load, and any order may follow any other.
    fn improve_plant(&mut self, budget: Budget) {
        let instance = self.instance;
        self.dispatch();
        if exact::covers(instance) {
            self.improve_batches(self.meter.budget(WARM_UP * instance.jobs.len().pow(2) as u64, 0.2));
            self.exhaust(self.meter.budget(u64::MAX, EXACT_SHARE));
        } else if instance.only_makespan_counts() && instance.rules.release_times.is_none() && !self.is_done()
        {
            self.pack();
        } else if !self.is_done() && instance.lines_set_the_pace() {
            self.improve_stages(self.meter.budget_part(&budget, u64::MAX, LINES_SHARE));
        }
        self.improve_batches(self.meter.rest_of(&budget));
    }

    /// The stages by themselves are quick to search, and the whole plant at once is exact.
    fn improve_shop(&mut self, budget: Budget) {
        let (instance, jobs) = (self.instance, self.instance.jobs.len());
        self.offer_due_date_plan();
        if !instance.rules.forms_loads() {
            self.dispatch();
        }
        let share_of_stages = match instance.rules.forms_loads() {
            _ if jobs <= JOBS_OF_SMALL_SHOP => 0.1,
            _ if instance.ends_at_lines() => 1.0,
            false if instance.lines_set_the_pace() => LINES_SHARE,
            false => 0.25,
            true if jobs <= JOBS_FOR_WHOLE_TIMING => 0.7,
            true => 1.0,
        };
        self.improve_stages(self.meter.budget_part(&budget, u64::MAX, share_of_stages));
        if share_of_stages < 1.0 {
            self.improve_batches(self.meter.rest_of(&budget));
        }
    }

    /// Improves the schedule of a running plant, where a proof would be out of date before it was done.
    pub fn refine(mut self) -> Schedule {
        let enough = LIVE_STEPS_PER_PAIR.saturating_mul((self.instance.jobs.len() as u64).pow(2));
        let budget = self.meter.budget(enough, 1.0);
        // Where loads are formed, a running plant's trucks take the batches as they come, whatever a sequence says.
        if self.instance.rules.forms_loads() {
            self.improve_stages(budget);
            return self.best;
        }
        if self.instance.has_stages() {
            self.improve_stages(self.meter.budget_part(&budget, u64::MAX, 0.25));
        }
        self.improve_batches(self.meter.rest_of(&budget));
        self.best
    }

    /// The same, but every batch and its place on its line stays as it is.
    pub fn refine_loads(mut self) -> Schedule {
        self.improve_loads(self.meter.budget(u64::MAX, 1.0));
        self.best
    }

    pub fn is_proven(&self) -> bool {
        self.exhausted || self.cost <= self.floor
    }

    pub(super) fn is_done(&self) -> bool {
        self.is_proven() || self.meter.is_spent()
    }

    /// Tries the dispatching rules that suit the objective.
    fn dispatch(&mut self) {
        let rules: &[Urgency] = match self.instance.objective {
            _ if self.instance.only_makespan_counts() => &[Urgency::Largest, Urgency::Shortest],
            Objective::TotalCompletion => &[Urgency::Shortest],
            Objective::WeightedTardiness => {
                &[Urgency::FirstDue, Urgency::WeightedDue, Urgency::WeightedShortest]
            }
            _ => &[Urgency::FirstDue, Urgency::Shortest],
        };
        let jobs: Vec<_> = self.instance.job_indices().collect();
        for &urgency in rules {
            if !self.is_done() {
                let mut partial = PartialSchedule::new(self.instance);
                partial.dispatch(&jobs, urgency);
                self.meter.count(jobs.len() as u64);
                self.offer(partial.finish(Loading::InTime));
            }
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

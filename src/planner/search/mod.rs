//! `auto`: from the paper's plan to the best that can be found, with a proof where there is one.

mod annealing;
mod levelling;
mod packing;
mod rng;
mod shortest_series;

use crate::model::{Objective, Span};

use super::cost::millis;
use super::limit::Meter;
use super::proof::exact;
use super::{Cost, Instance, Limit, Options, Schedule, Series, Urgency};
use rng::Rng;

/// The steps of annealing, for each pair of jobs, that give the exact search a good plan to beat.
const WARM_UP: u64 = 1_400;

/// The share of the limit after which the exact search gives way to annealing.
const EXACT_SHARE: f64 = 0.7;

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
        let (instance, only_makespan) = (self.instance, self.instance.only_makespan_counts());
        if let Some(series) = series.filter(|_| only_makespan) {
            return self.shorten_series(series);
        }
        self.dispatch();
        let all_released = instance.jobs.iter().all(|job| job.release == instance.start);
        if exact::covers(instance) {
            self.anneal(self.meter.budget(WARM_UP * instance.jobs.len().pow(2) as u64, 0.2));
            self.exhaust(self.meter.budget(u64::MAX, EXACT_SHARE));
        } else if only_makespan && all_released && !self.is_done() {
            self.pack();
        }
        self.anneal(self.meter.budget(u64::MAX, 1.0));
    }

    /// Improves the schedule of a running plant, where a proof would be out of date before it was done.
    pub fn refine(mut self) -> Schedule {
        let enough = LIVE_STEPS_PER_PAIR.saturating_mul((self.instance.jobs.len() as u64).pow(2));
        self.anneal(self.meter.budget(enough, 1.0));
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
                let mut schedule = Schedule::empty(self.instance);
                schedule.dispatch(self.instance, &jobs, urgency);
                self.meter.count(jobs.len() as u64);
                self.offer(schedule);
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

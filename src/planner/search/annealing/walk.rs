//! One thread's walk from schedule to schedule.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::Span;
use crate::planner::cost::Charge;
use crate::planner::limit::Meter;
use crate::planner::search::rng::Rng;
use crate::planner::{Cost, Draft, Instance};

use super::chain::Chain;
use super::cooling::{Acceptance, Cooling};

/// A chain under annealing, and the best it has been.
#[derive(Clone)]
pub(super) struct Walk<'a> {
    chain: Chain<'a>,
    rng: Rng,
    pub least: Cost,
    /// The step at which it reached the goal.
    pub finished_at: Option<u64>,
    /// The drafts that cost `least`, unless the chain still is that good.
    best: Vec<Draft>,
    is_at_best: bool,
}

impl<'a> Walk<'a> {
    pub fn new(instance: &'a Instance, drafts: Vec<Draft>, rng: Rng) -> Self {
        let chain = Chain::new(instance, drafts);
        let least = chain.tally.cost(instance);
        Self { chain, rng, least, finished_at: None, best: Vec::new(), is_at_best: true }
    }

    /// Another walk from where this one is.
    pub fn branch(&self, rng: Rng) -> Self {
        Self { rng, ..self.clone() }
    }

    pub fn cost(&self) -> Cost {
        self.chain.tally.cost(self.chain.instance)
    }

    /// Walks until this much of the budget is over, or it is past the step at which any walk finished.
    pub fn run(&mut self, cooling: &Cooling, until: f64, meter: &mut Meter, finish: &AtomicU64) {
        loop {
            let progress = meter.progress(&cooling.budget);
            if progress >= until || meter.steps() > finish.load(Ordering::Relaxed) {
                return;
            }
            let acceptance = cooling.acceptance(progress);
            loop {
                let work = self.step(&acceptance);
                let has_looked = meter.count(work);
                debug_assert!(!has_looked || self.chain.tally == self.chain.fresh_tally());
                if self.least <= cooling.goal {
                    self.finished_at = Some(meter.steps());
                    finish.fetch_min(meter.steps(), Ordering::Relaxed);
                    return;
                }
                if has_looked {
                    break;
                }
            }
        }
    }

    /// Goes on from where another walk is.
    pub fn follow(&mut self, leader: &Self) {
        self.keep_best();
        self.chain.clone_from(&leader.chain);
    }

    pub fn into_best(mut self) -> Vec<Draft> {
        self.keep_best();
        self.best
    }

    /// Tries one move, and returns the work it took.
    #[inline]
    fn step(&mut self, acceptance: &Acceptance) -> u64 {
        if self.chain.propose(&mut self.rng).is_none() {
            return 1;
        }
        let (before, tolerance) = (self.cost(), self.rng.tolerance(acceptance.temperature));
        let pressure = self.chain.tally.charge.pressure;
        let is_hopeless = |change: &Charge, lead: Span| {
            before.faults == 0
                && (change.faults > 0 || acceptance.likely_rise(change, lead, pressure) > tolerance)
        };
        if let Some(tally) = self.chain.price(is_hopeless) {
            let after = tally.cost(self.chain.instance);
            if acceptance.rise(&before, &after) <= tolerance {
                if after > self.least {
                    self.keep_best();
                } else if after < self.least {
                    (self.least, self.is_at_best) = (after, true);
                }
                self.chain.accept(tally);
            }
        }
        1 + self.chain.work()
    }

    /// The best is copied only when the walk is about to leave it.
    fn keep_best(&mut self) {
        if std::mem::take(&mut self.is_at_best) {
            self.chain.copy_to(&mut self.best);
        }
    }
}

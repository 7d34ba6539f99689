//! One thread's walk from schedule to schedule.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::Span;
use crate::planner::cost::Charge;
use crate::planner::limit::Meter;
use crate::planner::search::dice::Dice;
use crate::planner::{Cost, Instance, Lot};

use super::chain::Chain;
use super::climate::{Climate, Weather};

/// A chain under annealing, and the best it has been.
#[derive(Clone)]
pub(super) struct Walk<'a> {
    chain: Chain<'a>,
    dice: Dice,
    pub least: Cost,
    /// The step at which it reached the goal.
    pub finished_at: Option<u64>,
    /// The lots that cost `least`, unless the chain still is that good.
    best: Vec<Lot>,
    is_at_best: bool,
}

impl<'a> Walk<'a> {
    pub fn new(instance: &'a Instance, lots: Vec<Lot>, dice: Dice) -> Self {
        let chain = Chain::new(instance, lots);
        let least = chain.tally.cost(instance);
        Self { chain, dice, least, finished_at: None, best: Vec::new(), is_at_best: true }
    }

    /// Another walk from where this one is.
    pub fn branch(&self, dice: Dice) -> Self {
        Self { dice, ..self.clone() }
    }

    pub fn cost(&self) -> Cost {
        self.chain.tally.cost(self.chain.instance)
    }

    /// Walks until this much of the stint is over, or it is past the step at which any walk finished.
    pub fn run(&mut self, climate: &Climate, until: f64, meter: &mut Meter, finish: &AtomicU64) {
        loop {
            let progress = meter.progress(&climate.stint);
            if progress >= until || meter.steps() > finish.load(Ordering::Relaxed) {
                return;
            }
            let weather = climate.weather(progress);
            loop {
                let work = self.step(&weather);
                let has_looked = meter.count(work);
                debug_assert!(!has_looked || self.chain.tally == self.chain.fresh_tally());
                if self.least <= climate.goal {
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

    pub fn into_best(mut self) -> Vec<Lot> {
        self.keep_best();
        self.best
    }

    /// Tries one move, and returns the work it took.
    #[inline]
    fn step(&mut self, weather: &Weather) -> u64 {
        if self.chain.propose(&mut self.dice).is_none() {
            return 1;
        }
        let (before, tolerance) = (self.cost(), self.dice.tolerance(weather.temperature));
        let pressure = self.chain.tally.charge.pressure;
        let is_hopeless = |change: &Charge, lead: Span| {
            before.faults == 0
                && (change.faults > 0 || weather.likely_rise(change, lead, pressure) > tolerance)
        };
        if let Some(tally) = self.chain.price(is_hopeless) {
            let after = tally.cost(self.chain.instance);
            if weather.rise(&before, &after) <= tolerance {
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

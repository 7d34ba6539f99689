//! One thread's walk from solution to solution.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::planner::limit::{Budget, Meter};
use crate::planner::search::Rng;

use super::{Cooling, Neighbourhood};

/// A solution under annealing, and the best it has been.
#[derive(Clone)]
pub(super) struct Walk<N: Neighbourhood> {
    current: N,
    rng: Rng,
    goal: Option<N::Cost>,
    pub least: N::Cost,
    /// The step at which it reached the goal.
    pub finished_at: Option<u64>,
    /// What cost `least`, unless the current solution still is that good.
    best: N::Solution,
    is_at_best: bool,
}

impl<N: Neighbourhood> Walk<N> {
    pub fn new(current: N, rng: Rng, goal: Option<N::Cost>) -> Self {
        let (least, best) = (current.cost(), N::Solution::default());
        Self { current, rng, goal, least, finished_at: None, best, is_at_best: true }
    }

    /// Another walk from where this one is.
    pub fn branch(&self, rng: Rng) -> Self {
        Self { rng, ..self.clone() }
    }

    pub fn cost(&self) -> N::Cost {
        self.current.cost()
    }

    /// Walks until this much of the budget is over, or it is past the step at which any walk finished.
    pub fn run(
        &mut self,
        cooling: &Cooling,
        budget: &Budget,
        until: f64,
        meter: &mut Meter,
        finish: &AtomicU64,
    ) {
        loop {
            let progress = meter.progress(budget);
            if progress >= until || meter.steps() > finish.load(Ordering::Relaxed) {
                return;
            }
            let temperature = cooling.temperature(progress);
            loop {
                let has_looked = meter.count(self.step(temperature));
                if self.goal.is_some_and(|goal| self.least <= goal) {
                    self.finished_at = Some(meter.steps());
                    finish.fetch_min(meter.steps(), Ordering::Relaxed);
                    return;
                }
                if has_looked {
                    debug_assert!(self.current.is_consistent());
                    break;
                }
            }
        }
    }

    /// Goes on from where another walk is.
    pub fn follow(&mut self, leader: &Self) {
        self.keep_best();
        self.current.clone_from(&leader.current);
    }

    pub fn into_best(mut self) -> N::Solution {
        self.keep_best();
        self.best
    }

    /// Tries one move, and returns the work it took.
    #[inline]
    fn step(&mut self, temperature: f64) -> u64 {
        let mut work = 1;
        if let Some(after) = self.current.try_move(&mut self.rng, temperature, &mut work) {
            if after > self.least {
                self.keep_best();
            } else if after < self.least {
                (self.least, self.is_at_best) = (after, true);
            }
            self.current.accept();
        }
        work
    }

    /// The best is copied only when the walk is about to leave it.
    fn keep_best(&mut self) {
        if std::mem::take(&mut self.is_at_best) {
            self.current.copy_to(&mut self.best);
        }
    }
}

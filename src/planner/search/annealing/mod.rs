//! Simulated annealing: the one loop of the search.
//!
//! A population of walks cools together, in rounds. After each, the best few replace the worst.
//! Nothing depends on which thread is quicker, so a seed and a number of steps fix the result.

mod cooling;
mod shares;
mod walk;

use std::sync::atomic::AtomicU64;

use crate::planner::limit::Budget;
use crate::planner::{Cost, Draft, Slot};

use super::Search;
use super::moves::{Family, Moves};
use super::weights::Weights;
pub(super) use cooling::Cooling;
pub(super) use walk::Course;
use walk::Walk;

/// How often the walks are compared.
const ROUNDS: usize = 32;

const MOST_WALKS_PER_THREAD: u64 = 16;

/// Each thread has its own copy of the solution. All the copies hold at most this many batches.
const BATCHES_IN_COPIES: usize = 250_000;

/// With fewer steps, the first round changes too little to be worth measuring the temperatures again.
const STEPS_TO_MEASURE_AGAIN: u64 = 200_000;

/// One walk in so many is replaced after each round.
const WALKS_PER_REPLACED: usize = 4;

impl Search<'_> {
    /// The best solution found before the budget ends or the cost is down to `goal`, if it is better than the start.
    pub(super) fn walk(
        &mut self,
        start: Moves<'_>,
        weights: Weights,
        mut course: Course,
        goal: Option<Cost>,
        budget: Budget,
    ) -> Option<Vec<(Draft, Option<Slot>)>> {
        let steps_per_walk = steps_per_walk(&start);
        let threads = self.threads.min(BATCHES_IN_COPIES / start.evaluator.solution.len().max(1)).max(1);
        let rounds = if matches!(course, Course::Descend) { 1 } else { ROUNDS };
        if goal.is_some_and(|goal| start.evaluator.cost().provable() <= goal.provable()) {
            return None;
        }
        let mut walks = vec![Walk::new(start, weights, goal, self.rng.fork())];
        // Getting ready may have taken several rounds' worth of a short budget.
        self.meter.look();
        let budget = self.meter.rest_of(&budget);
        let mut meters = vec![self.meter; threads];
        let mut per_thread = 1;
        let finish = AtomicU64::new(u64::MAX);
        for round in 0..rounds {
            while walks.len() < per_thread * threads {
                walks.push(walks[0].branch(self.rng.fork()));
            }
            side_by_side(walks.chunks_mut(per_thread).zip(&mut meters), |(walks, meter)| {
                for (turn, walk) in walks.iter_mut().enumerate() {
                    let until = (round * per_thread + turn + 1) as f64 / (rounds * per_thread) as f64;
                    walk.run(&course, &budget, until, meter, &finish);
                }
            });
            if meters[0].is_over(&budget) || walks.iter().any(|walk| walk.finished_at.is_some()) {
                break;
            }
            if let (0, Course::Anneal(cooling)) = (round, &mut course) {
                // A time limit does not say how many steps it allows, but the first round does.
                let steps = (meters[0].steps() - self.meter.steps()) * rounds as u64;
                per_thread = (steps / steps_per_walk.max(1)).clamp(1, MOST_WALKS_PER_THREAD) as usize;
                cooling.heat_for(steps);
                if steps > STEPS_TO_MEASURE_AGAIN {
                    walks[0].measure_for(cooling);
                }
            }
            walks.sort_by_key(Walk::cost);
            let replaced = walks.len().div_ceil(WALKS_PER_REPLACED);
            let (better, worse) = walks.split_at_mut(replaced);
            worse.iter_mut().rev().zip(better).for_each(|(worse, better)| worse.follow(better));
        }
        let best = walks.into_iter().min_by_key(|walk| (walk.finished_at.unwrap_or(u64::MAX), walk.least))?;
        let steps = best.finished_at.unwrap_or(meters[0].steps());
        self.meter.count(steps - self.meter.steps());
        self.meter.look();
        best.best
    }
}

/// A walk gains little from more steps than this. Further walks are then worth more.
fn steps_per_walk(moves: &Moves) -> u64 {
    let per_pair = match moves.families()[..] {
        [Family::Batches] => 100,
        [Family::Descents] => 500,
        _ => 1_500,
    };
    per_pair * (moves.evaluator.instance.jobs.len() as u64).pow(2)
}

/// If the system has no thread to spare, that share of the work rests for the round.
fn side_by_side<T: Send>(mut shares: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
    let own = shares.next();
    std::thread::scope(|scope| {
        for share in shares {
            let _ = std::thread::Builder::new().spawn_scoped(scope, || work(share));
        }
        own.map(&work);
    });
}

//! Simulated annealing, over any [`Neighbourhood`].
//!
//! A population of walks cools together, in rounds. After each, the best quarter replace the worst.
//! Nothing depends on which thread is quicker, so a seed and a number of steps fix the result.

mod cooling;
mod walk;

use std::cmp::Ordering;
use std::sync::atomic::AtomicU64;

use crate::planner::limit::Budget;

use super::{Rng, Search};
pub(super) use cooling::Cooling;
use walk::Walk;

const MOST_WALKS_PER_THREAD: u64 = 16;

/// A solution, and the small changes that can be made to it.
pub(super) trait Neighbourhood: Clone + Send {
    /// Less is better.
    type Cost: Copy + PartialOrd + Send + Sync;
    type Solution: Clone + Default + Send;

    fn cost(&self) -> Self::Cost;

    /// Draws a move, and gives the cost after it if Metropolis's rule lets it pass. Adds the steps taken to `work`.
    fn try_move(&mut self, rng: &mut Rng, temperature: f64, work: &mut u64) -> Option<Self::Cost>;

    /// Makes the move that has just passed.
    fn accept(&mut self);

    /// Copies the solution out, into the memory that is there.
    fn copy_to(&self, solution: &mut Self::Solution);

    /// Whether the cost that the moves have added up to is the one worked out afresh. Debug builds ask.
    fn is_consistent(&self) -> bool;
}

impl Search<'_> {
    /// The best solution found from this one, before the budget ends or the cost is down to `goal`.
    pub(super) fn anneal<N: Neighbourhood>(
        &mut self,
        start: N,
        mut cooling: Cooling,
        goal: Option<N::Cost>,
        budget: Budget,
    ) -> N::Solution {
        let mut walks = vec![Walk::new(start, self.rng.fork(), goal)];
        let (mut meters, mut per_thread) = (vec![self.meter; self.threads], 1);
        let (finish, rounds) = (AtomicU64::new(u64::MAX), cooling.rounds);
        for round in 0..rounds {
            while walks.len() < per_thread * self.threads {
                walks.push(walks[0].branch(self.rng.fork()));
            }
            side_by_side(walks.chunks_mut(per_thread).zip(&mut meters), |(walks, meter)| {
                for (turn, walk) in walks.iter_mut().enumerate() {
                    let until = (round * per_thread + turn + 1) as f64 / (rounds * per_thread) as f64;
                    walk.run(&cooling, &budget, until, meter, &finish);
                }
            });
            if meters[0].is_over(&budget) || walks.iter().any(|walk| walk.finished_at.is_some()) {
                break;
            }
            if round == 0 {
                // A time limit does not say how many steps it allows, but the first round does.
                let steps = (meters[0].steps() - self.meter.steps()) * rounds as u64;
                per_thread = (steps / cooling.steps_per_walk.max(1)).clamp(1, MOST_WALKS_PER_THREAD) as usize;
                cooling.heat_for(steps);
            }
            walks.sort_by(|one, other| compare(one.cost(), other.cost()));
            let replaced = walks.len().div_ceil(4);
            let (better, worse) = walks.split_at_mut(replaced);
            worse.iter_mut().rev().zip(better).for_each(|(worse, better)| worse.follow(better));
        }
        let rank = |walk: &Walk<N>| (walk.finished_at.unwrap_or(u64::MAX), walk.least);
        let Some(best) = walks.into_iter().min_by(|one, other| compare(rank(one), rank(other))) else {
            return N::Solution::default();
        };
        let steps = best.finished_at.unwrap_or(meters[0].steps());
        self.meter.count(steps - self.meter.steps());
        self.meter.look();
        best.into_best()
    }
}

fn compare<T: PartialOrd>(one: T, other: T) -> Ordering {
    one.partial_cmp(&other).unwrap_or(Ordering::Equal)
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

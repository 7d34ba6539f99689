//! Simulated annealing over the sequence of drafts, their jobs and their stations.
//!
//! A population of walks cools together, in rounds. After each, the best quarter replace the worst.
//! Nothing depends on which thread is quicker, so a seed and a number of steps fix the result.

mod chain;
mod cooling;
mod moves;
mod walk;

use std::sync::atomic::AtomicU64;

use crate::planner::limit::Budget;
use crate::planner::{Draft, Schedule};

use super::Search;
use cooling::Cooling;
use walk::Walk;

const ROUNDS: usize = 40;

/// A walk gains little from more steps than this for each pair of jobs. Further walks are then worth more.
const STEPS_PER_PAIR: u64 = 200;

const MOST_WALKS_PER_THREAD: u64 = 16;

impl Search<'_> {
    /// Anneals for the objective and then, if that reaches its floor, for the tie-break.
    pub(super) fn anneal(&mut self, budget: Budget) {
        if !self.cost.meets_objective_of(&self.floor) {
            self.cool(budget);
        }
        if self.cost.meets_objective_of(&self.floor) {
            self.cool(self.meter.rest_of(&budget));
        }
    }

    fn cool(&mut self, budget: Budget) {
        if self.is_done() {
            return;
        }
        let instance = self.instance;
        let mut drafts: Vec<_> = self.best.drafts().cloned().collect();
        let possible = self.best.left_out.iter().map(|&job| Draft::new(instance, vec![job]));
        let (possible, impossible): (Vec<_>, Vec<_>) =
            possible.partition(|draft| instance.frontier.slot_for(instance, draft).is_some());
        drafts.extend(possible);
        if !drafts.is_empty() {
            let best = self.improve(drafts, budget);
            self.offer(Schedule::of(instance, best.into_iter().chain(impossible)));
        }
    }

    /// The best sequence of drafts that is found from this one.
    fn improve(&mut self, drafts: Vec<Draft>, budget: Budget) -> Vec<Draft> {
        let mut cooling = Cooling::new(self.instance, &drafts, self.cost, self.floor, budget);
        let mut walks = vec![Walk::new(self.instance, drafts, self.rng.fork())];
        let (mut meters, mut per_thread) = (vec![self.meter; self.threads], 1);
        let finish = AtomicU64::new(u64::MAX);
        for round in 0..ROUNDS {
            while walks.len() < per_thread * self.threads {
                walks.push(walks[0].branch(self.rng.fork()));
            }
            side_by_side(walks.chunks_mut(per_thread).zip(&mut meters), |(walks, meter)| {
                for (turn, walk) in walks.iter_mut().enumerate() {
                    let until = (round * per_thread + turn + 1) as f64 / (ROUNDS * per_thread) as f64;
                    walk.run(&cooling, until, meter, &finish);
                }
            });
            if meters[0].is_over(&budget) || walks.iter().any(|walk| walk.finished_at.is_some()) {
                break;
            }
            if round == 0 {
                // A time limit does not say how many steps it allows, but the first round does.
                let jobs = self.instance.jobs.len() as u64;
                let steps_per_job = (meters[0].steps() - self.meter.steps()) * ROUNDS as u64 / jobs;
                per_thread = (steps_per_job / jobs / STEPS_PER_PAIR).clamp(1, MOST_WALKS_PER_THREAD) as usize;
                cooling.heat_for(steps_per_job);
            }
            walks.sort_by_key(Walk::cost);
            let replaced = walks.len().div_ceil(4);
            let (better, worse) = walks.split_at_mut(replaced);
            worse.iter_mut().rev().zip(better).for_each(|(worse, better)| worse.follow(better));
        }
        let Some(best) =
            walks.into_iter().min_by_key(|walk| (walk.finished_at.unwrap_or(u64::MAX), walk.least))
        else {
            return Vec::new();
        };
        let steps = best.finished_at.unwrap_or(meters[0].steps());
        self.meter.count(steps - self.meter.steps());
        best.into_best()
    }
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

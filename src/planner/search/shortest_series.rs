//! The shortest plan for the paper's plant. `series` explains why levelling is all it takes.

use std::collections::BTreeSet;

use crate::model::Span;
use crate::planner::{Draft, Schedule, Series};

use super::Search;
use super::levelling::{Bin, Levelling};

/// Steps for each job in the first round, which only descends. Each round has four times the last.
const FIRST_EFFORT: u64 = 64;

/// How many numbers of batches a round tries.
const COUNTS_TRIED: usize = 3;

impl Search<'_> {
    pub(super) fn shorten_series(&mut self, series: &Series) {
        // Numbers of batches with which no better plan exists.
        let mut settled = BTreeSet::new();
        let mut effort = FIRST_EFFORT;
        loop {
            let unsettled = series.batch_counts().filter(|batches| !settled.contains(batches));
            let mut open: Vec<_> =
                unsettled.take(COUNTS_TRIED).map(|batches| (series.bound_for(batches), batches)).collect();
            open.retain(|&(bound, _)| bound < self.makespan());
            open.sort_unstable();
            self.raise_makespan_bound(open.first().map_or(self.makespan(), |&(bound, _)| bound));
            if self.is_done() {
                return;
            }
            for (bound, batches) in open {
                if bound < self.makespan() && !self.is_done() && self.level(series, batches, effort) {
                    settled.insert(batches);
                }
            }
            effort = effort.saturating_mul(4);
        }
    }

    /// Offers the best plan it finds of so many batches, and says whether there is no better.
    fn level(&mut self, series: &Series, batches: usize, effort: u64) -> bool {
        let (first, others) = series.split(batches);
        let task = Levelling {
            weights: others.iter().rev().map(|(time, _)| time.as_millis()).collect(),
            room: series.room().as_millis(),
            places: series.capacity.min(others.len()),
            good_enough: series.harmless_excess(batches).as_millis(),
        };
        let steps = effort.saturating_mul(series.jobs.len() as u64);
        let heat = f64::from(effort > FIRST_EFFORT);
        let budget = self.meter.budget(steps, 1.0);
        let mut bins = task.rebalance(task.deal(batches - 1), heat, &mut self.rng, &mut self.meter, &budget);
        let budget = self.meter.budget(steps, 1.0);
        let is_best =
            task.excess(&bins) <= task.good_enough || task.exhaust(&mut bins, &mut self.meter, &budget);

        let promised = series.makespan(batches, Span::from_millis(task.excess(&bins)));
        bins.retain(|bin| !bin.items.is_empty());
        bins.sort_by_key(|bin| bin.load);
        let jobs_of =
            |bin: Bin| bin.items.into_iter().map(|item| others[others.len() - 1 - item].1).collect();
        let first = first.iter().map(|&(_, job)| job).collect();
        let drafts = [first].into_iter().chain(bins.into_iter().map(jobs_of));
        self.offer(Schedule::of(self.instance, drafts.map(|jobs| Draft::new(self.instance, jobs))));
        is_best && self.makespan() <= promised
    }
}

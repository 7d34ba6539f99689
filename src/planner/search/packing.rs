//! Packs orders of unequal sizes into as few batches as it can.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::planner::{Draft, Instance, JobIndex, Schedule, bounds, heuristics};

use super::Search;
use super::levelling::{Bin, Levelling};

/// The share of the limit that may go on packing. The rest is for the order of the batches.
const SHARE: f64 = 0.7;

/// Steps for each job in the first try at saving a batch. Each further try has twice the last.
const FIRST_EFFORT: u64 = 256;

impl Instance {
    /// Whether the fewest batches come close to making the best plan.
    pub(super) fn is_bin_packing(&self) -> bool {
        let has_other_concern =
            self.has_runs() || self.rules.shared_loads.or(self.rules.release_times).is_some();
        self.only_makespan_counts() && !has_other_concern
    }
}

impl Search<'_> {
    pub(super) fn pack(&mut self) {
        let instance = self.instance;
        let groups = heuristics::groups(instance, &self.best.planned_jobs());
        let share = 1.0 - (1.0 - SHARE).powf(1.0 / groups.len() as f64);
        let mut drafts: Vec<_> = groups.into_iter().flat_map(|group| self.pack_group(group, share)).collect();
        drafts.sort_by_key(|draft| draft.totals.extrusion);
        drafts.extend(self.best.left_out.iter().map(|&job| Draft::new(instance, vec![job])));
        self.offer(Schedule::of(instance, drafts));
    }

    fn pack_group(&mut self, mut jobs: Vec<JobIndex>, share: f64) -> Vec<Draft> {
        let instance = self.instance;
        let any = &self.instance.jobs[jobs[0]];
        let capacity = instance.capacity(any.recipe, any.lines, any.ovens);
        jobs.sort_by_key(|&job| Reverse(instance.jobs[job].size));
        let sizes: Vec<_> = jobs.iter().map(|&job| instance.jobs[job].size).collect();
        let weights = sizes.iter().map(|size| size.units() as i64).collect();
        let task = Levelling { weights, room: capacity.units() as i64, places: jobs.len(), good_enough: 0 };

        let fewest = bounds::fewest_batches(&sizes, capacity);
        let whole = self.meter.budget(u64::MAX, share);
        let mut bins = best_fit(&task);
        let mut effort = FIRST_EFFORT;
        while bins.len() > fewest && !self.meter.is_over(&whole) {
            let budget = self.meter.budget_within(&whole, effort.saturating_mul(jobs.len() as u64));
            let fewer =
                task.rebalance(without_lightest(&task, &bins), 1.0, &mut self.rng, &mut self.meter, &budget);
            match task.excess(&fewer) {
                0 => bins = fewer.into_iter().filter(|bin| !bin.items.is_empty()).collect(),
                _ => effort = effort.saturating_mul(2),
            }
        }
        let draft = |bin: Bin| Draft::new(instance, bin.items.into_iter().map(|item| jobs[item]).collect());
        bins.into_iter().map(draft).collect()
    }
}

/// Puts each item, heaviest first, where it leaves the least room.
fn best_fit(task: &Levelling) -> Vec<Bin> {
    let mut bins = Vec::<Bin>::new();
    let mut by_room = BTreeSet::new();
    for (item, &weight) in task.weights.iter().enumerate() {
        let (room, bin) = by_room.range((weight, 0)..).next().copied().unwrap_or((task.room, bins.len()));
        if !by_room.remove(&(room, bin)) {
            bins.push(Bin::default());
        }
        bins[bin].add(item, weight);
        by_room.insert((room - weight, bin));
    }
    bins
}

fn without_lightest(task: &Levelling, bins: &[Bin]) -> Vec<Bin> {
    let mut bins = bins.to_vec();
    bins.sort_by_key(|bin| Reverse(bin.load));
    let lightest = bins.pop().unwrap_or_default();
    task.add_to_lightest(&mut bins, lightest.items);
    bins
}

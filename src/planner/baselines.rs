//! The two simple rules with which Pei et al. compare their heuristics.

use std::cmp::Reverse;

use super::{Instance, JobIndex, Lot};

/// LOE-LPT: the longest orders first, in full batches, so that only the last has room.
pub(super) fn loe_lpt(instance: &Instance, jobs: &[JobIndex], capacity: u64) -> Vec<Lot> {
    let mut longest_first = jobs.to_vec();
    longest_first.sort_by_key(|&job| Reverse(instance.jobs[job].extrusion));
    let mut lots: Vec<Lot> = Vec::new();
    for job in longest_first {
        match lots.last_mut().filter(|lot| lot.load.size + instance.jobs[job].size <= capacity) {
            Some(lot) => lot.push(instance, job),
            None => lots.push(Lot::new(instance, vec![job])),
        }
    }
    lots
}

/// FOE-SPT: the shortest orders first, and only the first batch has room. It is LOE-LPT backwards.
pub(super) fn foe_spt(instance: &Instance, jobs: &[JobIndex], capacity: u64) -> Vec<Lot> {
    let mut lots = loe_lpt(instance, jobs, capacity);
    lots.iter_mut().for_each(|lot| lot.jobs.reverse());
    lots.reverse();
    lots
}

//! The two simple rules with which Pei et al. compare their heuristics.

use std::cmp::Reverse;

use crate::planner::{Draft, Instance, JobIndex, Size};

/// LOE-LPT: the longest orders first, in full batches, so that only the last has room.
pub(crate) fn loe_lpt(instance: &Instance, jobs: &[JobIndex], capacity: Size) -> Vec<Draft> {
    let mut longest_first = jobs.to_vec();
    longest_first.sort_by_key(|&job| Reverse(instance.jobs[job].extrusion));
    let mut drafts: Vec<Draft> = Vec::new();
    for job in longest_first {
        match drafts.last_mut().filter(|draft| draft.totals.size + instance.jobs[job].size <= capacity) {
            Some(draft) => draft.push(instance, job),
            None => drafts.push(Draft::new(instance, vec![job])),
        }
    }
    drafts
}

/// FOE-SPT: the shortest orders first, and only the first batch has room. It is LOE-LPT backwards.
pub(crate) fn foe_spt(instance: &Instance, jobs: &[JobIndex], capacity: Size) -> Vec<Draft> {
    let mut drafts = loe_lpt(instance, jobs, capacity);
    drafts.iter_mut().for_each(|draft| draft.jobs.reverse());
    drafts.reverse();
    drafts
}

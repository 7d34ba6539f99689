//! The batching heuristics of Pei et al.
//!
//! On the paper's plant these are the paper's. On others they run within each group of orders that
//! share a recipe and the same lines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Span, StationKind};

use super::instance::Job;
use super::{Algorithm, Instance, JobIndex, Lot, baselines};

/// With unequal sizes the lightest batch may lack room. Trying only a few keeps the work at n log n.
const BATCHES_TRIED: usize = 8;

/// Batches the jobs, and puts the batches in the order in which to run them.
pub(crate) fn batch(instance: &Instance, jobs: &[JobIndex], algorithm: Algorithm) -> Vec<Lot> {
    let mut lots = Vec::new();
    for group in groups(instance, jobs) {
        let Job { recipe, lines, .. } = instance.jobs[group[0]];
        let capacity = instance.capacity(recipe, lines).max(1);
        lots.extend(match algorithm {
            Algorithm::LoeLpt => baselines::loe_lpt(instance, &group, capacity),
            Algorithm::FoeSpt => baselines::foe_spt(instance, &group, capacity),
            _ => h1_h2(instance, &group, capacity, extrusion_per_cycle(instance, recipe, algorithm)),
        });
    }
    match algorithm {
        Algorithm::LoeLpt | Algorithm::FoeSpt => lots.sort_by_key(|lot| lot.load.release),
        _ => lots.sort_by_key(|lot| (lot.load.release, lot.load.extrusion)),
    }
    lots
}

/// Splits jobs into those that share a recipe and the same lines.
pub(super) fn groups(instance: &Instance, jobs: &[JobIndex]) -> Vec<Vec<JobIndex>> {
    let group_of = |&job: &JobIndex| (instance.jobs[job].recipe, instance.jobs[job].lines);
    let mut jobs = jobs.to_vec();
    jobs.sort_by_key(group_of);
    jobs.chunk_by(|a, b| group_of(a) == group_of(b)).map(<[_]>::to_vec).collect()
}

/// The extrusion that a line can do, after its setup, in one cycle of the truck (H1) or the oven (H2).
pub(crate) fn extrusion_per_cycle(instance: &Instance, recipe: usize, algorithm: Algorithm) -> Span {
    let longest =
        |kind| instance.machines_of(kind).iter().map(|machine| machine.time).max().unwrap_or_default();
    let truck_cycle = longest(StationKind::Truck) * instance.lines.len() / instance.trucks.len();
    let oven_cycle = instance.aging_time(recipe) * instance.lines.len() / instance.ovens.len();
    let cycle = match algorithm {
        Algorithm::H1 => truck_cycle,
        Algorithm::H2 => oven_cycle,
        _ => truck_cycle.max(oven_cycle),
    };
    cycle - longest(StationKind::Line)
}

/// H1 and H2, which differ only in the extrusion time that a batch has `room` for.
fn h1_h2(instance: &Instance, jobs: &[JobIndex], capacity: u64, room: Span) -> Vec<Lot> {
    // Step 1: open the fewest batches that could hold the jobs.
    let total_size: u64 = jobs.iter().map(|&job| instance.jobs[job].size).sum();
    let fewest = (total_size.div_ceil(capacity) as usize).min(jobs.len());
    let open_lot = || Lot::new(instance, Vec::with_capacity(jobs.len().div_ceil(fewest)));
    let mut lots: Vec<_> = std::iter::repeat_with(open_lot).take(fewest).collect();
    let mut lightest: BinaryHeap<_> = (0..fewest).map(|lot| Reverse((Span::ZERO, lot))).collect();

    // Step 2: take the jobs longest first.
    let mut longest_first: Vec<_> =
        jobs.iter().map(|&job| (Reverse(instance.jobs[job].extrusion), job)).collect();
    longest_first.sort_unstable();

    let mut too_full = Vec::new();
    for (Reverse(extrusion), job) in longest_first {
        // Step 3: choose the lightest batch with space, if the job also fits its cycle.
        let has_space =
            |lot: &Lot| lot.jobs.is_empty() || lot.load.size + instance.jobs[job].size <= capacity;
        while too_full.len() < BATCHES_TRIED
            && lightest.peek().is_some_and(|Reverse((_, lot))| !has_space(&lots[*lot]))
        {
            too_full.extend(lightest.pop());
        }
        let fits =
            |lot: &Lot| has_space(lot) && (lot.jobs.is_empty() || lot.load.extrusion + extrusion <= room);
        let chosen = match lightest.peek() {
            Some(&Reverse((_, lot))) if fits(&lots[lot]) => {
                lightest.pop();
                lot
            }
            // Step 4: otherwise open another.
            _ => {
                lots.push(open_lot());
                lots.len() - 1
            }
        };
        lots[chosen].push(instance, job);
        if lots[chosen].load.size < capacity {
            lightest.push(Reverse((lots[chosen].load.extrusion, chosen)));
        }
        // Batches that crowd out all others are as good as full, and are closed.
        if too_full.len() == BATCHES_TRIED {
            too_full.pop();
        }
        lightest.extend(too_full.drain(..));
    }

    // Step 5: run the lightest batch first.
    lots.retain(|lot| !lot.jobs.is_empty());
    lots.sort_by_key(|lot| lot.load.extrusion);
    lots
}

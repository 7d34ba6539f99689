//! The batching heuristics of Pei et al.
//!
//! On the paper's plant these are the paper's. On others they run within each group of orders that
//! share a recipe and the same lines and ovens.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Span, StationKind};

use crate::planner::instance::Job;
use crate::planner::{Algorithm, Draft, Instance, JobIndex, RecipeIndex, Size, Totals};

use super::baselines;

/// With unequal sizes the lightest batch may lack room. Trying only a few keeps the work at n log n.
const BATCHES_TRIED: usize = 8;

/// Batches the jobs, and puts the batches in the order in which to run them.
pub(crate) fn batch(instance: &Instance, jobs: &[JobIndex], algorithm: Algorithm) -> Vec<Draft> {
    let mut drafts = Vec::new();
    for group in groups(instance, jobs) {
        let Job { recipe, lines, ovens, .. } = instance.jobs[group[0]];
        let capacity = instance.capacity(recipe, lines, ovens);
        match algorithm {
            Algorithm::LoeLpt => drafts.extend(baselines::loe_lpt(instance, &group, capacity)),
            Algorithm::FoeSpt => drafts.extend(baselines::foe_spt(instance, &group, capacity)),
            _ => drafts.extend(h1_h2(
                instance,
                &group,
                capacity,
                extrusion_per_cycle(instance, recipe, algorithm),
            )),
        }
    }
    match algorithm {
        Algorithm::LoeLpt | Algorithm::FoeSpt => drafts.sort_by_key(|draft| draft.totals.release),
        _ => drafts.sort_by_key(|draft| (draft.totals.release, draft.totals.extrusion)),
    }
    drafts
}

/// Splits jobs into those that share a recipe and the same lines and ovens.
pub(crate) fn groups(instance: &Instance, jobs: &[JobIndex]) -> Vec<Vec<JobIndex>> {
    let group_of = |&job: &JobIndex| {
        let job = &instance.jobs[job];
        (job.recipe, job.lines, job.ovens)
    };
    let mut jobs = jobs.to_vec();
    jobs.sort_by_key(group_of);
    jobs.chunk_by(|a, b| group_of(a) == group_of(b)).map(<[_]>::to_vec).collect()
}

/// The extrusion that a line can do, after its setup, in one cycle of the truck (H1) or the oven (H2).
pub(crate) fn extrusion_per_cycle(instance: &Instance, recipe: RecipeIndex, algorithm: Algorithm) -> Span {
    let longest =
        |kind| instance.stations_of(kind).iter().map(|station| station.time).max().unwrap_or_default();
    let truck_cycle = longest(StationKind::Truck) * instance.lines.len() / instance.trucks.len();
    let oven_cycle = instance.aging_time(recipe) * instance.lines.len() / instance.ovens.len();
    let cycle = match algorithm {
        Algorithm::H1 => truck_cycle,
        Algorithm::H2 => oven_cycle,
        _ => truck_cycle.max(oven_cycle),
    };
    cycle - longest(StationKind::Line)
}

/// A batch being filled. It is far smaller than a draft, so that many thousands stay in the cache.
struct Open {
    jobs: Vec<JobIndex>,
    size: Size,
    extrusion: Span,
}

/// H1 and H2, which differ only in the extrusion time that a batch has `room` for.
fn h1_h2(instance: &Instance, jobs: &[JobIndex], capacity: Size, room: Span) -> impl Iterator<Item = Draft> {
    // Step 1: open the fewest batches that could hold the jobs.
    let total_size: Size = jobs.iter().map(|&job| instance.jobs[job].size).sum();
    let fewest = total_size.fills(capacity).min(jobs.len());
    let open = || Open {
        jobs: Vec::with_capacity(jobs.len().div_ceil(fewest)),
        size: Size::ZERO,
        extrusion: Span::ZERO,
    };
    let mut batches: Vec<_> = std::iter::repeat_with(open).take(fewest).collect();
    let mut lightest: BinaryHeap<_> = (0..fewest).map(|batch| Reverse((Span::ZERO, batch))).collect();

    // Step 2: take the jobs longest first.
    let terms = |(&job, place): (&JobIndex, u32)| {
        (Reverse(instance.jobs[job].extrusion), job, place, instance.jobs[job].size)
    };
    let mut longest_first: Vec<_> = jobs.iter().zip(0..).map(terms).collect();
    longest_first.sort_unstable_by_key(|&(extrusion, job, ..)| (extrusion, job));

    let mut batch_of = vec![0; jobs.len()];
    let mut too_full = Vec::new();
    for (Reverse(extrusion), job, place, size) in longest_first {
        // Step 3: choose the lightest batch with space, if the job also fits its cycle.
        let has_space = |batch: &Open| batch.jobs.is_empty() || batch.size + size <= capacity;
        while too_full.len() < BATCHES_TRIED
            && lightest.peek().is_some_and(|Reverse((_, batch))| !has_space(&batches[*batch]))
        {
            too_full.extend(lightest.pop());
        }
        let fits =
            |batch: &Open| has_space(batch) && (batch.jobs.is_empty() || batch.extrusion + extrusion <= room);
        let chosen = match lightest.peek() {
            Some(&Reverse((_, batch))) if fits(&batches[batch]) => {
                lightest.pop();
                batch
            }
            // Step 4: otherwise open another.
            _ => {
                batches.push(open());
                batches.len() - 1
            }
        };
        let batch = &mut batches[chosen];
        batch.jobs.push(job);
        batch_of[place as usize] = chosen as u32;
        (batch.size, batch.extrusion) = (batch.size + size, batch.extrusion + extrusion);
        if batch.size < capacity {
            lightest.push(Reverse((batch.extrusion, chosen)));
        }
        // Batches that crowd out all others are as good as full, and are closed.
        if too_full.len() == BATCHES_TRIED {
            too_full.pop();
        }
        lightest.extend(too_full.drain(..));
    }

    // Jobs are far quicker to visit as they lie in memory than batch by batch.
    let mut totals = vec![Totals::default(); batches.len()];
    for (&job, batch) in jobs.iter().zip(batch_of) {
        let totals = &mut totals[batch as usize];
        *totals = totals.with(&instance.jobs[job]);
    }

    // Step 5: run the lightest batch first.
    let mut turns: Vec<_> = (0..batches.len()).filter(|&batch| !batches[batch].jobs.is_empty()).collect();
    turns.sort_by_key(|&batch| batches[batch].extrusion);
    turns.into_iter().map(move |batch| {
        let jobs = std::mem::take(&mut batches[batch].jobs);
        Draft { jobs, totals: totals[batch], ..Draft::default() }
    })
}

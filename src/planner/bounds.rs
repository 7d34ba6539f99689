//! Lower bounds on the makespan.

use crate::model::{Moment, Span, StationKind};

use super::instance::LineSet;
use super::{Frontier, Instance, JobIndex, Load, Wish};

/// No plan for these jobs is shorter, even on a plant with nothing else to do.
pub(crate) fn makespan(instance: &Instance, jobs: &[JobIndex]) -> Span {
    if jobs.is_empty() {
        return Span::ZERO;
    }
    let last_alone = earliest_completions(instance, jobs).max().unwrap_or(instance.start) - instance.start;
    last_alone.max(busiest_stage(instance, jobs))
}

/// When each job would be complete if it had the plant to itself.
fn earliest_completions(instance: &Instance, jobs: &[JobIndex]) -> impl Iterator<Item = Moment> {
    let idle = Frontier::new(instance.machines.len(), instance.start);
    jobs.iter().map(move |&job| {
        let slot = idle.slot_for_load(instance, &Load::of(instance, &[job]), Wish::default(), None);
        slot.map_or(instance.start, |slot| slot.times.aging_end)
    })
}

/// Each stage must do all its work after the first batch reaches it, and the last batch must then finish.
fn busiest_stage(instance: &Instance, jobs: &[JobIndex]) -> Span {
    let least = |spans: &mut dyn Iterator<Item = Span>| spans.min().unwrap_or_default();
    let setup = least(&mut instance.machines_of(StationKind::Line).iter().map(|line| line.time));
    let round_trip = least(&mut instance.machines_of(StationKind::Truck).iter().map(|truck| truck.time));
    let one_way = least(&mut instance.machines_of(StationKind::Truck).iter().map(|truck| truck.one_way));
    let jobs = || jobs.iter().map(|&job| &instance.jobs[job]);
    let aging = least(&mut jobs().map(|job| instance.aging_time(job.recipe)));
    let first_release = least(&mut jobs().map(|job| job.release - instance.start));
    let first_departure = least(&mut jobs().map(|job| job.release - instance.start + job.extrusion)) + setup;

    let mut sizes = vec![Vec::new(); instance.plant.recipes.len()];
    jobs().for_each(|job| sizes[job.recipe].push(job.size));
    let (mut batches, mut oven_work) = (0, Span::ZERO);
    for (recipe, sizes) in sizes.iter().enumerate() {
        let fewest = fewest_batches(sizes, instance.capacity(recipe, LineSet::MAX));
        batches += fewest;
        oven_work += instance.aging_time(recipe) * fewest;
    }

    let line_work = jobs().map(|job| job.extrusion).sum::<Span>() + setup * batches;
    let lines = first_release + line_work / instance.lines.len() + one_way + aging;
    let trips = batches.div_ceil(instance.trucks.len());
    let trucks = first_departure + round_trip * trips.saturating_sub(1) + one_way + aging;
    let busiest_oven = (oven_work / instance.ovens.len()).max(aging * batches.div_ceil(instance.ovens.len()));
    lines.max(trucks).max(first_departure + one_way + busiest_oven)
}

/// No packing of these sizes uses fewer batches.
pub(crate) fn fewest_batches(sizes: &[u64], capacity: u64) -> usize {
    let by_volume = sizes.iter().sum::<u64>().div_ceil(capacity.max(1)) as usize;
    let over_half = sizes.iter().filter(|&&size| 2 * size > capacity).count();
    let by_count =
        sizes.iter().min().map_or(0, |smallest| sizes.len().div_ceil((capacity / smallest).max(1) as usize));
    by_volume.max(over_half).max(by_count)
}

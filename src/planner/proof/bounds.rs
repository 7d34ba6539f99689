//! Lower bounds that hold on every plant. The paper's plant has a tighter one, in `series`.

use std::cmp::Reverse;

use crate::model::{Moment, Span, StationKind};

use crate::planner::cost::Tally;
use crate::planner::instance::LineSet;
use crate::planner::{
    Cost, Frontier, Instance, JobIndex, RecipeIndex, RouteChoice, Rules, Schedule, Size, Table, Totals,
};

/// No plan for these jobs has a lower value in any field, even on a plant with nothing else to do.
pub(crate) fn floor(instance: &Instance, jobs: &[JobIndex]) -> Cost {
    least_tally(instance, jobs, jobs).cost(instance)
}

/// No plan for these jobs is shorter, whatever the instance minimises.
///
/// Any one job gives a bound. A live plan needs this at every report, so only the likeliest are timed.
pub(crate) fn makespan(instance: &Instance, jobs: &[JobIndex]) -> Span {
    const TIMED: usize = 64;
    let mut likeliest = jobs.to_vec();
    if jobs.len() > TIMED {
        likeliest.select_nth_unstable_by_key(TIMED, |&job| {
            let job = &instance.jobs[job];
            Reverse(job.release + job.extrusion + instance.aging_time(job.recipe))
        });
        likeliest.truncate(TIMED);
    }
    least_tally(instance, jobs, &likeliest).peaks.end - instance.start
}

fn least_tally(instance: &Instance, jobs: &[JobIndex], timed: &[JobIndex]) -> Tally {
    let (mut tally, idle) = (Tally::new(instance), Frontier::new(instance.stations.len(), instance.start));
    for &job in timed {
        if let Some(end) = completion_after(&idle, instance, job) {
            tally.complete(instance, &[job], instance.jobs[job].due, end);
        }
    }
    if !jobs.is_empty() {
        tally.peaks.end = tally.peaks.end.max(instance.start + busiest_stage(instance, jobs));
    }
    tally
}

/// About the least that it could cost to complete these jobs after those of `fixed`.
pub(crate) fn floor_after(instance: &Instance, fixed: &Schedule, jobs: &[JobIndex]) -> Cost {
    let mut tally = fixed.tally(instance);
    for &job in jobs {
        match completion_after(&fixed.frontier, instance, job) {
            Some(end) => tally.complete(instance, &[job], instance.jobs[job].due, end),
            None => tally.charge.faults += 1,
        }
    }
    Cost { secondary: 0, ..tally.cost(instance) }
}

/// When a job would be complete if it went next, in a batch of its own. No company makes that sooner.
pub(crate) fn completion_after(frontier: &Frontier, instance: &Instance, job: JobIndex) -> Option<Moment> {
    let slot =
        frontier.slot_for_totals(instance, &Totals::of(instance, &[job]), RouteChoice::default(), None);
    slot.map(|slot| slot.times.aging_end)
}

/// Each stage must do all its work after the first batch reaches it, and the last batch must then finish.
fn busiest_stage(instance: &Instance, jobs: &[JobIndex]) -> Span {
    // None of these makes a stage's work less, or lets it begin sooner.
    let Rules {
        several_stations: _,
        breaks: _,
        several_recipes: _,
        several_sizes: _,
        release_times: _,
        max_wait: _,
    } = instance.rules;
    let least = |spans: &mut dyn Iterator<Item = Span>| spans.min().unwrap_or_default();
    let setup = least(&mut instance.stations_of(StationKind::Line).iter().map(|line| line.time));
    let round_trip = least(&mut instance.stations_of(StationKind::Truck).iter().map(|truck| truck.time));
    let one_way = least(&mut instance.stations_of(StationKind::Truck).iter().map(|truck| truck.one_way));
    let (batches, oven_work) = least_work(instance, jobs);
    let jobs = || jobs.iter().map(|&job| &instance.jobs[job]);
    let aging = least(&mut jobs().map(|job| instance.aging_time(job.recipe)));
    let first_release = least(&mut jobs().map(|job| job.release - instance.start));
    let first_departure = least(&mut jobs().map(|job| job.release - instance.start + job.extrusion)) + setup;

    let line_work = jobs().map(|job| job.extrusion).sum::<Span>() + setup * batches;
    let lines = first_release + line_work / instance.lines.len() + one_way + aging;
    let trips = batches.div_ceil(instance.trucks.len());
    let trucks = first_departure + round_trip * trips.saturating_sub(1) + one_way + aging;
    let busiest_oven = (oven_work / instance.ovens.len()).max(aging * batches.div_ceil(instance.ovens.len()));
    lines.max(trucks).max(first_departure + one_way + busiest_oven)
}

/// The fewest batches that could hold these jobs, and their time in ovens.
pub(crate) fn least_work(instance: &Instance, jobs: &[JobIndex]) -> (usize, Span) {
    let mut sizes: Table<RecipeIndex, _> = vec![Vec::new(); instance.plant.recipes.len()].into();
    jobs.iter().map(|&job| &instance.jobs[job]).for_each(|job| sizes[job.recipe].push(job.size));
    sizes.iter_enumerated().fold((0, Span::ZERO), |(batches, oven_work), (recipe, sizes)| {
        let fewest = fewest_batches(sizes, instance.capacity(recipe, LineSet::MAX));
        (batches + fewest, oven_work + instance.aging_time(recipe) * fewest)
    })
}

/// No packing of these sizes uses fewer batches.
pub(crate) fn fewest_batches(sizes: &[Size], capacity: Size) -> usize {
    let by_volume = sizes.iter().copied().sum::<Size>().fills(capacity);
    let over_half = sizes.iter().filter(|&&size| size + size > capacity).count();
    let by_count =
        sizes.iter().min().map_or(0, |smallest| sizes.len().div_ceil(smallest.times_within(capacity).max(1)));
    by_volume.max(over_half).max(by_count)
}

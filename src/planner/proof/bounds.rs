//! Lower bounds that hold on every plant. The paper's plant has a tighter one, in `series`.

use std::cmp::Reverse;

use crate::model::{Moment, Span, StationKind};
use crate::planner::instance::{Job, Priced};
use crate::planner::objective::{BROKEN_PROMISE, Tally};
use crate::planner::{
    Cost, Frontier, Instance, JobIndex, RecipeIndex, Rules, Schedule, Setting, Size, StationSet, Table,
};

/// No plan for these jobs has a lower value in any field, even on a plant with nothing else to do.
pub(crate) fn floor(instance: &Instance, jobs: &[JobIndex]) -> Cost {
    least_tally(instance, jobs, jobs).cost(instance)
}

/// No plan for these jobs is shorter, whatever the instance minimises. A live plan needs this at every report.
pub(crate) fn makespan(instance: &Instance, jobs: &[JobIndex]) -> Span {
    tally_of_likeliest(instance, jobs).peaks.end - instance.start
}

/// A [`floor`] that is quicker to find, and about as high where only the makespan counts.
pub(crate) fn floor_for_makespan(instance: &Instance, jobs: &[JobIndex]) -> Cost {
    tally_of_likeliest(instance, jobs).cost(instance)
}

/// Any one job gives a bound, so only those that are likeliest to be complete last are timed.
fn tally_of_likeliest(instance: &Instance, jobs: &[JobIndex]) -> Tally {
    const TIMED: usize = 64;
    let mut likeliest = jobs.to_vec();
    if jobs.len() > TIMED {
        likeliest.select_nth_unstable_by_key(TIMED, |&job| {
            let job = &instance.jobs[job];
            Reverse(job.release + job.extrusion + instance.aging_time(job.recipe))
        });
        likeliest.truncate(TIMED);
    }
    least_tally(instance, jobs, &likeliest)
}

/// About the least that it could cost to complete these jobs after those of `fixed`.
pub(crate) fn floor_after(instance: &Instance, fixed: &Schedule, jobs: &[JobIndex]) -> Cost {
    let mut tally = fixed.tally(instance);
    // Among other batches, these may keep promises that they break by themselves.
    tally.charge.faults %= BROKEN_PROMISE;
    let frontier = fixed.frontier.without_changeovers();
    for job in one_for_each_order(instance, jobs) {
        match frontier.slot_alone(instance, job) {
            Some(slot) => tally.complete(instance, job, slot.times.aging_end),
            None => tally.charge.faults += 1,
        }
    }
    Cost { secondary: 0, ..tally.cost(instance) }
}

/// Says when a job would be complete in a batch of its own, on an idle plant that needs no changeover.
///
/// No company makes that sooner, and a job that has no slot there has none in any plan.
pub(crate) fn completion_alone(instance: &Instance) -> impl Fn(JobIndex) -> Option<Moment> {
    let idle = Frontier::new(instance.start, instance.stations.iter().map(|_| Setting::READY));
    move |job| Some(idle.slot_alone(instance, job)?.times.aging_end)
}

fn least_tally(instance: &Instance, jobs: &[JobIndex], timed: &[JobIndex]) -> Tally {
    let mut tally = Tally::new(instance);
    let completion = completion_alone(instance);
    for job in one_for_each_order(instance, timed) {
        if let Some(end) = completion(job) {
            tally.complete(instance, job, end);
        }
    }
    if !jobs.is_empty() {
        tally.peaks.end = tally.peaks.end.max(instance.start + busiest_stage(instance, jobs));
    }
    tally
}

/// An order is charged once, and is complete no sooner than any one of its parts.
fn one_for_each_order(instance: &Instance, jobs: &[JobIndex]) -> impl Iterator<Item = JobIndex> {
    jobs.iter().copied().filter(|&job| {
        let Job { is_cut, order, .. } = instance.jobs[job];
        !is_cut || job == instance.jobs_of(order).nth(0)
    })
}

/// Each stage must do all its work after the first batch reaches it, and the last batch must then finish.
fn busiest_stage(instance: &Instance, jobs: &[JobIndex]) -> Span {
    let Rules {
        // These only add work or waiting, or narrow the choice of stations.
        several_stations: _,
        breaks: _,
        several_recipes: _,
        several_sizes: _,
        release_times: _,
        max_wait: _,
        allowed_ovens: _,
        line_changeovers: _,
        oven_changeovers: _,
        min_wait: _,
        // A die only makes a line wait, and a rack has its time on the quickest.
        dies: _,
        // This bounds the makespan alone. The bound on the objective leaves out all prices but those of due times,
        // which never fall as an order ends later. That holds because no price is below zero.
        due_times: _,
        prices:
            Priced { lateness: _, tight_hours: _, changeovers: _, oven_hours: _, waiting: _, extra_loads: _ },
        // The stages are taken to work round the clock, and never to hold each other up.
        overtime: _,
        pauses: _,
        unattended: _,
        buffers: _,
        // A job is a part, with its time on the quickest line.
        parts: _,
        line_times: _,
        // Only the aged jobs are counted for the trucks and the ovens.
        unaged,
        no_truck,
        shared_trips,
        shared_loads,
    } = instance.rules;
    let least = |spans: &mut dyn Iterator<Item = Span>| spans.min().unwrap_or_default();
    let trucks = instance.stations_of(StationKind::Truck);
    let setup = least(&mut instance.stations_of(StationKind::Line).iter().map(|line| line.time));
    let round_trip = least(&mut trucks.iter().map(|truck| truck.time));
    let one_way = match no_truck {
        Some(_) => instance.plant.transfer_time,
        None => least(&mut trucks.iter().map(|truck| truck.one_way)),
    };
    let work = Work::of(instance, jobs);
    let all = || jobs.iter().map(|&job| &instance.jobs[job]);
    let aged = || all().filter(|job| unaged.is_none() || instance.recipes[job.recipe].is_aged());
    let aging = least(&mut aged().map(|job| instance.aging_time(job.recipe)));

    let first_release = least(&mut all().map(|job| job.release - instance.start));
    let line_work = all().map(|job| job.extrusion).sum::<Span>() + setup * work.batches;
    let after_line = if work.aged_batches < work.batches { Span::ZERO } else { one_way + aging };
    let lines = first_release + line_work / instance.lines.len() + after_line;
    if work.aged_batches == 0 {
        return lines;
    }

    let first_departure = least(&mut aged().map(|job| job.release - instance.start + job.extrusion)) + setup;
    let largest =
        |kind| instance.stations_of(kind).iter().map(|it| it.capacity).max().unwrap_or(Size::UNLIMITED);
    let trips = shared_trips.map_or(work.aged_batches, |_| work.aged_size.fills(largest(StationKind::Truck)));
    let later_trips = trips.div_ceil(trucks.len().max(1)).saturating_sub(1);
    let trucks = first_departure + round_trip * later_trips + one_way + aging;

    let (loads, oven_work) = shared_loads.map_or((work.aged_batches, work.in_ovens), |_| {
        let largest = largest(StationKind::Oven);
        let room_taken = aged().map(|job| {
            i128::from(job.size.units()) * i128::from(instance.aging_time(job.recipe).as_millis())
        });
        let in_full_loads = room_taken.sum::<i128>() / i128::from(largest.units());
        (work.aged_size.fills(largest), Span::from_millis(in_full_loads as i64))
    });
    let busiest_oven = (oven_work / instance.ovens.len()).max(aging * loads.div_ceil(instance.ovens.len()));
    lines.max(trucks).max(first_departure + one_way + busiest_oven)
}

/// The least work that some jobs make.
#[derive(Default)]
pub(in crate::planner) struct Work {
    batches: usize,
    aged_batches: usize,
    aged_size: Size,
    /// If each batch is aged alone.
    pub in_ovens: Span,
}

impl Work {
    pub fn of(instance: &Instance, jobs: &[JobIndex]) -> Self {
        let mut sizes: Table<RecipeIndex, _> = vec![Vec::new(); instance.recipes.len()].into();
        jobs.iter().map(|&job| &instance.jobs[job]).for_each(|job| sizes[job.recipe].push(job.size));
        let mut work = Self::default();
        for (recipe, sizes) in sizes.iter_enumerated() {
            let fewest = fewest_batches(sizes, instance.capacity(recipe, StationSet::ALL, StationSet::ALL));
            work.batches += fewest;
            if instance.recipes[recipe].is_aged() {
                work.aged_batches += fewest;
                work.aged_size += sizes.iter().copied().sum();
                work.in_ovens += instance.aging_time(recipe) * fewest;
            }
        }
        work
    }
}

/// No packing of these sizes uses fewer batches.
pub(crate) fn fewest_batches(sizes: &[Size], capacity: Size) -> usize {
    let by_volume = sizes.iter().copied().sum::<Size>().fills(capacity);
    let over_half = sizes.iter().filter(|&&size| size + size > capacity).count();
    let by_count =
        sizes.iter().min().map_or(0, |smallest| sizes.len().div_ceil(smallest.times_within(capacity).max(1)));
    by_volume.max(over_half).max(by_count)
}

//! Why an order could not be planned.

use crate::model::{Moment, Span, StationKind};
use crate::planner::instance::Job;
use crate::planner::{Instance, JobIndex, Station, StationIndex};

/// The cause and the remedy, for a job that has no slot even in a batch of its own.
pub(super) fn explain(instance: &Instance, job: JobIndex) -> String {
    let order = instance.order_of(job);
    let misfit = || instance.plant.misfits(order).as_slice().first().map(ToString::to_string);
    if let Some(reason) =
        instance.plant.lacks(order).or_else(misfit).or_else(|| instance.plant.dies_down(order))
    {
        return reason;
    }
    // The first part is the largest, and so the first to find no room.
    let job = &instance.jobs[instance.jobs_of(instance.jobs[job].order).nth(0)];
    let recipe = &instance.plant.recipes[usize::from(job.recipe)];
    let kinds = StationKind::ALL.iter().take(if recipe.unaged { 1 } else { StationKind::ALL.len() });
    kinds.into_iter().find_map(|&kind| closed_stage(instance, job, kind)).unwrap_or_else(|| {
        match recipe.max_wait {
            Some(wait) => format!(
                "the stations' hours leave no way to age it within {wait} of its extrusion; \
             widen the hours, or raise the max_wait of {:?}",
                recipe.id
            ),
            None => "a station that it needs is blocked or down for good before its turn; \
                 give the downtime an end"
                .to_owned(),
        }
    })
}

/// Says why not, if no station of this kind ever has time for the job.
fn closed_stage(instance: &Instance, job: &Job, kind: StationKind) -> Option<String> {
    let is_able = |&index: &StationIndex| {
        let station = &instance.stations[index];
        let is_allowed = match kind {
            StationKind::Line => job.lines.contains(station),
            StationKind::Truck => true,
            StationKind::Oven => job.ovens.contains(station),
        };
        is_allowed && job.size <= station.capacity
    };
    let causes = instance
        .indices_of(kind)
        .iter()
        .filter(is_able)
        .map(|station| lack_of_time(instance, job, kind, station));
    let causes: Vec<_> = causes.collect::<Option<_>>()?;
    Some(format!("no {kind} has time for it: {}", causes.first()?))
}

fn lack_of_time(instance: &Instance, job: &Job, kind: StationKind, index: StationIndex) -> Option<String> {
    let station = &instance.stations[index];
    let aging = &instance.recipes[job.recipe];
    let Station { id, hours, changeovers, .. } = station;
    let changeover = |to| changeovers.between(instance.frontier.setting(index), to).time;
    // What must fit between two breaks, when the work would end, and what would help.
    let (unbroken, end, remedy) = match kind {
        StationKind::Line => {
            let work = station.time + changeover(job.setting) + instance.extrusion_on(job, index);
            let end = station.extrusion(job.release, work, Moment::EARLIEST).end;
            let remedy = match job.needs_die() {
                true => "lengthen a shift, lower the pieces_per_rack, or set the line's pauses",
                false => "lengthen a shift, give the order a part_size, or set the line's pauses",
            };
            (if station.pauses { Span::ZERO } else { work }, end, remedy)
        }
        StationKind::Truck => (station.time, station.trip(job.release).end, "lengthen a shift"),
        StationKind::Oven => {
            let change = changeover(aging.temperature);
            let end = station.aging(instance.start, change, job.release, aging.time).end;
            match station.unattended {
                true => (change, end, "lengthen a shift"),
                false => (change + aging.time, end, "lengthen a shift, or make the oven unattended"),
            }
        }
    };
    (end > Moment::LATEST).then(|| match hours.longest_stretch() {
        Some(longest) if unbroken > longest => {
            format!(
                "it needs {unbroken} on {id}, whose longest shift is {longest} from break to break; {remedy}"
            )
        }
        _ => format!("{id} is down with no end; bring it back, or give the downtime an end"),
    })
}

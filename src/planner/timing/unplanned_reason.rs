//! Why an order could not be planned.

use crate::model::{Moment, StationKind};

use crate::planner::{Instance, JobIndex};

/// The cause and the remedy, for a job that has no slot even in a batch of its own.
pub(crate) fn explain(instance: &Instance, job: JobIndex) -> String {
    if let Some(misfit) = instance.plant.misfits(&instance.orders[job]).as_slice().first() {
        return misfit.to_string();
    }
    let closed_stage = StationKind::ALL.iter().find_map(|&kind| closed_stage(instance, job, kind));
    let recipe = instance.recipe(instance.jobs[job].recipe);
    closed_stage.unwrap_or_else(|| match recipe.max_wait {
        Some(wait) => format!(
            "the stations' hours leave no way to age it within {wait} of its extrusion; \
             widen the hours, or raise the max_wait of {:?}",
            recipe.id
        ),
        None => "a station that it needs is blocked or down for good before its turn; \
                 give the downtime an end"
            .to_owned(),
    })
}

/// Says why not, if no station of this kind ever has time for the job.
fn closed_stage(instance: &Instance, job: JobIndex, kind: StationKind) -> Option<String> {
    let job = &instance.jobs[job];
    let allowed = instance
        .indices_of(kind)
        .iter()
        .filter(|&station| kind != StationKind::Line || job.lines >> usize::from(station) & 1 == 1);
    let fitting =
        allowed.map(|station| &instance.stations[station]).filter(|station| job.size <= station.capacity);
    let causes = fitting.map(|station| {
        let (id, hours) = (&station.id, &station.hours);
        let work = match kind {
            StationKind::Line => station.time + job.extrusion,
            StationKind::Truck => station.time,
            StationKind::Oven => instance.aging_time(job.recipe),
        };
        match hours.longest_stretch() {
            Some(longest) if work > longest => {
                Some(format!("it needs {work} on {id}, whose longest shift is {longest}; lengthen a shift"))
            }
            _ => (hours.earliest(job.release, work) > Moment::LATEST)
                .then(|| format!("{id} is down with no end; bring it back, or give the downtime an end")),
        }
    });
    let causes: Vec<_> = causes.collect::<Option<_>>()?;
    Some(format!("no {kind} has time for it: {}", causes.first()?))
}

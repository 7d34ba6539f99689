//! Whether a problem is the paper's, and why not.

use crate::model::{Entry, StationKind, Violations};

use crate::planner::{Instance, Series};

impl Series {
    /// The instance as a series in which only the makespan counts, or the ways in which it is not.
    pub(crate) fn of_paper(instance: &Instance) -> Result<Self, Violations> {
        let mut found = Violations::default();
        check_stations(instance, &mut found);
        check_orders(instance, &mut found);
        if !instance.only_makespan_counts() {
            let cause = format!("{} is not the makespan on these orders", instance.objective);
            found.add("objective", format!("{cause}; set it to OBJECTIVE_MAKESPAN"));
        }
        match Self::of(instance) {
            Some(series) => found.into_result(series),
            None => Err(found),
        }
    }
}

fn check_stations(instance: &Instance, found: &mut Violations) {
    for &kind in StationKind::ALL {
        let (field, stations) = (format!("plant.{kind}s"), instance.stations_of(kind));
        if stations.len() > 1 {
            found.add(&field, format!("has {} entries; keep one", stations.len()));
        }
        if let Some(index) = stations.iter().position(|station| !station.hours.never_stops()) {
            found.add(format!("{field}[{index}]"), "has downtime, shifts or holidays; remove them");
        }
    }
}

/// Blames only the first order with each fault, as the rest tend to share it.
fn check_orders(instance: &Instance, found: &mut Violations) {
    let Some(first) = instance.jobs.first() else {
        return found.add("orders", "is empty; give at least one");
    };
    if instance.plant.recipes[first.recipe].max_wait.is_some() {
        found.add(format!("plant.recipes[{}].max_wait", first.recipe), "limits the wait; remove it");
    }
    let jobs = || instance.jobs.iter();
    let faults = [
        (
            "recipe",
            jobs().position(|job| job.recipe != first.recipe),
            "is not the first order's; use one recipe",
        ),
        ("size", jobs().position(|job| job.size != first.size), "is not the first order's; use one size"),
        (
            "release_time",
            jobs().position(|job| job.release > instance.start),
            "is after the start; remove it",
        ),
    ];
    for (field, index, description) in faults {
        if let Some(index) = index {
            found.add(format!("{}.{field}", Entry("orders", index)), description);
        }
    }
}

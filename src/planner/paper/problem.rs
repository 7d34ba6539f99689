//! Whether a problem is the paper's, and why not.

use crate::model::Violations;

use crate::planner::{Instance, Series};

impl Series {
    /// The instance as a series in which only the makespan counts, or the ways in which it is not.
    pub(crate) fn of_paper(instance: &Instance) -> Result<Self, Violations> {
        let mut found = Violations::default();
        for (field, remedy) in Self::obstacles(instance.rules) {
            found.add(field.to_string(), remedy);
        }
        if instance.jobs.is_empty() {
            found.add("orders", "is empty; give at least one");
        }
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

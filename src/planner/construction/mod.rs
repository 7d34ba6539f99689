//! Rules that build a schedule in one pass, with no search.

mod dispatching;
mod due_date;
mod first_come;
mod press_lists;

pub(crate) use dispatching::Urgency;
pub(crate) use press_lists::{PressLists, Run};

use super::{Instance, Job, JobIndex, Loading, PartialSchedule, Schedule};

impl<'a> PartialSchedule<'a> {
    /// This schedule followed by these jobs, once by each rule that suits the problem. There is at least one.
    ///
    /// `edd` keeps an order's parts and a die's orders together, and forms loads. Dispatching fills batches instead.
    pub fn completions(
        self,
        jobs: Vec<JobIndex>,
        urgencies: &'a [Urgency],
    ) -> impl Iterator<Item = Schedule> + 'a {
        let rules = &self.instance.rules;
        let by_due_date = self.instance.suits_edd();
        let urgencies = if rules.parts.or(rules.shared_loads).is_none() { urgencies } else { &[] };
        let ways = by_due_date.then_some(None).into_iter().chain(urgencies.iter().copied().map(Some));
        ways.map(move |urgency| {
            let mut partial = self.clone();
            match urgency {
                Some(urgency) => partial.dispatch(&jobs, urgency),
                None => partial.run_by_due_date(jobs.clone()),
            }
            partial.finish(Loading::InTime)
        })
    }
}

impl Instance {
    /// Whether it matters which order follows which on a line. Each batch then names its line.
    pub fn has_runs(&self) -> bool {
        self.rules.line_changeovers.or(self.rules.parts).is_some() || self.rules.dies.is_some()
    }

    /// Whether there are runs to keep together or loads to form, as `edd` does.
    pub fn suits_edd(&self) -> bool {
        self.has_runs() || self.rules.shared_loads.is_some()
    }

    /// Whether some batch could hold two jobs, and would save a setup, a trip or a load by that.
    pub fn gains_by_batching(&self) -> bool {
        let least = self.jobs.iter().map(|job| job.size).min().unwrap_or_default();
        let has_room = |job: &Job| job.size + least <= self.capacity(job.recipe, job.lines, job.ovens);
        self.lines.iter().any(|line| self.batching_pays(line)) && self.jobs.iter().any(has_room)
    }
}

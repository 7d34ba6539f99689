//! For each line, the orders that it runs in turn, and how those become one sequence of drafts.

use crate::model::{Moment, Span};
use crate::planner::{Draft, Frontier, Instance, JobIndex, RouteChoice, StationIndex, Table};

/// The parts of one order that are yet to be batched. They are extruded one after another.
pub(crate) type Run = Vec<JobIndex>;

/// The jobs of each line, in the order of extrusion.
pub(crate) struct PressLists(Table<StationIndex, Vec<JobIndex>>);

impl Instance {
    /// These jobs, order by order.
    pub fn runs_of(&self, mut jobs: Vec<JobIndex>) -> Vec<Run> {
        jobs.sort_unstable();
        jobs.chunk_by(|&one, &other| self.jobs[one].order == self.jobs[other].order)
            .map(<[_]>::to_vec)
            .collect()
    }

    /// Whether a larger batch saves anything on this line: a setup, a trip or a load.
    fn batching_pays(&self, line: StationIndex) -> bool {
        let mut onward = self.trucks.of(&self.stations).iter().chain(self.ovens.of(&self.stations));
        self.stations[line].time > Span::ZERO || onward.any(|station| !station.shared)
    }
}

impl PressLists {
    pub fn new(instance: &Instance) -> Self {
        Self(vec![Vec::new(); instance.lines.len()].into())
    }

    pub fn push(&mut self, line: StationIndex, run: &[JobIndex]) {
        self.0[line].extend(run);
    }

    /// Batches each line's jobs, and merges the lines by when the batches would be extruded if nothing held them up.
    pub fn into_drafts(self, instance: &Instance, frontier: &Frontier) -> Vec<Draft> {
        let (mut drafts, mut ends) = (Vec::new(), Vec::new());
        for (line, jobs) in self.0.into_iter_enumerated() {
            let (station, batching_pays) = (&instance.stations[line], instance.batching_pays(line));
            let (mut free, mut setting) = (frontier.free(line), frontier.setting(line));
            let mut jobs = jobs.into_iter().peekable();
            while let Some(first) = jobs.next() {
                let choice = RouteChoice { line: Some(line), ..RouteChoice::default() };
                let mut draft = Draft { choice, ..Draft::new(instance, vec![first]) };
                let ready = free.max(draft.totals.release);
                let mut joins = |&job: &JobIndex| {
                    let totals = draft.totals.with(&instance.jobs[job]);
                    let fits = totals.size
                        <= instance.capacity(totals.recipe, totals.lines & station.bit, totals.ovens);
                    let joins = batching_pays && fits && totals.release <= ready;
                    joins.then(|| draft.push(instance, job)).is_some()
                };
                while jobs.next_if(&mut joins).is_some() {}
                let work = instance.work_on(line, setting, &draft.jobs, &draft.totals);
                let end = station.extrusion(ready, work, Moment::EARLIEST).end;
                // A batch that has no time will be split or left out, and holds up no other.
                if let Some(&last) = draft.jobs.last().filter(|_| end <= Moment::LATEST) {
                    (free, setting) = (end, instance.jobs[last].setting);
                }
                ends.push((free, drafts.len()));
                drafts.push(draft);
            }
        }
        ends.sort();
        ends.into_iter().map(|(_, place)| std::mem::take(&mut drafts[place])).collect()
    }
}

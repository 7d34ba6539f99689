//! For each line, the orders that it runs in turn, and how those become one sequence of drafts.

use crate::model::{Moment, Span};
use crate::planner::{Draft, Instance, JobIndex, RouteChoice, Setting, Stage, Station, StationIndex, Table};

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

    /// The same drafts, each line's in their turn, with the lines merged by when the batches would be extruded.
    pub fn merge_lines(&self, drafts: Vec<Draft>) -> Vec<Draft> {
        PressLists::new(self).into_drafts(self, drafts)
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

    /// Batches each line's jobs, and merges the lines after the `promised` drafts of each.
    pub fn into_drafts(self, instance: &Instance, promised: Vec<Draft>) -> Vec<Draft> {
        let (mut presses, mut drafts) = (Presses::new(instance), Vec::new());
        drafts.extend(promised.into_iter().map(|draft| (presses.run(&draft), draft)));
        for (line, jobs) in self.0.into_iter_enumerated() {
            let (station, batching_pays) = (&instance.stations[line], instance.batching_pays(line));
            let mut jobs = jobs.into_iter().peekable();
            while let Some(first) = jobs.next() {
                let choice = RouteChoice { line: Some(line), ..RouteChoice::default() };
                let mut draft = Draft { choice, ..Draft::new(instance, vec![first]) };
                let ready = presses.lines[line].0.max(draft.totals.release);
                let mut joins = |&job: &JobIndex| {
                    let totals = draft.totals.with(&instance.jobs[job]);
                    let fits = totals.size
                        <= instance.capacity(totals.recipe, totals.lines & station.bit, totals.ovens);
                    let joins = batching_pays && fits && totals.release <= ready;
                    joins.then(|| draft.push(instance, job)).is_some()
                };
                while jobs.next_if(&mut joins).is_some() {}
                drafts.push((presses.run(&draft), draft));
            }
        }
        drafts.sort_by_cached_key(|&(end, _)| end);
        drafts.into_iter().map(|(_, draft)| draft).collect()
    }
}

/// The lines as they would run if nothing held them up. Trucks take batches in the order in which they end so.
struct Presses<'a> {
    instance: &'a Instance,
    /// When each is free, and what it is then set for.
    lines: Table<StationIndex, (Moment, Setting)>,
}

impl<'a> Presses<'a> {
    fn new(instance: &'a Instance) -> Self {
        let (frontier, start) = (&instance.frontier, instance.start);
        Self {
            instance,
            lines: instance
                .lines
                .iter()
                .map(|line| (frontier.free(line).max(start), frontier.setting(line)))
                .collect(),
        }
    }

    /// Runs a draft on its line, and returns when the line is done with it. One that names no line comes last.
    fn run(&mut self, draft: &Draft) -> Moment {
        let Some(line) = draft.commitment.map(|it| it.line).or(draft.choice.line) else {
            return Moment::NEVER;
        };
        let (instance, (free, setting)) = (self.instance, &mut self.lines[line]);
        match draft.commitment.map(|commitment| commitment.stage) {
            Some(Stage::Carried(_)) => return Moment::EARLIEST,
            Some(Stage::OnLine { extrusion_end, .. }) => *free = extrusion_end.max(*free),
            Some(Stage::Firm) | None => {
                let work = instance.work_on(line, *setting, &draft.jobs, &draft.totals);
                let extrusion = if draft.commitment.is_some_and(|it| it.is_eased) {
                    Station::eased_extrusion
                } else {
                    Station::extrusion
                };
                let end = extrusion(
                    &instance.stations[line],
                    draft.totals.release.max(*free),
                    work,
                    Moment::EARLIEST,
                )
                .end;
                // A batch that has no time will be split or left out, and holds up no other.
                if let Some(&last) = draft.jobs.last().filter(|_| end <= Moment::LATEST) {
                    (*free, *setting) = (end, instance.jobs[last].setting);
                }
            }
        }
        *free
    }
}

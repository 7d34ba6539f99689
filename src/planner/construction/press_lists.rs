//! The orders that each line runs in turn, and how those become one sequence of drafts.

use crate::model::{Moment, Span};
use crate::planner::instance::DieIndex;
use crate::planner::{Draft, Frontier, Instance, JobIndex, RouteChoice, Stage, StationIndex, Table, filled};

/// The parts of one order that are yet to be batched. They are extruded one after another.
pub(crate) type Run = Vec<JobIndex>;

/// Jobs with their lines. Each line extrudes its own in this order, and so does each die.
#[derive(Default)]
pub(crate) struct PressLists(Vec<(StationIndex, JobIndex, Option<DieIndex>)>);

/// The lines as they would run if no truck held them up. Trucks take batches in the order in which they end so.
struct Presses<'a> {
    instance: &'a Instance,
    frontier: Frontier,
    /// Each with when its line is done with it.
    drafts: Vec<(Moment, Draft)>,
}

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
        PressLists::default().into_drafts(self, drafts)
    }

    /// The same drafts, but each order in pieces runs whole, a rack to a batch, where the first of its racks was.
    pub fn with_racks_in_rows(&self, drafts: Vec<Draft>) -> Vec<Draft> {
        if self.rules.dies.is_none() {
            return drafts;
        }
        let mut has_run = filled(false, &self.orders);
        let mut in_rows = Vec::with_capacity(drafts.len());
        for draft in drafts {
            let (racks, others): (Vec<_>, Vec<_>) =
                draft.jobs.iter().partition(|&&it| self.jobs[it].needs_die());
            if !others.is_empty() {
                in_rows.push(Draft::new(self, others));
            }
            for order in racks.into_iter().map(|rack| self.jobs[rack].order) {
                if !std::mem::replace(&mut has_run[order], true) {
                    in_rows.extend(self.jobs_of(order).iter().map(|rack| Draft::new(self, vec![rack])));
                }
            }
        }
        in_rows
    }

    /// Whether a larger batch saves anything on this line: a setup, a trip or a load.
    pub(super) fn batching_pays(&self, line: StationIndex) -> bool {
        let mut onward = self.trucks.of(&self.stations).iter().chain(self.ovens.of(&self.stations));
        self.stations[line].time > Span::ZERO || onward.any(|station| !station.shared)
    }
}

impl PressLists {
    /// Without a die, an order in pieces takes the one with which it is done soonest.
    pub fn push(&mut self, line: StationIndex, run: &[JobIndex], die: Option<DieIndex>) {
        self.0.extend(run.iter().map(|&job| (line, job, die)));
    }

    /// Batches each line's jobs, and merges the lines after the `promised` drafts of each.
    pub fn into_drafts(self, instance: &Instance, promised: Vec<Draft>) -> Vec<Draft> {
        let mut presses = Presses { instance, frontier: instance.frontier.clone(), drafts: Vec::new() };
        promised.into_iter().for_each(|draft| presses.run(draft));

        let batching_pays: Table<StationIndex, _> =
            instance.lines.iter().map(|it| instance.batching_pays(it)).collect();
        let mut open: Table<StationIndex, Option<Draft>> = instance.lines.iter().map(|_| None).collect();
        for (line, job, die) in self.0 {
            if let Some(draft) = open[line].as_mut().filter(|draft| presses.may_add(draft, job, line)) {
                draft.push(instance, job);
                continue;
            }
            open[line].take().into_iter().for_each(|draft| presses.run(draft));
            let choice = RouteChoice { line: Some(line), ..RouteChoice::default() };
            let draft = Draft { choice, die, ..Draft::new(instance, vec![job]) };
            if batching_pays[line] && !draft.totals.needs_die {
                open[line] = Some(draft)
            } else {
                presses.run(draft)
            }
        }
        open.into_iter().flatten().for_each(|draft| presses.run(draft));

        presses.drafts.sort_by_cached_key(|&(end, _)| end);
        presses.drafts.into_iter().map(|(_, draft)| draft).collect()
    }
}

impl Presses<'_> {
    /// Whether a job fits a line's next draft, and is released by the time that starts.
    fn may_add(&self, draft: &Draft, job: JobIndex, line: StationIndex) -> bool {
        let instance = self.instance;
        let totals = draft.totals.with(&instance.jobs[job]);
        let capacity =
            instance.capacity(totals.recipe, totals.lines & instance.stations[line].bit, totals.ovens);
        totals.size <= capacity && totals.release <= self.frontier.free(line).max(draft.totals.release)
    }

    /// Runs a draft on its line. One that names no line comes last.
    ///
    /// It keeps the die that it gets. Once the lines are merged, it might else take the only one that fits another.
    fn run(&mut self, mut draft: Draft) {
        let instance = self.instance;
        let done = match (draft.commitment.map(|it| it.line).or(draft.choice.line), draft.commitment) {
            (None, _) => Moment::NEVER,
            (_, Some(commitment)) if matches!(commitment.stage, Stage::Carried(_)) => Moment::EARLIEST,
            (Some(line), _) => {
                // A batch that has no time will be split or left out, and holds up no other.
                match self.frontier.slot_on_line(instance, &draft).filter(|_| !draft.jobs.is_empty()) {
                    Some(slot) => {
                        self.frontier.claim(instance, &draft, &slot);
                        draft.die = slot.die;
                    }
                    None => self.frontier.pass_over(instance, &draft),
                }
                self.frontier.free(line)
            }
        };
        self.drafts.push((done, draft));
    }
}

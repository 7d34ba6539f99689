//! The plan in which a rush order goes ahead of the work that has not started.

use crate::model::{Moment, OrderId};
use crate::planner::{
    Booking, Commitment, Draft, Instance, JobIndex, Load, PartialSchedule, PressLists, RouteChoice, Schedule,
    StationIndex, Table,
};

use super::candidate::Candidate;
use super::snapshot::Snapshot;

/// The published sequence, and the jobs to bring forward in it.
struct Rush {
    drafts: Vec<Draft>,
    /// The order's parts that have not started.
    jobs: Vec<JobIndex>,
    /// The position of the first draft that holds one.
    home: usize,
    /// The other jobs of that draft that could start now.
    mates: Vec<JobIndex>,
}

/// How the order gets to the head of a line.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    /// With the jobs that were in its batch.
    WithMates,
    /// In the batch that is at the head already.
    Joining,
    /// Rack after rack, and into this oven as soon as they are there.
    InLoadsOf(Option<StationIndex>),
}

impl Snapshot<'_> {
    /// The plan that completes the order soonest, if any is better than the published one.
    pub fn rush(mut self, id: &OrderId) -> Option<Candidate> {
        let jobs = self.open_jobs(id);
        let published = Schedule::of(&self.instance, self.published_drafts());
        let drafts: Vec<_> = published.drafts().cloned().collect();
        let home =
            drafts.iter().position(|draft| draft.jobs.iter().any(|job| jobs.binary_search(job).is_ok()))?;
        let is_mate =
            |job: &JobIndex| !jobs.contains(job) && self.instance.jobs[*job].release <= self.instance.start;
        let mates = drafts[home].jobs.iter().copied().filter(is_mate).collect();
        let head_of =
            |line| drafts.iter().position(|draft| draft.choice.line == Some(line) && !draft.has_started());
        let heads: Table<StationIndex, _> = self.instance.lines.iter().map(head_of).collect();
        let rush = Rush { drafts, jobs, home, mates };
        let ways = rush.ways(&self.instance);

        let (harm, completion) = (harm_in(&published), rush.completion_in(&published)?);
        let mut best = None;
        for (line, &way) in
            self.instance.lines.iter().flat_map(|line| ways.iter().map(move |way| (line, way)))
        {
            let Some(mut drafts) = rush.sequence(&self, line, way) else { continue };
            self.instance.frontier.owe_in_turn(&mut drafts);
            if let Way::InLoadsOf(oven) = way {
                drafts = rush.loaded_first(&self.instance, self.instance.merge_lines(drafts), oven);
            }
            let schedule = Schedule::of(&self.instance, drafts.iter().cloned());
            // A draft that is at the head of its line already gains no time, but is made firm there.
            let stays = way != Way::Joining && heads[line] == Some(home);
            let helps = |at: &Moment| *at < completion || (stays && *at == completion);
            let Some(sooner) = rush.completion_in(&schedule).filter(helps) else { continue };
            let merit = (sooner, schedule.total_completion(&self.instance));
            if harm_in(&schedule) <= harm && best.as_ref().is_none_or(|(best, _)| merit < *best) {
                best = Some((merit, drafts));
            }
        }
        let (_, mut drafts) = best?;
        self.instance.frontier.owe_in_turn(&mut drafts);
        Some(self.complete_candidate(drafts))
    }

    /// A firm place on a line for the draft of this job. Its turn is yet to be given.
    fn promise(&self, job: JobIndex, line: StationIndex) -> Option<Commitment> {
        let batch =
            self.state.batches_of(&self.instance.order_of(job).id).find(|it| !it.has_started())?.batch.id;
        Some(Commitment::firm(batch, line))
    }
}

impl Rush {
    fn ways(&self, instance: &Instance) -> Vec<Way> {
        if self.drafts[self.home].load.is_some() {
            return instance.ovens.iter().map(Some).chain([None]).map(Way::InLoadsOf).collect();
        }
        if self.drafts[self.home].totals.has_parts {
            vec![Way::InLoadsOf(None)]
        } else {
            vec![Way::WithMates, Way::Joining]
        }
    }

    /// The drafts with the order at the head of a line.
    fn sequence(&self, snapshot: &Snapshot<'_>, line: StationIndex, way: Way) -> Option<Vec<Draft>> {
        let (instance, first) = (&snapshot.instance, *self.jobs.first()?);
        instance.jobs[first].lines.contains(&instance.stations[line]).then_some(())?;
        let (mut ahead, mut behind) = self.split(snapshot, line);
        let (choice, commitment) =
            (RouteChoice { line: Some(line), ..RouteChoice::default() }, snapshot.promise(first, line));
        let mut rushed = vec![Draft { choice, commitment, ..Draft::new(instance, Vec::new()) }];
        match way {
            Way::WithMates => snapshot.fill(&mut rushed[0], self.jobs.iter().chain(&self.mates).copied()),
            Way::Joining => {
                let head = behind.iter().find(|draft| draft.choice.line == Some(line))?;
                (!head.is_sealed() && head.totals.release <= instance.start).then_some(())?;
                snapshot.fill(
                    &mut rushed[0],
                    head.jobs.iter().copied().filter(|&job| job != first).chain([first]),
                );
            }
            Way::InLoadsOf(_) => {
                let mut list = PressLists::default();
                list.push(line, &self.jobs, None);
                rushed = list
                    .into_drafts(instance, Vec::new())
                    .into_iter()
                    .map(|draft| Draft { commitment, ..draft })
                    .collect();
            }
        }
        let mut taken: Vec<_> = rushed.iter().flat_map(|draft| draft.jobs.iter().copied()).collect();
        taken.sort_unstable();
        taken.binary_search(&first).ok()?;

        for draft in ahead.iter_mut().chain(&mut behind) {
            draft.keep_only(instance, |job| taken.binary_search(job).is_err());
        }
        Some(ahead.into_iter().chain(rushed).chain(behind).filter(|draft| !draft.jobs.is_empty()).collect())
    }

    /// The drafts that the order may not pass on its way to the head of this line, and the others.
    fn split(&self, snapshot: &Snapshot<'_>, line: StationIndex) -> (Vec<Draft>, Vec<Draft>) {
        let is_on_line = |draft: &Draft| draft.choice.line == Some(line);
        let blocks = |(position, draft): (usize, &Draft)| match position < self.home {
            _ if draft.has_started() => false,
            true => snapshot.is_expedited(draft) || (draft.is_pinned() && is_on_line(draft)),
            false => draft.is_pinned() && is_on_line(draft) && !is_on_line(&self.drafts[self.home]),
        };
        let passable = self.drafts.iter().enumerate().rposition(blocks).map_or(0, |last| last + 1);
        let (mut ahead, mut behind) = (Vec::new(), Vec::new());
        for (position, draft) in self.drafts.iter().enumerate() {
            let mut draft = draft.clone();
            if position < passable && is_on_line(&draft) && snapshot.is_expedited(&draft) {
                draft.commitment = draft.commitment.or_else(|| snapshot.promise(*draft.jobs.first()?, line));
            }
            let holds_place = position < passable && (draft.commitment.is_some() || !is_on_line(&draft));
            if draft.has_started() || holds_place { &mut ahead } else { &mut behind }.push(draft);
        }
        (ahead, behind)
    }

    /// Puts the order's racks into an oven when the last is there, and ahead of any load that would now wait for them.
    fn loaded_first(
        &self,
        instance: &Instance,
        mut drafts: Vec<Draft>,
        oven: Option<StationIndex>,
    ) -> Vec<Draft> {
        let order = self.jobs.first().map(|&job| instance.jobs[job].order);
        let is_rushed = |draft: &Draft| {
            !draft.is_pinned() && draft.jobs.iter().any(|&job| Some(instance.jobs[job].order) == order)
        };
        let arrivals = PartialSchedule::of(instance, drafts.iter().cloned());
        let ready = |(draft, slot): &(Draft, _)| Load::of(instance, draft, slot).ready;
        let Some(there) = arrivals.placed().iter().filter(|(draft, _)| is_rushed(draft)).map(ready).max()
        else {
            return drafts;
        };
        let later = arrivals
            .placed()
            .iter()
            .filter(|it| it.0.choice.oven == oven && !is_rushed(&it.0) && ready(it) > there);
        let starts = later.filter_map(|(draft, _)| Some(draft.load?.start));
        let booking = Booking::ahead_of(starts.fold(there, Moment::min));
        for draft in drafts.iter_mut().filter(|draft| oven.is_some() && is_rushed(draft)) {
            (draft.choice.oven, draft.load) = (oven, Some(booking));
        }
        drafts
    }

    fn completion_in(&self, schedule: &Schedule) -> Option<Moment> {
        let holds_one = |draft: &Draft| draft.jobs.iter().any(|job| self.jobs.binary_search(job).is_ok());
        schedule
            .placed
            .iter()
            .filter(|(draft, _)| holds_one(draft))
            .map(|(_, slot)| slot.times.aging_end)
            .max()
    }
}

/// Grows with each job left out, draft stalled and pin lost, none of which a rush order may cause.
fn harm_in(schedule: &Schedule) -> isize {
    let pins = schedule.drafts().filter(|draft| draft.is_pinned()).count();
    (schedule.left_out.len() + schedule.stalled.len()) as isize - pins as isize
}

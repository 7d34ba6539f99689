//! Rush orders: the one command that may break the firm window.

use crate::model::{Moment, OrderId};
use crate::planner::{
    Commitment, Draft, JobIndex, RouteChoice, Schedule, Stage, StationIndex, Table, Totals, Work,
};

use crate::live::replanning::Candidate;
use crate::live::replanning::Snapshot;
use crate::live::{
    Context, Effort, EventKind, Forecast, OrderRecord, OrderState, PlanCause, Refusal, State, Subject,
};

/// The published sequence, and the job to bring forward in it.
struct Rush {
    drafts: Vec<Draft>,
    job: JobIndex,
    /// The position of the draft that holds the job.
    home: usize,
    /// The job's draft, cut down to the jobs that could start now.
    party: Vec<JobIndex>,
}

impl State {
    /// When an expedited order will be complete, and what it displaced.
    pub fn expedite_forecast(&self, id: &OrderId) -> Forecast {
        let delays = self.displaced.get(id).map(|delays| delays.to_vec()).unwrap_or_default();
        Forecast { promises: vec![self.promise(id)], delays }
    }

    pub(in crate::live) fn expedite(&mut self, id: &OrderId, context: &Context<'_>) -> Result<(), Refusal> {
        let known = self.find_order(id, context.archive).ok_or_else(|| Refusal::UnknownOrder(id.clone()))?;
        let (now, refusal) = (context.now, |why: String| Refusal::CannotExpedite { id: id.clone(), why });
        match (known.state, known.order.release_time) {
            (state, _) if known.expedited && state != OrderState::Cancelled => return Ok(()),
            (OrderState::Held, _) => return Err(refusal("it is held; release it first".to_owned())),
            (OrderState::Open, Some(release)) if release > now => {
                return Err(refusal(format!("it is not released until {release}; update that time first")));
            }
            (OrderState::Open, _) => {}
            (state, _) => return Err(Refusal::OrderClosed { id: id.clone(), state }),
        }

        // The plan is first brought up to date, so that no other news is blamed on this order.
        let mut before = self.clone();
        before.retime(now);
        if before.needs_plan() {
            let proposal = before.replan(now, Effort::Quick, &Work(0));
            before.publish(proposal, now).map_err(|broken| refusal(broken.to_string()))?;
        }
        if let Some(reason) = before.unplanned_reason(id) {
            return Err(refusal(format!("it is not planned, since {reason}")));
        }
        if let Some(record) = before.batch_of(id).filter(|record| record.pinned) {
            return Err(refusal(format!("its batch {} is pinned; unpin it first", record.batch.id)));
        }

        let mut after = before.clone();
        let record = OrderRecord { expedited: true, ..OrderRecord::clone(&known) };
        after.put_order(record, EventKind::OrderExpedited, Subject::default(), context);
        if let Some(candidate) = Snapshot::new(&after, now).rush(id) {
            candidate.check(&after).map_err(|broken| refusal(broken.to_string()))?;
            after.install(candidate, PlanCause::Expedite);
        }
        // This counts as a re-plan, so that none that began earlier can undo it.
        after.counters.news += 1;
        after.counters.planned = after.counters.news;
        let delays = after.delays_since(&[&before]);
        after.displaced.retain(|id, _| before.orders.contains_key(id));
        after.displaced.insert(id.clone(), delays.into());
        *self = after;
        Ok(())
    }
}

impl Snapshot<'_> {
    /// The plan that completes the order soonest, if any is better than the published one.
    fn rush(mut self, id: &OrderId) -> Option<Candidate> {
        let job = self.open_job(id)?;
        let published = Schedule::of(&self.instance, self.published_drafts());
        let drafts: Vec<_> = published.drafts().cloned().collect();
        let home = drafts.iter().position(|draft| draft.jobs.contains(&job))?;
        let is_released = |mate: &JobIndex| self.instance.jobs[*mate].release <= self.instance.start;
        let mates = drafts[home].jobs.iter().copied().filter(|&mate| mate != job).filter(is_released);
        let head_of =
            |line| drafts.iter().position(|draft| draft.choice.line == Some(line) && !draft.has_started());
        let heads: Table<StationIndex, _> = self.instance.lines.iter().map(head_of).collect();
        let rush = Rush { party: [job].into_iter().chain(mates).collect(), drafts, job, home };

        let (harm, completion) = (harm_in(&published), completion_of(job, &published)?);
        let mut best = None;
        for (line, joins) in self.instance.lines.iter().flat_map(|line| [(line, false), (line, true)]) {
            let Some(mut drafts) = rush.sequence(&self, line, joins) else { continue };
            self.instance.frontier.owe_in_turn(&mut drafts);
            let schedule = Schedule::of(&self.instance, drafts.iter().cloned());
            // A draft that is at the head of its line already gains no time, but is made firm there.
            let stays = !joins && heads[line] == Some(home);
            let helps = |at: &Moment| *at < completion || (stays && *at == completion);
            let Some(sooner) = completion_of(job, &schedule).filter(helps) else { continue };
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
        let batch = self.state.batch_of(&self.instance.order_of(job).id)?.batch.id;
        Some(Commitment { batch, line, turn: 0, stage: Stage::Firm, jobs: 0, age_by: None, pinned: false })
    }
}

impl Rush {
    /// The drafts with the job at the head of a line: in the draft that is there if it `joins`, or else with its mates.
    fn sequence(&self, snapshot: &Snapshot<'_>, line: StationIndex, joins: bool) -> Option<Vec<Draft>> {
        let instance = &snapshot.instance;
        let is_on_line = |draft: &Draft| draft.choice.line == Some(line);
        let (mut ahead, mut behind) = self.split(snapshot, line);
        let choice = RouteChoice { line: Some(line), ..RouteChoice::default() };
        let mut rushed = Draft {
            choice,
            commitment: snapshot.promise(self.job, line),
            ..Draft::new(instance, Vec::new())
        };
        if joins {
            let head = behind.iter().find(|draft| is_on_line(draft))?;
            (!head.is_sealed() && head.totals.release <= instance.start).then_some(())?;
            snapshot.fill(&mut rushed, head.jobs.iter().copied().filter(|&job| job != self.job));
            snapshot.fill(&mut rushed, [self.job].into_iter());
        } else {
            snapshot.fill(&mut rushed, self.party.iter().copied());
        }
        rushed.jobs.contains(&self.job).then_some(())?;

        for draft in ahead.iter_mut().chain(&mut behind) {
            draft.jobs.retain(|job| !rushed.jobs.contains(job));
            draft.totals = Totals::of(instance, &draft.jobs);
        }
        Some(ahead.into_iter().chain([rushed]).chain(behind).filter(|draft| !draft.jobs.is_empty()).collect())
    }

    /// The drafts that the job may not pass on its way to the head of this line, and the others.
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
}

fn completion_of(job: JobIndex, schedule: &Schedule) -> Option<Moment> {
    schedule.placed.iter().find(|(draft, _)| draft.jobs.contains(&job)).map(|(_, slot)| slot.times.aging_end)
}

/// Grows with each job left out, draft stalled and pin lost, none of which a rush order may cause.
fn harm_in(schedule: &Schedule) -> isize {
    let pins = schedule.drafts().filter(|draft| draft.is_pinned()).count();
    (schedule.left_out.len() + schedule.stalled.len()) as isize - pins as isize
}

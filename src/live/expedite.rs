//! Rush orders: the one command that may break the firm window.

use crate::model::{Moment, OrderId};
use crate::planner::{Commitment, JobIndex, Load, Lot, Schedule, Stage, Wish, Work};

use super::board::Board;
use super::install::Revision;
use super::{
    Context, Effort, EventKind, Forecast, OrderRecord, OrderState, PlanCause, Refusal, State, Subject,
};

/// The published sequence, and the job to bring forward in it.
struct Rush {
    lots: Vec<Lot>,
    job: JobIndex,
    /// The position of the lot that holds the job.
    home: usize,
    /// The job's lot, cut down to the jobs that could start now.
    party: Vec<JobIndex>,
}

impl State {
    /// When an expedited order will be complete, and what it displaced.
    pub fn expedition(&self, id: &OrderId) -> Forecast {
        let delays = self.displaced.get(id).map(|delays| delays.to_vec()).unwrap_or_default();
        Forecast { promises: vec![self.promise(id)], delays }
    }

    pub(super) fn expedite(&mut self, id: &OrderId, context: &Context<'_>) -> Result<(), Refusal> {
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
        before.mend(now);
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
        if let Some(revision) = Board::new(&after, now).rush(id) {
            revision.check(&after).map_err(|broken| refusal(broken.to_string()))?;
            after.install(revision, PlanCause::Expedite);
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

impl Board<'_> {
    /// The plan that completes the order soonest, if any is better than the published one.
    fn rush(mut self, id: &OrderId) -> Option<Revision> {
        let job = self.open_job(id)?;
        let published = Schedule::of(&self.instance, self.published_lots());
        let lots: Vec<_> = published.lots().cloned().collect();
        let home = lots.iter().position(|lot| lot.jobs.contains(&job))?;
        let is_released = |mate: &JobIndex| self.instance.jobs[*mate].release <= self.instance.start;
        let mates = lots[home].jobs.iter().copied().filter(|&mate| mate != job).filter(is_released);
        let head_of = |line| lots.iter().position(|lot| lot.wish.line == Some(line) && !lot.has_started());
        let heads: Vec<_> = self.instance.lines.clone().map(head_of).collect();
        let rush = Rush { party: [job].into_iter().chain(mates).collect(), lots, job, home };

        let (harm, completion) = (harm_in(&published), completion_of(job, &published)?);
        let mut best = None;
        for (line, joins) in self.instance.lines.clone().flat_map(|line| [(line, false), (line, true)]) {
            let Some(mut lots) = rush.sequence(&self, line, joins) else { continue };
            self.instance.frontier.owe_in_turn(&mut lots);
            let schedule = Schedule::of(&self.instance, lots.iter().cloned());
            // A lot that is at the head of its line already gains no time, but is made firm there.
            let stays = !joins && heads[line] == Some(home);
            let helps = |at: &Moment| *at < completion || (stays && *at == completion);
            let Some(sooner) = completion_of(job, &schedule).filter(helps) else { continue };
            let merit = (sooner, schedule.total_completion(&self.instance));
            if harm_in(&schedule) <= harm && best.as_ref().is_none_or(|(best, _)| merit < *best) {
                best = Some((merit, lots));
            }
        }
        let (_, mut lots) = best?;
        self.instance.frontier.owe_in_turn(&mut lots);
        Some(self.complete_revision(lots))
    }

    /// A firm place on a line for the lot of this job. Its turn is yet to be given.
    fn promise(&self, job: JobIndex, line: usize) -> Option<Commitment> {
        let batch = self.state.batch_of(&self.instance.orders[job].id)?.batch.id;
        Some(Commitment { batch, line, turn: 0, stage: Stage::Firm, jobs: 0, age_by: None, pinned: false })
    }
}

impl Rush {
    /// The lots with the job at the head of a line: in the lot that is there if it `joins`, or else with its mates.
    fn sequence(&self, board: &Board<'_>, line: usize, joins: bool) -> Option<Vec<Lot>> {
        let instance = &board.instance;
        let is_on_line = |lot: &Lot| lot.wish.line == Some(line);
        let (mut ahead, mut behind) = self.split(board, line);
        let wish = Wish { line: Some(line), ..Wish::default() };
        let mut rushed =
            Lot { wish, commitment: board.promise(self.job, line), ..Lot::new(instance, Vec::new()) };
        if joins {
            let head = behind.iter().find(|lot| is_on_line(lot))?;
            (!head.is_sealed() && head.load.release <= instance.start).then_some(())?;
            board.fill(&mut rushed, head.jobs.iter().copied().filter(|&job| job != self.job));
            board.fill(&mut rushed, [self.job].into_iter());
        } else {
            board.fill(&mut rushed, self.party.iter().copied());
        }
        rushed.jobs.contains(&self.job).then_some(())?;

        for lot in ahead.iter_mut().chain(&mut behind) {
            lot.jobs.retain(|job| !rushed.jobs.contains(job));
            lot.load = Load::of(instance, &lot.jobs);
        }
        Some(ahead.into_iter().chain([rushed]).chain(behind).filter(|lot| !lot.jobs.is_empty()).collect())
    }

    /// The lots that the job may not pass on its way to the head of this line, and the others.
    fn split(&self, board: &Board<'_>, line: usize) -> (Vec<Lot>, Vec<Lot>) {
        let is_on_line = |lot: &Lot| lot.wish.line == Some(line);
        let blocks = |(position, lot): (usize, &Lot)| match position < self.home {
            _ if lot.has_started() => false,
            true => board.is_expedited(lot) || (lot.is_pinned() && is_on_line(lot)),
            false => lot.is_pinned() && is_on_line(lot) && !is_on_line(&self.lots[self.home]),
        };
        let passable = self.lots.iter().enumerate().rposition(blocks).map_or(0, |last| last + 1);
        let (mut ahead, mut behind) = (Vec::new(), Vec::new());
        for (position, lot) in self.lots.iter().enumerate() {
            let mut lot = lot.clone();
            if position < passable && is_on_line(&lot) && board.is_expedited(&lot) {
                lot.commitment = lot.commitment.or_else(|| board.promise(*lot.jobs.first()?, line));
            }
            let holds_place = position < passable && (lot.commitment.is_some() || !is_on_line(&lot));
            if lot.has_started() || holds_place { &mut ahead } else { &mut behind }.push(lot);
        }
        (ahead, behind)
    }
}

fn completion_of(job: JobIndex, schedule: &Schedule) -> Option<Moment> {
    schedule.placed.iter().find(|(lot, _)| lot.jobs.contains(&job)).map(|(_, slot)| slot.times.aging_end)
}

/// Grows with each job left out, lot stalled and pin lost, none of which a rush order may cause.
fn harm_in(schedule: &Schedule) -> isize {
    let pins = schedule.lots().filter(|lot| lot.is_pinned()).count();
    (schedule.left_out.len() + schedule.stalled.len()) as isize - pins as isize
}

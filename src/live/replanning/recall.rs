//! When a stop ends, an order is released again or a report or a move is undone, the plan from before it is a candidate.

use std::mem::discriminant;
use std::sync::Arc;

use crate::live::state::PlanIndex;
use crate::live::{Amendment, Archive, BatchRecord, Command, Counters, Move, State};
use crate::model::{BatchId, Moment, OrderId, StationId, Step};
use crate::planner::Schedule;

use super::improve;
use super::snapshot::Snapshot;

/// So many plans are kept for each kind of disturbance.
const KEPT: usize = 4;

/// Reports are so frequent that their plans would always be in memory, so only short ones are kept.
const MOST_BATCHES_FOR_REPORTS: usize = 2_000;

/// An earlier plan comes back unless the present one is better by this share.
const TOLERANCE: f64 = 0.02;

/// The plans from before the latest disturbances. They only save changes, so they are not stored.
#[derive(Clone, Debug, Default)]
pub(in crate::live) struct EarlierPlans {
    before: Vec<(Disturbance, EarlierPlan)>,
    /// The plan whose disturbance is over, and the news that said so.
    recalled: Option<(u64, EarlierPlan)>,
}

#[derive(Clone, Debug)]
pub(in crate::live) struct EarlierPlan {
    index: Arc<PlanIndex>,
    was_searched: bool,
    disturbed_at: Moment,
    /// As they stood then.
    counters: Counters,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Disturbance {
    Stop(StationId),
    Hold(OrderId),
    Report(Step, StationId),
    /// With the batches that it fixed.
    Move(Move, Vec<BatchId>),
}

impl EarlierPlans {
    fn keep(&mut self, disturbance: Disturbance, plan: EarlierPlan) {
        let mut alike = (0..self.before.len())
            .rev()
            .filter(|&place| discriminant(&self.before[place].0) == discriminant(&disturbance));
        if let Some(oldest) = alike.nth(KEPT - 1) {
            self.before.remove(oldest);
        }
        self.before.push((disturbance, plan));
    }
}

impl Disturbance {
    fn as_move_of(&self, batch: BatchId) -> Option<&Move> {
        if let Self::Move(wanted, _) = self
            && wanted.batch == batch
        {
            Some(wanted)
        } else {
            None
        }
    }
}

impl State {
    pub(in crate::live) fn as_earlier_plan(&self, now: Moment) -> EarlierPlan {
        EarlierPlan {
            index: Arc::clone(&self.index),
            was_searched: !self.needs_search(),
            disturbed_at: now,
            counters: self.counters,
        }
    }

    /// Whether a batch was formed only for a disturbance that was over within the firm window. The earlier promises then count.
    pub(super) fn is_stopgap(&self, record: &BatchRecord, now: Moment) -> bool {
        let Some((news, plan)) = &self.earlier_plans.recalled else { return false };
        let was_only_news = *news == plan.counters.news + 2;
        let is_expedited = |id| self.order(id).is_some_and(|it| it.expedited);
        was_only_news
            && record.batch.id.0 > plan.counters.batches
            && now - plan.disturbed_at <= self.policy.firm_window
            && !record.batch.orders.iter().any(is_expedited)
    }

    /// Call after a command that has changed something, with the plan from before it.
    pub(in crate::live) fn remember_or_recall(
        &mut self,
        command: &Command,
        plan: EarlierPlan,
        archive: &Archive,
    ) {
        let report = |batch: BatchId, step: Step| {
            let station = self.find_batch(batch, archive)?.batch.route.station(step.station()).clone();
            (plan.index.sequence.len() <= MOST_BATCHES_FOR_REPORTS)
                .then_some(Disturbance::Report(step, station))
        };
        let (begun, ended) = match command {
            Command::TakeDown { station, .. } => (Some(Disturbance::Stop(station.clone())), None),
            Command::BringBack { station } | Command::WithdrawDowntime { station, .. } => {
                (None, Some(Disturbance::Stop(station.clone())))
            }
            Command::Amend { id, amendment: Amendment::Hold, .. } => {
                (Some(Disturbance::Hold(id.clone())), None)
            }
            Command::Amend { id, amendment: Amendment::Release, .. } => {
                (None, Some(Disturbance::Hold(id.clone())))
            }
            Command::Report(it) => (report(it.batch, it.step), None),
            Command::Undo { batch, step } => (None, report(*batch, *step)),
            _ => return,
        };
        let (news, EarlierPlans { before, recalled }) = (self.counters.news, &mut self.earlier_plans);
        let known = before.iter().position(|(known, _)| Some(known) == begun.as_ref().or(ended.as_ref()));
        let known = known.map(|place| before.remove(place).1);
        let Some(begun) = begun else {
            *recalled = known.clone().map(|plan| (news, plan)).or(recalled.take());
            if let (Command::Undo { batch, .. }, Some(plan)) = (command, known) {
                self.put_back(*batch, &plan);
            }
            return;
        };
        // A stop that is entered again may have become shorter.
        let known = known.filter(|_| matches!(begun, Disturbance::Stop(_)));
        *recalled = known.clone().map(|plan| (news, plan)).or(recalled.take());
        self.earlier_plans.keep(begun, known.unwrap_or(plan));
    }

    pub(in crate::live) fn remember_move(&mut self, wanted: &Move, fixed: Vec<BatchId>, plan: EarlierPlan) {
        self.earlier_plans.before.retain(|(known, _)| known.as_move_of(wanted.batch).is_none());
        self.earlier_plans.keep(Disturbance::Move(wanted.clone(), fixed), plan);
    }

    /// The move that [`Command::UndoMove`] would take back.
    pub fn last_move_of(&self, batch: BatchId) -> Option<&Move> {
        self.earlier_plans.before.iter().find_map(|(known, _)| known.as_move_of(batch))
    }

    /// Puts the batches of a move back as they were, and says whether one was remembered.
    ///
    /// If nothing else has happened since, the batches that gave way are put back too.
    pub(in crate::live) fn recall_move(&mut self, batch: BatchId) -> bool {
        let place = self.earlier_plans.before.iter().position(|(known, _)| known.as_move_of(batch).is_some());
        let Some((Disturbance::Move(_, fixed), plan)) =
            place.map(|place| self.earlier_plans.before.remove(place))
        else {
            return false;
        };
        let was_only_news = self.counters.news == plan.counters.news + 1;
        for earlier in plan.index.sequence.iter().filter(|it| was_only_news || fixed.contains(&it.batch.id)) {
            let Some(known) = self.batch(earlier.batch.id) else { continue };
            if (known.progress, known.terms) == (earlier.progress, earlier.terms)
                && known.batch.orders == earlier.batch.orders
                && (was_only_news || !known.has_started())
            {
                self.put_batch(BatchRecord::clone(earlier));
            } else if known.is_fixed() {
                self.put_batch(known.freed());
            }
        }
        self.reindex();
        self.earlier_plans.recalled = Some((self.counters.news + 1, plan));
        true
    }

    /// A batch that has not started after all was never promised the head of its line.
    fn put_back(&mut self, id: BatchId, plan: &EarlierPlan) {
        let earlier = plan.index.sequence.iter().find(|record| record.batch.id == id);
        let Some((earlier, known)) = earlier.zip(self.batch(id)) else { return };
        if !known.has_started()
            && !earlier.has_started()
            && known.batch.part_numbers().eq(earlier.batch.part_numbers())
        {
            self.put_batch(BatchRecord {
                pinned: known.pinned,
                fixed_start: known.fixed_start,
                fixed_load: false,
                ..BatchRecord::clone(earlier)
            });
            self.reindex();
        }
    }

    pub(in crate::live) fn forget_recalled_plan(&mut self) {
        let planned = self.counters.planned;
        self.earlier_plans.recalled.take_if(|(news, _)| *news <= planned);
    }
}

impl Snapshot<'_> {
    /// The recalled plan, if it has every order and has had its search. Another would only change it by chance.
    pub fn settled_plan(&self) -> Option<Schedule> {
        self.recalled
            .and(self.state.earlier_plans.recalled.as_ref())
            .filter(|(_, plan)| plan.was_searched)?;
        let drafts = self.published_drafts();
        self.loose_jobs(&drafts).is_empty().then(|| Schedule::of(&self.instance, drafts))
    }

    /// Puts the recalled plan, if there is one and it is still about as good, in the place of the published one.
    pub fn recalling(mut self) -> Self {
        let Some((_, plan)) = &self.state.earlier_plans.recalled else { return self };
        let cost = |snapshot: &Self| {
            improve::complete(snapshot, snapshot.published_drafts()).cost(&snapshot.instance)
        };
        let present = cost(&self);
        self.recalled = Some(&plan.index.sequence);
        let earlier = cost(&self);
        let is_near =
            |earlier: i128, present: i128| (earlier - present) as f64 <= TOLERANCE * (present as f64).abs();
        let holds_up = is_near(earlier.primary, present.primary)
            && (earlier.primary != present.primary || is_near(earlier.secondary, present.secondary));
        self.recalled.take_if(|_| earlier.faults > present.faults || !holds_up);
        self
    }
}

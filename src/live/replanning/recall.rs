//! When a stop ends, an order is released again or a report or a move is undone, the plan from before it is a candidate.

use std::mem::discriminant;
use std::sync::Arc;

use crate::live::{Amendment, Archive, BatchRecord, Command, Counters, Move, State};
use crate::model::{BatchId, Moment, OrderId, StationId, Step};
use crate::planner::{Cost, Schedule};

use super::snapshot::Snapshot;

/// So many plans are kept for each kind of disturbance.
const KEPT: usize = 4;

/// Reports are so frequent that their plans would always be in memory, so only short ones are kept.
const MOST_BATCHES_FOR_REPORTS: usize = 2_000;

/// An earlier plan comes back unless the present one is better by this share.
const TOLERANCE: f64 = 0.02;

/// The plan that a disturbance ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EarlierPlan {
    pub cause: Disturbance,
    /// The number of the news that told of the disturbance. No other plan has the same.
    pub news: u64,
    pub ended_at: Moment,
    /// In their sequence. Only their decisions count, and not their progress.
    pub batches: Arc<[Arc<BatchRecord>]>,
    /// The batches with higher ids were formed after it.
    pub last_batch: BatchId,
    pub was_searched: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Disturbance {
    Stop(StationId),
    Hold(OrderId),
    /// Its plan is not stored.
    Report(Step, StationId),
    /// With the batches that it fixed.
    Move(Move, Vec<BatchId>),
}

/// The plans from before the latest disturbances.
#[derive(Clone, Debug, Default)]
pub(in crate::live) struct EarlierPlans {
    /// The oldest first.
    kept: Vec<Arc<EarlierPlan>>,
    recalled: Option<Recalled>,
}

/// The plan whose disturbance is over.
#[derive(Clone, Debug)]
struct Recalled {
    plan: Arc<EarlierPlan>,
    /// The news that the next re-plan must cover for it to have had its chance.
    news: u64,
    meanwhile: Meanwhile,
}

/// What happened while a disturbance lasted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::live) enum Meanwhile {
    Nothing,
    OtherNews,
}

/// The plan as it stood before a command.
pub(in crate::live) struct PlanBefore {
    pub counters: Counters,
    batches: Arc<[Arc<BatchRecord>]>,
    was_searched: bool,
    now: Moment,
}

/// A recalled plan, as it would now run.
pub(super) struct RecalledSchedule {
    pub schedule: Schedule,
    /// Whether it has every order, and has had its search.
    pub is_settled: bool,
}

impl EarlierPlans {
    pub fn restored(plans: Vec<Arc<EarlierPlan>>) -> Self {
        Self { kept: plans, recalled: None }
    }
}

impl EarlierPlan {
    fn is_stored(&self) -> bool {
        !matches!(self.cause, Disturbance::Report(..))
    }

    /// What has happened between its disturbance and the time of these counters.
    fn meanwhile(&self, counters: Counters) -> Meanwhile {
        if counters.news == self.news { Meanwhile::Nothing } else { Meanwhile::OtherNews }
    }

    fn move_of(&self, batch: BatchId) -> Option<&Move> {
        match &self.cause {
            Disturbance::Move(wanted, _) if wanted.batch == batch => Some(wanted),
            _ => None,
        }
    }
}

impl State {
    /// The move that [`Command::UndoMove`] would take back.
    pub fn last_move_of(&self, batch: BatchId) -> Option<&Move> {
        self.earlier_plans.kept.iter().find_map(|plan| plan.move_of(batch))
    }

    pub(in crate::live) fn plan_before(&self, now: Moment) -> PlanBefore {
        let batches = Arc::clone(&self.index.sequence);
        PlanBefore { counters: self.counters, batches, was_searched: !self.needs_search(), now }
    }

    /// Call after a command that has changed something.
    pub(in crate::live) fn remember_or_recall(
        &mut self,
        command: &Command,
        before: &PlanBefore,
        archive: &Archive,
    ) {
        let report = |batch: BatchId, step: Step| {
            let station = self.find_batch(batch, archive)?.batch.route.station(step.station()).clone();
            (before.batches.len() <= MOST_BATCHES_FOR_REPORTS).then_some(Disturbance::Report(step, station))
        };
        let (cause, has_begun) = match command {
            Command::TakeDown { station, .. } => (Some(Disturbance::Stop(station.clone())), true),
            Command::BringBack { station } | Command::WithdrawDowntime { station, .. } => {
                (Some(Disturbance::Stop(station.clone())), false)
            }
            Command::Amend { id, amendment: Amendment::Hold, .. } => {
                (Some(Disturbance::Hold(id.clone())), true)
            }
            Command::Amend { id, amendment: Amendment::Release, .. } => {
                (Some(Disturbance::Hold(id.clone())), false)
            }
            Command::Report(it) => (report(it.batch, it.step), true),
            Command::Undo { batch, step } => (report(*batch, *step), false),
            _ => return,
        };
        let Some(cause) = cause else { return };
        let known = self.take_earlier_plan(|plan| plan.cause == cause);
        match known {
            // A stop that is entered again may have become shorter.
            Some(plan) if has_begun && matches!(cause, Disturbance::Stop(_)) => {
                self.recall(&plan, plan.meanwhile(before.counters));
                self.keep_earlier_plan(plan);
            }
            _ if has_begun => self.remember(cause, before),
            Some(plan) => {
                self.recall(&plan, plan.meanwhile(before.counters));
                if let Command::Undo { batch, .. } = command {
                    self.put_back(*batch, &plan);
                }
            }
            None => {}
        }
    }

    /// Call once the move has had its re-plan.
    pub(in crate::live) fn remember_move(&mut self, wanted: &Move, fixed: Vec<BatchId>, before: &PlanBefore) {
        self.take_earlier_plan(|plan| plan.move_of(wanted.batch).is_some());
        self.remember(Disturbance::Move(wanted.clone(), fixed), before);
    }

    /// Puts the batches of a move back as they were, and says whether one was remembered.
    ///
    /// If nothing else has happened since, the batches that gave way are put back too.
    pub(in crate::live) fn recall_move(&mut self, batch: BatchId) -> bool {
        let Some(plan) = self.take_earlier_plan(|plan| plan.move_of(batch).is_some()) else { return false };
        let Disturbance::Move(_, fixed) = &plan.cause else { return false };
        let meanwhile = plan.meanwhile(self.counters);
        for earlier in
            plan.batches.iter().filter(|it| meanwhile == Meanwhile::Nothing || fixed.contains(&it.batch.id))
        {
            let Some(known) = self.batch(earlier.batch.id) else { continue };
            let restored = known.with_decisions_of(earlier, meanwhile);
            if restored != **known {
                self.put_batch(restored);
            }
        }
        self.reindex();
        // The undo's own re-plan is the next news.
        self.earlier_plans.recalled = Some(Recalled { plan, news: self.counters.news + 1, meanwhile });
        true
    }

    pub(in crate::live) fn forget_recalled_plan(&mut self) {
        let planned = self.counters.planned;
        self.earlier_plans.recalled.take_if(|recalled| recalled.news <= planned);
    }

    /// Whether a batch was formed only for a disturbance that was over within the firm window. The earlier promises then count.
    pub(super) fn was_formed_for_disturbance(&self, record: &BatchRecord, now: Moment) -> bool {
        let Some(Recalled { plan, meanwhile, .. }) = &self.earlier_plans.recalled else { return false };
        let is_expedited = |id| self.order(id).is_some_and(|it| it.expedited);
        *meanwhile == Meanwhile::Nothing
            && record.batch.id > plan.last_batch
            && now - plan.ended_at <= self.policy.firm_window
            && !record.batch.orders.iter().any(is_expedited)
    }

    fn recall(&mut self, plan: &Arc<EarlierPlan>, meanwhile: Meanwhile) {
        self.earlier_plans.recalled =
            Some(Recalled { plan: Arc::clone(plan), news: self.counters.news, meanwhile });
    }

    fn remember(&mut self, cause: Disturbance, before: &PlanBefore) {
        self.keep_earlier_plan(Arc::new(EarlierPlan {
            cause,
            news: self.counters.news,
            ended_at: before.now,
            batches: Arc::clone(&before.batches),
            last_batch: BatchId(before.counters.batches),
            was_searched: before.was_searched,
        }));
    }

    fn keep_earlier_plan(&mut self, plan: Arc<EarlierPlan>) {
        let is_alike = |other: &EarlierPlan| discriminant(&other.cause) == discriminant(&plan.cause);
        if self.earlier_plans.kept.iter().filter(|other| is_alike(other)).count() >= KEPT {
            self.take_earlier_plan(is_alike);
        }
        let place = self.earlier_plans.kept.partition_point(|other| other.news < plan.news);
        self.earlier_plans.kept.insert(place, Arc::clone(&plan));
        self.note_change_to(&plan);
    }

    /// Takes the oldest that passes a test.
    fn take_earlier_plan(&mut self, is_meant: impl Fn(&EarlierPlan) -> bool) -> Option<Arc<EarlierPlan>> {
        let place = self.earlier_plans.kept.iter().position(|plan| is_meant(plan))?;
        let plan = self.earlier_plans.kept.remove(place);
        self.note_change_to(&plan);
        Some(plan)
    }

    fn note_change_to(&mut self, plan: &EarlierPlan) {
        if plan.is_stored() {
            let stored = self.earlier_plans.kept.iter().filter(|plan| plan.is_stored());
            self.pending.earlier_plans = Some(stored.cloned().collect());
        }
    }

    /// A batch that has not started after all was never promised the head of its line.
    fn put_back(&mut self, id: BatchId, plan: &EarlierPlan) {
        let earlier = plan.batches.iter().find(|record| record.batch.id == id);
        let Some((earlier, known)) = earlier.zip(self.batch(id)) else { return };
        if !known.has_started() && !earlier.has_started() && !known.is_fixed() {
            self.put_batch(known.with_decisions_of(earlier, Meanwhile::Nothing).freed());
            self.reindex();
        }
    }
}

impl BatchRecord {
    /// The batch with the place, the stations and the locks that it had earlier, as far as its progress allows.
    fn with_decisions_of(&self, earlier: &Self, meanwhile: Meanwhile) -> Self {
        let mut record = Self { pinned: earlier.pinned, fixed_load: earlier.fixed_load, ..self.clone() };
        let batch = &mut record.batch;
        if !self.has_started() {
            batch.route.clone_from(&earlier.batch.route);
            batch.times.setup_start = earlier.batch.times.setup_start;
            record.fixed_start = earlier.fixed_start;
            record.firm = earlier.firm;
        }
        if !self.has_started() || meanwhile == Meanwhile::Nothing {
            record.rank = earlier.rank;
        }
        if !self.progress.has(Step::AgingStarted) {
            batch.route.oven.clone_from(&earlier.batch.route.oven);
            batch.times.aging_start = earlier.batch.times.aging_start;
            // After other news its load may have gone, or be full.
            batch.load = earlier.batch.load.filter(|_| meanwhile == Meanwhile::Nothing || earlier.fixed_load);
        }
        record
    }
}

impl Snapshot<'_> {
    /// The recalled plan, if there is one and it is still about as good as the published one.
    pub(super) fn recall(&mut self, published: &Schedule) -> Option<RecalledSchedule> {
        let plan = &self.state.earlier_plans.recalled.as_ref()?.plan;
        let schedule = self.timed(self.drafts_of(plan.batches.iter().map(Arc::as_ref)));
        // To go back is no change that anyone minds.
        let change_penalty = std::mem::take(&mut self.instance.change_penalty);
        let cost = |schedule: &Schedule| self.completed(schedule.clone()).cost(&self.instance);
        let holds_up = is_about_as_good(cost(&schedule), cost(published));
        self.instance.change_penalty = change_penalty;
        let is_settled = plan.was_searched && self.loose_jobs(schedule.drafts()).is_empty();
        holds_up.then_some(RecalledSchedule { schedule, is_settled })
    }
}

fn is_about_as_good(earlier: Cost, present: Cost) -> bool {
    let is_near =
        |earlier: i128, present: i128| (earlier - present) as f64 <= TOLERANCE * (present as f64).abs();
    earlier.faults <= present.faults
        && is_near(earlier.primary, present.primary)
        && (earlier.primary != present.primary || is_near(earlier.secondary, present.secondary))
}

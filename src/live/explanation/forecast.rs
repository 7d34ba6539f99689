//! Promises: when orders would be complete, and what that costs the others.

use std::cmp::Reverse;
use std::num::NonZeroUsize;

use crate::model::{BatchId, Moment, Money, OrderId, Span, StationKind};
use crate::planner::{BrokenPlan, Limit, Summary, Work};

use crate::live::{Command, Context, Effort, Refusal, State};

/// The search of a command that re-plans by itself.
const OWN_SEARCH: Work = Work(200_000);

/// What a change does to the plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forecast {
    /// The orders that were asked about.
    pub promises: Vec<Promise>,
    /// The orders that give way: first those that become late, then the longest delays.
    pub delays: Vec<Delay>,
    /// The pinned batches that an expedited order could not pass.
    pub pins_in_the_way: Vec<BatchId>,
    pub before: PlanFigures,
    pub after: PlanFigures,
}

/// What a planner compares two plans by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanFigures {
    /// Those that are complete after their due time, or have one and are not planned.
    pub late_orders: u32,
    pub weighted_tardiness: Span,
    /// On lines, for the batches that have not started.
    pub changeovers: u32,
    pub changeover_time: Span,
    pub cost: Money,
    pub end: Moment,
}

/// When an order will be complete.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Promise {
    /// The order.
    pub order: OrderId,
    /// When its aging ends, or why the plan does not say.
    pub completion: Result<Moment, String>,
    /// How long after its due time that is.
    pub tardiness: Span,
}

/// An accepted order that gives way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delay {
    /// The order.
    pub order: OrderId,
    /// When it would have been complete.
    pub before: Moment,
    /// When it will be, if it can still be planned.
    pub after: Option<Moment>,
    /// Its due time.
    pub due: Option<Moment>,
}

impl Delay {
    /// Whether it would have been on time, and is not.
    pub fn becomes_late(&self) -> bool {
        self.due.is_some_and(|due| self.before <= due && self.after.is_none_or(|after| after > due))
    }
}

impl State {
    /// The state that a command would lead to, and how its plan differs. The limit is for each of up to three searches.
    ///
    /// The outer error is a fault of the planner's, and the inner one is what the command would get.
    pub fn what_if(
        &self,
        command: &Command,
        context: &Context<'_>,
        limit: &dyn Limit,
    ) -> Result<Result<(Self, Forecast), Refusal>, BrokenPlan> {
        let (mut base, now) = (self.clone(), context.now);
        if !command.replans() {
            base.policy.threads = NonZeroUsize::MIN;
            base.retime(now);
            base.catch_up(now, limit)?;
        }
        let mut with = base.clone();
        match with.apply(command, context).map(|outcome| outcome.forecast) {
            Err(refusal) => return Ok(Err(refusal)),
            Ok(Some(forecast)) => return Ok(Ok((with, forecast))),
            Ok(None) => with.retime_if_stale(now),
        }
        with.catch_up(now, limit)?;
        // The same effort without the change shows what a search would have moved anyway.
        let mut without = base.clone();
        without.counters.news = with.counters.news;
        without.catch_up(now, limit)?;
        let forecast = with.forecast_since(&without, Some(&base), command.order_ids());
        Ok(Ok((with, forecast)))
    }

    /// How this plan differs from an earlier one. An order gives way only if it is also later than in `another`.
    pub(in crate::live) fn forecast_since<'a>(
        &self,
        before: &Self,
        another: Option<&Self>,
        asked: impl IntoIterator<Item = &'a OrderId>,
    ) -> Forecast {
        Forecast {
            promises: asked.into_iter().map(|id| self.promise(id)).collect(),
            delays: self.delays_since(&Vec::from_iter(another.into_iter().chain([before]))),
            pins_in_the_way: Vec::new(),
            before: before.figures(),
            after: self.figures(),
        }
    }

    /// A copy with all news planned, so that none of it is blamed on the command that follows.
    pub(in crate::live) fn up_to_date(&self, now: Moment) -> Result<Self, BrokenPlan> {
        let mut state = self.clone();
        state.retime(now);
        if state.needs_plan() {
            state.publish(state.replan(now, Effort::Quick, &Work(0)), now)?;
        }
        Ok(state)
    }

    /// Makes the re-plan that would follow a command. Earlier news still gets its full search.
    pub(in crate::live) fn replan_at_once(&mut self, before: &Self, now: Moment) -> Result<(), BrokenPlan> {
        self.counters.news += 1;
        let threads = std::mem::replace(&mut self.policy.threads, NonZeroUsize::MIN);
        self.catch_up(now, &OWN_SEARCH)?;
        self.policy.threads = threads;
        if before.needs_search() {
            self.counters.searched = before.counters.searched;
        }
        Ok(())
    }

    fn figures(&self) -> PlanFigures {
        let planned = || self.batches().filter(|record| !record.has_started()).map(|record| &record.batch);
        let summary = Summary::of(&self.plant, self.header.made_at, planned(), |id| {
            self.order(id).map(|record| &*record.order)
        });
        let is_late = |(id, due): &(&OrderId, Moment)| {
            self.completion_of(id).map_or(self.unplanned_reason(id).is_some(), |at| at > *due)
        };
        let with_due_time = self.orders.iter().filter_map(|(id, record)| Some((id, record.order.due_time?)));
        PlanFigures {
            late_orders: with_due_time.filter(is_late).count() as u32,
            weighted_tardiness: self.header.weighted_tardiness,
            changeovers: planned()
                .flat_map(|batch| &batch.parts)
                .filter(|part| part.changeover_start < part.extrusion_start)
                .count() as u32,
            changeover_time: summary.stage(StationKind::Line).changeovers,
            cost: self.header.cost,
            end: self.header.made_at + self.header.makespan,
        }
    }

    /// When the plan has an order complete.
    pub fn completion_of(&self, id: &OrderId) -> Option<Moment> {
        let (record, last) =
            (self.order(id)?, self.batch_of(id).filter(|_| self.unplanned_reason(id).is_none())?);
        let planned =
            self.batches_of(id).filter(|batch| !batch.has_started()).flat_map(|batch| self.parts_in(batch));
        let planned = planned.filter(|(order, ..)| *order == id).map(|(.., size)| size);
        // What has just been scrapped is in no batch yet.
        (!record.is_made_in_parts() || planned.sum::<u32>() >= record.unstarted())
            .then_some(last.batch.times.aging_end)
    }

    pub(in crate::live) fn promise(&self, id: &OrderId) -> Promise {
        let (record, completion) = (self.order(id), self.completion_of(id));
        let why_not = || match (self.unplanned_reason(id), record) {
            (Some(reason), _) => reason.to_owned(),
            (None, Some(record)) => format!("it is {}, and in no batch", record.state),
            (None, None) => "it has ended".to_owned(),
        };
        let tardiness = record.zip(completion).map(|(record, at)| record.order.tardiness(at));
        Promise {
            order: id.clone(),
            completion: completion.ok_or_else(why_not),
            tardiness: tardiness.unwrap_or_default(),
        }
    }

    /// The orders that are complete later than in any of these plans.
    fn delays_since(&self, others: &[&Self]) -> Vec<Delay> {
        let grace = self.grace();
        let delays = self.orders.iter().filter_map(|(id, record)| {
            let before = others.iter().filter_map(|other| other.completion_of(id)).max()?;
            Some(Delay {
                order: id.clone(),
                before,
                after: self.completion_of(id),
                due: record.order.due_time,
            })
        });
        let length = |delay: &Delay| delay.after.unwrap_or(Moment::NEVER) - delay.before;
        let mut delays: Vec<_> =
            delays.filter(|delay| length(delay) > grace || delay.becomes_late()).collect();
        delays
            .sort_by_cached_key(|delay| (!delay.becomes_late(), Reverse(length(delay)), delay.order.clone()));
        delays
    }

    /// Does the re-planning that a daemon would. A search begins with the quick plan, which nobody waits for here.
    fn catch_up(&mut self, now: Moment, limit: &dyn Limit) -> Result<(), BrokenPlan> {
        if self.needs_plan() || self.needs_search() {
            self.publish(self.replan(now, Effort::Search, limit), now)?;
        }
        Ok(())
    }
}

//! Promises: when orders would be complete, and what that costs the others.

use std::cmp::Reverse;
use std::num::NonZeroUsize;

use crate::model::{BatchId, Moment, OrderId, OrderSpec, Span};
use crate::planner::{BrokenPlan, Limit};

use crate::live::{Archive, Command, Context, Effort, Refusal, State};

/// The outcome of a quote, or of expediting an order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forecast {
    /// The orders that were asked about.
    pub promises: Vec<Promise>,
    /// The orders that give way: first those that become late, then the longest delays.
    pub delays: Vec<Delay>,
    /// The pinned batches that an expedited order could not pass.
    pub pins_in_the_way: Vec<BatchId>,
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
    /// What submitting these orders would do. The limit is for each of up to three searches.
    ///
    /// The outer error is a fault of the planner's, and the inner one is what a submission would get.
    pub fn quote(
        &self,
        orders: Vec<OrderSpec>,
        now: Moment,
        limit: &dyn Limit,
    ) -> Result<Result<Forecast, Refusal>, BrokenPlan> {
        let ids: Vec<_> = orders.iter().map(|order| order.id.clone()).collect();
        let mut base = self.clone();
        base.policy.threads = NonZeroUsize::MIN;
        base.retime(now);
        base.catch_up(now, limit)?;

        let mut with = base.clone();
        let context = Context { now, actor: &"quote".into(), archive: &Archive::default() };
        if let Err(refusal) = with.apply(&Command::Submit { orders, held: false }, &context) {
            return Ok(Err(refusal));
        }
        with.catch_up(now, limit)?;
        // The same effort without the new orders shows what a search would have moved anyway.
        let mut without = base.clone();
        without.counters.news = with.counters.news;
        without.catch_up(now, limit)?;

        let promises = ids.iter().map(|id| with.promise(id)).collect();
        Ok(Ok(Forecast {
            promises,
            delays: with.delays_since(&[&base, &without]),
            pins_in_the_way: Vec::new(),
        }))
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
    pub(in crate::live) fn delays_since(&self, others: &[&Self]) -> Vec<Delay> {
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

    /// Does the re-planning that a daemon would.
    pub(in crate::live) fn catch_up(&mut self, now: Moment, limit: &dyn Limit) -> Result<(), BrokenPlan> {
        if self.needs_plan() {
            self.publish(self.replan(now, Effort::Quick, limit), now)?;
        }
        if self.needs_search() {
            self.publish(self.replan(now, Effort::Search, limit), now)?;
        }
        Ok(())
    }
}

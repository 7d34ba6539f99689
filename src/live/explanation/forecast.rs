//! Promises: when orders would be complete, and what that costs the others.

use std::cmp::Reverse;

use jiff::civil::Date;

use crate::model::{BatchId, Moment, Money, OrderId, Span, StationKind};
use crate::planner::Summary;

use crate::live::State;

use super::overtime::paid_overtime;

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
    /// For a what-if, the plan without the change after as much search. It may be better than the published one.
    pub without_change: Option<PlanFigures>,
}

/// What a planner compares two plans by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanFigures {
    /// Those that are complete after their due time, or have one and are not planned.
    pub late_orders: u32,
    /// Those that it leaves out. They add nothing to the other figures, so a plan with more of them is never the better.
    pub unplanned_orders: u32,
    pub weighted_tardiness: Span,
    /// On lines, for the batches that have not started.
    pub changeovers: u32,
    pub changeover_time: Span,
    pub cost: Money,
    pub end: Moment,
    /// The hours that overtime adds to the stations' calendars. Their price is no part of `cost`.
    pub overtime: Span,
    pub overtime_cost: Money,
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
    /// The day on which it can then leave, where there are shipping days.
    pub ships_on: Option<Date>,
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

impl Forecast {
    /// The figures that those after the change are to be compared with.
    pub fn baseline(&self) -> &PlanFigures {
        self.without_change.as_ref().unwrap_or(&self.before)
    }

    /// For a what-if, what it saves less the overtime that it adds. Plans that leave out other numbers of orders have none.
    pub fn net_gain(&self) -> Option<Money> {
        let without = self.without_change.filter(|it| it.unplanned_orders == self.after.unplanned_orders)?;
        let total = |figures: &PlanFigures| figures.cost + figures.overtime_cost;
        Some(total(&without) - total(&self.after))
    }
}

impl Delay {
    /// Whether it becomes late, is later than it was late already, or is no longer planned.
    pub fn is_harmful(&self) -> bool {
        self.after.is_none_or(|after| self.due.is_some_and(|due| after > due))
    }

    /// Whether it would have been on time, and is not.
    pub fn becomes_late(&self) -> bool {
        self.due.is_some_and(|due| self.before <= due && self.after.is_none_or(|after| after > due))
    }
}

impl State {
    /// How this plan differs from an earlier one.
    pub(in crate::live) fn forecast_since<'a>(
        &self,
        before: &Self,
        asked: impl IntoIterator<Item = &'a OrderId>,
    ) -> Forecast {
        Forecast {
            promises: asked.into_iter().map(|id| self.promise(id)).collect(),
            delays: self.delays_since(before),
            pins_in_the_way: Vec::new(),
            before: before.figures(),
            after: self.figures(),
            without_change: None,
        }
    }

    pub(super) fn figures(&self) -> PlanFigures {
        let planned = || self.batches().filter(|record| !record.has_started()).map(|record| &record.batch);
        let summary = Summary::of(&self.plant, self.header.made_at, planned(), |id| {
            self.order(id).map(|record| &*record.order)
        });
        let is_late = |(id, due): &(&OrderId, Moment)| {
            self.completion_of(id).map_or(self.unplanned_reason(id).is_some(), |at| at > *due)
        };
        let with_due_time = self.orders.iter().filter_map(|(id, record)| Some((id, record.order.due_time?)));
        let (overtime, overtime_cost) = paid_overtime(&self.plant, self.header.made_at);
        PlanFigures {
            late_orders: with_due_time.filter(is_late).count() as u32,
            unplanned_orders: self.header.unplanned.len() as u32,
            weighted_tardiness: self.header.weighted_tardiness,
            changeovers: planned()
                .flat_map(|batch| &batch.parts)
                .filter(|part| part.changeover_start < part.extrusion_start)
                .count() as u32,
            changeover_time: summary.stage(StationKind::Line).changeovers,
            cost: self.header.cost,
            end: self.header.made_at + self.header.makespan,
            overtime,
            overtime_cost,
        }
    }

    /// When the plan has an order complete.
    pub fn completion_of(&self, id: &OrderId) -> Option<Moment> {
        let record = self.order(id)?;
        let last = self.batch_of(id).filter(|_| self.unplanned_reason(id).is_none())?;
        let planned =
            self.batches_of(id).filter(|batch| !batch.has_started()).flat_map(|batch| self.parts_in(batch));
        let planned = planned.filter(|(order, ..)| *order == id).map(|(.., size)| size);
        // What has just been scrapped is in no batch yet.
        (!record.is_made_in_parts() || planned.sum::<u32>() >= record.unstarted())
            .then_some(last.batch.times.aging_end)
    }

    pub(in crate::live) fn promise(&self, id: &OrderId) -> Promise {
        let record = self.order(id);
        let completion = self.completion_of(id);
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
            ships_on: record.zip(completion).and_then(|(record, at)| self.plant.ships_on(&record.order, at)),
        }
    }

    /// The orders that are complete later than in an earlier plan.
    pub(super) fn delays_since(&self, earlier: &Self) -> Vec<Delay> {
        let grace = self.grace();
        let delays = self.orders.iter().filter_map(|(id, record)| {
            let before = earlier.completion_of(id)?;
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
}

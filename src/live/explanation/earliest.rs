//! The earliest date that can be promised for a new order, if no accepted order is to become late or later for it.

use std::iter::successors;
use std::sync::Arc;

use jiff::civil::Date;

use crate::live::{Command, Context, Delay, Preview, Refusal, State};
use crate::model::{Moment, OrderId, OrderSpec, Span, Violations};
use crate::planner::Limit;

use super::preview::Batches;

/// In a plant without shipping days, a due time is promised to the quarter of an hour.
const DUE_TIME_STEP: Span = Span::from_mins(15);

const MOST_DATES: usize = 10_000;

/// Trying a date means planning once. So many batches are planned in all, for at least and at most so many dates.
const BATCHES_PLANNED: usize = 36_000;
const LEAST_TRIES: usize = 4;
const MOST_TRIES: usize = 24;

/// A date that an order could be given.
#[derive(Clone, Copy)]
struct PromisedDate {
    ship_date: Option<Date>,
    due: Moment,
}

/// A plan with the new order in it.
struct Fitted {
    completion: Option<Moment>,
    batches: Batches,
}

/// The search for a date that is earlier than the best plan's.
struct DateSearch<'a> {
    before: &'a State,
    order: &'a OrderSpec,
    context: &'a Context<'a>,
    limit: &'a dyn Limit,
    best: Fitted,
    /// The earlier dates that have not been tried, in turn.
    untried: Vec<PromisedDate>,
    tries_left: usize,
}

impl State {
    /// The order with the earliest date that was found for it, and the preview of submitting it so.
    ///
    /// An order that cannot be planned gets no date, and its forecast says why.
    pub fn earliest_promise(
        &self,
        order: &OrderSpec,
        context: &Context<'_>,
        limit: &dyn Limit,
    ) -> Result<(OrderSpec, Preview), Refusal> {
        self.check_enquiry(order, context)?;
        let before = self.up_to_date(context.now);
        let last = before.with_order_last(order, context, limit)?;
        let best = before.brought_forward(order, last, context, limit)?;
        let date = best.completion.and_then(|completion| before.date_for(order, completion));
        let order = date.map_or_else(|| order.clone(), |date| date.given_to(order));
        let (changed, _) = before.changed_by(&Command::submit_one(&order), context)?;
        let (_, preview) = changed.shown_with(best.batches, &before, [&order.id], context.now);
        Ok((order, preview))
    }

    /// The plan that has an order which was just accepted on time, if one is found that harms no order of `before`.
    pub(super) fn harmless_plan(
        &self,
        id: &OrderId,
        before: &Self,
        now: Moment,
        limit: &dyn Limit,
    ) -> Option<Self> {
        let mut fitted = self.clone();
        fitted.publish(self.fit_in(id, now, limit)?, now);
        fitted.keeps_all_dates(id, before).then_some(fitted)
    }

    /// Whether a new order is on time, and no order of `before` is late or later for it.
    pub(super) fn keeps_all_dates(&self, id: &OrderId, before: &Self) -> bool {
        let promise = self.promise(id);
        let is_on_time = promise.completion.is_ok() && promise.tardiness == Span::ZERO;
        is_on_time && !self.delays_since(before).iter().any(Delay::is_harmful)
    }

    fn check_enquiry(&self, order: &OrderSpec, context: &Context<'_>) -> Result<(), Violations> {
        let mut found = Violations::default();
        let is_answer = "is given, but the answer sets it; leave it out, or ask for a quote to try a date";
        if order.ship_date.is_some() {
            found.add("ship_date", is_answer);
        } else if order.due_time.is_some() {
            found.add("due_time", is_answer);
        }
        if let Some(known) = self.find_order(&order.id, context.archive) {
            found.add("id", format!("{:?} is an order that is {}; give a new id", order.id, known.state));
        }
        found.merge(self.plant.admit(order.clone()).err().unwrap_or_default());
        found.into_result(())
    }

    fn with_order_last(
        &self,
        order: &OrderSpec,
        context: &Context<'_>,
        limit: &dyn Limit,
    ) -> Result<Fitted, Refusal> {
        let (mut changed, _) = self.changed_by(&Command::submit_one(order), context)?;
        if let Some(proposal) = changed.fit_in(&order.id, context.now, limit) {
            changed.publish(proposal, context.now);
        }
        Ok(Fitted::of(&changed, &order.id))
    }

    /// A plan with the order on an earlier date than the `best` plan's, or else that plan.
    fn brought_forward(
        &self,
        order: &OrderSpec,
        best: Fitted,
        context: &Context<'_>,
        limit: &dyn Limit,
    ) -> Result<Fitted, Refusal> {
        let dates = self.dates_from(order, context.now).take_while(|date| best.misses(date));
        let untried = dates.take(MOST_DATES).collect();
        let tries_left = (BATCHES_PLANNED / self.batches.len().max(1)).clamp(LEAST_TRIES, MOST_TRIES);
        let mut search = DateSearch { before: self, order, context, limit, best, untried, tries_left };
        search.bisect()?;
        search.try_skipped_dates()?;
        Ok(search.best)
    }

    /// The dates that an order could be given, in turn.
    fn dates_from(&self, order: &OrderSpec, now: Moment) -> impl Iterator<Item = PromisedDate> {
        let first = self.date_for(order, order.release_time.map_or(now, |release| release.max(now)));
        successors(first, move |date| self.date_for(order, date.due + Span::INSTANT))
    }

    /// The first date that an order keeps if it is complete then.
    fn date_for(&self, order: &OrderSpec, completion: Moment) -> Option<PromisedDate> {
        if let Some(day) = self.plant.ships_on(order, completion) {
            return Some(PromisedDate { ship_date: Some(day), due: self.plant.due_for(order, day)? });
        }
        // The plan may slip a little before the order is added.
        let with_slip = (completion + self.tolerated_slip()).as_millis();
        let step = DUE_TIME_STEP.as_millis();
        let due = Moment::from_millis((with_slip / step + 1) * step);
        (due <= Moment::LATEST).then_some(PromisedDate { ship_date: None, due })
    }
}

impl DateSearch<'_> {
    fn bisect(&mut self) -> Result<(), Refusal> {
        let mut skipped = 0;
        while skipped < self.untried.len() && self.may_go_on() {
            let middle = skipped.midpoint(self.untried.len());
            let date = self.untried.remove(middle);
            if !self.fits(date)? {
                skipped = middle;
            }
        }
        Ok(())
    }

    /// A short search may fail for one date and succeed for an earlier one, which bisection has then ruled out.
    fn try_skipped_dates(&mut self) -> Result<(), Refusal> {
        let stride = self.untried.len().div_ceil(self.tries_left.max(1)).max(1);
        for date in std::mem::take(&mut self.untried).into_iter().step_by(stride) {
            if !self.may_go_on() || self.fits(date)? {
                break;
            }
        }
        Ok(())
    }

    fn may_go_on(&self) -> bool {
        self.tries_left > 0 && self.limit.spent(0) < 1.0
    }

    /// Whether a plan is found that keeps this date and all others. It is then the best.
    fn fits(&mut self, date: PromisedDate) -> Result<bool, Refusal> {
        self.tries_left -= 1;
        let id = &self.order.id;
        let (changed, _) =
            self.before.changed_by(&Command::submit_one(&date.given_to(self.order)), self.context)?;
        let Some(fitted) = changed.harmless_plan(id, self.before, self.context.now, self.limit) else {
            return Ok(false);
        };
        self.best = Fitted::of(&fitted, id);
        self.untried.retain(|date| self.best.misses(date));
        Ok(true)
    }
}

impl PromisedDate {
    fn given_to(self, order: &OrderSpec) -> OrderSpec {
        OrderSpec { ship_date: self.ship_date, due_time: Some(self.due), ..order.clone() }
    }
}

impl Fitted {
    fn of(state: &State, id: &OrderId) -> Self {
        Self { completion: state.completion_of(id), batches: Arc::clone(&state.index.sequence) }
    }

    /// Whether it has the order complete, but only after this date.
    fn misses(&self, date: &PromisedDate) -> bool {
        Some(date.due) < self.completion
    }
}

impl Command {
    /// Accepts one new order, which is not held.
    pub fn submit_one(order: &OrderSpec) -> Self {
        Self::submit(vec![order.clone()], false)
    }
}

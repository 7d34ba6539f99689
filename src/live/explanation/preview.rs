//! What is shown is what happens: a change is tried on a copy, and making it installs the plan that the trial gave.

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::live::replanning::News;
use crate::live::{
    BatchRecord, Command, Context, Delay, Effort, Forecast, Outcome, PlanFigures, Refusal, State,
};
use crate::model::{Moment, OrderId, Span};
use crate::planner::{Limit, Work};

/// The search of a command that re-plans by itself.
const OWN_SEARCH: Work = Work(200_000);

/// A change may come out dearer than it was shown by one part in so many of the plan's cost.
const PARTS_IN_TOLERANCE: usize = 100;

/// The batches of a plan, in their sequence.
pub(super) type Batches = Arc<[Arc<BatchRecord>]>;

/// The plan that a change would lead to.
#[derive(Debug, PartialEq, Eq)]
pub struct Preview {
    pub forecast: Forecast,
    batches: Batches,
}

impl Preview {
    /// The same preview of new orders, with these ids in place of those under which they were asked about.
    pub fn under_ids(&self, ids: &[&OrderId]) -> Self {
        let asked = self.forecast.promises.iter().map(|promise| &promise.order);
        let new_ids: HashMap<_, _> = asked.zip(ids.iter().copied()).collect();
        let rename = |id: &mut OrderId| {
            if let Some(&new) = new_ids.get(&*id) {
                id.clone_from(new);
            }
        };
        let renamed = |known: &Arc<BatchRecord>| {
            let mut record = BatchRecord::clone(known);
            record.batch.orders.iter_mut().for_each(rename);
            record.batch.parts.iter_mut().for_each(|part| rename(&mut part.order));
            Arc::new(record)
        };
        let mut forecast = self.forecast.clone();
        forecast.promises.iter_mut().for_each(|promise| rename(&mut promise.order));
        Self { forecast, batches: self.batches.iter().map(renamed).collect() }
    }
}

impl State {
    /// The state that a command would lead to, and how its plan differs from the published one.
    pub fn preview(
        &self,
        command: &Command,
        context: &Context<'_>,
        limit: &dyn Limit,
    ) -> Result<(Self, Preview), Refusal> {
        let now = context.now;
        let before = self.up_to_date(now);
        let (changed, outcome) = before.changed_by(command, context)?;
        if !outcome.is_change || outcome.forecast.is_some() {
            let forecast =
                outcome.forecast.unwrap_or_else(|| changed.forecast_since(&before, command.order_ids()));
            let batches = Arc::clone(&changed.index.sequence);
            return Ok((changed, Preview { forecast, batches }));
        }
        let searched = changed.after_search(now, limit);
        let (batches, without_change) = match command {
            Command::Together(_) => {
                let (batches, without_change) = changed.compared_fairly(&searched, &before, now, limit);
                (batches, Some(without_change))
            }
            // A quote for a date that can be promised must not say otherwise.
            Command::Submit { orders, held: false, .. }
                if let [order] = orders.as_slice()
                    && (order.due_time.is_some() || order.ship_date.is_some())
                    && !searched.keeps_all_dates(&order.id, &before)
                    && let Some(harmless) = changed.harmless_plan(&order.id, &before, now, limit) =>
            {
                (Arc::clone(&harmless.index.sequence), None)
            }
            _ => (Arc::clone(&searched.index.sequence), None),
        };
        let (after, mut preview) = changed.shown_with(batches, &before, command.order_ids(), now);
        preview.forecast.without_change = without_change;
        Ok((after, preview))
    }

    /// A copy on which a command has been carried out, with the published batches retimed.
    pub(super) fn changed_by(
        &self,
        command: &Command,
        context: &Context<'_>,
    ) -> Result<(Self, Outcome), Refusal> {
        let mut changed = self.clone();
        let outcome = changed.apply(command, context)?;
        changed.retime_if_stale(context.now);
        Ok((changed, outcome))
    }

    /// Installs a plan in the very way in which making the change will, and says how that differs from `before`.
    pub(super) fn shown_with<'a>(
        mut self,
        batches: Batches,
        before: &Self,
        asked: impl IntoIterator<Item = &'a OrderId>,
        now: Moment,
    ) -> (Self, Preview) {
        self.publish_batches(&batches, now);
        let forecast = self.forecast_since(before, asked);
        (self, Preview { forecast, batches })
    }

    /// The plan to show for a change that has been `searched`, and the figures without it.
    ///
    /// The plant as it was `before` gets as much search. Each side then takes the other's plan if that suits it better,
    /// so that what one search finds by chance is not put down to the change.
    fn compared_fairly(
        &self,
        searched: &Self,
        before: &Self,
        now: Moment,
        limit: &dyn Limit,
    ) -> (Batches, PlanFigures) {
        let mut unchanged = before.clone();
        unchanged.note_news(self.unsearched_news());
        let with = &searched.index.sequence;
        let without = Arc::clone(&unchanged.after_search(now, limit).index.sequence);
        unchanged.publish_batches(unchanged.better_plan(&without, with, now), now);
        (Arc::clone(self.better_plan(with, &without, now)), unchanged.figures())
    }

    /// Carries out a command and installs the plan of its preview, unless that would no longer do what it showed.
    pub(in crate::live) fn apply_as_shown(
        &mut self,
        command: &Command,
        preview: &Preview,
        context: &Context<'_>,
    ) -> Result<Outcome, Refusal> {
        let before = self.up_to_date(context.now);
        let (mut after, outcome) = before.changed_by(command, context)?;
        let shown = &preview.forecast;
        let asked = shown.promises.iter().map(|promise| &promise.order);
        if !outcome.is_change {
            let forecast = outcome.forecast.or_else(|| Some(self.forecast_since(self, asked)));
            return Ok(Outcome { forecast, ..outcome });
        }
        // A command that re-plans by itself may have found the same plan again.
        if outcome.forecast.as_ref() == Some(shown) {
            *self = after;
            return Ok(outcome);
        }
        let pins_in_the_way = outcome.forecast.iter().flat_map(|it| it.pins_in_the_way.clone()).collect();
        after.publish_batches(&preview.batches, context.now);
        let without_change = shown.without_change;
        let forecast = Forecast { pins_in_the_way, without_change, ..after.forecast_since(&before, asked) };
        if !forecast.bears_out(shown, self.tolerated_slip()) {
            return Err(Refusal::PreviewOutdated);
        }
        after.keep_unsearched_news_of(&before);
        *self = after;
        Ok(Outcome { forecast: Some(forecast), ..outcome })
    }

    /// A copy with all news planned, so that none of it is blamed on the command that follows.
    pub(in crate::live) fn up_to_date(&self, now: Moment) -> Self {
        let mut state = self.as_of(now);
        if state.needs_plan() {
            state.publish(state.replan(now, Effort::Quick, &Work(0)), now);
        }
        state
    }

    /// Makes the re-plan that would follow a command.
    pub(in crate::live) fn replan_at_once(&mut self, news: News, before: &Self, now: Moment) {
        self.note_news(news);
        self.search_at_once(now, &OWN_SEARCH);
        self.keep_unsearched_news_of(before);
    }

    /// How much later than was shown an order may be complete when the change is made.
    pub(super) fn tolerated_slip(&self) -> Span {
        self.policy.firm_window.max(self.grace())
    }

    fn after_search(&self, now: Moment, limit: &dyn Limit) -> Self {
        let mut searched = self.clone();
        searched.search_at_once(now, limit);
        searched
    }

    /// It takes one thread, so that the same work gives the same plan.
    fn search_at_once(&mut self, now: Moment, limit: &dyn Limit) {
        let threads = std::mem::replace(&mut self.policy.threads, NonZeroUsize::MIN);
        self.publish(self.replan(now, Effort::Search, limit), now);
        self.policy.threads = threads;
    }
}

impl Forecast {
    /// Whether a change does what it was shown to do. Times may have slipped so far, if that makes no order late.
    fn bears_out(&self, shown: &Self, slip: Span) -> bool {
        let keeps_promises = self.promises.iter().zip(&shown.promises).all(|(real, shown)| {
            let Ok(promised) = shown.completion else { return true };
            let becomes_late = real.tardiness > Span::ZERO && shown.tardiness == Span::ZERO;
            real.completion.as_ref().is_ok_and(|&at| at <= promised + slip) && !becomes_late
        });
        let shown_late: HashSet<_> = shown.newly_late().map(|delay| &delay.order).collect();
        let rise = |forecast: &Self, figure: fn(&PlanFigures) -> i128| {
            figure(&forecast.after) - figure(&forecast.before)
        };
        let rises_as_shown = |figure: fn(&PlanFigures) -> i128, tolerance: i128| {
            rise(self, figure) <= rise(shown, figure) + tolerance
        };
        let tardiness = shown.after.weighted_tardiness / PARTS_IN_TOLERANCE + slip;
        keeps_promises
            && self.newly_late().all(|delay| shown_late.contains(&delay.order))
            && rises_as_shown(|it| it.unplanned_orders.into(), 0)
            && rises_as_shown(|it| it.cost.ticks(), shown.after.cost.ticks() / PARTS_IN_TOLERANCE as i128)
            && rises_as_shown(|it| it.weighted_tardiness.as_millis().into(), tardiness.as_millis().into())
    }

    fn newly_late(&self) -> impl Iterator<Item = &Delay> {
        self.delays.iter().filter(|delay| delay.becomes_late())
    }
}

//! What is shown is what happens: a change is tried on a copy, and making it installs the plan that the trial gave.

use std::collections::HashSet;
use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::live::replanning::News;
use crate::live::{
    BatchRecord, Command, Context, Delay, Effort, Forecast, Outcome, PlanFigures, Refusal, State,
};
use crate::model::{Moment, Span};
use crate::planner::{Limit, Work};

/// The search of a command that re-plans by itself.
const OWN_SEARCH: Work = Work(200_000);

/// A change may come out dearer than it was shown by one part in so many of the plan's cost.
const PARTS_IN_TOLERANCE: usize = 100;

/// The plan that a change would lead to.
#[derive(Debug, PartialEq, Eq)]
pub struct Preview {
    pub forecast: Forecast,
    batches: Arc<[Arc<BatchRecord>]>,
}

impl State {
    /// The state that a command would lead to, and how its plan differs from the published one.
    pub fn preview(
        &self,
        command: &Command,
        context: &Context<'_>,
        limit: &dyn Limit,
    ) -> Result<(Self, Preview), Refusal> {
        let before = self.up_to_date(context.now);
        let mut after = before.clone();
        let outcome = after.apply(command, context)?;
        let mut batches = Arc::clone(&after.index.sequence);
        if outcome.is_change && outcome.forecast.is_none() {
            after.retime_if_stale(context.now);
            let mut searched = after.clone();
            searched.search_at_once(context.now, limit);
            batches = Arc::clone(&searched.index.sequence);
            // What is shown has been installed in the very way in which it will be.
            after.publish_batches(&batches, context.now);
        }
        let forecast = outcome.forecast.unwrap_or_else(|| after.forecast_since(&before, command.order_ids()));
        Ok((after, Preview { forecast, batches }))
    }

    /// Carries out a command and installs the plan of its preview, unless that would no longer do what it showed.
    pub(in crate::live) fn apply_as_shown(
        &mut self,
        command: &Command,
        preview: &Preview,
        context: &Context<'_>,
    ) -> Result<Outcome, Refusal> {
        let before = self.up_to_date(context.now);
        let mut after = before.clone();
        let outcome = after.apply(command, context)?;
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
        after.retime_if_stale(context.now);
        after.publish_batches(&preview.batches, context.now);
        let forecast = Forecast { pins_in_the_way, ..after.forecast_since(&before, asked) };
        if !forecast.bears_out(shown, self.policy.firm_window.max(self.grace())) {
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

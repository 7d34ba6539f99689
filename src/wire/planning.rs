//! Forecasts, waits and the changes of a plan.

use super::time::unless_zero;
use super::{Named, text_of, v1};
use crate::live::{BatchChange, Delay, Forecast, PlanChange, PlanFigures, Promise, Wait};
use crate::model::{Money, Route};

/// Keeps a reply well under the size that clients accept.
const DELAYS_LISTED: usize = 1000;

impl From<&Forecast> for v1::Forecast {
    fn from(forecast: &Forecast) -> Self {
        let Forecast { promises, delays, pins_in_the_way, before, after, without_change } = forecast;
        Self {
            promises: promises.iter().map(Into::into).collect(),
            delays: delays.iter().take(DELAYS_LISTED).map(Into::into).collect(),
            delayed_count: delays.len() as u32,
            newly_late_count: delays.iter().filter(|delay| delay.becomes_late()).count() as u32,
            pinned_batch_ids: pins_in_the_way.iter().map(ToString::to_string).collect(),
            before: Some(before.into()),
            after: Some(after.into()),
            without_change: without_change.as_ref().map(Into::into),
            net_gain: forecast.net_gain().map(Money::as_f64),
            ..Self::default()
        }
    }
}

impl From<&PlanFigures> for v1::PlanFigures {
    fn from(figures: &PlanFigures) -> Self {
        Self {
            late_count: figures.late_orders,
            unplanned_count: figures.unplanned_orders,
            weighted_tardiness: Some(figures.weighted_tardiness.into()),
            changeover_count: figures.changeovers,
            changeover_time: Some(figures.changeover_time.into()),
            cost: figures.cost.as_f64(),
            end_time: Some(figures.end.into()),
            overtime: unless_zero(figures.overtime),
            overtime_cost: figures.overtime_cost.as_f64(),
        }
    }
}

impl From<&Promise> for v1::Promise {
    fn from(Promise { order, completion, tardiness, ships_on }: &Promise) -> Self {
        Self {
            order_id: order.to_string(),
            completion_time: completion.as_ref().ok().map(|&at| at.into()),
            tardiness: unless_zero(*tardiness),
            unplanned_reason: text_of(completion.as_ref().err()),
            ships_on: text_of(*ships_on),
        }
    }
}

impl From<&Delay> for v1::Delay {
    fn from(delay: &Delay) -> Self {
        Self {
            order_id: delay.order.to_string(),
            completion_time: delay.after.map(Into::into),
            duration: delay.after.map(|after| (after - delay.before).into()),
            due_time: delay.due.map(Into::into),
            becomes_late: delay.becomes_late(),
        }
    }
}

impl From<&Wait> for v1::Wait {
    fn from(Wait { cause, station, behind, start, end }: &Wait) -> Self {
        Self {
            cause: cause.number(),
            station: text_of(station.as_ref()),
            behind_batch_id: text_of(behind.batch),
            behind_order_id: text_of(behind.order.as_ref()),
            die_id: text_of(behind.die.as_ref()),
            load_id: text_of(behind.load),
            start_time: end.map(|_| (*start).into()),
            duration: end.map(|end| (end - *start).into()),
        }
    }
}

/// Without the events and the batches' orders, which are stored apart.
impl From<&PlanChange> for v1::PlanChange {
    fn from(change: &PlanChange) -> Self {
        Self {
            revision: change.revision,
            time: Some(change.made_at.into()),
            cause: change.cause.number(),
            events: Vec::new(),
            batches: change.batches.iter().map(Into::into).collect(),
            unlisted_count: change.unlisted,
        }
    }
}

impl From<&BatchChange> for v1::BatchChange {
    fn from(change: &BatchChange) -> Self {
        let names =
            |Route { line, truck, oven }: &Route| [line, truck, oven].map(ToString::to_string).to_vec();
        let [old_stations, new_stations] =
            change.routes.as_ref().map(|routes| routes.each_ref().map(names)).unwrap_or_default();
        Self {
            batch_id: change.batch.to_string(),
            kind: change.kind.number(),
            order_ids: Vec::new(),
            start_shift: unless_zero(change.start_shift),
            completion_shift: unless_zero(change.completion_shift),
            old_stations,
            new_stations,
        }
    }
}

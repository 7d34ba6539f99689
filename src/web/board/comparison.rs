//! The plan that a change would give, beside the current one.

use std::cmp::Ordering;

use maud::{Markup, html};

use crate::gantt::{Chart, Grouping, rows};
use crate::live::{Forecast, PlanFigures, State};
use crate::model::{Moment, Money, Span};
use crate::web::PageClock;

use super::chart::live_bar;
use super::forecast::in_words;
use super::words::rough;

const CHART_WIDTH: u32 = 980;

pub fn figures(forecast: &Forecast, clock: &PageClock) -> Markup {
    let before = forecast.baseline();
    let after = &forecast.after;
    let is_what_if = forecast.without_change.is_some();
    // The orders that a plan leaves out add nothing to its figures.
    let leaves_more_out = after.unplanned_orders > before.unplanned_orders;
    // For each of these, less is better.
    let row = |name: &str, text: &dyn Fn(&PlanFigures) -> String, order: Ordering| {
        let old = text(before);
        let new = text(after);
        html! {
            tr {
                th scope="row" { (name) }
                @if is_what_if { td { (text(&forecast.before)) } }
                td { (old) }
                td {
                    (new) " "
                    @if old != new { @if order.is_gt() { span.badge.bad { "worse" } } @else if !leaves_more_out { span.badge.completed { "better" } } }
                }
            }
        }
    };
    let changeovers = |it: &PlanFigures| (it.changeover_time, it.changeovers);
    html! {
        div.comparison {
            table {
                thead { tr { td {} th { "Now" } @if is_what_if { th { "Without" } th { "With" } } @else { th { "Then" } } } }
                tbody {
                    (row("Late orders", &|it| it.late_orders.to_string(), after.late_orders.cmp(&before.late_orders)))
                    @if before.unplanned_orders + after.unplanned_orders > 0 {
                        (row("Not planned", &|it| it.unplanned_orders.to_string(), after.unplanned_orders.cmp(&before.unplanned_orders)))
                    }
                    (row("Weighted tardiness", &|it| rough(it.weighted_tardiness), after.weighted_tardiness.cmp(&before.weighted_tardiness)))
                    (row("Changeovers", &|it| format!("{} ({})", it.changeovers, rough(it.changeover_time)), changeovers(after).cmp(&changeovers(before))))
                    (row("Cost", &|it| format!("{:.0}", it.cost.as_f64()), after.cost.cmp(&before.cost)))
                    (row("Plan ends", &|it| clock.time(it.end), after.end.cmp(&before.end)))
                    @if before.overtime + after.overtime > Span::ZERO {
                        (row("Overtime", &|it| format!("{} for {:.0}", rough(it.overtime), it.overtime_cost.as_f64()), after.overtime.cmp(&before.overtime)))
                    }
                }
            }
            div {
                @if let Some(gain) = net_gain(forecast) { p { strong { (gain) } } }
                @if is_what_if { p { "The plans without and with the changes have had the same search." } }
                (in_words(forecast, "would", clock))
            }
        }
    }
}

/// Nothing in a plant without prices.
fn net_gain(forecast: &Forecast) -> Option<String> {
    let has_prices =
        [forecast.baseline(), &forecast.after].iter().any(|it| it.cost + it.overtime_cost > Money::ZERO);
    let gain = forecast.net_gain().filter(|_| has_prices)?.as_f64().round();
    Some(format!("Net {}: {:.0}.", if gain < 0.0 { "loss" } else { "gain" }, gain.abs()))
}

/// Both plans in full, on one scale.
pub fn charts(current: &State, tried: &State, now: Moment) -> Markup {
    let length = |state: &State| state.header().made_at + state.header().makespan - now;
    let length = length(current).max(length(tried)).max(Span::from_hours(1));
    let chart = |state: &State| {
        let plant = state.plant();
        let bars = state.batches().map(|record| live_bar(state, record)).collect();
        let window = now - length / 20..now + length + length / 20;
        Chart {
            plant,
            rows: rows(plant, "", Grouping::Kind),
            bars,
            window,
            now: Some(now),
            width: CHART_WIDTH,
        }
        .element()
    };
    html! {
        div.plans {
            figure { figcaption { "Now" } (chart(current)) }
            figure { figcaption { "Then" } (chart(tried)) }
        }
    }
}

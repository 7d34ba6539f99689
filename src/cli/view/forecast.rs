//! Forecasts: what a change does to the plan.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::wire::v1;

use super::{ZoneClock, count, span};

const DELAYS_SHOWN: usize = 20;

/// The figures of both plans side by side, and then the orders.
pub fn compare(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    let row = |name: &str, figure: &dyn Fn(v1::PlanFigures) -> String| {
        let [before, after] =
            [forecast.before, forecast.after].map(|figures| figure(figures.unwrap_or_default()));
        [name.to_owned(), before, after]
    };
    let rows = [
        row("Late orders", &|it| it.late_count.to_string()),
        row("Not planned", &|it| it.unplanned_count.to_string()),
        row("Weighted tardiness", &|it| span(it.weighted_tardiness)),
        row("Changeovers", &|it| format!("{} ({})", it.changeover_count, span(it.changeover_time))),
        row("Cost", &|it| format!("{:.0}", it.cost)),
        row("Plan ends", &|it| clock.full(it.end_time)),
    ];
    Table::new(["", "BEFORE", "AFTER"], rows).print()?;
    output::line("")?;
    let [before, after] = [forecast.before, forecast.after].map(|it| it.unwrap_or_default().unplanned_count);
    if after > before {
        output::line("The new plan leaves more orders out. Its tardiness, cost and end do not count them.")?;
        output::line("")?;
    }
    print(forecast, clock)
}

/// The promised orders, and then those that give way the most.
pub fn print(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    let done = format!("DONE ({})", clock.zone());
    let promise = |promise: &v1::Promise| {
        let completion = match promise.completion_time {
            Some(_) => clock.full(promise.completion_time),
            None => format!("not planned: {}", promise.unplanned_reason),
        };
        [promise.order_id.clone(), completion, span(promise.tardiness)]
    };
    if !forecast.promises.is_empty() {
        Table::new(["ORDER", &done, "LATE BY"], forecast.promises.iter().map(promise)).print()?;
        output::line("")?;
    }
    for batch in &forecast.pinned_batch_ids {
        output::line(format_args!(
            "{batch} is pinned, and so stays ahead. `batchline unpin {batch}` frees it."
        ))?;
    }
    if forecast.delays.is_empty() {
        return output::line("No other order is delayed.");
    }
    let delay = |delay: &v1::Delay| {
        [
            delay.order_id.clone(),
            delay.duration.map_or("not planned".to_owned(), |length| span(Some(length))),
            clock.full(delay.completion_time),
            clock.full(delay.due_time),
            if delay.becomes_late { "becomes late" } else { "" }.to_owned(),
        ]
    };
    Table::new(["DELAYED", "BY", &done, "DUE", ""], forecast.delays.iter().take(DELAYS_SHOWN).map(delay))
        .print()?;
    let delayed = count(forecast.delayed_count as usize, "order is", "orders are");
    output::line("")?;
    output::line(format_args!("{delayed} delayed. Newly late: {}.", forecast.newly_late_count))
}

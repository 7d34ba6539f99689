//! Forecasts: what a change does to the plan.

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::model::Moment;
use crate::wire::v1;

use super::{ZoneClock, count, span};

const DELAYS_SHOWN: usize = 20;

/// The figures of the plans side by side, and then the orders.
pub fn compare(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    let (header, plans) = match forecast.without_change {
        Some(without) => {
            (vec!["", "NOW", "WITHOUT", "WITH"], vec![forecast.before, Some(without), forecast.after])
        }
        None => (vec!["", "BEFORE", "AFTER"], vec![forecast.before, forecast.after]),
    };
    let plans: Vec<_> = plans.into_iter().map(Option::unwrap_or_default).collect();
    let row = |name: &str, figure: &dyn Fn(&v1::PlanFigures) -> String| {
        Vec::from_iter([name.to_owned()].into_iter().chain(plans.iter().map(figure)))
    };
    let mut rows = vec![
        row("Late orders", &|it| it.late_count.to_string()),
        row("Not planned", &|it| it.unplanned_count.to_string()),
        row("Weighted tardiness", &|it| span(it.weighted_tardiness)),
        row("Changeovers", &|it| format!("{} ({})", it.changeover_count, span(it.changeover_time))),
        row("Cost", &|it| format!("{:.0}", it.cost)),
        row("Plan ends", &|it| clock.full(it.end_time)),
    ];
    if plans.iter().any(|it| it.overtime.is_some()) {
        rows.push(row("Overtime", &|it| span(it.overtime.or(Some(Default::default())))));
        rows.push(row("Overtime cost", &|it| format!("{:.0}", it.overtime_cost)));
    }
    Table::of_lists(header.into_iter().map(String::from), rows).print()?;
    output::line("")?;
    let remarks = remarks(forecast);
    remarks.iter().try_for_each(output::line)?;
    if !remarks.is_empty() {
        output::line("")?;
    }
    print(forecast, clock)
}

/// How the figures are to be read, and what a what-if gains.
fn remarks(forecast: &v1::Forecast) -> Vec<String> {
    let baseline = forecast.without_change.or(forecast.before).unwrap_or_default();
    let after = forecast.after.unwrap_or_default();
    let mut remarks = Vec::new();
    if forecast.without_change.is_some() {
        remarks.push("The plans without and with the changes have had the same search.".to_owned());
    }
    if after.unplanned_count > baseline.unplanned_count {
        remarks.push(
            "The new plan leaves more orders out. Its tardiness, cost and end do not count them.".to_owned(),
        );
    }
    let has_prices = [baseline, after].iter().any(|it| it.cost + it.overtime_cost > 0.0);
    if let Some(gain) = forecast.net_gain.filter(|_| has_prices).map(f64::round) {
        remarks.push(format!("Net {}: {:.0}.", if gain < 0.0 { "loss" } else { "gain" }, gain.abs()));
    }
    remarks
}

/// The promised orders, and then those that give way the most.
pub fn print(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    print_promises(forecast, clock)?;
    print_delays(forecast, clock)
}

/// The same for a promise. Orders that give way and stay on time are only counted.
pub fn print_promised(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    print_promises(forecast, clock)?;
    let stays_on_time = |delay: &v1::Delay| {
        let due = delay.due_time.map_or(Moment::LATEST, Moment::from);
        delay.completion_time.is_some_and(|completion| Moment::from(completion) <= due)
    };
    if forecast.delays.is_empty() || !forecast.delays.iter().all(stays_on_time) {
        print_delays(forecast, clock)?;
    } else {
        let delayed =
            count(forecast.delayed_count as usize, "order gives way, and stays", "orders give way, and stay");
        output::line(format_args!("{delayed} on time."))?;
    }
    let [before, after] =
        [forecast.before, forecast.after].map(|figures| figures.unwrap_or_default().cost.round());
    if after > before {
        output::line(format_args!("The plan's cost rises from {before} to {after}."))?;
    }
    Ok(())
}

fn print_promises(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    let done = format!("DONE ({})", clock.zone());
    let has_ship_days = forecast.promises.iter().any(|promise| !promise.ships_on.is_empty());
    let promise = |promise: &v1::Promise| {
        let completion = match promise.completion_time {
            Some(_) => clock.full(promise.completion_time),
            None => format!("not planned: {}", promise.unplanned_reason),
        };
        let ships_on = has_ship_days.then(|| promise.ships_on.clone());
        [promise.order_id.clone(), completion].into_iter().chain(ships_on).chain([span(promise.tardiness)])
    };
    if !forecast.promises.is_empty() {
        let header = ["ORDER", &done].into_iter().chain(has_ship_days.then_some("SHIPS")).chain(["LATE BY"]);
        Table::of_lists(header.map(String::from), forecast.promises.iter().map(promise)).print()?;
        output::line("")?;
    }
    Ok(())
}

fn print_delays(forecast: &v1::Forecast, clock: &ZoneClock) -> Result<()> {
    let done = format!("DONE ({})", clock.zone());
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

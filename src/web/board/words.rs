//! How the board words things.

use maud::{Markup, html};

use crate::live::{Delay, Forecast, Promise, Wait, WaitCause};
use crate::model::{BatchId, OrderId, OrderSpec, Span};
use crate::web::PageClock;

use super::view::link;

const DELAYS_NAMED: usize = 12;

/// "1 order", "2 orders"
pub fn orders(count: usize) -> String {
    format!("{count} {}", if count == 1 { "order" } else { "orders" })
}

/// To the two largest units: "2d 3h", "1h 5m", "40m" or "20s".
pub fn rough(span: Span) -> String {
    let seconds = span.as_millis() / 1000;
    match (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60) {
        (0, 0, 0) => format!("{seconds}s"),
        (0, 0, minutes) => format!("{minutes}m"),
        (0, hours, 0) => format!("{hours}h"),
        (0, hours, minutes) => format!("{hours}h {minutes}m"),
        (days, hours, _) => format!("{days}d {hours}h"),
    }
}

pub fn percent(share: Option<f64>) -> String {
    share.map_or_else(|| "–".into(), |share| format!("{:.0}%", share * 100.0))
}

pub fn kilograms(grams: u64) -> String {
    format!("{:.1} kg", grams as f64 / 1000.0)
}

pub fn labels(order: &OrderSpec) -> String {
    order.labels.values().collect::<Vec<_>>().join(" · ")
}

pub fn order_link(id: &OrderId) -> Markup {
    html! { a href=(link(&[("order", id.as_str())])) { (id) } }
}

pub fn batch_link(id: BatchId) -> Markup {
    html! { a href=(link(&[("batch", &id.to_string()), ("order", "")])) { (id) } }
}

/// Completes "It waits for".
pub fn wait(Wait { cause, station, behind, .. }: &Wait) -> String {
    let station = station.as_ref().map_or("a station", |station| station.as_str());
    match (cause, behind) {
        (WaitCause::Hold, _) => "release from hold".into(),
        (WaitCause::Block, _) => "the end of a block on one of its labels".into(),
        (WaitCause::Die, _) => "its die".into(),
        (WaitCause::Plan, _) => "a place in the plan".into(),
        (WaitCause::Release, _) => "its release time".into(),
        (WaitCause::Batch, _) => "an order of its batch".into(),
        (WaitCause::Load, _) => format!("the rest of its load in {station}"),
        (WaitCause::MinWait, _) => "the least wait of its recipe".into(),
        (WaitCause::Downtime, _) => format!("{station}, which is down"),
        (WaitCause::Shift, _) => format!("{station}'s next shift"),
        (WaitCause::JustInTime, _) => format!("a start in time for {station}"),
        (WaitCause::Line | WaitCause::Truck | WaitCause::Oven, Some(batch)) => {
            format!("{station}, behind {batch}")
        }
        (WaitCause::Line | WaitCause::Truck | WaitCause::Oven, None) => station.into(),
    }
}

/// For a promised date. Orders that give way and stay on time are only counted.
pub fn promised(answer: &Forecast, clock: &PageClock) -> String {
    if answer.delays.is_empty() || answer.delays.iter().any(Delay::is_harmful) {
        return forecast(answer, "would", clock);
    }
    let mut lines: Vec<_> = answer.promises.iter().map(|it| promise(it, "would", clock)).collect();
    lines.push(format!("{} would give way, and stay on time.", orders(answer.delays.len())));
    lines.join("\n")
}

/// A line for each promise and each delay. The verb is "would" or "will".
pub fn forecast(
    Forecast { promises, delays, pins_in_the_way, .. }: &Forecast,
    verb: &str,
    clock: &PageClock,
) -> String {
    let delay = |delay: &Delay| {
        let length = delay
            .after
            .map_or("no longer planned".into(), |after| format!("{} later", rough(after - delay.before)));
        format!("• {}: {length}{}", delay.order, if delay.becomes_late() { ", and then late" } else { "" })
    };
    let mut lines: Vec<_> = promises.iter().map(|it| promise(it, verb, clock)).collect();
    lines.extend(pins_in_the_way.iter().map(|batch| format!("{batch} is pinned, and so stays ahead.")));
    lines.push(match delays.len() {
        0 => format!("No other order {verb} be delayed."),
        count => format!("{} {verb} give way:", orders(count)),
    });
    lines.extend(delays.iter().take(DELAYS_NAMED).map(delay));
    lines.extend((delays.len() > DELAYS_NAMED).then(|| format!("and {} more", delays.len() - DELAYS_NAMED)));
    lines.join("\n")
}

fn promise(
    Promise { order, completion, tardiness, ships_on }: &Promise,
    verb: &str,
    clock: &PageClock,
) -> String {
    match completion {
        Ok(at) => {
            let late =
                if *tardiness > Span::ZERO { format!(", {} late", rough(*tardiness)) } else { String::new() };
            let ships = ships_on.map(|day| format!(", and ship on {}", clock.day(day))).unwrap_or_default();
            format!("{order} {verb} be complete at {}{late}{ships}.", clock.time(*at))
        }
        Err(reason) => format!("{order} cannot be planned: {reason}."),
    }
}

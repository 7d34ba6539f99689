//! What a change would do to the orders, in words.

use maud::{Markup, html};

use crate::live::{Delay, Forecast, Promise};
use crate::model::Span;
use crate::web::{PageClock, more};

use super::words::{orders, rough};

const DELAYS_SHOWN: usize = 12;

/// For a promised date. Orders that give way and stay on time are only counted.
pub fn promised(answer: &Forecast, clock: &PageClock) -> Markup {
    if answer.delays.is_empty() || answer.delays.iter().any(Delay::is_harmful) {
        return in_words(answer, "would", clock);
    }
    html! {
        @for line in promises(answer, "would", clock) { p { (line) } }
        p { (orders(answer.delays.len())) " would give way, and stay on time." }
    }
}

/// A line for each promise and each delay. The verb is "would" or "will".
pub fn in_words(answer: &Forecast, verb: &str, clock: &PageClock) -> Markup {
    let Forecast { delays, pins_in_the_way, .. } = answer;
    let mut lines = promises(answer, verb, clock);
    lines.extend(pins_in_the_way.iter().map(|batch| format!("{batch} is pinned, and so stays ahead.")));
    lines.push(match delays.len() {
        0 => format!("No other order {verb} be delayed."),
        count => format!("{} {verb} give way:", orders(count)),
    });
    let shown = lines.len() + DELAYS_SHOWN;
    lines.extend(delays.iter().map(delay));
    more::lines(&lines, shown)
}

/// For each order that was asked about, when it is complete or why it cannot be planned.
pub fn promises(answer: &Forecast, verb: &str, clock: &PageClock) -> Vec<String> {
    answer.promises.iter().map(|it| promise(it, verb, clock)).collect()
}

fn delay(delay: &Delay) -> String {
    let length = delay
        .after
        .map_or("no longer planned".into(), |after| format!("{} later", rough(after - delay.before)));
    format!("• {}: {length}{}", delay.order, if delay.becomes_late() { ", and then late" } else { "" })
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

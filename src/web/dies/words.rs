//! How the pages about dies word things.

use maud::{Markup, html};

use crate::live::{DieState, DieUse, DieView, RateOffer};
use crate::model::{Die, StationId};
use crate::web::{PageClock, records};

/// "mounted on P7", "down until 14:00: cracked".
pub fn standing(view: &DieView, clock: &PageClock) -> Markup {
    let standing = &view.standing;
    html! {
        span.state data-state=(standing.state) { (standing.state) }
        @if let Some(line) = &standing.line {
            " on " (line)
        } @else if let Some(heating) = standing.heating {
            " since " (clock.time(heating.since))
        } @else if let Some(ready) = standing.ready.filter(|_| standing.state != DieState::Mounted) {
            " until " (clock.time(ready))
        }
        @if !view.reason().is_empty() { ": " bdi { (view.reason()) } }
    }
}

/// The ids with commas between them, and nothing for a die that fits all.
pub fn lines(die: &Die) -> String {
    die.lines.iter().map(StationId::as_str).collect::<Vec<_>>().join(", ")
}

pub fn wear(view: &DieView) -> String {
    let used = view.standing.used;
    view.record.die.life.map_or_else(|| format!("{used} kg"), |life| format!("{used} of {life} kg"))
}

pub fn usage(usage: &DieUse, clock: &PageClock) -> Markup {
    html! { (clock.time(usage.start())) " on " (usage.line()) ", " (order(usage)) }
}

pub fn order(usage: &DieUse) -> Markup {
    html! { a href=(records::history_path(usage.order)) { (usage.order) } }
}

/// "1500 kg/h (-12%), from 3 runs"
pub fn offer(offer: &RateOffer) -> String {
    let change = 100.0 * (f64::from(offer.offered) / f64::from(offer.current) - 1.0);
    let runs = if offer.runs == 1 { "run" } else { "runs" };
    format!("{} kg/h ({change:+.0}%), from {} {runs}", offer.offered, offer.runs)
}

/// Whether the die shop can say that it is back.
pub fn is_away(state: DieState) -> bool {
    matches!(state, DieState::Down | DieState::Nitriding | DieState::Cooling)
}

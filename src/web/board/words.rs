//! How the board words things.

use maud::{Markup, html};

use crate::live::{Obstacle, Wait, WaitCause};
use crate::model::{BatchId, LoadId, OrderId, OrderSpec, Span};

use super::view::link;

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

/// "57 × 6000 mm"
pub fn pieces(count: u32, cut_length: u32) -> String {
    format!("{count} × {cut_length} mm")
}

pub fn order_link(id: &OrderId) -> Markup {
    html! { a href=(link(&[("order", id.as_str())])) { (id) } }
}

pub fn batch_link(id: BatchId) -> Markup {
    html! { a href=(link(&[("batch", &id.to_string()), ("order", "")])) { (id) } }
}

pub fn load_link(id: LoadId) -> Markup {
    html! { a href=(link(&[("batch", &id.to_string()), ("order", "")])) { "Load " (id) } }
}

/// A batch of several orders goes by its own id.
fn order_in(obstacle: &Obstacle) -> Option<String> {
    obstacle.order.as_ref().map(ToString::to_string).or_else(|| Some(obstacle.batch?.to_string()))
}

/// Completes "It waits for".
pub fn wait(Wait { cause, station, behind, .. }: &Wait) -> String {
    let station = station.as_ref().map_or("a station", |station| station.as_str());
    let order = order_in(behind);
    match cause {
        WaitCause::Hold => "release from hold".into(),
        WaitCause::Block => "the end of a block on one of its labels".into(),
        WaitCause::Die => {
            let die = behind.die.as_ref().map_or("its die".into(), |die| format!("die {die}"));
            die + &order.map(|order| format!(", after {order}")).unwrap_or_default()
        }
        WaitCause::Plan => "a place in the plan".into(),
        WaitCause::Release => "its release time".into(),
        WaitCause::Batch => "an order of its batch".into(),
        WaitCause::Load => {
            let load = behind.load.map_or("its load".into(), |load| format!("load {load}"));
            let last = order.unwrap_or_else(|| "the rest".into());
            format!("{last} to complete {load} in {station}")
        }
        WaitCause::MinWait => "the least wait of its recipe".into(),
        WaitCause::Downtime => format!("{station}, which is down"),
        WaitCause::Shift => format!("{station}'s next shift"),
        WaitCause::JustInTime => format!("a start in time for {station}"),
        WaitCause::Line | WaitCause::Truck | WaitCause::Oven => match (behind.load, order, &behind.die) {
            (Some(load), _, _) => format!("{station}, behind load {load}"),
            (None, Some(order), Some(die)) => format!("{station}, behind {order} on die {die}"),
            (None, Some(order), None) => format!("{station}, behind {order}"),
            (None, None, _) => station.into(),
        },
    }
}

//! The plan in figures: the tiles at the top, the orders that need attention, and the stations.

use maud::{Markup, html};

use crate::access::Right;
use crate::live::{Block, OrderRecord, Outage, StationOvertime};
use crate::model::{Money, StationKind};
use crate::planner::Summary;

use crate::web::{more, records};

use super::Scene;
use super::order_alert::OrderAlert;
use super::view::link;
use super::words::{self, percent};

const ALERTS_SHOWN: usize = 8;
const STOPS_SHOWN: usize = 8;

pub struct Overview {
    pub tiles: Markup,
    pub attention: Markup,
    pub stations: Markup,
}

pub fn draw(scene: &Scene) -> Overview {
    let Scene { state, clock, .. } = scene;
    // The times of a stalled batch are only guesses.
    let moving = state.batches().filter(|record| !record.stalled).map(|record| &record.batch);
    let summary =
        Summary::of(state.plant(), clock.now, moving, |id| state.order(id).map(|record| &*record.order));
    let alerts = state.orders().filter_map(|record| Some((OrderAlert::of(record, scene)?, &**record)));
    let mut alerts: Vec<_> = alerts.collect();
    alerts.sort_unstable_by_key(|(alert, record)| (*alert, record.sequence));
    Overview {
        tiles: tiles(scene, &summary, &alerts),
        attention: attention(scene, &alerts),
        stations: stations(scene, &summary),
    }
}

fn tiles(
    Scene { state, clock, .. }: &Scene,
    summary: &Summary,
    alerts: &[(OrderAlert, &OrderRecord)],
) -> Markup {
    let at_risk = alerts.iter().filter(|(alert, _)| alert.is_at_risk()).count();
    let count = |name, list, count: usize, alarm| {
        html! {
            a class={ "tile " @if count > 0 { (alarm) } } data-figure=(list) href=(list_link(list)) {
                span { (name) } strong { (count) }
            }
        }
    };
    let figure = |name, value: Option<String>| html! { div.tile { span { (name) } strong { (value.as_deref().unwrap_or("–")) } } };
    let bottleneck = summary
        .bottleneck()
        .map(|kind| format!("{} {}", stage(kind), percent(summary.stage(kind).busy_share())));
    let end = summary.bottleneck().map(|_| clock.time(clock.now + summary.makespan));
    html! {
        div.tiles {
            (count("Unfinished", "unfinished", state.orders().len(), ""))
            (count("At risk", "at-risk", at_risk, "bad"))
            (count("Tight", "tight", alerts.len() - at_risk, "warn"))
            (figure("Bottleneck", bottleneck))
            (figure("Oven fill", Some(percent(summary.stage(StationKind::Oven).fill()))))
            @if state.header().cost > Money::ZERO { (figure("Cost", Some(format!("{:.0}", state.header().cost.as_f64())))) }
            (figure("Plan ends", end))
        }
    }
}

fn stage(kind: StationKind) -> &'static str {
    match kind {
        StationKind::Line => "Lines",
        StationKind::Truck => "Trucks",
        StationKind::Oven => "Ovens",
    }
}

fn attention(scene: &Scene, alerts: &[(OrderAlert, &OrderRecord)]) -> Markup {
    html! {
        section.card.attention {
            div.heading { h2 { "At risk and tight" } }
            ul.stops { @for it in scene.state.blocks(scene.clock.now) { (block(scene, it)) } }
            @if alerts.is_empty() {
                p.nothing { "No order is at risk or tight." }
            } @else {
                table {
                    thead { tr { th { "Order" } th { "Due" } th.number { "Why" } } }
                    tbody {
                        @for (alert, record) in alerts.iter().take(ALERTS_SHOWN) {
                            tr {
                                td { (words::order_link(&record.order.id)) }
                                td { @if let Some(due) = record.order.due_time { (scene.clock.time(due)) } }
                                td.number { (alert) }
                            }
                        }
                    }
                }
                (further_alerts(alerts.get(ALERTS_SHOWN..).unwrap_or_default()))
            }
        }
    }
}

/// They can be thousands, so they open in the order list, which has pages.
fn further_alerts(alerts: &[(OrderAlert, &OrderRecord)]) -> Markup {
    let at_risk = alerts.iter().filter(|(alert, _)| alert.is_at_risk()).count();
    html! {
        @for (count, list, words) in [(at_risk, "at-risk", "at risk"), (alerts.len() - at_risk, "tight", "tight")] {
            @if count > 0 { p.more { a href=(list_link(list)) { "and " (count) " more " (words) } } }
        }
    }
}

/// Opens all of a list of orders.
fn list_link(list: &str) -> String {
    link(&[("list", list), ("page", "0"), ("search", "")])
}

fn block(Scene { state, clock, role, .. }: &Scene, block: &Block) -> Markup {
    html! {
        li data-key=(block) {
            span {
                strong { (block) } " is blocked"
                @if let Some(until) = block.until { " until " (clock.time(until)) }
                " (" (words::orders(state.count_blocked_by(block))) ")"
                @if !block.reason.is_empty() { ": " (block.reason) }
            }
            @if role.holds(Right::Manage) {
                form data-command method="post" action="/blocks/lift" {
                    input type="hidden" name="label" value=(block.label);
                    input type="hidden" name="value" value=(block.value);
                    button { "Unblock" }
                }
            }
        }
    }
}

fn stations(scene: &Scene, summary: &Summary) -> Markup {
    let stops = scene.state.outages(scene.clock.now);
    let bottleneck = summary.bottleneck();
    let mut extra = scene.state.overtime(scene.clock.now);
    // The chart shades all overtime. Only what was entered can be withdrawn here.
    extra.retain(|hours| !hours.configured);
    html! {
        section.card.use {
            div.heading { h2 { "Stations" } span.muted { "until the plan ends" } }
            (more::list("stops", stops.iter().map(|outage| stop(scene, outage)).collect(), STOPS_SHOWN))
            (more::list("stops extra", extra.iter().map(|hours| overtime(scene, hours)).collect(), STOPS_SHOWN))
            table {
                thead { tr { th { "Station" } th colspan="2" { "Use" } th.number { "Load fill" } } }
                tbody {
                    @for it in &summary.stations {
                        @let share = it.usage.busy_share();
                        tr.bottleneck[bottleneck == Some(it.kind)] {
                            td { a href=(records::run_list_path(&it.station)) title="Run list" { (it.station) } }
                            td.meter { progress max="100" value={ (format!("{:.0}", share.unwrap_or(0.0) * 100.0)) } aria-hidden="true" {} }
                            td.number { (percent(share)) }
                            td.number { (percent(it.usage.fill())) }
                        }
                    }
                }
            }
        }
    }
}

fn stop(
    Scene { clock, role, .. }: &Scene,
    Outage { station, downtime, reason, configured, .. }: &Outage,
) -> Markup {
    let is_in_force = downtime.covers(clock.now);
    html! {
        li data-key={ (station) " " (downtime.start) } {
            span {
                strong { (station) }
                @if is_in_force { " is down" } @else { " is down from " (clock.time(downtime.start)) }
                @if let Some(end) = downtime.end { " until " (clock.time(end)) }
                @if !reason.is_empty() { ": " (reason) }
            }
            @if !configured && role.holds(Right::Manage) {
                form data-command method="post" action=(if is_in_force { "/downtime/end" } else { "/downtime/withdraw" }) {
                    input type="hidden" name="station" value=(station);
                    input type="hidden" name="start" value=(downtime.start);
                    button { @if is_in_force { "Bring back" } @else { "Withdraw" } }
                }
            }
        }
    }
}

fn overtime(
    Scene { clock, role, .. }: &Scene,
    StationOvertime { station, hours, .. }: &StationOvertime,
) -> Markup {
    html! {
        li data-key={ (station) " " (hours.start) } {
            span { strong { (station) } " works overtime from " (clock.time(hours.start)) " until " (clock.time(hours.end)) }
            @if role.holds(Right::Steer) {
                form data-command method="post" action="/overtime/withdraw" {
                    input type="hidden" name="station" value=(station);
                    input type="hidden" name="start" value=(hours.start);
                    button { "Withdraw" }
                }
            }
        }
    }
}

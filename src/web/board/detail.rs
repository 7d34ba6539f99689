//! The panel that tells all about one order or batch, with what can be done to it.

use std::sync::Arc;

use maud::{Markup, html};

use crate::access::Right;
use crate::daemon::{Error, Handle, OrderView};
use crate::live::{BatchRecord, OrderState};
use crate::model::{BatchId, Moment, StationKind, Step};

use crate::web::records;

use super::dialogs::opener;
use super::order_alert::OrderAlert;
use super::view::link;
use super::{Scene, chart, orders, words};

const ROWS_SHOWN: usize = 100;

/// The panel, and its batch if it is about one.
pub async fn panel(daemon: &Handle, scene: &Scene) -> Result<(Markup, Option<Arc<BatchRecord>>), Error> {
    let (title, found) = match (scene.view.order.as_str(), scene.view.batch.parse::<BatchId>()) {
        ("", Err(_)) => return Ok((html! {}, None)),
        ("", Ok(id)) => (id.to_string(), batch(daemon, scene, id).await),
        (id, _) => (id.to_owned(), daemon.order(&id.into()).await.map(|view| (order(scene, &view), None))),
    };
    let (content, batch) = match found {
        Err(Error::Refused(refusal)) => (html! { p.message { (refusal) } }, None),
        found => found?,
    };
    let panel = html! {
        section.card.detail data-key=(title) tabindex="-1" aria-label={ "Details of " (title) } {
            div.heading { h2 { (title) } a.button.close href=(link(&[("order", ""), ("batch", "")])) aria-label="Close" { "×" } }
            (content)
        }
    };
    Ok((panel, batch))
}

fn order(scene: &Scene, view: &OrderView) -> Markup {
    let (record, clock) = (&view.record, &scene.clock);
    let order = &record.order;
    let time = |name, moment: Option<Moment>| html! { @if let Some(moment) = moment { dt { (name) } dd { (clock.time(moment)) } } };
    let command = |action, name| {
        html! {
            form data-command data-key=(action) method="post" action=(action) {
                input type="hidden" name="ask" value="true";
                button name="id" value=(order.id) { (name) }
            }
        }
    };
    let has_more_to_start = !record.state.has_ended() && record.unstarted() > 0;
    let is_held = record.state == OrderState::Held;
    let waits: Vec<_> = view.waits.iter().filter(|wait| wait.end.is_none_or(|end| end > clock.now)).collect();
    html! {
        p { (orders::state_of(record)) " " @if let Some(alert) = OrderAlert::of(record, scene) { (alert) } }
        div.actions {
            @if scene.role.holds(Right::Manage) {
                @if !record.state.has_ended() { (opener("edit", "Edit…", &[])) }
                @if has_more_to_start && !is_held {
                    @if !record.expedited && scene.role.holds(Right::Steer) { (opener("expedite", "Expedite…", &[("id", order.id.as_str())])) }
                    (command("/orders/hold", "Hold"))
                }
                @if is_held { (command("/orders/release", "Release")) }
                @if has_more_to_start && order.quantity() > 1 { (opener("split", "Split…", &[("id", order.id.as_str())])) }
                @if has_more_to_start {
                    @if record.has_begun() { (command("/orders/close", "Close order…")) } @else { (command("/orders/cancel", "Cancel order…")) }
                }
                @if record.state == OrderState::Cancelled || record.closed { (command("/orders/reopen", "Reopen")) }
            }
            a.button href=(records::history_path(&order.id)) { "History" }
        }
        dl {
            @if let Some(it) = &view.batch { dt { "Batch" } dd { (words::batch_link(it.batch.id)) } }
            @if let Some(first) = &record.split_from { dt { "Split from" } dd { (words::order_link(first)) } }
            (time("Complete", orders::completion(view)))
            @if let Some(day) = view.ships_on { dt { "Ships on" } dd { (clock.day(day)) } }
            @if let Some(reason) = &view.unplanned_reason { dt { "Not planned" } dd { (reason) } }
            @if let Some(day) = order.ship_date { dt { "Ship date" } dd { (clock.day(day)) } }
            (time("Due", order.due_time))
            (time("Release", order.release_time))
            @if let Some(pieces) = &order.pieces {
                dt { "Profile" } dd { (pieces.profile) }
                dt { "Pieces" } dd { (pieces.count) " × " (pieces.cut_length) " mm" @if let Some(per_rack) = pieces.per_rack { ", " (per_rack) " to a rack" } }
                @if let Some(grams) = view.grams { dt { "Weight" } dd { (words::kilograms(grams)) } }
                @if !view.dies.is_empty() { dt { "Die" } dd { @for die in &view.dies { (die) " " } } }
            } @else {
                dt { "Extrusion" } dd { (order.extrusion_time.up_to_second()) }
                dt { "Size" } dd { (order.size) @if let Some(size) = order.part_size { " in parts of " (size) } }
            }
            @if let Some(recipe) = &order.recipe { dt { "Recipe" } dd { (recipe) } }
            @for (line, time) in &order.line_times { dt { "On " (line) } dd { (time.up_to_second()) } }
            @if record.is_made_in_parts() { dt { "Made" } dd { (orders::progress(view)) } }
            dt { "Priority" } dd { (order.priority) }
            @if !order.lines.is_empty() { dt { "Lines" } dd { @for line in &order.lines { (line) " " } } }
            @if !order.ovens.is_empty() { dt { "Ovens" } dd { @for oven in &order.ovens { (oven) " " } } }
            @for (name, value) in order.labels.iter() { dt { (name) } dd { (value) } }
        }
        @if record.is_made_in_parts() { (batch_list(scene, "Batches to be aged", scene.state.batches_of(&order.id))) }
        @if !waits.is_empty() {
            h3 { "Waits for" }
            table {
                tbody {
                    @for wait in waits {
                        tr {
                            td.wrap { (words::wait(wait)) }
                            td.number { @if let Some(end) = wait.end { "until " (clock.time(end)) } }
                        }
                    }
                }
            }
        }
    }
}

async fn batch(
    daemon: &Handle,
    scene: &Scene,
    id: BatchId,
) -> Result<(Markup, Option<Arc<BatchRecord>>), Error> {
    let record = daemon.batch(id).await?;
    let batch = &record.batch;
    let members = daemon.orders(&batch.orders[..batch.orders.len().min(ROWS_SHOWN)]).await?;
    let is_given_up = record.retired_at.is_some() && !record.is_aged();
    let content = html! {
        @if is_given_up {
            p { "This batch was " @if record.is_aborted() { "aborted" } @else { "replaced" } ". Each order shows where it is now." }
        } @else {
            p {
                span.badge { (chart::standing(&record)) } " " span.badge { (batch.recipe) } " "
                @if !record.is_aged() { (fixings(scene, &record)) }
            }
            @if let Some((rack, die)) = batch.rack() { p { (rack.pieces) " pieces on die " (die) } }
            div.actions { (actions(scene, &record)) }
            (steps(scene, &record))
        }
        h3 { (words::orders(batch.orders.len())) }
        table {
            tbody {
                @for OrderView { record, .. } in &members {
                    tr {
                        td { (words::order_link(&record.order.id)) }
                        td.text { (words::labels(&record.order)) }
                        td.number { @if let Some(alert) = OrderAlert::of(record, scene) { (alert) } }
                    }
                }
            }
        }
        @if let Some(load) = batch.load.filter(|_| scene.state.plant().is_shared(&batch.route.oven)) {
            (batch_list(scene, &format!("Load {load}"), scene.state.run_at(&record, StationKind::Oven)))
        }
    };
    Ok((content, Some(record)))
}

fn batch_list<'a>(scene: &Scene, title: &str, batches: impl Iterator<Item = &'a Arc<BatchRecord>>) -> Markup {
    let batches: Vec<_> = batches.take(ROWS_SHOWN).collect();
    html! {
        @if !batches.is_empty() {
            h3 { (title) }
            table {
                tbody {
                    @for record in batches {
                        tr {
                            td { (words::batch_link(record.batch.id)) }
                            td.text { @for (id, number) in record.batch.part_numbers() { (id) "/" (number) " " } }
                            td.number { @if let Some((rack, _)) = record.batch.rack() { (rack.pieces) " pieces" } }
                            td.muted { (chart::standing(record)) }
                            td.number { (scene.clock.time(record.batch.times.aging_end)) }
                        }
                    }
                }
            }
        }
    }
}

fn fixings(scene: &Scene, record: &BatchRecord) -> Markup {
    html! {
        @if record.pinned { span.badge.rush { "pinned" } " " }
        @if let Some(start) = record.fixed_start { span.badge.rush { "pinned to " (scene.clock.time(start)) } " " }
        @if record.fixed_load { span.badge.rush { "pinned to its load" } }
    }
}

fn actions(Scene { state, role, .. }: &Scene, record: &BatchRecord) -> Markup {
    let (id, is_fixed) = (record.batch.id, record.is_fixed());
    let command = |action: &str, button: Markup| {
        html! { form data-command data-key=(action) method="post" action=(action) { input type="hidden" name="batch" value=(id); (button) } }
    };
    html! {
        @if role.holds(Right::Steer) && !record.is_aged() {
            @if !record.progress.has(Step::AgingStarted) { (opener("move", "Move…", &[("batch", &id.to_string())])) }
            @if state.last_move_of(id).is_some() { (command("/batches/move/undo", html! { button { "Undo move" } })) }
            (command("/batches/pin", html! { button name="pinned" value=(!is_fixed) { @if is_fixed { "Unpin" } @else { "Pin" } } }))
        }
        @if role.holds(Right::Manage) && record.has_started() { (opener("scrap", "Scrap…", &[])) }
        @if role.holds(Right::Manage) && record.is_at(StationKind::Oven) {
            (opener("interrupt", "Age again…", &[("batch", &id.to_string())]))
        }
        @if let Some(load) = records::load_name(record) { a.button href={ "/loads/" (load) } { "Load sheet" } }
    }
}

fn steps(scene: &Scene, BatchRecord { batch, progress, .. }: &BatchRecord) -> Markup {
    let steps = [
        (Step::ExtrusionStarted, "Setup"),
        (Step::ExtrusionFinished, "Extruded"),
        (Step::Departed, "Departure"),
        (Step::Arrived, "Arrival"),
        (Step::AgingStarted, "Aging"),
        (Step::AgingFinished, "Complete"),
    ];
    html! {
        table {
            tbody {
                @for (step, name) in steps.into_iter().filter(|(step, _)| batch.route.visits(step.station()).is_some()) {
                    tr {
                        td { (name) @if progress.has(step) { " ✓" } }
                        td.muted { (batch.route.station(step.station())) }
                        td.number { @if let Some(at) = batch.times.of(step) { (scene.clock.time(at)) } }
                    }
                }
            }
        }
    }
}

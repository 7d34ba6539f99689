//! The panel that tells all about one order, batch or load, with what can be done to it.

use std::sync::Arc;

use maud::{Markup, html};

use crate::access::Right;
use crate::daemon::{Error, Handle, OrderView};
use crate::live::{BatchRecord, OrderRecord, OrderState};
use crate::model::{BatchId, LoadId, Moment, StationKind, Step};

use crate::web::{more, records};

use super::dialogs::opener;
use super::marking::racks_of_load;
use super::order_alert::OrderAlert;
use super::view::link;
use super::{Scene, chart, orders, words};

const ROWS_SHOWN: usize = 16;

struct Details {
    title: String,
    content: Markup,
    /// The batch that the panel's dialogs are about.
    batch: Option<Arc<BatchRecord>>,
}

/// The panel, and its batch if it is about one.
pub async fn panel(daemon: &Handle, scene: &Scene) -> Result<(Markup, Option<Arc<BatchRecord>>), Error> {
    let view = &scene.view;
    let (id, found) = if !view.order.is_empty() {
        (view.order.clone(), daemon.order(&view.order.as_str().into()).await.map(|it| order(scene, &it)))
    } else if let Ok(id) = view.batch.parse::<BatchId>() {
        (id.to_string(), batch(daemon, scene, id).await)
    } else if let Ok(id) = view.batch.parse::<LoadId>() {
        (id.to_string(), Ok(load(scene, id)))
    } else {
        return Ok((html! {}, None));
    };
    let Details { title, content, batch } = match found {
        Err(Error::Refused(refusal)) => {
            Details { title: id.clone(), content: html! { p.message { (refusal) } }, batch: None }
        }
        found => found?,
    };
    let panel = html! {
        section.card.detail data-key=(id) tabindex="-1" aria-label={ "Details of " (id) } {
            div.heading { h2 { (title) } a.button.close href=(link(&[("order", ""), ("batch", "")])) aria-label="Close" { "×" } }
            (content)
        }
    };
    Ok((panel, batch))
}

fn order(scene: &Scene, view: &OrderView) -> Details {
    let record = &view.record;
    let clock = &scene.clock;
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
    let dies = Vec::from_iter(view.dies.iter().map(|die| die.as_str())).join(", ");
    let content = html! {
        @if let Some(pieces) = &order.pieces {
            p { strong { @if !dies.is_empty() { "Die " (dies) " · " } (words::pieces(pieces.count, pieces.cut_length)) } }
        }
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
            @if let Some(first) = &record.split_from { dt { "Split from" } dd { (words::order_link(first)) } }
            (time("Complete", orders::completion(view)))
            @if let Some(day) = view.ships_on { dt { "Ships on" } dd { (clock.day(day)) } }
            @if let Some(reason) = &view.unplanned_reason { dt { "Not planned" } dd { (reason) } }
            @if let Some(day) = order.ship_date { dt { "Ship date" } dd { (clock.day(day)) } }
            (time("Due", order.due_time))
            (time("Release", order.release_time))
            @if let Some(pieces) = &order.pieces {
                dt { "Profile" } dd { (pieces.profile) }
                @if let Some(per_rack) = pieces.per_rack { dt { "To a rack" } dd { (per_rack) " pieces" } }
                @if let Some(grams) = view.grams { dt { "Weight" } dd { (words::kilograms(grams)) } }
            } @else {
                dt { "Extrusion" } dd { (order.extrusion_time.up_to_second()) }
                dt { "Size" } dd { (order.size) @if let Some(size) = order.part_size { " in parts of " (size) } }
            }
            @if let Some(recipe) = &order.recipe { dt { "Recipe" } dd { (recipe) } }
            @for (line, time) in &order.line_times { dt { "On " (line) } dd { (time.up_to_second()) } }
            @if record.is_made_in_parts() { dt { "Made" } dd { (orders::progress(view)) } }
            @if let Some(it) = &view.batch { dt { "Batch" } dd { (words::batch_link(it.batch.id)) } }
            dt { "Priority" } dd { (order.priority) }
            @if !order.lines.is_empty() { dt { "Lines" } dd { @for line in &order.lines { (line) " " } } }
            @if !order.ovens.is_empty() { dt { "Ovens" } dd { @for oven in &order.ovens { (oven) " " } } }
            @for (name, value) in order.labels.iter() { dt { (name) } dd { (value) } }
        }
        (waits(scene, view))
        @if record.is_made_in_parts() { (batch_list(scene, html! { "Batches to be aged" }, scene.state.batches_of(&order.id))) }
    };
    Details { title: order.id.to_string(), content, batch: None }
}

fn waits(Scene { clock, .. }: &Scene, view: &OrderView) -> Markup {
    let ahead = view.waits.iter().filter(|wait| wait.end.is_none_or(|end| end > clock.now));
    let rows = ahead.map(|wait| {
        html! {
            tr {
                td.wrap { (words::wait(wait)) }
                td.number { @if let Some(end) = wait.end { "until " (clock.time(end)) } }
            }
        }
    });
    titled_table(html! { "Waits for" }, rows.collect())
}

async fn batch(daemon: &Handle, scene: &Scene, id: BatchId) -> Result<Details, Error> {
    let record = daemon.batch(id).await?;
    let batch = &record.batch;
    let members = daemon.records(&batch.orders).await?;
    let member = |record: &Arc<OrderRecord>| {
        html! {
            tr {
                td { (words::order_link(&record.order.id)) }
                td.text { (words::labels(&record.order)) }
                td.number { @if let Some(alert) = OrderAlert::of(record, scene) { (alert) } }
            }
        }
    };
    let is_given_up = record.retired_at.is_some() && !record.is_aged();
    let content = html! {
        @if let Some((rack, _)) = batch.rack() {
            p { strong { (amount(&record, members.first())) } " in rack " (rack.number) ", batch " (id) }
        }
        @if is_given_up {
            p { "This batch was " @if record.is_aborted() { "aborted" } @else { "replaced" } ". Each order shows where it is now." }
        } @else {
            p {
                span.badge { (chart::standing(&record)) } " " span.badge { (batch.recipe) } " "
                @if !record.is_aged() { (fixings(scene, &record)) }
            }
            div.actions { (actions(scene, &record)) }
            (steps(scene, &record))
        }
        (titled_table(html! { (words::orders(batch.orders.len())) }, members.iter().map(member).collect()))
        @if let Some(load) = batch.load.filter(|_| scene.state.plant().is_shared(&batch.route.oven)) {
            (batch_list(scene, words::load_link(load), scene.state.run_at(&record, StationKind::Oven)))
        }
    };
    let title =
        batch.rack().map_or_else(|| id.to_string(), |(rack, die)| format!("Die {die} · {}", rack.order));
    Ok(Details { title, content, batch: Some(record) })
}

fn load(scene: &Scene, id: LoadId) -> Details {
    let title = format!("Load {id}");
    let sheet = html! { a.button href={ "/loads/" (id) } { "Load sheet" } };
    let mut racks: Vec<_> = racks_of_load(&scene.state, id).collect();
    racks.sort_by_key(|rack| rack.batch.times.arrival);
    let Some(&first) = racks.first() else {
        let content = html! { p { "This load is not in the plan. If it has been aged, its sheet tells what it held." } div.actions { (sheet) } };
        return Details { title, content, batch: None };
    };
    let times = first.batch.times;
    let content = html! {
        p { strong { (first.batch.route.oven) } ", " (scene.clock.time(times.aging_start)) " to " (scene.clock.time(times.aging_end)) }
        div.actions { (age_again(scene, first)) (sheet) }
        (batch_list(scene, html! { "Racks" }, racks.iter().copied()))
    };
    Details { title, content, batch: Some(Arc::clone(first)) }
}

/// The pieces of a rack and their length, if its order is in pieces.
fn amount(rack: &BatchRecord, order: Option<&Arc<OrderRecord>>) -> String {
    match (rack.batch.rack(), order.and_then(|record| record.order.pieces.as_ref())) {
        (Some((part, _)), Some(pieces)) => words::pieces(part.pieces, pieces.cut_length),
        _ => String::new(),
    }
}

fn batch_list<'a>(
    scene: &Scene,
    title: Markup,
    batches: impl Iterator<Item = &'a Arc<BatchRecord>>,
) -> Markup {
    let rows = batches.map(|record| {
        let batch = &record.batch;
        html! {
            tr {
                @if let Some((rack, die)) = batch.rack() {
                    td.wrap { (die) " · " (rack.order) br; (amount(record, scene.state.order(&rack.order))) }
                } @else {
                    td.text { @for (id, number) in batch.part_numbers() { (id) "/" (number) " " } }
                }
                td { (words::batch_link(batch.id)) br; span.muted { (chart::standing(record)) } }
                td.number { (scene.clock.time(batch.times.aging_end)) }
            }
        }
    });
    titled_table(title, rows.collect())
}

/// Nothing, if there are no rows.
fn titled_table(title: Markup, rows: Vec<Markup>) -> Markup {
    html! { @if !rows.is_empty() { h3 { (title) } (more::table(html! {}, rows, ROWS_SHOWN)) } }
}

fn fixings(scene: &Scene, record: &BatchRecord) -> Markup {
    html! {
        @if record.pinned { span.badge.rush { "pinned" } " " }
        @if let Some(start) = record.fixed_start { span.badge.rush { "pinned to " (scene.clock.time(start)) } " " }
        @if record.fixed_load { span.badge.rush { "pinned to its load" } }
    }
}

fn actions(scene: &Scene, record: &BatchRecord) -> Markup {
    let Scene { state, role, .. } = scene;
    let id = record.batch.id;
    let is_fixed = record.is_fixed();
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
        (age_again(scene, record))
        @if let Some(load) = records::load_name(record) { a.button href={ "/loads/" (load) } { "Load sheet" } }
    }
}

fn age_again(scene: &Scene, record: &BatchRecord) -> Markup {
    html! {
        @if scene.role.holds(Right::Manage) && record.is_at(StationKind::Oven) {
            (opener("interrupt", "Age again…", &[("batch", &record.batch.id.to_string())]))
        }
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

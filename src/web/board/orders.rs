//! The order list: searched, and a page at a time.

use std::sync::Arc;

use maud::{Markup, html};

use crate::access::Right;
use crate::daemon::{Error, Handle, OrderView};
use crate::live::{OrderRecord, OrderState};
use crate::model::{Moment, OrderId, StationKind};

use super::order_alert::OrderAlert;
use super::view::{List, link};
use super::{Scene, words};

const PAGE: usize = 25;

pub async fn card(daemon: &Handle, scene: &Arc<Scene>) -> Result<Markup, Error> {
    let view = &scene.view;
    let (page, skip) = (u64::from(view.page), (view.page as usize).saturating_mul(PAGE));
    // One more than a page tells whether another follows.
    let mut ids = match view.list {
        List::Completed => {
            daemon.search_orders(OrderState::Completed, view.search.trim(), skip, PAGE + 1).await?
        }
        List::Cancelled => {
            daemon.search_orders(OrderState::Cancelled, view.search.trim(), skip, PAGE + 1).await?
        }
        _ => scene.off_thread(move |scene| unfinished(scene).skip(skip).take(PAGE + 1).collect()).await?,
    };
    let has_more = ids.len() > PAGE;
    ids.truncate(PAGE);
    let orders = daemon.orders(&ids).await?;
    let turn = |name, page: u64| html! { a.button href=(link(&[("page", &page.to_string())])) { (name) } };
    Ok(html! {
        section.card.orders {
            div.heading {
                h2 { "Orders" }
                nav.tabs aria-label="Lists of orders" {
                    @for (list, name, title) in List::TABS {
                        a href=(link(&[("list", name), ("page", "0")])) aria-current=[(list == view.list).then_some("true")] { (title) }
                    }
                }
                input #search type="search" data-view="search" value=(view.search) placeholder="Id, label or batch" aria-label="Search orders";
            }
            @if may_select(scene) { (selection(view.list)) } @else { form hidden {} }
            // A new key for each page scrolls it to the top.
            div.rows tabindex="0" role="group" aria-label="Orders" data-key=(format!("{:?} {page} {}", view.list, view.search)) {
                @if orders.is_empty() {
                    p.nothing { @if view.search.trim().is_empty() { "No orders here." } @else { "No order in this list matches." } }
                } @else {
                    (table(scene, &orders))
                }
            }
            div.pages hidden[page == 0 && !has_more] {
                span.muted { "Page " (page + 1) }
                @if page > 0 { (turn("Previous", page - 1)) }
                @if has_more { (turn("Next", page + 1)) }
            }
        }
    })
}

fn may_select(scene: &Scene) -> bool {
    scene.role.holds(Right::Manage) && scene.view.list != List::Completed
}

/// What can be done to the orders that are ticked. It shows once one is.
fn selection(list: List) -> Markup {
    html! {
        form #selection .actions data-command method="post" action="/orders/prioritise" aria-label="The selected orders" {
            input type="hidden" name="ask" value="true";
            @if list == List::Cancelled {
                button formaction="/orders/reopen" { "Reopen" }
            } @else {
                input type="number" name="priority" min="1" placeholder="Priority" aria-label="New priority";
                button { "Set priority" }
                button formaction="/orders/hold" { "Hold" }
                button formaction="/orders/release" { "Release" }
                button formaction="/orders/cancel" { "Cancel…" }
            }
        }
    }
}

/// When an order was or will be complete.
pub fn completion(order: &OrderView) -> Option<Moment> {
    order.completion.or(order.record.ended_at.filter(|_| order.record.state == OrderState::Completed))
}

pub fn state_of(record: &OrderRecord) -> Markup {
    html! {
        span class={ "badge " (record.state) } { (record.state.name().replace('-', " ")) }
        @if record.expedited && !record.state.has_ended() { " " span.badge.rush { "expedited" } }
        @if record.closed { " " span.badge { "closed" } }
    }
}

/// How much of an order is made.
pub fn progress(OrderView { output, record, .. }: &OrderView) -> Markup {
    html! {
        progress max=(record.order.quantity()) value=(output.extruded) aria-hidden="true" {}
        " " span.muted { (output.extruded) " extruded, " (output.aged) " aged, " (output.left) " left" }
    }
}

/// The orders of the view's list that match its search: those without a completion, then the soonest.
pub fn unfinished(scene: &Scene) -> impl Iterator<Item = OrderId> {
    let Scene { state, view, .. } = scene;
    let is_listed = |record: &OrderRecord| match view.list {
        List::Late => OrderAlert::of(record, scene).is_some_and(OrderAlert::is_late),
        List::AtRisk => OrderAlert::of(record, scene).is_some_and(OrderAlert::is_at_risk),
        List::Tight => OrderAlert::of(record, scene).is_some_and(|alert| !alert.is_at_risk()),
        List::Held => record.state == OrderState::Held,
        _ => true,
    };
    let (text, batch) = (view.search.trim().to_lowercase(), view.search.trim().parse().ok());
    let matches = |OrderRecord { order, .. }: &OrderRecord| {
        let profile = order.pieces.as_ref().map(|pieces| pieces.profile.as_str());
        let mut texts = order.labels.values().chain([order.id.as_str()]).chain(profile);
        text.is_empty()
            || texts.any(|it| it.to_lowercase().contains(&text))
            || state.batches_of(&order.id).any(|record| Some(record.batch.id) == batch)
    };
    let found = state.orders().filter(|record| is_listed(record) && matches(record));
    let mut found: Vec<_> =
        found.map(|it| (state.completion_of(&it.order.id), it.sequence, &it.order.id)).collect();
    found.sort_unstable();
    found.into_iter().map(|(_, _, id)| id.clone())
}

/// What goes on with an order that has no wait ahead.
fn activity(order: &OrderView) -> String {
    let Some(record) = order.batch.as_ref().filter(|record| !record.is_aged()) else { return String::new() };
    match StationKind::ALL.iter().find(|&&kind| record.is_at(kind)) {
        Some(&kind) => format!("nothing; now at {}", record.batch.route.station(kind)),
        None => "nothing".into(),
    }
}

fn table(scene: &Scene, orders: &[OrderView]) -> Markup {
    let time = |moment: Option<Moment>| moment.map(|moment| scene.clock.time(moment)).unwrap_or_default();
    let has_pieces = orders.iter().any(|order| order.record.order.pieces.is_some());
    let has_ship_days = orders.iter().any(|order| order.ships_on.is_some());
    html! {
        table {
            thead {
                tr {
                    @if may_select(scene) { td.tick { input #select-all type="checkbox" aria-label="Select all on this page"; } }
                    th { "Order" }
                    @if has_pieces { th { "Profile" } th.wide { "Pieces" } th.wide { "Die" } }
                    th.wide { "Labels" } th.wide { "Recipe" } th { "State" } th { "Batch" }
                    th { "Due" } th { "Complete" } @if has_ship_days { th { "Ships" } } th { "Waits for" }
                }
            }
            tbody {
                @for order in orders {
                    @let record = &order.record;
                    @let wait = order.waits.iter().find(|wait| wait.end.is_none_or(|end| end > scene.clock.now));
                    tr data-key=(record.order.id) {
                        @if may_select(scene) {
                            td.tick { input type="checkbox" form="selection" name="id" value=(record.order.id) aria-label={ "Select " (record.order.id) }; }
                        }
                        td { (words::order_link(&record.order.id)) }
                        @if has_pieces {
                            @let pieces = record.order.pieces.as_ref();
                            td { @if let Some(pieces) = pieces { (pieces.profile) } }
                            td.wide { @if let Some(pieces) = pieces { (pieces.count) } }
                            td.wide { @for die in &order.dies { (die) " " } }
                        }
                        td.wide.text { (words::labels(&record.order)) }
                        td.wide { @if let Some(recipe) = &record.order.recipe { (recipe) } }
                        td { (state_of(record)) @if record.is_made_in_parts() && record.has_begun() && !record.state.has_ended() {
                            " " span.muted title="Extruded" { (order.output.extruded) "/" (record.order.quantity()) }
                        } }
                        td { @if let Some(it) = &order.batch { (words::batch_link(it.batch.id)) } }
                        td { (time(record.order.due_time)) }
                        td { (time(completion(order))) " " @if let Some(alert) = OrderAlert::of(record, scene) { (alert) } }
                        @if has_ship_days { td { @if let Some(day) = order.ships_on { (scene.clock.day(day)) } } }
                        td.text { (wait.map_or_else(|| activity(order), words::wait)) }
                    }
                }
            }
        }
    }
}

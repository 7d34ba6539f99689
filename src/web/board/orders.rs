//! The order list: searched, and a page at a time.

use std::sync::Arc;

use maud::{Markup, html};

use crate::daemon::{Error, Handle, OrderView};
use crate::live::{OrderRecord, OrderState};
use crate::model::{Moment, OrderId, StationKind};

use super::order_alert::OrderAlert;
use super::view::{List, link};
use super::{Scene, selection, words};

const PAGE: usize = 25;

pub async fn card(daemon: &Handle, scene: &Arc<Scene>) -> Result<Markup, Error> {
    let view = &scene.view;
    let page = u64::from(view.page);
    // One more than a page tells whether another follows.
    let mut ids = find(daemon, scene, view.list, (view.page as usize).saturating_mul(PAGE), PAGE + 1).await?;
    let is_search = !view.search.trim().is_empty();
    let only_match = ids.first().filter(|_| is_search && page == 0 && ids.len() == 1).cloned();
    let elsewhere = if is_search && ids.is_empty() { other_lists(daemon, scene).await? } else { Vec::new() };
    let has_more = ids.len() > PAGE;
    ids.truncate(PAGE);
    let orders = daemon.orders(&ids).await?;
    let turn = |name, page: u64| html! { a.button href=(link(&[("page", &page.to_string())])) { (name) } };
    Ok(html! {
        section.card.orders {
            div.heading {
                h2 { "Orders" }
                // On the left, which the details never cover.
                input #search type="search" data-view="search" value=(view.search) placeholder="Order, label, batch or load" aria-label="Search orders";
                nav.tabs aria-label="Lists of orders" {
                    @for (list, name, title) in List::TABS {
                        a href=(link(&[("list", name), ("page", "0")])) aria-current=[(list == view.list).then_some("true")] { (title) }
                    }
                }
            }
            @if selection::is_offered(scene) { (selection::form(view.list)) }
            // A new key for each page scrolls it to the top.
            div.rows tabindex="0" role="group" aria-label="Orders" data-key=(format!("{:?} {page} {}", view.list, view.search))
                data-search=(view.search) data-only=[only_match] {
                @if orders.is_empty() {
                    div.nothing {
                        p { @if is_search { "No order in this list matches." } @else { "No orders here." } }
                        @for link in elsewhere { p { (link) } }
                    }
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

/// Some of the orders of a list that match the view's search.
async fn find(
    daemon: &Handle,
    scene: &Arc<Scene>,
    list: List,
    skip: usize,
    limit: usize,
) -> Result<Vec<OrderId>, Error> {
    let text = &scene.view.search;
    match list {
        List::Completed => daemon.search_orders(OrderState::Completed, text, skip, limit).await,
        List::Cancelled => daemon.search_orders(OrderState::Cancelled, text, skip, limit).await,
        _ => scene.off_thread(move |scene| unfinished(scene, list).skip(skip).take(limit).collect()).await,
    }
}

/// Links to the lists in which the search does find something.
async fn other_lists(daemon: &Handle, scene: &Arc<Scene>) -> Result<Vec<Markup>, Error> {
    let mut links = Vec::new();
    for (list, name, title) in List::TABS {
        let is_whole = matches!(list, List::Unfinished | List::Completed | List::Cancelled);
        if is_whole && list != scene.view.list && !find(daemon, scene, list, 0, 1).await?.is_empty() {
            links.push(html! { a href=(link(&[("list", name), ("page", "0")])) { "See the matches under " (title) } });
        }
    }
    Ok(links)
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

/// The unfinished orders of a list that match the view's search: those without a completion, then the soonest.
pub fn unfinished(scene: &Scene, list: List) -> impl Iterator<Item = OrderId> {
    let Scene { state, search, .. } = scene;
    let is_listed = |record: &OrderRecord| match list {
        List::Late => OrderAlert::of(record, scene).is_some_and(OrderAlert::is_late),
        List::AtRisk => OrderAlert::of(record, scene).is_some_and(OrderAlert::is_at_risk),
        List::Tight => OrderAlert::of(record, scene).is_some_and(|alert| !alert.is_at_risk()),
        List::Held => record.state == OrderState::Held,
        _ => true,
    };
    let found = state.orders().filter(|record| is_listed(record) && search.matches(record, state));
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
                    @if selection::is_offered(scene) { (selection::tick_all()) }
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
                        @if selection::is_offered(scene) { (selection::tick(&record.order.id)) }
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

//! `ListOrders`: filters and pages, as in AIP-158.

use std::hash::Hash;

use tonic::Status;

use super::order_message::describe;
use super::page::{Room, Token};
use super::request::{read_batch_id, read_count};
use super::status::invalid;
use crate::daemon::{Handle, OrderFilter, OrderQuery};
use crate::model::{Entry, Violations};
use crate::wire::{non_empty, require_enum, v1};

const DEFAULT_PAGE: usize = 100;
const LARGEST_PAGE: usize = 1000;

pub(super) async fn page(
    daemon: &Handle,
    request: v1::ListOrdersRequest,
) -> Result<v1::ListOrdersResponse, Status> {
    let query = read_query(request).map_err(invalid)?;
    // Taken before the listing, so that watching from here may repeat a change but cannot miss one.
    let revision = daemon.snapshot().counters().events;
    let page = daemon.list_orders(&query).await?;
    let orders = Room::for_entries(query.limit).fill(page.orders.iter().map(describe));
    let (sent, left_over) = page.orders.split_at(orders.len());
    let next = if left_over.is_empty() { page.next } else { sent.last().map(|view| view.record.sequence) };
    let token = next.map(|position| Token::of(&terms(&query.filter), position));
    Ok(v1::ListOrdersResponse {
        orders,
        next_page_token: token.map(Token::text).unwrap_or_default(),
        revision,
    })
}

fn read_query(request: v1::ListOrdersRequest) -> Result<OrderQuery, Violations> {
    let v1::ListOrdersRequest { page_size, page_token, states, recipe, batch_id, labels, id_contains } =
        request;
    let mut found = Violations::default();
    let limit = read_count(&mut found, "page_size", page_size, DEFAULT_PAGE, LARGEST_PAGE);
    let states = states.into_iter().enumerate();
    let filter = OrderFilter {
        states: states
            .filter_map(|(i, state)| require_enum(&mut found, &Entry("states", i).to_string(), state))
            .collect(),
        recipe: non_empty(recipe),
        batch: non_empty(batch_id).and_then(|id: String| read_batch_id(&mut found, &id)),
        labels,
        id_contains,
    };
    let after = Token::read_position(&mut found, &page_token, &terms(&filter));
    found.into_result(OrderQuery { filter, after, limit })
}

fn terms(OrderFilter { states, recipe, batch, labels, id_contains }: &OrderFilter) -> impl Hash {
    (states, recipe, batch, labels, id_contains)
}

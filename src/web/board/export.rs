//! The plan and the unfinished orders, as CSV files.

use axum::extract::State;
use axum::response::Response;

use crate::daemon::{Error, Handle};
use crate::live::{self, OrderRecord};
use crate::sheet::export;
use crate::web::{Failure, download};
use crate::wire::{text_of, v1};

pub async fn orders(State(daemon): State<Handle>) -> Result<Response, Failure> {
    from_plan(&daemon, "orders.csv", |state| export::orders(&unfinished(state), &state.plant().time_zone))
        .await
}

pub async fn plan(State(daemon): State<Handle>) -> Result<Response, Failure> {
    let write = |state: &live::State| {
        let plan = v1::Plan {
            batches: state.batches().map(|record| record.as_ref().into()).collect(),
            unplanned: state.header().unplanned.iter().map(Into::into).collect(),
            ..state.header().into()
        };
        export::plan(&plan, &unfinished(state), &state.plant().time_zone)
    };
    from_plan(&daemon, "plan.csv", write).await
}

/// Oldest first.
fn unfinished(state: &live::State) -> Vec<v1::Order> {
    let mut records: Vec<&OrderRecord> = state.orders().map(AsRef::as_ref).collect();
    records.sort_unstable_by_key(|record| record.sequence);
    let message = |record: &OrderRecord| v1::Order {
        batch_id: state.batch_of(&record.order.id).map(|it| it.batch.id.to_string()).unwrap_or_default(),
        expected_completion_time: state.completion_of(&record.order.id).map(Into::into),
        ships_on: text_of(state.ship_day_of(record)),
        dies: state.dies_of_order(record).iter().map(ToString::to_string).collect(),
        ..record.into()
    };
    records.into_iter().map(message).collect()
}

async fn from_plan(
    daemon: &Handle,
    name: &str,
    write: fn(&live::State) -> Result<String, csv::Error>,
) -> Result<Response, Failure> {
    let state = daemon.whole_plan().await;
    download::csv(name, tokio::task::spawn_blocking(move || write(&state)).await.map_err(Error::from)?)
}

//! The plan and the unfinished orders, as CSV files.

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};

use crate::daemon::{Error, Handle};
use crate::live::{self, OrderRecord};
use crate::sheet::export;
use crate::web::Failure;
use crate::wire::v1;

pub async fn orders(State(daemon): State<Handle>) -> Result<Response, Failure> {
    download(&daemon, "orders.csv", |state| export::orders(&unfinished(state), &state.plant().time_zone))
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
    download(&daemon, "plan.csv", write).await
}

/// Oldest first.
fn unfinished(state: &live::State) -> Vec<v1::Order> {
    let mut records: Vec<&OrderRecord> = state.orders().map(AsRef::as_ref).collect();
    records.sort_unstable_by_key(|record| record.sequence);
    let message = |record: &OrderRecord| v1::Order {
        batch_id: state.batch_of(&record.order.id).map(|it| it.batch.id.to_string()).unwrap_or_default(),
        expected_completion_time: state.completion_of(&record.order.id).map(Into::into),
        ..record.into()
    };
    records.into_iter().map(message).collect()
}

async fn download(
    daemon: &Handle,
    name: &str,
    write: fn(&live::State) -> Result<String, csv::Error>,
) -> Result<Response, Failure> {
    let state = daemon.whole_plan().await;
    let written = tokio::task::spawn_blocking(move || write(&state)).await.map_err(Error::from)?;
    let text = written.map_err(|error| Failure::new(StatusCode::INTERNAL_SERVER_ERROR, error))?;
    let disposition = format!("attachment; filename=\"{name}\"");
    Ok(([(CONTENT_TYPE, "text/csv; charset=utf-8"), (CONTENT_DISPOSITION, &disposition)], text)
        .into_response())
}

//! The plan's header and the counters, a row each.

use sqlx::SqliteConnection;

use crate::live::{Counters, PlanHeader};
use crate::model::{Moment, Money, Span, Unplanned};

use super::{Error, integer, json_array};

const SELECT_PLAN: &str =
    "SELECT revision, made_at, makespan, lower_bound, weighted_tardiness, cost FROM plan";
const UPDATE_PLAN: &str = "UPDATE plan SET (revision, made_at, makespan, lower_bound, weighted_tardiness, cost) = (?, ?, ?, ?, ?, ?)";

const SELECT_UNPLANNED: &str = "SELECT order_id, reason FROM unplanned ORDER BY position";
const TRIM_UNPLANNED: &str = "DELETE FROM unplanned WHERE position >= ?";
const UPSERT_UNPLANNED: &str = "
    INSERT INTO unplanned (position, order_id, reason)
    SELECT key, value ->> 0, value ->> 1 FROM jsonb_each(?) WHERE true
    ON CONFLICT (position) DO UPDATE SET order_id = excluded.order_id, reason = excluded.reason
    WHERE (order_id, reason) <> (excluded.order_id, excluded.reason)";

const SELECT_COUNTERS: &str =
    "SELECT orders, batches, trips, loads, events, news, planned, searched, written_at FROM counters";
const UPDATE_COUNTERS: &str =
    "UPDATE counters SET (orders, batches, trips, loads, events, news, planned, searched, written_at)
    = (?, ?, ?, ?, ?, ?, ?, ?, ?)";

pub(super) async fn load_header(connection: &mut SqliteConnection) -> Result<PlanHeader, Error> {
    let (revision, made_at, makespan, lower_bound, weighted_tardiness, cost): (_, _, _, _, _, String) =
        sqlx::query_as(SELECT_PLAN).fetch_one(&mut *connection).await?;
    let rows: Vec<(String, String)> = sqlx::query_as(SELECT_UNPLANNED).fetch_all(connection).await?;
    Ok(PlanHeader {
        revision,
        made_at: Moment::from_millis(made_at),
        makespan: Span::from_millis(makespan),
        lower_bound: Span::from_millis(lower_bound),
        weighted_tardiness: Span::from_millis(weighted_tardiness),
        cost: Money::from_ticks(serde_json::from_str(&cost)?),
        unplanned: rows.into_iter().map(|(id, reason)| Unplanned { order: id.into(), reason }).collect(),
    })
}

pub(super) async fn save_header(connection: &mut SqliteConnection, header: &PlanHeader) -> Result<(), Error> {
    let PlanHeader { revision, made_at, makespan, lower_bound, weighted_tardiness, cost, unplanned } = header;
    sqlx::query(UPDATE_PLAN)
        .bind(integer(*revision))
        .bind(made_at.as_millis())
        .bind(makespan.as_millis())
        .bind(lower_bound.as_millis())
        .bind(weighted_tardiness.as_millis())
        .bind(cost.ticks().to_string())
        .execute(&mut *connection)
        .await?;
    sqlx::query(TRIM_UNPLANNED).bind(integer(unplanned.len())).execute(&mut *connection).await?;
    if !unplanned.is_empty() {
        let rows = json_array(unplanned.iter().map(|entry| (entry.order.as_str(), &entry.reason)))?;
        sqlx::query(UPSERT_UNPLANNED).bind(rows).execute(connection).await?;
    }
    Ok(())
}

pub(super) async fn load_counters(connection: &mut SqliteConnection) -> Result<(Counters, Moment), Error> {
    let (orders, batches, trips, loads, events, news, planned, searched, written_at) =
        sqlx::query_as(SELECT_COUNTERS).fetch_one(connection).await?;
    Ok((
        Counters { orders, batches, trips, loads, events, news, planned, searched },
        Moment::from_millis(written_at),
    ))
}

pub(super) async fn save_counters(
    connection: &mut SqliteConnection,
    counters: Counters,
    written_at: Moment,
) -> Result<(), Error> {
    let Counters { orders, batches, trips, loads, events, news, planned, searched } = counters;
    let mut update = sqlx::query(UPDATE_COUNTERS);
    for count in [orders, batches, trips, loads, events, news, planned, searched] {
        update = update.bind(integer(count));
    }
    update.bind(written_at.as_millis()).execute(connection).await?;
    Ok(())
}

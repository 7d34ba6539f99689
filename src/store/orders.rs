//! The table of orders.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures_util::TryStreamExt;
use serde::{Deserialize, Serialize};
use sqlx::SqliteConnection;

use crate::live::{AddedRack, Edits, OrderRecord, OrderState, Racks, StartedPart};
use crate::model::{BatchId, Moment, Order, OrderId, OrderSpec, Pieces, Span, StationId};

use super::row::row;
use super::{Error, ROWS_PER_STATEMENT, Reader, ids_in, json_array};

pub(super) const SELECT_BY_ID: &str = "SELECT * FROM orders WHERE id IN (SELECT value FROM json_each(?))";
pub(super) const SELECT_BY_STATE: &str =
    "SELECT * FROM orders WHERE state IN (SELECT value FROM json_each(?)) ORDER BY +sequence";

pub(super) const SELECT_BY_LOOSE_ID: &str = "
    SELECT * FROM orders
    WHERE replace(lower(id), '0', '') IN (SELECT replace(lower(value), '0', '') FROM json_each(?))
        AND ended_at IS NOT NULL";
pub(super) const SELECT_MISSING_SPLITS: &str = "
    SELECT * FROM orders
    WHERE split_from IN (SELECT value FROM json_each(?)) AND split_from IS NOT NULL AND state_before_missing IS NOT NULL";

row! {
    pub(super) struct OrderRow in "orders" by "sequence" {
        sequence: u64,
        id: String,
        version: u64,
        state: String,
        extrusion_time: i64,
        recipe: Option<String>,
        size: u32,
        priority: u32,
        lines: String,
        release_time: Option<i64>,
        due_time: Option<i64>,
        labels: String,
        part_size: Option<u32>,
        line_times: String,
        ovens: String,
        accepted_at: i64,
        ended_at: Option<i64>,
        started_in: Option<u64>,
        started: String,
        expedited: bool,
        closed: bool,
        split_from: Option<String>,
        split_off: u32,
        profile: Option<String>,
        pieces: Option<u32>,
        cut_length: Option<u32>,
        pieces_per_rack: Option<u32>,
        ship_date: Option<String>,
        has_enough: bool,
        lost_racks: String,
        added_racks: String,
        edits: String,
        state_before_missing: Option<String>,
    }
}

/// The number, the quantity, the batch, the line and any die.
#[derive(Serialize, Deserialize)]
struct StartedEntry(
    u32,
    u32,
    u64,
    String,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<String>,
);

impl Reader {
    /// Those of these orders that exist, in no particular order.
    pub async fn orders(&self, ids: &[&OrderId]) -> Result<Vec<Arc<OrderRecord>>, Error> {
        self.orders_by(SELECT_BY_ID, ids).await
    }

    /// The ended orders whose ids differ from one of these at most in zeros and case.
    pub async fn ended_orders_like(&self, ids: &[&OrderId]) -> Result<Vec<Arc<OrderRecord>>, Error> {
        self.orders_by(SELECT_BY_LOOSE_ID, ids).await
    }

    /// Those that were split from one of these, and that an import has held or cancelled.
    pub async fn missing_splits_of(&self, ids: &[&OrderId]) -> Result<Vec<Arc<OrderRecord>>, Error> {
        self.orders_by(SELECT_MISSING_SPLITS, ids).await
    }

    async fn orders_by(&self, query: &'static str, ids: &[&OrderId]) -> Result<Vec<Arc<OrderRecord>>, Error> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let ids = json_array(ids.iter().map(|id| id.as_str()))?;
        let rows: Vec<OrderRow> = sqlx::query_as(query).bind(ids).fetch_all(&self.pool).await?;
        rows.into_iter().map(|row| row.try_into().map(Arc::new)).collect()
    }
}

pub(super) async fn load_unended(connection: &mut SqliteConnection) -> Result<Vec<OrderRecord>, Error> {
    let states = json_array(OrderState::ALL.iter().filter(|state| !state.has_ended()).map(|s| s.name()))?;
    let mut rows = sqlx::query_as::<_, OrderRow>(SELECT_BY_STATE).bind(states).fetch(connection);
    let mut records = Vec::new();
    while let Some(row) = rows.try_next().await? {
        records.push(row.try_into()?);
    }
    Ok(records)
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    records: &BTreeMap<OrderId, Arc<OrderRecord>>,
) -> Result<(), Error> {
    for records in Vec::from_iter(records.values()).chunks(ROWS_PER_STATEMENT) {
        let rows: Result<Vec<_>, _> =
            records.iter().map(|record| OrderRow::try_from(record.as_ref())).collect();
        sqlx::query(OrderRow::insert()).bind(json_array(rows?)?).execute(&mut *connection).await?;
    }
    Ok(())
}

impl TryFrom<&OrderRecord> for OrderRow {
    type Error = Error;

    fn try_from(record: &OrderRecord) -> Result<Self, Error> {
        let order = &record.order;
        let pieces = order.pieces.as_ref();
        let line_times = order.line_times.iter().map(|(line, time)| (line.as_str(), time.as_millis()));
        Ok(Self {
            sequence: record.sequence,
            id: order.id.to_string(),
            version: record.version,
            state: record.state.to_string(),
            extrusion_time: order.extrusion_time.as_millis(),
            recipe: order.recipe.as_ref().map(ToString::to_string),
            size: order.size,
            priority: order.priority,
            lines: json_array(order.lines.iter().map(StationId::as_str))?,
            release_time: order.release_time.map(Moment::as_millis),
            due_time: order.due_time.map(Moment::as_millis),
            labels: serde_json::to_string(&BTreeMap::from(&order.labels))?,
            part_size: order.part_size,
            line_times: serde_json::to_string(&BTreeMap::from_iter(line_times))?,
            ovens: json_array(order.ovens.iter().map(StationId::as_str))?,
            started: json_array(record.started.iter().map(StartedEntry::of))?,
            accepted_at: record.accepted_at.as_millis(),
            ended_at: record.ended_at.map(Moment::as_millis),
            started_in: record.started_in.map(|batch| batch.0),
            expedited: record.expedited,
            closed: record.closed,
            split_from: record.split_from.as_ref().map(ToString::to_string),
            split_off: record.split_off,
            profile: pieces.map(|pieces| pieces.profile.to_string()),
            pieces: pieces.map(|pieces| pieces.count),
            cut_length: pieces.map(|pieces| pieces.cut_length),
            pieces_per_rack: pieces.and_then(|pieces| pieces.per_rack),
            ship_date: order.ship_date.map(|date| date.to_string()),
            has_enough: record.racks.has_enough,
            lost_racks: json_array(&record.racks.lost)?,
            added_racks: json_array(record.racks.added.iter().map(|it| (it.number, it.pieces, it.after.0)))?,
            edits: serde_json::to_string(&record.edits.0)?,
            state_before_missing: record.state_before_missing.map(|state| state.to_string()),
        })
    }
}

impl TryFrom<OrderRow> for OrderRecord {
    type Error = Error;

    fn try_from(row: OrderRow) -> Result<Self, Error> {
        let line_times: BTreeMap<String, i64> = serde_json::from_str(&row.line_times)?;
        let started: Vec<StartedEntry> = serde_json::from_str(&row.started)?;
        let added: Vec<(u32, u32, u64)> = serde_json::from_str(&row.added_racks)?;
        let added = added.into_iter().map(|(number, pieces, after)| AddedRack {
            number,
            pieces,
            after: BatchId(after),
        });
        let pieces = row.profile.map(|profile| Pieces {
            profile: profile.into(),
            count: row.pieces.unwrap_or_default(),
            cut_length: row.cut_length.unwrap_or_default(),
            per_rack: row.pieces_per_rack,
        });
        let spec = OrderSpec {
            recipe: row.recipe.map(Into::into),
            size: row.size,
            priority: row.priority,
            lines: ids_in(&row.lines)?,
            ovens: ids_in(&row.ovens)?,
            part_size: row.part_size,
            line_times: line_times
                .into_iter()
                .map(|(line, time)| (line.into(), Span::from_millis(time)))
                .collect(),
            release_time: row.release_time.map(Moment::from_millis),
            due_time: row.due_time.map(Moment::from_millis),
            labels: serde_json::from_str::<BTreeMap<_, _>>(&row.labels)?.into(),
            pieces,
            ship_date: row.ship_date.map(|date| serde_json::from_value(date.into())).transpose()?,
            ..OrderSpec::new(row.id, Span::from_millis(row.extrusion_time))
        };
        Ok(Self {
            order: Order::new(spec)?,
            sequence: row.sequence,
            version: row.version,
            state: row.state.parse()?,
            accepted_at: Moment::from_millis(row.accepted_at),
            ended_at: row.ended_at.map(Moment::from_millis),
            started_in: row.started_in.map(BatchId),
            started: started.into_iter().map(StartedEntry::into_part).collect(),
            expedited: row.expedited,
            closed: row.closed,
            split_from: row.split_from.map(Into::into),
            split_off: row.split_off,
            racks: Racks {
                has_enough: row.has_enough,
                lost: serde_json::from_str(&row.lost_racks)?,
                added: added.collect(),
            },
            edits: Edits(serde_json::from_str(&row.edits)?),
            state_before_missing: row.state_before_missing.map(|state| state.parse()).transpose()?,
        })
    }
}

impl StartedEntry {
    fn of(StartedPart { number, quantity, batch, line, die }: &StartedPart) -> Self {
        Self(*number, *quantity, batch.0, line.to_string(), die.as_ref().map(ToString::to_string))
    }

    fn into_part(self) -> StartedPart {
        let Self(number, quantity, batch, line, die) = self;
        StartedPart { number, quantity, batch: BatchId(batch), line: line.into(), die: die.map(Into::into) }
    }
}

//! The tables of batches and of the steps they have taken.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sqlx::SqliteConnection;

use crate::live::{BatchRecord, Stay, Terms};
use crate::model::{
    Batch, BatchId, Fact, LoadId, Moment, OrderId, Part, Progress, Route, Span, StationId, Step, Times,
    TripId,
};

use super::row::row;
use super::{Error, ROWS_PER_STATEMENT, Reader, ids_in, json_array};

macro_rules! select_where {
    ($condition:literal) => {
        concat!(
            "SELECT *, (SELECT json_group_array(json_array(step, at, inferred))
                        FROM steps WHERE batch = batches.id) AS steps
             FROM batches WHERE ",
            $condition
        )
    };
}

const SELECT_BY_ID: &str = select_where!("id IN (SELECT value FROM json_each(?))");
pub(super) const SELECT_UNRETIRED: &str = select_where!("retired_at IS NULL ORDER BY rank, id");
const SELECT_LAST_REPORTED: &str = select_where!(
    "id IN (WITH reports AS NOT MATERIALIZED (
                SELECT batch, at FROM steps CROSS JOIN batches ON batches.id = batch
                WHERE at >= ? AND NOT inferred AND ? IN (line, truck, oven)
                      AND step IN (SELECT value FROM json_each(?)))
            SELECT batch FROM reports WHERE at = (SELECT at FROM reports ORDER BY at DESC LIMIT 1))
     ORDER BY id"
);

/// A replaced batch still names the load that it was meant for.
const SELECT_RETIRED_OF_LOADS: &str = select_where!(
    "load IN (SELECT value FROM json_each(?)) AND load IS NOT NULL AND retired_at IS NOT NULL
     AND EXISTS (SELECT 1 FROM steps WHERE batch = batches.id AND step = 'aging-started')"
);

const DELETE_STEPS: &str = "DELETE FROM steps WHERE batch IN (SELECT value FROM json_each(?))";
const INSERT_STEPS: &str = "
    INSERT INTO steps (batch, step, at, inferred)
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM jsonb_each(?)";

row! {
    struct BatchRow in "batches" by "id" {
        id: u64,
        order_ids: String,
        parts: String,
        recipe: String,
        line: String,
        truck: String,
        oven: String,
        trip: Option<u64>,
        load: Option<u64>,
        setup_start: i64,
        extrusion_end: i64,
        departure: i64,
        arrival: i64,
        aging_start: i64,
        aging_end: i64,
        extrusion_time: Option<i64>,
        round_trip: Option<i64>,
        aging_time: Option<i64>,
        rank: u64,
        firm: bool,
        pinned: bool,
        fixed_start: Option<i64>,
        fixed_load: bool,
        stalled: bool,
        retired_at: Option<i64>,
        confirmed: String,
        earlier_stays: String,
        heat_by: Option<i64>,
    }
}

/// The order, the number, the size, three times, and for a rack its die and its pieces.
#[derive(Serialize, Deserialize)]
pub(super) struct PartEntry(
    String,
    u32,
    u32,
    i64,
    i64,
    i64,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<(String, u32)>,
);

type StayEntry = (String, Option<u64>, i64, i64);

struct BatchWithSteps {
    row: BatchRow,
    steps: String,
}

impl sqlx::FromRow<'_, sqlx::sqlite::SqliteRow> for BatchWithSteps {
    fn from_row(row: &sqlx::sqlite::SqliteRow) -> sqlx::Result<Self> {
        Ok(Self { row: BatchRow::from_row(row)?, steps: sqlx::Row::try_get(row, "steps")? })
    }
}

impl Reader {
    /// Those of these batches that exist, in no particular order.
    pub async fn batches(&self, ids: &[BatchId]) -> Result<Vec<Arc<BatchRecord>>, Error> {
        self.batches_by(SELECT_BY_ID, ids.iter().map(|id| id.0).collect()).await
    }

    /// The batches that were in these loads and have left the plan, in no particular order.
    pub async fn retired_batches_in(&self, loads: &[LoadId]) -> Result<Vec<Arc<BatchRecord>>, Error> {
        self.batches_by(SELECT_RETIRED_OF_LOADS, loads.iter().map(|id| id.0).collect()).await
    }

    async fn batches_by(
        &self,
        query: &'static str,
        numbers: Vec<u64>,
    ) -> Result<Vec<Arc<BatchRecord>>, Error> {
        if numbers.is_empty() {
            return Ok(Vec::new());
        }
        let rows: Vec<BatchWithSteps> =
            sqlx::query_as(query).bind(json_array(numbers)?).fetch_all(&self.pool).await?;
        rows.into_iter().map(|row| row.try_into().map(Arc::new)).collect()
    }

    /// The batches of a station's latest report of one of these steps, unless that is older than `since`.
    pub async fn last_reported_at(
        &self,
        station: &StationId,
        steps: &[Step],
        since: Moment,
    ) -> Result<Vec<BatchRecord>, Error> {
        let steps = json_array(steps.iter().map(|step| step.name()))?;
        let query = sqlx::query_as(SELECT_LAST_REPORTED).bind(since.as_millis()).bind(station.as_str());
        let rows: Vec<BatchWithSteps> = query.bind(steps).fetch_all(&self.pool).await?;
        rows.into_iter().map(TryInto::try_into).collect()
    }
}

pub(super) async fn load_unretired(connection: &mut SqliteConnection) -> Result<Vec<BatchRecord>, Error> {
    let rows: Vec<BatchWithSteps> = sqlx::query_as(SELECT_UNRETIRED).fetch_all(connection).await?;
    rows.into_iter().map(TryInto::try_into).collect()
}

pub(super) async fn save(
    connection: &mut SqliteConnection,
    records: &BTreeMap<BatchId, Arc<BatchRecord>>,
) -> Result<(), Error> {
    for records in Vec::from_iter(records.values()).chunks(ROWS_PER_STATEMENT) {
        let rows: Result<Vec<_>, _> =
            records.iter().map(|record| BatchRow::try_from(record.as_ref())).collect();
        let ids = json_array(records.iter().map(|record| record.batch.id.0))?;
        let steps = json_array(records.iter().flat_map(|record| {
            let id = record.batch.id.0;
            record
                .progress
                .facts()
                .map(move |(step, fact)| (id, step.name(), fact.at.as_millis(), fact.inferred))
        }))?;
        for (statement, array) in
            [(BatchRow::insert(), json_array(rows?)?), (DELETE_STEPS, ids), (INSERT_STEPS, steps)]
        {
            sqlx::query(statement).bind(array).execute(&mut *connection).await?;
        }
    }
    Ok(())
}

impl TryFrom<&BatchRecord> for BatchRow {
    type Error = Error;

    fn try_from(record: &BatchRecord) -> Result<Self, Error> {
        let Batch { id, orders, recipe, route, times, parts, trip, load } = &record.batch;
        let Terms { extrusion, round_trip, aging } = record.terms;
        Ok(Self {
            id: id.0,
            order_ids: json_array(orders.iter().map(OrderId::as_str))?,
            recipe: recipe.to_string(),
            line: route.line.to_string(),
            truck: route.truck.to_string(),
            oven: route.oven.to_string(),
            setup_start: times.setup_start.as_millis(),
            extrusion_end: times.extrusion_end.as_millis(),
            departure: times.departure.as_millis(),
            arrival: times.arrival.as_millis(),
            aging_start: times.aging_start.as_millis(),
            aging_end: times.aging_end.as_millis(),
            parts: json_array(parts.iter().map(entry_from))?,
            trip: trip.map(|trip| trip.0),
            load: load.map(|load| load.0),
            extrusion_time: extrusion.map(Span::as_millis),
            round_trip: round_trip.map(Span::as_millis),
            aging_time: aging.map(Span::as_millis),
            stalled: record.stalled,
            heat_by: record.heat_by.map(Moment::as_millis),
            rank: record.rank,
            firm: record.firm,
            pinned: record.pinned,
            fixed_start: record.fixed_start.map(Moment::as_millis),
            fixed_load: record.fixed_load,
            retired_at: record.retired_at.map(Moment::as_millis),
            confirmed: json_array(record.confirmed.iter().map(|step| step.name()))?,
            earlier_stays: json_array(record.earlier_stays.iter().map(stay_entry))?,
        })
    }
}

impl TryFrom<BatchWithSteps> for BatchRecord {
    type Error = Error;

    fn try_from(BatchWithSteps { row, steps }: BatchWithSteps) -> Result<Self, Error> {
        let mut progress = Progress::default();
        for (step, at, inferred) in serde_json::from_str::<Vec<(&str, i64, u8)>>(&steps)? {
            progress.set(step.parse()?, Some(Fact { at: Moment::from_millis(at), inferred: inferred != 0 }));
        }
        let batch = Batch {
            id: BatchId(row.id),
            orders: ids_in(&row.order_ids)?,
            parts: serde_json::from_str::<Vec<PartEntry>>(&row.parts)?.into_iter().map(part_from).collect(),
            recipe: row.recipe.into(),
            route: Route { line: row.line.into(), truck: row.truck.into(), oven: row.oven.into() },
            trip: row.trip.map(TripId),
            load: row.load.map(LoadId),
            times: Times {
                setup_start: Moment::from_millis(row.setup_start),
                extrusion_end: Moment::from_millis(row.extrusion_end),
                departure: Moment::from_millis(row.departure),
                arrival: Moment::from_millis(row.arrival),
                aging_start: Moment::from_millis(row.aging_start),
                aging_end: Moment::from_millis(row.aging_end),
            },
        };
        let [extrusion, round_trip, aging] =
            [row.extrusion_time, row.round_trip, row.aging_time].map(|time| time.map(Span::from_millis));
        let confirmed: Vec<&str> = serde_json::from_str(&row.confirmed)?;
        let earlier_stays: Vec<StayEntry> = serde_json::from_str(&row.earlier_stays)?;
        Ok(Self {
            batch,
            progress,
            confirmed: confirmed.into_iter().map(str::parse).collect::<Result<_, _>>()?,
            earlier_stays: earlier_stays.into_iter().map(stay_from).collect(),
            rank: row.rank,
            firm: row.firm,
            pinned: row.pinned,
            fixed_start: row.fixed_start.map(Moment::from_millis),
            fixed_load: row.fixed_load,
            stalled: row.stalled,
            heat_by: row.heat_by.map(Moment::from_millis),
            terms: Terms { extrusion, round_trip, aging },
            retired_at: row.retired_at.map(Moment::from_millis),
        })
    }
}

pub(super) fn entry_from(part: &Part) -> PartEntry {
    let [changeover, start, end] =
        [part.changeover_start, part.extrusion_start, part.extrusion_end].map(Moment::as_millis);
    let rack = part.die.as_ref().map(|die| (die.to_string(), part.pieces));
    PartEntry(part.order.to_string(), part.number, part.size, changeover, start, end, rack)
}

pub(super) fn part_from(PartEntry(order, number, size, changeover, start, end, rack): PartEntry) -> Part {
    let [changeover_start, start, end] = [changeover, start, end].map(Moment::from_millis);
    let (die, pieces) = rack.map(|(die, pieces)| (die.into(), pieces)).unzip();
    Part { changeover_start, die, pieces: pieces.unwrap_or(0), ..Part::new(order, number, size, start..end) }
}

fn stay_entry(Stay { oven, load, start, end }: &Stay) -> StayEntry {
    (oven.to_string(), load.map(|load| load.0), start.as_millis(), end.as_millis())
}

fn stay_from((oven, load, start, end): StayEntry) -> Stay {
    let [start, end] = [start, end].map(Moment::from_millis);
    Stay { oven: oven.into(), load: load.map(LoadId), start, end }
}

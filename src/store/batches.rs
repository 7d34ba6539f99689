//! The tables of batches and of the steps they have taken.

use std::collections::BTreeMap;
use std::sync::Arc;

use sqlx::SqliteConnection;

use crate::live::BatchRecord;
use crate::model::{
    Batch, BatchId, Fact, Moment, OrderId, Progress, Route, StationId, StationKind, Step, Times,
};

use super::{Error, ROWS_PER_STATEMENT, Reader, json_array};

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
    "id = (SELECT batch FROM steps CROSS JOIN batches ON batches.id = batch
           WHERE at >= ? AND NOT inferred AND ? IN (line, truck, oven)
                 AND step IN (SELECT value FROM json_each(?))
           ORDER BY at DESC LIMIT 1)"
);

const UPSERT: &str = "
    INSERT INTO batches (id, order_ids, recipe, line, truck, oven, setup_start, extrusion_end, departure,
                         arrival, aging_start, aging_end, rank, firm, pinned, retired_at)
    SELECT value ->> 'id', value ->> 'order_ids', value ->> 'recipe', value ->> 'line', value ->> 'truck',
           value ->> 'oven', value ->> 'setup_start', value ->> 'extrusion_end', value ->> 'departure',
           value ->> 'arrival', value ->> 'aging_start', value ->> 'aging_end', value ->> 'rank',
           value ->> 'firm', value ->> 'pinned', value ->> 'retired_at'
    FROM jsonb_each(?) WHERE true
    ON CONFLICT (id) DO UPDATE SET
        order_ids = excluded.order_ids, recipe = excluded.recipe, line = excluded.line,
        truck = excluded.truck, oven = excluded.oven, setup_start = excluded.setup_start,
        extrusion_end = excluded.extrusion_end, departure = excluded.departure, arrival = excluded.arrival,
        aging_start = excluded.aging_start, aging_end = excluded.aging_end, rank = excluded.rank,
        firm = excluded.firm, pinned = excluded.pinned, retired_at = excluded.retired_at";

const DELETE_STEPS: &str = "DELETE FROM steps WHERE batch IN (SELECT value FROM json_each(?))";
const INSERT_STEPS: &str = "
    INSERT INTO steps (batch, step, at, inferred)
    SELECT value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM jsonb_each(?)";

#[derive(serde::Serialize, sqlx::FromRow)]
struct BatchRow {
    id: u64,
    order_ids: String,
    recipe: String,
    line: String,
    truck: String,
    oven: String,
    setup_start: i64,
    extrusion_end: i64,
    departure: i64,
    arrival: i64,
    aging_start: i64,
    aging_end: i64,
    rank: u64,
    firm: bool,
    pinned: bool,
    retired_at: Option<i64>,
}

#[derive(sqlx::FromRow)]
struct BatchWithSteps {
    #[sqlx(flatten)]
    row: BatchRow,
    steps: String,
}

impl Reader {
    /// Those of these batches that exist, in no particular order.
    pub async fn batches(&self, ids: &[BatchId]) -> Result<Vec<Arc<BatchRecord>>, Error> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let ids = json_array(ids.iter().map(|id| id.0))?;
        let rows: Vec<BatchWithSteps> = sqlx::query_as(SELECT_BY_ID).bind(ids).fetch_all(&self.pool).await?;
        rows.into_iter().map(|row| row.try_into().map(Arc::new)).collect()
    }

    /// The batch of a station's latest report, unless that is older than `since`.
    pub async fn last_reported_at(
        &self,
        station: &StationId,
        kind: StationKind,
        since: Moment,
    ) -> Result<Option<BatchRecord>, Error> {
        let steps = Step::ALL.iter().filter(|step| step.station() == kind).map(|step| step.name());
        let query = sqlx::query_as(SELECT_LAST_REPORTED).bind(since.as_millis()).bind(station.as_str());
        let row: Option<BatchWithSteps> = query.bind(json_array(steps)?).fetch_optional(&self.pool).await?;
        row.map(TryInto::try_into).transpose()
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
        for (statement, array) in [(UPSERT, json_array(rows?)?), (DELETE_STEPS, ids), (INSERT_STEPS, steps)] {
            sqlx::query(statement).bind(array).execute(&mut *connection).await?;
        }
    }
    Ok(())
}

impl TryFrom<&BatchRecord> for BatchRow {
    type Error = Error;

    fn try_from(record: &BatchRecord) -> Result<Self, Error> {
        let Batch { id, orders, recipe, route, times, .. } = &record.batch;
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
            rank: record.rank,
            firm: record.firm,
            pinned: record.pinned,
            retired_at: record.retired_at.map(Moment::as_millis),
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
        let orders: Vec<String> = serde_json::from_str(&row.order_ids)?;
        let batch = Batch::new(
            BatchId(row.id),
            orders.into_iter().map(Into::into).collect(),
            row.recipe.into(),
            Route { line: row.line.into(), truck: row.truck.into(), oven: row.oven.into() },
            Times {
                setup_start: Moment::from_millis(row.setup_start),
                extrusion_end: Moment::from_millis(row.extrusion_end),
                departure: Moment::from_millis(row.departure),
                arrival: Moment::from_millis(row.arrival),
                aging_start: Moment::from_millis(row.aging_start),
                aging_end: Moment::from_millis(row.aging_end),
            },
        );
        let retired_at = row.retired_at.map(Moment::from_millis);
        Ok(Self { batch, progress, rank: row.rank, firm: row.firm, pinned: row.pinned, retired_at })
    }
}

//! The event log.

use sqlx::SqliteConnection;

use crate::live::{Event, Output, Subject};
use crate::model::{BatchId, Moment, OrderId};

use super::row::row;
use super::{Error, ROWS_PER_STATEMENT, Reader, integer, json_array};

const SELECT_ABOUT: &str = "
    SELECT * FROM events WHERE order_id = ?1
    UNION ALL
    SELECT * FROM events WHERE batch IN (SELECT value FROM json_each(?2)) AND batch IS NOT NULL AND order_id IS NULL
    ORDER BY revision DESC LIMIT ?3";
const MOST_EVENTS_ABOUT: u32 = 5_000;

row! {
    struct EventRow in "events" {
        revision: u64,
        at: i64,
        actor: String,
        kind: String,
        order_id: Option<String>,
        order_state: Option<String>,
        output: Option<String>,
        batch: Option<u64>,
        station: Option<String>,
        step: Option<String>,
        happened_at: Option<i64>,
        detail: String,
    }
}

impl Reader {
    /// The events with a revision above `after` and at most `through`, in order.
    pub async fn events(&self, after: u64, through: u64) -> Result<Vec<Event>, Error> {
        let query =
            sqlx::query_as("SELECT * FROM events WHERE revision > ? AND revision <= ? ORDER BY revision");
        let rows: Vec<EventRow> =
            query.bind(integer(after)).bind(integer(through)).fetch_all(&self.pool).await?;
        rows.into_iter().map(TryInto::try_into).collect()
    }

    /// The events of an order, if one is given, and the other events of these batches, in order. Of too many, the latest.
    pub async fn events_about(
        &self,
        order: Option<&OrderId>,
        batches: &[BatchId],
    ) -> Result<Vec<Event>, Error> {
        let query = sqlx::query_as(SELECT_ABOUT)
            .bind(order.map(OrderId::as_str))
            .bind(json_array(batches.iter().map(|id| id.0))?);
        let rows: Vec<EventRow> = query.bind(MOST_EVENTS_ABOUT).fetch_all(&self.pool).await?;
        rows.into_iter().rev().map(TryInto::try_into).collect()
    }

    /// The earliest revision after which the log is whole.
    pub async fn log_start(&self) -> Result<u64, Error> {
        let query = "SELECT coalesce((SELECT min(revision) FROM events) - 1, counters.events) FROM counters";
        Ok(sqlx::query_scalar(query).fetch_one(&self.pool).await?)
    }
}

pub(super) async fn append(connection: &mut SqliteConnection, events: &[Event]) -> Result<(), Error> {
    for events in events.chunks(ROWS_PER_STATEMENT) {
        let rows = json_array(events.iter().map(EventRow::from))?;
        sqlx::query(EventRow::insert()).bind(rows).execute(&mut *connection).await?;
    }
    Ok(())
}

impl From<&Event> for EventRow {
    fn from(event: &Event) -> Self {
        let Subject { order, output, batch, station, step, happened_at, detail } = &event.subject;
        Self {
            revision: event.revision,
            at: event.at.as_millis(),
            actor: event.actor.to_string(),
            kind: event.kind.to_string(),
            order_id: order.as_ref().map(|(id, _)| id.to_string()),
            order_state: order.as_ref().map(|(_, state)| state.to_string()),
            output: output.map(|Output { extruded, aged, left }| format!("[{extruded},{aged},{left}]")),
            batch: batch.map(|batch| batch.0),
            station: station.as_ref().map(ToString::to_string),
            step: step.map(|step| step.to_string()),
            happened_at: happened_at.map(Moment::as_millis),
            detail: detail.clone(),
        }
    }
}

impl TryFrom<EventRow> for Event {
    type Error = Error;

    fn try_from(row: EventRow) -> Result<Self, Error> {
        let order_state = row.order_state.map(|state| state.parse()).transpose()?;
        let output = row.output.map(|output| serde_json::from_str(&output)).transpose()?;
        let subject = Subject {
            output: output.map(|(extruded, aged, left)| Output { extruded, aged, left }),
            order: row.order_id.map(Into::into).zip(order_state),
            batch: row.batch.map(BatchId),
            station: row.station.map(Into::into),
            step: row.step.map(|step| step.parse()).transpose()?,
            happened_at: row.happened_at.map(Moment::from_millis),
            detail: row.detail,
        };
        let at = Moment::from_millis(row.at);
        Ok(Self { revision: row.revision, at, actor: row.actor.into(), kind: row.kind.parse()?, subject })
    }
}

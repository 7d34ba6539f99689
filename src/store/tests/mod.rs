//! The store against real files.

mod backup;
mod file;
mod fixture;
mod history;
mod listing;
mod records;
mod retention;

use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use crate::live::{BatchRecord, Event, EventKind, OrderRecord, OrderState, Subject};
use crate::model::{Batch, BatchId, Order, OrderSpec, Route, Span, Times};

use super::*;

fn scratch() -> (TempDir, PathBuf) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("plant.db");
    (directory, path)
}

fn at(millis: i64) -> Moment {
    Moment::from_millis(millis)
}

/// An open order named `WO-{sequence}`.
fn order(sequence: u64, edit: impl FnOnce(&mut OrderSpec)) -> OrderRecord {
    let mut spec = OrderSpec::new(format!("WO-{sequence}"), Span::from_mins(9));
    edit(&mut spec);
    OrderRecord { version: 1, ..OrderRecord::new(Order::new(spec).unwrap(), sequence, at(10)) }
}

fn batch(id: u64, orders: &[&str]) -> BatchRecord {
    let batch = Batch {
        id: BatchId(id),
        orders: orders.iter().map(|&id| id.into()).collect(),
        recipe: "T5".into(),
        parts: Vec::new(),
        trip: None,
        load: None,
        route: Route { line: "press".into(), truck: "van".into(), oven: "kiln".into() },
        times: Times {
            setup_start: at(1),
            extrusion_end: at(2),
            departure: at(3),
            arrival: at(4),
            aging_start: at(5),
            aging_end: Moment::NEVER,
        },
    };
    BatchRecord { rank: id, ..BatchRecord::new(batch) }
}

fn event(revision: u64) -> Event {
    let subject = Subject::default();
    Event { revision, at: at(20), actor: "mes".into(), kind: EventKind::OrderAccepted, subject }
}

fn changes(orders: &[OrderRecord], batches: &[BatchRecord], events: &[Event]) -> Changes {
    Changes {
        orders: orders.iter().map(|record| (record.order.id.clone(), Arc::new(record.clone()))).collect(),
        batches: batches.iter().map(|record| (record.batch.id, Arc::new(record.clone()))).collect(),
        events: events.to_vec(),
        ..Changes::default()
    }
}

async fn commit(store: &mut Store, changes: Changes) -> Result<(), Error> {
    let header = &PlanHeader::default();
    store.commit(Commit { changes: &changes, header, counters: Counters::default(), at: at(0) }).await
}

/// Runs SQL as another program would.
async fn tamper(path: &Path, sql: &'static str) -> SqliteConnection {
    let options = sqlx::sqlite::SqliteConnectOptions::new().filename(path).create_if_missing(true);
    let mut connection = SqliteConnection::connect_with(&options).await.unwrap();
    sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
    connection
}

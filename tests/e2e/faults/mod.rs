//! Kills, failing disks, bad files, restores and retention.

mod backup;
mod dies;
mod disk;
mod doctored;
mod fixture;
mod history;
mod kills;
#[cfg(unix)]
mod places;
mod refusals;
mod retention;
mod slow_reads;

use std::path::PathBuf;

use batchline::wire::v1;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, SqliteConnection};
use tonic::{Code, Status};

use crate::harness::{Daemon, PLANT, refused};

/// Plans only when asked, so that it writes nothing of its own accord.
fn quiet_daemon(settings: &str) -> Daemon {
    Daemon::with_config(&format!(
        "{settings}\n[planner]\nalgorithm = \"paper\"\nreplan_interval = \"1h\"\ndebounce = \"1h\"\n{PLANT}"
    ))
}

fn database(daemon: &Daemon) -> PathBuf {
    daemon.folder.path().join("plant.db")
}

/// Runs SQL on the daemon's file, as another program would. It makes no checkpoint, which the daemon would take for a copy.
async fn tamper(daemon: &Daemon, sql: &'static str) -> SqliteConnection {
    let options = SqliteConnectOptions::new().filename(database(daemon)).pragma("wal_autocheckpoint", "0");
    let mut connection = options.connect().await.unwrap();
    sqlx::raw_sql(sql).execute(&mut connection).await.unwrap();
    connection
}

/// The ids of the first page of orders, and the revision of the log.
async fn listing(daemon: &Daemon) -> (Vec<String>, u64) {
    let page = daemon.orders().list_orders(v1::ListOrdersRequest::default()).await.unwrap().into_inner();
    (page.orders.into_iter().map(|order| order.id).collect(), page.revision)
}

async fn assert_must_resynchronise(daemon: &Daemon, after_revision: u64) -> Status {
    let request = v1::WatchOrdersRequest { after_revision, ..Default::default() };
    refused(daemon.orders().watch_orders(request).await, Code::OutOfRange, "REVISION_OUT_OF_RANGE")
}

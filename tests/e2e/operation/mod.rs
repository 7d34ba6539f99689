//! What those who install and run the daemon rely on: metrics, logs, systemd, and the files in `deploy/`.

mod commands;
mod logs;
mod metrics;
#[cfg(unix)]
mod systemd;

use std::time::Duration;

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, SqliteConnection};

use crate::harness::{Daemon, soon};

/// Keeps the daemon from writing until the connection is closed.
async fn lock_database(daemon: &Daemon) -> SqliteConnection {
    let options = SqliteConnectOptions::new().filename(daemon.folder.path().join("plant.db"));
    let mut connection = options.connect().await.unwrap();
    sqlx::raw_sql("BEGIN IMMEDIATE").execute(&mut connection).await.unwrap();
    connection
}

async fn eventually(mut holds: impl FnMut() -> bool) {
    soon(async {
        while !holds() {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    })
    .await;
}

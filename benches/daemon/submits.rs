//! Many clients with one order a call, against the disk's own rate of commits.

use std::time::{Duration, Instant};

use futures_util::future::join_all;

use crate::common::{Target, row};
use crate::plants::TEN_LINES;
use crate::process::{self, Daemon};

const CLIENTS: u32 = 64;
const ORDERS_EACH: u32 = 400;
const COMMITS: u32 = 3_000;

/// The disk is timed before and after, since its rate drifts.
#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let (before, submitting, after) = (time_commits().await, time_submits().await, time_commits().await);
    let disk = f64::from(2 * COMMITS) / (before + after).as_secs_f64();
    let daemon = f64::from(CLIENTS * ORDERS_EACH) / submitting.as_secs_f64();
    row("one-row commits, straight to SQLite", disk, "/s", Target::None);
    row("single orders, from 64 clients", daemon, "/s", Target::None);
    row("orders against commits", daemon / disk, "x", Target::AtLeast(1.0));
}

/// One script, so that nothing but SQLite runs between two commits.
async fn time_commits() -> Duration {
    let folder = process::folder();
    let mut database = process::connect(folder.path()).await;
    sqlx::raw_sql("CREATE TABLE rows (text TEXT)").execute(&mut database).await.unwrap();
    let script = "INSERT INTO rows VALUES ('one row');".repeat(100);
    let start = Instant::now();
    for _ in 0..COMMITS / 100 {
        sqlx::raw_sql(sqlx::AssertSqlSafe(script.as_str())).execute(&mut database).await.unwrap();
    }
    start.elapsed()
}

/// The daemon plans the orders meanwhile, as it would in a plant.
async fn time_submits() -> Duration {
    let daemon = Daemon::start(&TEN_LINES);
    let mut clients = Vec::new();
    for first in (0..CLIENTS).map(|client| client * ORDERS_EACH) {
        let channel = daemon.endpoint.connect().await.unwrap();
        let orders = TEN_LINES.orders(first..first + ORDERS_EACH);
        clients.push(async move {
            for order in orders {
                process::submit(&channel, vec![order]).await;
            }
        });
    }
    let start = Instant::now();
    join_all(clients).await;
    start.elapsed()
}

//! The rows that a re-plan writes, against the batches that it changes.

use std::collections::{HashMap, HashSet};

use batchline::wire::v1::{self, Step};
use sqlx::{AssertSqlSafe, SqliteConnection};

use crate::common::{Target, row};
use crate::plants::TEN_LINES;
use crate::process::Daemon;

const ORDERS: u32 = 10_000;

#[tokio::main(flavor = "current_thread")]
pub async fn measure() {
    let daemon = Daemon::start(&TEN_LINES);
    daemon.submit(TEN_LINES.orders(0..ORDERS)).await;
    daemon.replan().await;
    // With a line that ought to have started, the whole plan would move with the clock.
    for line in TEN_LINES.lines() {
        if let Some(first) = daemon.batches().await.iter().find(|batch| batch.line == line) {
            daemon.report(&first.id, Step::ExtrusionStarted).await;
        }
    }
    daemon.settle().await;
    let mut database = daemon.database().await;
    count_writes(&mut database).await;
    row("batches in the plan", daemon.batches().await.len() as f64, "", Target::None);

    for (name, news) in [("no news", 0), ("a new order", 1)] {
        let before = daemon.batches().await;
        daemon.submit(TEN_LINES.orders(ORDERS..ORDERS + news)).await;
        sqlx::raw_sql("DELETE FROM written").execute(&mut database).await.unwrap();
        daemon.replan().await;
        let changed = changed(&before, &daemon.batches().await) as f64;
        let count = "SELECT total(name = 'batches'), total(name <> 'batches') FROM written";
        let (batches, others) = sqlx::query_as(count).fetch_one(&mut database).await.unwrap();
        row(&format!("{name}, batches changed"), changed, "", Target::None);
        row(&format!("{name}, rows of batches written"), batches, "", Target::AtMost(changed));
        row(&format!("{name}, other rows written"), others, "", Target::None);
    }
}

/// Has every write to a row of any table leave the table's name in `written`.
async fn count_writes(database: &mut SqliteConnection) {
    let tables = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'";
    let tables: Vec<String> = sqlx::query_scalar(tables).fetch_all(&mut *database).await.unwrap();
    let mut script = "CREATE TABLE written (name TEXT);".to_owned();
    for table in tables {
        for write in ["INSERT", "UPDATE", "DELETE"] {
            script += &format!(
                "CREATE TRIGGER {table}_{write} AFTER {write} ON {table}
                 BEGIN INSERT INTO written VALUES ('{table}'); END;"
            );
        }
    }
    sqlx::raw_sql(AssertSqlSafe(script)).execute(database).await.unwrap();
}

/// How many batches a client sees as new, gone or different.
fn changed(before: &[v1::Batch], after: &[v1::Batch]) -> usize {
    let [old, new] =
        [before, after].map(|plan| plan.iter().map(|batch| (&batch.id, batch)).collect::<HashMap<_, _>>());
    let ids: HashSet<_> = old.keys().chain(new.keys()).collect();
    ids.into_iter().filter(|&id| old.get(id) != new.get(id)).count()
}

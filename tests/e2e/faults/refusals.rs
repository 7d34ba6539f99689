//! Files that a daemon must not serve, and must not change.

use std::fs;

use sqlx::Connection;

use super::*;
use crate::harness::orders;
use crate::restart::refusal_to_serve;

const PAGE: usize = 4096;

async fn assert_refused_untouched(daemon: &Daemon, cause: &str) {
    let bytes = || {
        ["plant.db", "plant.db-wal"].map(|name| fs::read(daemon.folder.path().join(name)).unwrap_or_default())
    };
    let before = bytes();
    let message = refusal_to_serve(daemon).await;
    assert!(message.contains("plant.db") && message.contains(cause), "{message}");
    assert!(bytes() == before, "the file was changed before this refusal: {message}");
}

#[tokio::test]
async fn a_file_in_use() {
    let daemon = quiet_daemon("");
    daemon.submit(orders(1)).await.unwrap();
    assert_refused_untouched(&daemon, "another batchline daemon").await;
    daemon.submit(orders(2)).await.unwrap();
}

#[tokio::test]
async fn a_newer_file_with_commits_still_in_its_log() {
    let mut daemon = quiet_daemon("");
    let later = "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
                 VALUES (9999, 'later', true, x'00', 0)";
    tamper(&daemon, later).await.close().await.unwrap();
    daemon.kill();
    assert!(daemon.folder.path().join("plant.db-wal").metadata().unwrap().len() > 0);
    assert_refused_untouched(&daemon, "newer batchline").await;
}

#[tokio::test]
async fn a_damaged_file_or_another_programs() {
    let mut daemon = quiet_daemon("");
    daemon.submit(orders(200)).await.unwrap();
    daemon.kill();
    let mut connection = tamper(&daemon, "").await;
    let query = sqlx::query_scalar("SELECT rootpage FROM sqlite_schema WHERE name = 'events'");
    let root: u32 = query.fetch_one(&mut connection).await.unwrap();
    connection.close().await.unwrap();
    let sound = fs::read(database(&daemon)).unwrap();

    // The log is a table that a start has no other reason to read.
    for (page, cause) in [(root as usize, "is damaged ("), (1, "its header is damaged")] {
        let mut bytes = sound.clone();
        bytes[(page - 1) * PAGE..page * PAGE].fill(0x55);
        fs::write(database(&daemon), bytes).unwrap();
        assert_refused_untouched(&daemon, cause).await;
    }
    fs::write(database(&daemon), &sound[..sound.len() - PAGE]).unwrap();
    assert_refused_untouched(&daemon, "is damaged (").await;

    fs::write(database(&daemon), "").unwrap();
    tamper(&daemon, "CREATE TABLE invoices (total)").await.close().await.unwrap();
    assert_refused_untouched(&daemon, "not a batchline database").await;
}

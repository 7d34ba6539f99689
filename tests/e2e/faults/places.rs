//! A database that is moved, deleted, overwritten or given a second name under a running daemon.

use std::fs;
use std::path::Path;

use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::backup::run;
use super::*;
use crate::harness::{batchline, order, orders, until};
use crate::restart::refusal_to_serve;

/// Nothing more is acknowledged, and once the message's remedy is followed, nothing that was is missing.
async fn loses_nothing(mishap: impl FnOnce(&Path), words: &str, remedy: impl FnOnce(&Path)) {
    let mut daemon = quiet_daemon("");
    let folder = daemon.folder.path().canonicalize().unwrap();
    daemon.submit(vec![order("kept", 9)]).await.unwrap();
    mishap(&folder);
    for id in ["refused", "kept"] {
        let status = refused(daemon.submit(vec![order(id, 9)]).await, Code::Unavailable, "STORE_UNAVAILABLE");
        let message = status.message();
        assert!(
            message.contains(folder.join("plant.db").to_str().unwrap()) && message.contains(words),
            "{message}"
        );
    }
    not_serving(&daemon).await;
    daemon.kill();
    remedy(&folder);
    daemon.restart();
    assert_eq!(listing(&daemon).await.0, ["kept"]);
}

async fn not_serving(daemon: &Daemon) {
    let mut health =
        HealthClient::new(daemon.channel()).watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    until(&mut health, |reply| reply.status() == ServingStatus::NotServing).await;
}

fn rename(from: &'static str, to: &'static str) -> impl FnOnce(&Path) {
    move |folder| fs::rename(folder.join(from), folder.join(to)).unwrap()
}

fn delete(names: &'static [&str]) -> impl FnOnce(&Path) {
    move |folder| names.iter().for_each(|name| fs::remove_file(folder.join(name)).unwrap())
}

#[tokio::test]
async fn a_moved_database_is_made_whole() {
    loses_nothing(rename("plant.db", "other.db"), "move it back", rename("other.db", "plant.db")).await;
}

#[tokio::test]
async fn a_deleted_database_is_rescued() {
    for names in [&["plant.db"][..], &["plant.db", "plant.db-wal", "plant.db-shm", "plant.db.lock"]] {
        loses_nothing(delete(names), "plant.db.rescued-1", rename("plant.db.rescued-1", "plant.db")).await;
    }
}

#[tokio::test]
async fn a_lost_log_is_folded_into_the_database() {
    loses_nothing(delete(&["plant.db-wal"]), "plant.db-wal was moved", |_| {}).await;
    loses_nothing(rename("plant.db-wal", "log.old"), "restart the daemon", |_| {}).await;
}

#[tokio::test]
async fn a_copy_over_the_database_stops_changes_and_the_next_start_until_a_restore() {
    let mut daemon = quiet_daemon("");
    daemon.submit(vec![order("backed-up", 9)]).await.unwrap();
    run(&daemon, "backup", "copy.db").unwrap();
    daemon.submit(vec![order("later", 9)]).await.unwrap();
    fs::copy(daemon.folder.path().join("copy.db"), database(&daemon)).unwrap();

    let status =
        refused(daemon.submit(vec![order("refused", 9)]).await, Code::Unavailable, "STORE_UNAVAILABLE");
    assert!(status.message().contains("another program wrote over"), "{status}");
    not_serving(&daemon).await;
    assert!(daemon.page("/orders.csv").contains("later"));
    daemon.terminate().await;
    assert!(refusal_to_serve(&daemon).await.contains("plant.db-overwritten"));

    run(&daemon, "restore", "copy.db").unwrap();
    daemon.restart();
    assert_eq!(listing(&daemon).await.0, ["backed-up"]);
}

#[tokio::test]
async fn the_daemons_own_writes_to_the_file_are_not_taken_for_a_copy() {
    let daemon = quiet_daemon("");
    let length = || fs::metadata(database(&daemon)).unwrap().len();
    let at_start = length();
    // Six megabytes of labels, which is more than the log holds before it is folded into the file.
    let labels = (0..10).map(|number| (format!("note-{number}"), "x".repeat(200)));
    let large = orders(3_000).into_iter().map(|it| v1::Order { labels: labels.clone().collect(), ..it });
    daemon.submit(large.collect()).await.unwrap();
    assert!(length() > at_start);
    daemon.submit(vec![order("next", 9)]).await.unwrap();
}

#[tokio::test]
async fn an_idle_daemon_notices_by_itself() {
    let daemon = quiet_daemon("");
    fs::remove_file(database(&daemon)).unwrap();
    not_serving(&daemon).await;
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn no_second_daemon_starts_on_the_same_data_under_any_name() {
    let daemon = quiet_daemon("");
    daemon.submit(vec![order("first", 9)]).await.unwrap();
    fs::remove_file(daemon.folder.path().join("plant.db.lock")).unwrap();
    assert!(refusal_to_serve(&daemon).await.contains("another batchline daemon"));

    let other = tempfile::tempdir_in(daemon.folder.path()).unwrap();
    fs::hard_link(database(&daemon), other.path().join("link.db")).unwrap();
    let serve = ["serve", "--listen", "127.0.0.1:0", "--database", "link.db"];
    let second =
        tokio::task::spawn_blocking(move || batchline().current_dir(&other).args(serve).output().unwrap());
    let complaint = String::from_utf8(crate::harness::soon(second).await.unwrap().stderr).unwrap();
    assert!(complaint.contains("another batchline daemon"), "{complaint}");

    // SQLite's own locks are as they were: another program can still take its turn to write.
    drop(tamper(&daemon, "BEGIN IMMEDIATE; COMMIT").await);
    daemon.submit(vec![order("second", 9)]).await.unwrap();
}

//! A database that takes no writes for a while.

use sqlx::Connection;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use super::*;
use crate::harness::{order, until};

/// Holds the daemon to its promises from the start of a fault until after its end.
async fn rides_out<T>(begin: impl AsyncFnOnce(&Daemon) -> T, end: impl AsyncFnOnce(&Daemon, T), cause: &str) {
    let daemon = quiet_daemon("");
    daemon.submit(vec![order("kept", 9)]).await.unwrap();
    let plan = daemon.replan().await;
    let mut client = HealthClient::new(daemon.channel());
    let mut health = client.watch(HealthCheckRequest::default()).await.unwrap().into_inner();
    assert_eq!(until(&mut health, |_| true).await.status(), ServingStatus::Serving);

    let fault = begin(&daemon).await;
    let status = refused(daemon.submit(vec![order("lost", 9)]).await, Code::Unavailable, "STORE_UNAVAILABLE");
    assert!(status.message().contains(cause), "{}", status.message());
    assert_eq!(until(&mut health, |_| true).await.status(), ServingStatus::NotServing);
    // Long enough for the daemon to try the database again, which must not fool it.
    assert!(tokio::time::timeout(std::time::Duration::from_millis(1500), health.message()).await.is_err());
    assert_eq!(daemon.plan().await, plan);
    assert_eq!(listing(&daemon).await, (vec!["kept".into()], 1));

    end(&daemon, fault).await;
    assert_eq!(until(&mut health, |_| true).await.status(), ServingStatus::Serving);
    daemon.submit(vec![order("later", 9)]).await.unwrap();
    assert_eq!(listing(&daemon).await, (vec!["kept".into(), "later".into()], 2));
}

#[tokio::test]
async fn a_locked_database_stops_writes_until_the_lock_is_gone() {
    let lock = async |daemon: &Daemon| tamper(daemon, "BEGIN IMMEDIATE").await;
    rides_out(lock, async |_, other| other.close().await.unwrap(), "holds a lock").await;
}

/// A limit on the size of the daemon's files stands in for a full disk.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_full_disk_stops_writes_until_there_is_room() {
    let limit = |daemon: &Daemon, bytes: &str| {
        let arguments = [format!("--pid={}", daemon.process_id()), format!("--fsize={bytes}:")];
        assert!(std::process::Command::new("prlimit").args(arguments).status().unwrap().success());
    };
    let fill = async |daemon: &Daemon| {
        // Room for one more page, so that a commit fails halfway.
        let used = daemon.folder.path().join("plant.db-wal").metadata().unwrap().len();
        limit(daemon, &(used + 5000).to_string());
    };
    rides_out(fill, async |daemon, ()| limit(daemon, "unlimited"), "free space").await;
}

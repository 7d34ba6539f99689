//! `batchline backup` and `batchline restore`.

use std::fs;

use batchline::wire::v1::Step;

use super::*;
use crate::harness::{batchline, order, orders};

/// Runs a command on the daemon's database, and returns what it said.
pub(super) fn run(daemon: &Daemon, command: &str, file: &str) -> Result<String, String> {
    let arguments = [command, file, "--database", "plant.db"];
    let output = batchline().current_dir(&daemon.folder).args(arguments).output().unwrap();
    let [said, complained] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if output.status.success() { Ok(said) } else { Err(complained) }
}

#[tokio::test]
async fn nothing_from_the_future_that_a_restore_loses_is_taken_for_the_present() {
    let mut daemon = quiet_daemon("");
    daemon.submit(orders(3)).await.unwrap();
    let kept = daemon.replan().await.batches.remove(0);
    daemon.report(&kept.id, Step::ExtrusionStarted).await.unwrap();
    daemon.submit(vec![order("open", 9)]).await.unwrap();
    let (backed_up, then) = listing(&daemon).await;
    assert!(run(&daemon, "backup", "copy.db").unwrap().contains(&format!("4 orders, at revision {then}")));

    daemon.submit(vec![order("lost", 9)]).await.unwrap();
    let (lost_plan, lost_revision) = (daemon.replan().await, listing(&daemon).await.1);
    let lost_etag = daemon.cancel("open").await.unwrap().etag;
    daemon.kill();
    // The disk is gone, and with it any trace of how far the numbers had come.
    for name in ["plant.db", "plant.db-wal", "plant.db-shm"] {
        fs::remove_file(daemon.folder.path().join(name)).unwrap();
    }
    run(&daemon, "restore", "copy.db").unwrap();
    daemon.restart();

    let (restored, start) = listing(&daemon).await;
    assert_eq!(restored, backed_up);
    assert_must_resynchronise(&daemon, lost_revision).await;
    assert_eq!(daemon.submit(orders(50)).await.unwrap().created_count, 47);
    for revision in [then, lost_revision] {
        assert_must_resynchronise(&daemon, revision).await;
    }
    assert_eq!(daemon.events(start, start + 47).await.len(), 47);

    assert!(daemon.replan().await.revision > lost_plan.revision);
    refused(daemon.report(&lost_plan.batches[1].id, Step::Departed).await, Code::NotFound, "BATCH_NOT_FOUND");
    assert_eq!(daemon.report(&kept.id, Step::Departed).await.unwrap().order_ids, kept.order_ids);
    assert_ne!(daemon.cancel("open").await.unwrap().etag, lost_etag);
}

#[tokio::test]
async fn a_restore_keeps_what_it_replaces_and_a_refused_one_changes_nothing() {
    let mut daemon = quiet_daemon("");
    let folder = daemon.folder.path().to_owned();
    daemon.submit(orders(1)).await.unwrap();
    run(&daemon, "backup", "copy.db").unwrap();
    assert!(run(&daemon, "backup", "copy.db").unwrap_err().contains("copy.db exists already"));
    assert!(run(&daemon, "restore", "copy.db").unwrap_err().contains("another batchline daemon"));
    daemon.submit(orders(2)).await.unwrap();
    daemon.kill();

    let (copy, before) = (fs::read(folder.join("copy.db")).unwrap(), fs::read(database(&daemon)).unwrap());
    fs::write(folder.join("torn.db"), &copy[..copy.len() / 2]).unwrap();
    fs::write(folder.join("empty.db"), "").unwrap();
    for (file, cause) in [("torn.db", "damaged"), ("empty.db", "not a batchline"), ("none.db", "cannot read")]
    {
        assert!(run(&daemon, "restore", file).unwrap_err().contains(cause), "{file}");
    }
    assert!(fs::read(database(&daemon)).unwrap() == before);

    assert!(run(&daemon, "restore", "copy.db").unwrap().contains("plant.db.replaced-1"));
    assert!(fs::read(folder.join("copy.db")).unwrap() == copy);
    daemon.restart();
    assert_eq!(listing(&daemon).await.0, ["WO-0"]);

    // The second order was only in the write-ahead log of the file that was replaced.
    daemon.kill();
    run(&daemon, "restore", "plant.db.replaced-1").unwrap();
    daemon.restart();
    assert_eq!(listing(&daemon).await.0, ["WO-0", "WO-1"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_backup_among_commits_holds_whole_calls() {
    let daemon = quiet_daemon("");
    let (mut service, (started, mut calls)) = (daemon.orders(), tokio::sync::watch::channel(0));
    let mes = tokio::spawn(async move {
        for call in 1..10_000 {
            let orders = ["a", "b", "c"].map(|part| order(&format!("{call}{part}"), 9)).into();
            service.submit_orders(v1::SubmitOrdersRequest { orders, ..Default::default() }).await.unwrap();
            if started.send(call).is_err() {
                break;
            }
        }
    });
    let acknowledged = *calls.wait_for(|&call| call >= 5).await.unwrap();
    let said = run(&daemon, "backup", "copy.db").unwrap();
    drop(calls);
    mes.await.unwrap();
    let numbers: Vec<u64> = said.split(' ').filter_map(|word| word.parse().ok()).collect();
    assert!(
        matches!(numbers[..], [orders, events] if orders == events && orders % 3 == 0 && orders >= 3 * acknowledged),
        "{said}"
    );
}

#[tokio::test]
async fn a_restore_by_config_from_another_folder_is_refused_with_the_full_path() {
    let mut daemon = quiet_daemon("[server]\ndatabase = 'plant.db'");
    run(&daemon, "backup", "copy.db").unwrap();
    daemon.kill();
    let restore = |folder: &std::path::Path| {
        let [backup, config] = ["copy.db", "plant.toml"].map(|name| daemon.folder.path().join(name));
        batchline()
            .current_dir(folder)
            .arg("restore")
            .arg(backup)
            .arg("--config")
            .arg(config)
            .output()
            .unwrap()
    };
    let elsewhere = tempfile::tempdir().unwrap();
    let complaint = String::from_utf8(restore(elsewhere.path()).stderr).unwrap();
    let sought = elsewhere.path().canonicalize().unwrap().join("plant.db");
    assert!(
        complaint.contains(&format!("no database at {}", sought.display()))
            && complaint.contains("--database"),
        "{complaint}"
    );
    assert_eq!(fs::read_dir(&elsewhere).unwrap().count(), 0);
    assert!(restore(daemon.folder.path()).status.success());
}

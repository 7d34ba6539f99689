//! What survives a kill, how the daemon stops, and who may open its database.

use std::collections::BTreeSet;
use std::process::Stdio;

use batchline::wire::v1::{self, OrderState, Step};

use crate::harness::{Daemon, PLANT, batchline, order, orders, soon, until};

/// Plans only when asked, so that any change to the plan is the test's doing.
fn quiet_daemon() -> Daemon {
    Daemon::with_config(&format!("[planner]\nreplan_interval = \"1h\"\ndebounce = \"1m\"\n{PLANT}"))
}

async fn all_orders(daemon: &Daemon) -> Vec<v1::Order> {
    daemon.list(v1::ListOrdersRequest::default()).await.concat()
}

async fn whole_log(daemon: &Daemon) -> Vec<v1::Event> {
    let listing = daemon.orders().list_orders(v1::ListOrdersRequest::default()).await.unwrap();
    daemon.events(0, listing.get_ref().revision).await
}

/// Runs a second `serve` on the daemon's files, and returns the message with which it gives up.
pub async fn refusal_to_serve(daemon: &Daemon) -> String {
    let mut command = batchline();
    command.current_dir(&daemon.folder).stdout(Stdio::null()).stderr(Stdio::piped());
    command.args(["serve", "--listen", "127.0.0.1:0", "--database", "plant.db", "--config", "plant.toml"]);
    let mut process = command.spawn().unwrap();
    for _ in 0..6000 {
        if process.try_wait().unwrap().is_none() {
            tokio::time::sleep(std::time::Duration::from_millis(10)).await;
        }
    }
    process.kill().unwrap();
    let output = process.wait_with_output().unwrap();
    assert!(output.status.code().is_some_and(|code| code != 0), "it should refuse: {output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[tokio::test]
async fn a_kill_changes_no_order_batch_plan_or_revision() {
    let mut daemon = quiet_daemon();
    daemon.submit(orders(14)).await.unwrap();
    daemon.cancel("WO-13").await.unwrap();
    let first = daemon.replan().await.batches;
    daemon.report(&first[0].id, Step::AgingFinished).await.unwrap();
    daemon.report(&first[1].id, Step::Departed).await.unwrap();
    daemon.report(&first[2].id, Step::ExtrusionStarted).await.unwrap();
    let (plan, listed, log) = (daemon.replan().await, all_orders(&daemon).await, whole_log(&daemon).await);
    let dispatched = until(&mut daemon.watch("oven-1").await, |_| true).await;
    let states: BTreeSet<_> = listed.iter().map(v1::Order::state).collect();
    let expected = [OrderState::Open, OrderState::InProgress, OrderState::Completed, OrderState::Cancelled];
    assert_eq!(states, expected.into());

    daemon.restart();
    assert_eq!(daemon.plan().await, plan);
    assert_eq!(all_orders(&daemon).await, listed);
    assert_eq!(whole_log(&daemon).await, log);
    let resumed = until(&mut daemon.watch("oven-1").await, |_| true).await;
    assert_eq!(resumed.batches, dispatched.batches);
    assert!(resumed.revision >= dispatched.revision);

    // The MES sends everything again, and one new order.
    let reply = daemon.submit(orders(15)).await.unwrap();
    assert_eq!((reply.created_count, reply.unchanged_count), (1, 14));
    let last = log.last().unwrap().revision;
    assert_eq!(daemon.events(last, last + 1).await[0].order_id, "WO-14");
    let next = daemon.replan().await;
    assert!(next.revision > plan.revision);
    for batch in &next.batches {
        if let Some(earlier) = first.iter().find(|earlier| earlier.id == batch.id) {
            assert_eq!(BTreeSet::from_iter(&batch.order_ids), BTreeSet::from_iter(&earlier.order_ids));
        }
    }
}

#[tokio::test]
async fn orders_that_a_kill_left_unplanned_are_planned_without_being_asked() {
    let mut daemon = quiet_daemon();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    daemon.restart();
    let list = until(&mut daemon.watch("line-1").await, |list| !list.batches.is_empty()).await;
    assert_eq!(list.batches[0].order_ids, ["WO-1"]);
}

#[cfg(unix)]
#[tokio::test]
async fn sigterm_ends_open_streams_and_leaves_one_whole_file() {
    let mut daemon = quiet_daemon();
    daemon.submit(orders(4)).await.unwrap();
    let plan = daemon.replan().await;
    let mut dispatch = daemon.watch("line-1").await;
    let _unread = daemon.orders().watch_orders(v1::WatchOrdersRequest::default()).await.unwrap();
    until(&mut dispatch, |_| true).await;

    assert!(daemon.terminate().await.success());
    assert_eq!(soon(dispatch.message()).await.unwrap_err().code(), tonic::Code::Unavailable);
    assert!(!daemon.folder.path().join("plant.db-wal").exists());
    daemon.restart();
    assert_eq!(daemon.plan().await, plan);
}

#[tokio::test]
async fn a_plant_that_lacks_a_running_batchs_oven_is_refused() {
    let mut daemon = Daemon::start();
    daemon.submit(orders(1)).await.unwrap();
    let batch = daemon.replan().await.batches.remove(0);
    daemon.report(&batch.id, Step::AgingStarted).await.unwrap();
    daemon.kill();

    let config = daemon.folder.path().join("plant.toml");
    std::fs::write(&config, PLANT.replace("oven-1", "oven-2")).unwrap();
    let message = refusal_to_serve(&daemon).await;
    assert!(message.contains(&batch.id) && message.contains("oven-1"), "{message}");

    std::fs::write(&config, PLANT).unwrap();
    daemon.restart();
    assert_eq!(daemon.order("WO-0").await.unwrap().state(), OrderState::InProgress);
}

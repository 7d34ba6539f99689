//! The planner's commands: pins, rush orders, quotes and reasons.

use batchline::wire::v1::{self, EventKind, Step};
use tonic::Code;

use crate::harness::{Daemon, bad_fields, order, refused};
use crate::shell::{Run, assert_mentions, client};

/// A is started. B and then C each fill a batch.
async fn busy_daemon() -> Daemon {
    let daemon = Daemon::start();
    for id in ["A", "B", "C"] {
        daemon.submit(vec![v1::Order { size: Some(3), ..order(id, 20) }]).await.unwrap();
        let plan = daemon.replan().await;
        daemon.report(&plan.batches[0].id, Step::ExtrusionStarted).await.unwrap();
    }
    daemon
}

async fn log(daemon: &Daemon) -> Vec<v1::Event> {
    let listing = daemon.orders().list_orders(v1::ListOrdersRequest::default()).await.unwrap();
    daemon.events(0, listing.into_inner().revision).await
}

async fn actors(daemon: &Daemon, kind: EventKind) -> Vec<String> {
    log(daemon).await.into_iter().filter(|event| event.kind() == kind).map(|event| event.actor).collect()
}

#[tokio::test(flavor = "multi_thread")]
async fn a_pin_is_logged_once_and_survives_a_restart() {
    let mut daemon = busy_daemon().await;
    let batch = daemon.order("C").await.unwrap().batch_id;
    for _ in 0..2 {
        assert_mentions(&client(&daemon, &format!("pin {batch}")).run().text(), &["is pinned"]);
    }
    daemon.restart();
    assert_eq!(actors(&daemon, EventKind::BatchPinned).await.len(), 1);
    assert_mentions(&client(&daemon, "schedule").run().text(), &["pinned"]);
    client(&daemon, "orders expedite C").run().fails(1, &["unpin it first"]);
    assert_mentions(&client(&daemon, &format!("unpin {batch}")).run().text(), &["not pinned"]);
    let pin = async |id: &str| daemon.plans().pin_batch(v1::PinBatchRequest { batch_id: id.into() }).await;
    refused(pin("B-99").await, Code::NotFound, "BATCH_NOT_FOUND");
    assert_eq!(bad_fields(pin("seven").await), ["batch_id"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn expediting_can_be_previewed_and_its_revision_says_what_moved() {
    let mut daemon = busy_daemon().await;
    let preview = client(&daemon, "orders expedite C --dry-run --json").run().json();
    assert_eq!(preview["delays"][0]["orderId"], "B");
    assert_eq!(preview["delays"][0]["duration"], "3600s");
    assert!(!daemon.order("C").await.unwrap().expedited);

    let revision = daemon.plan().await.revision;
    assert_eq!(client(&daemon, "orders expedite C --json").run().json(), preview);
    assert_mentions(
        &client(&daemon, "orders expedite C").run().text(),
        &["DELAYED", "1h", "1 order is delayed"],
    );
    daemon.restart();
    assert!(daemon.order("C").await.unwrap().expedited);
    let plan = daemon.replan().await;
    assert_eq!(Vec::from_iter(plan.batches.iter().map(|batch| batch.order_ids.concat())), ["A", "C", "B"]);
    assert_eq!(actors(&daemon, EventKind::OrderExpedited).await.len(), 1);

    let story: String = (revision + 1..=plan.revision)
        .map(|revision| client(&daemon, &format!("changes {revision}")).run().text())
        .collect();
    assert_mentions(&story, &["an order was expedited", "order-expedited", "moved", "+1h", "-1h"]);
    client(&daemon, "changes 9999").run().fails(1, &["9999", "not kept"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_quote_stores_nothing_and_comes_true() {
    let daemon = busy_daemon().await;
    let events = log(&daemon).await;
    let quote = async |orders| daemon.plans().quote_orders(v1::QuoteOrdersRequest { orders }).await;
    let orders = vec![v1::Order { size: Some(3), ..order("D", 20) }];
    let forecast = quote(orders.clone()).await.unwrap().into_inner().forecast.unwrap();
    assert_eq!(bad_fields(quote(vec![order("D", 0)]).await), ["orders[0].extrusion_time"]);
    let rush = client(&daemon, "orders quote --extrusion-time 5m --size 3 --priority 50").run().text();
    // It has no due time, so the line's next batch does not give way to it.
    assert_mentions(&rush, &["quote", "1 order is delayed"]);
    assert_eq!(log(&daemon).await, events);

    daemon.submit(orders).await.unwrap();
    daemon.replan().await;
    assert_eq!(
        daemon.order("D").await.unwrap().expected_completion_time,
        forecast.promises[0].completion_time
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn an_order_shows_its_waits_and_its_risk_is_logged_once_across_a_restart() {
    let mut daemon = busy_daemon().await;
    let shown = client(&daemon, "orders show B").run().text();
    assert_mentions(
        &shown,
        &["Waits for", "line (line-1, behind order A)", "truck (truck-1, behind order A): 37m"],
    );

    let overdue = Some(prost_types::Timestamp { seconds: 1_000_000_000, nanos: 0 });
    daemon.submit(vec![v1::Order { due_time: overdue, ..order("007", 5) }]).await.unwrap();
    daemon.replan().await;
    daemon.restart();
    client(&daemon, "orders update 007 --extrusion-time 50m").run().text();
    daemon.replan().await;
    assert_eq!(actors(&daemon, EventKind::OrderAtRisk).await, ["batchline"]);
}

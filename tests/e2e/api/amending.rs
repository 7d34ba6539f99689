//! Updating, cancelling, holding and releasing orders.

use batchline::wire::v1::{self, OrderState, Step};
use prost_types::FieldMask;
use tonic::{Code, Status};

use crate::harness::{Daemon, bad_fields, minutes, order, refused};

async fn update(daemon: &Daemon, order: v1::Order, paths: &[&str]) -> Result<v1::Order, Status> {
    let update_mask = Some(FieldMask { paths: paths.iter().map(ToString::to_string).collect() });
    let reply =
        daemon.orders().update_order(v1::UpdateOrderRequest { order: Some(order), update_mask }).await?;
    Ok(reply.into_inner().order.unwrap())
}

async fn hold(daemon: &Daemon, id: &str, etag: &str) -> Result<v1::Order, Status> {
    let reply = daemon.orders().hold_order(v1::HoldOrderRequest { id: id.into(), etag: etag.into() }).await?;
    Ok(reply.into_inner().order.unwrap())
}

async fn release(daemon: &Daemon, id: &str) -> Result<v1::Order, Status> {
    let request = v1::ReleaseOrderRequest { id: id.into(), ..Default::default() };
    Ok(daemon.orders().release_order(request).await?.into_inner().order.unwrap())
}

async fn planned(daemon: &Daemon) -> Vec<String> {
    let mut ids: Vec<_> =
        daemon.replan().await.batches.into_iter().flat_map(|batch| batch.order_ids).collect();
    ids.sort();
    ids
}

fn bare(id: &str) -> v1::Order {
    v1::Order { id: id.into(), ..Default::default() }
}

#[tokio::test]
async fn an_update_changes_what_its_mask_names() {
    let daemon = Daemon::start();
    daemon.submit(vec![v1::Order { size: Some(2), ..order("WO-1", 9) }]).await.unwrap();
    let urgent = || v1::Order { priority: Some(7), ..bare("WO-1") };
    let steps = [
        (v1::Order { priority: Some(3), ..order("WO-1", 12) }, vec!["priority"], (9, 2, 3)),
        (urgent(), vec![], (9, 2, 7)),
        (bare("WO-1"), vec!["size"], (9, 1, 7)),
        (order("WO-1", 12), vec!["*"], (12, 1, 1)),
    ];
    for (change, mask, (time, size, priority)) in steps {
        let now = update(&daemon, change, &mask).await.unwrap();
        assert_eq!(
            (now.extrusion_time, now.size(), now.priority()),
            (minutes(time), size, priority),
            "{mask:?}"
        );
    }
}

#[tokio::test]
async fn a_bad_update_is_named_and_changes_nothing() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let etag = daemon.order("WO-1").await.unwrap().etag;
    let cases = [
        (bare("WO-1"), vec![], vec!["update_mask"]),
        (bare("WO-1"), vec!["size", "state"], vec!["update_mask.paths[1]"]),
        (bare("WO-1"), vec!["extrusion_time"], vec!["order.extrusion_time"]),
        (
            v1::Order { size: Some(4), recipe: "T9".into(), ..bare("WO-1") },
            vec![],
            vec!["order.recipe", "order.size"],
        ),
        (v1::Order { etag: "new".into(), ..bare("") }, vec!["size"], vec!["order.etag", "order.id"]),
    ];
    for (change, mask, fields) in cases {
        assert_eq!(bad_fields(update(&daemon, change, &mask).await), fields);
    }
    assert_eq!(bad_fields(daemon.orders().update_order(v1::UpdateOrderRequest::default()).await), ["order"]);
    assert_eq!(daemon.order("WO-1").await.unwrap().etag, etag);
}

#[tokio::test]
async fn an_etag_outlives_a_new_plan_but_not_another_clients_change() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let read = daemon.order("WO-1").await.unwrap();
    daemon.replan().await;
    let changed = update(&daemon, v1::Order { priority: Some(2), ..read.clone() }, &[]).await.unwrap();

    refused(update(&daemon, read.clone(), &[]).await, Code::Aborted, "ETAG_MISMATCH");
    refused(hold(&daemon, "WO-1", &read.etag).await, Code::Aborted, "ETAG_MISMATCH");
    assert_eq!(hold(&daemon, "WO-1", &changed.etag).await.unwrap().state(), OrderState::Held);
}

#[tokio::test]
async fn held_and_cancelled_orders_are_out_of_the_plan() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("a", 9), order("b", 9)]).await.unwrap();
    daemon
        .orders()
        .submit_orders(v1::SubmitOrdersRequest {
            orders: vec![order("c", 9)],
            hold: true,
            ..Default::default()
        })
        .await
        .unwrap();
    assert_eq!(planned(&daemon).await, ["a", "b"]);

    assert_eq!(hold(&daemon, "a", "").await.unwrap().batch_id, "");
    assert_eq!(release(&daemon, "c").await.unwrap().state(), OrderState::Open);
    assert_eq!(planned(&daemon).await, ["b", "c"]);

    for _retry in 0..2 {
        let cancelled = daemon.cancel("b").await.unwrap();
        assert_eq!((cancelled.state(), cancelled.end_time.is_some()), (OrderState::Cancelled, true));
    }
    refused(release(&daemon, "b").await, Code::FailedPrecondition, "ORDER_CLOSED");
    assert_eq!(planned(&daemon).await, ["c"]);
}

#[tokio::test]
async fn a_started_order_cannot_be_cancelled_and_an_ended_or_unknown_one_cannot_be_changed() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let batch = daemon.replan().await.batches.remove(0).id;
    daemon.report(&batch, Step::ExtrusionStarted).await.unwrap();
    let status = refused(daemon.cancel("WO-1").await, Code::FailedPrecondition, "ORDER_CLOSED");
    assert!(status.message().contains("close"), "{status}");

    daemon.report(&batch, Step::AgingFinished).await.unwrap();
    let cases =
        [("WO-1", Code::FailedPrecondition, "ORDER_CLOSED"), ("WO-2", Code::NotFound, "ORDER_NOT_FOUND")];
    for (id, code, reason) in cases {
        refused(update(&daemon, order(id, 12), &[]).await, code, reason);
        refused(daemon.cancel(id).await, code, reason);
        refused(hold(&daemon, id, "").await, code, reason);
        refused(release(&daemon, id).await, code, reason);
    }
}

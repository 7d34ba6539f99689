//! History that has outlived its retention.

use std::time::Duration;

use batchline::wire::v1::Step;
use tonic_types::StatusExt;

use super::*;
use crate::harness::{orders, soon};

#[tokio::test]
async fn finished_work_is_forgotten_and_open_work_is_not() {
    let daemon = quiet_daemon(
        "[retention]\norders = \"1s\"\nbatches = \"1s\"\nevents = \"1s\"\nplan_changes = \"forever\"",
    );
    daemon.submit(orders(1)).await.unwrap();
    let batch = daemon.replan().await.batches.remove(0).id;
    daemon.report(&batch, Step::AgingFinished).await.unwrap();
    daemon.report(&batch, Step::TruckReturned).await.unwrap();
    daemon.submit(orders(3).split_off(1)).await.unwrap();
    daemon.cancel("WO-1").await.unwrap();
    let latest = listing(&daemon).await.1;

    let last_event = v1::WatchOrdersRequest { after_revision: latest - 1, ..Default::default() };
    soon(async {
        while listing(&daemon).await.0 != ["WO-2"]
            || daemon.report(&batch, Step::TruckReturned).await.is_ok()
            || daemon.orders().watch_orders(last_event).await.is_ok()
        {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    })
    .await;
    refused(daemon.order("WO-0").await, Code::NotFound, "ORDER_NOT_FOUND");
    let facts = assert_must_resynchronise(&daemon, 0).await.get_details_error_info().unwrap().metadata;
    assert_eq!(facts["earliest_revision"], latest.to_string());

    // A forgotten order is a new one.
    let reply = daemon.submit(orders(3)).await.unwrap();
    assert_eq!((reply.created_count, reply.unchanged_count), (2, 1));
    assert_eq!(listing(&daemon).await.1, latest + 2);
    assert!(daemon.replan().await.batches.iter().all(|new| new.id != batch));
}

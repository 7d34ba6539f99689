//! The database of the first schema, under today's daemon. The store's tests make it, and check each row.

use batchline::wire::v1::{OrderState, Step};

use super::*;

#[tokio::test]
async fn the_work_in_the_fixture_can_be_finished() {
    let mut daemon = Daemon::start();
    daemon.kill();
    let plant = PLANT.replace("line-1", "press").replace("truck-1", "van").replace("oven-1", "kiln");
    std::fs::write(daemon.folder.path().join("plant.toml"), plant).unwrap();
    std::fs::remove_file(daemon.folder.path().join("plant.db-wal")).unwrap();
    std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/schema-1.db"), database(&daemon))
        .unwrap();
    daemon.restart();
    assert_eq!(daemon.order("WO-2").await.unwrap().batch_id, "B-2");
    while let Some(batch) = daemon.replan().await.batches.first() {
        daemon.report(&batch.id, Step::AgingFinished).await.unwrap();
    }
    let states: Vec<_> =
        daemon.list(v1::ListOrdersRequest::default()).await.concat().iter().map(v1::Order::state).collect();
    assert_eq!(
        states,
        [&[OrderState::Completed; 4][..], &[OrderState::Held, OrderState::Cancelled]].concat()
    );
}

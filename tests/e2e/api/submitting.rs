//! `SubmitOrders` and `GetOrder`.

use batchline::wire::v1::{self, OrderState, Step};
use prost_types::Timestamp;
use tonic::Code;

use crate::harness::{Daemon, order, orders, refused};

#[tokio::test]
async fn an_order_comes_back_with_every_field_and_its_place_in_the_plan() {
    let daemon = Daemon::start();
    let sent = v1::Order {
        recipe: "T6".into(),
        size: Some(2),
        priority: Some(5),
        lines: vec!["line-1".into()],
        release_time: Some(Timestamp::date(2100, 1, 4).unwrap()),
        due_time: Some(Timestamp::date(2100, 1, 5).unwrap()),
        labels: [("customer".into(), "Ålesund Båt".into())].into(),
        ..order("WO/7 ü", 9)
    };
    daemon.submit(vec![sent.clone()]).await.unwrap();
    let plan = daemon.replan().await;

    let stored = daemon.order("WO/7 ü").await.unwrap();
    let expected = v1::Order {
        state: OrderState::Open.into(),
        batch_id: plan.batches[0].id.clone(),
        expected_completion_time: plan.batches[0].aging_end,
        create_time: Some(stored.create_time.unwrap()),
        etag: stored.etag.clone(),
        waits: stored.waits.clone(),
        output: Some(v1::Output { extruded: 0, aged: 0, left: 2 }),
        ..sent
    };
    assert_eq!(stored, expected);
    assert_eq!(Vec::from_iter(stored.waits.iter().map(v1::Wait::cause)), [v1::WaitCause::Release]);
    assert_eq!(plan.batches[0].setup_start, expected.release_time);
    refused(daemon.order("WO-8").await, Code::NotFound, "ORDER_NOT_FOUND");
}

#[tokio::test]
async fn an_order_sent_again_changes_nothing_in_any_state() {
    let daemon = Daemon::start();
    assert_eq!(daemon.submit(orders(8)).await.unwrap().created_count, 8);
    let batches = daemon.replan().await.batches;
    daemon.report(&batches[0].id, Step::AgingFinished).await.unwrap();
    daemon.report(&batches[1].id, Step::ExtrusionStarted).await.unwrap();
    daemon.cancel(&batches[2].order_ids[0]).await.unwrap();
    let states = async || {
        let listed = daemon.list(Default::default()).await.concat();
        listed.into_iter().take(8).map(|order| (order.state(), order.etag)).collect::<Vec<_>>()
    };
    let before = states().await;
    for state in [OrderState::Open, OrderState::InProgress, OrderState::Completed, OrderState::Cancelled] {
        assert!(before.iter().any(|(other, _)| *other == state), "no order is {state:?}");
    }

    let again = daemon.submit(orders(9)).await.unwrap();
    assert_eq!((again.created_count, again.unchanged_count), (1, 8));
    assert_eq!(states().await, before);
}

#[tokio::test]
async fn an_order_as_it_was_read_has_the_same_content_as_it_was_sent() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let read = daemon.order("WO-1").await.unwrap();
    assert_eq!((read.recipe.as_str(), read.size, read.priority), ("T5", Some(1), Some(1)));
    assert_eq!(daemon.submit(vec![read]).await.unwrap().unchanged_count, 1);
}

#[tokio::test]
async fn other_content_under_a_known_id_refuses_the_whole_call() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let clash = daemon.submit(vec![order("WO-2", 5), order("WO-1", 10)]).await;
    assert!(refused(clash, Code::AlreadyExists, "ORDER_DIFFERS").message().contains("orders[1]"));
    refused(daemon.order("WO-2").await, Code::NotFound, "ORDER_NOT_FOUND");
}

#[tokio::test]
async fn a_full_call_of_labelled_orders_is_accepted() {
    let daemon = Daemon::start();
    let mut orders = orders(10_000);
    for order in &mut orders {
        // Together they pass gRPC's usual limit of 4 MiB.
        order.labels.insert("note".into(), "x".repeat(500));
    }
    assert_eq!(daemon.submit(orders).await.unwrap().created_count, 10_000);
    let plan = daemon.replan().await;
    assert_eq!(plan.batches.iter().map(|batch| batch.order_ids.len()).sum::<usize>(), 10_000);
}

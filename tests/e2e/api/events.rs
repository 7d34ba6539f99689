//! `WatchOrders`.

use batchline::wire::v1::{self, EventKind, OrderState, Step};
use prost_types::Duration;
use tonic::{Code, Request};

use crate::harness::{Daemon, order, orders, refused, until};

async fn newest_revision(daemon: &Daemon) -> u64 {
    daemon.orders().list_orders(v1::ListOrdersRequest::default()).await.unwrap().into_inner().revision
}

#[tokio::test]
async fn the_log_tells_an_orders_life_and_who_caused_it() {
    let daemon = Daemon::start();
    let mut request =
        Request::new(v1::SubmitOrdersRequest { orders: vec![order("WO-1", 9)], ..Default::default() });
    request.metadata_mut().insert("batchline-actor", "mes".parse().unwrap());
    daemon.orders().submit_orders(request).await.unwrap();
    daemon.report(&daemon.replan().await.batches[0].id, Step::AgingFinished).await.unwrap();

    let events = daemon.events(0, newest_revision(&daemon).await).await;
    let own = events.iter().filter(|event| event.order_id == "WO-1");
    let life: Vec<_> = own.map(|event| (event.kind(), event.order_state(), event.actor.as_str())).collect();
    let expected = [
        (EventKind::OrderAccepted, OrderState::Open, "mes"),
        (EventKind::OrderStarted, OrderState::InProgress, "127.0.0.1"),
        (EventKind::OrderCompleted, OrderState::Completed, "127.0.0.1"),
    ];
    assert_eq!(life, expected);
    assert!(events.iter().any(|event| event.step() == Step::AgingFinished && event.station == "oven-1"));
}

#[tokio::test]
async fn the_log_resumes_after_a_kill_with_no_gap_and_no_repeat() {
    let mut daemon = Daemon::start();
    daemon.submit(orders(600)).await.unwrap();
    let mut events = daemon.events(0, 300).await;
    daemon.restart();
    daemon.submit(orders(700)).await.unwrap();
    events.extend(daemon.events(300, 700).await);

    let seen: Vec<_> = events.into_iter().map(|event| (event.revision, event.order_id)).collect();
    let expected: Vec<_> = (1..).zip(orders(700).into_iter().map(|order| order.id)).collect();
    assert_eq!(seen, expected);
}

#[tokio::test]
async fn a_quiet_stream_beats_and_then_brings_the_next_event() {
    let daemon = Daemon::start();
    daemon.submit(orders(2)).await.unwrap();
    let heartbeat_interval = Some(Duration { seconds: 0, nanos: 100_000_000 });
    let request = v1::WatchOrdersRequest { after_revision: 2, heartbeat_interval };
    let mut stream = daemon.orders().watch_orders(request).await.unwrap().into_inner();
    for _ in 0..3 {
        assert_eq!(
            until(&mut stream, |_| true).await,
            v1::WatchOrdersResponse { events: vec![], revision: 2 }
        );
    }
    daemon.cancel("WO-1").await.unwrap();
    let news = until(&mut stream, |message| !message.events.is_empty()).await;
    assert_eq!((news.revision, news.events[0].kind()), (3, EventKind::OrderCancelled));
}

#[tokio::test]
async fn a_revision_that_the_log_never_had_is_out_of_range() {
    let daemon = Daemon::start();
    daemon.submit(orders(2)).await.unwrap();
    for after_revision in [3, u64::MAX] {
        let request = v1::WatchOrdersRequest { after_revision, ..Default::default() };
        refused(daemon.orders().watch_orders(request).await, Code::OutOfRange, "REVISION_OUT_OF_RANGE");
    }
}

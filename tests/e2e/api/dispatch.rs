//! `DispatchService`.

use std::time::SystemTime;

use batchline::wire::v1::{self, OrderState, StationKind, Step};
use prost_types::{Duration, Timestamp};
use tonic::Code;

use crate::harness::{Daemon, order, orders, refused, until};

#[tokio::test]
async fn three_terminals_carry_a_batch_from_the_die_to_the_end_of_aging() {
    let daemon = Daemon::start();
    let labels = [("die".into(), "D-4".into())].into();
    daemon.submit(vec![v1::Order { labels, ..order("WO-1", 9) }]).await.unwrap();
    let stations = [
        ("line-1", StationKind::Line, vec![Step::ExtrusionStarted, Step::ExtrusionFinished]),
        ("truck-1", StationKind::Truck, vec![Step::Departed, Step::Arrived, Step::TruckReturned]),
        ("oven-1", StationKind::Oven, vec![Step::AgingStarted, Step::AgingFinished]),
    ];
    let mut streams = Vec::new();
    for (station, kind, steps) in stations {
        let (mut stream, mut revision) = (daemon.watch(station).await, 0);
        for step in steps {
            let list =
                until(&mut stream, |list| list.batches.first().is_some_and(|it| it.next_step() == step))
                    .await;
            assert!(list.revision > revision);
            assert_eq!(list.station_kind(), kind);
            assert_eq!(list.batches[0].orders[0].labels["die"], "D-4");
            daemon.report(&list.batches[0].id, step).await.unwrap();
            revision = list.revision;
        }
        streams.push(stream);
    }
    for stream in &mut streams {
        until(stream, |list| list.batches.is_empty()).await;
    }
    let done = daemon.order("WO-1").await.unwrap();
    assert_eq!((done.state(), done.expected_completion_time), (OrderState::Completed, None));
}

#[tokio::test]
async fn a_list_comes_at_once_and_whole_again_with_each_heartbeat() {
    let daemon = Daemon::start();
    // Nothing can fall overdue, so no re-plan moves a time.
    let release_time = Some(Timestamp::date(2100, 1, 4).unwrap());
    daemon.submit(orders(12).into_iter().map(|it| v1::Order { release_time, ..it }).collect()).await.unwrap();
    let plan = daemon.replan().await;
    let heartbeat_interval = Some(Duration { seconds: 0, nanos: 100_000_000 });
    let request = v1::WatchDispatchRequest { station: "line-1".into(), max_batches: 2, heartbeat_interval };
    let mut stream = daemon.dispatch().watch_dispatch(request).await.unwrap().into_inner();

    let (first, second) = (until(&mut stream, |_| true).await, until(&mut stream, |_| true).await);
    assert_eq!((first.heartbeat, second.heartbeat), (false, true));
    assert_eq!(first.batches, second.batches);
    assert_eq!(first.batches.len(), 2);
    for (listed, planned) in first.batches.iter().zip(&plan.batches) {
        assert!(listed.orders.iter().map(|order| &order.id).eq(&planned.order_ids));
    }
}

#[tokio::test]
async fn a_reader_that_stalls_holds_up_nobody_and_skips_to_the_newest_list() {
    let daemon = Daemon::start();
    let mut stalled = daemon.watch("line-1").await;
    let mut orders = orders(60);
    for order in &mut orders {
        order.labels = (0..64).map(|number| (number.to_string(), "x".repeat(1024))).collect();
    }
    // Each list is then near 4 MiB, and the first fills the stream's window.
    daemon.submit(orders.clone()).await.unwrap();
    daemon.replan().await;
    for order in &orders {
        daemon.cancel(&order.id).await.unwrap();
    }
    until(&mut stalled, |list| !list.batches.is_empty()).await;
    let mut stale = 0;
    until(&mut stalled, |list| {
        stale += 1;
        list.batches.is_empty()
    })
    .await;
    assert!(stale < 10, "{stale} lists were queued for 60 changes");
}

#[tokio::test]
async fn a_report_keeps_its_time_infers_skipped_steps_and_is_safe_to_repeat() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let batch_id = daemon.replan().await.batches[0].id.clone();
    let time = Some(Timestamp { nanos: 0, ..SystemTime::now().into() });
    let request =
        v1::ReportProgressRequest { batch_id, step: Step::Departed.into(), time, ..Default::default() };
    let batch = daemon.dispatch().report_progress(request).await.unwrap().into_inner().batch.unwrap();

    assert_eq!(batch.departure, time);
    let taken: Vec<_> = batch.progress.iter().map(|taken| (taken.step(), taken.inferred)).collect();
    assert_eq!(
        taken,
        [(Step::ExtrusionStarted, true), (Step::ExtrusionFinished, true), (Step::Departed, false)]
    );
    assert_eq!(daemon.report(&batch.id, Step::Departed).await.unwrap().progress, batch.progress);
}

#[tokio::test]
async fn a_replaced_batch_starts_only_while_all_its_orders_are_open() {
    let daemon = Daemon::start();
    let mut seen = Vec::new();
    for count in 1..=3 {
        daemon.submit(orders(count)).await.unwrap();
        seen.push(daemon.replan().await.batches[0].id.clone());
    }
    daemon.cancel("WO-2").await.unwrap();
    let late =
        refused(daemon.report(&seen[2], Step::ExtrusionStarted).await, Code::Aborted, "BATCH_REPLACED");
    assert!(late.message().contains("WO-2"), "{}", late.message());

    assert_eq!(daemon.report(&seen[0], Step::ExtrusionStarted).await.unwrap().order_ids, ["WO-0"]);
    assert_eq!(daemon.order("WO-1").await.unwrap().state(), OrderState::Open);
}

#[tokio::test]
async fn an_unknown_station_is_told_the_known_ones() {
    let daemon = Daemon::start();
    let request = v1::WatchDispatchRequest { station: "press".into(), ..Default::default() };
    let status =
        refused(daemon.dispatch().watch_dispatch(request).await, Code::NotFound, "STATION_NOT_FOUND");
    assert!(status.message().contains("line-1"));
}

//! Bad input is refused by name, and stores nothing.

use batchline::wire::v1::{self, Step};
use prost_types::{Duration, Timestamp};
use tonic::Code;
use tonic_types::StatusExt;

use crate::harness::{Daemon, bad_fields, minutes, order, orders, refused};

#[tokio::test]
async fn every_bad_field_of_a_submission_is_named_alone_and_together() {
    type Spoil = fn(&mut v1::Order);
    let cases: &[(&str, Spoil)] = &[
        ("id", |it| it.id.clear()),
        ("id", |it| it.id = "WO-0".into()),
        ("id", |it| it.id = "x".repeat(129)),
        ("id", |it| it.id = "WO\n1".into()),
        ("extrusion_time", |it| it.extrusion_time = None),
        ("extrusion_time", |it| it.extrusion_time = minutes(0)),
        ("extrusion_time", |it| it.extrusion_time = minutes(-5)),
        ("extrusion_time", |it| it.extrusion_time = minutes(31 * 24 * 60)),
        ("extrusion_time", |it| it.extrusion_time = Some(Duration { seconds: i64::MAX, nanos: 0 })),
        ("extrusion_time", |it| it.extrusion_time = Some(Duration { seconds: i64::MIN, nanos: i32::MIN })),
        ("extrusion_time", |it| it.extrusion_time = Some(Duration { seconds: 60, nanos: -1 })),
        ("recipe", |it| it.recipe = "T9".into()),
        ("size", |it| it.size = Some(0)),
        ("size", |it| it.size = Some(4)),
        ("priority", |it| it.priority = Some(0)),
        ("priority", |it| it.priority = Some(u32::MAX)),
        ("lines", |it| it.lines = vec!["oven-1".into()]),
        ("release_time", |it| it.release_time = Some(Timestamp { seconds: i64::MIN, nanos: 0 })),
        ("due_time", |it| it.due_time = Some(Timestamp { seconds: i64::MAX, nanos: 0 })),
        ("due_time", |it| it.due_time = Some(Timestamp { seconds: 1, nanos: -1 })),
        ("labels[\"die\"]", |it| it.labels = [("die".into(), "x".repeat(1025))].into()),
    ];
    let daemon = Daemon::start();
    let mut together = orders(cases.len() as i64 + 1);
    let mut expected = Vec::new();
    for (index, (field, spoil)) in (1..).zip(cases) {
        spoil(&mut together[index]);
        let alone = vec![together[0].clone(), together[index].clone()];
        assert_eq!(bad_fields(daemon.submit(alone).await), [format!("orders[1].{field}")], "case {index}");
        expected.push(format!("orders[{index}].{field}"));
    }
    expected.sort();
    assert_eq!(bad_fields(daemon.submit(together).await), expected);
    assert_eq!(daemon.list(Default::default()).await.concat(), []);
}

#[tokio::test]
async fn a_call_holds_from_one_to_ten_thousand_orders() {
    let daemon = Daemon::start();
    assert_eq!(bad_fields(daemon.submit(Vec::new()).await), ["orders"]);
    assert_eq!(bad_fields(daemon.submit(orders(10_001)).await), ["orders"]);
    assert_eq!(daemon.list(Default::default()).await.concat(), []);
}

#[tokio::test]
async fn an_error_about_thousands_of_fields_fits_any_clients_trailers() {
    let daemon = Daemon::start();
    for recipe in ["T9".to_owned(), "漢".repeat(300)] {
        let spoilt = orders(2000).into_iter().map(|order| v1::Order { recipe: recipe.clone(), ..order });
        let status = refused(daemon.submit(spoilt.collect()).await, Code::InvalidArgument, "INVALID_FIELDS");
        assert_eq!(status.get_details_error_info().unwrap().metadata["violation_count"], "2000");
        assert_eq!(status.get_details_bad_request().unwrap().field_violations[1].field, "orders[1].recipe");
        assert!(status.message().ends_with(" more"), "{}", status.message());
        // HTTP/2 counts 32 bytes for each header besides its name and value.
        let response = status.into_http::<()>();
        let bytes: usize =
            response.headers().iter().map(|(name, value)| name.as_str().len() + value.len() + 32).sum();
        assert!(bytes < 8192, "{bytes} bytes");
    }
}

#[tokio::test]
async fn bad_reports_are_named_and_start_nothing() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("WO-1", 9)]).await.unwrap();
    let batch_id = daemon.replan().await.batches[0].id.clone();
    let good = v1::ReportProgressRequest { batch_id, step: Step::Departed.into(), ..Default::default() };
    let absurd = Some(Timestamp { seconds: i64::MAX, nanos: 0 });
    let cases = [
        (v1::ReportProgressRequest::default(), vec!["batch_id", "step"]),
        (v1::ReportProgressRequest { batch_id: "WO-1".into(), ..good.clone() }, vec!["batch_id"]),
        (v1::ReportProgressRequest { step: 99, time: absurd, ..good.clone() }, vec!["step", "time"]),
        (v1::ReportProgressRequest { station: "oven-1".into(), ..good }, vec!["station"]),
    ];
    for (request, fields) in cases {
        assert_eq!(bad_fields(daemon.dispatch().report_progress(request).await), fields);
    }
    for unknown in ["B-0", "B-999", "B-18446744073709551615"] {
        refused(daemon.report(unknown, Step::Departed).await, Code::NotFound, "BATCH_NOT_FOUND");
    }
    assert_eq!(daemon.plan().await.batches[0].progress, []);
}

#[tokio::test]
async fn bad_reads_are_named() {
    let daemon = Daemon::start();
    assert_eq!(bad_fields(daemon.order("").await), ["id"]);

    let list = v1::ListOrdersRequest {
        page_size: -1,
        page_token: "next".into(),
        states: vec![0, 99],
        batch_id: "7".into(),
        ..Default::default()
    };
    let fields = bad_fields(daemon.orders().list_orders(list).await);
    assert_eq!(fields, ["batch_id", "page_size", "page_token", "states[0]", "states[1]"]);

    let plan = v1::GetPlanRequest { page_size: -1, page_token: "next".into() };
    assert_eq!(bad_fields(daemon.plans().get_plan(plan).await), ["page_size", "page_token"]);

    let watch =
        v1::WatchDispatchRequest { station: String::new(), max_batches: -1, heartbeat_interval: minutes(0) };
    let fields = bad_fields(daemon.dispatch().watch_dispatch(watch).await);
    assert_eq!(fields, ["heartbeat_interval", "max_batches", "station"]);
}

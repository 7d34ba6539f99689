//! A press shop's daemon: orders in over gRPC, and racks, trips and loads reported from the terminals.

use batchline::wire::v1::{self, EventKind, OrderState, Step};
use tonic::Code;

use crate::harness::{Daemon, SHOP, bad_fields, racks, refused};
use crate::web::http::assert_shows;

async fn shop_with(orders: Vec<v1::Order>) -> Daemon {
    let daemon = Daemon::with_config(SHOP);
    daemon.submit(orders).await.unwrap();
    daemon.replan().await;
    daemon
}

async fn output(daemon: &Daemon, id: &str) -> [u32; 3] {
    let v1::Output { extruded, aged, left } = daemon.order(id).await.unwrap().output.unwrap();
    [extruded, aged, left]
}

/// Taps the large button of a terminal, with the ticks as the screen has them.
fn tap(daemon: &Daemon, station: &str) {
    let page = daemon.page(&format!("/stations/{station}"));
    let form = page.split_once("<form id=\"report\"").unwrap().1.split_once("</form>").unwrap().0;
    let ticks = page.split('<').filter(|tag| tag.contains("name=\"went\"") && tag.contains(" checked"));
    let field = |tag: &str| {
        let value_of = |name| Some(tag.split_once(&format!(" {name}=\""))?.1.split_once('"')?.0);
        Some(format!("{}={}", value_of("name")?, value_of("value")?))
    };
    let fields: Vec<_> = form.split('<').chain(ticks).filter_map(field).collect();
    let reply = daemon.post(&format!("/stations/{station}/report"), &fields.join("&"));
    assert_eq!(reply.status, 200, "{fields:?}: {reply:?}");
}

#[tokio::test]
async fn orders_become_racks_that_share_a_load_and_complete_through_a_kill() {
    let mut daemon = shop_with(vec![racks("A", 2, "D-1"), racks("B", 1, "D-2")]).await;
    let press = daemon.page("/stations/line-1");
    assert_shows(&press, &["Part 1 of 2 · 0 made, 2 left", "Coming changeovers", "D-2"]);
    // One tap to begin, and one for each rack.
    (0..3).for_each(|_| tap(&daemon, "line-1"));
    assert_shows(&daemon.page("/stations/line-1"), &["Change over to die D-2 for B."]);
    daemon.restart();
    assert_eq!([output(&daemon, "A").await, output(&daemon, "B").await], [[2, 0, 0], [0, 0, 1]]);
    tap(&daemon, "line-1");

    assert_shows(&daemon.page("/stations/truck-1"), &["waits at line-1, for oven-1"]);
    while !daemon.page("/stations/truck-1").contains("Nothing to do") {
        tap(&daemon, "truck-1");
    }
    assert_shows(&daemon.page("/stations/oven-1"), &["200C · 3 racks · 50m · 75% full", "arrived"]);
    tap(&daemon, "oven-1");
    daemon.restart();
    tap(&daemon, "oven-1");
    for id in ["A", "B"] {
        assert_eq!(daemon.order(id).await.unwrap().state(), OrderState::Completed);
    }
    let revision =
        daemon.orders().list_orders(v1::ListOrdersRequest::default()).await.unwrap().into_inner().revision;
    let events = daemon.events(0, revision).await;
    let of_a =
        events.iter().filter(|event| event.order_id == "A" && event.kind() != EventKind::OrderProgressed);
    let of_a: Vec<_> = of_a.map(|event| (event.kind(), event.output.unwrap().aged)).collect();
    assert_eq!(
        of_a,
        [(EventKind::OrderAccepted, 0), (EventKind::OrderStarted, 0), (EventKind::OrderCompleted, 2)]
    );

    // The whole load comes back from the store, and the press still has its die.
    let last = daemon.order("A").await.unwrap().batch_id;
    let undo = v1::UndoReportRequest { batch_id: last, step: Step::AgingFinished.into() };
    daemon.dispatch().undo_report(undo).await.unwrap();
    assert_eq!([output(&daemon, "A").await, output(&daemon, "B").await], [[2, 0, 0], [1, 0, 0]]);
    daemon.submit(vec![racks("C", 1, "D-2")]).await.unwrap();
    let part =
        daemon.replan().await.batches.into_iter().find(|it| it.order_ids == ["C"]).unwrap().parts.remove(0);
    assert_eq!(part.changeover_start, part.extrusion_start);
}

#[tokio::test]
async fn a_rack_that_stayed_out_is_planned_again_and_a_scrapped_one_is_made_again() {
    let daemon = shop_with(vec![racks("A", 3, "D-1")]).await;
    let ids: Vec<_> = daemon.plan().await.batches.into_iter().map(|batch| batch.id).collect();
    let report = |step: Step, batch_ids: &[String]| v1::ReportProgressRequest {
        batch_id: ids[0].clone(),
        step: step.into(),
        batch_ids: batch_ids.to_vec(),
        ..Default::default()
    };
    assert_eq!(
        bad_fields(daemon.dispatch().report_progress(report(Step::Departed, &ids)).await),
        ["batch_ids"]
    );
    daemon.dispatch().report_progress(report(Step::AgingFinished, &ids[..2])).await.unwrap();
    assert_eq!(output(&daemon, "A").await, [2, 2, 1]);

    let scrap = |batch: &String, good_size| v1::ReportScrapRequest {
        batch_id: batch.clone(),
        good_size,
        ..Default::default()
    };
    assert_eq!(bad_fields(daemon.dispatch().report_scrap(scrap(&ids[0], None)).await), ["good_size"]);
    refused(
        daemon.dispatch().report_scrap(scrap(&ids[2], Some(0))).await,
        Code::FailedPrecondition,
        "BATCH_NOT_UNDER_WAY",
    );
    for _ in 0..2 {
        daemon.dispatch().report_scrap(scrap(&ids[0], Some(0))).await.unwrap();
    }
    assert_eq!((output(&daemon, "A").await, daemon.replan().await.batches.len()), ([1, 1, 2], 2));
    assert_shows(&daemon.page("/?order=A"), &["1 extruded, 1 aged, 2 left"]);
}

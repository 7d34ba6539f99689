//! An order that has begun is held, changed, split, closed and blocked, and a load is aged again. All of it outlasts a kill.

use batchline::wire::v1::{self, OrderState, Step};

use crate::harness::{Daemon, SHOP, racks};
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

/// The first of A's four racks is extruded, and B has two.
async fn running_shop() -> (Daemon, String) {
    let daemon = Daemon::with_config(SHOP);
    daemon.submit(vec![racks("A", 4, "D-1"), racks("B", 2, "D-2")]).await.unwrap();
    let first = daemon.replan().await.batches.into_iter().find(|batch| batch.order_ids == ["A"]).unwrap().id;
    daemon.report(&first, Step::ExtrusionFinished).await.unwrap();
    (daemon, first)
}

fn run(daemon: &Daemon, line: &str) -> String {
    client(daemon, line).run().text()
}

async fn racks_to_start(daemon: &Daemon, id: &str) -> usize {
    let batches = daemon.replan().await.batches;
    batches.iter().filter(|batch| batch.order_ids == [id] && batch.progress.is_empty()).count()
}

async fn logged(daemon: &Daemon) -> Vec<String> {
    let events =
        daemon.orders().list_events(v1::ListEventsRequest::default()).await.unwrap().into_inner().events;
    events.iter().map(|event| event.kind().as_str_name().replace("EVENT_KIND_", "")).collect()
}

#[tokio::test]
async fn a_hold_keeps_back_the_rest_while_what_is_made_goes_on() {
    let (mut daemon, first) = running_shop().await;
    assert_mentions(&run(&daemon, "orders hold A"), &["A is held"]);
    daemon.restart();
    assert_eq!(racks_to_start(&daemon, "A").await, 0);
    daemon.report(&first, Step::AgingFinished).await.unwrap();
    assert_mentions(&run(&daemon, "orders show A"), &["held", "1 extruded, 1 aged, 3 left"]);
    assert_mentions(&run(&daemon, "orders release A"), &["A is in-progress"]);
    assert_eq!(racks_to_start(&daemon, "A").await, 3);
}

#[tokio::test]
async fn a_size_is_that_of_the_whole_order_and_one_without_its_time_is_remarked_on() {
    let (daemon, _) = running_shop().await;
    assert_mentions(&client(&daemon, "orders update A --size 6").run().stderr, &["from 4 to 6", "same rate"]);
    assert_eq!(racks_to_start(&daemon, "A").await, 5);
    assert_eq!(client(&daemon, "orders update A --size 2 --extrusion-time 20m").run().stderr, "");
    assert_eq!(racks_to_start(&daemon, "A").await, 1);
}

#[tokio::test]
async fn one_label_changes_and_the_others_stay() {
    let (daemon, _) = running_shop().await;
    run(&daemon, "orders update A --set-label alloy=6060 --set-label note=rush");
    run(&daemon, "orders update A --set-label die=D-9 --set-label note=");
    let labels = [("alloy".into(), "6060".into()), ("die".into(), "D-9".into())];
    assert_eq!(daemon.order("A").await.unwrap().labels, labels.into());
}

#[tokio::test]
async fn a_closed_order_is_complete_with_what_it_has() {
    let (mut daemon, first) = running_shop().await;
    client(&daemon, "orders cancel A").run().fails(1, &["close"]);
    client(&daemon, "orders close B").run().fails(1, &["cancel"]);
    assert_eq!(daemon.post("/orders/close", "id=A&ask=true").status, 428);
    assert_mentions(&run(&daemon, "orders close A"), &["closed"]);
    daemon.restart();
    assert_eq!(racks_to_start(&daemon, "A").await, 0);
    daemon.report(&first, Step::AgingFinished).await.unwrap();
    let order = daemon.order("A").await.unwrap();
    assert_eq!(
        (order.state(), order.output),
        (OrderState::Completed, Some(v1::Output { extruded: 1, aged: 1, left: 0 }))
    );
    assert!(logged(&daemon).await.contains(&"ORDER_CLOSED".into()));
}

#[tokio::test]
async fn a_split_is_made_once_and_the_next_import_does_not_undo_it() {
    let (mut daemon, _) = running_shop().await;
    client(&daemon, "orders split A --size 4").run().fails(1, &["can spare 1 to 3"]);
    assert_mentions(&run(&daemon, "orders split A --size 2"), &["A-2"]);
    daemon.restart();
    assert_shows(&daemon.post("/orders/split", "id=A&size=2&new_id=").body, &["nothing changed"]);
    let import = client(&daemon, "orders import - --update --missing cancel")
        .feed("id,size,duration\nA,4,40\nB,2,20\n");
    assert_mentions(&import.text(), &["0 new, 0 updated, 2 unchanged."]);
    assert_eq!([racks_to_start(&daemon, "A").await, racks_to_start(&daemon, "A-2").await], [1, 2]);
    assert_eq!(daemon.order("A-2").await.unwrap().split_from, "A");
}

#[tokio::test]
async fn an_import_that_drops_a_running_order_lists_it_and_holds_its_rest() {
    let (daemon, _) = running_shop().await;
    let import = |flags| {
        client(&daemon, &format!("orders import - --update {flags}")).feed("id,size,duration\nB,2,20\n")
    };
    assert_mentions(&import("").text(), &["begun, and not in the file"]);
    assert_eq!(racks_to_start(&daemon, "A").await, 3);
    assert_mentions(&import("--missing cancel").text(), &["1 begun, not in the file and held"]);
    assert_eq!(daemon.order("A").await.unwrap().state(), OrderState::Held);
}

#[tokio::test]
async fn a_block_stops_running_and_later_orders_until_it_is_lifted() {
    let (mut daemon, _) = running_shop().await;
    assert_mentions(&run(&daemon, "block die=D-1 --reason cracked"), &["die=D-1", "cracked"]);
    daemon.submit(vec![racks("C", 1, "D-1")]).await.unwrap();
    daemon.restart();
    for (id, count) in [("A", 0), ("B", 2), ("C", 0)] {
        assert_eq!(racks_to_start(&daemon, id).await, count, "{id}");
    }
    assert_mentions(&daemon.order("C").await.unwrap().unplanned_reason, &["blocked", "die=D-1"]);
    assert_shows(&daemon.page("/"), &["is blocked (2 orders): cracked"]);

    assert_shows(
        &daemon.post("/blocks/add", "label=die&value=D-1&until=2099-01-01T00:00").body,
        &["2 orders"],
    );
    daemon.replan().await;
    assert!(
        daemon.order("C").await.unwrap().expected_completion_time.unwrap().to_string().starts_with("2099")
    );
    assert_mentions(&run(&daemon, "unblock die=D-1"), &["No blocks."]);
    assert_shows(&daemon.post("/blocks/lift", "label=die&value=D-1").body, &["nothing changed"]);
    assert_eq!(racks_to_start(&daemon, "A").await, 3);
}

#[tokio::test]
async fn a_load_that_comes_out_of_a_failed_oven_is_aged_again_and_its_record_has_both_stays() {
    let (mut daemon, first) = running_shop().await;
    client(&daemon, &format!("interrupt {first} unload")).run().fails(1, &["in no oven"]);
    let loaded =
        daemon.post("/stations/oven-1/report", &format!("batch={first}&step=aging-started&went={first}"));
    assert_eq!(loaded.status, 200, "{loaded:?}");
    run(&daemon, "downtime add oven-1");
    assert_shows(&daemon.page("/stations/oven-1"), &["Age again", "Take the load out"]);
    assert_eq!(
        daemon.post("/stations/oven-1/interrupt", &format!("batch={first}&sequel=unload")).status,
        200
    );
    daemon.restart();
    run(&daemon, "downtime end oven-1");
    daemon.replan().await;

    let aged = daemon.report(&first, Step::AgingFinished).await.unwrap();
    assert_eq!(aged.earlier_stays.len(), 1);
    assert_ne!(aged.earlier_stays[0].load, aged.load);
    assert_mentions(&run(&daemon, "orders history A"), &["cut short", "aging-interrupted"]);
    assert_shows(
        &daemon.page(&format!("/loads/{}", aged.load)),
        &["Earlier stays", &aged.earlier_stays[0].load],
    );
}

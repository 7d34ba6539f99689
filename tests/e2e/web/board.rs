//! The planner's board.

use batchline::wire::v1::{self, OrderState, Step};

use super::http::{Reply, assert_shows};
use crate::harness::{Daemon, PLANT, order, orders};

#[track_caller]
fn answers(reply: Reply, status: u16, texts: &[&str]) {
    assert_eq!(reply.status, status, "{reply:?}");
    assert_shows(&reply.body, texts);
}

/// The ids in the order list.
pub fn listed(daemon: &Daemon, query: &str) -> Vec<String> {
    let page = daemon.page(&format!("/?{query}"));
    page.split("<tr data-key=\"").skip(1).map(|row| row.split('"').next().unwrap().to_owned()).collect()
}

#[tokio::test]
async fn the_chart_of_a_plant_at_rest_begins_with_its_next_work() {
    let daemon = Daemon::start();
    answers(
        daemon.post("/orders/add", "id=A&extrusion_time=10&release_time=2099-01-05T06:00"),
        200,
        &["Added"],
    );
    daemon.replan().await;
    assert_shows(&daemon.page("/"), &["Mon 5 Jan 2099", r#"data-batch="B-1""#]);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_board_follows_a_batch_from_an_empty_plant_until_it_is_done() {
    let daemon = Daemon::start();
    let mut feed = daemon.feed("/feeds/board");
    feed.shows("No orders yet");
    answers(
        daemon.post("/orders/add", "id=WO-1&extrusion_time=7.5&due_time=2020-01-06T14:00"),
        200,
        &["Added WO-1"],
    );
    assert_eq!(daemon.order("WO-1").await.unwrap().extrusion_time.unwrap().seconds, 450);
    answers(daemon.post("/replan", ""), 200, &["up to date"]);
    feed.shows(r#"data-batch="B-1""#);
    daemon.report("B-1", Step::ExtrusionStarted).await.unwrap();
    feed.shows(r#"data-batch="B-1" data-state="running""#);
    assert_eq!(listed(&daemon, "list=late"), ["WO-1"]);

    daemon.report("B-1", Step::AgingFinished).await.unwrap();
    feed.shows("B-1 (done, late)");
    daemon.report("B-1", Step::TruckReturned).await.unwrap();
    assert_shows(&daemon.page("/"), &[r#"data-batch="B-1" data-state="done""#]);
    assert!(!daemon.page("/?from=0").contains("data-batch"));
    assert_eq!(listed(&daemon, "list=completed&search=b-1"), ["WO-1"]);
    assert!(listed(&daemon, "list=completed&search=other").is_empty() && listed(&daemon, "").is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bad_order_is_refused_with_every_bad_field() {
    let daemon = Daemon::start();
    let reply = daemon.post("/orders/add", "id=A&extrusion_time=soon&size=9&recipe=T9&due_time=x&labels=red");
    answers(
        reply,
        422,
        &["Extrusion time: \"soon\"", "Size: 9", "Recipe: \"T9\"", "Due: \"x\"", "Labels: \"red\""],
    );
    assert!(daemon.order("A").await.is_err());
    daemon.submit(vec![order("A", 5)]).await.unwrap();
    answers(daemon.post("/orders/add", "id=A&extrusion_time=5m"), 200, &["already there"]);
    answers(daemon.post("/orders/add", "id=A&extrusion_time=6m"), 409, &["other content"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn orders_are_searched_paged_and_explained() {
    let daemon = Daemon::start();
    let labelled = v1::Order { labels: [("customer".into(), "Müller".into())].into(), ..order("X", 5) };
    daemon.submit([orders(30), vec![labelled]].concat()).await.unwrap();
    let plan = daemon.replan().await;
    assert_eq!([0, 1, 2].map(|page| listed(&daemon, &format!("page={page}")).len()), [25, 6, 0]);
    assert_eq!(listed(&daemon, "search=M%C3%9CLL"), ["X"]);
    assert_eq!(listed(&daemon, "search=wo-17"), ["WO-17"]);
    let last = &plan.batches.last().unwrap().order_ids[0];
    assert_shows(
        &daemon.page(&format!("/?order={last}")),
        &["<h3>Waits for", "line-1, behind B-", "Trucks 9"],
    );
    assert_shows(&daemon.page("/?order=nobody"), &["is not known"]);
    let (least, most) = (i64::MIN, i64::MAX);
    daemon.page(&format!("/?from={most}&span={most}&width=0&page={}&batch=B-0", u32::MAX));
    daemon.page(&format!("/?from={least}&span={least}&width=99999"));
}

#[tokio::test(flavor = "multi_thread")]
async fn orders_are_held_released_and_cancelled_only_by_post() {
    let daemon = Daemon::start();
    daemon.submit(orders(1)).await.unwrap();
    for (action, state, list) in [
        ("hold", OrderState::Held, "held"),
        ("release", OrderState::Open, "unfinished"),
        ("cancel", OrderState::Cancelled, "cancelled"),
    ] {
        assert_eq!(daemon.request("GET", &format!("/orders/{action}?id=WO-0"), &[], "").status, 405);
        answers(daemon.post(&format!("/orders/{action}"), "id=WO-0"), 200, &["WO-0"]);
        assert_eq!(daemon.order("WO-0").await.unwrap().state(), state);
        assert_eq!(listed(&daemon, &format!("list={list}")), ["WO-0"]);
    }
    answers(daemon.post("/orders/hold", "id=WO-0"), 409, &["is cancelled"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_planner_quotes_expedites_and_pins() {
    let daemon = Daemon::start();
    daemon.submit(orders(12)).await.unwrap();
    let last = daemon.replan().await.batches.pop().unwrap().order_ids.remove(0);
    answers(daemon.post("/orders/quote", "id=Q&extrusion_time=9m"), 200, &["Q would be complete at"]);
    assert!(daemon.order("Q").await.is_err());

    let form = format!("id={last}");
    answers(daemon.post("/orders/expedite/preview", &form), 200, &["would give way:\n• WO-"]);
    assert!(!daemon.order(&last).await.unwrap().expedited);
    answers(daemon.post("/orders/expedite", &form), 200, &["will give way:\n• WO-"]);
    let rushed = daemon.order(&last).await.unwrap();
    assert!(rushed.expedited);

    for pinned in [true, false] {
        answers(
            daemon.post("/batches/pin", &format!("batch={}&pinned={pinned}", rushed.batch_id)),
            200,
            &["pinned"],
        );
        let page = daemon.page(&format!("/?batch={}", rushed.batch_id));
        assert_eq!([page.contains(", pinned)"), page.contains(">Unpin<")], [pinned; 2]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn downtime_is_entered_in_the_plants_zone_and_ended() {
    let daemon = Daemon::with_config("[plant]\ntime_zone = \"Asia/Tokyo\"");
    daemon.submit(orders(1)).await.unwrap();
    answers(daemon.post("/downtime/add", "station=oven-1&start=&end=&reason=burner"), 200, &["oven-1"]);
    daemon.replan().await;
    assert_shows(&daemon.page("/"), &["is down: burner", r#"<path class="downtime""#]);
    assert_eq!(listed(&daemon, "list=at-risk"), ["WO-0"]);
    answers(daemon.post("/downtime/end", "station=oven-1"), 200, &["oven-1"]);

    answers(daemon.post("/downtime/add", "station=line-1&start=2099-01-05T09:00"), 200, &["line-1"]);
    assert_shows(&daemon.page("/"), &["is down from 5 Jan 2099 09:00", "2099-01-05T00:00:00Z"]);
    answers(daemon.post("/downtime/withdraw", "station=line-1&start=2099-01-05T00:00:00Z"), 200, &["line-1"]);
    assert_shows(&daemon.page("/"), &[r#"<ul class="stops"></ul>"#]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_upload_is_previewed_and_imported_wholly_or_not_at_all() {
    let daemon = Daemon::start();
    let bad = [("file", "id,extrusion_time,due_time\nA,5,03/04/2099\nB,never,\nC,5,")];
    answers(
        daemon.upload("/orders/import/preview", &bad),
        200,
        &["row 2, column C", "Date order", "row 3, column B"],
    );
    answers(daemon.upload("/orders/import", &bad), 422, &["row 2", "row 3"]);

    let good = [
        ("file", "Order;Minutes;Due;Kunde\n007;7,5;03/04/2099;Müller"),
        ("date_order", "dmy"),
        ("columns", "extrusion_time = Minutes"),
    ];
    answers(
        daemon.upload("/orders/import/preview", &good),
        200,
        &["1 order", "7m 30s", "4 Apr 2099 00:00", "Meaning of Kunde"],
    );
    assert!(listed(&daemon, "").is_empty());
    answers(daemon.upload("/orders/import", &good), 200, &["Imported 1 order."]);
    assert_eq!(listed(&daemon, ""), ["007"]);
    answers(
        daemon.upload("/orders/import", &[("file", "id,extrusion_time\nD,5\n007,9")]),
        422,
        &["row 3", "other content"],
    );
    assert_eq!(listed(&daemon, ""), ["007"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn peoples_text_stays_text_in_the_page_and_the_exports() {
    let daemon = Daemon::start();
    let labels = [("<i>".into(), "=1+1".into())].into();
    daemon.submit(vec![v1::Order { labels, ..order("<i>&\"", 5) }]).await.unwrap();
    daemon.replan().await;
    daemon.post("/downtime/add", "station=line-1&start=2099-01-05T09:00&reason=<i>");
    for query in ["order=%3Ci%3E%26%22", "batch=B-1", "search=%22%3E%3Ci%3E"] {
        let page = daemon.page(&format!("/?{query}"));
        assert!(page.contains("&lt;i&gt;&amp;&quot;") && !page.contains("<i>"), "{page}");
    }
    for path in ["/plan.csv", "/orders.csv"] {
        let reply = daemon.request("GET", path, &[], "");
        assert_eq!(reply.header("content-type"), Some("text/csv; charset=utf-8"));
        answers(reply, 200, &["B-1", "<i>&", "'=1+1"]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_load_that_waits_too_long_for_its_oven_is_at_risk() {
    let daemon = Daemon::with_config(&PLANT.replace("\"50m\"", "\"50m\"\nmax_wait = \"1h\""));
    daemon.submit(orders(1)).await.unwrap();
    daemon.replan().await;
    daemon.report("B-1", Step::Arrived).await.unwrap();
    assert!(listed(&daemon, "list=at-risk").is_empty());
    daemon.post("/downtime/add", "station=oven-1&end=2099-01-05T09:00");
    daemon.replan().await;
    assert_shows(
        &daemon.page("/?list=at-risk"),
        &["<tr data-key=\"WO-0\"", "too long", "oven-1, which is down"],
    );
}

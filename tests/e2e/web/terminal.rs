//! A station's terminal.

use batchline::wire::v1::{self, EventKind, OrderState};

use crate::harness::{Daemon, PLANT, order, orders};

use super::http::assert_shows;

/// Each step, with its station and what that station is told before it.
const LIFE: [(&str, &str, &str); 7] = [
    ("line-1", "Set up WO-2 +2", "extrusion-started"),
    ("line-1", "Extrude WO-2 +2", "extrusion-finished"),
    ("truck-1", "Load at line-1", "departed"),
    ("truck-1", "Drive to oven-1", "arrived"),
    ("truck-1", "Drive back", "truck-returned"),
    ("oven-1", "Load B-1", "aging-started"),
    ("oven-1", "Age B-1", "aging-finished"),
];

async fn planned(config: &str, orders: Vec<v1::Order>) -> Daemon {
    let daemon = Daemon::with_config(config);
    daemon.submit(orders).await.unwrap();
    daemon.replan().await;
    daemon
}

#[track_caller]
fn tap(daemon: &Daemon, station: &str, button: &str, form: &str) {
    let reply = daemon.post(&format!("/stations/{station}/{button}"), form);
    assert_eq!(reply.status, 200, "{reply:?}");
}

#[tokio::test]
async fn three_terminals_take_a_batch_through_its_life_and_a_repeat_counts_once() {
    let daemon = planned(PLANT, orders(3)).await;
    assert_shows(&daemon.page("/stations/oven-1"), &["Wait for B-1", "B-1 has not started on line-1."]);
    for (station, headline, step) in LIFE {
        let page = daemon.page(&format!("/stations/{station}"));
        assert_shows(&page, &[&format!("<h1>{headline}</h1>"), &format!("value=\"{step}\"")]);
        (0..2).for_each(|_| tap(&daemon, station, "report", &format!("batch=B-1&step={step}")));
    }
    assert_eq!(daemon.order("WO-0").await.unwrap().state(), OrderState::Completed);

    // Each of three orders is accepted, started and completed.
    let events = daemon.events(0, 3 * 3 + LIFE.len() as u64).await;
    let steps: Vec<_> = events.iter().filter(|event| event.kind() == EventKind::StepTaken).collect();
    assert_eq!(steps.len(), LIFE.len());
    assert!(steps.iter().all(|event| event.actor == "127.0.0.1"), "{steps:?}");
}

#[tokio::test]
async fn undo_is_offered_until_another_report_rests_on_it_and_outlasts_the_batch() {
    let mut daemon = planned(PLANT, orders(3)).await;
    for (station, _, step) in LIFE {
        tap(&daemon, station, "report", &format!("batch=B-1&step={step}"));
    }
    daemon.restart();
    assert!(!daemon.page("/stations/line-1").contains("/undo"));
    assert_shows(&daemon.page("/stations/truck-1"), &["Undo<small>B-1 truck back"]);
    assert_shows(&daemon.page("/stations/oven-1"), &["Nothing to do", "Undo<small>B-1 aged"]);

    tap(&daemon, "oven-1", "undo", "batch=B-1&step=aging-finished");
    assert_shows(&daemon.page("/stations/oven-1"), &["Age B-1", "Undo<small>B-1 loaded"]);
}

#[tokio::test]
async fn a_line_waits_until_its_last_batch_has_left() {
    let daemon = planned(PLANT, orders(6)).await;
    let first = daemon.plan().await.batches.remove(0).id;
    tap(&daemon, "line-1", "report", &format!("batch={first}&step=extrusion-finished"));
    assert_shows(&daemon.page("/stations/line-1"), &["Wait for truck-1", "is on line-1, waiting"]);
    tap(&daemon, "truck-1", "report", &format!("batch={first}&step=departed"));
    assert_shows(&daemon.page("/stations/line-1"), &["Set up WO-"]);
}

#[tokio::test]
async fn an_oven_may_take_any_batch_that_waits_for_it() {
    let daemon = planned(PLANT, orders(6)).await;
    for batch in ["B-1", "B-2"] {
        tap(&daemon, "truck-1", "report", &format!("batch={batch}&step=arrived"));
    }
    let offers = ["data-key=\"B-1 aging-started\"", "data-key=\"B-2 aging-started\""];
    assert_shows(&daemon.page("/stations/oven-1"), &offers);

    tap(&daemon, "oven-1", "report", "batch=B-2&step=aging-started");
    let page = daemon.page("/stations/oven-1");
    assert!(page.contains("Age B-2") && !page.contains(offers[0]), "{page}");
}

#[tokio::test]
async fn overdue_work_counts_from_when_it_was_due_though_the_plan_moves_on() {
    let daemon = planned(PLANT, vec![order("WO-1", 7)]).await;
    let start = jiff::Timestamp::now().as_second() - 3600;
    let time = Some(prost_types::Timestamp { seconds: start, nanos: 0 });
    let (batch_id, step) = ("B-1".into(), v1::Step::ExtrusionStarted.into());
    let report = v1::ReportProgressRequest { batch_id, step, time, ..Default::default() };
    daemon.dispatch().report_progress(report).await.unwrap();
    daemon.replan().await;
    // Three minutes of setup, and seven of extrusion.
    assert_shows(&daemon.page("/stations/line-1"), &[&format!("data-due=\"{}000\"", start + 600)]);
}

#[tokio::test]
async fn a_station_goes_down_and_comes_back() {
    let daemon = planned(PLANT, orders(3)).await;
    tap(&daemon, "line-1", "report", "batch=B-1&step=extrusion-started");
    let mut feed = daemon.feed("/feeds/stations/line-1");
    tap(&daemon, "line-1", "down", "reason=Breakdown");
    feed.shows("end not known");
    tap(&daemon, "line-1", "down", "minutes=15");
    feed.shows("Back up in");
    tap(&daemon, "line-1", "up", "");
    feed.shows("Extrude WO-2 +2");
}

#[tokio::test]
async fn a_refusal_says_why_and_changes_nothing() {
    let daemon = planned(PLANT, orders(3)).await;
    daemon.cancel("WO-1").await.unwrap();
    for (path, form, status, why) in [
        ("line-1/report", "batch=B-1&step=extrusion-started", 409, "\"WO-1\" is cancelled"),
        ("line-1/report", "batch=B-99&step=extrusion-started", 404, "B-99 is not known"),
        ("line-1/report", "batch=1&step=extrusion-started", 422, "they look like B-17"),
        ("line-1/report", "batch=B-1&step=go", 422, "use one of extrusion-started"),
        ("line-1/report", "batch=B-1", 422, "Step: "),
        ("oven-1/report", "batch=B-1&step=departed", 422, "is no truck"),
        ("oven-1/undo", "batch=B-1&step=departed", 422, "on that terminal"),
        ("line-1/down", "minutes=0", 422, "give a later end"),
        ("press/up", "", 404, "not part of this plant"),
    ] {
        let reply = daemon.post(&format!("/stations/{path}"), form);
        assert_eq!(reply.status, status, "{path} {form}: {reply:?}");
        assert_shows(&reply.body, &[why]);
    }
    assert_eq!(daemon.order("WO-0").await.unwrap().state(), OrderState::Open);
}

#[tokio::test]
async fn peoples_text_stays_text_and_times_are_the_plants() {
    let config = format!("[plant]\ntime_zone = \"Asia/Kolkata\"\n{}", PLANT.replace("line-1", "<i>1/ü?"));
    let labels = [("<u>".into(), "\"><script>\r\n\r\ndata: x".into())].into();
    // The start of the year 2100 in UTC.
    let due_time = Some(prost_types::Timestamp { seconds: 4_102_444_800, nanos: 0 });
    let daemon = planned(&config, vec![v1::Order { labels, due_time, ..order("<s>&", 5) }]).await;

    let station = "%3Ci%3E1%2F%C3%BC%3F";
    tap(&daemon, station, "down", "reason=%3Cq%3E&minutes=1");
    assert_shows(&daemon.page("/stations"), &[&format!("href=\"/stations/{station}\"")]);
    let page = daemon.page(&format!("/stations/{station}"));
    assert_shows(&page, &["&lt;s&gt;&amp;", "&lt;u&gt;", "&lt;q&gt;", "1 Jan 2100 05:30"]);
    assert!(["<i>", "<u>", "<s>", "<q>", "<script>"].iter().all(|tag| !page.contains(tag)), "{page}");
    daemon.feed(&format!("/feeds/stations/{station}")).shows("&lt;script&gt;\r\n\r\ndata: x");
}

/// A press that compares dies and alloys, and is set for the die D-1 and the alloy 6060.
const PRESS: &str = r#"
plant.ovens = [{ id = "oven-1", capacity = 3, shared = true }]
plant.recipes = [{ id = "T5", aging_time = "2h" }]
[[plant.lines]]
id = "press"
initial_labels = { die = "D-1", alloy = "6060" }
changeovers = [{ label = "die", time = "15m" }, { label = "alloy", time = "5m" }]
"#;

fn with_die(id: &str, die: &str) -> v1::Order {
    let labels = [("die".into(), die.into()), ("alloy".into(), "6060".into())].into();
    v1::Order { labels, ..order(id, 10) }
}

#[tokio::test]
async fn a_press_leads_with_die_and_order_and_announces_only_the_labels_that_change() {
    let daemon = planned(PRESS, vec![with_die("A", "D-2")]).await;
    assert_shows(&daemon.page("/stations"), &["Die D-2 · A · size 1"]);
    let change = "Change over to die D-2 for A.";
    assert_shows(&daemon.page("/stations/press"), &["<h1>Set up A</h1>", "Die D-2 · A", change]);
    tap(&daemon, "press", "report", "batch=B-1&step=extrusion-started");
    assert_shows(&daemon.page("/stations/press"), &["<h1>Extrude A</h1>", change]);
}

#[tokio::test]
async fn a_late_tap_counts_once_and_for_when_it_was_made() {
    let daemon = planned(PLANT, vec![order("WO-1", 7)]).await;
    let start = (jiff::Timestamp::now().as_second() - 3600) * 1000;
    for _ in 0..2 {
        tap(&daemon, "line-1", "report", &format!("batch=B-1&step=extrusion-started&tapped_at={start}"));
        tap(&daemon, "line-1", "down", &format!("tapped_at={}", start + 60_000));
    }
    tap(&daemon, "line-1", "up", &format!("tapped_at={}", start + 360_000));
    // Three minutes of setup, seven of extrusion, and five of the stop.
    assert_shows(&daemon.page("/stations/line-1"), &[&format!("data-due=\"{}\"", start + 900_000)]);
}

//! `GET /metrics`, and the alerts and the manual that name its metrics.

use std::collections::BTreeSet;
use std::fs;
use std::time::Instant;

use batchline::wire::v1::{self, Step};
use sqlx::Connection;

use super::{eventually, lock_database};
use crate::harness::{Daemon, PLANT, order};

impl Daemon {
    /// The value of `batchline_<series>`, if there is one.
    fn metric(&self, series: &str) -> Option<f64> {
        let start = format!("batchline_{series} ");
        self.page("/metrics").lines().find_map(|line| line.strip_prefix(&start)?.parse().ok())
    }

    fn requests(&self, method: &str, code: &str) -> Option<f64> {
        self.metric(&format!("requests_total{{method=\"{method}\",code=\"{code}\"}}"))
    }
}

#[tokio::test]
async fn the_backlog_and_late_orders_follow_the_plant() {
    let daemon = Daemon::start();
    let past = Some(prost_types::Timestamp { seconds: 1_700_000_000, nanos: 0 });
    let late = v1::Order { due_time: past, recipe: "T6".into(), ..order("late", 10) };
    daemon.submit(vec![late, order("a", 5), order("b", 2)]).await.unwrap();
    daemon.replan().await;
    let figures = || {
        ["orders{state=\"open\"}", "orders{state=\"in-progress\"}", "backlog_seconds", "late_orders"]
            .map(|series| daemon.metric(series).unwrap())
    };
    assert_eq!(figures(), [3.0, 0.0, 17.0 * 60.0, 1.0]);

    let batch = daemon.order("late").await.unwrap().batch_id;
    daemon.report(&batch, Step::ExtrusionStarted).await.unwrap();
    assert_eq!(figures(), [2.0, 1.0, 7.0 * 60.0, 1.0]);
    daemon.report(&batch, Step::AgingFinished).await.unwrap();
    assert_eq!(figures(), [2.0, 0.0, 7.0 * 60.0, 0.0]);
    assert!(daemon.metric("solve_duration_seconds_count{effort=\"quick\"}") >= Some(1.0));
}

#[tokio::test]
async fn requests_are_counted_under_names_that_no_caller_can_add_to() {
    let daemon = Daemon::start();
    daemon.submit(vec![order("a", 5)]).await.unwrap();
    for id in ["a", "a", "absent"] {
        let _ = daemon.order(id).await;
    }
    for (method, path) in [("GET", "/stations/made-up"), ("GET", "/made-up"), ("MADE-UP", "/stations")] {
        daemon.request(method, path, &[], "");
    }
    let get_order = "/batchline.v1.OrderService/GetOrder";
    assert_eq!(daemon.requests(get_order, "OK"), Some(2.0));
    assert_eq!(daemon.requests(get_order, "NOT_FOUND"), Some(1.0));
    assert_eq!(
        daemon.metric(&format!("request_duration_seconds_count{{method=\"{get_order}\"}}")),
        Some(3.0)
    );
    assert_eq!(daemon.requests("GET /stations/{id}", "404"), Some(1.0));
    assert_eq!(daemon.requests("other", "404"), Some(1.0));
    assert!(!daemon.page("/metrics").to_lowercase().contains("made-up"));
}

#[tokio::test]
async fn a_call_over_plain_http_is_counted_and_logged_as_its_grpc_call() {
    let daemon = Daemon::with_config(&format!("limits.message_bytes = 100\n{PLANT}"));
    let path = "/batchline.v1.OrderService/SubmitOrders";
    let submit = |id: &str| {
        let body = format!(r#"{{"orders": [{{"id": "{id}", "extrusionTime": "60s"}}]}}"#);
        daemon.request("POST", path, &["Content-Type: application/json"], &body).status
    };
    assert_eq!([submit("a"), submit(""), submit(&"a".repeat(100))], [200, 400, 429]);
    let _lock = lock_database(&daemon).await;
    assert_eq!(submit("b"), 503);

    for code in ["OK", "INVALID_ARGUMENT", "RESOURCE_EXHAUSTED", "UNAVAILABLE"] {
        assert_eq!(daemon.requests(path, code), Some(1.0), "{code}");
    }
    let log = daemon.log();
    let failure = log.lines().find(|line| line.contains("code=UNAVAILABLE")).unwrap();
    assert!(failure.contains("WARN") && failure.contains("holds a lock on the database"), "{failure}");
}

#[tokio::test]
async fn a_watcher_counts_while_its_stream_is_open() {
    let daemon = Daemon::start();
    let watchers = || {
        ["/batchline.v1.DispatchService/WatchDispatch", "GET /feeds/stations/{id}"]
            .map(|method| daemon.metric(&format!("watchers{{method=\"{method}\"}}")).unwrap())
    };
    assert_eq!(watchers(), [0.0, 0.0]);
    let (line, oven) = (daemon.watch("line-1").await, daemon.watch("oven-1").await);
    let mut screen = daemon.feed("/feeds/stations/line-1");
    screen.find(|_| true).unwrap();
    assert_eq!(watchers(), [2.0, 1.0]);
    drop((line, screen));
    eventually(|| watchers() == [1.0, 0.0]).await;
    drop(oven);
}

#[tokio::test]
async fn an_idle_daemon_keeps_its_plan_young_without_changing_it() {
    let daemon = Daemon::with_config(&format!("[planner]\nreplan_interval = '50ms'\n{PLANT}"));
    let (plan, since) = (daemon.replan().await, Instant::now());
    eventually(|| since.elapsed().as_secs_f64() > daemon.metric("plan_age_seconds").unwrap()).await;
    assert_eq!(daemon.plan().await, plan);
    assert_eq!(daemon.metric("replan_interval_seconds"), Some(0.05));
}

#[tokio::test]
async fn a_database_that_takes_no_writes_shows_until_it_does() {
    let daemon = Daemon::start();
    assert_eq!(
        [daemon.metric("store_healthy"), daemon.metric("failed_writes_total")],
        [Some(1.0), Some(0.0)]
    );
    let lock = lock_database(&daemon).await;
    daemon.submit(vec![order("a", 5)]).await.unwrap_err();
    assert_eq!(daemon.metric("store_healthy"), Some(0.0));
    assert!(daemon.metric("failed_writes_total") >= Some(1.0));
    assert_eq!(daemon.requests("/batchline.v1.OrderService/SubmitOrders", "UNAVAILABLE"), Some(1.0));
    lock.close().await.unwrap();
    eventually(|| daemon.metric("store_healthy") == Some(1.0)).await;
}

#[tokio::test]
async fn the_alerts_name_only_exported_metrics_and_the_manual_names_them_all() {
    let daemon = Daemon::with_config(&format!("export.folder = 'out'\n{}", crate::harness::PLANT));
    daemon.replan().await;
    let page = daemon.page("/metrics");
    let samples: Vec<_> = page.lines().filter(|line| !line.starts_with('#')).collect();
    let exported = metrics_in(&samples.join("\n"));

    let alerted = metrics_in(&fs::read_to_string("deploy/alerts.yml").unwrap());
    assert!(!alerted.is_empty() && alerted.is_subset(&exported), "{:?}", &alerted - &exported);

    let is_part = |name: &String| ["_bucket", "_sum"].iter().any(|suffix| name.ends_with(suffix));
    let families = exported.iter().filter(|name| !is_part(name));
    let families: BTreeSet<_> = families.map(|name| name.trim_end_matches("_count").to_owned()).collect();
    assert_eq!(metrics_in(&fs::read_to_string("docs/operations.md").unwrap()), families);
}

fn metrics_in(text: &str) -> BTreeSet<String> {
    let words = text.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
    words.filter(|word| word.starts_with("batchline_")).map(String::from).collect()
}

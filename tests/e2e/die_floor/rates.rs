//! Rates that runs have shown.

use batchline::wire::v1::{self, Step};
use jiff::Timestamp;

use crate::harness::Daemon;
use crate::shell::assert_mentions;
use crate::web::http::assert_shows;

use super::{extruder, order_of};

/// Reports the next rack of an order, as having taken 40 minutes in place of 30.
async fn run_slowly(daemon: &Daemon, order: &str, started_minutes_ago: i64) {
    let (batch_id, ..) = daemon.racks_of(order).await.remove(0);
    let start = Timestamp::now().as_second() - 60 * started_minutes_ago;
    for (step, seconds) in [(Step::ExtrusionStarted, start), (Step::ExtrusionFinished, start + 40 * 60)] {
        let time = Some(prost_types::Timestamp { seconds, nanos: 0 });
        let report = v1::ReportProgressRequest {
            batch_id: batch_id.clone(),
            step: step.into(),
            time,
            ..Default::default()
        };
        daemon.dispatch().report_progress(report).await.unwrap();
    }
}

async fn minutes_of_next_rack(daemon: &Daemon) -> i64 {
    let next = daemon.replan().await.batches.into_iter().find(|batch| batch.progress.is_empty()).unwrap();
    let part = &next.parts[0];
    (part.extrusion_end.unwrap().seconds - part.extrusion_start.unwrap().seconds) / 60
}

#[tokio::test]
async fn a_slow_run_is_retimed_and_its_rate_is_offered_and_accepted() {
    let daemon = extruder();
    daemon.says("dies down angle-2");
    daemon.says(&order_of("A", "angle", 300));
    run_slowly(&daemon, "A", 130).await;
    assert_eq!(minutes_of_next_rack(&daemon).await, 30);
    run_slowly(&daemon, "A", 90).await;
    assert_eq!(minutes_of_next_rack(&daemon).await, 40);
    assert_mentions(&daemon.says("dies rates"), &["no other rates"]);

    run_slowly(&daemon, "A", 50).await;
    assert_mentions(&daemon.says("dies rates"), &["angle-1 1200 900 -25% 1"]);
    assert_shows(&daemon.page("/dies?offers=true"), &["1 of 3 dies", "900 kg/h (-25%), from 1 run"]);
    daemon.says(&order_of("B", "angle", 100));
    assert_eq!(minutes_of_next_rack(&daemon).await, 30);
    assert_mentions(&daemon.says("dies rates --accept"), &["angle-1 1200 900"]);
    assert_eq!(minutes_of_next_rack(&daemon).await, 40);
    assert_eq!(daemon.post("/dies/accept-rates", "").body, "There was no rate to accept.");
}

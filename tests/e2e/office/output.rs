//! What was made of orders in pieces, in the figures and the histories.

use std::time::{Duration, SystemTime};

use batchline::wire::v1::{ReportProgressRequest, Step};

use crate::harness::Daemon;
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

use super::{EXTRUDER, row};

/// A's first rack of 100 pieces and 600 kg took 90 minutes, and then lost 25 pieces.
async fn extruder_with_one_rack_made() -> Daemon {
    let daemon = Daemon::with_config(EXTRUDER);
    client(&daemon, "orders submit --id A --profile P1 --pieces 200 --cut-length 6000 --line press-1")
        .run()
        .text();
    let rack = daemon.replan().await.batches.remove(0).id;
    let now = SystemTime::now();
    for (step, minutes_ago) in [(Step::ExtrusionStarted, 100), (Step::ExtrusionFinished, 10)] {
        let time = Some((now - Duration::from_mins(minutes_ago)).into());
        let report =
            ReportProgressRequest { batch_id: rack.clone(), step: step.into(), time, ..Default::default() };
        daemon.dispatch().report_progress(report).await.unwrap();
    }
    client(&daemon, &format!("scrap {rack} --good 75 --reason dents")).run().text();
    daemon
}

#[tokio::test]
async fn the_figures_have_pieces_tonnes_recovery_and_the_rate_by_press_and_by_die() {
    let daemon = extruder_with_one_rack_made().await;
    let csv = |table: &str| client(&daemon, &format!("figures --csv {table}")).run().text();
    assert_eq!(row(&csv("line-output"), "press-1,"), "100,0.600,0.150,75.0,1.50,400");
    assert_eq!(row(&csv("die-output"), "P1-1,"), "100,0.600,0.150,75.0,1.50,400");
    assert_eq!(row(&csv("scrap"), "dents,"), "0,25,0.150");
    assert!(row(&csv("periods"), "Total,").ends_with(",100,0.600,0.150,0"));
    assert_shows(&daemon.page("/figures"), &["Output by die", "Recovery %", "Tonnes"]);
}

#[tokio::test]
async fn an_order_and_its_history_name_its_die_when_it_is_complete() {
    let daemon = extruder_with_one_rack_made().await;
    client(&daemon, "orders close A").run().text();
    let rack = daemon.replan().await.batches.remove(0).id;
    daemon.report(&rack, Step::AgingFinished).await.unwrap();
    assert_eq!(daemon.order("A").await.unwrap().dies, ["P1-1"]);
    assert_mentions(&client(&daemon, "orders history A").run().text(), &["P1-1", "75 pieces, or 0.450 t"]);
    assert_shows(&daemon.page("/history?order=A"), &["75 pieces, die P1-1", "75 pieces, 0.450 t"]);
}

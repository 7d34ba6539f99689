//! A station's token acts for that station alone.

use crate::harness::Daemon;
use crate::web::http::FORM;

use super::{TOKENS, assert_fails, stdout};

/// A daemon with a second oven, which is too small for the one batch, `B-1`.
fn plant_with_a_batch() -> (Daemon, String) {
    let daemon = Daemon::with_tables(&format!("[[plant.ovens]]\nid = 'oven-2'\ncapacity = 3\n{TOKENS}"));
    let mes = daemon.token("mes");
    for line in ["orders submit --id WO-1 --extrusion-time 9m --size 3", "schedule --replan"] {
        stdout(daemon.command(line).env("BATCHLINE_TOKEN", &mes));
    }
    (daemon, mes)
}

#[tokio::test]
async fn a_station_is_refused_whatever_is_anothers() {
    let (daemon, mes) = plant_with_a_batch();
    stdout(daemon.command("report B-1 aging-started").env("BATCHLINE_TOKEN", &mes));
    let token = daemon.token("oven-2");
    for line in [
        "report B-1 aging-finished",
        "report B-1 aging-finished --station oven-1",
        "report B-1 truck-returned",
        "report B-1 truck-returned --station oven-2",
        "undo B-1 aging-started",
        "downtime add oven-1",
        "downtime end oven-1",
    ] {
        assert_fails(daemon.command(line).env("BATCHLINE_TOKEN", &token), 1, "acts only for \"oven-2\"");
    }
    let mut taking_over = daemon.command("report B-1 aging-finished --station oven-2");
    assert_fails(taking_over.env("BATCHLINE_TOKEN", &token), 1, "was reported on oven-1");

    let cookie = format!("Cookie: batchline-token={token}");
    for action in ["report", "undo", "down", "up"] {
        let path = format!("/stations/oven-1/{action}");
        let reply = daemon.request("POST", &path, &[FORM, &cookie], "batch=B-1&step=aging-started");
        assert_eq!(reply.status, 403, "{reply:?}");
    }
}

#[tokio::test]
async fn a_station_may_say_that_it_took_a_load_and_may_take_that_back() {
    let (daemon, _) = plant_with_a_batch();
    let token = daemon.token("oven-2");
    let run = |line| stdout(daemon.command(line).env("BATCHLINE_TOKEN", &token));
    let batch: serde_json::Value =
        serde_json::from_str(&run("report B-1 aging-started --station oven-2 --json")).unwrap();
    let batch = batch.get("batch").unwrap_or(&batch);
    let inferred = batch["progress"].as_array().unwrap().iter().filter(|fact| fact["inferred"] == true);
    // The line's two steps and the truck's two.
    assert_eq!((batch["oven"].as_str(), inferred.count()), (Some("oven-2"), 4));

    for line in ["undo B-1 aging-started", "downtime add oven-2", "downtime end oven-2"] {
        run(line);
    }
}

//! What overtime or another config would gain.

use std::fs;

use serde_json::Value;

use crate::harness::Daemon;
use crate::shell::{Run, assert_mentions, client};
use crate::web::http::assert_shows;

use super::{PLANT, day, plant_with};

/// The week has 80 hours, and Monday 6 more that are in time. So this is late by two, which costs 1,000.
const BOOK: [(&str, u32, i32, &str); 1] = [("A", 88, 7, "")];

fn what_if(daemon: &Daemon, changes: &str) -> Value {
    client(daemon, &format!("what-if {changes} --json")).run().json()
}

#[tokio::test]
async fn a_saturday_gains_the_lateness_that_it_saves_less_the_hours_that_it_adds() {
    let daemon = plant_with(&BOOK).await;
    let saturday = format!("--overtime press {0}T06:00 {0}T14:00", day(5));
    assert_eq!(what_if(&daemon, &saturday)["netGain"], 1000.0 - 8.0 * 50.0);
    assert_mentions(
        &client(&daemon, &format!("what-if {saturday}")).run().text(),
        &["Overtime cost", "Net gain: 600."],
    );

    // Two of these five hours lie in Friday's shift.
    let friday_night = what_if(&daemon, &format!("--overtime press {}T20:00 {}T01:00", day(4), day(5)));
    assert_eq!(
        (&friday_night["after"]["overtime"], &friday_night["netGain"]),
        (&"10800s".into(), &850.0.into())
    );

    let too_late = format!("overtime_station=press&overtime_start={0}T06:00&overtime_end={0}T08:00", day(12));
    assert_shows(&daemon.post("/what-if", &too_late).body, &["Net loss: 100."]);
    assert_mentions(&client(&daemon, "overtime list").run().text(), &["No overtime"]);
}

#[tokio::test]
async fn overtime_that_is_entered_already_is_not_charged_again() {
    let daemon = plant_with(&BOOK).await;
    client(&daemon, &format!("overtime add press --from {0}T06:00 --until {0}T07:00", day(5))).run().text();
    let longer = what_if(&daemon, &format!("--overtime press {0}T05:00 {0}T09:00", day(5)));
    assert_eq!(longer["netGain"], 1000.0 - 3.0 * 50.0);
}

#[tokio::test]
async fn another_config_is_tried_and_never_put_in_force() {
    let daemon = plant_with(&BOOK).await;
    let path = daemon.folder.path().join("nights.toml");
    fs::write(&path, PLANT.replace("22:00", "06:00")).unwrap();
    let revision = daemon.plan().await.revision;
    let nights = what_if(&daemon, &format!("--config {}", path.display()));
    assert_eq!((&nights["withoutChange"]["lateCount"], &nights["netGain"]), (&1.into(), &1000.0.into()));
    assert_eq!(daemon.replan().await.revision, revision);

    let with_apply = format!("what-if --config {} --apply", path.display());
    client(&daemon, &with_apply).run().fails(2, &["--apply"]);
    fs::write(&path, "").unwrap();
    client(&daemon, &format!("what-if --config {}", path.display())).run().fails(1, &["describes no plant"]);
}

//! `batchline init`, and the commands without a daemon on what it writes.

use std::fs;

use jiff::civil::Weekday::{Monday, Saturday};
use tempfile::TempDir;

use crate::shell::{Ended, Run, assert_mentions, command};

const FILES: &str = "orders.csv --dies dies.csv --config plant.toml";

fn run_in(folder: &TempDir, arguments: &str) -> Ended {
    command(arguments).current_dir(folder).env("TZ", "America/Chicago").run()
}

#[test]
fn the_sample_plant_is_planned_by_the_printed_command_and_the_plan_passes_the_check() {
    let folder = TempDir::new().unwrap();
    let printed = run_in(&folder, "init").text();
    let plan = printed.lines().find_map(|line| line.trim().strip_prefix("batchline ")).unwrap();
    assert_eq!(plan, format!("plan {FILES}"));

    let ended = run_in(&folder, &format!("{plan} --work 2000 --json"));
    assert!(!ended.stderr.contains("Warning"), "{}", ended.stderr);
    fs::write(folder.path().join("plan.json"), ended.text()).unwrap();
    let verdict = run_in(&folder, &format!("check {FILES} plan.json")).text();
    assert_mentions(
        &verdict,
        &["in 120 runs.", "Times are in America/Chicago.", "The plan keeps every rule."],
    );
}

#[test]
fn the_sample_plant_is_simulated_and_read_in_a_dry_run() {
    let folder = TempDir::new().unwrap();
    run_in(&folder, "init").text();
    let dry_run = run_in(&folder, &format!("orders import {FILES} --dry-run")).text();
    assert_mentions(&dry_run, &["26001-10", "Understood 120 orders."]);
    let today = jiff::tz::TimeZone::UTC.to_datetime(jiff::Timestamp::now()).date();
    let one_day_from = |weekday| {
        let day = today.nth_weekday(1, weekday).unwrap();
        run_in(&folder, &format!("simulate {FILES} --days 1 --algorithm edd --start {day}T12:00"))
    };
    assert_mentions(&one_day_from(Monday).text(), &["The presses make", "From release to completion"]);
    one_day_from(Saturday).fails(1, &["no working hours", "a start on a working day"]);
}

#[test]
fn nothing_is_written_where_one_of_the_files_exists() {
    let folder = TempDir::new().unwrap();
    let own = folder.path().join("orders.csv");
    fs::write(&own, "mine").unwrap();
    run_in(&folder, "init").fails(1, &["orders.csv exists already", "another folder"]);
    assert_eq!(fs::read_to_string(own).unwrap(), "mine");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);

    assert_mentions(&run_in(&folder, "init new/plant").text(), &["cd new/plant\n"]);
    assert!(folder.path().join("new/plant/dies.csv").is_file());
}

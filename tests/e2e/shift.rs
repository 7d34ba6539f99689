//! A bad day: breakdowns, wrong reports, scrap and a changed plant.

use std::fs;

use batchline::wire::v1::{self, EventKind, OrderState, Step};
use serde_json::json;
use tonic::Code;

use crate::harness::{Daemon, PLANT, order, orders, refused, soon, until};
use crate::shell::{Ended, Run, assert_mentions, client};

const SECOND_OVEN: &str = "[[plant.ovens]]\nid = \"oven-2\"\ncapacity = 3\n";

fn run(daemon: &Daemon, arguments: &str) -> Ended {
    client(daemon, arguments).run()
}

fn edit_config(daemon: &Daemon, toml: &str) {
    fs::write(daemon.folder.path().join("plant.toml"), toml).unwrap();
}

/// A daemon whose batch B-1, of WO-0 and WO-1, has taken this step.
async fn with_a_batch_at(step: Step) -> Daemon {
    let daemon = Daemon::start();
    daemon.submit(orders(2)).await.unwrap();
    daemon.replan().await;
    daemon.report("B-1", step).await.unwrap();
    daemon
}

async fn logged(daemon: &Daemon, kind: EventKind) -> Vec<v1::Event> {
    let listing = daemon.orders().list_orders(v1::ListOrdersRequest::default()).await.unwrap();
    let events = daemon.events(0, listing.into_inner().revision).await;
    events.into_iter().filter(|event| event.kind() == kind).collect()
}

#[tokio::test]
async fn a_breakdown_reaches_the_terminal_and_survives_a_restart() {
    let mut daemon = with_a_batch_at(Step::AgingStarted).await;
    let mut terminal = daemon.watch("oven-1").await;
    until(&mut terminal, |list| !list.down).await;
    for _ in 0..2 {
        assert_mentions(
            &run(&daemon, "downtime add oven-1 --reason burner").text(),
            &["not known", "burner"],
        );
    }
    assert_eq!(until(&mut terminal, |list| list.down).await.outages[0].reason, "burner");

    daemon.restart();
    assert_eq!(daemon.plan().await.unplanned.len(), 2);
    assert_mentions(&run(&daemon, "watch oven-1 --once").text(), &["is down", "burner"]);
    assert_mentions(&run(&daemon, "downtime end oven-1").text(), &["No downtime"]);
    assert_eq!(daemon.plan().await.unplanned, []);
    let entered = logged(&daemon, EventKind::StationDown).await;
    assert_eq!(
        Vec::from_iter(entered.iter().map(|it| (&*it.station, &*it.actor))),
        [("oven-1", "127.0.0.1")]
    );
    run(&daemon, "downtime add kiln").fails(1, &["kiln", "oven-1"]);
}

#[tokio::test]
async fn a_terminal_is_told_when_a_stop_ends_by_itself() {
    let daemon = Daemon::start();
    let heartbeat_interval = crate::harness::minutes(60);
    let request = v1::WatchDispatchRequest { station: "line-1".into(), heartbeat_interval, max_batches: 0 };
    let mut terminal = daemon.dispatch().watch_dispatch(request).await.unwrap().into_inner();
    let end = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(3);
    run(&daemon, &format!("downtime add line-1 --until {end:.0}")).text();
    until(&mut terminal, |list| list.down).await;
    assert_eq!(until(&mut terminal, |list| !list.down).await.outages, []);
}

#[tokio::test]
async fn a_future_stop_is_listed_until_it_is_withdrawn() {
    let daemon = Daemon::start();
    run(&daemon, "downtime add truck-1 --from 2090-01-04T06:00 --until 2090-01-04T08:00").text();
    assert_eq!(run(&daemon, "downtime list --json").json()["outages"][0]["end"], "2090-01-04T08:00:00Z");
    run(&daemon, "downtime withdraw truck-1 --from 2090-01-04T06:00").text();
    assert_mentions(&run(&daemon, "downtime list").text(), &["No downtime"]);
}

#[tokio::test]
async fn a_stop_is_changed_and_withdrawn_by_the_start_that_the_list_shows() {
    let daemon = Daemon::start();
    run(&daemon, "downtime add oven-1 --from 2100-01-01T00:00:00.250").text();
    assert_mentions(&run(&daemon, "downtime list").text(), &["2100-01-01 00:00:00 "]);

    let changed = run(&daemon, "downtime add oven-1 --from 2100-01-01T00:00:00 --reason flue --json").json();
    let stop = json!({"station": "oven-1", "start": "2100-01-01T00:00:00.250Z", "reason": "flue"});
    assert_eq!(changed["outages"], json!([stop]));
    assert_mentions(
        &run(&daemon, "downtime withdraw oven-1 --from 2100-01-01T00:00:00").text(),
        &["No downtime"],
    );
}

#[tokio::test]
async fn a_correction_that_finds_nothing_to_correct_says_so() {
    let daemon = with_a_batch_at(Step::Departed).await;
    run(&daemon, "downtime add oven-1").text();
    run(&daemon, "downtime add line-1 --from 2090-01-04T06:00").text();
    let corrections = [
        ("take-out B-1 WO-1", "WO-1 was not in B-1"),
        ("downtime end oven-1", "oven-1 had no entered stop in force"),
        ("downtime withdraw line-1 --from 2090-01-04T06:00", "no entered stop from 2090-01-04 06:00:00"),
    ];
    for (correction, note) in corrections {
        let (first, repeat) = (run(&daemon, correction), run(&daemon, correction));
        assert_eq!(first.stderr, "");
        assert_mentions(&repeat.stderr, &[note]);
        assert_eq!(first.text(), repeat.text());
    }
}

#[tokio::test]
async fn a_retired_batch_is_undone_after_a_restart() {
    let mut daemon = with_a_batch_at(Step::TruckReturned).await;
    daemon.report("B-1", Step::AgingFinished).await.unwrap();
    daemon.restart();
    run(&daemon, "undo B-1 departed").fails(1, &["aging-finished", "undo that first"]);
    for _ in 0..2 {
        assert!(!run(&daemon, "undo B-1 aging-finished").text().contains("aging"));
    }
    daemon.restart();
    assert_eq!(daemon.order("WO-0").await.unwrap().state(), OrderState::InProgress);
    let undone: Vec<_> = logged(&daemon, EventKind::StepUndone).await.iter().map(v1::Event::step).collect();
    assert_eq!(undone, [Step::AgingFinished, Step::AgingStarted]);
}

#[tokio::test]
async fn scrapped_orders_are_planned_again() {
    let mut daemon = with_a_batch_at(Step::Departed).await;
    assert_mentions(&run(&daemon, "take-out B-1 WO-1 --reason dented").text(), &["B-1: WO-0\n"]);
    daemon.restart();
    assert_mentions(&run(&daemon, "abort B-1 --reason dropped").text(), &["B-1 (aborted)"]);
    daemon.restart();
    refused(daemon.report("B-1", Step::Arrived).await, Code::FailedPrecondition, "BATCH_ABORTED");
    let batches = daemon.replan().await.batches;
    assert!(batches.iter().all(|batch| batch.progress.is_empty()));
    assert_eq!(batches.iter().flat_map(|batch| &batch.order_ids).count(), 2);
    let reopened = logged(&daemon, EventKind::OrderReopened).await;
    let reopened: Vec<_> = reopened.iter().map(|event| (&*event.order_id, &*event.detail)).collect();
    assert_eq!(reopened, [("WO-1", "dented"), ("WO-0", "dropped")]);
}

#[tokio::test]
async fn terminals_follow_the_stations_that_a_reload_adds_and_removes() {
    let daemon = Daemon::start();
    edit_config(
        &daemon,
        &format!("{PLANT}{SECOND_OVEN}[planner]\ndebounce = \"1s\"\n[server]\ndatabase = \"x\""),
    );
    let said = ["added oven oven-2", "changed planner.debounce", "server.database needs a restart"];
    assert_mentions(&run(&daemon, "reload").text(), &said);
    let mut terminal = daemon.watch("oven-2").await;
    until(&mut terminal, |_| true).await;
    edit_config(&daemon, PLANT);
    assert_mentions(&run(&daemon, "reload").text(), &["removed oven oven-2"]);
    refused(soon(terminal.message()).await, Code::NotFound, "STATION_NOT_FOUND");
}

#[tokio::test]
async fn a_config_that_is_bad_or_would_strand_work_changes_nothing() {
    let daemon = with_a_batch_at(Step::AgingStarted).await;
    let faults = [
        (PLANT.replace("oven-1", "kiln"), "holds B-1"),
        (PLANT.replace("capacity", "capasity"), "capasity"),
        (String::new(), "no longer describes a plant"),
    ];
    for (toml, mention) in faults {
        edit_config(&daemon, &toml);
        run(&daemon, "reload").fails(1, &[mention]);
    }
    assert_mentions(&run(&daemon, "watch oven-1 --once").text(), &["B-1"]);
    assert_eq!(logged(&daemon, EventKind::ConfigChanged).await, []);
}

#[cfg(unix)]
#[tokio::test]
async fn a_change_is_logged_once_whether_a_signal_or_a_restart_brings_it() {
    let mut daemon = Daemon::start();
    edit_config(&daemon, &format!("{PLANT}{SECOND_OVEN}"));
    daemon.signal("HUP");
    daemon.events(0, 1).await;
    daemon.restart();
    edit_config(&daemon, PLANT);
    daemon.restart();
    let events = logged(&daemon, EventKind::ConfigChanged).await;
    let events: Vec<_> = events.iter().map(|event| (&*event.actor, &*event.detail)).collect();
    assert_eq!(events, [("SIGHUP", "added oven oven-2"), ("restart", "removed oven oven-2")]);
}

#[tokio::test]
async fn solve_takes_the_configured_objective_unless_the_problem_names_one() {
    let daemon = Daemon::with_config(&format!("{PLANT}[planner]\nobjective = \"makespan\""));
    // One batch ends soonest, but keeps the urgent order waiting for the long one.
    let start = Some(prost_types::Timestamp { seconds: 1_800_000_000, nanos: 0 });
    let orders = vec![v1::Order { due_time: start, ..order("urgent", 1) }, order("long", 20)];
    for (objective, batches) in [(v1::Objective::Unspecified, 1), (v1::Objective::WeightedTardiness, 2)] {
        let problem = v1::Problem { start, orders: orders.clone(), objective: objective.into(), plant: None };
        let request = v1::SolveRequest { problem: Some(problem), work: 10_000, ..Default::default() };
        let plan = daemon.plans().solve(request).await.unwrap().into_inner().plan.unwrap();
        assert_eq!(plan.batches.len(), batches, "{objective:?}");
    }
}

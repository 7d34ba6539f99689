//! Plans that the planner makes with dies: the tables, the CSV, the chart, `Solve` and the example.

use std::fs;

use batchline::planner::Algorithm;
use batchline::wire::json;
use batchline::wire::v1::SolveRequest;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::check::check;
use crate::dies::problem;
use crate::harness::Daemon;
use crate::press_shop::{column, squeezed};
use crate::shell::{Run, assert_mentions, command};

const EXAMPLE: &str = "examples/dies.json";

#[test]
fn a_plan_shows_each_racks_die_and_pieces() {
    let text = command("plan - --work 200000").feed(problem().to_string()).text();
    assert_mentions(
        &squeezed(&text),
        &[
            "PARTS DIE PIECES CHANGEOVER\n",
            "SO-1 1/3 angle-1 100 die=angle-1\n",
            "SO-1 3/3 angle-1 50\n",
            "Objective cost: 97.00.",
            "The plan is checked, and keeps every rule.",
        ],
    );
}

#[test]
fn the_csv_and_the_chart_name_dies_and_pieces() {
    let chart = NamedTempFile::new().unwrap();
    let csv =
        command("plan - --work 200000 --csv --gantt").arg(chart.path()).feed(problem().to_string()).text();
    assert_eq!(column(&csv, "die"), ["angle-1"; 3]);
    assert_eq!(column(&csv, "pieces"), ["100", "100", "50"]);
    let svg = fs::read_to_string(chart.path()).unwrap();
    assert_mentions(&svg, &["Die angle-1 · SO-1 · 100 × 6000 mm", "Die angle-1 · SO-1 · 50 × 6000 mm"]);
}

#[tokio::test]
async fn solve_plans_orders_in_pieces_and_warns_of_one_that_outlasts_its_die() {
    let mut problem = problem();
    problem["plant"]["dies"][0]["life"] = json!(1000);
    let message = Some(json::parse(&problem.to_string()).unwrap());
    let request = SolveRequest { problem: message, work: 200_000, ..Default::default() };
    let daemon = Daemon::start();
    let reply = daemon.plans().solve(request).await.unwrap().into_inner();
    assert_mentions(&reply.warnings.concat(), &["problem.orders[0].pieces", "at most 166 pieces"]);

    let plan = reply.plan.unwrap();
    let racks = plan.batches.iter().map(|batch| (&*batch.parts[0].die, batch.parts[0].pieces));
    assert_eq!(racks.collect::<Vec<_>>(), [("angle-1", 100), ("angle-1", 100), ("angle-1", 50)]);
    assert_mentions(&check("", &problem, &json::value(&plan).unwrap()).text(), &["keeps every rule."]);
}

#[test]
fn every_algorithm_plans_the_whole_example_and_passes_check() {
    for algorithm in Algorithm::NAMES {
        let text =
            command(&format!("plan {EXAMPLE} --algorithm {algorithm} --work 200000 --json")).run().text();
        let plan: Value = serde_json::from_str(&text).unwrap();
        assert_eq!(plan["unplanned"], Value::Null, "{algorithm}");
        assert_mentions(
            &command(&format!("check {EXAMPLE} -")).feed(text).text(),
            &["The plan keeps every rule."],
        );
    }
}

//! One-off plans for a press shop: the tables, the CSV, the chart, `check` and `Solve`.

use std::collections::BTreeSet;
use std::fs;

use batchline::wire::json;
use batchline::wire::v1::SolveRequest;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::check::check;
use crate::harness::{Daemon, minutes};
use crate::shell::{Run, assert_mentions, command};

const EXAMPLE: &str = "examples/press-shop.csv --config examples/press-shop.toml --start 2027-01-11T06:00";
const EXAMPLE_RACKS: usize = 527;

/// The cheapest plan extrudes A's two racks on the die that is set, changes once for B (50), and ages all three racks in
/// one load, heated (5) for two hours (80). They are extruded by 07:40, and so aged from 07:45 to 09:45. C is not aged.
fn problem() -> Value {
    let order = |id, die, seconds: u32| json!({"id": id, "extrusionTime": format!("{seconds}s"), "labels": {"die": die}});
    let mut orders = [order("A", "D1", 3600), order("B", "D2", 1800), order("C", "D2", 600)];
    (orders[0]["size"], orders[0]["partSize"], orders[2]["recipe"]) = (json!(2), json!(1), json!("T4"));
    json!({
        "start": "2027-01-04T06:00:00Z",
        "objective": "OBJECTIVE_COST",
        "plant": {
            "lines": [{"id": "press", "capacity": 1, "buffer": 4, "initialLabels": {"die": "D1"},
                       "changeovers": [{"label": "die", "time": "600s", "cost": 50}]}],
            "transferTime": "300s",
            "ovens": [{"id": "oven", "capacity": 4, "shared": true, "hourlyCost": 40, "initialTemperature": "cold",
                       "changeovers": [{"time": "900s", "cost": 5}]}],
            "recipes": [{"id": "T5", "agingTime": "7200s", "temperature": "185C"}, {"id": "T4", "unaged": true}],
        },
        "orders": orders,
    })
}

fn plan(flags: &str) -> String {
    command(&format!("plan - --work 200000 {flags}")).feed(problem().to_string()).text()
}

/// The text with one space between its columns.
pub fn squeezed(text: &str) -> String {
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

/// The values that a CSV file has under a header.
pub fn column(csv: &str, header: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let index = reader.headers().unwrap().iter().position(|it| it == header).unwrap();
    reader.records().map(|row| row.unwrap()[index].to_owned()).collect()
}

#[test]
fn a_plan_shows_parts_changeovers_loads_and_its_cost() {
    assert_mentions(
        &squeezed(&plan("")),
        &[
            "L-1 T5 1/1 A 2/2\n",
            "press > oven 2027-01-04 07:00:00 07:40:00 09:45:00 L-1 T5 1/1 B die=D2\n",
            "press 2027-01-04 07:40:00 07:50:00 07:50:00 T4 1/1 C\n",
            "L-1 oven 185C 2027-01-04 07:45:00 09:45:00 3 3/4 A ×2, B\n",
            "press 4 1h 50m 10m 3h 45m 49% 100%\n",
            "oven 3 1 load 2h 15m 15m 3h 45m 60% 75%\n",
            "COST THIS PLAN EDD\nLate orders 0.00 0.00\nLine changeovers 50.00",
            "Oven changeovers 5.00",
            "Oven hours 80.00",
            "3 orders of 4 parts in 4 batches and 1 oven load.",
            "Cost 135.00, against",
            "The plan is checked, and keeps every rule.",
        ],
    );
    assert!(!plan("--algorithm edd").contains("against"));
}

#[test]
fn check_sums_up_a_good_plan_and_finds_a_part_that_is_made_twice() {
    let mut plan: Value = serde_json::from_str(&plan("--json")).unwrap();
    assert_mentions(&squeezed(&check("", &problem(), &plan).text()), &["Total 135.00\n", "keeps every rule"]);

    plan["batches"][1]["parts"][0]["number"] = plan["batches"][0]["parts"][0]["number"].clone();
    assert_mentions(&check("", &problem(), &plan).text_with_code(1), &["coverage", "\"A\""]);
}

#[tokio::test]
async fn solve_plans_a_press_shop_on_a_daemon_of_another_plant() {
    let daemon = Daemon::start();
    let problem_message = Some(json::parse(&problem().to_string()).unwrap());
    let request = SolveRequest {
        problem: problem_message,
        time_limit: Some(prost_types::Duration { seconds: 2, nanos: 0 }),
        ..Default::default()
    };
    let plan = daemon.plans().solve(request).await.unwrap().into_inner().plan.unwrap();
    assert_eq!((plan.cost, plan.makespan), (Some(135.0), minutes(225)));
    assert_eq!(plan.batches.iter().filter(|batch| batch.load == "L-1").count(), 3);
    assert_mentions(&check("", &problem(), &json::value(&plan).unwrap()).text(), &["keeps every rule"]);
}

#[test]
fn the_papers_model_names_the_fields_that_it_cannot_take() {
    let refusal = command("export-lp -").feed(problem().to_string());
    refusal.fails(1, &["plant.lines[0].changeovers", "plant.ovens[0].shared", "orders[0].part_size"]);
}

#[test]
fn the_example_is_planned_whole_for_less_than_edd() {
    let text = command(&format!("plan {EXAMPLE} --work 1000000")).run().text();
    assert_mentions(
        &text,
        &[&format!("120 orders of {EXAMPLE_RACKS} parts"), "% less.", "The plan is checked"],
    );
}

#[test]
fn the_examples_plan_passes_check_and_its_csv_and_chart_hold_every_rack_and_load() {
    let plan = format!("plan {EXAMPLE} --algorithm edd");
    let json = command(&format!("{plan} --json")).run().text();
    assert_mentions(&command(&format!("check {EXAMPLE} -")).feed(json).text(), &["keeps every rule."]);

    let chart = NamedTempFile::new().unwrap();
    let csv = command(&format!("{plan} --csv --gantt")).arg(chart.path()).run().text();
    let parts: BTreeSet<_> = column(&csv, "order").into_iter().zip(column(&csv, "part")).collect();
    assert_eq!((parts.len(), csv.lines().count()), (EXAMPLE_RACKS, EXAMPLE_RACKS + 1));

    let loads: BTreeSet<_> = column(&csv, "load").into_iter().filter(|load| !load.is_empty()).collect();
    let svg = fs::read_to_string(chart.path()).unwrap();
    assert_eq!(svg.matches("data-load=").count(), loads.len());
    assert_mentions(&svg, &[r#"<rect class="changeover""#, r#"<path class="overtime""#]);
}

#[test]
fn a_spreadsheet_is_planned_for_the_configs_objective() {
    assert_mentions(&command(&format!("plan {EXAMPLE} --algorithm edd")).run().text(), &["Objective cost"]);
}

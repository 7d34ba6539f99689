//! `batchline check`, on plans as a person would write them.

use std::{fs, io};

use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::shell::{Ended, Run, assert_mentions, command};

/// A and B together take 15 minutes on the line, 10 on the road and an hour in the oven. C is for another recipe.
fn problem() -> Value {
    json!({
        "start": at("06:00"),
        "plant": {
            "timeZone": "Europe/Oslo",
            "lines": [{"id": "press", "setupTime": "300s"}],
            "trucks": [{"id": "truck", "roundTrip": "1200s", "capacity": 2}],
            "ovens": [{"id": "oven", "capacity": 2}],
            "recipes": [{"id": "T5", "agingTime": "3600s"}, {"id": "T6", "agingTime": "7200s"}],
        },
        "orders": [
            {"id": "A", "extrusionTime": "300s", "dueTime": at("07:00"), "priority": 2},
            {"id": "B", "extrusionTime": "300s"},
            {"id": "C", "extrusionTime": "300s", "recipe": "T6"},
        ],
    })
}

fn at(time: &str) -> String {
    format!("2027-01-04T{time}:00+01:00")
}

/// A valid plan with only what a person must decide. It ends at 09:25, and A is 25 minutes late.
fn by_hand() -> Value {
    let batch = |orders: &[&str], [setup, departure, aging]: [&str; 3]| {
        json!({"orderIds": orders, "line": "press", "truck": "truck", "oven": "oven",
               "setupStart": at(setup), "departure": at(departure), "agingStart": at(aging)})
    };
    json!({"batches": [batch(&["A", "B"], ["06:00", "06:15", "06:25"]), batch(&["C"], ["06:15", "06:35", "07:25"])]})
}

fn file(content: &Value) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, content.to_string()).unwrap();
    file
}

pub fn check(flags: &str, problem: &Value, plan: &Value) -> Ended {
    let problem = file(problem);
    command(&format!("check {flags}")).arg(problem.path()).arg("-").feed(plan.to_string())
}

/// The change breaks one rule in one place.
#[track_caller]
fn assert_breaks(rule: &str, words: &str, change: impl FnOnce(&mut Value)) {
    let mut plan = by_hand();
    change(&mut plan);
    let verdict: Value = serde_json::from_str(&check("--json", &problem(), &plan).text_with_code(1)).unwrap();
    let [broken] = &verdict["brokenRules"].as_array().unwrap()[..] else { panic!("{verdict:#}") };
    assert_eq!((&verdict["valid"], &broken["rule"]), (&json!(false), &json!(rule)));
    assert_mentions(broken["description"].as_str().unwrap(), &[words]);
}

#[test]
fn what_a_person_leaves_out_is_worked_out() {
    let text = check("", &problem(), &by_hand()).text();
    assert_mentions(&text, &["Makespan 3h 25m, weighted tardiness 50m.", "The plan keeps every rule.\n"]);
    let verdict = check("--json", &problem(), &by_hand()).json();
    assert_eq!(verdict, json!({"valid": true, "brokenRules": [], "unplannedOrderIds": []}));
}

#[test]
fn what_a_plan_states_must_be_true() {
    assert_breaks("figures", "given as 1h, but is 3h 25m", |plan| plan["makespan"] = json!("3600s"));
    assert_breaks("figures", "given as 0s, but is 50m", |plan| plan["weightedTardiness"] = json!("0s"));
    assert_breaks("figures", "lower bound is given as 4h", |plan| plan["lowerBound"] = json!("14400s"));
    assert_breaks("figures", "start is given as 2027-01-04T05:00:00+01:00", |plan| {
        plan["start"] = json!(at("05:00"))
    });
    assert_breaks("recipe", r#"its orders need "T6""#, |plan| plan["batches"][1]["recipe"] = json!("T5"));
    assert_breaks("timing", "allows 5m for the way", |plan| {
        plan["batches"][1]["arrival"] = json!(at("06:40"))
    });
}

#[test]
fn an_order_is_batched_or_unplanned_once() {
    let unplanned = |ids: &[&str]| ids.iter().map(|id| json!({"orderId": id})).collect::<Value>();
    let without_c = |plan: &mut Value, ids: &[&str]| {
        plan["batches"].as_array_mut().unwrap().pop();
        plan["unplanned"] = unplanned(ids);
    };
    assert_breaks("coverage", "but is in B-2", |plan| plan["unplanned"] = unplanned(&["C"]));
    assert_breaks("coverage", "but is not an order", |plan| plan["unplanned"] = unplanned(&["Z"]));
    assert_breaks("coverage", "more than once", |plan| without_c(plan, &["C", "C"]));
    assert_breaks("coverage", r#""C" is in no batch"#, |plan| without_c(plan, &[]));
    let mut plan = by_hand();
    without_c(&mut plan, &["C"]);
    assert_mentions(&check("", &problem(), &plan).text(), &["but leaves out 1 order"]);
}

#[test]
fn batches_may_have_any_names_but_not_the_same() {
    let named = |plan: &mut Value, names: [&str; 2]| {
        (plan["batches"][0]["id"], plan["batches"][1]["id"]) = (json!(names[0]), json!(names[1]));
    };
    for names in [["early", "late"], ["", "B-1"], ["B-2", ""]] {
        let mut plan = by_hand();
        named(&mut plan, names);
        check("", &problem(), &plan).text();
    }
    assert_breaks("coverage", "has the id of another batch", |plan| named(plan, ["load", "load"]));
}

#[test]
fn every_fault_is_listed_in_the_plants_time_and_fails_even_if_nobody_reads_it() {
    let mut plan = by_hand();
    plan["batches"][1]["id"] = json!("late");
    plan["batches"][1]["agingStart"] = json!(at("07:00"));
    plan["batches"][1]["truck"] = json!("van");
    let ended = check("", &problem(), &plan);
    assert_mentions(&ended.stderr, &["breaks the rules in 2 places"]);
    let faults =
        ["stations", "\"van\"", "overlap", "B-2 (late)", "B-1 holds it until 2027-01-04T07:25:00+01:00"];
    assert_mentions(&ended.text_with_code(1), &faults);

    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let problem = file(&problem());
    command("check").arg(problem.path()).arg("-").stdout(writer).feed(plan.to_string()).text_with_code(1);
}

#[test]
fn a_problem_without_a_start_begins_with_its_plan() {
    let mut problem = problem();
    problem.as_object_mut().unwrap().remove("start");
    check("", &problem, &command("plan - --json --work 1000").feed(problem.to_string()).json()).text();
    assert_mentions(&check("", &problem, &by_hand()).text(), &["Makespan 3h 25m"]);
}

#[test]
fn a_plan_that_cannot_be_read_gets_no_verdict() {
    let mut plan = by_hand();
    plan["batches"][1]["departure"] = Value::Null;
    check("--json", &problem(), &plan).fails(1, &["batches[1].departure", "is missing"]);
    check("", &problem(), &problem()).fails(1, &["not a readable plan", "the fields of Plan"]);
    command("check - -").run().fails(1, &["given twice"]);
}

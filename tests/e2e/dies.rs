//! Dies, orders in pieces, breaks and the prices of waiting: their errors, `check`, the config and the daemon.

use std::fs;

use batchline::wire::json;
use batchline::wire::v1::plant_service_client::PlantServiceClient;
use batchline::wire::v1::{self, Step};
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::check::check;
use crate::harness::{Daemon, SHOP, bad_fields, order, racks};
use crate::press_shop::squeezed;
use crate::shell::{Run, assert_mentions, command};
use crate::web::http::assert_shows;

const DIES: &str = r#"
[[plant.profiles]]
id = "angle"
grams_per_metre = 1000
pieces_per_rack = 100

[[plant.dies]]
id = "angle-1"
profile = "angle"
lines = ["line-1"]
rate = 1200
ready_time = "2027-01-04 05:00"
preheat = "1h"
turnaround = "8h"
life = 20000
used = 500
nitriding_time = "2d"
"#;

/// The die is hot at 07:00. Its racks of 100, 100 and 50 pieces take 30, 30 and 15 minutes, after a changeover of 10.
pub fn problem() -> Value {
    json!({
        "start": "2027-01-04T06:00:00Z",
        "objective": "OBJECTIVE_COST",
        "plant": {
            "lines": [{"id": "east", "changeovers": [{"label": "die", "time": "600s", "cost": 50}]}, {"id": "west"}],
            "ovens": [{"id": "oven", "capacity": 3, "shared": true, "hourlyCost": 40}],
            "recipes": [{"id": "T5", "agingTime": "3600s"}],
            "costs": {"rackDay": 24, "extraLoad": 5, "tightHour": 12},
            "dueBuffer": "7200s",
            "profiles": [{"id": "angle", "gramsPerMetre": 1000, "piecesPerRack": 100}],
            "dies": [{"id": "angle-1", "profile": "angle", "lines": ["east"], "rate": 1200, "preheat": "3600s"}],
        },
        "orders": [{"id": "SO-1", "profile": "angle", "pieces": 250, "cutLength": 6000, "dueTime": "2027-01-04T10:55:00Z"}],
    })
}

/// The cheapest plan: all three racks are aged from 08:25, and are complete half an hour inside the buffer.
fn by_hand() -> Value {
    let rack = |number, setup| {
        json!({"parts": [{"orderId": "SO-1", "number": number, "die": "angle-1"}], "line": "east", "oven": "oven",
               "setupStart": format!("2027-01-04T{setup}:00Z"), "agingStart": "2027-01-04T08:25:00Z"})
    };
    json!({"batches": [rack(1, "07:00"), rack(2, "07:40"), rack(3, "08:10")]})
}

fn in_pieces(id: &str) -> v1::Order {
    v1::Order { id: id.into(), profile: "angle".into(), pieces: 250, cut_length: 6000, ..Default::default() }
}

/// `plan` refuses the problem once the value under this JSON pointer has this field.
#[track_caller]
fn assert_refused(pointer: &str, field: &str, value: Value, words: &[&str]) {
    let mut problem = problem();
    problem.pointer_mut(pointer).unwrap()[field] = value;
    command("plan -").feed(problem.to_string()).fails(1, words);
}

#[test]
fn check_shows_waiting_extra_loads_and_tight_hours_apart() {
    assert_mentions(
        &squeezed(&check("", &problem(), &by_hand()).text()),
        &[
            "Tight hours 6.00\nLine changeovers 50.00\n",
            "Oven hours 40.00\nWaiting 1.00\nExtra loads 0.00\nTotal 97.00\n",
            "No planned order is late. 1 order is on time by less than 2h.",
            "The longest wait for an oven is 45m, and at most 2 racks wait at once.",
            "The plan keeps every rule.",
        ],
    );
}

#[test]
fn check_says_when_a_cold_die_would_be_hot() {
    let mut plan = by_hand();
    plan["batches"][0]["setupStart"] = json!("2027-01-04T06:30:00Z");
    let words = ["die-ready", "mounts \"angle-1\" at 2027-01-04T06:30:00Z", "until 2027-01-04T07:00:00Z"];
    assert_mentions(&check("", &problem(), &plan).text_with_code(1), &words);
}

#[test]
fn an_order_heavier_than_a_dies_life_gets_a_warning() {
    let mut problem = problem();
    problem["plant"]["dies"][0]["life"] = json!(1500);
    assert_eq!(check("", &problem, &by_hand()).stderr, "");
    problem["plant"]["dies"][0]["life"] = json!(1000);
    let ended = check("", &problem, &by_hand());
    assert_mentions(&ended.stderr, &["orders[0].pieces", "1500 kg", "1000 kg", "at most 166 pieces"]);
    assert_mentions(&ended.text(), &["The plan keeps every rule."]);
}

#[test]
fn an_order_that_no_die_can_make_is_refused_with_the_remedy() {
    assert_refused(
        "/orders/0",
        "profile",
        json!("tube"),
        &["orders[0].profile", "\"tube\" is not a profile"],
    );
    assert_refused("/plant", "dies", json!([]), &["orders[0].profile", "has no die; add one"]);
    assert_refused("/orders/0", "lines", json!(["west"]), &["orders[0].lines", "fits \"west\"; allow east"]);
    assert_refused("/orders/0", "pieces", json!(1_000_000), &["orders[0].pieces", "split the order"]);
    assert_refused("/orders/0", "pieces", json!(u32::MAX), &["orders[0].pieces", "out of range"]);
    assert_refused("/orders/0", "pieces", json!(0), &["orders[0].pieces", "out of range"]);
    assert_refused("/orders/0", "cutLength", json!(0), &["orders[0].cut_length", "out of range"]);
    assert_refused("/orders/0", "piecesPerRack", json!(0), &["orders[0].pieces_per_rack", "out of range"]);
}

#[test]
fn pieces_beside_a_time_or_a_size_are_refused() {
    for (name, value, field) in [
        ("extrusionTime", json!("60s"), "extrusion_time: 1m"),
        ("size", json!(3), "size: 3"),
        ("partSize", json!(1), "part_size: 1"),
        ("lineTimes", json!({"east": "60s"}), "line_times: 1m on \"east\""),
    ] {
        assert_refused(
            "/orders/0",
            name,
            value,
            &[&format!("orders[0].{field} is given beside pieces"), "remove it"],
        );
    }
}

#[test]
fn a_faulty_die_list_is_refused_with_the_remedy() {
    let die = "/plant/dies/0";
    assert_refused(die, "lines", json!(["north"]), &["plant.dies[0].lines", "\"north\"", "use east or west"]);
    assert_refused(die, "profile", json!("tube"), &["plant.dies[0].profile", "add it to the profiles"]);
    assert_refused(die, "rate", json!(0), &["plant.dies[0].rate", "from 1 to"]);
    let copy = |id: String| json!({"id": id, "profile": "angle", "rate": 1});
    assert_refused(
        "/plant",
        "dies",
        json!([copy("a".into()), copy("a".into())]),
        &["plant.dies[1].id", "dies[0]"],
    );
    let copies: Vec<_> = (0..65).map(|number| copy(number.to_string())).collect();
    assert_refused("/plant", "dies", json!(copies), &["plant.dies[64].profile", "has 65 dies"]);
    let mounted = |id| json!({"id": id, "initialLabels": {"die": "angle-1"}});
    let words = ["plant.lines[1].initial_labels[\"die\"]", "is also on \"east\""];
    assert_refused("/plant", "lines", json!([mounted("east"), mounted("west")]), &words);
}

#[test]
fn a_break_must_lie_within_its_shift_and_after_the_last() {
    for (breaks, fault) in [
        (vec![["07:00", "07:30"]], "breaks[0].start: 07:00 is not within the shift from 22:00 to 06:00"),
        (vec![["05:45", "06:15"]], "breaks[0].end: 06:15 is not after 05:45 and within the shift"),
        (vec![["02:00", "02:00"]], "breaks[0].end: 02:00 is not after 02:00"),
        (
            vec![["02:00", "02:30"], ["23:00", "23:10"]],
            "breaks[1].start: 23:00 is before the last break ends",
        ),
    ] {
        let breaks: Vec<_> = breaks.iter().map(|[start, end]| json!({"start": start, "end": end})).collect();
        let shifts = json!([{"days": ["mon"], "start": "22:00", "end": "06:00", "breaks": breaks}]);
        assert_refused("/plant/lines/0", "shifts", shifts, &[&format!("plant.lines[0].shifts[0].{fault}")]);
    }
}

#[test]
fn plan_takes_the_configs_objective_unless_the_file_or_a_flag_names_one() {
    let config = NamedTempFile::new().unwrap();
    fs::write(&config, SHOP).unwrap();
    let plan = |flags: &str, problem: &Value| {
        command(&format!("plan - --work 1000 {flags} --config"))
            .arg(config.path())
            .feed(problem.to_string())
            .text()
    };
    let mut problem =
        json!({"orders": [{"id": "A", "extrusionTime": "60s", "dueTime": "2027-01-04T06:00:00Z"}]});
    assert_mentions(&plan("", &problem), &["Objective cost"]);
    problem["plant"] = self::problem()["plant"].clone();
    assert_mentions(&plan("", &problem), &["Objective cost"]);
    problem["objective"] = json!("OBJECTIVE_WEIGHTED_TARDINESS");
    assert_mentions(&plan("", &problem), &["Objective weighted-tardiness"]);
    assert_mentions(&plan("--objective makespan", &problem), &["Objective makespan"]);
}

#[test]
fn simulate_runs_orders_in_pieces() {
    let text = command("simulate -").feed(problem().to_string()).text();
    assert_mentions(
        &squeezed(&text),
        &["east 2027-01-04 07:00:00 08:25:00 SO-1 angle-1 250 x 6000 mm 1500 3 09:25:00"],
    );
}

#[tokio::test]
async fn a_running_plant_names_an_unknown_profile_in_every_call() {
    let daemon = Daemon::with_config(&format!("{SHOP}{DIES}"));
    let orders = vec![order("timed", 10), v1::Order { profile: "tube".into(), ..in_pieces("new") }];
    let refusal = daemon.submit(orders.clone()).await;
    assert_mentions(refusal.as_ref().unwrap_err().message(), &["\"tube\" is not a profile"]);
    assert_eq!(bad_fields(refusal), ["orders[1].profile"]);
    let quote = v1::QuoteOrdersRequest { orders: orders.clone() };
    assert_eq!(bad_fields(daemon.plans().quote_orders(quote).await), ["orders[1].profile"]);
    let what_if = v1::WhatIfRequest { orders: orders.clone(), apply: true, ..Default::default() };
    assert!(bad_fields(daemon.plans().what_if(what_if).await)[0].ends_with("orders[1].profile"));
    let import = v1::ImportOrdersRequest { orders, ..Default::default() };
    assert_eq!(bad_fields(daemon.orders().import_orders(import).await), ["orders[1].profile"]);
    assert_eq!(daemon.list(v1::ListOrdersRequest::default()).await.concat(), []);
}

#[tokio::test]
async fn a_daemon_serves_the_dies_and_shifts_of_its_config() {
    let shift = r#"{ name = "All day", days = ["mon-sun"], start = "06:00", end = "06:00", breaks = [{ start = "02:00", end = "02:01" }] }"#;
    let config = SHOP.replace("buffer = 9", &format!("buffer = 9\nshifts = [{shift}]")) + DIES;
    let daemon = Daemon::with_config(&config);
    let reply = PlantServiceClient::new(daemon.channel()).get_plant(v1::GetPlantRequest {}).await.unwrap();
    let plant = json::value(&reply.into_inner().plant.unwrap()).unwrap();
    assert_eq!(plant["profiles"], json!([{"id": "angle", "gramsPerMetre": 1000, "piecesPerRack": 100}]));
    let die = json!({"id": "angle-1", "profile": "angle", "lines": ["line-1"], "rate": 1200,
        "readyTime": "2027-01-04T05:00:00Z", "preheat": "3600s", "turnaround": "28800s",
        "life": 20000, "used": 500, "nitridingTime": "172800s"});
    assert_eq!(plant["dies"], json!([die]));
    assert_eq!(plant["lines"][0]["shifts"][0]["breaks"], json!([{"start": "02:00", "end": "02:01"}]));
    assert_shows(&daemon.page("/stations/line-1/run-list"), &["All day: "]);
}

#[tokio::test]
async fn a_die_that_two_lines_last_ran_as_a_label_leaves_the_plant_readable() {
    let second_line =
        "[[plant.lines]]\nid = \"line-2\"\nchangeovers = [{ label = \"die\", time = \"1m\" }]\n";
    let daemon = Daemon::with_config(&format!("{SHOP}{second_line}{DIES}"));
    let on = |line: &str| v1::Order { lines: vec![line.into()], ..racks(line, 1, "angle-1") };
    daemon.submit(vec![on("line-1"), on("line-2")]).await.unwrap();
    for batch in daemon.replan().await.batches {
        daemon.report(&batch.id, Step::ExtrusionStarted).await.unwrap();
    }
    let reply = PlantServiceClient::new(daemon.channel()).get_plant(v1::GetPlantRequest {}).await.unwrap();
    assert_eq!(
        batchline::wire::plant_from(reply.into_inner().plant.unwrap()).map(|plant| plant.dies.len()),
        Ok(1)
    );
}

#[tokio::test]
async fn the_live_plan_pays_for_waiting_extra_loads_and_tight_hours() {
    let prices =
        "[plant]\ndue_buffer = \"2h\"\ncosts = { rack_day = 1440, extra_load = 1000, tight_hour = 7 }\n";
    let daemon = Daemon::with_config(&format!("{prices}{SHOP}"));
    let long_due = Some(prost_types::Timestamp { seconds: 1_000_000_000, nanos: 0 });
    daemon.submit(vec![v1::Order { due_time: long_due, ..racks("A", 5, "D-1") }]).await.unwrap();
    let plan = daemon.replan().await;

    let minute = |time: Option<prost_types::Timestamp>| {
        time.map(|it| (it.seconds as f64 + f64::from(it.nanos) / 1e9) / 60.0).unwrap()
    };
    let waiting: f64 = plan.batches.iter().map(|it| minute(it.aging_start) - minute(it.extrusion_end)).sum();
    // Five racks need two loads of 50 minutes. A minute of waiting costs 1, and the late order pays for both hours.
    let expected = 2.0 * 100.0 * 50.0 / 60.0 + waiting + 1000.0 + 2.0 * 7.0;
    assert!((plan.cost.unwrap() - expected).abs() < 0.01, "{:?} against {expected}", plan.cost);
}

//! A real plant's rules, by each way in: `plan`, `simulate`, `Solve` and the daemon.

use std::fs;

use batchline::wire::{self, v1};
use serde_json::{Value, json};

use crate::check::check;
use crate::harness::Daemon;
use crate::shell::{Run, assert_mentions, client, command};

/// Far enough ahead that a daemon has all its work before it. 6 March 2099 is a Friday.
const START: &str = "2099-03-06T05:00:00Z";

const PLANT: &str = r#"
[plant]
time_zone = "Europe/Oslo"
trucks = [{ id = "truck", round_trip = "1h", capacity = 8 }]
ovens = [{ id = "oven", capacity = 6 }]
recipes = [
  { id = "T5", aging_time = "3h" },
  { id = "quick", aging_time = "1h", max_wait = "20m" },
]

[[plant.lines]]
id = "days"
shifts = [
  { days = ["mon-thu"], start = "06:00", end = "14:00" },
  { days = ["fri"], start = "06:00", end = "10:00" },
]
holidays = [2099-03-09]

[[plant.lines]]
id = "nights"
capacity = 2
shifts = [{ days = ["sat"], start = "22:00", end = "06:00" }]
"#;

fn example() -> Value {
    serde_json::from_str(&fs::read_to_string("examples/plant.json").unwrap()).unwrap()
}

fn to_json(message: &impl prost::Name) -> Value {
    serde_json::from_str(&wire::json::line(message).unwrap()).unwrap()
}

async fn plant_of(daemon: &Daemon) -> v1::Plant {
    let mut plants = v1::plant_service_client::PlantServiceClient::new(daemon.channel());
    plants.get_plant(v1::GetPlantRequest {}).await.unwrap().into_inner().plant.unwrap()
}

async fn solve(daemon: &Daemon, problem: &Value) -> Result<Value, tonic::Status> {
    let problem = Some(wire::json::parse(&problem.to_string()).unwrap());
    let reply =
        daemon.plans().solve(v1::SolveRequest { problem, work: 20_000, ..Default::default() }).await?;
    Ok(to_json(&reply.into_inner().plan.unwrap()))
}

/// The problem's plan from each way in, each passed by `check`. The daemon must have the same plant.
async fn plans(daemon: &Daemon, problem: &Value) -> [Value; 5] {
    let offline = |arguments| command(arguments).feed(problem.to_string()).json();
    client(daemon, "orders submit -").feed(problem.to_string()).text();
    // A live plan's figures count from when it was made.
    let live = to_json(&daemon.replan().await);
    let plans = [
        offline("plan - --json --work 20000"),
        offline("plan - --json --algorithm paper"),
        offline("simulate - --json"),
        solve(daemon, problem).await.unwrap(),
        json!({"batches": live["batches"], "unplanned": live["unplanned"]}),
    ];
    for plan in &plans {
        check("", problem, plan).text();
    }
    plans
}

/// A daemon for [`PLANT`], and the problem of these orders on it.
async fn small_plant(orders: Value) -> (Daemon, Value) {
    let daemon = Daemon::with_config(PLANT);
    let problem = json!({"start": START, "plant": to_json(&plant_of(&daemon).await), "orders": orders});
    (daemon, problem)
}

fn order(id: &str, hours: f64, line: &str, release: &str) -> Value {
    json!({"id": id, "extrusionTime": format!("{}s", hours * 3600.0), "lines": [line], "releaseTime": release})
}

#[tokio::test]
async fn the_two_example_files_describe_one_plant() {
    let daemon = Daemon::with_config(&fs::read_to_string("examples/plant.toml").unwrap());
    let plant = wire::json::parse(&example()["plant"].to_string()).unwrap();
    assert_eq!(wire::plant_from(plant_of(&daemon).await), wire::plant_from(plant));
}

#[tokio::test]
async fn every_way_in_plans_the_example_by_the_rules() {
    // So that the daemon has all its work before it. 2100 has the same weekdays as 2027.
    let ahead = |file| fs::read_to_string(file).unwrap().replace("2027-", "2100-");
    let daemon = Daemon::with_config(&ahead("examples/plant.toml"));
    let mut problem: Value = serde_json::from_str(&ahead("examples/plant.json")).unwrap();
    let start = problem["start"].clone();
    // Each release and each step of a simulation is a re-plan, which is slow in a debug build.
    problem["orders"] = problem["orders"].as_array().unwrap().iter().step_by(3).cloned().collect();
    for order in problem["orders"].as_array_mut().unwrap() {
        order.as_object_mut().unwrap().entry("releaseTime").or_insert(start.clone());
    }
    for plan in plans(&daemon, &problem).await {
        assert_eq!(plan["unplanned"], Value::Null);
    }
}

#[tokio::test]
async fn work_waits_for_a_shift_in_the_plants_zone_and_what_fits_none_is_reported() {
    let (daemon, problem) = small_plant(json!([
        order("friday", 5.0, "days", START),
        order("spring", 7.5, "nights", "2099-03-28T12:00:00Z"),
        order("autumn", 7.5, "nights", "2099-10-24T21:15:00Z"),
        order("endless", 9.0, "days", START),
    ]))
    .await;
    let expected = [
        // Friday is short and Monday a holiday, so it starts on Tuesday at 06:00.
        ("friday", "2099-03-10T05:00:00Z"),
        // The night on which the clocks go forward has seven hours, so it waits a week.
        ("spring", "2099-04-04T20:00:00Z"),
        // The night on which they go back has nine, so a start at 23:15 is soon enough.
        ("autumn", "2099-10-24T21:15:00Z"),
    ];
    for plan in plans(&daemon, &problem).await {
        for (id, earliest) in expected {
            let batches = plan["batches"].as_array().unwrap();
            let batch = batches.iter().find(|batch| batch["orderIds"] == json!([id])).expect(id);
            assert_eq!(batch["setupStart"].as_str().unwrap()[..10], earliest[..10], "{plan:#}");
            assert!(batch["setupStart"].as_str().unwrap() >= earliest, "{plan:#}");
        }
        assert_eq!(plan["unplanned"][0]["orderId"], "endless");
        assert_mentions(
            plan["unplanned"][0]["reason"].as_str().unwrap(),
            &["9h on days", "longest shift is 8h"],
        );
    }
    assert_mentions(
        &command("plan - --work 1000").feed(problem.to_string()).text(),
        &["NOT PLANNED", "endless"],
    );
}

#[test]
fn no_re_plan_makes_a_started_batch_wait_too_long() {
    // The oven is busy, and T6 has been extruded, when short and urgent work arrives that would gain by going first.
    let order = |id, recipe, release: &str, priority| {
        let [release, due] = [release, "10:00"].map(|time| format!("2027-01-04T{time}:00Z"));
        json!({"id": id, "recipe": recipe, "extrusionTime": "600s", "priority": priority,
               "releaseTime": release, "dueTime": due})
    };
    let problem = json!({
        "start": "2027-01-04T06:00:00Z",
        "plant": {"lines": [{"id": "L"}], "trucks": [{"id": "T", "roundTrip": "600s", "capacity": 1}],
                  "ovens": [{"id": "O", "capacity": 1}],
                  "recipes": [{"id": "T5", "agingTime": "10800s"},
                              {"id": "T6", "agingTime": "28800s", "maxWait": "14400s"}]},
        "orders": [order("first", "T5", "06:00", 1), order("waits", "T6", "06:01", 1), order("rush", "T5", "09:04", 9)],
    });
    for algorithm in ["auto", "paper"] {
        let run =
            command(&format!("simulate - --json --algorithm {algorithm}")).feed(problem.to_string()).json();
        check("", &problem, &run).text();
    }
}

#[tokio::test]
async fn an_order_that_no_station_can_take_is_refused_on_entry() {
    let (daemon, mut problem) = small_plant(json!([])).await;
    let misfits = [
        (json!({"size": 7}), "7 fits no oven"),
        (json!({"size": 3, "lines": ["nights"]}), "3 fits no line it may use"),
        (json!({"lines": ["oven"]}), "is not a line of this plant"),
        (json!({"recipe": "quick"}), "may wait 20m, but the quickest truck that fits takes 30m"),
    ];
    for (mut order, reason) in misfits {
        (order["id"], order["extrusionTime"]) = (json!("A"), json!("60s"));
        problem["orders"] = json!([order]);
        for mut way_in in [command("plan -"), command("simulate -"), client(&daemon, "orders submit -")] {
            way_in.feed(problem.to_string()).fails(1, &["orders[0]", reason]);
        }
        assert_mentions(solve(&daemon, &problem).await.unwrap_err().message(), &[reason]);
    }
    assert_eq!(daemon.list(Default::default()).await.concat(), []);
}

#[tokio::test]
async fn each_objective_gets_its_own_best_plan_by_flag_file_and_request() {
    // One order a batch. Each is complete two minutes after its extrusion, and due so many minutes in.
    let order = |id, minutes: u32, due: u32, priority| {
        let due = format!("2027-01-04T06:{due:02}:00Z");
        json!({"id": id, "extrusionTime": format!("{}s", minutes * 60), "dueTime": due, "priority": priority})
    };
    let mut problem = json!({
        "start": "2027-01-04T06:00:00Z",
        "plant": {"lines": [{"id": "L"}], "trucks": [{"id": "T", "roundTrip": "120s", "capacity": 1}],
                  "ovens": [{"id": "O", "capacity": 1}], "recipes": [{"id": "R", "agingTime": "60s"}]},
        "orders": [order("A", 20, 5, 1), order("B", 5, 59, 1), order("C", 10, 10, 50), order("D", 8, 10, 1)],
    });
    let sequence = |plan: Value| -> String {
        plan["batches"]
            .as_array()
            .unwrap()
            .iter()
            .map(|batch| batch["orderIds"][0].as_str().unwrap())
            .collect()
    };
    let daemon = Daemon::start();
    // The weightiest, the shortest, the first due, and the only tight one that can be on time.
    for (objective, first, value) in [
        ("weighted-tardiness", "C", "2h 25m"),
        ("total-completion", "B", "1h 32m"),
        ("max-lateness", "", "30m"),
        ("late-orders", "D", "2"),
        ("makespan", "", "45m"),
    ] {
        let by_flag =
            command(&format!("plan - --work 20000 --objective {objective}")).feed(problem.to_string()).text();
        problem["objective"] = json!(format!("OBJECTIVE_{}", objective.to_uppercase().replace('-', "_")));
        let by_file = command("plan - --work 20000").feed(problem.to_string()).text();
        let solved = solve(&daemon, &problem).await.unwrap();
        for text in [by_flag, by_file, check("", &problem, &solved).text()] {
            assert_mentions(&text, &[&format!("Objective {objective}: {value}.")]);
        }
        assert!(sequence(solved).starts_with(first), "{objective}");
    }
}

#[test]
fn a_plan_ends_with_what_a_planner_asks_and_long_lists_are_cut() {
    let mut problem = example();
    let start = problem["start"].clone();
    problem["orders"].as_array_mut().unwrap().iter_mut().for_each(|order| order["dueTime"] = start.clone());
    let print =
        |flags: &str| command(&format!("plan - --algorithm paper {flags}")).feed(problem.to_string()).text();
    let late_rows = |text: &str| text.lines().filter(|line| line.starts_with("WO-")).count();
    let short = print("");
    assert_mentions(
        &short,
        &["… and 190 more", "200 orders are late", "customer=", "oven-3", "Oven loads are"],
    );
    assert_eq!((late_rows(&short), late_rows(&print("--all"))), (10, 200));
    // Its round trip is longer than its aging, and than any batch's extrusion.
    assert_mentions(
        &command("plan examples/problem.json --work 1000").run().text(),
        &["Bottleneck: truck-1"],
    );
}

//! The commands, their output and their exit codes.

use std::{fs, io};

use serde_json::{Value, json};
use tokio::net::TcpSocket;

use crate::harness::Daemon;
use crate::shell::{Run, assert_mentions, client, command};

const EXAMPLE: &str = "examples/problem.json";

/// A plant on which an order alone takes 1 + 2 + 10 / 2 + 5 = 13 minutes.
fn problem(orders: Value) -> String {
    let plant = json!({
        "timeZone": "Asia/Tokyo",
        "lines": [{"id": "press", "setupTime": "60s"}],
        "trucks": [{"id": "truck", "roundTrip": "600s", "capacity": 2}],
        "ovens": [{"id": "oven", "capacity": 2}],
        "recipes": [{"id": "T5", "agingTime": "300s"}],
    });
    json!({"start": "2027-01-04T06:00:00Z", "plant": plant, "orders": orders}).to_string()
}

fn one_order() -> String {
    problem(json!([{"id": "A", "extrusionTime": "120s"}]))
}

#[test]
fn plan_prints_json_in_utc_and_a_table_in_the_plants_zone() {
    let plan = command("plan - --json --objective makespan").feed(one_order()).json();
    assert_eq!(plan["makespan"], "780s");
    assert_eq!(plan["batches"][0]["agingEnd"], "2027-01-04T06:13:00Z");
    let table = command("plan -").feed(one_order()).text();
    assert_mentions(&table, &["2027-01-04 15:00:00", "15:13:00", "Asia/Tokyo", "Makespan 13m"]);
}

#[test]
fn a_problem_saved_on_windows_gives_the_same_plan() {
    let windows = format!("\u{feff}{}", fs::read_to_string(EXAMPLE).unwrap().replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = command("plan --algorithm paper").arg(EXAMPLE).run().text();
    assert_eq!(command("plan --algorithm paper -").feed(windows).text(), expected);
    assert_eq!(command("plan --algorithm paper -").feed(utf16).text(), expected);
}

#[test]
fn bad_input_is_named_and_gives_no_plan() {
    let bad = problem(json!([{"id": "A"}, {"id": "A", "extrusionTime": "1s", "recipe": "T9"}]));
    command("plan -").feed(bad).fails(1, &["orders[0].extrusion_time", "orders[1].id", "T9"]);
    command("simulate -").feed(r#"{"order": []}"#).fails(1, &["standard input", "order"]);
    command("plan absent.json").run().fails(1, &["absent.json"]);
    command("plan - --time-limit 2").run().fails(2, &["--time-limit", "unit"]);
    command("plan - --algorithm best").run().fails(2, &["best", "paper"]);
}

#[test]
fn simulate_knows_no_order_before_its_release() {
    let late = json!({"id": "B", "extrusionTime": "120s", "releaseTime": "2027-01-04T08:00:00Z"});
    let problem = problem(json!([{"id": "A", "extrusionTime": "120s"}, late]));
    let run = command("simulate - --json").feed(&problem).json();
    assert_eq!(run["batches"][0]["orderIds"], json!(["A"]));
    assert_eq!(run["batches"][1]["agingEnd"], "2027-01-04T08:13:00Z");
    assert_mentions(&command("simulate -").feed(&problem).text(), &["13m on average"]);
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let (reader, writer) = io::pipe().unwrap();
    drop(reader);
    let ended = command("plan -").stdout(writer).feed(one_order());
    assert_eq!(ended.stderr, "");
    ended.text();
}

#[tokio::test]
async fn with_no_daemon_the_message_says_what_to_do() {
    // Bound but not listening, so that no other test can take the port.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let address = socket.local_addr().unwrap().to_string();
    for arguments in ["orders list", "schedule", "watch line-1", "report B-1 departed"] {
        command(arguments).args(["--server", &address]).run().fails(3, &[&address, "batchline serve"]);
    }
}

#[tokio::test]
async fn an_order_is_submitted_changed_and_cancelled() {
    let daemon = Daemon::start();
    let run = |arguments: &str| client(&daemon, arguments).run();
    let submit = "orders submit --id A --extrusion-time 7.5m --label die=D-1";
    assert_eq!(run(submit).text(), "Accepted 1 new order.\n");
    assert_eq!(run(submit).text(), "Accepted 0 new orders; 1 already known.\n");
    run("orders submit --id A --extrusion-time 8m").fails(1, &["orders[0]"]);

    let updated = run("orders update A --recipe T6 --reset labels --json").json();
    assert_eq!((&updated["extrusionTime"], &updated["recipe"]), (&json!("450s"), &json!("T6")));
    assert_eq!(updated.get("labels"), None);
    run("orders update A").fails(1, &["nothing to change"]);
    run("orders hold A --etag 1").fails(1, &["etag"]);

    assert_eq!(run("orders hold A").text(), "A is held.\n");
    assert_eq!(run("orders list --state open").text(), "No orders.\n");
    assert_eq!(run("orders release A").text(), "A is open.\n");
    assert_eq!(run("orders cancel A").text(), "A is cancelled.\n");
    assert_mentions(&run("orders show A").text(), &["cancelled", "7m 30s"]);
    run("orders show B").fails(1, &["\"B\" is not known"]);
}

#[tokio::test]
async fn a_file_is_taken_whole_or_not_at_all_and_listed_across_pages() {
    let daemon = Daemon::start();
    let mut orders: Vec<_> =
        (0..1001).map(|n| json!({"id": format!("WO-{n}"), "extrusionTime": "60s"})).collect();
    let good = json!(orders).to_string();
    orders.push(json!({"id": "bad"}));
    let bad = json!({"orders": orders}).to_string();
    client(&daemon, "orders submit -").feed(bad).fails(1, &["orders[1001].extrusion_time"]);
    assert_eq!(client(&daemon, "orders submit - --hold --json").feed(good).json()["createdCount"], 1001);
    let listed = client(&daemon, "orders list --state held --json").run().json();
    assert_eq!(listed["orders"].as_array().unwrap().len(), 1001);
}

#[tokio::test]
async fn a_batch_is_scheduled_dispatched_and_reported() {
    let daemon = Daemon::start();
    let run = |arguments: &str| client(&daemon, arguments).run();
    run("orders submit --id A --extrusion-time 5m").text();
    let plan = run("schedule --replan --json").json();
    let batch = plan["batches"][0]["id"].as_str().unwrap();
    assert_mentions(&run("watch line-1 --once").text(), &[batch, "extrusion-started"]);
    run("watch line-9").fails(1, &["line-9"]);

    assert_mentions(&run(&format!("report {batch} departed")).text(), &["inferred", "reported"]);
    assert_mentions(&run("schedule").text(), &[batch, "departed"]);
    run("orders cancel A").fails(1, &["in-progress"]);
    run(&format!("report {batch} aging-finished")).text();
    assert_eq!(run("orders show A --json").json()["state"], "ORDER_STATE_COMPLETED");
}

#[tokio::test]
async fn labels_cannot_drive_the_terminal() {
    let daemon = Daemon::start();
    let mut submit = client(&daemon, "orders submit --id A --extrusion-time 5m --label");
    submit.arg("customer=\x1b[2J\nB").run().text();
    for arguments in ["orders list", "orders show A"] {
        assert_mentions(&client(&daemon, arguments).run().text(), &[r"\u{1b}[2J\nB"]);
    }
}

#[tokio::test]
async fn watchers_print_each_change_as_it_happens() {
    let daemon = Daemon::start();
    let log = client(&daemon, "orders watch --after 0 --json").start();
    let station = client(&daemon, "watch oven-1").start();
    station.line_with("Nothing to do.");
    client(&daemon, "orders submit --id WO-1 --extrusion-time 5m").run().text();
    station.line_with("WO-1");
    let event: Value = serde_json::from_str(&log.line_with("WO-1")).unwrap();
    assert_eq!(event["kind"], "EVENT_KIND_ORDER_ACCEPTED");
}

#[test]
fn the_demo_runs_an_extruder() {
    let story = command("demo").run().text();
    assert_mentions(
        &story,
        &[
            "heats die 10",
            "changes to die 10",
            "starts load L-",
            "has aged load L-",
            "orders completed with ",
        ],
    );
}

#[test]
fn the_demo_of_the_papers_plant_completes_its_orders_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let story = command("demo --paper").current_dir(&folder).env("TMPDIR", folder.path()).run().text();
    let aged = story.matches("aging-finished").count();
    assert!(aged > 0, "{story}");
    assert_mentions(
        &story,
        &["The board is at http://127.0.0.1:", "is dispatched", &format!("orders completed in {aged} batch")],
    );
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_plan_is_drawn_to_a_file_that_needs_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plan.svg");
    let plan = command("plan examples/plant.json --work 0 --json --gantt").arg(&path).run().json();
    let svg = fs::read_to_string(path).unwrap();
    assert!(svg.starts_with("<svg") && svg.contains("<style>") && svg.contains("Mon 4 Jan 2027"));
    assert_eq!(svg.matches("data-batch=\"").count(), 3 * plan["batches"].as_array().unwrap().len());
}

#[tokio::test]
async fn a_watcher_gets_as_many_batches_as_it_asks_for() {
    let daemon = Daemon::start();
    daemon.submit(crate::harness::orders(180)).await.unwrap();
    daemon.replan().await;
    let list = client(&daemon, "watch oven-1 --once --limit 45 --json").run().json();
    assert_eq!(list["batches"].as_array().unwrap().len(), 45);
}

//! Orders from spreadsheets, exports, and people's text on a terminal.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{Daemon, PLANT};
use crate::shell::{Run, assert_mentions, client, command};

const CONFIG: &str = "--config deploy/batchline.toml";

fn listed(daemon: &Daemon) -> Value {
    client(daemon, "orders list --json").run().json()["orders"].take()
}

#[test]
fn a_dry_run_needs_no_daemon_and_shows_what_was_understood() {
    let dry_run = format!("orders import examples/orders.csv --dry-run {CONFIG}");
    let read = command(&format!("{dry_run} --json")).run().json();
    let first = json!({
        "id": "00417", "extrusionTime": "450s", "size": 1, "priority": 1, "dueTime": "2027-01-14T11:00:00Z",
        "labels": {"customer": "Müller Fenster", "die": "D-2210", "profile": "angle 40×40"},
    });
    assert_eq!(read["orders"][0], first);
    assert_eq!(read["understood"]["columns"][7], json!({"column": "H", "header": "die", "label": "die"}));
    let text = command(&dry_run).run().text();
    assert_mentions(&text, &["7m 30s", "Labels: customer, die, profile.", "Europe/Oslo", "8 orders"]);
}

#[test]
fn a_spreadsheet_is_planned_checked_and_simulated_on_the_configs_plant() {
    let file = format!("examples/orders.csv {CONFIG}");
    let plan = format!("plan {file} --start 2027-01-14T06:00 --algorithm paper");
    let json = command(&format!("{plan} --json")).run().text();
    assert_mentions(&json, &[r#""start": "2027-01-14T05:00:00Z""#, "00417"]);
    assert_mentions(&command(&format!("check {file} -")).feed(json).text(), &["keeps every rule"]);
    assert_mentions(&command(&format!("simulate {file}")).run().text(), &["8 orders"]);
}

#[test]
fn a_plan_exports_a_row_for_each_order() {
    let csv = command("plan - --csv --start 2027-01-04T06:00").feed("id,duration,die\n=A,7,@x").text();
    // On the default plant: 3 minutes of setup, half of a 65-minute trip, and 55 of aging.
    let times = ["06:00:00", "06:10:00", "06:10:00", "06:42:30", "06:42:30", "07:37:30"];
    let times = times.map(|time| format!("2027-01-04 {time}+00:00")).join(",");
    let row = format!("B-1,1,'=A,standard,line-1,truck-1,oven-1,{times},,,'@x");
    assert_eq!(csv.lines().skip(1).collect::<Vec<_>>(), [row]);
}

#[tokio::test]
async fn an_import_is_in_the_daemons_zone_and_its_export_imports_to_the_same_orders() {
    let daemon = Daemon::with_config(&format!("[plant]\ntime_zone = \"Asia/Tokyo\"\n{PLANT}"));
    let file = fs::read("examples/orders.csv").unwrap();
    assert_mentions(&client(&daemon, "orders import -").feed(file).text(), &["Accepted 8 new orders."]);
    assert_eq!(listed(&daemon)[0]["dueTime"], "2027-01-14T03:00:00Z");

    let export = client(&daemon, "orders list --csv").run().text();
    let again = client(&daemon, "orders import - --json").feed(export).json();
    assert_eq!((&again["createdCount"], &again["unchangedCount"]), (&Value::Null, &json!(8)));
    let schedule = client(&daemon, "schedule --replan --csv").run().text();
    assert_eq!(schedule.lines().filter(|row| row.contains("Müller Fenster")).count(), 3);
}

#[tokio::test]
async fn a_file_with_any_fault_imports_nothing() {
    let daemon = Daemon::start();
    let import = |file: &str| client(&daemon, "orders import -").feed(file);
    let bad = "id,duration,recipe,due\nA,5\nB,5,T9\nC,5,T5,03/04/2027";
    import(bad).fails(1, &["row 3, column C (recipe)", "row 4, column D (due)", "--date-order"]);
    let rows: String = (0..10_001).map(|number| format!("{number},5\n")).collect();
    import(&format!("id,duration\n{rows}")).fails(1, &["10001 orders", "split it"]);
    assert_eq!(listed(&daemon), Value::Null);

    import("id,duration\nA,5").text();
    import("id,duration\nB,5\n\nA,6").fails(1, &["row 4, column A (id)", "other content"]);
    assert_eq!(listed(&daemon).as_array().unwrap().len(), 1);
}

#[tokio::test]
async fn no_command_passes_control_codes_to_the_terminal() {
    const CODES: [char; 5] = ['\x1b', '\x07', '\x7f', '\u{9b}', '\u{202e}'];
    let daemon = Daemon::start();
    let codes = String::from_iter(CODES);
    let file = format!("id,duration,due,note\nA\u{202e}1,5,2020-01-01,x{codes}x\n");
    let commands = [
        "orders import -",
        "orders import - --dry-run",
        "orders list",
        "orders show A\u{202e}1",
        "schedule --replan",
        "watch line-1 --once",
        "plan -",
        "simulate -",
        "orders hold A\u{202e}1",
    ];
    let with_json = commands.into_iter().flat_map(|it| [it.to_owned(), format!("{it} --json")]);
    let exports = ["orders list --csv", "schedule --csv", "plan - --csv"].map(String::from);
    for arguments in with_json.chain(exports) {
        let ended = client(&daemon, &arguments).feed(&file);
        assert!(!ended.stderr.contains(CODES) && !ended.text().contains(CODES), "{arguments}");
    }
    assert_eq!(listed(&daemon)[0]["labels"]["note"], format!("x{codes}x"));
    let refused = command("plan -").feed(format!("id,duration,x{codes}\nA,{codes},1"));
    assert!(refused.stderr.contains("row 2") && !refused.stderr.contains(CODES));
}

#[test]
fn a_file_of_the_wrong_kind_gets_a_remedy_that_suits_the_command() {
    command("orders submit examples/orders.csv").run().fails(1, &["orders import"]);
    command("plan examples/plant.toml").run().fails(1, &["is a config", "--config"]);
}

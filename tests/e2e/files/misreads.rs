//! Text files that are easy to misread. Each is read as a person reads it, asked about, or warned of.

use std::fs;

use serde_json::Value;

use crate::shell::{assert_mentions, command};

const PRESS: &str = r#"
plant.lines = [{ id = "P7", changeovers = [{ label = "die", time = "10m" }] }]
plant.ovens = [{ id = "oven", capacity = 8 }]
plant.recipes = [{ id = "soft", aging_time = "3h" }, { id = "hard", aging_time = "6h" }]
"#;

/// What a dry run prints for a file.
fn dry_run(file: impl AsRef<[u8]>, flags: &[&str]) -> std::process::Output {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("orders.xls");
    fs::write(&path, file).unwrap();
    command("orders import --dry-run --json").arg(path).args(flags).output().unwrap()
}

#[track_caller]
pub fn read(file: impl AsRef<[u8]>, flags: &[&str]) -> Value {
    let output = dry_run(file, flags);
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// One field of each order.
#[track_caller]
pub fn values(file: impl AsRef<[u8]>, flags: &[&str], field: &str) -> Vec<Value> {
    read(file, flags)["orders"].as_array().unwrap().iter().map(|order| order[field].clone()).collect()
}

#[track_caller]
pub fn assert_refused(file: impl AsRef<[u8]>, flags: &[&str], mentions: &[&str]) {
    let output = dry_run(file, flags);
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stdout));
    assert_mentions(&String::from_utf8_lossy(&output.stderr), mentions);
}

#[test]
fn a_time_for_each_piece_is_asked_about_and_the_advice_gives_the_whole_time() {
    // 40 billets at 90 s each take an hour.
    for (header, time) in
        [("Cycle Time (s)", "90"), ("Run Time (min/1000)", "1500"), ("Press time (s per billet)", "90")]
    {
        let file = format!("Order,Billets,{header}\nWO-1,40,{time}");
        assert_refused(&file, &[], &["choose rate for it", "\"Billets\""]);
        let advice = ["--column", "quantity=Billets", "--column", &format!("rate={header}")];
        assert_eq!(values(&file, &advice, "extrusionTime"), ["3600s"], "{header}");
    }
    let chosen = ["--column", "extrusion_time=Sec/pc"];
    assert_refused("Order,Qty,Sec/pc\nWO-1,40,90", &chosen, &["for each piece"]);
    assert_refused("Order,Qty,Run Time,Basis\nWO-1,40,1.5,MIN/PC", &[], &["is not for the whole order"]);
}

#[test]
fn a_slash_or_a_number_in_a_header_need_not_make_a_time_for_each_piece() {
    let two_names = ["--column", "extrusion_time=Laufzeit / Run time"];
    assert_eq!(values("Order,Qty,Laufzeit / Run time\nWO-1,40,60", &two_names, "extrusionTime"), ["3600s"]);
    let of_a_press = ["--column", "rate=Rate (kg/h) P7"];
    assert_eq!(values("Order,Kg,Rate (kg/h) P7\nWO-1,900,900", &of_a_press, "extrusionTime"), ["3600s"]);
}

#[test]
fn a_cycle_time_is_the_whole_orders_if_nothing_counts_cycles_or_a_person_says_so() {
    assert_eq!(values("Order,Cycle Time\nWO-1,60", &[], "extrusionTime"), ["3600s"]);
    let chosen = read("Order,Qty,Cycle Time\nWO-1,40,60", &["--column", "extrusion_time=Cycle Time"]);
    assert_eq!(chosen["orders"][0]["extrusionTime"], "3600s");
    assert_mentions(&chosen["understood"]["warnings"].to_string(), &["for each piece"]);
}

#[test]
fn the_unit_of_a_time_is_found_in_another_column_or_within_the_header() {
    for file in [
        "Order,Run Time,Code\nWO-1,1.5,HOURS",
        "Order;Bearbeitungszeit;Einheit Bearbeitung\nWO-1;1,5;STD",
        "Order,Run Time,Setup Time Unit,Run Time Unit of Meas.\nWO-1,1.5,MINUTES,HOURS",
        "Order,RunSec\nWO-1,5400",
        "Order,Run Time,Type\nWO-1,90,STD",
        "Order,Extrusion,,Due\n,kg,min,\nWO-1,850,90,2027-01-14",
        "WO #,Lbs,Lbs/Hr\nWO-1,\"3,000\",\"2,000\"",
    ] {
        assert_eq!(values(file, &[], "extrusionTime"), ["5400s"], "{file}");
    }
}

#[test]
fn a_due_date_is_read_in_many_languages_and_under_many_headers() {
    let dates = [
        "14-gen-27",
        "14. Jän. 2027",
        "jeudi 14 janvier 2027",
        "14 de enero de 2027",
        "14 января 2027 г.",
        "Do, 14.01.2027",
        "2027/1/14(木)",
        "14012027",
    ];
    let headers = ["Basic finish date", "Eckendtermin", "Consegna", "TargetDate"];
    for (header, date) in headers.into_iter().cycle().zip(dates) {
        let file = format!("Order;Minutes;Basic start date;{header}\nWO-1;30;2027-01-02;{date}");
        assert_eq!(values(&file, &[], "dueTime"), ["2027-01-15T00:00:00Z"], "{file}");
    }
}

#[test]
fn a_dotted_date_that_is_near_only_with_its_year_first_is_asked_about() {
    let year = jiff::tz::TimeZone::UTC.to_datetime(jiff::Timestamp::now()).year() % 100;
    let due = |date: String| format!("Order;Minutes;Due\nWO-1;30;{date}");
    // The year must be a possible day too, which it is until 2031.
    let year_first = dry_run(due(format!("{year}.01.14")), &[]);
    assert_eq!(String::from_utf8_lossy(&year_first.stderr).contains("--date-order"), year <= 31);
    assert!(dry_run(due(format!("14.01.{year}")), &[]).status.success());
}

#[test]
fn a_second_table_is_not_lost_by_a_choice_of_columns() {
    let chosen = ["--column", "id=Order", "--column", "extrusion_time=Minutes"];
    for second in ["Order,Minutes", "Job,Duration"] {
        let file = format!("Order,Minutes,,{second}\nWO-1,30,,WO-7,50");
        assert_refused(&file, &[], &["column D", "second table"]);
        assert_refused(&file, &chosen, &["column D", "second table"]);
    }
    let first_only = [&chosen[..], &["--column", "ignore=Order 2"]].concat();
    assert_eq!(values("Order,Minutes,,Order,Minutes\nWO-1,30,,WO-7,50", &first_only, "id"), ["WO-1"]);
    assert_eq!(values("Order,Minutes,Order,Minutes\nWO-1,30,WO-1,30", &chosen, "id"), ["WO-1"]);
}

#[test]
fn a_web_page_is_named_as_one() {
    assert_refused(
        "<html><table><tr><td>Order</td></tr></table></html>",
        &[],
        &["web page (HTML)", "save it as"],
    );
}

#[test]
fn a_header_row_a_spelling_and_a_value_for_all_rows_can_be_given() {
    let file = "Order,Minutes\nOrder,Order #,Minutes,Racks\nA,17,30,3\nTotal,,30,3";
    let flags = ["--header-row", "2", "--column", "id=Order #", "--all-rows", "part_size=1"];
    let orders = &read(file, &flags)["orders"];
    assert_eq!((&orders[0]["id"], &orders[0]["partSize"]), (&"17".into(), &1.into()));
    assert!(orders[1].is_null());
    assert_refused(file, &["--header-row", "9"], &["row 9", "--header-row"]);
}

#[test]
fn a_result_that_looks_wrong_is_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let config = folder.path().join("plant.toml");
    fs::write(&config, PRESS).unwrap();
    let flags = ["--config", config.to_str().unwrap()];
    let warnings = |file: &str| read(file, &flags)["understood"]["warnings"].take();
    assert_eq!(warnings("Order,Minutes,Die,Recipe\nA,30,D-1,soft"), Value::Array(Vec::new()));
    for (file, warning) in [
        ("Order,Minutes,Die No.,Recipe\nA,30,D-1,soft", "If the column \"Die No.\" holds it"),
        ("Order,Minutes,Die,Recipe\nA,30,D-1,soft\nB,30,d-1,soft", "differ only in case"),
        ("Order,Minutes,Die\nA,30,D-1", "No column gives the recipe"),
        ("Order,Duration,Die,Recipe\nA,1.5,D-1,soft", "is in hours"),
        ("Order,Minutes,Die,Recipe\nA,0.1,D-1,soft", "takes less than"),
        ("Order,Minutes,Die,Recipe\nA,5400,D-1,soft", "takes more than"),
        ("Order,Minutes,Die,Recipe,Due\nA,30,D-1,soft,2014-01-27", "years back"),
        ("Order,Minutes,Die,Recipe,Datum\nA,30,D-1,soft,2027-01-14", "No order has a due time"),
        ("Order,Minutes,Die,Recipe\nWO-1,30,D-1,soft\nP2\nWO-2,30,D-1,soft", "A heading gives nothing"),
    ] {
        let warnings = warnings(file);
        assert_eq!(warnings.as_array().unwrap().len(), 1, "{warnings}");
        assert_mentions(warnings[0].as_str().unwrap(), &[warning]);
    }
}

#[test]
fn a_plan_warns_of_its_orders_and_its_die_list() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("plant.toml", PRESS),
        ("dies.csv", "Die,Profile,kg/m,Pcs/Rack,Rate (kg/h)\nA-1,A,1,100,2"),
        ("orders.csv", "Order,Profile,Pieces,Cut length (mm),Recipe\n1,A,100,6000,soft"),
    ];
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let mut plan = command("plan orders.csv --dies dies.csv --config plant.toml --time-limit 10ms");
    let notes = String::from_utf8(plan.current_dir(folder.path()).output().unwrap().stderr).unwrap();
    assert_mentions(&notes, &["Warning: The rate is below", "Warning: The extrusion takes more than"]);
    assert!(!notes.contains("No order has the label"), "the planner gives an order in pieces its die");
}

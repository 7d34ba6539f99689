//! What an earlier release stored of the config still tells whether it has changed.

use crate::config::Config;
use crate::live::ConfigFingerprint;

const CONFIG: &str = r#"
[planner]
algorithm = "loe-lpt"
[plant]
time_zone = "Europe/Oslo"
[[plant.lines]]
id = "press \"ü\""
setup_time = "3m"
shifts = [{ days = ["mon-tue"], start = "06:00", end = "24:00" }]
holidays = ["2027-12-25", "2027-12-26"]
[[plant.trucks]]
id = "van"
round_trip = "1h"
capacity = 7
downtime = [{ start = "2027-01-04 14:00", end = "2027-01-04 16:00" }, { start = "2028-01-01 00:00" }]
[[plant.ovens]]
id = "kiln"
capacity = 8
[[plant.recipes]]
id = "T5"
aging_time = "3h"
max_wait = "4h"
"#;

/// The rows that the first release stored for that config.
const STORED: &str = r#"line press "ü" | Line { station: Station { id: "press \"ü\"", capacity: None, calendar: Calendar { downtime: [], shifts: [Shift { days: [Monday, Tuesday], start: 06:00:00, end: 00:00:00 }], holidays: [2027-12-25, 2027-12-26] } }, setup_time: Span(180000) }
oven kiln | Oven { station: Station { id: "kiln", capacity: Some(8), calendar: Calendar { downtime: [], shifts: [], holidays: [] } } }
planner.algorithm | LoeLpt
planner.firm_window | Span(600000)
planner.objective | WeightedTardiness
planner.safety_margin | Span(120000)
plant.time_zone | Some("Europe/Oslo")
recipe T5 | Recipe { id: "T5", aging_time: Span(10800000), max_wait: Some(Span(14400000)) }
the default recipe | Some("T5")
truck van | Truck { station: Station { id: "van", capacity: Some(7), calendar: Calendar { downtime: [Downtime { start: Moment(1799067600000), end: Some(Moment(1799074800000)) }, Downtime { start: Moment(1830294000000), end: None }], shifts: [], holidays: [] } }, round_trip: Span(3600000) }"#;

fn stored() -> ConfigFingerprint {
    let rows = STORED.lines().filter_map(|row| row.split_once(" | "));
    ConfigFingerprint(rows.map(|(part, text)| (part.to_owned(), text.to_owned())).collect())
}

fn fingerprint(toml: &str) -> ConfigFingerprint {
    let config = Config::new(toml, []).unwrap();
    ConfigFingerprint::of(&config.plant, &config.planner.policy())
}

#[test]
fn an_upgrade_is_no_change_of_plant() {
    assert_eq!(fingerprint(CONFIG), stored());
}

#[test]
fn a_change_to_an_old_field_or_a_new_one_is_seen() {
    let cases = [
        ("\"06:00\"", "\"06:01\"", "changed line press \"ü\""),
        ("setup_time", "buffer = 1\nsetup_time", "changed line press \"ü\""),
        ("16:00", "17:00", "changed truck van"),
        ("capacity = 7", "capacity = 7\nshared = true", "changed truck van"),
        ("capacity = 8", "capacity = 8\nchangeovers = [{ time = \"1m\" }]", "changed oven kiln"),
        ("max_wait", "min_wait = \"1m\"\nmax_wait", "changed recipe T5"),
        ("time_zone", "costs.late_hour = 1\ntime_zone", "added plant.costs.late_hour"),
        ("time_zone", "costs.rack_day = 1\ntime_zone", "added plant.costs.rack_day"),
        ("time_zone", "costs.extra_load = 1\ntime_zone", "added plant.costs.extra_load"),
        ("time_zone", "costs.tight_hour = 1\ntime_zone", "added plant.costs.tight_hour"),
        ("time_zone", "due_buffer = \"1h\"\ntime_zone", "added plant.due_buffer"),
        ("\"06:00\"", "\"06:00\", name = \"Day\"", "changed line press \"ü\""),
        (
            "\"06:00\"",
            "\"06:00\", breaks = [{ start = \"09:00\", end = \"09:15\" }]",
            "changed line press \"ü\"",
        ),
        ("loe-lpt", "h1", "changed planner.algorithm"),
    ];
    for (old, new, change) in cases {
        assert_eq!(stored().changes_to(&fingerprint(&CONFIG.replace(old, new))), [change]);
    }
}

#[test]
fn a_table_of_changeovers_counts_by_its_entries_in_any_order() {
    let with = |table| {
        fingerprint(&CONFIG.replace("capacity = 8", &format!("capacity = 8\nchangeovers = [{table}]")))
    };
    let table = with(r#"{ to = "A", cost = 1 }, { from = "", cost = 2 }"#);
    assert_eq!(table, with(r#"{ from = "", cost = 2 }, { to = "A", cost = 1 }"#));
    assert_ne!(table, with(r#"{ to = "A", cost = 1 }, { cost = 2 }"#));
}

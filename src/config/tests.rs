use std::time::Duration;

use jiff::civil::{Weekday, date, time};

use crate::model::{Moment, Span};
use crate::wire::{json, plant_from};

use super::{Config, DEFAULT_ADDRESS, FromText};

const PLANT: &str = r#"
[[plant.lines]]
id = "press"
setup_time = "3m"

[[plant.trucks]]
id = "truck"
round_trip = "1h 5m"
capacity = 7

[[plant.recipes]]
id = "T5"
aging_time = "3h"
max_wait = "4h"

[[plant.ovens]]
id = "oven"
capacity = 7
"#;

fn load(toml: &str, variables: &[(&str, &str)]) -> Result<Config, String> {
    let environment = variables.iter().map(|&(name, value)| (name.to_owned(), value.to_owned()));
    Config::new(toml, environment).map_err(|error| error.to_string())
}

fn moment(text: &str) -> Moment {
    Moment::from_timestamp(text.parse().unwrap())
}

#[test]
fn without_stations_the_default_plant_runs_in_the_given_zone() {
    let config = load("", &[("BATCHLINE_PLANT__TIME_ZONE", "Asia/Tokyo")]).unwrap();
    assert!(config.plant_is_default);
    assert_eq!(config.plant.time_zone.iana_name(), Some("Asia/Tokyo"));
    assert_eq!(config.server.listen.to_string(), DEFAULT_ADDRESS);
}

#[test]
fn variables_override_the_file_and_stay_as_written() {
    let toml = "[planner]\ndebounce = '1s'\nreplan_interval = '1m'";
    let variables = [
        ("BATCHLINE_PLANNER__DEBOUNCE", "5ms"),
        ("BATCHLINE_PLANNER__REPLAN_INTERVAL", ""),
        ("BATCHLINE_SERVER__DATABASE", "007"),
        ("BATCHLINE_SERVER", "127.0.0.1:1"),
    ];
    let Config { server, planner, .. } = load(toml, &variables).unwrap();
    assert_eq!(planner.debounce, Duration::from_millis(5));
    assert_eq!(planner.replan_interval, Duration::from_secs(60));
    assert_eq!(server.database.to_str(), Some("007"));
}

#[test]
fn a_calendar_is_read_in_the_plants_zone() {
    let calendar = r#"
        downtime = [{ start = "2027-07-05 14:00", end = 2027-07-05T16:00:00Z }, { start = 2027-12-01 }]
        shifts = [{ days = ["Sat-Mon", "wednesday"], start = "6:00", end = "24:00" }]
        holidays = [2027-12-24, "2027-12-25"]
    "#;
    let config = load(&format!("plant.time_zone = 'Europe/Oslo'\n{PLANT}{calendar}"), &[]).unwrap();
    let calendar = &config.plant.ovens[0].station.calendar;
    // Oslo is two hours ahead in summer and one in winter.
    assert_eq!(calendar.downtime[0].start, moment("2027-07-05T12:00Z"));
    assert_eq!(calendar.downtime[0].end, Some(moment("2027-07-05T16:00Z")));
    assert_eq!((calendar.downtime[1].start, calendar.downtime[1].end), (moment("2027-11-30T23:00Z"), None));
    let shift = &calendar.shifts[0];
    assert_eq!(shift.days, [Weekday::Saturday, Weekday::Sunday, Weekday::Monday, Weekday::Wednesday]);
    assert_eq!((shift.start, shift.end), (time(6, 0, 0, 0), time(0, 0, 0, 0)));
    assert_eq!(calendar.holidays, [date(2027, 12, 24), date(2027, 12, 25)]);
}

#[test]
fn a_press_shop_is_the_same_in_the_config_as_in_a_problem_file() {
    let toml = r#"
        [plant]
        transfer_time = "4m"
        costs = { late_order = 100, late_hour = 20 }
        [[plant.lines]]
        id = "press"
        buffer = 6
        pauses = true
        initial_labels = { "Die no." = 4711 }
        changeovers = [{ label = "Die no.", from = "", time = "5m" }, { label = "alloy", to = "6082", cost = 9 }]
        overtime = [{ start = "2027-01-09 06:00", end = "2027-01-09 14:00" }]
        [[plant.ovens]]
        id = "oven"
        capacity = 8
        shared = true
        unattended = true
        hourly_cost = 35
        initial_temperature = "185C"
        changeovers = [{ time = "30m" }]
        [[plant.recipes]]
        id = "T5"
        aging_time = "4h"
        max_aging_time = "5h"
        min_wait = "1h"
        temperature = "185C"
        [[plant.recipes]]
        id = "F"
        unaged = true
    "#;
    let written = r#"{
        "transferTime": "240s", "costs": {"lateOrder": 100, "lateHour": 20},
        "lines": [{"id": "press", "buffer": 6, "pauses": true, "initialLabels": {"Die no.": "4711"},
                   "changeovers": [{"label": "Die no.", "from": "", "time": "300s"},
                                   {"label": "alloy", "to": "6082", "cost": 9}],
                   "overtime": [{"start": "2027-01-09T06:00:00Z", "end": "2027-01-09T14:00:00Z"}]}],
        "ovens": [{"id": "oven", "capacity": 8, "shared": true, "unattended": true, "hourlyCost": 35,
                   "initialTemperature": "185C", "changeovers": [{"time": "1800s"}]}],
        "recipes": [{"id": "T5", "agingTime": "14400s", "maxAgingTime": "18000s", "minWait": "3600s",
                     "temperature": "185C"}, {"id": "F", "unaged": true}]
    }"#;
    let plant = load(toml, &[]).unwrap().plant;
    assert_eq!(plant, plant_from(json::parse(written).unwrap()).unwrap());
    assert_eq!(plant, plant_from((&plant).into()).unwrap());
}

#[test]
fn durations_are_read_as_people_write_them() {
    for text in
        ["450s", "7.5m", "7,5 min", "7m30s", "7 Minutes 30 Seconds", "00:07:30", "PT7M30S", " 450000ms "]
    {
        assert_eq!(Span::from_text(text), Ok(Span::from_secs(450)), "{text}");
    }
    assert_eq!(Span::from_text("1d 2h"), Ok(Span::from_hours(26)));
    for text in ["", "7", "-7m", "1us", "31d", "1 month", "99999999999999999999h"] {
        assert!(Span::from_text(text).is_err(), "{text}");
    }
}

#[test]
fn each_mistake_is_reported_with_its_key() {
    let in_oven = |line: &str| format!("plant.time_zone = 'Europe/Oslo'\n{PLANT}{line}");
    let cases = [
        ("[sever]".to_owned(), "`sever`"),
        ("[server]\nlisen = 1".to_owned(), "server.lisen: unknown field"),
        ("[server]\nlisten = 8080".to_owned(), "server.listen: \"8080\""),
        ("[planner]\ndebounce = 3".to_owned(), "planner.debounce: \"3\""),
        ("[planner]\nreplan_interval = '0s'".to_owned(), "planner.replan_interval: is zero"),
        ("[planner]\nalgorithm = 'best'".to_owned(), "planner.algorithm: \"best\" is not known; use one of"),
        ("[plant]\ntime_zone = 'Oslo'".to_owned(), "plant.time_zone: \"Oslo\""),
        ("[[plant.lines]]\nid = 'press'".to_owned(), "plant.ovens: is empty"),
        ("[planner]\ndebounce = 3s".to_owned(), "line 2"),
        (PLANT.replace("capacity = 7", "capacity = 2.6"), "capacity: invalid type: floating point `2.6`"),
        (PLANT.replace("capacity = 7", "capacity = 0"), "plant.trucks[0].capacity: 0"),
        (PLANT.replace("aging_time = \"3h\"", ""), "plant.recipes[0].aging_time: is missing"),
        (in_oven("setup_time = '1m'"), "plant.ovens[0].setup_time: unknown field"),
        (in_oven("holidays = ['24-12-27']"), "plant.ovens[0].holidays[0]: \"24-12-27\""),
        (in_oven("downtime = [{ start = '2027-10-31 02:30' }]"), "plant.ovens[0].downtime[0].start: 2027"),
    ];
    for (toml, expected) in cases {
        let message = load(&toml, &[]).unwrap_err();
        assert!(message.contains(expected), "{message:?} lacks {expected:?}");
    }
}

#[test]
fn a_bad_variable_is_named() {
    for name in ["BATCHLINE_SERVER_LISTEN", "BATCHLINE_PLANNER__DEBOUNCE", "BATCHLINE_PLANNER__DEBONCE"] {
        assert!(load("", &[(name, "soon")]).unwrap_err().contains(name));
    }
}

#[test]
fn retention_may_be_long_but_not_nothing() {
    let retention = load("[retention]\norders = \"400d\"", &[("BATCHLINE_RETENTION__EVENTS", "forever")])
        .unwrap()
        .retention;
    assert_eq!((retention.orders, retention.batches), (Span::from_hours(400 * 24), Span::from_hours(7 * 24)));
    assert_eq!(Moment::LATEST - retention.events, Moment::EARLIEST);
    for value in ["0", "\"0s\"", "\"-1d\"", "90", "\"never\""] {
        let message = load(&format!("[retention]\nevents = {value}"), &[]).unwrap_err();
        assert!(message.contains("retention.events") && message.contains("forever"), "{message}");
    }
}

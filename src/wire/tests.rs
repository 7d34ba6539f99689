use jiff::civil::{Time, Weekday, date};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use prost_types::{Duration, Timestamp};

use super::*;
use crate::model::{Moment, Objective, Plan, Problem, Span};
use crate::planner::{self, Options, Work};

const EVERY_FIELD: &str = r#"{
  "start": "2027-01-04T07:00:00+01:00",
  "objective": "OBJECTIVE_LATE_ORDERS",
  "plant": {
    "timeZone": "UTC", "tolerance": "2.5%", "learnRates": true,
    "dieDefaults": {"efficiency": "75%", "preheat": "7200s"},
    "shipping": {"cutoff": "14:00", "days": ["mon", "tue"], "holidays": ["2027-12-27"], "leadDays": [{"days": 1}],
                 "truckDays": [{"label": "customer", "value": "A*", "days": ["tue"]}]},
    "lines": [{"id": "L", "overtimeCost": 90, "setupTime": "180s", "capacity": 9, "holidays": ["2027-12-25"],
               "shifts": [{"days": ["mon", "Sunday"], "start": "06:00", "end": "24:00"}]}],
    "trucks": [{"id": "T", "roundTrip": "3900.001s", "capacity": 7,
                "downtime": [{"start": "2028-01-01T00:00:00Z"}]}],
    "ovens": [{"id": "O", "capacity": 7,
               "downtime": [{"start": "2027-01-04T14:00:00Z", "end": "2027-01-04T16:00:00Z"}]}],
    "recipes": [{"id": "T5", "agingTime": "10800s", "maxWait": "14400s", "grades": ["*-T5"]}]
  },
  "orders": [
    {"id": "a", "extrusion_time": "540s", "dueTime": null, "shipDate": "2027-01-12"},
    {"id": "b", "extrusionTime": "720s", "recipe": "T5", "size": 2, "priority": 5, "lines": ["L"],
     "releaseTime": "2027-01-04T07:00:00Z", "dueTime": "2027-01-04T08:00:00Z", "labels": {"die": "D-4"}}
  ]
}"#;

fn read(text: &str) -> Result<Problem, Violations> {
    problem_from(json::parse(text).unwrap(), Moment::EARLIEST)
}

#[test]
fn a_problem_keeps_every_field_through_json() {
    let problem = read(EVERY_FIELD).unwrap();
    let calendar = &problem.plant().lines[0].station.calendar;
    assert_eq!(problem.start().to_string(), "2027-01-04T06:00:00Z");
    assert_eq!(problem.objective(), Objective::LateOrders);
    assert_eq!(calendar.shifts[0].days, [Weekday::Monday, Weekday::Sunday]);
    assert_eq!(calendar.shifts[0].end, Time::midnight());
    assert_eq!(calendar.holidays, [date(2027, 12, 25)]);
    assert_eq!(problem.orders()[0].due_time.unwrap().to_string(), "2027-01-11T14:00:00Z");
    assert_eq!(read(&json::pretty(&v1::Problem::from(&problem)).unwrap()).unwrap(), problem);
}

#[test]
fn a_plan_keeps_every_field_through_json() {
    let problem = read(EVERY_FIELD).unwrap();
    let plan = planner::solve(&problem, &Options::default(), &Work(1000));
    assert!(plan.weighted_tardiness > Span::ZERO);
    let text = json::line(&v1::Plan::from(&plan)).unwrap();
    assert_eq!(plan_from(json::parse(&text).unwrap(), &problem).unwrap(), plan);
}

#[test]
fn an_empty_plan_still_states_its_figures() {
    let expected = r#"{"start":"1970-01-01T00:00:00Z","makespan":"0s","lowerBound":"0s","weightedTardiness":"0s","cost":0.0}"#;
    assert_eq!(json::line(&v1::Plan::from(&Plan::default())).unwrap(), expected);
}

#[test]
fn a_bad_plant_does_not_hide_bad_orders_and_no_field_is_blamed_twice() {
    let violations = read(
        r#"{"plant": {"timeZone": "Europe/Atlantis",
                      "lines": [{"id": "L", "capacity": 0, "holidays": ["2027-02-30"], "downtime": [{}],
                                 "shifts": [{"days": ["m"], "start": "06:00+01:00"}]}],
                      "trucks": [{"id": "L", "roundTrip": "60s"}],
                      "recipes": [{"id": "R"}]},
            "orders": [{"id": "a", "extrusionTime": "1s", "size": 0}, {"id": "a", "extrusionTime": "1s"}]}"#,
    )
    .unwrap_err();
    let mut fields: Vec<_> = violations.as_slice().iter().map(|it| it.field.as_str()).collect();
    fields.sort_unstable();
    let expected = [
        "orders[0].size",
        "orders[1].id",
        "plant.lines[0].capacity",
        "plant.lines[0].downtime[0].start",
        "plant.lines[0].holidays[0]",
        "plant.lines[0].shifts[0].days[0]",
        "plant.lines[0].shifts[0].end",
        "plant.lines[0].shifts[0].start",
        "plant.ovens",
        "plant.recipes[0].aging_time",
        "plant.time_zone",
        "plant.trucks[0].capacity",
        "plant.trucks[0].id",
    ];
    assert_eq!(fields, expected);
}

#[test]
fn malformed_json_is_refused_with_its_path() {
    let cases = [
        (r#"{"orders": [{}, {"dueDate": "x"}]}"#, "orders[1]", "dueDate"),
        (r#"{"orders": [{"extrusionTime": "9m"}]}"#, "orders[0].extrusionTime: ", "540s"),
        (r#"{"orders": [{"dueTime": "2027-01-04"}]}"#, "orders[0].dueTime: ", "2027-01-04T06:00:00Z"),
        (r#"{"plant": {"ovens": [{"capacity": 2.5}]}}"#, "plant.ovens[0].capacity: ", "line 1"),
        ("{} {}", "trailing", "column 4"),
    ];
    for (text, start, detail) in cases {
        let message = json::parse::<v1::Problem>(text).unwrap_err().to_string();
        assert!(message.starts_with(start) && message.contains(detail), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_time_can_be_read_and_printed(
        seconds in prop_oneof![any::<i64>(), Just(i64::MIN), Just(i64::MAX), -9..9_i64],
        nanos in any::<i32>(),
    ) {
        let (start, makespan) = (Timestamp { seconds, nanos }.into(), Duration { seconds, nanos }.into());
        let plan = v1::Plan::from(&Plan { start, makespan, ..Plan::default() });
        prop_assert_eq!(json::parse::<v1::Plan>(&json::line(&plan).unwrap()).unwrap(), plan);
    }
}

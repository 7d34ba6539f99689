//! Shifts, holidays and downtime, in a Central European plant. 4 January 2027 is a Monday.

use batchline::model::{
    Break, Calendar, Downtime, Moment, Plan, Problem, Shift, ShiftDetails, Span, StationKind, Times,
};
use batchline::planner::{Algorithm, Rule};
use jiff::civil::Weekday::{self, Friday, Monday, Saturday, Thursday, Tuesday, Wednesday};
use jiff::civil::{date, time};
use jiff::tz::TimeZone;
use proptest::prelude::*;

use crate::support::{broken_rules, calendar, orders, paper_plant, plan, problem, seeded, station};

const HOUR: i64 = 60;
const WEEKDAYS: [Weekday; 5] = [Monday, Tuesday, Wednesday, Thursday, Friday];

/// Written as a rule, so that the tests need no zone database.
fn zone() -> TimeZone {
    TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap()
}

fn local(text: &str) -> Moment {
    Moment::from_millis(zone().to_timestamp(text.parse().unwrap()).unwrap().as_millisecond())
}

fn shift(days: &[Weekday], start: i8, end: i8) -> Shift {
    Shift { days: days.to_vec(), start: time(start, 0, 0, 0), end: time(end, 0, 0, 0) }
}

fn shifts(shifts: &[Shift]) -> Calendar {
    calendar(|calendar| calendar.shifts = shifts.to_vec())
}

/// One order, which takes `work` minutes at the station with these hours and one minute at the others.
fn one_order(kind: StationKind, hours: &Calendar, start: Moment, work: i64) -> Problem {
    let time_at = |other| if other == kind { work } else { 1 };
    let mut plant = paper_plant(1, 0, time_at(StationKind::Truck), time_at(StationKind::Oven));
    plant.time_zone = zone();
    station(&mut plant, kind).calendar = hours.clone();
    problem(start, plant, orders(&[time_at(StationKind::Line)]))
}

/// Work that is ready at `ready` begins at `begins`, on a line, a truck and an oven alike.
#[track_caller]
fn assert_begins(hours: &Calendar, ready: &str, work: i64, begins: &str) {
    for (&kind, seconds_to_get_there) in StationKind::ALL.iter().zip([0, 60, 90]) {
        let start = local(ready) - Span::from_secs(seconds_to_get_there);
        let plan = plan(&one_order(kind, hours, start, work), Algorithm::Paper);
        assert_eq!(plan.batches[0].times.start_at(kind).to_string(), local(begins).to_string(), "{kind}");
    }
}

#[test]
fn work_too_long_for_a_short_friday_waits_for_monday() {
    let hours = shifts(&[shift(&WEEKDAYS[..4], 6, 16), shift(&[Friday], 6, 12)]);
    assert_begins(&hours, "2027-01-07 10:00", 3 * HOUR, "2027-01-07 10:00");
    assert_begins(&hours, "2027-01-08 10:00", 2 * HOUR, "2027-01-08 10:00");
    assert_begins(&hours, "2027-01-08 10:00", 2 * HOUR + 1, "2027-01-11 06:00");
}

#[test]
fn a_night_shift_runs_over_midnight_and_belongs_to_its_first_day() {
    let hours = shifts(&[shift(&WEEKDAYS, 22, 6)]);
    assert_begins(&hours, "2027-01-04 01:00", HOUR, "2027-01-04 22:00");
    assert_begins(&hours, "2027-01-04 23:00", 7 * HOUR, "2027-01-04 23:00");
    assert_begins(&hours, "2027-01-09 01:00", 5 * HOUR, "2027-01-09 01:00");
    assert_begins(&hours, "2027-01-09 01:01", 5 * HOUR, "2027-01-11 22:00");
}

#[test]
fn a_break_after_midnight_stops_work_and_goes_with_its_shift_on_a_holiday() {
    let night = ShiftDetails::new(None, vec![Break::new(time(2, 0, 0, 0), time(2, 30, 0, 0))]);
    let mut hours = calendar(|calendar| calendar.add_shift(shift(&WEEKDAYS, 22, 6), night));
    assert_begins(&hours, "2027-01-05 01:00", HOUR, "2027-01-05 01:00");
    assert_begins(&hours, "2027-01-05 01:01", HOUR, "2027-01-05 02:30");
    assert_begins(&hours, "2027-01-05 01:01", 4 * HOUR, "2027-01-05 22:00");

    // Monday's shift goes on into Tuesday's holiday, and none of Tuesday's is worked on Wednesday morning.
    hours.holidays.push(date(2027, 1, 5));
    assert_begins(&hours, "2027-01-05 02:10", HOUR, "2027-01-05 02:30");
    assert_begins(&hours, "2027-01-05 06:00", HOUR, "2027-01-06 22:00");
}

#[test]
fn shifts_that_touch_count_as_one() {
    let hours = shifts(&[shift(&WEEKDAYS, 14, 22), shift(&WEEKDAYS, 6, 14)]);
    assert_begins(&hours, "2027-01-04 05:00", 16 * HOUR, "2027-01-04 06:00");
}

#[test]
fn the_night_that_clocks_go_forward_is_an_hour_shorter() {
    let hours = shifts(&[shift(&[Saturday], 22, 6)]);
    assert_begins(&hours, "2027-03-27 12:00", 7 * HOUR, "2027-03-27 22:00");
    assert_begins(&hours, "2027-03-27 12:00", 7 * HOUR + 1, "2027-04-03 22:00");
}

#[test]
fn the_night_that_clocks_go_back_is_an_hour_longer() {
    let hours = shifts(&[shift(&[Saturday], 22, 6)]);
    assert_begins(&hours, "2027-10-30 23:00", 8 * HOUR, "2027-10-30 23:00");
    assert_begins(&hours, "2027-10-30 23:01", 8 * HOUR, "2027-11-06 22:00");
}

#[test]
fn no_shift_begins_on_a_holiday_but_the_night_before_runs_on() {
    let mut hours = shifts(&[shift(&WEEKDAYS, 22, 6)]);
    hours.holidays = vec![date(2027, 1, 7), date(2027, 1, 6)];
    assert_begins(&hours, "2027-01-06 01:00", 5 * HOUR, "2027-01-06 01:00");
    assert_begins(&hours, "2027-01-06 06:00", HOUR, "2027-01-08 22:00");
}

#[test]
fn without_shifts_a_holiday_is_the_whole_local_day() {
    let hours = calendar(|calendar| calendar.holidays = vec![date(2027, 1, 6)]);
    assert_begins(&hours, "2027-01-05 22:00", 2 * HOUR, "2027-01-05 22:00");
    assert_begins(&hours, "2027-01-05 22:01", 2 * HOUR, "2027-01-07 00:00");
}

#[test]
fn downtime_and_shifts_both_hold_months_ahead() {
    let mut hours = shifts(&[shift(&WEEKDAYS, 6, 14)]);
    hours.downtime =
        vec![Downtime { start: local("2027-01-04 08:00"), end: Some(local("2027-07-02 13:00")) }];
    assert_begins(&hours, "2027-01-04 06:00", 2 * HOUR, "2027-01-04 06:00");
    assert_begins(&hours, "2027-01-04 07:30", HOUR, "2027-07-02 13:00");
    assert_begins(&hours, "2027-01-04 07:30", 2 * HOUR, "2027-07-05 06:00");
}

#[test]
fn work_that_fits_no_shift_is_reported_and_the_rest_is_planned() {
    let mut plant = paper_plant(2, 0, 60, 60);
    plant.lines[0].station.calendar = shifts(&[shift(&WEEKDAYS, 6, 14)]);
    let plan =
        plan(&problem(local("2027-01-04 06:00"), plant, orders(&[9 * HOUR, 8 * HOUR])), Algorithm::Paper);
    let [unplanned] = &plan.unplanned[..] else { panic!("{:?}", plan.unplanned) };
    assert_eq!(unplanned.order.as_str(), "J1");
    assert!(unplanned.reason.contains("needs 9h on line-1, whose longest shift is 8h"), "{unplanned:?}");
    assert_eq!(plan.batches[0].orders, ["J2".into()]);
    assert!(!plan.optimal);
}

#[test]
fn a_station_that_is_down_with_no_end_is_named() {
    let start = local("2027-01-04 06:00");
    let hours = calendar(|calendar| calendar.downtime = vec![Downtime { start, end: None }]);
    for &kind in StationKind::ALL {
        let plan = plan(&one_order(kind, &hours, start, HOUR), Algorithm::Paper);
        assert!(plan.unplanned[0].reason.contains(&format!("{kind}-1 is down with no end")), "{plan:?}");
    }
}

fn any_shift() -> impl Strategy<Value = Shift> {
    let week: Vec<_> = Monday.cycle_forward().take(7).collect();
    (prop::sample::subsequence(week, 1..=7), 0..24_i8, 0..24_i8)
        .prop_map(|(days, start, end)| shift(&days, start, end))
}

fn with_extrusion_at(plan: &Plan, setup_start: Moment) -> Plan {
    let mut plan = plan.clone();
    let times = &mut plan.batches[0].times;
    *times = Times {
        setup_start,
        extrusion_end: setup_start + (times.extrusion_end - times.setup_start),
        ..*times
    };
    plan
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The planner and the validator read a calendar with separate code.
    #[test]
    fn around_a_change_of_clocks_the_planner_takes_the_first_hour_that_the_validator_allows(
        rota in prop::collection::vec(any_shift(), 1..4),
        friday in prop::sample::select(vec![date(2027, 3, 26), date(2027, 10, 29)]),
        days_to_holidays in prop::collection::vec(0..5_i64, 0..3),
        hours_to_start in 0..72_i64,
        hours_of_work in 1..10_i64,
    ) {
        let mut hours = shifts(&rota);
        hours.holidays = days_to_holidays.iter().map(|&days| friday + jiff::Span::new().days(days)).collect();
        let start = local(&format!("{friday} 00:00")) + Span::from_hours(hours_to_start);
        let problem = one_order(StationKind::Line, &hours, start, hours_of_work * HOUR);
        let plan = plan(&problem, Algorithm::Paper);
        prop_assume!(plan.unplanned.is_empty());

        let each_hour = (0..).map(|hour| start + Span::from_hours(hour));
        for sooner in each_hour.take_while(|&hour| hour < plan.batches[0].times.setup_start) {
            prop_assert_eq!(broken_rules(&problem, &with_extrusion_at(&plan, sooner)), [Rule::Hours], "{}", sooner);
        }
    }
}

//! Stations go down and come back.

use crate::live::{Command, EventKind, Refusal};
use crate::model::{Line, Oven, Span};

use super::{Floor, minute, small_plant};

fn take_down(station: &str, start: Option<i64>, end: Option<i64>) -> Command {
    let (start, end) = (start.map(minute), end.map(minute));
    Command::TakeDown { station: station.into(), start, end, reason: "repair".into() }
}

fn bring_back(station: &str) -> Command {
    Command::BringBack { station: station.into() }
}

/// A is on its way through the small plant, to be aged from 25 to 85.
fn with_a_at(minutes: i64) -> Floor {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(minutes);
    floor
}

#[test]
fn a_load_pauses_while_its_oven_is_down() {
    let mut floor = with_a_at(30);
    floor.execute(&take_down("oven-1", None, None)).unwrap();
    assert!(floor.state.unplanned_reason(&"A".into()).unwrap().contains("oven-1, which is down with no end"));
    floor.now = minute(50);
    floor.execute(&bring_back("oven-1")).unwrap();
    assert_eq!(floor.times_of("A").aging_end, minute(85 + 20));
}

#[test]
fn a_past_stop_is_kept_only_while_a_batch_rests_on_it() {
    let mut floor = with_a_at(30);
    floor.execute(&take_down("oven-1", None, Some(50))).unwrap();
    floor.run_until(100);
    floor.restart(small_plant()).unwrap();
    floor.replan();
    assert_eq!(floor.times_of("A").aging_end, minute(105));
    assert_eq!(floor.state.outages(floor.now), []);
    floor.run_until(105);
    assert_eq!(**floor.state.plant(), small_plant());
}

#[test]
fn a_load_on_the_road_goes_to_another_oven() {
    let mut plant = small_plant();
    plant.ovens.push(Oven::new("oven-2", 3));
    let mut floor = Floor::new(plant);
    floor.plan(&["A"]);
    floor.run_until(20);
    let planned = floor.batch_of("A").batch.route.oven.clone();
    floor.execute(&take_down(planned.as_str(), None, Some(200))).unwrap();
    floor.replan();
    assert_ne!(floor.batch_of("A").batch.route.oven, planned);
    assert_eq!(floor.times_of("A").aging_end, minute(85));
}

#[test]
fn a_firm_batch_leaves_a_line_that_breaks_down() {
    let mut plant = small_plant();
    plant.lines.push(Line::new("line-2", Span::from_mins(6)));
    let mut floor = Floor::new(plant);
    floor.plan(&["A"]);
    floor.execute(&take_down("line-1", None, Some(200))).unwrap();
    floor.replan();
    assert_eq!(floor.batch_of("A").batch.route.line.as_str(), "line-2");
}

#[test]
fn a_future_stop_outlasts_a_return_and_can_be_withdrawn() {
    let mut floor = Floor::new(small_plant());
    floor.execute(&take_down("oven-1", Some(40), Some(100))).unwrap();
    floor.execute(&bring_back("oven-1")).unwrap();
    floor.plan(&["A"]);
    assert_eq!(floor.times_of("A").aging_start, minute(100));
    floor.execute(&Command::WithdrawDowntime { station: "oven-1".into(), start: minute(40) }).unwrap();
    assert_eq!(floor.times_of("A").aging_start, minute(25));
}

#[test]
fn taking_down_a_station_that_is_down_only_sets_the_end() {
    let mut floor = Floor::new(small_plant());
    for (now, end) in [(0, None), (5, None), (10, Some(60))] {
        floor.now = minute(now);
        floor.execute(&take_down("truck-1", None, end)).unwrap();
    }
    let stops: Vec<_> =
        floor.state.outages(floor.now).iter().map(|it| (it.downtime.start, it.downtime.end)).collect();
    assert_eq!(stops, [(minute(0), Some(minute(60)))]);
    assert_eq!(floor.logged(EventKind::StationDown).len(), 2);
}

#[test]
fn a_stop_needs_a_station_and_an_end_after_its_start() {
    let mut floor = Floor::new(small_plant());
    assert!(matches!(floor.execute(&take_down("kiln", None, None)), Err(Refusal::UnknownStation { .. })));
    assert!(matches!(floor.execute(&take_down("oven-1", Some(9), Some(9))), Err(Refusal::Invalid(_))));
}

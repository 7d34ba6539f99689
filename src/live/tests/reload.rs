//! Another plant or policy comes into force under running work.

use crate::live::{Command, EventKind, Policy};
use crate::model::{Line, Oven, Span, Truck};

use super::{Floor, minute, small_plant};

#[test]
fn a_restart_notices_a_station_that_was_only_added() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B", "C", "D"]);
    let mut plant = small_plant();
    plant.ovens.push(Oven::new("oven-2", 3));
    floor.restart(plant).unwrap();
    assert!(floor.state.needs_plan());
    floor.replan();
    assert_eq!(floor.logged(EventKind::ConfigChanged), ["added oven oven-2"]);
    assert_eq!(floor.state.dispatch(&"oven-2".into()).unwrap().len(), 1);
}

#[test]
fn a_new_policy_is_news_once() {
    let mut floor = Floor::new(small_plant());
    let policy = Policy { firm_window: Span::ZERO, ..Policy::default() };
    for _ in 0..2 {
        floor.execute(&Command::Configure { plant: floor.state.configured.clone(), policy }).unwrap();
    }
    assert_eq!(floor.logged(EventKind::ConfigChanged), ["changed planner.firm_window"]);
}

#[test]
fn ovens_too_small_for_a_started_batch_are_refused() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B", "C"]);
    floor.run_until(1);
    let mut plant = small_plant();
    plant.ovens = vec![Oven::new("oven-1", 2)];
    assert!(floor.reload(plant).unwrap_err().to_string().contains("plant.ovens: none holds B-1"));
}

#[test]
fn stations_that_a_batch_has_left_may_go() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(30);
    let mut plant = small_plant();
    plant.lines = vec![Line::new("line-2", Span::from_mins(5))];
    plant.trucks = vec![Truck::new("truck-2", Span::from_mins(20), 3)];
    floor.reload(plant).unwrap();
    floor.plan(&["B"]);
    assert_eq!((floor.times_of("A").aging_end, floor.times_of("B").aging_start), (minute(85), minute(85)));
}

#[test]
fn entered_downtime_stays_with_its_station_and_goes_with_it() {
    let mut floor = Floor::new(small_plant());
    for station in ["line-1", "oven-1"].map(Into::into) {
        floor.execute(&Command::TakeDown { station, start: None, end: None, reason: String::new() }).unwrap();
    }
    let mut plant = small_plant();
    plant.ovens = vec![Oven::new("oven-2", 3)];
    floor.reload(plant).unwrap();
    let down: Vec<_> = floor.state.outages(floor.now).into_iter().map(|outage| outage.station).collect();
    assert_eq!(down, ["line-1".into()]);
}

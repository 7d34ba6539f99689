//! What an order waits for, what a revision changed, and what is at risk.

use crate::live::BatchChangeKind::{Added, Dropped, Moved};
use crate::live::{Amendment, Command, EventKind, Obstacle, OrderField, PlanCause, Waits};
use crate::model::{Downtime, OrderSpec, Span, Step};

use super::dies::{extruder, floor_with, pieces};
use super::shop::{floor_of, racks, shop};
use super::{Floor, busy_floors, down_from, minute, order, small_plant};

/// Each wait as its cause, its station and its minutes.
fn waits(floor: &Floor, id: &str) -> Vec<String> {
    let waits = Waits::new(&floor.state).of(floor.state.order(&id.into()).unwrap());
    let describe = |wait: &crate::live::Wait| {
        let station = wait.station.as_ref().map_or("-", |station| station.as_str());
        let length = wait.end.map_or("endless".to_owned(), |end| (end - wait.start).to_string());
        format!("{} {station} {length}", wait.cause)
    };
    waits.iter().map(describe).collect()
}

#[test]
fn an_order_waits_for_the_stations_that_others_have_first() {
    for floor in busy_floors() {
        // At minute 2: A leaves the line at 15, B is extruded by 50 and arrives at 60, and the oven is free at 85.
        assert_eq!(waits(&floor, "B"), ["line line-1 13m", "oven oven-1 25m"]);
        assert_eq!(waits(&floor, "A"), [""; 0]);
    }
}

fn obstacles(floor: &Floor, id: &str) -> Vec<Obstacle> {
    let waits = Waits::new(&floor.state).of(floor.state.order(&id.into()).unwrap());
    waits.into_iter().map(|wait| wait.behind).collect()
}

#[test]
fn an_order_of_several_racks_waits_for_its_die_or_for_the_order_ahead_and_never_for_itself() {
    let urgent = OrderSpec { due_time: Some(minute(60)), ..pieces("A1", 30) };
    let floor = floor_with(extruder(), vec![urgent, pieces("B1", 30)]);
    // Both dies are hot at minute 30. The three racks of A1 run until 60, and those of B1 follow.
    assert_eq!(waits(&floor, "A1"), ["die - 30m"]);
    assert_eq!(obstacles(&floor, "A1"), [Obstacle { die: Some("A-1".into()), ..Obstacle::default() }]);
    assert_eq!(waits(&floor, "B1"), ["line press 1h"]);
    let last_rack_of_a1 = Obstacle {
        batch: Some(floor.id_of("A1")),
        order: Some("A1".into()),
        die: Some("A-1".into()),
        load: None,
    };
    assert_eq!(obstacles(&floor, "B1"), [last_rack_of_a1]);
}

#[test]
fn an_order_that_has_its_line_waits_for_the_load_ahead_of_its_last_rack() {
    // The oven holds four, so the last of eight racks follows a load of the order's own.
    let mut plant = shop();
    plant.recipes[0].aging_time = Span::from_mins(200);
    let floor = floor_of(plant, [racks("A", 8, "X")]);
    let first_load = floor.state.batch(floor.racks_of("A")[0]).unwrap().batch.load;
    assert!(first_load.is_some() && first_load != floor.batch_of("A").batch.load);
    assert!(waits(&floor, "A").iter().all(|wait| !wait.starts_with("line")), "{:?}", waits(&floor, "A"));
    assert_eq!(obstacles(&floor, "A").last(), Some(&Obstacle { load: first_load, ..Obstacle::default() }));
}

#[test]
fn a_batch_with_room_waits_for_its_just_in_time_start() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(1);
    floor.plan(&["B"]);
    assert_eq!(waits(&floor, "B"), ["line line-1 14m", "just-in-time oven-1 43m", "oven oven-1 2m"]);
    floor.amend("B", Amendment::Hold).unwrap();
    assert_eq!(waits(&floor, "B"), ["hold - endless"]);
}

#[test]
fn an_order_waits_for_its_release_and_for_downtime() {
    let mut plant = small_plant();
    plant.lines[0].station.calendar.downtime.push(Downtime { start: minute(25), end: Some(minute(50)) });
    let mut floor = Floor::new(plant.clone());
    floor.accept(vec![OrderSpec { release_time: Some(minute(20)), ..order("A") }]);
    assert_eq!(waits(&floor, "A"), ["plan - endless"]);
    floor.replan();
    assert_eq!(waits(&floor, "A"), ["release - 20m", "downtime line-1 30m"]);
    plant.ovens[0].station.calendar.downtime.push(down_from(0));
    floor.restart(plant).unwrap();
    floor.replan();
    assert_eq!(waits(&floor, "A"), ["downtime oven-1 endless"]);
}

#[test]
fn a_revision_lists_only_the_batches_that_it_changed() {
    for mut floor in busy_floors() {
        let (old, next) = (floor.id_of("B"), floor.id_of("E"));
        floor.amend("B", Amendment::Cancel).unwrap();
        let change = floor.ledger.history.last().unwrap();
        let listed: Vec<_> = change.batches.iter().map(|entry| (entry.kind, entry.batch)).collect();
        assert_eq!(listed, [(Added, floor.id_of("C")), (Dropped, old), (Moved, next)]);
        assert_eq!((change.cause, change.last_event), (PlanCause::Mend, floor.ledger.counters.events));
    }
}

#[test]
fn an_aborted_batch_is_listed_as_dropped() {
    let mut floor = busy_floors().next().unwrap();
    let batch = floor.id_of("A");
    floor.restart(small_plant()).unwrap();
    floor.execute(&Command::Abort { batch, reason: String::new() }).unwrap();
    let first = &floor.ledger.history.last().unwrap().batches[0];
    assert_eq!((first.kind, first.batch), (Dropped, batch));
}

#[test]
fn an_order_is_said_to_be_at_risk_once_that_has_lasted_and_once_only() {
    let mut floor = Floor::new(small_plant());
    let due = |minutes| OrderSpec { due_time: Some(minute(minutes)), ..order("A") };
    let told = |floor: &Floor| [EventKind::OrderAtRisk, EventKind::OrderOnTime].map(|kind| floor.told(kind));
    floor.accept(vec![due(90)]);
    // Nobody starts A, so from minute 5 on it is late. Here a risk must last for 3 minutes, and a restart starts those anew.
    for (minutes, restarts, expected) in
        [(0, false, 0), (10, false, 0), (12, true, 0), (15, false, 1), (20, true, 1)]
    {
        floor.now = minute(minutes);
        if restarts {
            floor.restart(small_plant()).unwrap();
        }
        floor.replan();
        assert_eq!(told(&floor), [expected, 0], "at {minutes}");
    }
    // A planner's change needs only the search.
    for (minutes, expected) in [(200, [1, 1]), (95, [2, 1])] {
        floor.amend("A", Amendment::Update(Box::new(due(minutes)), [OrderField::DueTime].into())).unwrap();
        assert_ne!(told(&floor), expected);
        floor.replan();
        assert_eq!(told(&floor), expected);
    }
}

#[test]
fn a_risk_that_passes_within_minutes_is_never_told_of_and_a_certain_one_at_once() {
    let mut floor = Floor::new(small_plant());
    let due = |id, minutes| OrderSpec { due_time: Some(minute(minutes)), ..order(id) };
    floor.accept(vec![due("A", 90)]);
    floor.replan();
    floor
        .execute(&Command::TakeDown {
            station: "oven-1".into(),
            start: None,
            end: None,
            reason: String::new(),
        })
        .unwrap();
    floor.replan();
    floor.now = minute(2);
    floor.execute(&Command::BringBack { station: "oven-1".into() }).unwrap();
    floor.replan();
    floor.run_until(6);
    floor.replan();
    assert_eq!(floor.told(EventKind::OrderAtRisk), 0);
    floor.accept(vec![due("B", 60)]);
    floor.replan();
    assert_eq!(floor.told(EventKind::OrderAtRisk), 1, "B needs 70 minutes");
}

#[test]
fn a_load_that_is_left_standing_is_said_to_be_at_risk_once() {
    let mut plant = small_plant();
    plant.recipes[0].max_wait = Some(Span::from_mins(30));
    let mut floor = Floor::new(plant.clone());
    floor.plan(&["A"]);
    floor.run_until(1);
    floor.now = minute(15);
    floor.report(floor.id_of("A"), Step::ExtrusionFinished).unwrap();
    // It must leave by 35 to be in the oven by 45.
    for (minutes, expected) in [(35, 0), (37, 1), (60, 1)] {
        floor.now = minute(minutes);
        floor.restart(plant.clone()).unwrap();
        floor.replan();
        assert_eq!(floor.told(EventKind::LoadAtRisk), expected, "at {minutes}");
    }
}

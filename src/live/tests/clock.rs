//! A clock that ran ahead and is put right.

use crate::live::{Command, EventKind, OrderState};
use crate::model::Step;

use super::*;

const YEAR: i64 = 365 * 24 * 60;

fn take_down(floor: &mut Floor, station: &str, start: Option<Moment>) {
    floor
        .execute(&Command::TakeDown { station: station.into(), start, end: None, reason: String::new() })
        .unwrap();
}

#[test]
fn facts_in_the_future_count_as_now_and_earlier_ones_stand() {
    for mut floor in busy_floors() {
        let batch = floor.id_of("A");
        floor.now = minute(YEAR);
        floor.report(batch, Step::AgingStarted).unwrap();
        floor.set_clock_back(minute(30));
        floor.replan();
        let times = floor.times_of("A");
        assert_eq!(
            (times.setup_start, times.aging_start, times.aging_end),
            (minute(0), minute(30), minute(90))
        );
        assert_eq!(floor.told(EventKind::ClockSetBack), 1);

        floor.run_until(400);
        assert_eq!(floor.ledger.records.batches[&batch].progress.at(Step::AgingFinished), Some(minute(90)));
        assert_eq!(floor.state_of("G"), OrderState::Completed);
    }
}

#[test]
fn an_order_that_only_seemed_released_holds_up_no_other() {
    for algorithm in [Algorithm::Auto, Algorithm::Paper, Algorithm::Fcfs] {
        let mut floor = Floor::with_policy(small_plant(), Policy { algorithm, ..Policy::default() });
        floor.now = minute(YEAR);
        floor.accept(vec![OrderSpec { release_time: Some(minute(5000)), ..order("later") }, order("A")]);
        floor.replan();
        assert_eq!(floor.contents().len(), 1);
        floor.set_clock_back(minute(0));
        floor.replan();
        assert_eq!(floor.times_of("A").aging_end, minute(85), "{algorithm}");
        assert!(floor.state.orders().all(|record| record.accepted_at == minute(0)));
    }
}

#[test]
fn stations_stay_down_or_up_as_they_were() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(30);
    take_down(&mut floor, "oven-1", None);
    floor.now = minute(YEAR);
    floor.execute(&Command::BringBack { station: "oven-1".into() }).unwrap();
    take_down(&mut floor, "line-1", None);
    take_down(&mut floor, "truck-1", Some(minute(2 * YEAR)));

    floor.set_clock_back(minute(40));
    let stops: Vec<_> =
        floor.state.outages(floor.now).iter().map(|it| (it.station.clone(), it.downtime)).collect();
    assert_eq!(stops, [("line-1".into(), down_from(40)), ("truck-1".into(), down_from(2 * YEAR))]);
    // Aging began at 25, and paused for ten minutes.
    assert_eq!(floor.times_of("A").aging_end, minute(95));
}

#[test]
fn a_batch_that_an_undo_brings_back_from_the_future_goes_on_from_now() {
    let mut floor = Floor::new(small_plant());
    floor.now = minute(YEAR);
    floor.plan(&["A"]);
    let batch = floor.id_of("A");
    floor.run_until(YEAR + 100);
    floor.set_clock_back(minute(0));
    floor.execute(&Command::Undo { batch, step: Step::AgingFinished }).unwrap();
    assert_eq!(floor.times_of("A").aging_end, minute(60));
}

#[test]
fn scheduled_stops_keep_their_times_although_the_clock_passed_them() {
    let mut floor = Floor::new(small_plant());
    take_down(&mut floor, "line-1", Some(minute(5000)));
    let mut schedule = |start| {
        let (start, end) = (Some(minute(start)), Some(minute(start + 1)));
        floor
            .execute(&Command::TakeDown { station: "oven-1".into(), start, end, reason: String::new() })
            .unwrap();
    };
    (1..=51).for_each(|hour| schedule(hour * 60));
    let entered = floor.state.outages(floor.now);

    floor.now = minute(YEAR);
    floor.replan();
    floor.set_clock_back(minute(10));
    assert_eq!(floor.state.outages(floor.now), entered[1..], "all but the oldest of 51 past stops");
}

//! Wrong reports are undone, and scrapped work is planned again.

use crate::live::{Command, EventKind, OrderState, Refusal, Report};
use crate::model::{BatchId, Oven, Recipe, Span, Step};

use super::{Floor, minute, small_plant};

const FIRST: BatchId = BatchId(1);

/// A and B in one batch, which departs at 25 and is aged from 35 to 95.
fn with_a_and_b_at(minutes: i64) -> Floor {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B"]);
    floor.run_until(minutes);
    floor
}

fn undo(floor: &mut Floor, batch: BatchId, step: Step) -> Result<(), Refusal> {
    floor.execute(&Command::Undo { batch, step })
}

fn take_out(floor: &mut Floor, order: &str) -> Result<(), Refusal> {
    floor.execute(&Command::TakeOut { batch: FIRST, order: order.into(), reason: "scratched".into() })
}

fn abort(floor: &mut Floor) -> Result<(), Refusal> {
    floor.execute(&Command::Abort { batch: FIRST, reason: "wrong alloy".into() })
}

fn steps(floor: &Floor, batch: BatchId) -> Vec<Step> {
    floor.ledger.records.batches[&batch].progress.facts().map(|(step, _)| step).collect()
}

#[test]
fn an_undo_takes_back_what_the_report_implied_and_a_repeat_no_more() {
    let mut floor = with_a_and_b_at(5);
    floor.report(FIRST, Step::AgingStarted).unwrap();
    for _ in 0..2 {
        undo(&mut floor, FIRST, Step::AgingStarted).unwrap();
        assert_eq!(steps(&floor, FIRST), [Step::ExtrusionStarted]);
        assert_eq!(floor.times_of("A").aging_end, minute(95));
    }
}

#[test]
fn undoing_the_start_opens_the_orders_in_the_same_batch() {
    let mut floor = with_a_and_b_at(5);
    undo(&mut floor, FIRST, Step::ExtrusionStarted).unwrap();
    assert_eq!((floor.state_of("A"), floor.id_of("A")), (OrderState::Open, FIRST));
    assert_eq!(floor.times_of("A").setup_start, minute(5));
}

#[test]
fn a_retired_batch_goes_back_into_its_oven() {
    let mut floor = with_a_and_b_at(50);
    floor.report(FIRST, Step::AgingFinished).unwrap();
    floor.plan(&["C"]);
    assert!(floor.state.batch(FIRST).is_none());
    undo(&mut floor, FIRST, Step::AgingFinished).unwrap();
    assert_eq!(floor.state_of("A"), OrderState::InProgress);
    assert_eq!((floor.times_of("A").aging_end, floor.times_of("C").aging_start), (minute(95), minute(95)));
}

#[test]
fn an_undone_departure_no_longer_implies_the_trucks_return() {
    let mut floor = with_a_and_b_at(26);
    floor.plan(&["C"]);
    let second = floor.id_of("C");
    floor.report(second, Step::Departed).unwrap();
    assert_eq!(steps(&floor, FIRST).last(), Some(&Step::TruckReturned));
    undo(&mut floor, second, Step::Departed).unwrap();
    assert_eq!(steps(&floor, FIRST).last(), Some(&Step::Departed));
}

#[test]
fn a_step_that_a_later_report_implies_is_not_undone() {
    let refusal = undo(&mut with_a_and_b_at(26), FIRST, Step::ExtrusionStarted).unwrap_err();
    assert!(refusal.to_string().contains("the report departed implies it"), "{refusal}");
}

#[test]
fn a_load_is_not_put_back_into_an_oven_that_is_gone() {
    let mut floor = with_a_and_b_at(95);
    let mut plant = small_plant();
    (plant.ovens, plant.recipes) =
        (vec![Oven::new("oven-2", 3)], vec![Recipe::new("standard", Span::from_mins(9))]);
    floor.reload(plant).unwrap();
    assert!(matches!(undo(&mut floor, FIRST, Step::AgingFinished), Err(Refusal::CannotUndo { .. })));
}

#[test]
fn an_order_taken_out_is_planned_again_and_the_batch_keeps_its_id() {
    let mut floor = with_a_and_b_at(5);
    take_out(&mut floor, "B").unwrap();
    floor.replan();
    take_out(&mut floor, "B").unwrap();
    assert_eq!(floor.contents(), ["A", "B"]);
    assert_eq!((floor.id_of("A"), floor.times_of("A").extrusion_end), (FIRST, minute(15)));
    assert_eq!(floor.logged(EventKind::OrderReopened), ["scratched"]);
    take_out(&mut floor, "A").unwrap();
    assert_eq!(floor.logged(EventKind::BatchAborted), ["scratched"]);
}

#[test]
fn an_aborted_batch_frees_its_oven_and_never_goes_on() {
    let mut floor = with_a_and_b_at(50);
    abort(&mut floor).unwrap();
    floor.replan();
    abort(&mut floor).unwrap();
    assert_eq!((floor.id_of("A"), floor.times_of("A").aging_start), (BatchId(2), minute(50 + 35)));
    assert_eq!(floor.report(FIRST, Step::AgingFinished), Err(Refusal::BatchAborted(FIRST)));
    assert_eq!(undo(&mut floor, FIRST, Step::AgingStarted), Err(Refusal::BatchAborted(FIRST)));
}

#[test]
fn only_work_under_way_is_scrapped() {
    for minutes in [-1, 95] {
        let mut floor = with_a_and_b_at(minutes);
        assert!(matches!(abort(&mut floor), Err(Refusal::BatchNotUnderWay { .. })));
        assert!(matches!(take_out(&mut floor, "A"), Err(Refusal::BatchNotUnderWay { .. })));
    }
}

#[test]
fn reports_in_reverse_from_wrong_clocks_leave_the_facts_in_order() {
    let mut floor = with_a_and_b_at(0);
    floor.now = minute(100);
    for (step, at) in [(Step::AgingStarted, 40), (Step::Arrived, 9_000), (Step::Departed, -600)] {
        floor
            .execute(&Command::Report(Report {
                batch: FIRST,
                step,
                at: Some(minute(at)),
                station: None,
                went: Vec::new(),
                pieces: None,
            }))
            .unwrap();
    }
    // Each is held between the reports before and after it.
    let times = floor.times_of("A");
    assert_eq!([times.departure, times.arrival, times.aging_start], [0, 40, 40].map(minute));
}

//! Faults that other schedulers have had.

use crate::live::{Amendment, Command, OrderField, OrderState};
use crate::model::{OrderSpec, Step};

use super::{Floor, minute, order, small_plant};

#[test]
fn a_replan_neither_moves_nor_repeats_confirmed_work() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(26);
    let confirmed = floor.batch_of("A").clone();
    floor.accept(vec![OrderSpec { priority: 1000, due_time: Some(minute(20)), ..order("rush") }]);
    floor.replan();
    assert_eq!(floor.contents(), ["A", "rush"]);
    let after = floor.batch_of("A");
    assert_eq!((&after.batch, after.progress), (&confirmed.batch, confirmed.progress));
}

#[test]
fn two_replans_with_no_news_are_the_same() {
    let mut floor = Floor::new(small_plant());
    let due =
        |number: i64| OrderSpec { due_time: Some(minute(400 - 30 * number)), ..order(&number.to_string()) };
    floor.accept((0..10).map(due).collect());
    floor.replan();
    let first = floor.state.clone();
    floor.replan();
    assert_eq!((&floor.state.batches, floor.state.header()), (&first.batches, first.header()));
}

#[test]
fn a_finished_or_cancelled_order_stays_so_when_it_is_sent_again() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B"]);
    floor.amend("B", Amendment::Cancel).unwrap();
    floor.run_until(85);
    floor.restart(small_plant()).unwrap();
    floor.plan(&["A", "B"]);
    assert_eq!(["A", "B"].map(|id| floor.state_of(id)), [OrderState::Completed, OrderState::Cancelled]);
    assert_eq!(floor.state.batches().len(), 0);
}

#[test]
fn a_finished_batch_holds_no_capacity() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(40);
    floor.plan(&["B"]);
    assert_eq!(floor.times_of("B").aging_start, minute(85));
    // The oven is emptied early, so B needs only its 25 minutes to get there.
    floor.report(floor.id_of("A"), Step::AgingFinished).unwrap();
    assert_eq!(floor.times_of("B").aging_start, minute(65));
}

#[test]
fn batching_keeps_the_order_that_is_due_first() {
    let mut floor = Floor::new(small_plant());
    let due = |id, minutes| OrderSpec { due_time: Some(minute(minutes)), ..order(id) };
    // Three fit a batch, and only the first batch can be aged by 105.
    floor.accept(vec![due("A", 500), due("B", 500), due("C", 500), due("first", 105)]);
    floor.replan();
    assert!(floor.times_of("first").aging_end <= minute(105));
}

#[test]
fn no_load_exceeds_capacity_after_an_update() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B", "C"]);
    let full = floor.id_of("A");
    let amendment =
        Amendment::Update(Box::new(OrderSpec { size: 2, ..order("B") }), [OrderField::Size].into());
    floor.execute(&Command::Amend { id: "B".into(), version: None, amendment }).unwrap();
    assert_eq!(floor.contents(), ["A C", "B"]);
    // Nor can a terminal that still shows the old batch start it.
    assert!(floor.report(full, Step::ExtrusionStarted).unwrap_err().to_string().contains("size 4"));
}

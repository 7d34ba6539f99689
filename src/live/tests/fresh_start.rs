//! No state stops planning for good, and no slip on the floor loses or doubles a part.

use std::sync::Arc;

use crate::live::{BatchRecord, Command, Effort, Policy, Refusal, Report, Scrap};
use crate::model::{BatchId, Line, OrderSpec, Oven, PlantSpec, Span, Step};

use super::shop::{floor_of, racks, shop};
use super::{Floor, invariants, limit, order, small_plant};

fn scrap(batch: BatchId, good: u32) -> Command {
    Command::Scrap(Scrap { batch, order: None, good, reason: String::new() })
}

/// Two presses that take any size, and no truck.
fn two_presses() -> PlantSpec {
    let lines = ["press-1", "press-2"].map(|id| Line::new(id, Span::ZERO));
    let oven = Oven { shared: true, ..Oven::new("oven", 2000) };
    PlantSpec { lines: lines.into(), trucks: Vec::new(), ovens: vec![oven], ..shop() }
}

#[test]
fn a_scrap_and_then_an_undo_leave_each_part_in_one_batch() {
    let mut floor = floor_of(two_presses(), [OrderSpec { size: 1500, part_size: Some(500), ..order("W") }]);
    let first = floor.racks_of("W")[0];
    floor.report(first, Step::ExtrusionFinished).unwrap();
    floor.execute(&scrap(first, 100)).unwrap();
    floor.replan();
    floor.execute(&Command::Undo { batch: first, step: Step::ExtrusionFinished }).unwrap();
    floor.restart(two_presses()).unwrap();
    floor.plan(&["next"]);
    let sizes = floor.state.batches().map(|record| floor.state.size_of(record));
    assert_eq!(sizes.sum::<u64>(), 1501);
}

#[test]
fn a_stored_plan_that_has_a_part_twice_is_mended() {
    let mut floor = floor_of(shop(), [racks("A", 2, "X")]);
    let mut twin = BatchRecord::clone(floor.batch_of("A"));
    twin.batch.id = BatchId(3);
    floor.ledger.counters.batches = 3;
    floor.ledger.records.batches.insert(twin.batch.id, Arc::new(twin));
    floor.restart(shop()).unwrap();

    let mut state = floor.state.clone();
    state.retime(floor.now);
    state.publish(state.replan(floor.now, Effort::Quick, &limit()), floor.now);
    assert_eq!(state.batches().len(), 2);
    invariants::nothing_vanishes(&state);
}

#[test]
fn more_parts_than_a_running_plant_can_hold_are_refused() {
    let mut floor = Floor::new(small_plant());
    let cut = |number: usize| OrderSpec { size: 1000, part_size: Some(1), ..order(&number.to_string()) };
    let orders = (0..=Policy::MOST_PARTS / 1000).map(cut).collect();
    let refusal = floor.execute(&Command::submit(orders, true)).unwrap_err();
    assert_eq!(refusal, Refusal::TooManyParts { new: Policy::MOST_PARTS + 1000, open: 0 });
}

#[test]
fn a_press_keeps_its_own_reports_when_the_cranes_slip_is_undone() {
    let mut floor = floor_of(shop(), [racks("A", 1, "X")]);
    let rack = floor.id_of("A");
    for step in [Step::Departed, Step::ExtrusionStarted, Step::ExtrusionFinished] {
        floor.report(rack, step).unwrap();
    }
    floor.execute(&Command::Undo { batch: rack, step: Step::Departed }).unwrap();
    let steps: Vec<_> = floor.batch_of("A").steps_taken().map(|(step, _)| step).collect();
    assert_eq!(steps, [Step::ExtrusionStarted, Step::ExtrusionFinished]);
}

#[test]
fn scrap_is_made_again_on_the_line_that_runs_the_order() {
    let mut floor = floor_of(two_presses(), [OrderSpec { size: 500, ..order("W") }]);
    let first = floor.batch_of("W").batch.clone();
    floor.report(first.id, Step::ExtrusionStarted).unwrap();
    floor.execute(&scrap(first.id, 300)).unwrap();
    floor.replan();
    let lines: Vec<_> = floor.state.batches().map(|record| &record.batch.route.line).collect();
    assert_eq!(lines, [&first.route.line; 2]);
}

#[test]
fn one_batch_may_not_overfill_a_station() {
    let mut plant = small_plant();
    plant.ovens.push(Oven::new("small", 1));
    let mut floor = Floor::new(plant);
    floor.plan(&["A", "B"]);
    let report =
        Report { station: Some("small".into()), ..Report::new(floor.id_of("A"), Step::AgingStarted) };
    let refusal = floor.execute(&Command::Report(report)).unwrap_err().to_string();
    assert!(refusal.contains("has size 2, and small holds 1"), "{refusal}");
}

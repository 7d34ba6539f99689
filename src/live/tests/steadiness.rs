//! The plan stays put while there is no news, and changes when news calls for it.

use crate::live::{EventKind, Policy};
use crate::model::{Line, Objective, OrderSpec, PlantSpec, Span};

use super::shop::{floor_of, racks, shop};
use super::{Floor, minute, promises};

fn shop_with_two_presses() -> PlantSpec {
    let mut plant = shop();
    let mut second = plant.lines[0].clone();
    second.station = Line::new("press-2", Span::ZERO).station;
    second.station.capacity = Some(1);
    plant.lines.push(second);
    plant.ovens[0].station.capacity = Some(24);
    plant
}

#[test]
fn two_orders_of_one_die_take_both_idle_presses_if_one_would_be_late() {
    // Each takes two hours, and the oven one more. The search takes another way with few racks than with many.
    for count in [2, 12] {
        let due = |id| OrderSpec {
            due_time: Some(minute(200)),
            extrusion_time: Span::from_hours(2),
            ..racks(id, count, "X")
        };
        let floor = floor_of(shop_with_two_presses(), [due("A"), due("B")]);
        assert_ne!(floor.batch_of("A").batch.route.line, floor.batch_of("B").batch.route.line);
        assert_eq!(floor.state.header().weighted_tardiness, Span::ZERO);
    }
}

#[test]
fn with_every_report_on_time_the_next_hours_stay_and_each_order_runs_to_its_end() {
    let order = |number: u32| OrderSpec {
        due_time: Some(minute(300 + 97 * i64::from(number * 7 % 12))),
        ..racks(&format!("O{number}"), 2 + number % 4, &format!("D{}", number % 5))
    };
    let mut floor = floor_of(shop_with_two_presses(), (0..24).map(order));
    while let Some((at, ..)) = floor.next_due().filter(|&(at, ..)| at < minute(8 * 60)) {
        let before = floor.state.clone();
        floor.run_until((at - minute(0)).as_millis() / 60_000 + 1);
        promises::prepared_work_stays(&before, &floor.state);
    }
    for line in ["press", "press-2"] {
        let made = floor.ledger.records.batches.values();
        let mut made: Vec<_> =
            made.filter(|it| it.has_started() && it.batch.route.line.as_str() == line).collect();
        made.sort_by_key(|record| record.batch.times.setup_start);
        let mut runs: Vec<_> = made.iter().map(|record| &record.batch.orders).collect();
        runs.dedup();
        assert!(runs.len() > 3, "{runs:?}");
        assert!(
            runs.iter().all(|order| runs.iter().filter(|other| *other == order).count() == 1),
            "{runs:?}"
        );
    }
}

#[test]
fn a_warning_waits_until_it_has_lasted_unless_nothing_could_avert_it() {
    let mut floor = Floor::with_policy(shop(), Policy { objective: Objective::Cost, ..Policy::default() });
    // Either alone would be complete at 92. The third needs 70 minutes, and has 30.
    let due = |id, minutes| OrderSpec { due_time: Some(minute(minutes)), ..racks(id, 3, "X") };
    floor.accept(vec![
        due("A", 100),
        due("B", 100),
        OrderSpec { due_time: Some(minute(30)), ..racks("C", 1, "X") },
    ]);
    floor.replan();
    assert_eq!(floor.told(EventKind::OrderAtRisk), 1);
    floor.run_until(15);
    assert!(floor.told(EventKind::OrderAtRisk) > 1);
    assert_eq!(floor.told(EventKind::OrderOnTime), 0);
}

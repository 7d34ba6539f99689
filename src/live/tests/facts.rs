//! Facts beat plans, and people skip buttons.

use crate::live::{Amendment, Command, Refusal, Report};
use crate::model::{Fact, Step};

use super::{Floor, minute, small_plant};

fn with_a_started() -> Floor {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.run_until(0);
    floor
}

#[test]
fn a_started_batch_keeps_its_orders() {
    let mut floor = with_a_started();
    floor.plan(&["B"]);
    assert!(matches!(floor.amend("A", Amendment::Cancel), Err(Refusal::OrderClosed { .. })));
    assert_eq!(floor.contents(), ["A", "B"]);
}

#[test]
fn a_reported_time_stands_though_it_breaks_a_rule() {
    let mut floor = with_a_started();
    floor.now = minute(4);
    floor.report(floor.id_of("A"), Step::ExtrusionFinished).unwrap();
    floor.replan();
    let times = floor.times_of("A");
    assert_eq!((times.extrusion_end, times.aging_end), (minute(4), minute(4 + 10 + 60)));
}

#[test]
fn an_overdue_step_pushes_back_what_follows() {
    let mut floor = with_a_started();
    floor.plan(&["B", "C", "D"]);
    assert_eq!(floor.times_of("B").setup_start, minute(15));
    floor.now = minute(40);
    floor.replan();
    assert_eq!(floor.times_of("A").aging_end, minute(40 + 10 + 60));
    assert_eq!(floor.times_of("B").setup_start, minute(40));
}

#[test]
fn a_later_step_implies_the_earlier_ones_until_they_are_reported() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A"]);
    floor.now = minute(40);
    floor.report(floor.id_of("A"), Step::Arrived).unwrap();
    let fact = |minutes, inferred| Fact { at: minute(minutes), inferred };
    let facts: Vec<_> = floor.batch_of("A").progress.facts().map(|(_, fact)| fact).collect();
    assert_eq!(facts, [fact(15, true), fact(30, true), fact(30, true), fact(40, false)]);

    let (batch, step) = (floor.id_of("A"), Step::ExtrusionStarted);
    floor
        .execute(&Command::Report(Report {
            batch,
            step,
            at: Some(minute(2)),
            station: None,
            went: Vec::new(),
            pieces: None,
        }))
        .unwrap();
    assert_eq!(floor.batch_of("A").progress.get(step), Some(fact(2, false)));
}

#[test]
fn a_trucks_next_departure_implies_its_return() {
    let mut floor = with_a_started();
    floor.plan(&["B"]);
    floor.run_until(15);
    floor.now = minute(50);
    floor.report(floor.id_of("B"), Step::Departed).unwrap();
    let back = floor.batch_of("A").progress.get(Step::TruckReturned);
    assert_eq!(back, Some(Fact { at: minute(15 + 20), inferred: true }));
}

#[test]
fn a_repeated_report_changes_nothing() {
    let mut floor = with_a_started();
    let before = floor.state.clone();
    floor.now = minute(3);
    floor.report(floor.id_of("A"), Step::ExtrusionStarted).unwrap();
    super::invariants::nothing_changed(&before, &floor.state);
}

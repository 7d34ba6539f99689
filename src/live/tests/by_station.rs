//! Reports that name a station, and perhaps a die or an order, but no batch.

use crate::live::{Amendment, Command, EventKind, OrderState, Refusal, RequestId, StationReport};
use crate::model::{Line, Oven, PlantSpec, Recipe, Span, Step};

use super::Floor;
use super::dies::{die, extruder, floor_with, pieces};

fn rack_full() -> StationReport {
    StationReport::new("press".into(), Step::ExtrusionFinished)
}

fn counted() -> StationReport {
    StationReport { is_from_tag: true, goes_on: true, ..rack_full() }
}

/// The extruder, with an oven that takes eight racks together.
fn aging_extruder() -> PlantSpec {
    let mut plant = extruder();
    let mut oven = Oven::new("oven", 8);
    oven.shared = true;
    oven.hourly_cost = 1000;
    plant.ovens = vec![oven];
    plant.recipes = vec![Recipe::new("T6", Span::from_hours(6))];
    plant
}

impl Floor {
    fn report_at(&mut self, report: StationReport) -> Result<(), Refusal> {
        self.now = self.now + Span::from_mins(10);
        self.execute(&Command::ReportAt(report))
    }

    /// Each rack that has started, in turn: its order, its die, its pieces and its last step.
    fn made(&self) -> Vec<String> {
        let mut racks: Vec<_> = self.ledger.records.batches.values().filter(|it| it.has_started()).collect();
        racks.sort_by_key(|it| {
            (it.progress.at(Step::ExtrusionFinished).is_none(), it.batch.times.extrusion_end)
        });
        let racks = racks.into_iter().map(|record| {
            let (rack, die) = record.batch.rack().unwrap();
            let (step, _) = record.steps_taken().next_back().unwrap();
            format!("{} {die} {} {step}", rack.order, rack.pieces)
        });
        racks.collect()
    }
}

#[test]
fn a_step_is_for_the_rack_in_hand_or_else_the_next() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 30)]);
    for _ in 0..2 {
        floor.report_at(StationReport { step: Step::ExtrusionStarted, ..rack_full() }).unwrap();
        assert_eq!(floor.made(), ["A1 A-1 10 extrusion-started"]);
    }
    floor.report_at(StationReport { pieces: Some(12), ..rack_full() }).unwrap();
    floor.report_at(rack_full()).unwrap();
    floor.report_at(rack_full()).unwrap();
    assert_eq!(
        floor.made(),
        ["A1 A-1 12", "A1 A-1 10", "A1 A-1 8"].map(|it| format!("{it} extrusion-finished"))
    );
    assert_eq!(floor.state_of("A1"), OrderState::Completed);
    assert!(matches!(floor.report_at(rack_full()), Err(Refusal::NoWork { .. })));
}

#[test]
fn a_request_id_counts_once_in_a_commit_and_after_a_restart() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 50)]);
    let once = |id: &str| Command::Once {
        report: Command::ReportAt(rack_full()).into(),
        request: RequestId { station: "press".into(), id: id.into() },
    };
    floor.execute_together(&[once("1"), once("1"), once("2")]);
    floor.restart(extruder()).unwrap();
    floor.execute(&once("2")).unwrap();
    assert_eq!(floor.made().len(), 2);
}

#[test]
fn a_counter_starts_the_next_rack_of_the_same_order_only() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 20), pieces("B1", 20)]);
    floor.report_at(StationReport { order: Some("A1".into()), ..counted() }).unwrap();
    assert_eq!(floor.made(), ["A1 A-1 10 extrusion-finished", "A1 A-1 10 extrusion-started"]);
    floor.report_at(counted()).unwrap();
    assert_eq!(floor.state_of("B1"), OrderState::Open);
}

#[test]
fn the_next_rack_holds_what_the_count_has_left_or_does_not_start() {
    for (count, next) in [(13, Some("A1 A-1 2 extrusion-started")), (15, None)] {
        let mut floor = floor_with(extruder(), vec![pieces("A1", 15)]);
        floor.report_at(StationReport { pieces: Some(count), ..counted() }).unwrap();
        assert_eq!(floor.made().get(1).map(String::as_str), next);
    }
}

#[test]
fn the_plan_follows_the_order_that_is_really_running() {
    let mut floor = floor_with(extruder(), vec![pieces("A1", 30), pieces("B7-10", 30)]);
    floor.report_at(StationReport { order: Some("A1".into()), ..counted() }).unwrap();
    let since = floor.now;
    floor.report_at(StationReport { order: Some("B7".into()), pieces: Some(9), ..counted() }).unwrap();
    floor.replan();

    let made =
        ["A1 A-1 10 extrusion-finished", "B7-10 B-1 9 extrusion-finished", "B7-10 B-1 10 extrusion-started"];
    assert_eq!(floor.made(), made);
    let first = floor.state.order(&"B7-10".into()).unwrap().started[0].batch;
    assert_eq!(floor.ledger.records.batches[&first].progress.at(Step::ExtrusionStarted), Some(since));
    assert!(floor.racks("B7-10").last().unwrap().2 < floor.racks("A1")[0].2);
}

#[test]
fn the_plan_follows_the_copy_that_is_really_on_even_if_it_was_down() {
    let mut plant = extruder();
    plant.dies.push(die("A", 2));
    let mut floor = floor_with(plant, vec![pieces("A1", 30)]);
    floor.take_die_down("A-2", None);
    floor.report_at(StationReport { die: Some("A-2".into()), ..rack_full() }).unwrap();
    floor.replan();
    assert_eq!(floor.made(), ["A1 A-2 10 extrusion-finished"]);
    assert_eq!(floor.told(EventKind::DieBack), 1);
    assert!(floor.racks("A1").iter().all(|&(die, ..)| die == "A-2"), "{:?}", floor.racks("A1"));
}

#[test]
fn a_named_order_gets_a_rack_although_the_plan_has_none() {
    let mut floor = floor_with(aging_extruder(), vec![pieces("A1", 10)]);
    floor.take_die_down("A-1", None);
    for count in [10, 4] {
        floor.report_at(StationReport { die: Some("A-1".into()), pieces: Some(count), ..counted() }).unwrap();
    }
    assert_eq!(floor.made(), ["A1 A-1 10 extrusion-finished", "A1 A-1 4 extrusion-finished"]);
}

#[test]
fn a_name_that_fits_nothing_is_refused_and_the_rack_in_hand_stays() {
    let mut plant = extruder();
    plant.lines.push(Line::new("other", Span::ZERO));
    let mut floor = floor_with(plant, vec![pieces("A1", 30), pieces("B1", 10)]);
    floor.amend("B1", Amendment::Hold).unwrap();
    floor.report_at(StationReport { die: Some("A".into()), ..counted() }).unwrap();
    for (station, die, order, cause) in [
        ("press", None, Some("Z9"), "the plan has no order \"Z9\""),
        ("press", None, Some("B1"), "\"B1\" is held"),
        ("press", Some("C-1"), None, "no order in the plan needs the die \"C-1\""),
        ("press", Some("B-1"), Some("A1"), "\"A1\" is not made with the die \"B-1\""),
        ("other", Some("A-1"), None, "is making a rack on press"),
    ] {
        let die = die.map(Into::into);
        let order = order.map(Into::into);
        let refusal = floor.report_at(StationReport { station: station.into(), die, order, ..counted() });
        assert!(refusal.as_ref().unwrap_err().to_string().contains(cause), "{refusal:?}");
    }
}

#[test]
fn an_ovens_tag_ages_only_what_was_extruded_and_went_in() {
    let mut floor = floor_with(aging_extruder(), vec![pieces("A1", 30)]);
    let oven = |step| StationReport { is_from_tag: true, ..StationReport::new("oven".into(), step) };
    assert!(matches!(floor.report_at(oven(Step::AgingStarted)), Err(Refusal::NoWork { .. })));
    floor.report_at(counted()).unwrap();
    assert!(matches!(floor.report_at(oven(Step::AgingFinished)), Err(Refusal::NoWork { .. })));

    floor.report_at(oven(Step::AgingStarted)).unwrap();
    floor.report_at(rack_full()).unwrap();
    floor.report_at(oven(Step::AgingFinished)).unwrap();
    assert_eq!(floor.made(), ["A1 A-1 10 aging-finished", "A1 A-1 10 extrusion-finished"]);
}

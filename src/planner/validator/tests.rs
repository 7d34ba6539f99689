//! A live plan of a press shop: what has begun is a fact. `tests/planner/validator` breaks each rule in turn.

use crate::model::{
    Batch, BatchId, Changeover, Fact, Line, LoadId, Moment, OrderId, OrderSpec, Oven, Part, Plant, PlantSpec,
    Progress, Recipe, Route, Span, Step, Times,
};

use super::{Inspection, Rule};

fn minute(minutes: i64) -> Moment {
    Moment::EARLIEST + Span::from_mins(minutes)
}

/// Two presses that are set for die A, and a shared oven that takes 20 minutes to change from `temperature`.
fn plant(temperature: &str) -> Plant {
    let press = |id: &str| Line {
        changeovers: vec![Changeover::new("die", Span::from_mins(5))],
        initial_labels: [("die".into(), "A".into())].into(),
        ..Line::new(id, Span::ZERO)
    };
    let oven = Oven {
        shared: true,
        changeovers: vec![Changeover::new("", Span::from_mins(20))],
        initial_temperature: Some(temperature.into()),
        ..Oven::new("oven", 2)
    };
    let recipes = vec![Recipe::new("T5", Span::from_mins(60))];
    Plant::new(PlantSpec::new(vec![press("east"), press("west")], Vec::new(), vec![oven], recipes)).unwrap()
}

/// One of the two parts of the order, each of which takes 10 minutes, and the last step that it has taken.
fn rack(
    number: u32,
    line: &str,
    [setup, extruded, aging]: [i64; 3],
    step: Option<Step>,
) -> (Batch, Progress) {
    let [setup_start, end, aging_start, aging_end] = [setup, extruded, aging, aging + 60].map(minute);
    let times =
        Times { setup_start, extrusion_end: end, departure: end, arrival: end, aging_start, aging_end };
    let route = Route { line: line.into(), truck: "".into(), oven: "oven".into() };
    let batch = Batch {
        parts: vec![Part::new("order", number, 1, setup_start..end)],
        load: Some(LoadId(aging.unsigned_abs())),
        ..Batch::new(BatchId(number.into()), vec!["order".into()], "T5".into(), route, times)
    };
    let mut progress = Progress::default();
    for step in step.into_iter().flat_map(|step| step.implied().chain([step])) {
        progress.set(step, times.of(step).map(|at| Fact { at, inferred: false }));
    }
    (batch, progress)
}

/// The rules that are broken at minute 30.
fn broken(plant: &Plant, racks: [(Batch, Progress); 2]) -> Vec<Rule> {
    let labels = [("die".into(), "A".into())].into();
    let spec =
        OrderSpec { size: 2, part_size: Some(1), labels, ..OrderSpec::new("order", Span::from_mins(20)) };
    let order = |_: &OrderId| Some(&spec);
    let mut inspection = Inspection::new(plant, minute(30), &order);
    racks.iter().for_each(|(batch, progress)| inspection.inspect(batch, progress, None));
    inspection.verdict().err().iter().flat_map(|broken| broken.rules()).map(|fault| fault.rule).collect()
}

#[test]
fn a_rack_that_has_begun_may_take_any_time_but_holds_its_line() {
    let slow = || rack(1, "east", [0, 35, 50], Some(Step::ExtrusionStarted));
    assert_eq!(broken(&plant("T5"), [slow(), rack(2, "east", [35, 45, 50], None)]), []);
    assert_eq!(broken(&plant("T5"), [slow(), rack(2, "east", [34, 44, 50], None)]), [Rule::Overlap]);
}

#[test]
fn the_parts_that_are_left_may_move_to_another_line() {
    let left = || rack(2, "west", [30, 40, 50], None);
    assert_eq!(broken(&plant("T5"), [rack(1, "east", [0, 10, 50], Some(Step::Arrived)), left()]), []);
    assert_eq!(broken(&plant("T5"), [rack(1, "east", [30, 40, 50], None), left()]), [Rule::OneLine]);
}

#[test]
fn nothing_joins_a_load_that_is_in_the_oven() {
    let aging = || rack(1, "east", [0, 10, 30], Some(Step::AgingStarted));
    let waiting = |start| rack(2, "east", [10, 20, start], Some(Step::Arrived));
    assert_eq!(broken(&plant("T5"), [aging(), waiting(90)]), []);
    assert_eq!(broken(&plant("T5"), [aging(), waiting(30)]), [Rule::Sharing, Rule::Overlap]);
    // The load in the oven was started at another temperature.
    assert_eq!(broken(&plant("T6"), [aging(), waiting(90)]), [Rule::Changeover]);
}

#[test]
fn an_empty_oven_may_be_changing_over_when_the_plan_is_made() {
    let racks = [(1, [0, 10, 35]), (2, [10, 20, 35])]
        .map(|(number, times)| rack(number, "east", times, Some(Step::Arrived)));
    assert_eq!(broken(&plant("T6"), racks), []);
}

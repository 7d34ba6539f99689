//! Starts and forecasts that the floor can rely on.

use jiff::civil::{Weekday, time};

use crate::live::{Command, Policy};
use crate::model::{Line, Moment, OrderSpec, PlantSpec, Recipe, Shift, Span, Step};

use super::{Floor, minute, order, small_plant};

fn taking(id: &str, minutes: i64) -> OrderSpec {
    OrderSpec::new(id, Span::from_mins(minutes))
}

/// Every test starts at 08:00, so minute 360 is the end of the shift, and minute 1320 the start of the next.
fn early_shift() -> PlantSpec {
    let mut plant = small_plant();
    let days = Weekday::Monday.cycle_forward().take(7).collect();
    plant.lines[0].station.calendar.shifts.push(Shift {
        days,
        start: time(6, 0, 0, 0),
        end: time(14, 0, 0, 0),
    });
    plant
}

fn take_down(floor: &mut Floor, station: &str, end: Option<Moment>) {
    floor
        .execute(&Command::TakeDown { station: station.into(), start: None, end, reason: String::new() })
        .unwrap();
    floor.replan();
}

#[test]
fn a_new_order_on_another_line_does_not_move_a_firm_or_a_pinned_start() {
    for is_pinned in [false, true] {
        let mut plant = small_plant();
        plant.lines.push(Line::new("line-2", Span::from_mins(5)));
        plant.recipes =
            vec![Recipe::new("T5", Span::from_mins(180)), Recipe::new("T6", Span::from_mins(180))];
        let start = minute(if is_pinned { 30 } else { 0 });
        let mut floor = Floor::new(plant);
        floor.accept(vec![OrderSpec { release_time: Some(start), ..taking("A", 75) }]);
        floor.replan();
        floor.pin(floor.id_of("A"), is_pinned).unwrap();
        floor.accept(vec![OrderSpec { recipe: Some("T6".into()), ..taking("B", 4) }]);
        floor.replan();
        assert!(
            floor.times_of("B").aging_end < floor.times_of("A").aging_end,
            "B should have the oven first"
        );
        assert_eq!(floor.times_of("A").setup_start, start);
    }
}

#[test]
fn interrupted_work_goes_on_only_in_its_lines_hours() {
    let mut floor = Floor::new(early_shift());
    floor.now = minute(60);
    floor.accept(vec![taking("A", 125)]);
    floor.replan();
    floor.run_until(60);
    take_down(&mut floor, "line-1", Some(minute(300)));
    // An hour before the shift ends, and 70 minutes of the next.
    assert_eq!(floor.times_of("A").extrusion_end, minute(1320 + 70));
}

#[test]
fn a_load_keeps_the_cycle_that_it_began_with() {
    let recipe_of = |hours| PlantSpec {
        recipes: vec![Recipe::new("standard", Span::from_hours(hours))],
        ..small_plant()
    };
    let mut floor = Floor::new(recipe_of(7));
    floor.plan(&["A"]);
    floor.run_until(25 + 120);
    floor.reload(recipe_of(3)).unwrap();
    floor.replan();
    assert_eq!(floor.times_of("A").aging_end - floor.now, Span::from_hours(5));
}

#[test]
fn a_stalled_batch_is_set_apart_and_holds_no_other_station() {
    let mut plant = small_plant();
    plant.lines.push(Line::new("line-2", Span::from_mins(5)));
    let mut floor = Floor::new(plant);
    floor.accept(vec![OrderSpec { lines: vec!["line-1".into()], ..order("A") }]);
    floor.replan();
    floor.run_until(1);
    take_down(&mut floor, "line-1", None);
    floor.plan(&["B"]);
    let list = floor.state.dispatch(&"oven-1".into()).unwrap();
    assert_eq!(
        Vec::from_iter(list.iter().map(|it| (it.batch.id, it.stalled))),
        [(floor.id_of("B"), false), (floor.id_of("A"), true)]
    );
    assert_eq!(floor.times_of("B").aging_start, minute(1 + 25));
}

/// A ends at 200 and B at 358, two minutes before the shift does. Then A slips by three.
fn start_of_the_last_batch(policy: Policy) -> [Moment; 2] {
    let mut plant = early_shift();
    plant.trucks[0].station.capacity = Some(1);
    let mut floor = Floor::with_policy(plant, policy);
    floor.accept(vec![taking("A", 195)]);
    floor.replan();
    floor.run_until(1);
    floor.accept(vec![taking("B", 153)]);
    floor.replan();
    let planned = floor.times_of("B").setup_start;
    floor.now = minute(203);
    floor.report(floor.id_of("A"), Step::Departed).unwrap();
    floor.replan();
    [planned, floor.times_of("B").setup_start]
}

#[test]
fn a_small_overrun_or_a_margin_keeps_a_slip_from_putting_a_batch_off() {
    let five = Span::from_mins(5);
    assert_eq!(start_of_the_last_batch(Policy::default()), [200, 1320].map(minute));
    assert_eq!(
        start_of_the_last_batch(Policy { break_overrun: five, ..Policy::default() }),
        [200, 203].map(minute)
    );
    assert_eq!(start_of_the_last_batch(Policy { break_margin: five, ..Policy::default() })[0], minute(1320));
}

#[test]
fn a_preview_of_an_expedite_is_the_plan_that_stands_and_names_a_pin_in_its_way() {
    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B", "C"]);
    floor.run_until(1);
    floor.plan(&["D", "E", "F"]);
    floor.pin(floor.id_of("D"), true).unwrap();
    floor.plan(&["G", "H", "I", "J", "K"]);
    let last = floor.state.batches().last().unwrap().batch.orders[0].clone();
    let forecast = floor.expedite(last.as_str()).unwrap();
    assert_eq!(forecast.pins_in_the_way, [floor.id_of("D")]);
    assert!(!floor.state.needs_plan() && !floor.state.needs_search());
    floor.replan();
    assert_eq!(forecast.promises[0].completion.as_ref().ok(), floor.state.completion_of(&last).as_ref());
    assert!(!forecast.delays.is_empty());
    assert!(forecast.delays.iter().all(|delay| floor.state.completion_of(&delay.order) == delay.after));
}

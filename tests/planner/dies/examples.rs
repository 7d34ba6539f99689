//! One example of each rule for dies, small enough to check on paper.
//!
//! A piece weighs a kilogram, and takes a minute unless a test gives its die another rate. Nothing is aged.

use batchline::model::{
    Changeover, Die, Downtime, Line, Moment, OrderSpec, Oven, Plan, PlantSpec, Profile, Recipe, Span,
};
use batchline::planner::Algorithm;

use crate::support::{minute, plan, problem};

const PRESSES: [&str; 2] = ["east", "west"];

/// So many presses, and two profiles with 40 pieces to a rack.
fn plant(presses: usize, dies: Vec<Die>) -> PlantSpec {
    let lines = PRESSES[..presses].iter().map(|&id| Line::new(id, Span::ZERO)).collect();
    let mut plant = PlantSpec::new(lines, Vec::new(), vec![Oven::new("oven", 4)], vec![Recipe::unaged("F")]);
    plant.profiles = vec![Profile::new("angle", 500, 40), Profile::new("tube", 500, 40)];
    plant.dies = dies;
    plant
}

fn angle_die(id: &str) -> Die {
    Die::new(id, "angle", 60)
}

fn angles(id: &str, pieces: u32) -> OrderSpec {
    OrderSpec::in_pieces(id, "angle", pieces, 2_000)
}

fn on_press(mut order: OrderSpec, press: &str) -> OrderSpec {
    order.lines.push(press.into());
    order
}

fn due_at(mut order: OrderSpec, minutes: i64) -> OrderSpec {
    order.due_time = Some(minute(minutes));
    order
}

fn mount(line: &mut Line, die: &str) {
    line.initial_labels.insert("die".into(), die.into());
}

fn best_plan(plant: PlantSpec, orders: Vec<OrderSpec>) -> Plan {
    plan(&problem(Moment::EARLIEST, plant, orders), Algorithm::Auto)
}

/// The minutes at which each rack's setup starts and its extrusion ends, the earliest first.
fn rack_times(plan: &Plan) -> Vec<(i64, i64)> {
    let in_minutes = |moment: Moment| moment.as_millis() / 60_000;
    let times = plan.batches.iter().map(|batch| batch.times);
    let mut racks: Vec<_> =
        times.map(|it| (in_minutes(it.setup_start), in_minutes(it.extrusion_end))).collect();
    racks.sort_unstable();
    racks
}

/// The die of each rack, sorted by name.
fn dies_used(plan: &Plan) -> Vec<&str> {
    let parts = plan.batches.iter().flat_map(|batch| &batch.parts);
    let mut dies: Vec<_> = parts.map(|part| part.die.as_ref().unwrap().as_str()).collect();
    dies.sort_unstable();
    dies
}

fn pieces_of_racks(plan: &Plan) -> Vec<u32> {
    plan.batches.iter().map(|batch| batch.parts[0].pieces).collect()
}

#[test]
fn an_order_is_cut_into_racks_and_the_last_has_the_rest() {
    let found = best_plan(plant(1, vec![angle_die("a")]), vec![angles("A", 95)]);
    assert_eq!(pieces_of_racks(&found), [40, 40, 15]);
    assert_eq!(rack_times(&found), [(0, 40), (40, 80), (80, 95)]);
    assert_eq!(dies_used(&found), ["a"; 3]);
}

#[test]
fn an_order_may_have_its_own_pieces_per_rack() {
    let mut order = angles("A", 95);
    order.pieces.as_mut().unwrap().per_rack = Some(50);
    assert_eq!(pieces_of_racks(&best_plan(plant(1, vec![angle_die("a")]), vec![order])), [50, 45]);
}

#[test]
fn times_are_rounded_down_to_milliseconds() {
    let found = best_plan(plant(1, vec![Die::new("a", "angle", 70)]), vec![angles("A", 50)]);
    // 50 kg at 70 kg an hour take 2,571,428.57 ms, and four fifths of 2,571,428 are 2,057,142.4.
    let ends: Vec<_> = found.batches.iter().map(|batch| batch.times.extrusion_end.as_millis()).collect();
    assert_eq!(ends, [2_057_142, 2_571_428]);
}

#[test]
fn the_faster_copy_is_chosen() {
    let found =
        best_plan(plant(1, vec![angle_die("slow"), Die::new("fast", "angle", 120)]), vec![angles("A", 40)]);
    assert_eq!(dies_used(&found), ["fast"]);
    assert_eq!(rack_times(&found), [(0, 20)]);
}

#[test]
fn a_die_runs_only_on_a_press_that_it_fits() {
    let mut die = angle_die("a");
    die.lines.push("west".into());
    let mut plant = plant(2, vec![die]);
    plant.lines[1].setup_time = Span::from_mins(25);
    let found = best_plan(plant, vec![angles("A", 30)]);
    assert_eq!(found.batches[0].route.line.as_str(), "west");
    assert_eq!(rack_times(&found), [(0, 55)]);
}

#[test]
fn a_die_is_on_one_press_at_a_time() {
    let orders = vec![on_press(angles("A", 30), "east"), on_press(angles("B", 30), "west")];
    assert_eq!(rack_times(&best_plan(plant(2, vec![angle_die("a")]), orders)), [(0, 30), (30, 60)]);
}

#[test]
fn two_copies_run_side_by_side() {
    let found =
        best_plan(plant(2, vec![angle_die("a"), angle_die("b")]), vec![angles("A", 30), angles("B", 30)]);
    assert_eq!(dies_used(&found), ["a", "b"]);
    assert_eq!(rack_times(&found), [(0, 30), (0, 30)]);
}

#[test]
fn a_die_is_heated_from_its_ready_time() {
    let mut die = angle_die("a");
    die.ready_time = Some(minute(100));
    die.preheat = Span::from_mins(70);
    assert_eq!(rack_times(&best_plan(plant(1, vec![die]), vec![angles("A", 30)])), [(170, 200)]);
}

/// It takes 70 minutes to heat, and 200 before it can be heated again.
fn slow_die() -> Die {
    let mut die = angle_die("a");
    die.preheat = Span::from_mins(70);
    die.turnaround = Span::from_mins(200);
    die
}

#[test]
fn the_next_order_finds_the_die_in_place() {
    let found = best_plan(plant(1, vec![slow_die()]), vec![angles("A", 30), angles("B", 30)]);
    assert_eq!(rack_times(&found), [(70, 100), (100, 130)]);
}

#[test]
fn a_die_that_is_mounted_at_the_start_needs_no_heating() {
    let mut plant = plant(1, vec![slow_die()]);
    mount(&mut plant.lines[0], "a");
    assert_eq!(rack_times(&best_plan(plant, vec![angles("A", 30)])), [(0, 30)]);
}

#[test]
fn a_die_is_turned_around_and_heated_between_two_presses() {
    let orders = vec![on_press(angles("A", 30), "east"), on_press(angles("B", 30), "west")];
    assert_eq!(rack_times(&best_plan(plant(2, vec![slow_die()]), orders)), [(70, 100), (370, 400)]);
}

#[test]
fn a_die_that_is_mounted_at_the_start_has_run_until_then() {
    let mut plant = plant(2, vec![slow_die()]);
    mount(&mut plant.lines[0], "a");
    assert_eq!(rack_times(&best_plan(plant, vec![on_press(angles("A", 30), "west")])), [(270, 300)]);
}

#[test]
fn the_die_is_the_label_that_a_changeover_compares() {
    let mut plant = plant(1, vec![angle_die("a"), Die::new("t", "tube", 60)]);
    plant.lines[0].changeovers.push(Changeover::new("die", Span::from_mins(7)));
    mount(&mut plant.lines[0], "t");
    let orders = vec![angles("A", 30), OrderSpec::in_pieces("B", "tube", 20, 2_000), angles("C", 30)];
    assert_eq!(rack_times(&best_plan(plant, orders)), [(0, 20), (20, 57), (57, 87)]);
}

/// It is nitrided for 500 minutes after 100 kg.
fn wearing_die(used: u32) -> Die {
    let mut die = slow_die();
    die.life = Some(100);
    die.used = used;
    die.nitriding_time = Span::from_mins(500);
    die
}

#[test]
fn a_die_that_reaches_its_life_comes_off_to_be_nitrided() {
    let mut plant = plant(1, vec![wearing_die(70)]);
    plant.lines[0].changeovers.push(Changeover::new("die", Span::from_mins(7)));
    mount(&mut plant.lines[0], "a");
    let found = best_plan(plant, vec![angles("A", 30), angles("B", 30), angles("C", 30)]);
    // It is back at 30 + 500 and hot at 600. The press then has no die, so it changes over. The die is as new.
    assert_eq!(rack_times(&found), [(0, 30), (600, 637), (637, 667)]);
}

#[test]
fn wear_never_cuts_an_order_short() {
    let found = best_plan(plant(1, vec![wearing_die(99)]), vec![angles("A", 80)]);
    assert_eq!(rack_times(&found), [(70, 110), (110, 150)]);
}

#[test]
fn a_die_that_is_worn_at_the_start_is_nitrided_first() {
    let found = best_plan(plant(1, vec![wearing_die(100)]), vec![angles("A", 30)]);
    assert_eq!(rack_times(&found), [(570, 600)]);
}

#[test]
fn a_copy_runs_while_a_worn_die_is_nitrided() {
    let mut spare = angle_die("spare");
    spare.ready_time = Some(minute(100));
    let found = best_plan(plant(1, vec![wearing_die(70), spare]), vec![angles("A", 30), angles("B", 30)]);
    assert_eq!(dies_used(&found), ["a", "spare"]);
    assert_eq!(rack_times(&found), [(70, 100), (100, 130)]);
}

#[test]
fn an_order_that_cannot_be_aged_leaves_its_press_to_the_others() {
    let mut plant = plant(1, vec![angle_die("a"), Die::new("t", "tube", 60)]);
    plant.recipes.push(Recipe::new("T5", Span::from_hours(3)));
    (plant.ovens[0].shared, plant.ovens[0].station.capacity) = (true, Some(1));
    // The oven has time for one rack.
    plant.ovens[0].station.calendar.downtime.push(Downtime { start: minute(300), end: None });
    let tubes = |id| OrderSpec::in_pieces(id, "tube", 80, 2_000);
    let mut orders = vec![due_at(angles("aged", 120), 600), tubes("B"), tubes("C")];
    for (order, recipe) in orders.iter_mut().zip(["T5", "F", "F"]) {
        order.recipe = Some(recipe.into());
    }
    let problem = problem(Moment::EARLIEST, plant, orders);
    for &algorithm in Algorithm::ALL {
        let found = plan(&problem, algorithm);
        let unplanned: Vec<_> = found.unplanned.iter().map(|it| it.order.as_str()).collect();
        assert_eq!(unplanned, ["aged"], "{algorithm}");
    }
}

#[test]
fn an_order_that_is_due_later_does_not_take_the_only_copy_that_fits_the_other_press() {
    let mut for_west = angle_die("for-west");
    for_west.lines.push("west".into());
    let mut plant = plant(2, vec![angle_die("for-both"), for_west]);
    // The first rack in the west is done first.
    plant.lines[0].setup_time = Span::from_mins(2);
    let orders = vec![due_at(angles("first", 120), 200), due_at(angles("second", 120), 900)];
    let found = plan(&problem(Moment::EARLIEST, plant, orders), Algorithm::Edd);
    assert_eq!((found.unplanned.len(), found.makespan), (0, Span::from_mins(126)));
}

#[test]
fn a_die_that_is_down_is_never_used() {
    let mut dies = vec![Die::new("quick", "angle", 600), angle_die("slow"), Die::new("tube-1", "tube", 60)];
    dies[0].down = true;
    dies[2].down = true;
    let mut plant = plant(1, dies);
    mount(&mut plant.lines[0], "quick");
    let orders = vec![angles("A", 40), OrderSpec::in_pieces("B", "tube", 40, 2_000)];
    let mut plan = best_plan(plant.clone(), orders.clone());
    assert_eq!(dies_used(&plan), ["slow"]);
    assert!(plan.unplanned[0].reason.contains("\"tube-1\" is down"), "{:?}", plan.unplanned);

    plan.batches[0].parts[0].die = Some("quick".into());
    let broken = batchline::planner::check(&problem(Moment::EARLIEST, plant, orders), &plan).unwrap_err();
    assert!(broken.to_string().contains("which is down"), "{broken}");
}

//! A press shop in minutes and racks, with one to three presses and shared ovens.

use std::ops::RangeInclusive;

use batchline::model::{
    Costs, Line, Objective, OrderSpec, Oven, PlantSpec, Problem, Recipe, Span, StationId, Truck,
};
use fastrand::Rng;

use super::draw;
use super::parts::{self, START};

/// Alloys with their recipes, and how common each pair is.
const GRADES: [(u32, (&str, &str)); 7] = [
    (24, ("6063", "T5")),
    (13, ("6063", "T6")),
    (15, ("6060", "T5")),
    (7, ("6060", "T4")),
    (10, ("6005", "T5")),
    (12, ("6005", "T6")),
    (19, ("6082", "T66")),
];

const RACKS: [(u32, RangeInclusive<u32>); 4] = [(45, 1..=2), (35, 3..=4), (16, 5..=8), (4, 10..=20)];

/// What all the orders for one die have in common.
struct Product {
    alloy: &'static str,
    recipe: &'static str,
    time_per_rack: Span,
    lines: Vec<StationId>,
}

/// A shop with an even number has a crane, and the others a transfer time.
pub fn generate(rng: &mut Rng, orders: usize, number: usize) -> Problem {
    let (presses, orders_a_day) = match orders {
        ..100 => (1, 8),
        100..400 => (2, 16),
        _ => (3, 32),
    };
    let mut plant = plant(rng, presses);
    if number.is_multiple_of(2) {
        let mut crane = Truck::new("crane", draw::minutes(rng, 16..=24), 4);
        crane.shared = true;
        plant.trucks.push(crane);
    } else {
        plant.transfer_time = Span::from_mins(10);
    }

    let products: Vec<_> = (0..orders * 2 / 3).map(|_| product(rng, &plant.lines)).collect();
    let working_days = orders as i64 / orders_a_day;
    let book = (0..orders).map(|number| order(rng, number, &products, working_days)).collect();
    parts::problem(START, plant, book, Objective::Cost)
}

fn plant(rng: &mut Rng, presses: usize) -> PlantSpec {
    let mut lines: Vec<_> = (0..presses).map(|number| press(rng, number)).collect();
    lines[0].station.calendar.shifts = parts::two_shifts();
    let mut ovens: Vec<_> = (0..=presses).map(|number| oven(rng, number)).collect();
    ovens[0].station.calendar.shifts = parts::two_shifts();
    ovens[0].unattended = true;
    let mut plant = PlantSpec::new(lines, Vec::new(), ovens, recipes());
    plant.costs = Costs::new(150, 10);
    plant
}

fn press(rng: &mut Rng, number: usize) -> Line {
    let mut line = Line::new(format!("press-{number}"), Span::ZERO);
    line.station.capacity = Some(1);
    line.station.calendar.shifts = parts::three_shifts();
    line.buffer = rng.u32(4..=8);
    line.pauses = true;
    line.changeovers =
        parts::press_changeovers(draw::minutes(rng, 5..=12), 25, draw::minutes(rng, 8..=14), 50);
    line
}

fn oven(rng: &mut Rng, number: usize) -> Oven {
    let mut oven = parts::shared_oven(number, draw::one_of(rng, &[8, 12, 12, 16]), 40);
    let cooling = parts::changeover("", None, Some("170C"), Span::from_mins(30), 0);
    let heating = parts::changeover("", None, Some("185C"), Span::from_mins(12), 15);
    oven.changeovers = vec![cooling, heating];
    oven
}

/// T5 and T6 may share a load.
fn recipes() -> Vec<Recipe> {
    let mut t5 = parts::recipe("T5", "185C", Span::from_hours(4));
    t5.max_aging_time = Some(Span::from_hours(6));
    let t6 = parts::recipe("T6", "185C", Span::from_hours(5));
    let mut t66 = parts::recipe("T66", "170C", Span::from_hours(8));
    t66.max_wait = Some(Span::from_hours(72));
    vec![t5, t6, t66, Recipe::unaged("T4")]
}

fn product(rng: &mut Rng, presses: &[Line]) -> Product {
    let (alloy, recipe) = draw::weighted(rng, &GRADES);
    let mut lines: Vec<_> = presses.iter().map(|press| press.station.id.clone()).collect();
    rng.shuffle(&mut lines);
    lines.truncate(rng.usize(1..=presses.len()));
    Product { alloy, recipe, time_per_rack: draw::minutes(rng, 14..=40), lines }
}

fn order(rng: &mut Rng, number: usize, products: &[Product], working_days: i64) -> OrderSpec {
    let die = rng.usize(..products.len());
    let product = &products[die];
    let racks = draw::from_histogram(rng, &RACKS);
    let time = product.time_per_rack * racks as usize;
    let mut order = parts::order_in_racks(number, time, racks);
    order.recipe = Some(product.recipe.into());
    order.labels = parts::labels(&[("die", &format!("D-{die}")), ("alloy", product.alloy)]);
    order.priority = draw::weighted(rng, &[(3, 1), (1, 2), (1, 5)]);
    order.lines = product.lines.clone();
    if let Some(second_choice) = product.lines.get(1) {
        order.line_times.insert(second_choice.clone(), time * rng.usize(85..=125) / 100);
    }
    let due_day = rng.i64(1..=working_days);
    order.due_time = Some(parts::afternoon(due_day));
    if draw::chance(rng, 20) {
        order.release_time = Some(parts::morning(rng.i64(0..due_day)));
    }
    order
}

//! The press shop that is measured.

use batchline::model::{
    Changeover, Costs, Line, Objective, OrderSpec, Oven, Plant, PlantSpec, Problem, Recipe, Shift, Span,
    Truck,
};
use fastrand::Rng;
use jiff::civil::{Weekday, time};

use crate::problems::START;

/// About what ten presses need for each order, weekends included.
const MINUTES_PER_ORDER: i64 = 14;

/// Ten presses, four cranes and fourteen ovens. An order has three racks on average.
pub fn ten_presses(orders: usize, seed: u64) -> Problem {
    let (mut rng, plant) = (Rng::with_seed(seed), plant());
    let orders = (0..orders).map(|number| order(&mut rng, number, orders, &plant)).collect();
    Problem::new(START, Plant::new(plant).unwrap(), orders).unwrap().with_objective(Objective::Cost)
}

pub fn plant() -> PlantSpec {
    let recipes =
        [("T5", 4, "185C"), ("T6", 5, "185C"), ("T66", 8, "175C")].map(|(id, hours, temperature)| {
            let mut recipe = Recipe::new(id, Span::from_hours(hours));
            (recipe.temperature, recipe.max_aging_time) =
                (Some(temperature.into()), Some(Span::from_hours(hours + 2)));
            recipe
        });
    let mut plant = PlantSpec::new(
        (0..10).map(press).collect(),
        (0..4).map(crane).collect(),
        (0..14).map(oven).collect(),
        recipes.into_iter().chain([Recipe::unaged("T4")]).collect(),
    );
    plant.recipes[2].max_wait = Some(Span::from_hours(72));
    plant.costs = Costs::new(150, 10);
    plant
}

fn press(number: u8) -> Line {
    let mut line = Line::new(format!("press-{number}"), Span::ZERO);
    let days = Weekday::Monday.cycle_forward().take(5).collect();
    line.station.calendar.shifts.push(Shift { days, start: time(6, 0, 0, 0), end: time(6, 0, 0, 0) });
    (line.station.capacity, line.buffer, line.pauses) = (Some(1), 8, true);
    line.changeovers = vec![changeover("die", 10, 25), changeover("alloy", 15, 60)];
    line
}

fn crane(number: u8) -> Truck {
    let mut truck = Truck::new(format!("crane-{number}"), Span::from_mins(16), 4);
    truck.shared = true;
    truck
}

fn oven(number: u8) -> Oven {
    let mut oven = Oven::new(format!("oven-{number}"), 12);
    (oven.shared, oven.hourly_cost, oven.changeovers) = (true, 40, vec![changeover("", 20, 15)]);
    oven
}

fn changeover(label: &str, minutes: i64, cost: u32) -> Changeover {
    let mut changeover = Changeover::new(label, Span::from_mins(minutes));
    changeover.cost = cost;
    changeover
}

/// A die has one alloy and one recipe, and half the dies fit only one press.
fn order(rng: &mut Rng, number: usize, orders: usize, plant: &PlantSpec) -> OrderSpec {
    let (die, racks) = (rng.usize(..orders / 4), rng.u32(1..=5));
    let mut order =
        OrderSpec::new(format!("WO-{number}"), Span::from_mins(rng.i64(15..=40)) * racks as usize);
    (order.size, order.part_size, order.priority) = (racks, Some(1), rng.u32(1..=3));
    order.recipe = Some(plant.recipes[die % plant.recipes.len()].id.clone());
    order.lines.extend(plant.lines.get(die % 20).map(|line| line.station.id.clone()));
    order.labels = [("die".into(), format!("D-{die}")), ("alloy".into(), format!("A-{}", die % 3))].into();
    order.due_time =
        Some(START + Span::from_hours(24) + Span::from_mins(rng.i64(0..=MINUTES_PER_ORDER * orders as i64)));
    order
}

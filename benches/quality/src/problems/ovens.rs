//! Ovens alone, as in the Oven Scheduling Problem of Lackner et al. Extrusion takes next to no time.

use batchline::model::{Costs, Line, Objective, OrderSpec, Oven, PlantSpec, Problem, Recipe, Span};
use fastrand::Rng;

use super::draw;
use super::parts::{self, START};

/// What sets one problem apart from another. Times are in minutes.
struct Shape {
    ovens: usize,
    temperatures: usize,
    longest_aging: i64,
    largest_order: u32,
}

const SHAPES: [Shape; 3] = [
    Shape { ovens: 2, temperatures: 2, longest_aging: 100, largest_order: 20 },
    Shape { ovens: 5, temperatures: 5, longest_aging: 10, largest_order: 5 },
    Shape { ovens: 2, temperatures: 5, longest_aging: 10, largest_order: 20 },
];

pub fn generate(rng: &mut Rng, orders: usize, number: usize) -> Problem {
    let shape = &SHAPES[number % SHAPES.len()];
    let mean_aging = shape.longest_aging / 2;
    // Orders come about as fast as the ovens age them with three to a load.
    let last_release = orders as i64 * mean_aging / (3 * shape.ovens as i64);

    let ovens = (0..shape.ovens).map(|number| oven(rng, number, shape, last_release)).collect();
    let mut plant = PlantSpec::new(vec![Line::new("press", Span::ZERO)], Vec::new(), ovens, Vec::new());
    // A minute in an oven costs 1, so a late order costs as much as 25 loads.
    plant.costs = Costs::new(25 * mean_aging as u32, 0);
    let mut book = Vec::new();
    for number in 0..orders {
        let recipe = recipe(rng, shape);
        let mut order = order(rng, number, &recipe, &plant.ovens, last_release);
        order.size = rng.u32(1..=shape.largest_order);
        book.push(order);
        if plant.recipe(&recipe.id).is_none() {
            plant.recipes.push(recipe);
        }
    }
    parts::problem(START, plant, book, Objective::Cost)
}

fn temperature(number: usize) -> String {
    format!("{}C", 160 + 10 * number)
}

fn oven(rng: &mut Rng, number: usize, shape: &Shape, last_release: i64) -> Oven {
    let capacity = rng.u32(shape.largest_order..=5 * shape.largest_order);
    let mut oven = parts::shared_oven(number, capacity, 60);
    oven.initial_temperature = Some(temperature(rng.usize(..shape.temperatures)));
    let longest_changeover = shape.longest_aging / 4;
    for from in (0..shape.temperatures).map(temperature) {
        for to in (0..shape.temperatures).map(temperature) {
            let time = draw::minutes(rng, 0..=longest_changeover);
            let cost = rng.u32(0..=longest_changeover as u32);
            oven.changeovers.push(parts::changeover("", Some(&from), Some(&to), time, cost));
        }
    }

    let closed_at_first = parts::stop(START, draw::minutes(rng, 1..=last_release / 2));
    oven.station.calendar.downtime.push(closed_at_first);
    for _ in 0..rng.usize(..=3) {
        let start = START + draw::minutes(rng, 0..=3 * last_release);
        oven.station.calendar.downtime.push(parts::stop(start, draw::minutes(rng, 1..=last_release / 4)));
    }
    oven
}

fn recipe(rng: &mut Rng, shape: &Shape) -> Recipe {
    let temperature = temperature(rng.usize(..shape.temperatures));
    let least = rng.i64(1..=shape.longest_aging);
    let most = rng.i64(least..=shape.longest_aging * 3 / 2);
    let mut recipe =
        parts::recipe(&format!("{temperature}-{least}-{most}"), &temperature, Span::from_mins(least));
    recipe.max_aging_time = Some(Span::from_mins(most));
    recipe
}

fn order(rng: &mut Rng, number: usize, recipe: &Recipe, ovens: &[Oven], last_release: i64) -> OrderSpec {
    let mut order = OrderSpec::new(format!("WO-{number}"), Span::from_millis(1));
    order.recipe = Some(recipe.id.clone());
    let at_the_oven = START + draw::minutes(rng, 1..=last_release);
    order.release_time = Some(at_the_oven - Span::from_secs(30));
    order.due_time = Some(at_the_oven + recipe.aging_time * rng.usize(1..=5));
    order.ovens = ovens.iter().map(|oven| oven.station.id.clone()).collect();
    rng.shuffle(&mut order.ovens);
    order.ovens.truncate(rng.usize(1..=ovens.len()));
    order
}

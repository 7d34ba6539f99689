//! A plant whose batches hold several orders, and stay together from line to truck to oven.

use batchline::model::{Line, Objective, OrderSpec, Oven, PlantSpec, Problem, Recipe, Span, Station, Truck};
use fastrand::Rng;

use super::draw;
use super::parts::{self, START};

/// How many lines, trucks and ovens the plants have, in turn.
const LAYOUTS: [(usize, usize, usize); 3] = [(2, 2, 3), (1, 2, 1), (2, 1, 2)];

/// An order's mean time on a line. The due times leave none for setups, so some orders are late in every plan.
const MINUTES_PER_ORDER: usize = 31;

pub fn generate(rng: &mut Rng, orders: usize, number: usize) -> Problem {
    let (lines, trucks, ovens) = LAYOUTS[number % LAYOUTS.len()];
    let horizon = (orders * MINUTES_PER_ORDER / lines) as i64;
    let mut plant = plant(rng, lines, trucks, ovens);
    for station in stations(&mut plant) {
        if rng.bool() {
            let start = START + draw::minutes(rng, 0..=horizon);
            station.calendar.downtime.push(parts::stop(start, draw::minutes(rng, 30..=180)));
        }
    }
    let book = (0..orders).map(|number| order(rng, number, &plant, horizon)).collect();
    parts::problem(START, plant, book, Objective::WeightedTardiness)
}

fn plant(rng: &mut Rng, lines: usize, trucks: usize, ovens: usize) -> PlantSpec {
    let smaller = rng.u32(13..=16);
    let capacity = |number: usize| if number == 1 { smaller + 2 } else { smaller };
    let lines =
        (0..lines).map(|number| Line::new(format!("line-{number}"), draw::minutes(rng, 5..=20))).collect();
    let truck = |number| Truck::new(format!("truck-{number}"), draw::minutes(rng, 40..=90), capacity(number));
    let trucks = (0..trucks).map(truck).collect();
    let ovens = (0..ovens).map(|number| Oven::new(format!("oven-{number}"), capacity(number))).collect();

    let t5 = Recipe::new("T5", Span::from_hours(3));
    let mut t6 = Recipe::new("T6", Span::from_mins(270));
    t6.max_wait = Some(Span::from_hours(3));
    let t66 = Recipe::new("T66", Span::from_mins(330));
    PlantSpec::new(lines, trucks, ovens, vec![t5, t6, t66])
}

fn stations(plant: &mut PlantSpec) -> impl Iterator<Item = &mut Station> {
    let lines = plant.lines.iter_mut().map(|line| &mut line.station);
    let trucks = plant.trucks.iter_mut().map(|truck| &mut truck.station);
    let ovens = plant.ovens.iter_mut().map(|oven| &mut oven.station);
    lines.chain(trucks).chain(ovens)
}

/// The horizon is in minutes.
fn order(rng: &mut Rng, number: usize, plant: &PlantSpec, horizon: i64) -> OrderSpec {
    let mut order = OrderSpec::new(format!("WO-{number}"), draw::minutes(rng, 8..=54));
    order.size = draw::one_of(rng, &[1, 1, 2, 3]);
    order.recipe = Some(draw::one_of(rng, &plant.recipes).id);
    if draw::chance(rng, 25) {
        order.lines.push(draw::one_of(rng, &plant.lines).station.id);
    }
    let release = if draw::chance(rng, 30) { rng.i64(0..=horizon / 2) } else { 0 };
    order.release_time = Some(START + Span::from_mins(release));
    if draw::chance(rng, 85) {
        order.due_time = Some(START + Span::from_hours(5) + draw::minutes(rng, release..=horizon));
        order.priority = draw::weighted(rng, &[(3, 1), (1, 2), (1, 5)]);
    }
    order
}

//! The press shop with dies, orders in pieces and every price.

use batchline::model::{Die, Line, Objective, OrderSpec, Plant, PlantSpec, Problem, Profile, Span};
use fastrand::Rng;

use crate::press_shop;
use crate::problems::START;

/// About what ten presses need for each order, weekends included.
const MINUTES_PER_ORDER: i64 = 14;

/// Ten presses, with one die for every two orders. An order has three racks on average.
pub fn in_pieces(orders: usize, seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let plant = plant(&mut rng, orders / 2);
    let horizon = MINUTES_PER_ORDER * orders as i64;
    let orders = (0..orders).map(|number| order(&mut rng, number, &plant, horizon)).collect();
    Problem::new(START, Plant::new(plant).unwrap(), orders).unwrap().with_objective(Objective::Cost)
}

/// A quarter of the profiles have two dies.
fn plant(rng: &mut Rng, dies: usize) -> PlantSpec {
    let mut plant = press_shop::plant();
    plant.due_buffer = Span::from_hours(4);
    plant.costs.tight_hour = 10;
    plant.costs.rack_day = 12;
    plant.costs.extra_load = 10;
    plant.profiles = (0..dies * 4 / 5).map(|number| profile(rng, number)).collect();
    for (number, profile) in plant.profiles.iter().cycle().take(dies).enumerate() {
        plant.dies.push(die(rng, number, profile, &plant.lines));
    }
    plant
}

/// A full rack of pieces that are six metres long weighs about 600 kg.
fn profile(rng: &mut Rng, number: usize) -> Profile {
    let grams_per_metre = rng.u32(300..=3_000);
    Profile::new(format!("P-{number}"), grams_per_metre, 100_000 / grams_per_metre)
}

/// It fits one to three presses.
fn die(rng: &mut Rng, number: usize, profile: &Profile, presses: &[Line]) -> Die {
    let mut die = Die::new(format!("D-{number}"), profile.id.clone(), rng.u32(900..=1_900));
    let fitting = presses.iter().cycle().skip(rng.usize(..presses.len())).take(rng.usize(1..=3));
    die.lines = fitting.map(|press| press.station.id.clone()).collect();
    die.preheat = Span::from_hours(rng.i64(2..=4));
    die.turnaround = Span::from_hours(8);
    die.life = Some(8_000);
    die.used = rng.u32(..6_000);
    die.nitriding_time = Span::from_hours(48);
    die
}

/// A profile has one alloy and one recipe. The horizon is in minutes.
fn order(rng: &mut Rng, number: usize, plant: &PlantSpec, horizon: i64) -> OrderSpec {
    let product = rng.usize(..plant.profiles.len());
    let profile = &plant.profiles[product];
    let pieces = rng.u32(1..=5 * profile.pieces_per_rack);
    let mut order = OrderSpec::in_pieces(format!("WO-{number}"), profile.id.clone(), pieces, 6_000);
    order.priority = rng.u32(1..=3);
    order.recipe = Some(plant.recipes[product % plant.recipes.len()].id.clone());
    order.labels = [("alloy".into(), format!("A-{}", product % 3))].into();
    order.due_time = Some(START + Span::from_hours(24) + Span::from_mins(rng.i64(0..=horizon)));
    order
}

//! An extruder's order book for one to three weeks, on two or three presses of different sizes.

use std::ops::RangeInclusive;

use batchline::model::{
    Costs, Die, Line, Objective, OrderSpec, Oven, PlantSpec, Problem, Profile, Recipe, Span, StationId,
};
use fastrand::Rng;

use super::draw;
use super::parts::{self, START};

/// A size of press, and the profiles that are made for it.
struct PressSize {
    id: &'static str,
    /// Its share of the profiles, as a weight.
    share: u32,
    grams_per_metre: RangeInclusive<u32>,
    rate: RangeInclusive<u32>,
    /// Another press, which half of its dies also fit.
    neighbour: &'static str,
    die_change_minutes: i64,
    die_change_cost: u32,
}

static PRESS_SIZES: [PressSize; 3] = [
    PressSize {
        id: "small",
        share: 35,
        grams_per_metre: 200..=700,
        rate: 850..=1300,
        neighbour: "medium",
        die_change_minutes: 5,
        die_change_cost: 55,
    },
    PressSize {
        id: "medium",
        share: 43,
        grams_per_metre: 600..=2200,
        rate: 1150..=1900,
        neighbour: "small",
        die_change_minutes: 7,
        die_change_cost: 85,
    },
    PressSize {
        id: "large",
        share: 22,
        grams_per_metre: 2000..=6000,
        rate: 1500..=2900,
        neighbour: "medium",
        die_change_minutes: 10,
        die_change_cost: 125,
    },
];

/// Alloys with their recipes, and how common each pair is.
const GRADES: [(u32, (&str, &str)); 6] = [
    (33, ("6060", "T6")),
    (21, ("6063", "T6")),
    (18, ("6063", "T5")),
    (14, ("6005", "T6")),
    (11, ("6082", "T66")),
    (3, ("6060", "T4")),
];

const ORDER_KILOGRAMS: [(u32, RangeInclusive<u32>); 5] =
    [(25, 300..=650), (27, 650..=1050), (24, 1050..=1650), (20, 1650..=2800), (4, 2800..=7000)];

/// A profile with its dies, and the grade in which it is sold.
struct Product {
    profile: Profile,
    dies: Vec<Die>,
    alloy: &'static str,
    recipe: &'static str,
}

/// Orders in pieces, with copies of dies, wear and every price.
pub fn in_pieces(rng: &mut Rng, orders: usize, _number: usize) -> Problem {
    let sizes = press_sizes(orders);
    let (products, ordered) = products(rng, orders, sizes);
    let mut book = Vec::new();
    for (number, &product) in ordered.iter().enumerate() {
        let mut order = order_in_pieces(rng, number, &products[product]);
        order.due_time = Some(parts::afternoon(rng.i64(1..=working_days(orders))));
        book.push(order);
    }

    let mut plant = plant(sizes);
    plant.due_buffer = Span::from_hours(4);
    plant.costs.tight_hour = 10;
    plant.costs.rack_day = 12;
    plant.costs.extra_load = 10;
    for product in products {
        plant.profiles.push(product.profile);
        plant.dies.extend(product.dies);
    }
    // Most dies can be hot when the first shift begins.
    parts::problem(START - Span::from_hours(3), plant, book, Objective::Cost)
}

/// The same plant in minutes and racks. A die is only a label, and waiting has no price.
pub fn in_minutes(rng: &mut Rng, orders: usize, _number: usize) -> Problem {
    let sizes = press_sizes(orders);
    let (products, ordered) = products(rng, orders, sizes);
    let mut book = Vec::new();
    for (number, &product) in ordered.iter().enumerate() {
        let mut order = order_in_minutes(rng, number, &products[product]);
        // A few orders are due on the first day, too soon for any plan.
        let due_day = if draw::chance(rng, 1) { 0 } else { rng.i64(1..=working_days(orders) + 3) };
        order.due_time = Some(parts::afternoon(due_day));
        if due_day > 2 && draw::chance(rng, 6) {
            order.release_time = Some(parts::morning(rng.i64(1..=2)));
        }
        book.push(order);
    }

    let mut plant = plant(sizes);
    let hard = plant.recipes.iter_mut().find(|recipe| recipe.id.as_str() == "T66").unwrap();
    hard.max_wait = Some(Span::from_hours(24));
    parts::problem(START, plant, book, Objective::Cost)
}

fn press_sizes(orders: usize) -> &'static [PressSize] {
    if orders < 400 { &PRESS_SIZES[..2] } else { &PRESS_SIZES }
}

/// Until the last order is due, the presses then have work for about three quarters of their hours.
fn working_days(orders: usize) -> i64 {
    let orders_a_day = if orders < 400 { 33 } else { 46 };
    orders as i64 / orders_a_day
}

fn plant(sizes: &[PressSize]) -> PlantSpec {
    let mut ovens: Vec<_> = (0..sizes.len()).map(|number| oven(number, 16, 45)).collect();
    ovens.push(oven(sizes.len(), 10, 30));
    let recipes = vec![
        parts::recipe("T5", "200C", Span::from_hours(4)),
        parts::recipe("T6", "185C", Span::from_hours(6)),
        parts::recipe("T66", "170C", Span::from_hours(8)),
        Recipe::unaged("T4"),
    ];
    let mut plant = PlantSpec::new(sizes.iter().map(press).collect(), Vec::new(), ovens, recipes);
    plant.transfer_time = Span::from_mins(15);
    plant.costs = Costs::new(300, 10);
    plant
}

fn press(size: &PressSize) -> Line {
    let mut line = Line::new(size.id, Span::ZERO);
    line.station.capacity = Some(1);
    line.station.calendar.shifts =
        if size.id == "large" { parts::two_shifts() } else { parts::three_shifts() };
    line.pauses = true;
    let die_change = Span::from_mins(size.die_change_minutes);
    line.changeovers = parts::press_changeovers(die_change, size.die_change_cost, Span::from_mins(6), 35);
    line
}

fn oven(number: usize, capacity: u32, hourly_cost: u32) -> Oven {
    let mut oven = parts::shared_oven(number, capacity, hourly_cost);
    oven.station.calendar.shifts = parts::three_shifts();
    oven.unattended = true;
    oven.changeovers = vec![parts::changeover("", None, None, Span::from_mins(20), 15)];
    oven
}

/// The products, and which of them each order is for.
fn products(rng: &mut Rng, orders: usize, sizes: &[PressSize]) -> (Vec<Product>, Vec<usize>) {
    let ordered = draw::products(rng, orders, 62);
    let count = ordered.iter().max().map_or(0, |last| last + 1);
    let products = (0..count).map(|number| product(rng, number, sizes)).collect();
    (products, ordered)
}

fn product(rng: &mut Rng, number: usize, sizes: &[PressSize]) -> Product {
    let shares: Vec<_> = sizes.iter().map(|size| (size.share, size)).collect();
    let size = draw::weighted(rng, &shares);
    let grams_per_metre = rng.u32(size.grams_per_metre.clone());
    // A full rack of pieces that are six metres long weighs 300 to 700 kg.
    let pieces_per_rack = rng.u32(300_000..=700_000) / (6 * grams_per_metre);
    let profile = Profile::new(format!("P{number}"), grams_per_metre, pieces_per_rack);
    let copies = draw::weighted(rng, &[(87, 1), (10, 2), (3, 3)]);
    let dies = (1..=copies).map(|copy| die(rng, &profile, copy, size)).collect();
    let (alloy, recipe) = draw::weighted(rng, &GRADES);
    Product { profile, dies, alloy, recipe }
}

fn die(rng: &mut Rng, profile: &Profile, copy: u32, size: &PressSize) -> Die {
    let mut die = Die::new(format!("{}-{copy}", profile.id), profile.id.clone(), rng.u32(size.rate.clone()));
    die.lines.push(size.id.into());
    if rng.bool() {
        die.lines.push(StationId::from(size.neighbour));
    }
    die.preheat = Span::from_hours(draw::one_of(rng, &[2, 4]));
    die.turnaround = Span::from_hours(8);
    let life = rng.u32(4_000..=10_000);
    die.life = Some(life);
    die.used = rng.u32(..life * 4 / 5);
    die.nitriding_time = Span::from_hours(48);
    if draw::chance(rng, 7) {
        die.ready_time = Some(parts::morning(rng.i64(1..=3)));
    }
    die
}

/// How many pieces an order asks for, and how long they are in millimetres.
fn quantity(rng: &mut Rng, profile: &Profile) -> (u32, u32) {
    let cut_length = draw::one_of(rng, &[4_000, 6_000, 6_000, 6_400, 7_000]);
    let grams = 1_000 * draw::from_histogram(rng, &ORDER_KILOGRAMS);
    let grams_per_piece = profile.grams_per_metre * cut_length / 1_000;
    (grams.div_ceil(grams_per_piece), cut_length)
}

fn priority(rng: &mut Rng) -> u32 {
    draw::weighted(rng, &[(4, 1), (1, 3)])
}

fn order_in_pieces(rng: &mut Rng, number: usize, product: &Product) -> OrderSpec {
    let (pieces, cut_length) = quantity(rng, &product.profile);
    let mut order =
        OrderSpec::in_pieces(format!("WO-{number}"), product.profile.id.clone(), pieces, cut_length);
    order.recipe = Some(product.recipe.into());
    order.labels = parts::labels(&[("alloy", product.alloy)]);
    order.priority = priority(rng);
    order
}

fn order_in_minutes(rng: &mut Rng, number: usize, product: &Product) -> OrderSpec {
    let Product { profile, dies, alloy, recipe } = product;
    let die = &dies[0];
    let (pieces, cut_length) = quantity(rng, profile);
    let milligrams = u64::from(pieces) * u64::from(cut_length) * u64::from(profile.grams_per_metre);
    let racks = pieces.div_ceil(profile.pieces_per_rack);
    let mut order = parts::order_in_racks(number, die.time_for(milligrams), racks);
    order.recipe = Some((*recipe).into());
    order.labels = parts::labels(&[("alloy", alloy), ("die", die.id.as_str())]);
    order.lines = die.lines.clone();
    order
}

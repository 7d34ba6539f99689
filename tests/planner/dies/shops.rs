//! Random shops with dies, in whole hours. A piece weighs a kilogram, and a rack holds four.

use batchline::model::{
    Break, Calendar, Changeover, Costs, Die, Labels, Line, Moment, OrderSpec, Oven, Plant, PlantSpec,
    Problem, Profile, Recipe, ShiftDetails, Span,
};
use fastrand::Rng;
use jiff::SignedDuration;

use crate::shops::shop;

pub const PIECES_PER_RACK: u32 = 4;

/// The changeover tables and the labels of [`shop`] name the first two.
const DIE_IDS: [&str; 4] = ["X", "Y", "Z", "W"];

/// A [`shop`] with all its rules, and with dies, breaks and prices too. Most of its orders are in pieces.
pub fn with_every_rule(seed: u64, most_parts: u32) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let base = shop(rng.u64(..), most_parts);
    let mut plant = PlantSpec::clone(base.plant());
    for line in &mut plant.lines {
        add_break(rng, &mut line.station.calendar);
    }
    add_dies(rng, &mut plant);
    add_prices(rng, &mut plant);
    let plant = Plant::new(plant).unwrap();

    let mut orders = Vec::new();
    for order in base.orders() {
        let racks = rng.u32(1..=3);
        let mut changed = in_pieces(rng, order.id.as_str(), &plant, racks);
        copy_terms(order, &mut changed);
        let is_changed = !one_in(rng, 4) && plant.admit(changed.clone()).is_ok();
        orders.push(if is_changed { changed } else { OrderSpec::clone(order) });
    }
    Problem::new(Moment::EARLIEST, plant, orders).unwrap()
}

/// Up to four racks, in a shop without trucks, calendars or limits on waiting.
pub fn tiny(seed: u64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let lines = (0..rng.u8(1..=2)).map(|number| press(rng, number)).collect();
    let ovens = (0..rng.u8(1..=2)).map(|number| oven(rng, number)).collect();
    let recipes =
        vec![Recipe::new("T5", hours(rng, 1, 4)), Recipe::new("T6", hours(rng, 2, 6)), Recipe::unaged("F")];
    let mut plant = PlantSpec::new(lines, Vec::new(), ovens, recipes);
    plant.transfer_time = hours(rng, 0, 1);
    plant.costs = Costs::new(price(rng), price(rng));
    add_dies(rng, &mut plant);
    add_prices(rng, &mut plant);

    let racks_of_orders = rng.choice([&[1, 1][..], &[2, 1], &[2, 2], &[1, 1, 1], &[2, 1, 1]]).unwrap();
    // Without a die in use, only the prices stand between a shop and the planner's proofs.
    let uses_dies = !one_in(rng, 4);
    let mut orders = Vec::new();
    for (number, &racks) in racks_of_orders.iter().enumerate() {
        let id = format!("J{number}");
        let mut order =
            if uses_dies { in_pieces(rng, &id, &plant, racks) } else { in_hours(rng, &id, racks) };
        order.recipe = rng.choice(["T5", "T5", "T5", "T6", "F"]).map(Into::into);
        order.priority = rng.u32(1..=3);
        order.release_time = one_in(rng, 5).then(|| Moment::EARLIEST + hours(rng, 1, 6));
        order.due_time = (!one_in(rng, 4)).then(|| Moment::EARLIEST + hours(rng, 4, 24));
        orders.push(order);
    }
    Problem::new(Moment::EARLIEST, Plant::new(plant).unwrap(), orders).unwrap()
}

fn press(rng: &mut Rng, number: u8) -> Line {
    let mut line = Line::new(format!("press-{number}"), hours(rng, 0, 1));
    line.station.capacity = Some(1);
    line.changeovers = any_change(rng, "die");
    line
}

fn oven(rng: &mut Rng, number: u8) -> Oven {
    let mut oven = Oven::new(format!("oven-{number}"), rng.u32(1..=3));
    oven.shared = true;
    oven.hourly_cost = price(rng);
    oven.changeovers = any_change(rng, "");
    oven
}

/// No table, or one entry that prices every change of the label alike.
fn any_change(rng: &mut Rng, label: &str) -> Vec<Changeover> {
    let mut entry = Changeover::new(label, hours(rng, 0, 2));
    entry.cost = price(rng);
    if rng.bool() { vec![entry] } else { Vec::new() }
}

/// An hour's break in the first shift, which is at least six hours long.
fn add_break(rng: &mut Rng, calendar: &mut Calendar) {
    let Some(shift) = calendar.shifts.first() else { return };
    let start = shift.start.wrapping_add(SignedDuration::from_hours(rng.i64(1..=4)));
    let rest = Break::new(start, start.wrapping_add(SignedDuration::from_hours(1)));
    calendar.shift_details.insert(0, ShiftDetails::new(None, vec![rest]));
}

/// One or two profiles with one or two dies each. A press may have a die on it at the start.
fn add_dies(rng: &mut Rng, plant: &mut PlantSpec) {
    let mut ids = DIE_IDS.into_iter();
    for number in 0..rng.u8(1..=2) {
        let profile = Profile::new(format!("P{number}"), 1_000, PIECES_PER_RACK);
        for id in ids.by_ref().take(rng.usize(1..=2)) {
            plant.dies.push(die(rng, id, &profile, &plant.lines));
        }
        plant.profiles.push(profile);
    }
    for (place, line) in plant.lines.iter_mut().enumerate() {
        line.initial_labels = without_die(&line.initial_labels);
        let mounted = plant.dies.get(place).filter(|die| die.fits(&line.station.id) && one_in(rng, 3));
        if let Some(die) = mounted {
            line.initial_labels.insert("die".into(), die.id.to_string());
        }
    }
}

/// It takes an hour for one piece or for two. Some are worn at the start, and many after an order or two.
fn die(rng: &mut Rng, id: &str, profile: &Profile, lines: &[Line]) -> Die {
    let mut die = Die::new(id, profile.id.clone(), rng.u32(1..=2));
    if one_in(rng, 3) {
        die.lines.push(rng.choice(lines).unwrap().station.id.clone());
    }
    die.ready_time = one_in(rng, 4).then(|| Moment::EARLIEST + hours(rng, 1, 8));
    die.preheat = hours(rng, 0, 3);
    die.turnaround = hours(rng, 0, 5);
    if rng.bool() {
        die.life = Some(rng.u32(4..=14));
        die.used = rng.u32(0..=6);
        die.nitriding_time = hours(rng, 0, 9);
    }
    die
}

fn add_prices(rng: &mut Rng, plant: &mut PlantSpec) {
    plant.due_buffer = hours(rng, 0, 4);
    plant.costs.tight_hour = price(rng);
    plant.costs.extra_load = price(rng);
    // So that an hour of waiting has a whole price.
    plant.costs.rack_day = 24 * price(rng);
}

/// The last rack is full or half full.
fn in_pieces(rng: &mut Rng, id: &str, plant: &PlantSpec, racks: u32) -> OrderSpec {
    let profile = rng.choice(&plant.profiles).unwrap();
    let missing = if rng.bool() { PIECES_PER_RACK / 2 } else { 0 };
    OrderSpec::in_pieces(id, profile.id.clone(), racks * PIECES_PER_RACK - missing, 1_000)
}

fn in_hours(rng: &mut Rng, id: &str, racks: u32) -> OrderSpec {
    let mut order = OrderSpec::new(id, hours(rng, 1, 3) * racks as usize);
    order.size = racks;
    order.part_size = Some(1);
    order
}

/// Copies all that an order in pieces can have in common with another.
fn copy_terms(from: &OrderSpec, to: &mut OrderSpec) {
    to.recipe = from.recipe.clone();
    to.priority = from.priority;
    to.lines = from.lines.clone();
    to.ovens = from.ovens.clone();
    to.release_time = from.release_time;
    to.due_time = from.due_time;
    to.labels = without_die(&from.labels);
}

fn without_die(labels: &Labels) -> Labels {
    let others = labels.iter().filter(|&(name, _)| name != "die");
    others.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
}

fn price(rng: &mut Rng) -> u32 {
    rng.choice([0, 0, 1, 4, 15]).unwrap()
}

fn hours(rng: &mut Rng, least: i64, most: i64) -> Span {
    Span::from_hours(rng.i64(least..=most))
}

fn one_in(rng: &mut Rng, cases: u8) -> bool {
    rng.u8(..cases) == 0
}

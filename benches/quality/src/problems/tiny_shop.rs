//! A press shop of a few racks, with its rules drawn at random. A search should find its optimum.

use batchline::model::{
    Costs, Line, Objective, OrderSpec, Oven, PlantSpec, Problem, Recipe, Span, Station, Truck,
};
use fastrand::Rng;

use super::draw;
use super::parts::{self, START};

pub fn generate(rng: &mut Rng, orders: usize, _number: usize) -> Problem {
    let lines = (0..rng.usize(1..=2)).map(|number| press(rng, number)).collect();
    let ovens = (0..rng.usize(1..=2)).map(|number| oven(rng, number)).collect();
    let mut plant = PlantSpec::new(lines, Vec::new(), ovens, recipes(rng));
    plant.costs = Costs::new(100, 60);
    if rng.bool() {
        let mut crane = Truck::new("crane", draw::minutes(rng, 10..=45), rng.u32(1..=3));
        crane.shared = draw::chance(rng, 75);
        plant.trucks.push(crane);
    } else {
        plant.transfer_time = draw::minutes(rng, 0..=15);
    }
    let book = (0..orders).map(|number| order(rng, number, &plant)).collect();
    parts::problem(START, plant, book, Objective::Cost)
}

fn press(rng: &mut Rng, number: usize) -> Line {
    let mut line = Line::new(format!("press-{number}"), Span::ZERO);
    line.station.capacity = Some(1);
    line.buffer = rng.u32(0..=2);
    line.pauses = rng.bool();
    line.changeovers =
        parts::press_changeovers(draw::minutes(rng, 5..=12), 25, draw::minutes(rng, 8..=14), 50);
    line.initial_labels = parts::labels(&[("die", "D-1"), ("alloy", "6063")]);
    maybe_stop(rng, &mut line.station);
    line
}

fn oven(rng: &mut Rng, number: usize) -> Oven {
    let mut oven = parts::shared_oven(number, rng.u32(2..=4), rng.u32(30..=60));
    oven.changeovers = vec![parts::changeover("", None, None, draw::minutes(rng, 10..=30), 15)];
    oven.initial_temperature = Some("185C".into());
    maybe_stop(rng, &mut oven.station);
    oven
}

fn maybe_stop(rng: &mut Rng, station: &mut Station) {
    if draw::chance(rng, 40) {
        let start = START + draw::minutes(rng, 20..=200);
        station.calendar.downtime.push(parts::stop(start, draw::minutes(rng, 15..=60)));
    }
}

fn recipes(rng: &mut Rng) -> Vec<Recipe> {
    let mut t5 = parts::recipe("T5", "185C", Span::from_mins(60));
    t5.max_aging_time = Some(Span::from_mins(90));
    let mut t6 = parts::recipe("T6", "185C", Span::from_mins(75));
    t6.max_wait = Some(draw::minutes(rng, 45..=120));
    let mut t66 = parts::recipe("T66", "170C", Span::from_mins(110));
    t66.min_wait = draw::minutes(rng, 0..=30);
    vec![t5, t6, t66, Recipe::unaged("T4")]
}

fn order(rng: &mut Rng, number: usize, plant: &PlantSpec) -> OrderSpec {
    let racks = rng.u32(1..=2);
    let mut order = parts::order_in_racks(number, draw::minutes(rng, 10..=30) * racks as usize, racks);
    order.recipe = Some(draw::one_of(rng, &plant.recipes).id);
    let (die, alloy) = draw::one_of(rng, &[("D-1", "6063"), ("D-2", "6063"), ("D-3", "6082")]);
    order.labels = parts::labels(&[("die", die), ("alloy", alloy)]);
    order.priority = rng.u32(1..=3);
    order.due_time = Some(START + draw::minutes(rng, 100..=360));
    if draw::chance(rng, 25) {
        order.release_time = Some(START + draw::minutes(rng, 0..=60));
    }
    if draw::chance(rng, 25) {
        order.lines.push(draw::one_of(rng, &plant.lines).station.id);
    }
    order
}

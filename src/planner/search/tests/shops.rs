//! Small random problems, each with some of all the rules.

use std::ops::Range;

use fastrand::Rng;
use jiff::civil::{Weekday, time};

use crate::model::{
    Changeover, Costs, Die, Downtime, Line, Moment, Objective, OrderSpec, Oven, Plant, PlantSpec, Problem,
    Profile, Recipe, Shift, Span, Station, Truck,
};

pub const START: Moment = Moment::from_millis(1_799_042_400_000);

pub fn shop(seed: u64) -> Problem {
    shop_with_orders(seed, 2..14)
}

pub fn shop_with_orders(seed: u64, count: Range<usize>) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let lines: Vec<_> = (0..rng.usize(1..=3)).map(|number| line(number, rng)).collect();
    let trucks = (0..rng.usize(0..=2)).map(|number| truck(number, rng)).collect();
    let is_shared = !one_in(3, rng);
    let ovens = (0..rng.usize(1..=2)).map(|number| oven(number, is_shared, rng)).collect();
    let mut plant = PlantSpec::new(lines, trucks, ovens, recipes(rng));
    plant.costs = Costs::new(rng.u32(..100), rng.u32(..20));
    if rng.bool() {
        (plant.costs.rack_day, plant.costs.extra_load, plant.costs.tight_hour) = (7, 11, 5);
        plant.due_buffer = minutes(30..300, rng);
    }
    plant.profiles = ["A", "B"].map(|id| Profile::new(id, 1000, 50)).into();
    plant.dies = [("A-1", "A"), ("A-2", "A"), ("B-1", "B")].map(|(id, profile)| die(id, profile, rng)).into();
    if rng.bool() {
        plant.lines[0].initial_labels.insert("die".into(), "A-1".into());
    }
    let has_pieces = rng.bool();
    let has_parts = rng.bool();
    let orders = (0..rng.usize(count)).map(|number| order(number, has_pieces, has_parts, rng)).collect();
    let objective =
        if rng.bool() { Objective::Cost } else { Objective::ALL[rng.usize(..Objective::ALL.len())] };
    Problem::new(START, Plant::new(plant).unwrap(), orders).unwrap().with_objective(objective)
}

fn one_in(times: usize, rng: &mut Rng) -> bool {
    rng.usize(..times) == 0
}

fn minutes(range: Range<i64>, rng: &mut Rng) -> Span {
    Span::from_mins(rng.i64(range))
}

fn add_breaks(station: &mut Station, rng: &mut Rng) {
    if one_in(3, rng) {
        let days = Weekday::Monday.cycle_forward().take(5).collect();
        station.calendar.shifts.push(Shift { days, start: time(6, 0, 0, 0), end: time(22, 0, 0, 0) });
    }
    if one_in(3, rng) {
        let start = START + minutes(0..600, rng);
        station.calendar.downtime.push(Downtime { start, end: Some(start + minutes(10..200, rng)) });
    }
}

fn line(number: usize, rng: &mut Rng) -> Line {
    let mut line = Line::new(format!("line-{number}"), minutes(0..6, rng));
    (line.buffer, line.pauses) = (rng.u32(..4), rng.bool());
    line.station.capacity = rng.bool().then(|| rng.u32(2..5));
    if rng.bool() {
        line.changeovers
            .push(Changeover { cost: rng.u32(..50), ..Changeover::new("die", minutes(1..20, rng)) });
    }
    add_breaks(&mut line.station, rng);
    line
}

fn truck(number: usize, rng: &mut Rng) -> Truck {
    let mut truck = Truck::new(format!("truck-{number}"), minutes(5..60, rng), rng.u32(2..6));
    truck.shared = rng.bool();
    add_breaks(&mut truck.station, rng);
    truck
}

fn oven(number: usize, is_shared: bool, rng: &mut Rng) -> Oven {
    let mut oven = Oven::new(format!("oven-{number}"), rng.u32(2..7));
    (oven.shared, oven.unattended) = (is_shared && !one_in(4, rng), rng.bool());
    oven.hourly_cost = rng.u32(..30);
    if rng.bool() {
        oven.changeovers.push(Changeover { cost: rng.u32(..20), ..Changeover::new("", minutes(1..30, rng)) });
    }
    add_breaks(&mut oven.station, rng);
    oven
}

fn recipes(rng: &mut Rng) -> Vec<Recipe> {
    let mut aged = |id: &str| Recipe {
        temperature: Some(if rng.bool() { "175C" } else { "185C" }.into()),
        max_aging_time: Some(minutes(180..240, rng)).filter(|_| rng.bool()),
        max_wait: Some(minutes(40..300, rng)).filter(|_| one_in(3, rng)),
        min_wait: minutes(0..3, rng) * 10,
        ..Recipe::new(id, minutes(60..180, rng))
    };
    vec![aged("T5"), aged("T6"), Recipe::unaged("T4")]
}

fn die(id: &str, profile: &str, rng: &mut Rng) -> Die {
    Die {
        preheat: minutes(0..90, rng),
        turnaround: minutes(0..120, rng),
        life: rng.bool().then(|| rng.u32(300..1500)),
        used: rng.u32(..400),
        nitriding_time: minutes(60..600, rng),
        ..Die::new(id, profile, rng.u32(600..1500))
    }
}

fn order(number: usize, has_pieces: bool, has_parts: bool, rng: &mut Rng) -> OrderSpec {
    let id = format!("order-{number}");
    let mut order = OrderSpec::new(id.as_str(), minutes(5..60, rng));
    if has_pieces && !one_in(4, rng) {
        order = OrderSpec::in_pieces(id, if rng.bool() { "A" } else { "B" }, rng.u32(10..160), 6000);
    } else if has_parts && rng.bool() {
        (order.size, order.part_size) = (rng.u32(2..6), Some(rng.u32(1..3)));
        order.line_times.insert("line-0".into(), minutes(5..60, rng));
    } else {
        order.size = rng.u32(1..3);
        order.labels.insert("die".into(), format!("D{}", rng.u32(..3)));
    }
    order.recipe = Some(["T5", "T5", "T6", "T6", "T4"][rng.usize(..5)].into());
    order.priority = rng.u32(1..4);
    order.release_time = one_in(3, rng).then(|| START + minutes(0..400, rng));
    order.due_time = rng.bool().then(|| START + minutes(100..900, rng));
    order
}

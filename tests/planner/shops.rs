//! Press shops in whole hours, with each rule drawn at random.

use batchline::model::{
    Calendar, Changeover, Costs, Downtime, Labels, Line, Moment, OrderSpec, Oven, Overtime, Plant, PlantSpec,
    Problem, Recipe, Shift, Span, Truck,
};
use fastrand::Rng;
use jiff::civil::{Weekday, date, time};

const DIES: [&str; 3] = ["", "X", "Y"];
const TEMPERATURES: [&str; 3] = ["", "hot", "warm"];

/// A shop with at least one order, and at most so many parts.
pub fn shop(seed: u64, most_parts: u32) -> Problem {
    let mut rng = Rng::with_seed(seed);
    loop {
        let Ok(plant) = Plant::new(plant(&mut rng)) else { continue };
        let (mut orders, mut parts) = (Vec::new(), 0);
        for number in 1..=2 * most_parts {
            let order = order(&mut rng, number, &plant);
            if parts + order.part_count() <= most_parts && plant.admit(order.clone()).is_ok() {
                parts += order.part_count();
                orders.push(order);
            }
        }
        if !orders.is_empty() {
            return Problem::new(Moment::EARLIEST, plant, orders).unwrap();
        }
    }
}

fn plant(rng: &mut Rng) -> PlantSpec {
    let lines = (0..rng.u8(1..=2)).map(|number| line(rng, number)).collect();
    let trucks = (0..rng.choice([0, 0, 1, 1, 1, 2]).unwrap()).map(|number| truck(rng, number)).collect();
    let ovens = (0..rng.u8(1..=2)).map(|number| oven(rng, number)).collect();
    let recipes = (0..rng.u8(1..=3)).map(|number| recipe(rng, number)).collect();
    let mut plant = PlantSpec::new(lines, trucks, ovens, recipes);
    if plant.trucks.is_empty() {
        plant.transfer_time = hours(rng, 0, 2);
    }
    plant.costs = Costs::new(price(rng), price(rng));
    plant
}

fn line(rng: &mut Rng, number: u8) -> Line {
    let mut line = Line::new(format!("press-{number}"), hours(rng, 0, 1));
    line.station.capacity = rng.bool().then(|| rng.u32(1..=3));
    line.station.calendar = calendar(rng);
    for label in ["die", "alloy"] {
        line.changeovers.extend(changeovers(rng, label, DIES));
    }
    line.initial_labels = labels(rng);
    (line.buffer, line.pauses) = (rng.choice([0, 0, 1, 2, 9]).unwrap(), rng.bool());
    line
}

fn truck(rng: &mut Rng, number: u8) -> Truck {
    let mut truck = Truck::new(format!("crane-{number}"), hours(rng, 1, 2) * 2, rng.u32(2..=4));
    (truck.station.calendar, truck.shared) = (calendar(rng), rng.bool());
    truck
}

fn oven(rng: &mut Rng, number: u8) -> Oven {
    let mut oven = Oven::new(format!("oven-{number}"), rng.u32(2..=5));
    (oven.station.calendar, oven.shared, oven.unattended) = (calendar(rng), !one_in(rng, 3), rng.bool());
    oven.changeovers = changeovers(rng, "", TEMPERATURES);
    oven.initial_temperature = rng.bool().then(|| TEMPERATURES[rng.usize(1..3)].into());
    oven.hourly_cost = price(rng);
    oven
}

fn recipe(rng: &mut Rng, number: u8) -> Recipe {
    let id = format!("R{number}");
    if one_in(rng, 6) {
        return Recipe::unaged(id);
    }
    let mut recipe = Recipe::new(id, hours(rng, 1, 5));
    recipe.temperature = (!one_in(rng, 4)).then(|| rng.choice(["hot", "hot", "warm"]).unwrap().into());
    recipe.max_aging_time = rng.bool().then(|| recipe.aging_time + hours(rng, 0, 4));
    if one_in(rng, 3) {
        recipe.min_wait = hours(rng, 1, 3);
    }
    recipe.max_wait = one_in(rng, 3).then(|| recipe.min_wait + hours(rng, 1, 4));
    recipe
}

/// Its times are whole hours for each unit of its size, and so for each part.
fn order(rng: &mut Rng, number: u32, plant: &Plant) -> OrderSpec {
    let size = rng.choice([1, 1, 2, 3]).unwrap();
    let mut order = OrderSpec::new(format!("J{number}"), hours(rng, 1, 3) * size as usize);
    (order.size, order.part_size, order.priority) =
        (size, rng.bool().then(|| rng.u32(1..=2)), rng.u32(1..=3));
    order.recipe = rng.choice(&plant.recipes).map(|recipe| recipe.id.clone());
    let line = |rng: &mut Rng| rng.choice(&plant.lines).unwrap().station.id.clone();
    order.lines.extend(one_in(rng, 4).then(|| line(rng)));
    order.line_times.extend(one_in(rng, 4).then(|| (line(rng), hours(rng, 1, 4) * size as usize)));
    order.ovens.extend(one_in(rng, 4).then(|| rng.choice(&plant.ovens).unwrap().station.id.clone()));
    order.release_time = one_in(rng, 4).then(|| moment(rng, 1, 8));
    order.due_time = (!one_in(rng, 4)).then(|| moment(rng, 3, 20));
    order.labels = labels(rng);
    order
}

/// Shifts are the same every day.
fn calendar(rng: &mut Rng) -> Calendar {
    let mut calendar = Calendar::default();
    if one_in(rng, 4) {
        let (days, start) = (Weekday::Monday.cycle_forward().take(7).collect(), rng.i8(0..24));
        let end = (start + rng.i8(6..=18)) % 24;
        calendar.shifts.push(Shift { days, start: time(start, 0, 0, 0), end: time(end, 0, 0, 0) });
    }
    calendar.holidays.extend(one_in(rng, 10).then(|| date(1970, 1, rng.i8(1..=2))));
    if !calendar.never_stops() && rng.bool() {
        let start = moment(rng, 0, 16);
        calendar.overtime.push(Overtime::new(start, start + hours(rng, 1, 10)));
    }
    if one_in(rng, 4) {
        let start = moment(rng, 0, 14);
        calendar.downtime.push(Downtime { start, end: (!one_in(rng, 8)).then(|| start + hours(rng, 1, 5)) });
    }
    calendar
}

/// Entries of every kind, with no regard for the triangle inequality.
fn changeovers(rng: &mut Rng, label: &str, values: [&str; 3]) -> Vec<Changeover> {
    let mut table: Vec<Changeover> = Vec::new();
    for _ in 0..rng.choice([0, 0, 1, 2, 4]).unwrap() {
        let mut entry = Changeover::new(label, hours(rng, 0, 3));
        [entry.from, entry.to] = [(); 2].map(|()| rng.bool().then(|| values[rng.usize(..3)].into()));
        entry.cost = price(rng);
        if table.iter().all(|other| (&other.from, &other.to) != (&entry.from, &entry.to)) {
            table.push(entry);
        }
    }
    table
}

fn labels(rng: &mut Rng) -> Labels {
    let drawn = ["die", "alloy"].map(|name| (name.to_owned(), DIES[rng.usize(..3)].to_owned()));
    drawn.into_iter().filter(|(_, value)| !value.is_empty()).collect()
}

fn price(rng: &mut Rng) -> u32 {
    rng.choice([0, 1, 4, 15]).unwrap()
}

fn hours(rng: &mut Rng, least: i64, most: i64) -> Span {
    Span::from_hours(rng.i64(least..=most))
}

fn moment(rng: &mut Rng, least: i64, most: i64) -> Moment {
    Moment::EARLIEST + hours(rng, least, most)
}

fn one_in(rng: &mut Rng, cases: u8) -> bool {
    rng.u8(..cases) == 0
}

//! The problems that are measured.

use batchline::model::{
    Downtime, Line, Moment, OrderSpec, Oven, Plant, PlantSpec, Problem, Recipe, Shift, Span, Truck,
};
use batchline::study::{Case, Distribution};
use fastrand::Rng;
use jiff::civil::{Weekday, date, time};
use jiff::tz::TimeZone;

/// Monday, 4 January 2027, 06:00 UTC.
pub const START: Moment = Moment::from_millis(1_799_042_400_000);

/// About what the plant of ten lines needs for each order, so that it is busy but not swamped.
const MINUTES_PER_ORDER: i64 = 5;

/// A problem of the paper's distribution. The truck is the slower with an even seed, and else the oven.
pub fn paper(orders: usize, seed: u64) -> Problem {
    let case = Case::ALL[(seed % 2) as usize];
    Distribution::new(case, orders).with_capacities(6..=8).sample(seed).unwrap()
}

/// Ten lines, six trucks and sixteen ovens, with every plant rule in use.
pub fn ten_lines(orders: usize, seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let horizon = MINUTES_PER_ORDER * orders as i64;
    let plant = plant(&mut rng, horizon);
    let orders = (0..orders).map(|number| order(&mut rng, number, &plant, horizon)).collect();
    Problem::new(START, Plant::new(plant).unwrap(), orders).unwrap()
}

fn plant(rng: &mut Rng, horizon: i64) -> PlantSpec {
    let minutes = Span::from_mins;
    let mut plant = PlantSpec::new(
        (0..10).map(|number| Line::new(format!("line-{number}"), minutes(rng.i64(3..=10)))).collect(),
        (0..6).map(|number| Truck::new(format!("truck-{number}"), minutes(rng.i64(30..=60)), 16)).collect(),
        (0..16).map(|number| Oven::new(format!("oven-{number}"), rng.u32(12..=16))).collect(),
        [("T5", 180), ("T6", 480), ("T64", 240)].map(|(id, aging)| Recipe::new(id, minutes(aging))).into(),
    );
    plant.time_zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
    plant.recipes[0].max_wait = Some(Span::from_hours(4));
    for line in plant.lines.iter_mut().step_by(2) {
        let days = Weekday::Monday.cycle_forward().take(5).collect();
        line.station.capacity = Some(12);
        line.station.calendar.shifts.push(Shift { days, start: time(6, 0, 0, 0), end: time(22, 0, 0, 0) });
        line.station.calendar.holidays.push(date(2027, 1, 6));
    }
    let trucks = plant.trucks.iter_mut().map(|truck| &mut truck.station);
    for station in trucks.chain(plant.ovens.iter_mut().map(|oven| &mut oven.station)) {
        let start = START + minutes(rng.i64(0..=horizon));
        station.calendar.downtime.push(Downtime { start, end: Some(start + Span::from_hours(4)) });
    }
    plant
}

fn order(rng: &mut Rng, number: usize, plant: &PlantSpec, horizon: i64) -> OrderSpec {
    let mut order = OrderSpec::new(format!("WO-{number}"), Span::from_secs(rng.i64(60..=900)));
    let release = START + Span::from_mins(rng.i64(0..=horizon));
    order.recipe = rng.choice(&plant.recipes).map(|recipe| recipe.id.clone());
    (order.size, order.priority) = (rng.u32(1..=4), rng.u32(1..=5));
    order.release_time = Some(release);
    order.due_time = Some(release + Span::from_hours(rng.i64(8..=48)));
    if rng.u8(..4) == 0 {
        order.lines =
            (0..2).flat_map(|_| rng.choice(&plant.lines)).map(|line| line.station.id.clone()).collect();
    }
    order
}

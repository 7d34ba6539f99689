//! What several generators build their problems from. All plants are in UTC.

use batchline::model::{
    Changeover, Downtime, Labels, Moment, Objective, OrderSpec, Oven, Plant, PlantSpec, Problem, Recipe,
    Shift, Span,
};
use jiff::civil::{Weekday, time};

/// Monday, 4 January 2027, 06:00.
pub const START: Moment = Moment::from_millis(1_799_042_400_000);

pub fn problem(start: Moment, plant: PlantSpec, orders: Vec<OrderSpec>, objective: Objective) -> Problem {
    let plant = Plant::new(plant).unwrap();
    Problem::new(start, plant, orders).unwrap().with_objective(objective)
}

/// 06:00 on a day from Monday to Friday. Day 0 is that of `START`.
pub fn morning(working_day: i64) -> Moment {
    let weekends = working_day / 5;
    START + Span::from_hours(24 * (working_day + 2 * weekends))
}

/// 14:00 on such a day, when orders are due.
pub fn afternoon(working_day: i64) -> Moment {
    morning(working_day) + Span::from_hours(8)
}

/// From Monday 06:00 to Saturday 06:00.
pub fn three_shifts() -> Vec<Shift> {
    vec![on_weekdays((6, 0), (6, 0))]
}

/// From 06:00 to 22:00, with a break in each shift.
pub fn two_shifts() -> Vec<Shift> {
    vec![on_weekdays((6, 0), (10, 0)), on_weekdays((10, 30), (18, 0)), on_weekdays((18, 30), (22, 0))]
}

/// The times are hours and minutes.
fn on_weekdays(start: (i8, i8), end: (i8, i8)) -> Shift {
    let days = Weekday::Monday.cycle_forward().take(5).collect();
    Shift { days, start: time(start.0, start.1, 0, 0), end: time(end.0, end.1, 0, 0) }
}

pub fn stop(start: Moment, length: Span) -> Downtime {
    Downtime { start, end: Some(start + length) }
}

pub fn changeover(label: &str, from: Option<&str>, to: Option<&str>, time: Span, cost: u32) -> Changeover {
    let mut changeover = Changeover::new(label, time);
    changeover.from = from.map(Into::into);
    changeover.to = to.map(Into::into);
    changeover.cost = cost;
    changeover
}

/// A press's table. Leaving the hard alloy 6082 takes far longer than any other change of alloy.
pub fn press_changeovers(
    die_time: Span,
    die_cost: u32,
    alloy_time: Span,
    alloy_cost: u32,
) -> Vec<Changeover> {
    vec![
        changeover("die", None, None, die_time, die_cost),
        changeover("alloy", None, None, alloy_time, alloy_cost),
        changeover("alloy", Some("6082"), None, alloy_time * 3, 4 * alloy_cost),
    ]
}

pub fn shared_oven(number: usize, capacity: u32, hourly_cost: u32) -> Oven {
    let mut oven = Oven::new(format!("oven-{number}"), capacity);
    oven.shared = true;
    oven.hourly_cost = hourly_cost;
    oven
}

pub fn recipe(id: &str, temperature: &str, aging_time: Span) -> Recipe {
    let mut recipe = Recipe::new(id, aging_time);
    recipe.temperature = Some(temperature.into());
    recipe
}

pub fn labels(pairs: &[(&str, &str)]) -> Labels {
    pairs.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect()
}

/// An order of which each rack is a part.
pub fn order_in_racks(number: usize, time: Span, racks: u32) -> OrderSpec {
    let mut order = OrderSpec::new(format!("WO-{number}"), time);
    order.size = racks;
    order.part_size = Some(1);
    order
}

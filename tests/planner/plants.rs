//! Random problems that use every plant rule, in whole hours from the start of 1970.

use std::ops::RangeInclusive;

use batchline::model::{
    Calendar, Downtime, Line, Moment, Objective, OrderSpec, Oven, Plant, PlantSpec, Problem, Recipe, Shift,
    Span, Truck,
};
use jiff::civil::{Weekday, time};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use crate::support::calendar;

/// Up to so many stations of each kind and recipes. Orders that the plant refuses are dropped.
pub fn problems(stations: usize, orders: RangeInclusive<usize>) -> impl Strategy<Value = Problem> {
    // Dates spread with the number of orders, so that some are late and some are not.
    let days = 1 + *orders.end() as i64 / 8;
    // These plants have no prices, so every plan of theirs costs the same.
    let objectives: Vec<_> = Objective::ALL.iter().copied().filter(|&it| it != Objective::Cost).collect();
    (plants(stations), vec(wishes(24 * days), orders), prop::sample::select(objectives)).prop_map(
        |(plant, wishes, objective)| {
            let orders = wishes.into_iter().enumerate().map(|(number, wish)| wish.order(number, &plant));
            let orders = orders.filter(|order| plant.admit(order.clone()).is_ok()).collect();
            Problem::new(Moment::EARLIEST, plant, orders).unwrap().with_objective(objective)
        },
    )
}

/// An order for any plant: its recipe and line count round those that there are.
#[derive(Clone, Debug)]
struct Wish {
    terms: OrderSpec,
    recipe: usize,
    line: Option<usize>,
}

impl Wish {
    fn order(self, number: usize, plant: &Plant) -> OrderSpec {
        let mut order = self.terms;
        order.id = format!("J{number}").into();
        order.recipe = Some(plant.recipes[self.recipe % plant.recipes.len()].id.clone());
        order.lines.extend(self.line.map(|line| plant.lines[line % plant.lines.len()].station.id.clone()));
        order
    }
}

prop_compose! {
    fn wishes(horizon: i64)(
        (extrusion, size, priority) in (spans(1..=4), 1..=3_u32, 1..=5_u32),
        (release, due) in (weighted(0.3, moments(horizon / 2)), weighted(0.7, moments(horizon))),
        (recipe, line) in (0..12_usize, weighted(0.25, 0..12_usize)),
    ) -> Wish {
        let mut terms = OrderSpec::new("", extrusion);
        (terms.size, terms.priority, terms.release_time, terms.due_time) = (size, priority, release, due);
        Wish { terms, recipe, line }
    }
}

prop_compose! {
    fn plants(most: usize)(
        lines in vec((spans(0..=2), weighted(0.3, 2..=6_u32), calendars()), 1..=most),
        trucks in vec((spans(1..=3), 2..=6_u32, calendars()), 1..=most),
        ovens in vec((2..=6_u32, calendars()), 1..=most),
        recipes in vec((spans(1..=9), weighted(0.4, spans(2..=7))), 1..=most),
    ) -> Plant {
        let mut plant = PlantSpec::new(Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (number, (setup, capacity, calendar)) in lines.into_iter().enumerate() {
            let mut line = Line::new(format!("line-{number}"), setup);
            (line.station.capacity, line.station.calendar) = (capacity, calendar);
            plant.lines.push(line);
        }
        for (number, (one_way, capacity, calendar)) in trucks.into_iter().enumerate() {
            let mut truck = Truck::new(format!("truck-{number}"), one_way * 2, capacity);
            truck.station.calendar = calendar;
            plant.trucks.push(truck);
        }
        for (number, (capacity, calendar)) in ovens.into_iter().enumerate() {
            let mut oven = Oven::new(format!("oven-{number}"), capacity);
            oven.station.calendar = calendar;
            plant.ovens.push(oven);
        }
        for (number, (aging, max_wait)) in recipes.into_iter().enumerate() {
            let mut recipe = Recipe::new(format!("R{number}"), aging);
            recipe.max_wait = max_wait;
            plant.recipes.push(recipe);
        }
        Plant::new(plant).unwrap()
    }
}

prop_compose! {
    /// Now and then a stop, which may have no end, and a daily shift, which may pass midnight.
    fn calendars()(
        stop in weighted(0.3, (moments(24), weighted(0.9, spans(1..=8)))),
        shift in weighted(0.2, (0..24_i8, 8..=20_i8)),
    ) -> Calendar {
        calendar(|calendar| {
            let stop = stop.map(|(start, length)| Downtime { start, end: length.map(|length| start + length) });
            calendar.downtime.extend(stop);
            calendar.shifts.extend(shift.map(|(start, length)| Shift {
                days: Weekday::Monday.cycle_forward().take(7).collect(),
                start: time(start, 0, 0, 0),
                end: time((start + length) % 24, 0, 0, 0),
            }));
        })
    }
}

fn spans(hours: RangeInclusive<i64>) -> impl Strategy<Value = Span> {
    hours.prop_map(Span::from_hours)
}

fn moments(last_hour: i64) -> impl Strategy<Value = Moment> {
    spans(0..=last_hour).prop_map(|span| Moment::EARLIEST + span)
}

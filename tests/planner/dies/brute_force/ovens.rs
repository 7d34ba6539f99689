//! Every way to put racks into loads, and the loads into ovens. Each recipe has a temperature of its own.

use batchline::model::{Problem, Recipe};

use super::change;
use super::presses::Rack;
use crate::exhaustive::hours;

#[derive(Clone, Default)]
pub struct Aging<'a> {
    /// Oven by oven, in the order of aging.
    pub loads: Vec<Load<'a>>,
    /// That of the changeovers, the oven hours and the waiting.
    pub cost: i64,
}

#[derive(Clone)]
pub struct Load<'a> {
    oven: usize,
    recipe: &'a Recipe,
    /// The order of each rack.
    pub orders: Vec<usize>,
    pub end: i64,
}

pub fn for_every_aging(problem: &Problem, racks: &[Rack], visit: &mut impl FnMut(&Aging)) {
    let to_age: Vec<_> = racks.iter().copied().filter(|rack| !recipe_of(problem, rack).unaged).collect();
    Aging::default().complete(problem, &to_age, visit);
}

impl<'a> Aging<'a> {
    /// Any set of the racks that are left may go next: into the last load's oven, or into a later one.
    fn complete(&self, problem: &'a Problem, left: &[Rack], visit: &mut impl FnMut(&Aging)) {
        if left.is_empty() {
            return visit(self);
        }
        let first_oven = self.loads.last().map_or(0, |load| load.oven);
        for members in 1..1 << left.len() {
            let (loaded, rest) = split(left, members);
            for oven in first_oven..problem.plant().ovens.len() {
                if let Some(next) = self.with_load(problem, oven, &loaded) {
                    next.complete(problem, &rest, visit);
                }
            }
        }
    }

    /// There is none if the racks do not fit, or differ in recipe.
    fn with_load(&self, problem: &'a Problem, place: usize, racks: &[Rack]) -> Option<Self> {
        let plant = problem.plant();
        let oven = &plant.ovens[place];
        let recipe = recipe_of(problem, &racks[0]);
        let is_one_recipe = racks.iter().all(|rack| recipe_of(problem, rack).id == recipe.id);
        if !is_one_recipe || !oven.station.holds(racks.len() as u64) {
            return None;
        }

        let before = self.loads.last().filter(|load| load.oven == place);
        let temperature = before.map(|load| load.recipe.id.as_str());
        let (change_time, change_cost) = change(&oven.changeovers, temperature, Some(recipe.id.as_str()));
        let oven_ready = before.map_or(0, |load| load.end) + change_time;
        let arrivals = racks.iter().map(|rack| rack.extruded + hours(plant.transfer_time));
        let start = arrivals.fold(oven_ready, i64::max);
        let waiting: i64 = racks.iter().map(|rack| start - rack.extruded).sum();
        let length = hours(recipe.aging_time);

        let mut next = self.clone();
        next.cost += change_cost;
        next.cost += i64::from(oven.hourly_cost) * length;
        next.cost += i64::from(plant.costs.rack_day) * waiting / 24;
        let orders = racks.iter().map(|rack| rack.order).collect();
        next.loads.push(Load { oven: place, recipe, orders, end: start + length });
        Some(next)
    }
}

/// The racks whose bits are set in `members`, and the others.
fn split(racks: &[Rack], members: u32) -> (Vec<Rack>, Vec<Rack>) {
    let mut inside = Vec::new();
    let mut outside = Vec::new();
    for (bit, &rack) in racks.iter().enumerate() {
        if members >> bit & 1 == 1 { inside.push(rack) } else { outside.push(rack) }
    }
    (inside, outside)
}

fn recipe_of<'a>(problem: &'a Problem, rack: &Rack) -> &'a Recipe {
    problem.plant().recipe_of(&problem.orders()[rack.order]).unwrap()
}

//! Every sequence of the orders, with every choice of press and die.

use batchline::model::{Die, OrderSpec, PlantSpec, Problem};

use super::{change, hour};
use crate::dies::shops::PIECES_PER_RACK;
use crate::exhaustive::hours;

#[derive(Clone, Copy)]
pub struct Rack {
    /// The place of its order in the problem.
    pub order: usize,
    press: usize,
    pub extruded: i64,
}

/// The presses and the dies after some racks are made.
#[derive(Clone)]
pub struct Extrusion<'a> {
    pub racks: Vec<Rack>,
    /// That of the changeovers.
    pub cost: i64,
    presses: Vec<PressState<'a>>,
    dies: Vec<DieState>,
}

#[derive(Clone)]
struct PressState<'a> {
    free: i64,
    die_label: Option<&'a str>,
}

#[derive(Clone)]
struct DieState {
    /// Where it last ran, unless it has been nitrided since.
    last_press: Option<usize>,
    /// When it can go into the die oven.
    ready: i64,
    /// In kilograms, which are also pieces.
    used: u32,
}

/// What runs next, by places in the problem: a whole order on a die, or else one rack of an order.
#[derive(Clone, Copy)]
struct Choice {
    order: usize,
    press: usize,
    die: Option<usize>,
}

pub fn every_extrusion(problem: &Problem) -> Vec<Extrusion<'_>> {
    let mut finished = Vec::new();
    let mut begun = vec![Extrusion::at_start(problem.plant())];
    while let Some(extrusion) = begun.pop() {
        let choices = extrusion.choices(problem);
        begun.extend(choices.iter().map(|&choice| extrusion.after(problem, choice)));
        if choices.is_empty() {
            finished.push(extrusion);
        }
    }
    finished
}

impl<'a> Extrusion<'a> {
    fn at_start(plant: &'a PlantSpec) -> Self {
        let labels = plant.lines.iter().map(|line| line.initial_labels.get("die"));
        let presses: Vec<_> = labels.map(|die_label| PressState { free: 0, die_label }).collect();
        let dies = plant.dies.iter().map(|die| DieState::at_start(die, &presses)).collect();
        Self { racks: Vec::new(), cost: 0, presses, dies }
    }

    fn choices(&self, problem: &Problem) -> Vec<Choice> {
        let plant = problem.plant();
        let mut choices = Vec::new();
        for (order, spec) in problem.orders().iter().enumerate() {
            let made: Vec<_> = self.racks.iter().filter(|rack| rack.order == order).collect();
            if made.len() == spec.part_count() as usize {
                continue;
            }
            for (press, line) in plant.lines.iter().enumerate() {
                let Some(pieces) = &spec.pieces else {
                    if made.iter().all(|rack| rack.press == press) {
                        choices.push(Choice { order, press, die: None });
                    }
                    continue;
                };
                for (place, die) in plant.dies.iter().enumerate() {
                    if die.profile == pieces.profile && die.fits(&line.station.id) {
                        choices.push(Choice { order, press, die: Some(place) });
                    }
                }
            }
        }
        choices
    }

    fn after(&self, problem: &'a Problem, choice: Choice) -> Self {
        let plant = problem.plant();
        let order = &problem.orders()[choice.order];
        let mut next = self.clone();
        next.presses[choice.press].wait_until(order.release_time.map_or(0, hour));
        match choice.die {
            Some(die) => next.run_on_die(plant, order, choice, die),
            None => {
                next.change_die(plant, choice.press, None);
                next.make_rack(plant, choice, hours(order.extrusion_time) / i64::from(order.size));
            }
        }
        next
    }

    fn run_on_die(&mut self, plant: &'a PlantSpec, order: &OrderSpec, choice: Choice, place: usize) {
        let die = &plant.dies[place];
        let press = &mut self.presses[choice.press];
        let state = &self.dies[place];
        let is_in_place = state.last_press == Some(choice.press) && press.die_label == Some(die.id.as_str());
        if !is_in_place {
            press.wait_until(state.ready + hours(die.preheat));
        }
        self.change_die(plant, choice.press, Some(die.id.as_str()));

        let pieces = order.pieces.as_ref().unwrap().count;
        for made in (0..pieces).step_by(PIECES_PER_RACK as usize) {
            let in_rack = PIECES_PER_RACK.min(pieces - made);
            self.make_rack(plant, choice, i64::from(in_rack / die.rate));
        }

        let press = &mut self.presses[choice.press];
        let used = self.dies[place].used + pieces;
        self.dies[place] = if is_worn(die, used) {
            press.die_label = None;
            DieState::nitrided(die, press.free)
        } else {
            DieState { last_press: Some(choice.press), ready: press.free + hours(die.turnaround), used }
        };
    }

    fn change_die(&mut self, plant: &PlantSpec, place: usize, die_label: Option<&'a str>) {
        let press = &mut self.presses[place];
        let (time, cost) = change(&plant.lines[place].changeovers, press.die_label, die_label);
        press.free += time;
        press.die_label = die_label;
        self.cost += cost;
    }

    fn make_rack(&mut self, plant: &PlantSpec, choice: Choice, extrusion_time: i64) {
        let press = &mut self.presses[choice.press];
        press.free += hours(plant.lines[choice.press].setup_time) + extrusion_time;
        self.racks.push(Rack { order: choice.order, press: choice.press, extruded: press.free });
    }
}

impl PressState<'_> {
    fn wait_until(&mut self, time: i64) {
        self.free = self.free.max(time);
    }
}

impl DieState {
    fn at_start(die: &Die, presses: &[PressState]) -> Self {
        let last_press = presses.iter().position(|press| press.die_label == Some(die.id.as_str()));
        let ready = if last_press.is_some() { hours(die.turnaround) } else { die.ready_time.map_or(0, hour) };
        if is_worn(die, die.used) {
            Self::nitrided(die, ready)
        } else {
            Self { last_press, ready, used: die.used }
        }
    }

    fn nitrided(die: &Die, from: i64) -> Self {
        Self { last_press: None, ready: from + hours(die.nitriding_time), used: 0 }
    }
}

fn is_worn(die: &Die, used: u32) -> bool {
    die.life.is_some_and(|life| used >= life)
}

//! Tries every way to fill racks, trips and loads, and to put them in order.

use batchline::model::{Objective, Order, PlantSpec, StationKind};

use super::layout::{Floor, Layout, Rack, Run, Steps, change, hour};
use crate::exhaustive::hours;

/// The objective, and then the makespan, in hours, orders or units of money.
pub type Score = (i64, i64);

pub struct Best<'a> {
    pub score: Score,
    pub layout: Layout<'a>,
    pub steps: Vec<Steps>,
}

struct Enumeration<'a> {
    floor: Floor<'a>,
    objective: Objective,
    orders: &'a [&'a Order],
    layout: Layout<'a>,
    /// Only plans with a lower score are wanted.
    ceiling: Score,
    best: Option<Best<'a>>,
}

/// The best plan for these orders, if its score is below `ceiling`.
pub fn best_below<'a>(
    plant: &'a PlantSpec,
    orders: &'a [&'a Order],
    objective: Objective,
    ceiling: Score,
) -> Option<Best<'a>> {
    let (floor, layout) = (Floor::new(plant), Layout::default());
    let mut enumeration = Enumeration { floor, objective, orders, layout, ceiling, best: None };
    let parts: Vec<_> =
        orders.iter().flat_map(|&order| (1..=order.part_count()).map(move |it| (order, it))).collect();
    enumeration.fill_racks(&parts);
    enumeration.best
}

impl<'a> Enumeration<'a> {
    /// Any part may go next: into the last rack, or into a new one on its line or a later line.
    fn fill_racks(&mut self, left: &[(&'a Order, u32)]) {
        if self.timed().is_none() {
            return;
        }
        if left.is_empty() {
            return match self.floor.plant.trucks.is_empty() {
                true => self.fill_runs(StationKind::Oven, &self.aged_racks()),
                false => self.fill_runs(StationKind::Truck, &self.aged_racks()),
            };
        }
        let (racks, plant) = (self.layout.racks.clone(), self.floor.plant);
        for (index, &part) in left.iter().enumerate() {
            let rest = [&left[..index], &left[index + 1..]].concat();
            let last_line = racks.last().map(|rack| rack.line);
            let fresh = (last_line.unwrap_or(0)..plant.lines.len())
                .map(|line| (racks.len(), self.empty_rack(line, part.0)));
            let choices: Vec<_> =
                fresh.chain(racks.last().map(|last| (racks.len() - 1, last.clone()))).collect();
            for (place, rack) in choices {
                if let Some(rack) = self.with_part(&racks, rack, part) {
                    self.layout.racks = [&racks[..place], &[rack]].concat();
                    self.fill_racks(&rest);
                }
            }
        }
        self.layout.racks = racks;
    }

    fn empty_rack(&self, line: usize, order: &Order) -> Rack<'a> {
        let plant = self.floor.plant;
        let (recipe, work) = (plant.recipe_of(order).unwrap(), hours(plant.lines[line].setup_time));
        Rack { line, recipe, parts: Vec::new(), size: 0, work, changeover_cost: 0 }
    }

    fn with_part(
        &self,
        racks: &[Rack],
        mut rack: Rack<'a>,
        (order, number): (&'a Order, u32),
    ) -> Option<Rack<'a>> {
        let line = &self.floor.plant.lines[rack.line];
        let last = racks.last().filter(|last| last.line == rack.line).and_then(|last| last.parts.last());
        let labels = last.map_or(&line.initial_labels, |(order, _)| &order.labels);
        for label in ["die", "alloy"] {
            let (time, cost) = change(&line.changeovers, label, [labels.get(label), order.labels.get(label)]);
            (rack.work, rack.changeover_cost) = (rack.work + time, rack.changeover_cost + cost);
        }
        let size = order.size_of_part(number);
        rack.work += hours(order.time_on(&line.station.id)) * i64::from(size) / i64::from(order.size);
        rack.size += size;
        rack.parts.push((order, number));
        let is_elsewhere =
            |other: &Rack| other.line != rack.line && other.parts.iter().any(|it| it.0.id == order.id);
        let is_allowed = order.allows_line(&line.station.id) && !racks.iter().any(is_elsewhere);
        let fits = line.station.holds(rack.size.into()) && order.recipe.as_ref() == Some(&rack.recipe.id);
        (is_allowed && fits).then_some(rack)
    }

    /// Any of the racks that are left may go next: on the last run's station, or on a later one.
    fn fill_runs(&mut self, kind: StationKind, left: &[usize]) {
        let Some(steps) = self.timed() else { return };
        if left.is_empty() && kind == StationKind::Truck {
            return self.fill_runs(StationKind::Oven, &self.aged_racks());
        } else if left.is_empty() {
            self.ceiling = self.score(&steps);
            self.best = Some(Best { score: self.ceiling, layout: self.layout.clone(), steps });
        }
        let first = self.runs(kind).last().map_or(0, |run| run.station);
        for station in first..self.floor.plant.stations_of(kind).count() {
            for members in 1..1_u32 << left.len() {
                let side = |side| {
                    (0..left.len()).filter(|i| members >> i & 1 == side).map(|i| left[i]).collect::<Vec<_>>()
                };
                let run = if kind == StationKind::Truck {
                    self.trip(station, side(1))
                } else {
                    self.load(station, side(1))
                };
                if let Some(run) = run {
                    self.runs(kind).push(run);
                    self.fill_runs(kind, &side(0));
                    self.runs(kind).pop();
                }
            }
        }
    }

    fn trip(&self, station: usize, racks: Vec<usize>) -> Option<Run> {
        let truck = &self.floor.plant.trucks[station];
        let fits = (truck.shared || racks.len() == 1) && truck.station.holds(self.size_of(&racks));
        fits.then(|| Run { station, racks, changeover: 0, length: hours(truck.round_trip), cost: 0 })
    }

    fn load(&self, station: usize, racks: Vec<usize>) -> Option<Run> {
        let oven = &self.floor.plant.ovens[station];
        let temperature_of = |racks: &[usize]| self.layout.racks[racks[0]].recipe.temperature_name();
        let members = || racks.iter().map(|&rack| &self.layout.racks[rack]);
        let (temperature, length) =
            (temperature_of(&racks), members().map(|rack| rack.recipe.aging_time).max()?);
        let suits = |rack: &Rack| {
            let is_allowed = rack.parts.iter().all(|(order, _)| order.allows_oven(&oven.station.id));
            is_allowed
                && rack.recipe.temperature_name() == temperature
                && length <= rack.recipe.longest_aging()
        };
        let fits = (oven.shared || racks.len() == 1)
            && oven.station.holds(self.size_of(&racks))
            && members().all(suits);
        let last = self.layout.loads.last().filter(|last| last.station == station);
        let before = last.map(|last| temperature_of(&last.racks)).or(oven.initial_temperature.as_deref());
        let (changeover, cost) = change(&oven.changeovers, "", [before, Some(temperature)]);
        let cost = cost + i64::from(oven.hourly_cost) * hours(length);
        fits.then(|| Run { station, racks, changeover, length: hours(length), cost })
    }

    /// A further decision makes no step sooner and no cost lower, so a start that is already too bad is given up.
    fn timed(&self) -> Option<Vec<Steps>> {
        let is_wanted = |steps: &[Steps]| self.score(steps) < self.ceiling;
        self.floor.earliest(&self.layout, is_wanted).filter(|steps| is_wanted(steps))
    }

    fn score(&self, steps: &[Steps]) -> Score {
        let (Layout { racks, loads, .. }, prices) = (&self.layout, self.floor.plant.costs);
        let completions = self.orders.iter().filter_map(|order| {
            let own =
                racks.iter().zip(steps).filter(|(rack, _)| rack.parts.iter().any(|it| it.0.id == order.id));
            Some((order, own.map(|(_, steps)| steps.aged).max()?))
        });
        let lateness = completions
            .clone()
            .filter_map(|(it, end)| Some((end - hour(it.due_time?), i64::from(it.priority))));
        let late = lateness.clone().filter(|&(late, _)| late > 0);
        let value = match self.objective {
            Objective::WeightedTardiness => late.map(|(late, priority)| late * priority).sum(),
            Objective::Makespan => 0,
            Objective::TotalCompletion => completions.map(|(_, end)| end).sum(),
            Objective::MaxLateness => lateness.map(|(late, _)| late).max().unwrap_or(i64::MIN),
            Objective::LateOrders => late.count() as i64,
            Objective::Cost => {
                let price = |late| i64::from(prices.late_order) + i64::from(prices.late_hour) * late;
                let stations =
                    racks.iter().map(|rack| rack.changeover_cost).chain(loads.iter().map(|load| load.cost));
                late.map(|(late, priority)| priority * price(late)).chain(stations).sum()
            }
            other => panic!("{other} has no formula here"),
        };
        (value, steps.iter().map(|steps| steps.aged).max().unwrap_or(0))
    }

    fn aged_racks(&self) -> Vec<usize> {
        (0..self.layout.racks.len()).filter(|&rack| !self.layout.racks[rack].recipe.unaged).collect()
    }

    fn size_of(&self, racks: &[usize]) -> u64 {
        racks.iter().map(|&rack| u64::from(self.layout.racks[rack].size)).sum()
    }

    fn runs(&mut self, kind: StationKind) -> &mut Vec<Run> {
        if kind == StationKind::Truck { &mut self.layout.trips } else { &mut self.layout.loads }
    }
}

//! Working out the times that a written plan leaves out.
//!
//! The validator names an unknown order, station or die, so here it just takes no time.

use std::collections::HashSet;

use crate::model::{
    Batch, BatchId, ChangeoverTable, Die, IdHasher, IdMap, Line, LineSetting, Moment, OrderSpec, Plant,
    Problem, Recipe, Span, StationId, Truck, last_before_nitriding,
};
use crate::planner::Hours;

use super::Orders;

/// Stands for a time that is left out, until [`work_out`] has run.
pub(super) const OMITTED: Moment = Moment::from_millis(i64::MIN);

/// A line that goes through its batches in turn.
struct LineAtWork<'a> {
    plant: &'a Plant,
    setup_time: Span,
    changeovers: ChangeoverTable<'a>,
    setting: LineSetting<'a>,
    /// Only for a line that pauses.
    hours: Option<Hours>,
}

pub(super) fn work_out(batches: &mut [Batch], problem: &Problem, orders: &Orders) {
    let plant = problem.plant();
    let unknown = Line::new("", Span::ZERO);
    let mut lines: IdMap<StationId, LineAtWork> = IdMap::default();
    let worn_after = last_before_nitriding(plant, &*batches, |id| orders.get(id).copied());
    let mut batches: Vec<_> = batches.iter_mut().collect();
    batches.sort_by_key(|batch| batch.times.setup_start);
    let recipe_of = |batch: &Batch| batch.orders.iter().find_map(|id| plant.recipe_of(orders.get(id)?));
    let mut cycles: IdMap<(StationId, Moment), Span> = IdMap::default();
    for batch in &mut batches {
        let line = || LineAtWork::new(plant.line(&batch.route.line).unwrap_or(&unknown), problem);
        lines.entry(batch.route.line.clone()).or_insert_with(line).extrude(batch, orders, &worn_after);
        let recipe = recipe_of(batch);
        carry(batch, plant, recipe);
        if plant.oven(&batch.route.oven).is_some_and(|oven| oven.shared) {
            let cycle = cycles.entry((batch.route.oven.clone(), batch.times.aging_start)).or_default();
            *cycle = recipe.map_or(*cycle, |recipe| recipe.aging_time.max(*cycle));
        }
    }
    for batch in batches {
        let shared = cycles.get(&(batch.route.oven.clone(), batch.times.aging_start)).copied();
        let cycle = shared.or_else(|| Some(recipe_of(batch)?.aging_time)).unwrap_or_default();
        fill(&mut batch.times.aging_end, batch.times.aging_start + cycle);
    }
}

impl<'a> LineAtWork<'a> {
    fn new(line: &'a Line, problem: &'a Problem) -> Self {
        let hours = || Hours::new(&line.station.calendar, &problem.plant().time_zone, problem.start());
        Self {
            plant: problem.plant(),
            setup_time: line.setup_time,
            changeovers: ChangeoverTable::new(&line.changeovers),
            setting: LineSetting::new(&line.initial_labels, None),
            hours: line.pauses.then(hours),
        }
    }

    fn extrude(&mut self, batch: &mut Batch, orders: &Orders<'a>, worn_after: &HashSet<BatchId, IdHasher>) {
        let mut at = self.after_working(batch.times.setup_start, self.setup_time);
        let mut times = Vec::with_capacity(batch.parts.len());
        for (index, (id, number)) in batch.part_numbers().enumerate() {
            let named = batch.parts.get(index).and_then(|part| part.die.as_ref());
            let die =
                named.and_then(|die| self.plant.die_position(die.as_str())).map(|die| &self.plant.dies[die]);
            let (changeover, extrusion) = orders.get(id).map_or_else(Default::default, |order| {
                let after = LineSetting::new(&order.labels, die.map(|die| &die.id));
                let before = std::mem::replace(&mut self.setting, after);
                let (time, _) = self.changeovers.between(|name| before.get(name), |name| after.get(name));
                (time, self.time_of_part(order, number, &batch.route.line, die))
            });
            let changeover_start = self.resumed(at);
            let extrusion_start = self.resumed(self.after_working(changeover_start, changeover));
            at = self.after_working(extrusion_start, extrusion);
            times.push((changeover_start, extrusion_start, at));
        }
        for (part, (changeover_start, extrusion_start, extrusion_end)) in batch.parts.iter_mut().zip(times) {
            fill(&mut part.changeover_start, changeover_start);
            fill(&mut part.extrusion_start, extrusion_start);
            fill(&mut part.extrusion_end, extrusion_end);
        }
        fill(&mut batch.times.extrusion_end, at);
        if worn_after.contains(&batch.id) {
            self.setting = self.setting.without_die();
        }
    }

    fn time_of_part(&self, order: &OrderSpec, number: u32, line: &StationId, die: Option<&Die>) -> Span {
        match (&order.pieces, self.plant.weight_of(order), die) {
            (Some(pieces), Some(weight), Some(die)) => {
                pieces.time_of_rack(number, order.pieces_in(number), die.time_for(weight))
            }
            _ => order.time_of_part(number, line),
        }
    }

    /// The first moment from `at` on at which the line is not paused.
    fn resumed(&self, at: Moment) -> Moment {
        self.hours.as_ref().map_or(at, |hours| hours.earliest(at, Span::from_millis(1)))
    }

    fn after_working(&self, mut at: Moment, mut work: Span) -> Moment {
        let Some(hours) = &self.hours else { return at + work };
        while work > Span::ZERO && at < Moment::NEVER {
            let start = self.resumed(at);
            at = start + work;
            work -= hours.working_time(start..at);
        }
        at
    }
}

fn carry(batch: &mut Batch, plant: &Plant, recipe: Option<&Recipe>) {
    let way = match recipe {
        Some(recipe) if recipe.unaged => Span::ZERO,
        _ => plant.truck(&batch.route.truck).map_or(plant.transfer_time, Truck::one_way),
    };
    let times = &mut batch.times;
    fill(&mut times.departure, times.extrusion_end);
    fill(&mut times.arrival, times.departure + way);
    fill(&mut times.aging_start, times.arrival);
}

fn fill(time: &mut Moment, worked_out: Moment) {
    if *time == OMITTED {
        *time = worked_out;
    }
}

//! A plan with dies as a press sees it: a row for each order's run, and the days on which orders ship.

use std::collections::HashMap;

use jiff::civil::Date;

use crate::model::{Batch, DieId, Moment, OrderId, OrderSpec, Plan, Plant, Problem, completions};
use crate::wire::text_of;

use super::ZoneClock;

pub const HEADER: [&str; 12] =
    ["PRESS", "SETUP", "OFF", "ORDER", "DIE", "GRADE", "PIECES", "KG", "RACKS", "AGED", "SHIP DATE", "SHIPS"];

/// The racks of an order in pieces, which run in a row on one die.
pub struct Run<'a> {
    order: &'a OrderSpec,
    die: &'a DieId,
    first: &'a Batch,
    extrusion_end: Moment,
    completion: Moment,
    racks: usize,
}

/// The runs of these batches, in the order in which they start.
pub fn of<'a>(batches: &'a [Batch], orders: &HashMap<&OrderId, &'a OrderSpec>) -> Vec<Run<'a>> {
    let mut runs = HashMap::new();
    for batch in batches {
        let Some(part) = batch.parts.first() else { continue };
        let (Some(die), Some(&order)) = (&part.die, orders.get(&part.order)) else { continue };
        let times = batch.times;
        let extrusion_end = times.extrusion_end;
        let completion = times.aging_end;
        let run = runs.entry(&part.order).or_insert(Run {
            order,
            die,
            first: batch,
            extrusion_end,
            completion,
            racks: 0,
        });
        run.extrusion_end = run.extrusion_end.max(extrusion_end);
        run.completion = run.completion.max(completion);
        run.racks += 1;
    }
    let mut runs: Vec<_> = runs.into_values().collect();
    runs.sort_by_key(|run| (run.first.times.setup_start, &run.first.route.line));
    runs
}

/// The day on which each planned order ships, if it has one.
pub fn ship_days<'a>(problem: &'a Problem, plan: &Plan) -> HashMap<&'a OrderId, Date> {
    let orders = problem.orders_by_id();
    let day = |(order, batch): (&'a OrderSpec, &Batch)| {
        Some((&order.id, problem.plant().ships_on(order, batch.times.aging_end)?))
    };
    completions(&plan.batches, |id| orders.get(id).copied()).filter_map(day).collect()
}

/// The runs of each press together, as its foreman reads them.
pub fn by_press<'r, 'a>(runs: &'r [Run<'a>], plant: &Plant) -> Vec<&'r Run<'a>> {
    let mut runs: Vec<_> = runs.iter().collect();
    runs.sort_by_key(|run| plant.lines.iter().position(|line| line.station.id == run.first.route.line));
    runs
}

impl Run<'_> {
    pub fn kilograms(&self, plant: &Plant) -> f64 {
        plant.weight_of(self.order).unwrap_or_default() as f64 / 1e6
    }

    pub fn row(&self, plant: &Plant, clock: &ZoneClock) -> [String; 12] {
        let setup = Some(self.first.times.setup_start.into());
        let pieces = self.order.pieces.as_ref().map(|it| format!("{} x {} mm", it.count, it.cut_length));
        [
            self.first.route.line.to_string(),
            clock.full(setup),
            clock.short(Some(self.extrusion_end.into()), setup),
            self.order.id.to_string(),
            self.die.to_string(),
            text_of(self.order.grade()),
            text_of(pieces),
            format!("{:.0}", self.kilograms(plant)),
            self.racks.to_string(),
            clock.short(Some(self.completion.into()), setup),
            text_of(self.order.ship_date),
            text_of(plant.ships_on(self.order, self.completion)),
        ]
    }
}

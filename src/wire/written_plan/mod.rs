//! Reading a plan that anyone may have written. What follows from the rest may be left out.

mod numbering;
mod omitted;

use std::collections::{HashMap, HashSet};

use super::time::require_moment;
use super::{non_empty, read_each, read_moment, read_span, v1};
use crate::model::{
    Batch, BatchId, LoadId, Money, OrderId, OrderSpec, Part, Plan, Plant, Problem, Route, Span, Times,
    TripId, Unplanned, Violations,
};
use crate::planner::Summary;

use numbering::Numbering;
use omitted::OMITTED;

/// A stated cost stands for the exact one if it is within a hundredth of the currency, or a millionth of itself.
const COST_TOLERANCE: (f64, f64) = (0.01, 1e-6);

type Orders<'a> = HashMap<&'a OrderId, &'a OrderSpec>;

/// Reads a plan for this problem, without testing it against the rules.
///
/// What it states is kept, right or wrong. Where it leaves out a figure, a recipe, the end of a step, or a part's
/// size, pieces or times, that is worked out. A batch with no id of the form `B-17` is numbered by its place, or else with
/// the next free number. Trips and loads may have any names too.
pub fn plan_from(written: v1::Plan, problem: &Problem) -> Result<Plan, Violations> {
    let mut found = Violations::default();
    let plant = problem.plant();
    let orders = problem.orders_by_id();
    let order = |id: &OrderId| orders.get(id).copied();
    let mut batch_ids = Numbering::new(BatchId, written.batches.iter().map(|batch| &batch.id));
    let mut trips = Numbering::new(TripId, written.batches.iter().map(|batch| &batch.trip));
    let mut loads = Numbering::new(LoadId, written.batches.iter().map(|batch| &batch.load));
    let mut batches = read_each(&mut found, "batches", written.batches, |found, batch| {
        let trip = trips.if_named(&batch.trip);
        let load = loads.if_named(&batch.load);
        Batch { trip, load, ..read_batch(found, batch_ids.next(&batch.id), batch, plant, &orders) }
    });
    omitted::work_out(&mut batches, problem, &orders);
    let cost = Summary::of(plant, problem.start(), &batches, order).cost.total();
    let derived = Plan::of(problem.start(), batches, order);

    let start = read_moment(&mut found, "start", written.start).unwrap_or(derived.start);
    let cost = read_cost(&mut found, written.cost, cost);
    // A figure that is too great for a message is stated as the greatest that one holds.
    let mut figure = |field, stated: Option<_>, derived: Span| {
        read_span(&mut found, field, stated.filter(|&stated| stated != derived.into())).unwrap_or(derived)
    };
    let unplanned = |it: v1::UnplannedOrder| Unplanned { order: it.order_id.into(), reason: it.reason };
    let plan = Plan {
        start,
        makespan: figure("makespan", written.makespan, derived.makespan),
        lower_bound: figure("lower_bound", written.lower_bound, Span::ZERO),
        weighted_tardiness: figure(
            "weighted_tardiness",
            written.weighted_tardiness,
            derived.weighted_tardiness,
        ),
        optimal: written.optimal,
        cost,
        unplanned: written.unplanned.into_iter().map(unplanned).collect(),
        batches: derived.batches,
    };
    found.into_result(plan)
}

fn read_cost(found: &mut Violations, stated: Option<f64>, exact: Money) -> Money {
    let Some(stated) = stated else { return exact };
    if !stated.is_finite() {
        found.add("cost", format!("{stated} is not an amount; give a number, or leave it out"));
    }
    let (absolute, relative) = COST_TOLERANCE;
    let is_close = (stated - exact.as_f64()).abs() <= absolute.max(relative * stated.abs());
    if is_close { exact } else { Money::from_f64(stated) }
}

/// Each time that may be left out, and is, becomes [`OMITTED`].
fn read_batch(
    found: &mut Violations,
    id: BatchId,
    batch: v1::Batch,
    plant: &Plant,
    orders: &Orders,
) -> Batch {
    let parts = read_each(found, "parts", batch.parts, |found, part| read_part(found, part, orders));
    let mut ids: Vec<OrderId> = batch.order_ids.into_iter().map(Into::into).collect();
    if ids.is_empty() {
        let mut seen = HashSet::new();
        ids.extend(parts.iter().map(|part| &part.order).filter(|&id| seen.insert(id)).cloned());
    }
    let route = Route { line: batch.line.into(), truck: batch.truck.into(), oven: batch.oven.into() };
    let recipe = ids.iter().find_map(|id| plant.recipe_of(orders.get(id)?));
    let is_aged = recipe.is_none_or(|recipe| !recipe.unaged);
    let mut time = |field, time, is_required| match is_required {
        true => require_moment(found, field, time),
        false => read_moment(found, field, time).unwrap_or(OMITTED),
    };
    let times = Times {
        setup_start: time("setup_start", batch.setup_start, true),
        extrusion_end: time("extrusion_end", batch.extrusion_end, false),
        departure: time("departure", batch.departure, is_aged && !plant.trucks.is_empty()),
        arrival: time("arrival", batch.arrival, false),
        aging_start: time("aging_start", batch.aging_start, is_aged),
        aging_end: time("aging_end", batch.aging_end, false),
    };
    let recipe = non_empty(batch.recipe).or_else(|| Some(recipe?.id.clone())).unwrap_or_default();
    Batch { parts, ..Batch::new(id, ids, recipe, route, times) }
}

fn read_part(found: &mut Violations, part: v1::Part, orders: &Orders) -> Part {
    let id = OrderId::from(part.order_id);
    let order = orders.get(&id);
    if let Some(count) = order.map(|order| order.part_count()).filter(|&count| part.number == 0 && count > 1)
    {
        found.add(
            "number",
            format!("is missing, and {id:?} has {count} parts; give a number from 1 to {count}"),
        );
    }
    let number = part.number.max(1);
    let mut time = |field, time| read_moment(found, field, time).unwrap_or(OMITTED);
    Part {
        order: id,
        number,
        size: order.filter(|_| part.size == 0).map_or(part.size, |order| order.size_of_part(number)),
        changeover_start: time("changeover_start", part.changeover_start),
        extrusion_start: time("extrusion_start", part.extrusion_start),
        extrusion_end: time("extrusion_end", part.extrusion_end),
        die: non_empty(part.die),
        pieces: order.filter(|_| part.pieces == 0).map_or(part.pieces, |order| order.pieces_in(number)),
    }
}

//! Reading a plan that anyone may have written. What follows from the rest may be left out.

use std::collections::{HashMap, HashSet};

use super::time::require_moment;
use super::{non_empty, read_each, read_moment, read_span, v1};
use crate::model::{
    Batch, BatchId, OrderId, OrderSpec, Plan, PlantSpec, Problem, Route, Span, Times, Truck, Unplanned,
    Violations,
};

/// Reads a plan for this problem, without testing it against the rules.
///
/// What it states is kept, right or wrong. Where it leaves out a figure, a recipe or the end of a step, that is
/// worked out. A batch with no id of the form `B-17` is numbered by its place, or else with the next free number.
pub fn plan_from(written: v1::Plan, problem: &Problem) -> Result<Plan, Violations> {
    let mut found = Violations::default();
    let mut numbering = Numbering::new(&written.batches);
    let orders = problem.orders_by_id();
    let order = |id: &OrderId| orders.get(id).copied();
    let batches = read_each(&mut found, "batches", written.batches, |found, batch| {
        read_batch(found, numbering.next(&batch.id), batch, problem.plant(), order)
    });
    let derived = Plan::of(problem.start(), batches, order);

    let start = read_moment(&mut found, "start", written.start).unwrap_or(derived.start);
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
        unplanned: written.unplanned.into_iter().map(unplanned).collect(),
        batches: derived.batches,
    };
    found.into_result(plan)
}

/// Gives each batch an id. Batches of one name get one id, so that the validator sees the clash.
struct Numbering {
    place: u64,
    last_given: u64,
    taken: HashSet<BatchId>,
    named: HashMap<String, BatchId>,
}

impl Numbering {
    fn new(batches: &[v1::Batch]) -> Self {
        let taken = batches.iter().filter_map(|batch| batch.id.parse().ok()).collect();
        Self { place: 0, last_given: 0, taken, named: HashMap::new() }
    }

    fn next(&mut self, name: &str) -> BatchId {
        self.place += 1;
        if let Some(id) = name.parse().ok().or_else(|| self.named.get(name).copied()) {
            return id;
        }
        self.last_given = self.place.max(self.last_given + 1);
        while self.taken.contains(&BatchId(self.last_given)) {
            self.last_given += 1;
        }
        let id = BatchId(self.last_given);
        self.named.extend(non_empty(name.to_owned()).map(|name| (name, id)));
        id
    }
}

fn read_batch<'a>(
    found: &mut Violations,
    id: BatchId,
    batch: v1::Batch,
    plant: &PlantSpec,
    order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
) -> Batch {
    let orders: Vec<OrderId> = batch.order_ids.into_iter().map(Into::into).collect();
    let route = Route { line: batch.line.into(), truck: batch.truck.into(), oven: batch.oven.into() };
    // The validator names an unknown order or station, so here it just takes no time.
    let recipe = orders.iter().find_map(|id| plant.recipe_of(order(id)?));
    let setup = plant.line(&route.line).map_or(Span::ZERO, |line| line.setup_time);
    let extrusion = setup + orders.iter().filter_map(order).map(|order| order.extrusion_time).sum();
    let trip = plant.truck(&route.truck).map_or(Span::ZERO, Truck::one_way);
    let aging = recipe.map_or(Span::ZERO, |recipe| recipe.aging_time);

    let setup_start = require_moment(found, "setup_start", batch.setup_start);
    let departure = require_moment(found, "departure", batch.departure);
    let aging_start = require_moment(found, "aging_start", batch.aging_start);
    let times = Times {
        setup_start,
        extrusion_end: read_moment(found, "extrusion_end", batch.extrusion_end)
            .unwrap_or(setup_start + extrusion),
        departure,
        arrival: read_moment(found, "arrival", batch.arrival).unwrap_or(departure + trip),
        aging_start,
        aging_end: read_moment(found, "aging_end", batch.aging_end).unwrap_or(aging_start + aging),
    };
    let recipe = non_empty(batch.recipe).or_else(|| Some(recipe?.id.clone())).unwrap_or_default();
    Batch { id, orders, recipe, route, times }
}

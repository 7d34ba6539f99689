//! Plans and their batches.

use super::time::require_moment;
use super::{Named, read_each, read_moment, read_span, v1};
use crate::live::{BatchRecord, PlanHeader};
use crate::model::{Batch, BatchId, Fact, Plan, Route, Step, Times, Unplanned, Violations};

/// Reads a plan as it is written, without testing it against a plant's rules.
pub fn plan_from(plan: v1::Plan) -> Result<Plan, Violations> {
    let mut found = Violations::default();
    let unplanned = |it: v1::UnplannedOrder| Unplanned { order: it.order_id.into(), reason: it.reason };
    let plan = Plan {
        start: read_moment(&mut found, "start", plan.start).unwrap_or_default(),
        batches: read_each(&mut found, "batches", plan.batches, read_batch),
        unplanned: plan.unplanned.into_iter().map(unplanned).collect(),
        makespan: read_span(&mut found, "makespan", plan.makespan).unwrap_or_default(),
        lower_bound: read_span(&mut found, "lower_bound", plan.lower_bound).unwrap_or_default(),
        weighted_tardiness: read_span(&mut found, "weighted_tardiness", plan.weighted_tardiness)
            .unwrap_or_default(),
        optimal: plan.optimal,
    };
    found.into_result(plan)
}

fn read_batch(found: &mut Violations, batch: v1::Batch) -> Batch {
    Batch {
        id: batch.id.parse::<BatchId>().unwrap_or_else(|violation| {
            found.add("id", violation.description);
            BatchId(0)
        }),
        orders: batch.order_ids.into_iter().map(Into::into).collect(),
        recipe: batch.recipe.into(),
        route: Route { line: batch.line.into(), truck: batch.truck.into(), oven: batch.oven.into() },
        times: Times {
            setup_start: require_moment(found, "setup_start", batch.setup_start),
            extrusion_end: require_moment(found, "extrusion_end", batch.extrusion_end),
            departure: require_moment(found, "departure", batch.departure),
            arrival: require_moment(found, "arrival", batch.arrival),
            aging_start: require_moment(found, "aging_start", batch.aging_start),
            aging_end: require_moment(found, "aging_end", batch.aging_end),
        },
    }
}

impl From<&Plan> for v1::Plan {
    fn from(plan: &Plan) -> Self {
        Self {
            start: Some(plan.start.into()),
            makespan: Some(plan.makespan.into()),
            lower_bound: Some(plan.lower_bound.into()),
            weighted_tardiness: Some(plan.weighted_tardiness.into()),
            optimal: plan.optimal,
            batches: plan.batches.iter().map(Into::into).collect(),
            unplanned: plan.unplanned.iter().map(Into::into).collect(),
            revision: 0,
        }
    }
}

/// The figures alone: batches and unplanned orders are added a page at a time.
impl From<&PlanHeader> for v1::Plan {
    fn from(header: &PlanHeader) -> Self {
        Self {
            start: Some(header.made_at.into()),
            makespan: Some(header.makespan.into()),
            lower_bound: Some(header.lower_bound.into()),
            weighted_tardiness: Some(header.weighted_tardiness.into()),
            revision: header.revision,
            ..Self::default()
        }
    }
}

impl From<&Unplanned> for v1::UnplannedOrder {
    fn from(unplanned: &Unplanned) -> Self {
        Self { order_id: unplanned.order.to_string(), reason: unplanned.reason.clone() }
    }
}

impl From<&Batch> for v1::Batch {
    fn from(Batch { id, orders, recipe, route, times }: &Batch) -> Self {
        Self {
            id: id.to_string(),
            order_ids: orders.iter().map(|id| id.as_str().to_owned()).collect(),
            line: route.line.to_string(),
            truck: route.truck.to_string(),
            oven: route.oven.to_string(),
            setup_start: Some(times.setup_start.into()),
            extrusion_end: Some(times.extrusion_end.into()),
            departure: Some(times.departure.into()),
            arrival: Some(times.arrival.into()),
            aging_start: Some(times.aging_start.into()),
            aging_end: Some(times.aging_end.into()),
            recipe: recipe.to_string(),
            ..Self::default()
        }
    }
}

impl From<&BatchRecord> for v1::Batch {
    fn from(record: &BatchRecord) -> Self {
        let taken = |(step, fact): (Step, Fact)| v1::StepTaken {
            step: step.number(),
            time: Some(fact.at.into()),
            inferred: fact.inferred,
        };
        Self {
            progress: record.progress.facts().map(taken).collect(),
            firm: record.firm,
            ..Self::from(&record.batch)
        }
    }
}

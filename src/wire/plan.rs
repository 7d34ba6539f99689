//! Plans and their batches.

use super::{Named, text_of, v1};
use crate::live::{BatchRecord, PlanHeader, Stay};
use crate::model::{Batch, Fact, Part, Plan, Step, Unplanned};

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
            cost: Some(plan.cost.as_f64()),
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
            cost: Some(header.cost.as_f64()),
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
    fn from(Batch { id, orders, recipe, route, times, parts, trip, load }: &Batch) -> Self {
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
            parts: parts.iter().map(Into::into).collect(),
            trip: text_of(*trip),
            load: text_of(*load),
            ..Self::default()
        }
    }
}

impl From<&Part> for v1::Part {
    fn from(part: &Part) -> Self {
        Self {
            order_id: part.order.as_str().to_owned(),
            number: part.number,
            size: part.size,
            changeover_start: Some(part.changeover_start.into()),
            extrusion_start: Some(part.extrusion_start.into()),
            extrusion_end: Some(part.extrusion_end.into()),
            die: text_of(part.die.as_ref()),
            pieces: part.pieces,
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
            progress: record.steps_taken().map(taken).collect(),
            firm: record.firm,
            aborted: record.is_aborted(),
            pinned: record.pinned,
            fixed_start_time: record.fixed_start.map(Into::into),
            fixed_load: record.fixed_load,
            stalled: record.stalled,
            earlier_stays: record.earlier_stays.iter().map(Into::into).collect(),
            ..Self::from(&record.batch)
        }
    }
}

impl From<&Stay> for v1::Stay {
    fn from(Stay { oven, load, start, end }: &Stay) -> Self {
        Self {
            oven: oven.to_string(),
            load: text_of(*load),
            start_time: Some((*start).into()),
            end_time: Some((*end).into()),
        }
    }
}

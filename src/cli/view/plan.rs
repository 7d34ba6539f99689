//! Plans.

use std::collections::HashSet;

use anyhow::Result;

use crate::cli::shared::output::{self, Table};
use crate::model::{Span, Step};
use crate::wire::v1;

use super::{ZoneClock, count, name, span};

/// The batches, any orders left out, and the plan's figures.
pub fn print(plan: &v1::Plan, clock: &ZoneClock) -> Result<()> {
    if plan.batches.is_empty() && plan.unplanned.is_empty() {
        return output::line("There are no orders to plan.");
    }
    print_batches(&plan.batches, clock)?;
    output::line("")?;
    print_unplanned(plan)?;
    print_totals(plan, clock)?;
    let cost = plan.cost.filter(|&cost| cost > 0.0);
    cost.map_or(Ok(()), |cost| output::line(format_args!("What lies ahead costs {cost:.2}.")))
}

/// A plan that has only some of its batches. Its figures are those of the whole, so they are left out.
pub fn print_excerpt(plan: &v1::Plan, batches_in_all: usize, clock: &ZoneClock) -> Result<()> {
    if !plan.batches.is_empty() {
        print_batches(&plan.batches, clock)?;
        output::line("")?;
    }
    print_unplanned(plan)?;
    let all = count(batches_in_all, "batch", "batches");
    output::line(format_args!("{} of the plan's {all}. Times are in {}.", plan.batches.len(), clock.zone()))
}

fn print_unplanned(plan: &v1::Plan) -> Result<()> {
    plan.unplanned.iter().try_for_each(|order| {
        output::line(format_args!("{} is not planned: {}", order.order_id, order.reason))
    })
}

/// Dies and pieces come last, and only if there are any.
fn print_batches(batches: &[v1::Batch], clock: &ZoneClock) -> Result<()> {
    let has_racks = batches.iter().any(|batch| rack_in(batch).is_some());
    let names = header("STATE").into_iter().chain(["DIE", "PIECES"].into_iter().filter(|_| has_racks));
    let rows = batches.iter().map(|batch| {
        let of_rack =
            rack_in(batch).map(|rack| [rack.die.clone(), rack.pieces.to_string()]).unwrap_or_default();
        row(batch, state(batch), clock).into_iter().chain(of_rack.into_iter().filter(|_| has_racks))
    });
    Table::of_lists(names.map(String::from), rows).print()
}

/// The only part of a batch that is a rack of an order in pieces.
pub fn rack_in(batch: &v1::Batch) -> Option<&v1::Part> {
    batch.parts.first().filter(|part| !part.die.is_empty())
}

pub(super) fn print_totals(plan: &v1::Plan, clock: &ZoneClock) -> Result<()> {
    let parts = || plan.batches.iter().flat_map(|batch| &batch.parts);
    let orders: HashSet<_> = plan.batches.iter().flat_map(|batch| &batch.order_ids).collect();
    let mut totals = count(orders.len(), "order", "orders");
    if parts().any(|part| part.number > 1) {
        totals += &format!(" of {} parts", parts().count());
    }
    totals += &format!(" in {}", count(plan.batches.len(), "batch", "batches"));
    let loads: HashSet<_> =
        plan.batches.iter().map(|batch| &batch.load).filter(|id| !id.is_empty()).collect();
    if !loads.is_empty() {
        totals += &format!(" and {}", count(loads.len(), "oven load", "oven loads"));
    }
    output::line(format_args!("{totals}. Times are in {}.", clock.zone()))?;
    output::line(figures(plan))
}

/// The last step that a batch has taken, or else how settled it is.
pub fn state(batch: &v1::Batch) -> String {
    match batch.progress.last() {
        _ if batch.stalled => "stalled".into(),
        Some(taken) => name::<Step>(taken.step),
        None if batch.pinned => "pinned".into(),
        None if batch.fixed_start_time.is_some() => "fixed time".into(),
        None if batch.fixed_load => "fixed load".into(),
        None if batch.firm => "firm".into(),
        None => "planned".into(),
    }
}

/// When the batch is to take a step. Plans do not say when a truck is back.
pub fn time_of(step: Step, batch: &v1::Batch) -> Option<prost_types::Timestamp> {
    match step {
        Step::ExtrusionStarted => batch.setup_start,
        Step::ExtrusionFinished => batch.extrusion_end,
        Step::Departed => batch.departure,
        Step::Arrived => batch.arrival,
        Step::TruckReturned => None,
        Step::AgingStarted => batch.aging_start,
        Step::AgingFinished => batch.aging_end,
    }
}

/// The columns of a table of batches, one of which is the caller's.
pub(super) fn header(detail: &str) -> [&str; 8] {
    ["BATCH", "ROUTE", "SETUP", "DEPARTURE", "AGING", "DONE", detail, "ORDERS"]
}

pub(super) fn row(batch: &v1::Batch, detail: String, clock: &ZoneClock) -> [String; 8] {
    [
        batch.id.clone(),
        route([&batch.line, &batch.truck, &batch.oven]),
        clock.full(batch.setup_start),
        clock.short(batch.departure, batch.setup_start),
        format!("{} {}", clock.short(batch.aging_start, batch.setup_start), batch.load).trim_end().to_owned(),
        clock.short(batch.aging_end, batch.setup_start),
        detail,
        contents(batch),
    ]
}

/// A batch's orders, with the number of each part where it lists them: `WO-1/2 WO-1/3`.
pub fn contents(batch: &v1::Batch) -> String {
    if batch.parts.is_empty() {
        return batch.order_ids.join(" ");
    }
    batch.parts.iter().map(|part| format!("{}/{}", part.order_id, part.number)).collect::<Vec<_>>().join(" ")
}

/// What a rack of an order in pieces holds: `83 pieces on 10001-1`.
pub fn rack(batch: &v1::Batch) -> Option<String> {
    let part = rack_in(batch)?;
    Some(format!("{} on {}", count(part.pieces as usize, "piece", "pieces"), part.die))
}

/// The stations that a batch visits: `press-1 > crane > oven-2`.
pub(super) fn route(stations: [&str; 3]) -> String {
    stations.into_iter().filter(|id| !id.is_empty()).collect::<Vec<_>>().join(" > ")
}

fn figures(plan: &v1::Plan) -> String {
    let positive = |duration: &prost_types::Duration| Span::from(*duration) > Span::ZERO;
    let mut text = format!("Makespan {}", span(plan.makespan));
    for (name, figure) in [("lower bound", plan.lower_bound), ("weighted tardiness", plan.weighted_tardiness)]
    {
        if figure.as_ref().is_some_and(positive) {
            text += &format!(", {name} {}", span(figure));
        }
    }
    text + if plan.optimal { ": proven optimal." } else { "." }
}

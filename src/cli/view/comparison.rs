//! The figures of several simulated runs, side by side.

use std::iter::once;

use anyhow::Result;
use serde_json::{Value, json};

use crate::cli::shared::output::{self, Format, Table};
use crate::model::{Costs, Problem, Span};
use crate::planner::{Algorithm, CostParts};
use crate::simulation::SimulationResult;

use super::cost;

type Figure = fn(&SimulationResult) -> String;

pub fn print(problem: &Problem, runs: &[(Algorithm, SimulationResult)], format: Format) -> Result<()> {
    let orders = problem.orders().len();
    if format.json {
        let runs: Vec<_> = runs.iter().map(|(algorithm, run)| to_json(*algorithm, run)).collect();
        return output::json(&json!({"orders": orders, "runs": runs}));
    }
    let figures: [(&str, Figure); 19] = [
        ("Cost", |run| run.plan.cost.to_string()),
        ("Changeover time", |run| rounded(run.changeover_time)),
        ("Orders on time", |run| run.orders_on_time.to_string()),
        ("Mean flow time", |run| rounded(run.mean_flow_time)),
        ("Longest flow time", |run| rounded(run.max_flow_time)),
        ("Weighted tardiness", |run| rounded(run.plan.weighted_tardiness)),
        ("Late orders", |run| run.late_orders.to_string()),
        ("Orders never done", |run| run.plan.unplanned.len().to_string()),
        ("Batches", |run| run.plan.batches.len().to_string()),
        ("Oven fill", |run| format!("{:.1}%", 100.0 * run.load_fill)),
        ("Mean wait of a rack", |run| rounded(run.mean_rack_wait)),
        ("Longest wait of a rack", |run| rounded(run.max_rack_wait)),
        ("Warnings", |run| run.warnings.given.to_string()),
        ("Warnings taken back", |run| run.warnings.taken_back.to_string()),
        ("Changes to a listed batch", |run| run.churn.listed.to_string()),
        ("Changes to a line's next batch", |run| run.churn.next.to_string()),
        ("Changes to a line's next 3 hours", |run| run.churn.next_hours.to_string()),
        ("Firm batches broken", |run| run.churn.broken_promises.to_string()),
        ("Makespan", |run| rounded(run.plan.makespan)),
    ];
    let header = |title: String| once(title).chain(runs.iter().map(|(algorithm, _)| algorithm.to_string()));
    let rows = figures
        .map(|(name, figure)| once(name.to_owned()).chain(runs.iter().map(move |(_, run)| figure(run))));
    Table::of_lists(header(format!("{orders} orders")), rows).print()?;
    if cost::has_prices(problem.plant()) {
        output::line("")?;
        Table::of_lists(header("COST".into()), cost_rows(&problem.plant().costs, runs)).print()?;
    }
    Ok(())
}

/// A row for each part of the cost, with its amount in each run.
fn cost_rows(prices: &Costs, runs: &[(Algorithm, SimulationResult)]) -> Vec<Vec<String>> {
    let names = cost::parts(prices, &CostParts::default());
    let mut rows: Vec<_> = names.map(|(name, _)| vec![name.to_owned()]).collect();
    for (_, run) in runs {
        for (row, (_, amount)) in rows.iter_mut().zip(cost::parts(prices, &run.cost)) {
            row.push(amount.to_string());
        }
    }
    rows
}

fn to_json(algorithm: Algorithm, run: &SimulationResult) -> Value {
    let seconds = |span: Span| span.as_f64() / 1000.0;
    json!({
        "algorithm": algorithm.to_string(),
        "cost": run.plan.cost.as_f64(),
        "costParts": {
            "lateOrders": run.cost.lateness.as_f64(),
            "tightHours": run.cost.tight_hours.as_f64(),
            "lineChangeovers": run.cost.line_changeovers.as_f64(),
            "ovenChangeovers": run.cost.oven_changeovers.as_f64(),
            "ovenHours": run.cost.oven_hours.as_f64(),
            "waiting": run.cost.waiting.as_f64(),
            "extraLoads": run.cost.extra_loads.as_f64(),
        },
        "changeoverSeconds": seconds(run.changeover_time),
        "ordersOnTime": run.orders_on_time,
        "meanFlowSeconds": seconds(run.mean_flow_time),
        "maxFlowSeconds": seconds(run.max_flow_time),
        "weightedTardinessSeconds": seconds(run.plan.weighted_tardiness),
        "lateOrders": run.late_orders,
        "unplannedOrders": run.plan.unplanned.len(),
        "batches": run.plan.batches.len(),
        "loadFill": run.load_fill,
        "listedBatchChanges": run.churn.listed,
        "nextBatchChanges": run.churn.next,
        "nextHoursChanges": run.churn.next_hours,
        "meanRackWaitSeconds": seconds(run.mean_rack_wait),
        "maxRackWaitSeconds": seconds(run.max_rack_wait),
        "warnings": run.warnings.given,
        "warningsTakenBack": run.warnings.taken_back,
        "firmBatchesBroken": run.churn.broken_promises,
        "makespanSeconds": seconds(run.plan.makespan),
        "runErrors": {
            "runs": run.run_errors.runs,
            "asPlanned": run.run_errors.as_planned,
            "asListed": run.run_errors.as_listed,
        },
    })
}

/// To the second, and down to the minute from an hour on.
pub fn rounded(span: Span) -> String {
    if span < Span::from_hours(1) { span.up_to_second() } else { Span::from_mins(span.as_millis() / 60_000) }
        .to_string()
}

//! What a simulated plant ran, and how well.

use crate::live::EventKind;
use crate::model::{Batch, Plan, Problem, Span, StationKind, Unplanned, completions};
use crate::planner::{CostParts, Summary};

use super::{Churn, RunErrors, arrival};

/// The result of a simulation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulationResult {
    /// What was run, with the times that it really took.
    pub plan: Plan,
    /// What makes up the plan's cost.
    pub cost: CostParts,
    /// The mean time from an order's release to its completion.
    pub mean_flow_time: Span,
    /// The longest such time.
    pub max_flow_time: Span,
    /// How many orders were complete by their due time, or have none.
    pub orders_on_time: usize,
    /// How many orders were complete after their due time.
    pub late_orders: usize,
    /// The share of their ovens' capacity that the loads filled.
    pub load_fill: f64,
    /// The time that the lines spent changing over.
    pub changeover_time: Span,
    /// How often dispatched batches changed.
    pub churn: Churn,
    /// The mean time from the end of a batch's extrusion to the start of its aging.
    pub mean_rack_wait: Span,
    /// The longest such time.
    pub max_rack_wait: Span,
    pub warnings: Warnings,
    pub run_errors: RunErrors,
}

/// What the log said of orders and loads at risk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Warnings {
    pub given: u64,
    pub taken_back: u64,
}

impl Warnings {
    pub(super) fn count(&mut self, kind: EventKind) {
        self.given += u64::from(matches!(kind, EventKind::OrderAtRisk | EventKind::LoadAtRisk));
        self.taken_back += u64::from(matches!(kind, EventKind::OrderOnTime | EventKind::LoadInTime));
    }
}

impl SimulationResult {
    pub(super) fn new(
        problem: &Problem,
        mut batches: Vec<Batch>,
        unplanned: Vec<Unplanned>,
        churn: Churn,
        warnings: Warnings,
    ) -> Self {
        let orders = problem.orders_by_id();
        let order = |id: &_| orders.get(id).copied();
        batches.sort_by_key(|batch| (batch.times.departure, batch.times.setup_start, batch.id));
        let summary = Summary::of(problem.plant(), problem.start(), &batches, order);
        let flow_times =
            completions(&batches, order).map(|(order, last)| last.times.aging_end - arrival(problem, order));
        let flow_times: Vec<_> = flow_times.collect();
        let aged = batches.iter().filter(|batch| batch.route.visits(StationKind::Oven).is_some());
        let rack_waits: Vec<_> =
            aged.map(|batch| batch.times.aging_start - batch.times.extrusion_end).collect();
        Self {
            mean_rack_wait: rack_waits.iter().copied().sum::<Span>() / rack_waits.len(),
            max_rack_wait: rack_waits.into_iter().max().unwrap_or_default(),
            warnings,
            mean_flow_time: flow_times.iter().copied().sum::<Span>() / flow_times.len(),
            orders_on_time: flow_times.len() - summary.late.len(),
            max_flow_time: flow_times.into_iter().max().unwrap_or_default(),
            changeover_time: summary.stage(StationKind::Line).changeovers,
            late_orders: summary.late.len(),
            load_fill: summary.stage(StationKind::Oven).fill().unwrap_or_default(),
            plan: Plan { unplanned, cost: summary.cost.total(), ..Plan::of(problem.start(), batches, order) },
            cost: summary.cost,
            churn,
            run_errors: RunErrors::default(),
        }
    }
}

//! What a simulated plant ran, and how well.

use crate::model::{Batch, Plan, Problem, Span, StationKind, Unplanned};
use crate::planner::Summary;

use super::{Churn, arrival};

/// The result of a simulation.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulationResult {
    /// What was run, with the times that it really took.
    pub plan: Plan,
    /// The mean time from an order's release to its completion.
    pub mean_flow_time: Span,
    /// The longest such time.
    pub max_flow_time: Span,
    /// How many orders were complete after their due time.
    pub late_orders: usize,
    /// The share of their ovens' capacity that the batches filled.
    pub load_fill: f64,
    /// How often dispatched batches changed.
    pub churn: Churn,
}

impl SimulationResult {
    pub(super) fn new(
        problem: &Problem,
        mut batches: Vec<Batch>,
        unplanned: Vec<Unplanned>,
        churn: Churn,
    ) -> Self {
        let orders = problem.orders_by_id();
        let order = |id: &_| orders.get(id).copied();
        batches.sort_by_key(|batch| (batch.times.departure, batch.id));
        let summary = Summary::of(problem.plant(), problem.start(), &batches, order);
        let mut flow_times = Vec::new();
        for batch in &batches {
            let orders = batch.orders.iter().filter_map(order);
            flow_times.extend(orders.map(|order| batch.times.aging_end - arrival(problem, order)));
        }
        Self {
            mean_flow_time: flow_times.iter().copied().sum::<Span>() / flow_times.len(),
            max_flow_time: flow_times.into_iter().max().unwrap_or_default(),
            late_orders: summary.late.len(),
            load_fill: summary.stage(StationKind::Oven).fill().unwrap_or_default(),
            plan: Plan { unplanned, cost: summary.cost.total(), ..Plan::of(problem.start(), batches, order) },
            churn,
        }
    }
}

//! The objective as prices that add up, for the searches that look at one stage of the plant.
//!
//! These only guide a search. What it finds is timed by the plant rules, and judged by its true [`Cost`].

use crate::model::{Changeover, Moment, Money, Objective, Span, StationKind};
use crate::planner::{Cost, Instance, OrderIndex, Table, TieBreak};

/// Once the objective is met, being late weighs so many times as much as the tie-break.
const KEEP_OBJECTIVE: f64 = 50.0;

/// To lower the greatest lateness, every order that comes within this share of the makespan of it counts as late.
const NEAR_GREATEST: usize = 20;

#[derive(Clone, Debug)]
pub(super) struct Prices {
    pub orders: Table<OrderIndex, Lateness>,
    /// What a unit of the currency weighs in changeovers and loads.
    pub money: f64,
    /// For each millisecond that an order of weight 1 spends in the plant.
    pub flow: f64,
    /// Times the square of a station's working time. That stands in for the makespan, and evens out the stations.
    pub finish: f64,
}

/// What it costs to complete an order after a time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lateness {
    pub due: Moment,
    pub fixed: f64,
    /// For each millisecond.
    pub rate: f64,
}

impl Prices {
    /// The prices for improving on a schedule of this cost and makespan.
    pub fn new(instance: &Instance, cost: Cost, floor: Cost, makespan: Span) -> Self {
        let is_met = cost.meets_objective_of(&floor) || instance.only_makespan_counts();
        let costs = &instance.plant.costs;
        let lateness = |order: OrderIndex| {
            let job = &instance.jobs[instance.jobs_of(order).nth(0)];
            let (due, weight) = (job.due, job.weight as f64);
            let (due, fixed, rate) = match instance.objective {
                Objective::Makespan => (Moment::NEVER, 0.0, 0.0),
                Objective::TotalCompletion => (instance.start, 0.0, 1.0),
                Objective::MaxLateness => {
                    let greatest = Span::from_millis(cost.primary as i64);
                    let margin = if is_met { Span::ZERO } else { makespan / NEAR_GREATEST };
                    (if due == Moment::NEVER { due } else { due + greatest - margin }, 0.0, 1.0)
                }
                _ if is_met => (due, 0.0, weight),
                Objective::WeightedTardiness => (due, 0.0, weight),
                Objective::LateOrders => (due, 1.0, 0.0),
                Objective::Cost => {
                    let hourly = f64::from(costs.late_hour) / Span::from_hours(1).as_f64();
                    (due, weight * f64::from(costs.late_order), weight * hourly)
                }
            };
            let factor = if is_met { KEEP_OBJECTIVE } else { 1.0 };
            Lateness { due, fixed, rate: rate * factor }
        };
        let is_last_job_what_counts =
            instance.tie_break == TieBreak::Makespan || instance.objective == Objective::Makespan;
        Self {
            orders: instance.orders.keys().map(lateness).collect(),
            money: f64::from(instance.objective == Objective::Cost && !is_met),
            flow: f64::from(is_met && !is_last_job_what_counts),
            finish: f64::from(is_met && is_last_job_what_counts) / makespan.as_f64().max(1.0),
        }
    }

    /// What it typically costs if an order that matters is so much later.
    pub fn of_delay(&self, delay: Span) -> f64 {
        let dated = self.orders.iter().filter(|it| it.due < Moment::LATEST);
        let (sum, count) = dated
            .fold((0.0, 0_u32), |(sum, count), it| (sum + it.fixed + it.rate * delay.as_f64(), count + 1));
        match self.flow > 0.0 || self.finish > 0.0 {
            true => delay.as_f64(),
            false => sum / f64::from(count.max(1)),
        }
    }
}

impl Lateness {
    #[inline(always)]
    pub fn at(&self, completion: Moment) -> f64 {
        if completion > self.due { self.fixed + self.rate * (completion - self.due).as_f64() } else { 0.0 }
    }
}

/// About what one load or one changeover costs, whichever is more.
pub(crate) fn typical_expense(instance: &Instance) -> Money {
    let aging =
        instance.jobs.iter().map(|job| instance.aging_time(job.recipe)).sum::<Span>() / instance.jobs.len();
    let ovens =
        instance.stations_of(StationKind::Oven).iter().map(|oven| Money::hourly(oven.hourly_cost, aging));
    let plant = &instance.plant;
    let tables =
        plant.lines.iter().map(|it| &it.changeovers).chain(plant.ovens.iter().map(|it| &it.changeovers));
    let mean = |table: &Vec<Changeover>| {
        Money::whole(
            (table.iter().map(|it| u64::from(it.cost)).sum::<u64>() / table.len().max(1) as u64) as u32,
        )
    };
    ovens.chain(tables.map(mean)).max().unwrap_or_default()
}

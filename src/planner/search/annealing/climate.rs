//! How much worse a move may make a schedule, from the start of annealing to its end.
//!
//! Temperatures are in *beats*, the time that the bottleneck takes for one lot. That makes them the
//! same for a plant that works in seconds and one that works in days.

use crate::model::{Objective, Span};
use crate::planner::cost::Charge;
use crate::planner::limit::Stint;
use crate::planner::{Cost, Instance, Lot};

const HOT: f64 = 3.0;
const COLD: f64 = 0.08;
const FROZEN: f64 = 0.001;

/// The share of the stint that goes on cooling from hot to cold.
const SLOW_SHARE: f64 = 0.8;

/// What the makespan weighs where it is all that is left to improve.
const MAKESPAN_WEIGHT: f64 = 4.0;

/// What it weighs beside an objective, for each beat of temperature: enough to keep lots full while it is hot.
const MAKESPAN_PULL: f64 = 0.6;

/// The share of the late jobs that is taken to gain from a station being free sooner.
const HOPE: f64 = 0.6;

/// The course of one annealing, which all its walks share.
pub(super) struct Climate {
    pub stint: Stint,
    /// A cost at which to stop.
    pub goal: Cost,
    /// In milliseconds.
    beat: f64,
    /// What one unit of the objective weighs, in milliseconds of one order's time.
    objective_weight: f64,
    seeks_makespan: bool,
}

/// The climate at one moment.
pub(super) struct Weather {
    pub temperature: f64,
    objective_weight: f64,
    makespan_weight: f64,
}

impl Climate {
    pub fn new(instance: &Instance, lots: &[Lot], cost: Cost, floor: Cost, stint: Stint) -> Self {
        let beat = beat(instance, lots);
        let mean_weight =
            instance.jobs.iter().map(|job| job.weight as f64).sum::<f64>() / instance.jobs.len() as f64;
        let objective_weight = match instance.objective {
            Objective::WeightedTardiness => 1.0 / mean_weight,
            Objective::LateOrders => 2.0 * beat,
            Objective::MaxLateness => 10.0,
            Objective::Makespan | Objective::TotalCompletion => 1.0,
        };
        let seeks_makespan = cost.ties_in_objective(&floor);
        let goal = if seeks_makespan { floor } else { Cost { secondary: i128::MAX, ..floor } };
        Self { stint, goal, beat, objective_weight, seeks_makespan }
    }

    /// Cools slowly while the shape of the schedule is decided, and then quickly, to settle its details.
    pub fn weather(&self, progress: f64) -> Weather {
        let between = |from: f64, to: f64, share: f64| from * (to / from).powf(share);
        let beats = match progress < SLOW_SHARE {
            true => between(HOT, COLD, progress / SLOW_SHARE),
            false => between(COLD, FROZEN, (progress - SLOW_SHARE) / (1.0 - SLOW_SHARE)),
        };
        let makespan_weight = if self.seeks_makespan { MAKESPAN_WEIGHT } else { MAKESPAN_PULL * beats };
        Weather { temperature: beats * self.beat, objective_weight: self.objective_weight, makespan_weight }
    }
}

impl Weather {
    /// By how much `to` is worse than `from`, as one number.
    #[inline]
    pub fn rise(&self, from: &Cost, to: &Cost) -> f64 {
        if to.faults != from.faults {
            return f64::INFINITY * (to.faults - from.faults) as f64;
        }
        self.objective_weight * float(to.primary - from.primary)
            + self.makespan_weight * float(to.secondary - from.secondary)
    }

    /// A hopeful guess at the rise, from the change so far and the lead that the later lots would have.
    #[inline]
    pub fn likely_rise(&self, change: &Charge, lead: Span, pressure: i64) -> f64 {
        let relief = self.objective_weight * HOPE * pressure as f64 + self.makespan_weight;
        self.objective_weight * float(change.penalty) - relief * lead.as_f64()
    }
}

/// The longest of the three stages, for a mean lot. Trucks and ovens are shared among the lines.
fn beat(instance: &Instance, lots: &[Lot]) -> f64 {
    let mean = |time: &dyn Fn(&Lot) -> Span| lots.iter().map(time).sum::<Span>() / lots.len();
    let first = |stations: &std::ops::Range<usize>| instance.machines[stations.start].time;
    let line = first(&instance.lines) + mean(&|lot| lot.load.extrusion);
    let truck = first(&instance.trucks) * instance.lines.len() / instance.trucks.len();
    let oven =
        mean(&|lot| instance.aging_time(lot.load.recipe)) * instance.lines.len() / instance.ovens.len();
    line.max(truck).max(oven).as_f64()
}

/// Quicker than a cast, and as good for any difference that annealing could accept.
#[inline]
fn float(difference: i128) -> f64 {
    i64::try_from(difference)
        .map_or(f64::MAX.copysign(difference.signum() as i32 as f64), |small| small as f64)
}

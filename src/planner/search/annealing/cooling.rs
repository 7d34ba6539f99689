//! How much worse a move may make a schedule, from the start of annealing to its end.
//!
//! Temperatures are in *cycles*, the time that the bottleneck takes for one draft. That makes them the
//! same for a plant that works in seconds and one that works in days.

use crate::model::{Objective, Span, StationKind};
use crate::planner::cost::Charge;
use crate::planner::limit::Budget;
use crate::planner::{Cost, Draft, Instance, TieBreak};

const HOT: f64 = 3.0;
const COLD: f64 = 0.08;
const FROZEN: f64 = 0.001;

/// With fewer steps for each job, annealing starts cooler and keeps more of the schedule that it was given.
const STEPS_FOR_HOT: f64 = 10_000.0;

/// The share of the budget that goes on cooling from hot to cold.
const SLOW_SHARE: f64 = 0.8;

/// What the makespan weighs where it is all that is left to improve.
const MAKESPAN_WEIGHT: f64 = 4.0;

/// What it weighs beside an objective, for each cycle of temperature: enough to keep drafts full while it is hot.
const MAKESPAN_PULL: f64 = 0.6;

/// The share of the late jobs that is taken to gain from a station being free sooner.
const HOPE: f64 = 0.6;

/// What flow time weighs beside an objective that is not yet met.
const FLOW_PULL: f64 = 0.05;

/// The course of one annealing, which all its walks share.
pub(super) struct Cooling {
    pub budget: Budget,
    /// A cost at which to stop.
    pub goal: Cost,
    hottest: f64,
    /// In milliseconds.
    cycle: f64,
    /// What one unit of the objective weighs, in milliseconds of one order's time.
    objective_weight: f64,
    /// What one unit of the tie-break weighs, and how much more for each cycle of temperature.
    tie_weight: (f64, f64),
    /// How much the tie-break falls for each millisecond by which the rest of the schedule is sooner.
    tie_pressure: f64,
}

/// Which moves are accepted at one moment.
pub(super) struct Acceptance {
    pub temperature: f64,
    objective_weight: f64,
    tie_weight: f64,
    tie_pressure: f64,
}

impl Cooling {
    pub fn new(instance: &Instance, drafts: &[Draft], cost: Cost, floor: Cost, budget: Budget) -> Self {
        let (cycle, jobs) = (cycle(instance, drafts), instance.jobs.len() as f64);
        let mean_weight = instance.jobs.iter().map(|job| job.weight as f64).sum::<f64>() / jobs;
        let objective_weight = match instance.objective {
            Objective::WeightedTardiness => 1.0 / mean_weight,
            Objective::TotalCompletion => 1.0,
            Objective::LateOrders => 2.0 * cycle,
            Objective::MaxLateness => 10.0,
            Objective::Makespan | Objective::Cost => MAKESPAN_WEIGHT,
        };
        let is_met = cost.meets_objective_of(&floor);
        let (tie_weight, tie_pressure) = match (instance.tie_break, is_met) {
            (TieBreak::Makespan, true) => ((MAKESPAN_WEIGHT, 0.0), 1.0),
            (TieBreak::Makespan, false) => ((0.0, MAKESPAN_PULL), 1.0),
            (TieBreak::Flow { .. }, true) => ((1.0 / mean_weight, 0.0), jobs * mean_weight),
            (TieBreak::Flow { .. }, false) => ((FLOW_PULL / mean_weight, 0.0), jobs * mean_weight),
        };
        // An objective that is met must stay so, however hard the tie-break pulls.
        let objective_weight = if is_met { objective_weight * jobs } else { objective_weight };
        let goal = if is_met { floor } else { Cost { secondary: i128::MAX, ..floor } };
        Self { budget, goal, hottest: COLD, cycle, objective_weight, tie_weight, tie_pressure }
    }

    /// Starts no hotter than so many steps for each job can cool again.
    pub fn heat_for(&mut self, steps_per_job: u64) {
        self.hottest = (HOT * steps_per_job as f64 / STEPS_FOR_HOT).clamp(COLD, HOT);
    }

    /// Cools slowly while the shape of the schedule is decided, and then quickly, to settle its details.
    pub fn acceptance(&self, progress: f64) -> Acceptance {
        let between = |from: f64, to: f64, share: f64| from * (to / from).powf(share);
        let cycles = match progress < SLOW_SHARE {
            true => between(self.hottest, COLD, progress / SLOW_SHARE),
            false => between(COLD, FROZEN, (progress - SLOW_SHARE) / (1.0 - SLOW_SHARE)),
        };
        Acceptance {
            temperature: cycles * self.cycle,
            objective_weight: self.objective_weight,
            tie_weight: self.tie_weight.0 + self.tie_weight.1 * cycles,
            tie_pressure: self.tie_pressure,
        }
    }
}

impl Acceptance {
    /// By how much `to` is worse than `from`, as one number.
    #[inline]
    pub fn rise(&self, from: &Cost, to: &Cost) -> f64 {
        if to.faults != from.faults {
            return f64::INFINITY * (to.faults - from.faults) as f64;
        }
        self.objective_weight * float(to.primary - from.primary)
            + self.tie_weight * float(to.secondary - from.secondary)
    }

    /// A hopeful guess at the rise, from the change so far and the lead that the later drafts would have.
    #[inline]
    pub fn likely_rise(&self, change: &Charge, lead: Span, pressure: i64) -> f64 {
        let lead = lead.as_f64();
        self.objective_weight * (float(change.penalty) - HOPE * pressure as f64 * lead)
            + self.tie_weight * (float(change.flow) - self.tie_pressure * lead)
    }
}

/// The longest of the three stages, for a mean draft. Trucks and ovens are shared among the lines.
fn cycle(instance: &Instance, drafts: &[Draft]) -> f64 {
    let mean = |time: &dyn Fn(&Draft) -> Span| drafts.iter().map(time).sum::<Span>() / drafts.len();
    let first = |kind| instance.stations_of(kind)[0].time;
    let line = first(StationKind::Line) + mean(&|draft| draft.totals.extrusion);
    let truck = first(StationKind::Truck) * instance.lines.len() / instance.trucks.len();
    let oven =
        mean(&|draft| instance.aging_time(draft.totals.recipe)) * instance.lines.len() / instance.ovens.len();
    line.max(truck).max(oven).as_f64()
}

/// Quicker than a cast, and as good for any difference that annealing could accept.
#[inline]
fn float(difference: i128) -> f64 {
    i64::try_from(difference)
        .map_or(f64::MAX.copysign(difference.signum() as i32 as f64), |small| small as f64)
}

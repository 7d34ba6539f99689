//! How much worse a move may make a sequence of batches.
//!
//! Temperatures are in *cycles*, the time that the bottleneck takes for one batch. That makes them the
//! same for a plant that works in seconds and one that works in days.

use crate::model::{Objective, Span, StationKind};
use crate::planner::cost::Charge;
use crate::planner::search::Rng;
use crate::planner::search::annealing::Cooling;
use crate::planner::search::prices::typical_expense;
use crate::planner::{Cost, Draft, Instance, TieBreak};

const HOT: f64 = 3.0;
const COLD: f64 = 0.08;
const FROZEN: f64 = 0.001;
const ROUNDS: usize = 40;
const STEPS_PER_JOB_FOR_HOT: u64 = 10_000;
const STEPS_PER_PAIR_OF_JOBS: u64 = 200;

/// What the makespan weighs where it is all that is left to improve.
const MAKESPAN_WEIGHT: f64 = 4.0;

/// What it weighs beside an objective, for each cycle of temperature: enough to keep batches full while it is hot.
const MAKESPAN_PULL: f64 = 0.6;

/// The share of the late jobs that is taken to gain from a station being free sooner.
const HOPE: f64 = 0.6;

/// By how many cycles an estimate may be too late for the drafts that an edit changes, and for the others.
const OWN_DOUBT: f64 = 0.2;
const OTHERS_DOUBT: f64 = 0.005;

/// What flow time weighs beside an objective that is not yet met. Much more would outweigh a few late orders.
const FLOW_PULL: f64 = 0.002;

/// What each part of a cost weighs, in milliseconds of one order's time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    /// In milliseconds.
    cycle: f64,
    objective: f64,
    /// How much the objective falls for each millisecond by which a late job of weight 1 is sooner.
    objective_pressure: f64,
    /// What one unit of the tie-break weighs, and how much more for each cycle of temperature.
    tie: (f64, f64),
    /// How much the tie-break falls for each millisecond by which the rest of the schedule is sooner.
    tie_pressure: f64,
}

/// The most that one move may add to the weighted cost.
pub(in crate::planner::search) struct Tolerance {
    rise: f64,
    cycle: f64,
    objective: f64,
    objective_pressure: f64,
    tie: f64,
    tie_pressure: f64,
}

impl Weights {
    pub fn new(instance: &Instance, drafts: &[Draft], is_met: bool) -> Self {
        let (cycle, jobs) = (cycle(instance, drafts), instance.jobs.len() as f64);
        let mean_weight = instance.jobs.iter().map(|job| job.weight as f64).sum::<f64>() / jobs;
        let objective = match instance.objective {
            Objective::WeightedTardiness => 1.0 / mean_weight,
            Objective::TotalCompletion => 1.0,
            Objective::LateOrders => 2.0 * cycle,
            Objective::MaxLateness => 10.0,
            Objective::Makespan => MAKESPAN_WEIGHT,
            Objective::Cost => {
                let late =
                    instance.plant.costs.of_lateness(1, Span::from_millis(cycle as i64)).ticks() as f64;
                cycle / (mean_weight * late).max(typical_expense(instance).ticks() as f64).max(1.0) * 2.0
            }
        };
        let objective_pressure = match instance.objective {
            Objective::Cost => instance.plant.costs.late_hour.into(),
            _ => 1.0,
        };
        let (tie, tie_pressure) = match (instance.tie_break, is_met) {
            (TieBreak::Makespan, true) => ((MAKESPAN_WEIGHT, 0.0), 1.0),
            (TieBreak::Makespan, false) => ((0.0, MAKESPAN_PULL), 1.0),
            (TieBreak::Flow { .. }, true) => ((1.0 / mean_weight, 0.0), jobs * mean_weight),
            (TieBreak::Flow { .. }, false) => ((FLOW_PULL / mean_weight, 0.0), jobs * mean_weight),
        };
        // An objective that is met must stay so, however hard the tie-break pulls.
        let objective = if is_met { objective * jobs } else { objective };
        Self { cycle, objective, objective_pressure: HOPE * objective_pressure, tie, tie_pressure }
    }

    pub fn cooling(&self, instance: &Instance) -> Cooling {
        let jobs = instance.jobs.len() as u64;
        Cooling {
            hot: HOT,
            cold: COLD,
            frozen: FROZEN,
            hottest: COLD,
            steps_for_hot: STEPS_PER_JOB_FOR_HOT * jobs,
            steps_per_walk: STEPS_PER_PAIR_OF_JOBS * jobs * jobs,
            rounds: ROUNDS,
        }
    }

    #[inline]
    pub fn tolerance(&self, cycles: f64, rng: &mut Rng) -> Tolerance {
        let Self { cycle, objective, objective_pressure, tie, tie_pressure } = *self;
        let rise = rng.tolerance(cycles * cycle);
        Tolerance { cycle, rise, objective, objective_pressure, tie: tie.0 + tie.1 * cycles, tie_pressure }
    }
}

impl Tolerance {
    #[inline]
    pub fn allows(&self, from: &Cost, to: &Cost) -> bool {
        if to.faults != from.faults {
            return to.faults < from.faults;
        }
        self.objective * float(to.primary - from.primary) + self.tie * float(to.secondary - from.secondary)
            <= self.rise
    }

    /// Goes by an estimate of the change. The pressures are those of the changed drafts and of all.
    #[inline]
    pub fn looks_hopeless(&self, change: &Charge, own_pressure: i64, pressure: i64) -> bool {
        let own_hope = self.objective_pressure * own_pressure as f64 * OWN_DOUBT * self.cycle;
        self.likely_rise(change, OTHERS_DOUBT * self.cycle, pressure) - self.objective * own_hope > self.rise
    }

    /// Goes by a hopeful guess at the rise, from the change so far and the lead that the later drafts would have.
    #[inline]
    pub fn is_hopeless(&self, change: &Charge, lead: Span, pressure: i64) -> bool {
        change.faults > 0 || self.likely_rise(change, lead.as_f64(), pressure) > self.rise
    }

    #[inline]
    fn likely_rise(&self, change: &Charge, lead: f64, pressure: i64) -> f64 {
        self.objective * (float(change.penalty) - self.objective_pressure * pressure as f64 * lead)
            + self.tie * (float(change.flow) - self.tie_pressure * lead)
    }
}

/// The longest of the three stages, for a mean draft. Trucks and ovens are shared among the lines.
fn cycle(instance: &Instance, drafts: &[Draft]) -> f64 {
    let mean = |time: &dyn Fn(&Draft) -> Span| drafts.iter().map(time).sum::<Span>() / drafts.len();
    let first = |kind| instance.stations_of(kind).first().map_or(Span::ZERO, |station| station.time);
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

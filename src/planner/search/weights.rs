//! A cost as one number, so that annealing can trade its parts against one another.
//!
//! One unit is about the price of delaying an order by a *cycle*, the time that the bottleneck takes for one batch.
//! That makes temperatures the same for a plant that works in seconds and one that works in days.

use crate::model::{Moment, Objective, Span, StationKind};
use crate::planner::objective::Charge;
use crate::planner::{Draft, Evaluator, Instance};

/// What a cycle of makespan weighs where it is all that is left to improve.
const MAKESPAN: f64 = 4.0;

/// What flow time weighs beside an objective that is not yet met. Much more would outweigh a few late orders.
const FLOW_BESIDE_OBJECTIVE: f64 = 0.002;

/// What an hour of violation weighs at first, in the price of delaying an order by one load or cycle.
const VIOLATION: f64 = 1.0;

/// The share of the late orders that is taken to gain if a station is free sooner.
const SHARE_THAT_GAINS: f64 = 0.6;

/// Where waiting has no price, a batch that waits this long still weighs this share of a load.
const LONG_WAIT: f64 = 0.008;
const LONG_WAIT_MINUTES: f64 = 60.0 * 60.0;

/// What each part of a cost weighs. Times are in milliseconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Weights {
    pub objective: f64,
    pub flow: f64,
    pub makespan: f64,
    /// Times the sum of the squares of the stations' ends, which rewards sharing the work out evenly.
    pub evenness: f64,
    max_lateness: f64,
    handling: f64,
    pub violation: f64,
    /// How much the flow falls for each millisecond by which everything is sooner.
    flow_slope: f64,
    pub cycle: f64,
    /// What it weighs to delay an order by the time of a mean load, and to run such a load.
    pub load_delay: f64,
    pub load_price: f64,
}

/// The parts of a solution's weight that do not add up over its batches.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ends {
    makespan: f64,
    squares: f64,
    max_lateness: f64,
}

impl Weights {
    /// `is_met` says that the objective can be no better, so that only the tie-break is left to improve.
    pub fn new(evaluator: &Evaluator, is_met: bool) -> Self {
        let instance = evaluator.instance;
        let jobs = instance.jobs.len().max(1) as f64;
        let cycle = cycle(evaluator);
        let mean_priority = instance.jobs.iter().map(|job| job.weight as f64).sum::<f64>() / jobs;
        let aging = instance.jobs.iter().map(|job| instance.aging_time(job.recipe)).sum::<Span>()
            / instance.jobs.len();
        let expense = instance.typical_expense() as f64;
        let unit = match instance.objective {
            Objective::Cost => price_of_delay(instance, cycle).max(expense) / 2.0,
            Objective::LateOrders => 0.5,
            _ => price_of_delay(instance, cycle),
        };
        // An objective that is met must stay so, however hard the tie-break pulls.
        let objective = if is_met { jobs } else { 1.0 } / if unit > 0.0 { unit } else { cycle.as_f64() };

        let per_cycle = 1.0 / cycle.as_f64();
        let is_live = instance.is_live();
        let makespan_counts = instance.objective == Objective::Makespan || (is_met && !is_live);
        let makespan = if makespan_counts { MAKESPAN * per_cycle } else { 0.0 };
        let stations = (instance.lines.len() + instance.ovens.len()) as f64;
        let evenness = makespan / (2.0 * stations * Ends::of(evaluator).makespan.max(1.0));
        let flow = match (is_live, is_met) {
            (false, _) => 0.0,
            (true, true) => per_cycle / mean_priority,
            // Orders in a press shop wait for days to share a die or a load, and any weight would undo that.
            (true, false) if instance.has_runs() || evaluator.solution.has_loads() => 0.0,
            (true, false) => FLOW_BESIDE_OBJECTIVE * per_cycle / mean_priority,
        };

        let (load_delay, load_price) = match instance.objective {
            _ if is_met => (aging.as_f64() * per_cycle, 0.0),
            Objective::Makespan | Objective::MaxLateness => (aging.as_f64() * per_cycle, 0.0),
            _ => (objective * price_of_delay(instance, aging), objective * expense),
        };
        let mut weights = Self {
            objective,
            flow,
            makespan,
            evenness,
            max_lateness: if instance.objective == Objective::MaxLateness { 10.0 * objective } else { 0.0 },
            handling: 0.0,
            violation: VIOLATION * load_delay.max(load_price).max(1.0) / Span::from_hours(1).as_f64(),
            flow_slope: jobs * mean_priority,
            cycle: cycle.as_f64(),
            load_delay,
            load_price,
        };
        if instance.prices.wait_rate == 0 && !is_live {
            weights.handling = LONG_WAIT * weights.least_of_load() / LONG_WAIT_MINUTES.powi(2);
        }
        weights
    }

    /// The same, for a walk that compares ties itself. What is left only says when to give a move up.
    pub fn without_ties(self) -> Self {
        Self { handling: 0.0, ..self }
    }

    /// The lesser of the two prices of a load, unless that is nothing.
    pub fn least_of_load(&self) -> f64 {
        let least = self.load_delay.min(self.load_price);
        if least > 0.0 { least } else { self.load_delay.max(self.load_price) }
    }

    #[inline(always)]
    pub fn of_charge(&self, change: &Charge) -> f64 {
        self.objective * float(change.objective)
            + self.flow * float(change.flow)
            + self.handling * change.handling as f64
            + self.violation * change.violation as f64
    }

    #[inline(always)]
    pub fn of_ends(&self, before: &Ends, after: &Ends) -> f64 {
        self.makespan * (after.makespan - before.makespan)
            + self.evenness * (after.squares - before.squares)
            + self.max_lateness * (after.max_lateness - before.max_lateness)
    }

    /// About how much the weight of a solution falls for each millisecond by which the rest of it is sooner.
    #[inline]
    pub fn gain_rate(&self, charge: &Charge) -> f64 {
        SHARE_THAT_GAINS * self.objective * charge.slope as f64 + self.flow * self.flow_slope + self.makespan
    }

    /// About the most that a move could gain in the parts that are not in the charge.
    #[inline]
    pub fn most_of_ends(&self) -> f64 {
        (2.0 * self.makespan + self.max_lateness) * self.cycle
    }
}

impl Ends {
    #[inline]
    pub fn of(evaluator: &Evaluator) -> Self {
        let instance = evaluator.instance;
        let mut ends = Self::default();
        for end in evaluator.ends().map(|end| (end - instance.start).as_f64()) {
            ends.makespan = ends.makespan.max(end);
            ends.squares += end * end;
        }
        if instance.objective == Objective::MaxLateness {
            ends.max_lateness = evaluator.tally().peaks.lateness.as_f64();
        }
        ends
    }
}

/// What it adds to the objective if a mean order that has a due time is so late.
pub(super) fn price_of_delay(instance: &Instance, delay: Span) -> f64 {
    let prices = instance.jobs.iter().map(|job| instance.prices.lateness_of(job));
    let dated = prices.filter(|lateness| lateness.due < Moment::LATEST);
    let (sum, count) = dated.fold((0.0, 0_u32), |(sum, count), it| (sum + it.of_delay(delay), count + 1));
    sum / f64::from(count.max(1))
}

/// The longest of the three stages, for a mean draft. Trucks and ovens are shared among the lines.
fn cycle(evaluator: &Evaluator) -> Span {
    let instance = evaluator.instance;
    let solution = &evaluator.solution;
    let drafts = || (0..solution.len()).map(|position| solution.at(position));
    let mean = |time: &dyn Fn(&Draft) -> Span| drafts().map(time).sum::<Span>() / solution.len();
    let first = |kind| instance.stations_of(kind).first().map_or(Span::ZERO, |station| station.time);
    let line = first(StationKind::Line) + mean(&|draft| draft.totals.extrusion);
    let truck = first(StationKind::Truck) * instance.lines.len() / instance.trucks.len();
    let oven =
        mean(&|draft| instance.aging_time(draft.totals.recipe)) * instance.lines.len() / instance.ovens.len();
    line.max(truck).max(oven).max(Span::from_millis(1))
}

/// Quicker than a cast, and as good for any difference that annealing could accept.
#[inline(always)]
fn float(difference: i128) -> f64 {
    match i64::try_from(difference) {
        Ok(small) => small as f64,
        Err(_) => huge(difference),
    }
}

/// Kept apart, or the compiler works the slow cast out every time.
#[cold]
#[inline(never)]
fn huge(difference: i128) -> f64 {
    difference as f64
}

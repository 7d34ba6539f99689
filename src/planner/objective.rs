//! What makes one plan better than another. The evaluator, the schedules and the bounds all add up these charges.

use std::ops::{Add, AddAssign, Sub, SubAssign};

use crate::model::{Moment, Money, Objective, Span};

use super::instance::{Priced, Rules};
use super::{Draft, Instance, Job, JobIndex, Load, Slot, TieBreak};

/// A broken promise counts as this many jobs left out, which is more than a problem has.
pub(super) const BROKEN_PROMISE: i64 = 1 << 24;

/// Where it settles ties, an order's extra load counts like one batch that waits for 40 hours.
const EXTRA_LOAD_HANDLING: i64 = (40 * 60) * (40 * 60);

/// A plan's worth. Less is better, and each field matters only between equals in those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    /// Jobs without a slot, and broken promises.
    pub faults: i64,
    /// The objective, in the unit of [`Prices`](super::instance::Prices).
    pub primary: i128,
    /// The [`TieBreak`], in milliseconds.
    pub secondary: i128,
    /// The orders' completion times, each weighted by how far its priority is above the lowest.
    pub urgency: i128,
    /// See [`Charge::handling`].
    pub handling: i64,
}

/// The parts of a cost that add up over batches, loads and orders.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Charge {
    pub objective: i128,
    /// Weighted completion times: the flow on a running plant, and otherwise [`Cost::urgency`].
    pub flow: i128,
    pub faults: i64,
    /// The milliseconds by which `max_wait`s are missed.
    pub violation: i64,
    /// The squared minutes that batches wait for shared loads, and a sum for each extra load of an order.
    ///
    /// It is least where the oldest batches are aged first, and an order's batches together.
    pub handling: i64,
    /// How fast `objective` would fall if everything were sooner. It only guides the search, so it may wrap.
    pub slope: i64,
}

/// The parts of a cost that only the worst batch decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Peaks {
    pub end: Moment,
    /// Tracked only where it is the objective.
    pub lateness: Span,
}

/// A cost in the making.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tally {
    pub charge: Charge,
    pub peaks: Peaks,
}

impl Cost {
    /// The fields that a proof speaks of.
    pub fn provable(&self) -> (i64, i128, i128) {
        (self.faults, self.primary, self.secondary)
    }

    /// Whether only the tie-break can be any nearer to `floor`.
    pub fn meets_objective_of(&self, floor: &Self) -> bool {
        (self.faults, self.primary) <= (floor.faults, floor.primary)
    }

    pub fn broken_promises(&self) -> i64 {
        self.faults / BROKEN_PROMISE
    }

    pub fn makespan(&self) -> Span {
        Span::from_millis(self.secondary.try_into().unwrap_or(i64::MAX))
    }
}

impl Instance {
    /// Whether the makespan alone decides between plans.
    pub fn only_makespan_counts(&self) -> bool {
        let Rules { due_times, prices, .. } = self.rules;
        let Priced { lateness, tight_hours, changeovers, oven_hours, waiting, extra_loads } = prices;
        match self.objective {
            Objective::Makespan => true,
            Objective::TotalCompletion => false,
            Objective::WeightedTardiness | Objective::MaxLateness | Objective::LateOrders => {
                due_times.is_none()
            }
            Objective::Cost => {
                let of_due_times = lateness.or(tight_hours).and(due_times);
                [of_due_times, changeovers, oven_hours, waiting, extra_loads].iter().all(Option::is_none)
            }
        }
    }

    /// What it costs to complete a job's order at `end`.
    #[inline(always)]
    pub fn charge_for_completion(&self, job: &Job, end: Moment) -> Charge {
        let (objective, slope) = self.prices.lateness_of(job).at(end);
        let flow = match (self.tie_break, self.prices.lowest_priority) {
            (TieBreak::Flow { impatience }, _) => {
                let left = (end - job.release).as_f64();
                let flow = job.weight as f64 * left * (1.0 + impatience * (job.age.as_f64() + left / 2.0));
                i128::from(flow as i64)
            }
            (TieBreak::Makespan, Some(lowest)) => i128::from(job.weight - lowest) * millis(end - self.start),
            (TieBreak::Makespan, None) => 0,
        };
        Charge { objective, flow, slope, ..Charge::default() }
    }

    /// What it costs to complete those of these jobs that are whole orders. None is due before `first_due`.
    #[inline(always)]
    pub fn charge_for_whole_orders(&self, jobs: &[JobIndex], first_due: Moment, end: Moment) -> Charge {
        let mut charge = Charge::default();
        if self.prices.may_charge(first_due, end) {
            for job in jobs.iter().map(|&job| &self.jobs[job]) {
                if !job.is_cut && self.prices.may_charge(job.due, end) {
                    charge += self.charge_for_completion(job, end);
                }
            }
        }
        charge
    }

    /// What an order that is cut costs, if it ends at `end` and its parts are aged in so many loads.
    #[inline]
    pub fn charge_for_cut_order(&self, job: &Job, end: Moment, loads: usize) -> Charge {
        let extra_loads = loads.saturating_sub(1) as i64;
        let mut charge = self.charge_for_completion(job, end);
        charge.objective += i128::from(self.prices.extra_load) * i128::from(extra_loads);
        charge.handling += EXTRA_LOAD_HANDLING * extra_loads;
        charge
    }

    /// What a batch's place on its line costs, with these changeovers.
    #[inline(always)]
    pub fn charge_for_extrusion(&self, draft: &Draft, slot: &Slot, changeovers: Money) -> Charge {
        let mut charge = self.change_penalty.of_batch(&draft.jobs, slot.line);
        charge.objective += self.prices.of_money(changeovers);
        if draft.locks.start_by.is_some_and(|latest| slot.times.setup_start > latest) {
            charge.faults += BROKEN_PROMISE;
        }
        charge
    }

    /// What the oven costs for a load, and its batches for waiting so long in all.
    #[inline(always)]
    pub fn charge_for_aging(&self, expenses: Money, waiting: i128) -> Charge {
        let objective = self.prices.of_money(expenses) + i128::from(self.prices.wait_rate) * waiting;
        Charge { objective, ..Charge::default() }
    }

    /// What a load that starts then costs, but for the completion of its orders.
    #[inline(always)]
    pub fn charge_for_load(&self, load: &Load, start: Moment, expenses: Money) -> Charge {
        let since_start = start - self.start;
        let batches = load.batches;
        let own = Charge {
            faults: BROKEN_PROMISE * i64::from(start > load.promised_by),
            violation: violation(start - load.start_by),
            handling: load.extruded.squared_waits(batches, since_start),
            ..self.charge_for_aging(expenses, load.extruded.waits(batches, since_start))
        };
        own + self.change_penalty.of_load(load.gathered)
    }
}

impl Draft {
    /// What it counts as, to a search, that this draft has no slot.
    pub fn faults(&self) -> i64 {
        self.jobs.len() as i64 + BROKEN_PROMISE * i64::from(self.is_locked() && !self.jobs.is_empty())
    }
}

/// How far a limit is overrun, kept small enough for any sum. An hour is added, so that a slight overrun counts too.
#[inline(always)]
fn violation(overrun: Span) -> i64 {
    if overrun > Span::ZERO { (overrun + Span::from_hours(1)).as_millis().min(1 << 40) } else { 0 }
}

#[inline(always)]
pub(super) fn millis(span: Span) -> i128 {
    span.as_millis().into()
}

impl Peaks {
    pub fn new(instance: &Instance) -> Self {
        Self { end: instance.start, lateness: Moment::EARLIEST - Moment::NEVER }
    }

    #[inline]
    pub fn raise(&mut self, instance: &Instance, first_due: Moment, end: Moment) {
        self.end = self.end.max(end);
        if instance.objective == Objective::MaxLateness && first_due < Moment::NEVER {
            self.lateness = self.lateness.max(end - first_due);
        }
    }
}

impl Tally {
    pub fn new(instance: &Instance) -> Self {
        Self { charge: Charge::default(), peaks: Peaks::new(instance) }
    }

    /// Adds that a job's order is complete at `end`.
    #[inline]
    pub fn complete(&mut self, instance: &Instance, job: JobIndex, end: Moment) {
        let job = &instance.jobs[job];
        self.charge += instance.charge_for_completion(job, end);
        self.peaks.raise(instance, job.due, end);
    }

    #[inline]
    pub fn cost(&self, instance: &Instance) -> Cost {
        let Charge { objective, flow, faults, violation, handling, slope: _ } = self.charge;
        let makespan = millis(self.peaks.end - instance.start);
        let is_live = instance.is_live();
        Cost {
            faults: faults + i64::from(violation > 0),
            primary: match instance.objective {
                Objective::MaxLateness => millis(self.peaks.lateness) + objective,
                Objective::Makespan if is_live => makespan + objective,
                _ => objective,
            },
            secondary: if is_live { flow } else { makespan },
            urgency: if is_live { 0 } else { flow },
            handling,
        }
    }
}

impl Add for Charge {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self {
            objective: self.objective + other.objective,
            flow: self.flow + other.flow,
            faults: self.faults + other.faults,
            violation: self.violation + other.violation,
            handling: self.handling + other.handling,
            slope: self.slope.wrapping_add(other.slope),
        }
    }
}

impl Sub for Charge {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self {
            objective: self.objective - other.objective,
            flow: self.flow - other.flow,
            faults: self.faults - other.faults,
            violation: self.violation - other.violation,
            handling: self.handling - other.handling,
            slope: self.slope.wrapping_sub(other.slope),
        }
    }
}

impl AddAssign for Charge {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Charge {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

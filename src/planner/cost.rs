//! What makes one schedule better than another.

use std::ops::{Add, AddAssign, Sub};

use crate::model::{Costs, Moment, Money, Objective, Span};

use super::instance::Job;
use super::{Draft, Instance, JobIndex, OrderIndex, Schedule, Slot, Table};

/// A plan's worth. Less is better, and each field matters only between equals in those before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost {
    /// Jobs without a slot.
    pub faults: i64,
    /// The objective, in milliseconds, in orders or in the ticks of [`Money`].
    pub primary: i128,
    /// The [`TieBreak`], in milliseconds.
    pub secondary: i128,
}

/// What decides between plans that the objective finds equal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TieBreak {
    Makespan,
    /// The time that jobs have yet to spend in the plant, by weight. A live plant has no last job to finish.
    Flow {
        /// How much heavier a job gets with each millisecond of its age.
        impatience: f64,
    },
}

/// The parts of a cost that add up over drafts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Charge {
    pub faults: i64,
    pub penalty: i128,
    /// Tracked only where it is the tie-break.
    pub flow: i128,
    /// The weight of the jobs whose penalty would fall if they were done sooner.
    pub pressure: i64,
}

/// The parts of a cost that only the worst draft decides.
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
    /// Whether only the tie-break can be any nearer to `floor`.
    pub fn meets_objective_of(&self, floor: &Self) -> bool {
        (self.faults, self.primary) <= (floor.faults, floor.primary)
    }

    pub fn makespan(&self) -> Span {
        Span::from_millis(self.secondary.try_into().unwrap_or(i64::MAX))
    }
}

impl Instance {
    /// Whether the makespan alone decides between plans.
    pub fn only_makespan_counts(&self) -> bool {
        match self.objective {
            Objective::Makespan => true,
            Objective::TotalCompletion => false,
            Objective::Cost => {
                let plant = &self.plant;
                let changeovers = plant
                    .lines
                    .iter()
                    .map(|it| &it.changeovers)
                    .chain(plant.ovens.iter().map(|it| &it.changeovers));
                changeovers.flatten().all(|changeover| changeover.cost == 0)
                    && plant.ovens.iter().all(|oven| oven.hourly_cost == 0)
                    && (plant.costs == Costs::default() || self.has_no_due_time())
            }
            _ => self.has_no_due_time(),
        }
    }

    fn has_no_due_time(&self) -> bool {
        self.jobs.iter().all(|job| job.due == Moment::NEVER)
    }

    /// What changeovers and loads that cost this much add to the objective.
    #[inline]
    pub fn charge_for(&self, expenses: Money) -> Charge {
        Charge {
            penalty: if self.objective == Objective::Cost { expenses.ticks() } else { 0 },
            ..Charge::default()
        }
    }

    /// What it costs to complete these jobs at `end`. None of them is due before `first_due`.
    #[inline]
    pub fn charge(&self, jobs: &[JobIndex], first_due: Moment, end: Moment) -> Charge {
        let TieBreak::Flow { impatience } = self.tie_break else { return self.penalty(jobs, first_due, end) };
        let flow = jobs.iter().map(|&job| &self.jobs[job]).map(|job| {
            let left = (end - job.release).as_f64();
            job.weight as f64 * left * (1.0 + impatience * (job.age.as_f64() + left / 2.0))
        });
        Charge { flow: (flow.sum::<f64>() as i64).into(), ..self.penalty(jobs, first_due, end) }
    }

    #[inline]
    fn penalty(&self, jobs: &[JobIndex], first_due: Moment, end: Moment) -> Charge {
        let late = || jobs.iter().map(|&job| &self.jobs[job]).filter(|job| job.due < end);
        let per_job = |penalty: i128, pressure: i64| Charge { penalty, pressure, ..Charge::default() };
        match self.objective {
            Objective::TotalCompletion => {
                per_job(millis(end - self.start) * jobs.len() as i128, jobs.len() as i64)
            }
            _ if end <= first_due => Charge::default(),
            Objective::WeightedTardiness => {
                let tardiness =
                    |job: &Job| per_job(millis(end - job.due) * i128::from(job.weight), job.weight);
                late().map(tardiness).fold(Charge::default(), Add::add)
            }
            Objective::Cost => {
                let cost = |job: &Job| self.plant.costs.of_lateness(job.weight as u32, end - job.due);
                late().map(|job| per_job(cost(job).ticks(), job.weight)).fold(Charge::default(), Add::add)
            }
            Objective::LateOrders => per_job(late().count() as i128, 0),
            Objective::Makespan | Objective::MaxLateness => Charge::default(),
        }
    }
}

impl Draft {
    #[inline]
    pub fn broken_promises(&self, slot: &Slot) -> i64 {
        self.commitment.as_ref().is_some_and(|commitment| commitment.is_broken_by(&slot.times)).into()
    }

    /// What it counts as, to a search, that this draft has no slot.
    pub fn faults(&self) -> i64 {
        /// A promise that is broken counts as this many jobs left out.
        const BROKEN_PROMISE: i64 = 1 << 24;
        self.jobs.len() as i64 + BROKEN_PROMISE * i64::from(self.commitment.is_some())
    }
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

    /// The tally of some drafts. An order that is cut is charged once, at its last part. `ends` is scratch space.
    pub fn of<'a>(
        instance: &Instance,
        placed: impl Iterator<Item = (&'a Draft, &'a Slot)>,
        expenses: Money,
        ends: &mut Table<OrderIndex, Option<Moment>>,
    ) -> Self {
        let mut tally = Self { charge: instance.charge_for(expenses), ..Self::new(instance) };
        ends.clear();
        ends.resize(instance.rules.parts.map_or(0, |_| instance.orders.len()), None);
        for (draft, slot) in placed {
            if draft.totals.has_parts {
                for order in draft.jobs.iter().map(|&job| instance.jobs[job].order) {
                    ends[order] = ends[order].max(Some(slot.times.aging_end));
                }
            } else {
                tally.complete(instance, &draft.jobs, draft.totals.due, slot.times.aging_end);
            }
            tally.charge += instance.change_penalty.charge(&draft.jobs, slot.line);
            tally.charge.faults += draft.broken_promises(slot);
        }
        for (order, end) in ends.iter_enumerated().filter_map(|(order, &end)| Some((order, end?))) {
            let job = instance.jobs_of(order).nth(0);
            tally.complete(instance, &[job], instance.jobs[job].due, end);
        }
        tally
    }

    #[inline]
    pub fn complete(&mut self, instance: &Instance, jobs: &[JobIndex], first_due: Moment, end: Moment) {
        self.charge += instance.charge(jobs, first_due, end);
        self.peaks.raise(instance, first_due, end);
    }

    #[inline]
    pub fn cost(&self, instance: &Instance) -> Cost {
        let makespan = millis(self.peaks.end - instance.start);
        let primary = match instance.objective {
            Objective::MaxLateness => millis(self.peaks.lateness),
            Objective::Makespan if instance.tie_break != TieBreak::Makespan => makespan,
            _ => self.charge.penalty,
        };
        let secondary = if instance.tie_break == TieBreak::Makespan { makespan } else { self.charge.flow };
        Cost { faults: self.charge.faults, primary, secondary }
    }
}

impl Schedule {
    pub fn cost(&self, instance: &Instance) -> Cost {
        self.tally(instance).cost(instance)
    }

    pub(super) fn tally(&self, instance: &Instance) -> Tally {
        let placed = self.placed.iter().map(|(draft, slot)| (draft, slot));
        let mut tally = Tally::of(instance, placed, self.expenses, &mut Table::new());
        let stalled: usize = self.stalled.iter().map(|draft| draft.jobs.len()).sum();
        tally.charge.faults += (self.left_out.len() + stalled) as i64;
        tally
    }
}

#[inline]
pub(super) fn millis(span: Span) -> i128 {
    span.as_millis().into()
}

impl Add for Charge {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            faults: self.faults + other.faults,
            penalty: self.penalty + other.penalty,
            flow: self.flow + other.flow,
            pressure: self.pressure + other.pressure,
        }
    }
}

impl AddAssign for Charge {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Charge {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            faults: self.faults - other.faults,
            penalty: self.penalty - other.penalty,
            flow: self.flow - other.flow,
            pressure: self.pressure - other.pressure,
        }
    }
}

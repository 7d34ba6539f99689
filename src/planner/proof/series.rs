//! The paper's plant, whose makespan has a closed form.
//!
//! Call a batch's setup and extrusion its work. The first batch departs after its work. Each later
//! one departs a round trip T after the one before, plus the *excess* of its work over T. Run
//! lightest first, l batches therefore take
//!
//! ```text
//! first work + T/2 + P + max((l - 1) P, (l - 1) T + total excess)
//! ```
//!
//! and no other order is quicker. Work moved out of the first batch adds at most as much excess as
//! it saves, so the first batch is best made of the fewest and shortest orders. What is left to
//! search for is l, and a way to share the other orders out with the least excess.

use std::ops::RangeInclusive;

use crate::model::Span;

use crate::planner::instance::{Field, Priced};
use crate::planner::{Instance, JobIndex, Rules};

/// A job's extrusion time, and the job.
type TimedJob = (Span, JobIndex);

/// One line, truck, oven and recipe, none of which ever waits for anything but the others.
#[derive(Debug)]
pub(crate) struct Series {
    /// The paper's c, in orders.
    pub capacity: usize,
    pub setup: Span,
    pub round_trip: Span,
    pub one_way: Span,
    pub aging: Span,
    /// Shortest first.
    pub jobs: Vec<TimedJob>,
    total_extrusion: Span,
}

impl Series {
    /// The instance as a series, if it is one.
    pub fn of(instance: &Instance) -> Option<Self> {
        let ([line, truck, _], first) = (&instance.stations.raw[..], instance.jobs.first()?) else {
            return None;
        };
        Self::obstacles(instance.rules).next().is_none().then(|| {
            let mut jobs: Vec<_> =
                instance.jobs.iter_enumerated().map(|(index, job)| (job.extrusion, index)).collect();
            jobs.sort_unstable();
            Self {
                capacity: first
                    .size
                    .times_within(instance.capacity(first.recipe, first.lines, first.ovens))
                    .max(1),
                setup: line.time,
                round_trip: truck.time,
                one_way: truck.one_way,
                aging: instance.aging_time(first.recipe),
                total_extrusion: extrusion(&jobs),
                jobs,
            }
        })
    }

    /// The fields for which the closed form does not hold, each with the cause and the remedy.
    pub fn obstacles(rules: Rules) -> impl Iterator<Item = (Field, &'static str)> {
        let Rules {
            several_stations,
            breaks,
            several_recipes,
            several_sizes,
            release_times,
            max_wait,
            overtime,
            parts,
            line_times,
            allowed_ovens,
            line_changeovers,
            buffers,
            pauses,
            shared_trips,
            no_truck,
            shared_loads,
            oven_changeovers,
            unattended,
            min_wait,
            unaged,
            dies,
            // It speaks of the makespan alone. The plan that it gives counts as the best only where
            // `only_makespan_counts`, which answers for each of these.
            due_times: _,
            prices:
                Priced { lateness: _, tight_hours: _, changeovers: _, oven_hours: _, waiting: _, extra_loads: _ },
        } = rules;
        let beyond = "is not a rule of the paper's plant; remove it";
        let remedies = [
            (several_stations, "has several entries; keep one"),
            (no_truck, "is empty; give one truck"),
            (breaks, "has downtime, shifts or holidays; remove them"),
            (max_wait, "limits the wait; remove it"),
            (several_recipes, "is not the first order's; use one recipe"),
            (several_sizes, "is not the first order's; use one size"),
            (release_times, "is after the start; remove it"),
            (overtime, beyond),
            (dies, beyond),
            (parts.filter(|_| dies.is_none()), beyond),
            (line_times, beyond),
            (allowed_ovens, beyond),
            (line_changeovers, beyond),
            (buffers, beyond),
            (pauses, beyond),
            (shared_trips, beyond),
            (shared_loads, beyond),
            (oven_changeovers, beyond),
            (unattended, beyond),
            (min_wait, beyond),
            (unaged, beyond),
        ];
        remedies.into_iter().filter_map(|(field, remedy)| Some((field?, remedy)))
    }

    /// Every number of batches that a plan could have.
    pub fn batch_counts(&self) -> RangeInclusive<usize> {
        self.jobs.len().div_ceil(self.capacity)..=self.jobs.len()
    }

    /// The jobs of the first of so many batches, and those of the others.
    pub fn split(&self, batches: usize) -> (&[TimedJob], &[TimedJob]) {
        self.jobs.split_at(self.jobs.len().saturating_sub((batches - 1).saturating_mul(self.capacity)).max(1))
    }

    /// The extrusion that a batch can have without excess.
    pub fn room(&self) -> Span {
        self.round_trip - self.setup
    }

    /// The makespan of so many batches with this total excess.
    pub fn makespan(&self, batches: usize, excess: Span) -> Span {
        let later_batches = (self.aging * (batches - 1)).max(self.round_trip * (batches - 1) + excess);
        self.setup + extrusion(self.split(batches).0) + self.one_way + self.aging + later_batches
    }

    /// The excess that so many batches cannot avoid, or that their wait for the oven hides.
    pub fn harmless_excess(&self, batches: usize) -> Span {
        let (first, others) = self.split(batches);
        let overall = self.total_extrusion - extrusion(first) - self.room() * (batches - 1);
        let too_long = others.iter().rev().map(|&(time, _)| time - self.room());
        let one_by_one = match self.room() > Span::ZERO {
            true => too_long.take_while(|&excess| excess > Span::ZERO).sum(),
            false => Span::ZERO,
        };
        overall.max(one_by_one).max((self.aging - self.round_trip) * (batches - 1))
    }

    /// No plan with exactly so many batches is shorter. From the second count on, it never falls.
    pub fn bound_for(&self, batches: usize) -> Span {
        self.makespan(batches, self.harmless_excess(batches))
    }

    /// No plan is shorter.
    pub fn bound(&self) -> Span {
        self.batch_counts().take(2).map(|batches| self.bound_for(batches)).min().unwrap_or_default()
    }
}

fn extrusion(jobs: &[TimedJob]) -> Span {
    jobs.iter().map(|&(time, _)| time).sum()
}

//! What one run takes on one line, and what it costs to end it later. Times are readings of the line's working clock.

use std::ops::Add;

use crate::model::{Moment, Span};
use crate::planner::search::weights::Weights;
use crate::planner::{Evaluator, Job, Setting, StationIndex, TieBreak};

use super::{Lists, RunIndex, WorkingClock};

/// What a run weighs that ends after its line has stopped for good. It is far above any temperature.
const NO_TIME: f64 = 1e6;

/// A run on one line. A rate is for each millisecond.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Terms {
    pub run: u32,
    pub first_setting: Setting,
    pub last_setting: Setting,
    /// With its setups, but without the changeover before it.
    pub work: f64,
    pub release: f64,
    /// From here on it has less time in hand than it should.
    pub tight: f64,
    /// From here on it is late.
    pub due: f64,
    /// Up to here no break has added to its lateness.
    unbroken: f64,
    pub due_moment: Moment,
    tight_rate: f64,
    late_price: f64,
    pub late_rate: f64,
    flow_rate: f64,
}

/// For each millisecond, about the most that a cost falls if runs are sooner, and the least that it rises if they are later.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Slopes {
    pub sooner: f64,
    pub later: f64,
}

impl Lists<'_> {
    /// A run of several orders is taken to be as urgent as the first that is due.
    pub(super) fn terms_of(
        &self,
        evaluator: &Evaluator,
        weights: &Weights,
        run: RunIndex,
        line: StationIndex,
    ) -> Option<Terms> {
        let instance = self.instance;
        let station = &instance.stations[line];
        let clock = &self.clocks[line];
        let drafts = || self.drafts_of(run).iter().map(|&draft| evaluator.solution.draft(draft));
        if !drafts()
            .all(|draft| draft.totals.lines.contains(station) && draft.totals.size <= station.capacity)
        {
            return None;
        }
        let jobs = || drafts().flat_map(|draft| &draft.jobs).map(|&job| &instance.jobs[job]);
        let urgent = jobs().min_by_key(|job| job.due)?;
        let work: Span =
            drafts().map(|draft| instance.work_on(line, Setting::READY, &draft.jobs, &draft.totals)).sum();
        let first = drafts().next()?;
        let release = first.totals.release.max(first.locks.start_from.unwrap_or_default());

        let lateness = instance.prices.lateness_of(urgent);
        let due_moment = lateness.due - instance.time_after_extrusion(urgent);
        let due = clock.reading_at(due_moment);
        let tight =
            if lateness.margin > Span::ZERO { clock.reading_at(due_moment - lateness.margin) } else { due };
        let margin_price = weights.objective * lateness.margin_rate as f64 * lateness.margin.as_f64();
        let flow_of = |job: &Job| match instance.tie_break {
            TieBreak::Flow { .. } => job.weight as f64 / instance.jobs_of(job.order).len() as f64,
            TieBreak::Makespan => 0.0,
        };
        Some(Terms {
            run: run as u32,
            first_setting: jobs().next()?.setting,
            last_setting: jobs().next_back()?.setting,
            work: work.as_f64(),
            release: if release > instance.start { clock.reading_at(release).max(0.0) } else { 0.0 },
            tight: tight.min(clock.last),
            due: due.min(clock.last),
            unbroken: if clock.moment_at(due) == due_moment { clock.next_break(due) } else { due },
            due_moment,
            tight_rate: if due > tight { margin_price / (due - tight) } else { 0.0 },
            late_price: weights.objective * lateness.fixed as f64,
            late_rate: weights.objective * lateness.rate as f64,
            flow_rate: weights.flow * jobs().map(flow_of).sum::<f64>(),
        })
    }
}

impl Terms {
    /// When the run ends on a line that is free at `free`, what its time there costs, and how fast that grows.
    #[inline(always)]
    pub fn run_after(&self, free: f64, changeover: f64, clock: &WorkingClock) -> (f64, f64, Slopes) {
        let start = if free > self.release { free } else { self.release };
        let end = start + (changeover + self.work);
        let (delay, slopes) = if end > self.tight { self.delay(end, clock) } else { Default::default() };
        (end, delay + self.flow_rate * end, slopes + Slopes { sooner: self.flow_rate, later: self.flow_rate })
    }

    #[inline(always)]
    fn delay(&self, end: f64, clock: &WorkingClock) -> (f64, Slopes) {
        if end <= self.due {
            return (self.tight_rate * (end - self.tight), Slopes { sooner: self.tight_rate, later: 0.0 });
        }
        if end > clock.last {
            return (NO_TIME, Slopes { sooner: NO_TIME, later: 0.0 });
        }
        let late_by = match end <= self.unbroken {
            true => end - self.due,
            false => (clock.moment_at(end) - self.due_moment).as_f64(),
        };
        let late = self.late_price + self.late_rate * late_by;
        let is_linear = self.late_price == 0.0 && end <= self.unbroken;
        let mean_rate = if is_linear { self.late_rate } else { late / (end - self.due) };
        let slopes = Slopes { sooner: self.tight_rate.max(mean_rate), later: self.late_rate };
        (self.tight_rate * (self.due - self.tight) + late, slopes)
    }
}

impl Add for Slopes {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { sooner: self.sooner + other.sooner, later: self.later + other.later }
    }
}

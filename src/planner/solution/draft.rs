//! A draft: a batch that has jobs, but no times yet.

use crate::model::{BatchId, Moment, Span, StationKind};
use crate::planner::instance::{DieIndex, Job, Pace};
use crate::planner::{Instance, JobIndex, RecipeIndex, Size, Slot, StationIndex, StationSet};

use super::{Commitment, Locks, Stage};

/// Jobs that travel together.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub jobs: Vec<JobIndex>,
    pub totals: Totals,
    pub choice: RouteChoice,
    /// The die for the first rack of an order in pieces, if it fits the line and no other copy is in place there.
    pub die: Option<DieIndex>,
    pub load: Option<Booking>,
    /// Its extrusion ends no sooner, so that it keeps its `max_wait` for a shared load.
    pub held_until: Moment,
    /// Whether its truck waits until the next batch of the sequence is extruded, to take both.
    pub waits_for_next: bool,
    pub locks: Locks,
    pub commitment: Option<Commitment>,
}

/// All that timing needs to know of a draft's jobs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Totals {
    pub recipe: RecipeIndex,
    pub size: Size,
    pub extrusion: Span,
    pub release: Moment,
    /// The earliest due time.
    pub due: Moment,
    pub lines: StationSet,
    pub ovens: StationSet,
    pub has_parts: bool,
    pub has_line_times: bool,
    pub needs_die: bool,
}

/// The stations that a draft must use. Where it names none, it takes the soonest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RouteChoice {
    pub line: Option<StationIndex>,
    pub truck: Option<StationIndex>,
    pub oven: Option<StationIndex>,
}

/// The load that a draft is planned for while it is in no [`Solution`](super::Solution).
///
/// Drafts with the same oven and booking share a load, and an oven takes its loads in the order of their bookings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Booking {
    /// When the load was last planned to start.
    pub start: Moment,
    /// Tells apart the loads that have one `start`, and puts them in order.
    turn: i32,
}

impl Booking {
    pub fn at(start: Moment) -> Self {
        Self { start, turn: 0 }
    }

    /// A new load, ahead of any that was planned to start then.
    pub fn ahead_of(start: Moment) -> Self {
        Self { start, turn: -1 }
    }

    /// One of several new loads, which come after all that were planned.
    pub fn last(turn: usize) -> Self {
        Self { start: Moment::NEVER, turn: turn as i32 }
    }
}

impl Draft {
    pub fn new(instance: &Instance, jobs: Vec<JobIndex>) -> Self {
        Self { totals: Totals::of(instance, &jobs), jobs, ..Self::default() }
    }

    pub fn push(&mut self, instance: &Instance, job: JobIndex) {
        self.jobs.push(job);
        self.totals = self.totals.with(&instance.jobs[job]);
    }

    /// Adds the job if some route could still take the draft, and says whether it did.
    pub fn push_if_fits(&mut self, instance: &Instance, job: JobIndex) -> bool {
        let mut totals = self.totals.with(&instance.jobs[job]);
        totals.lines &= self.commitment.map_or(totals.lines, |it| instance.stations[it.line].bit);
        let fits = totals.fits(instance);
        if fits {
            self.push(instance, job);
        }
        fits
    }

    /// Adds the job if the draft then passes a test, and returns what the test gave.
    pub fn push_if<T>(
        &mut self,
        instance: &Instance,
        job: JobIndex,
        test: impl FnOnce(&Self) -> Option<T>,
    ) -> Option<T> {
        let before = self.totals;
        self.push(instance, job);
        test(self).or_else(|| {
            self.jobs.pop();
            self.totals = before;
            None
        })
    }

    /// Takes out the jobs that fail a test, even those that were promised.
    pub fn keep_only(&mut self, instance: &Instance, stays: impl Fn(&JobIndex) -> bool) {
        if let Some(commitment) = &mut self.commitment {
            commitment.jobs = self.jobs.iter().take(commitment.jobs).filter(|job| stays(job)).count();
        }
        self.jobs.retain(stays);
        self.add_up(instance);
    }

    /// Works its totals out again, after a change to its jobs.
    #[inline]
    pub fn add_up(&mut self, instance: &Instance) {
        self.totals = Totals::of(instance, &self.jobs);
    }

    /// Whether it has been given a load.
    #[inline]
    pub fn is_in_load(&self, instance: &Instance) -> bool {
        self.load.is_some() && self.choice.oven.is_some() && instance.recipes[self.totals.recipe].is_aged()
    }

    /// How many of its jobs, from the first, may not leave it.
    #[inline]
    pub fn fixed(&self) -> usize {
        match self.locks.contents {
            true => self.jobs.len(),
            false => self.commitment.as_ref().map_or(0, |commitment| commitment.jobs),
        }
    }

    #[inline]
    pub fn movable(&self) -> &[JobIndex] {
        &self.jobs[self.fixed()..]
    }

    #[inline]
    pub fn movable_mut(&mut self) -> &mut [JobIndex] {
        let fixed = self.fixed();
        &mut self.jobs[fixed..]
    }

    /// The same draft, free to take the soonest stations unless it [keeps its route](Self::keeps_route).
    pub fn unrouted(&self) -> Self {
        Self { choice: if self.keeps_route() { self.choice } else { RouteChoice::default() }, ..self.clone() }
    }

    /// Whether it is pinned, or tied to other batches by its load or by the parts of its orders.
    pub fn keeps_route(&self) -> bool {
        self.is_pinned() || self.load.is_some() || self.totals.has_parts
    }

    /// The same draft in no load, and free to take the soonest truck and oven, as far as its locks allow.
    pub fn without_onward_route(self) -> Self {
        if self.locks.load.is_some() {
            return self;
        }
        let on_line = RouteChoice { line: self.choice.line, ..RouteChoice::default() };
        Self { choice: if self.is_pinned() { self.choice } else { on_line }, load: None, ..self }
    }

    /// A draft with no job, which gives up this one's turn on its line.
    pub fn stand_in(&self) -> Self {
        let commitment = self.commitment.map(|commitment| Commitment { jobs: 0, ..commitment });
        Self { commitment, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.clone_from(&Self::default());
    }

    /// The line that owes it a turn, and that turn. A line's turns count down to 1.
    pub fn turn(&self) -> Option<(StationIndex, u32)> {
        let commitment = self.commitment.filter(|it| !matches!(it.stage, Stage::Carried(_)))?;
        Some((commitment.line, commitment.turn))
    }

    pub fn is_pinned(&self) -> bool {
        self.commitment.as_ref().is_some_and(|commitment| commitment.pinned)
    }

    /// Whether it may neither gain nor lose a job.
    pub fn is_sealed(&self) -> bool {
        self.has_started() || self.is_pinned() || self.locks.contents
    }

    /// Whether anything about it is decided, so that a plan which starts afresh must take it over whole.
    pub fn is_locked(&self) -> bool {
        self.commitment.is_some() || self.locks != Locks::default()
    }

    /// How many of its turn, its pin, its start and its load are decided. Building a plan may have to give those up.
    pub fn lock_count(&self) -> usize {
        let Locks { start_from, load, .. } = self.locks;
        let locks = [self.commitment.is_some(), self.is_pinned(), start_from.is_some(), load.is_some()];
        locks.into_iter().filter(|&is_locked| is_locked).count()
    }

    /// The published batch that it carries on, if it is committed.
    pub fn continued_batch(&self) -> Option<BatchId> {
        self.commitment.map(|commitment| commitment.batch)
    }

    pub fn has_started(&self) -> bool {
        self.commitment.as_ref().is_some_and(Commitment::has_started)
    }
}

/// By hand, because the derived `clone_from` would allocate.
impl Clone for Draft {
    fn clone(&self) -> Self {
        Self { jobs: self.jobs.clone(), ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        let mut jobs = std::mem::take(&mut self.jobs);
        jobs.clone_from(&source.jobs);
        *self = Self { jobs, ..*source };
    }
}

impl Totals {
    #[inline]
    pub fn of(instance: &Instance, jobs: &[JobIndex]) -> Self {
        jobs.iter().fold(Self::default(), |totals, &job| totals.with(&instance.jobs[job]))
    }

    /// The totals with one more job. Jobs that may not share a batch leave no line, so that it cannot be placed.
    #[inline]
    pub fn with(self, job: &Job) -> Self {
        // A rack of an order in pieces is a batch by itself.
        let needs_die = self.needs_die || job.needs_die();
        let mixed = self.size > Size::ZERO && (self.recipe != job.recipe || needs_die);
        Self {
            recipe: job.recipe,
            size: self.size + job.size,
            extrusion: self.extrusion + job.extrusion,
            release: self.release.max(job.release),
            due: self.due.min(job.due),
            lines: if mixed { StationSet::NONE } else { self.lines & job.lines },
            ovens: self.ovens & job.ovens,
            has_parts: self.has_parts | job.is_cut,
            has_line_times: self.has_line_times | matches!(job.pace, Pace::ByLine(_)),
            needs_die,
        }
    }

    /// Whether all the jobs may use the line and the oven of a slot.
    pub fn allows(&self, instance: &Instance, slot: &Slot) -> bool {
        self.lines.contains(&instance.stations[slot.line])
            && slot.oven.is_none_or(|oven| self.ovens.contains(&instance.stations[oven]))
    }

    /// Whether some route could take it, hours aside.
    pub fn fits(&self, instance: &Instance) -> bool {
        self.size <= instance.capacity_for(self)
    }
}

impl Default for Totals {
    fn default() -> Self {
        let release = Moment::EARLIEST;
        let due = Moment::NEVER;
        Self {
            recipe: RecipeIndex::default(),
            size: Size::ZERO,
            extrusion: Span::ZERO,
            release,
            due,
            lines: StationSet::ALL,
            ovens: StationSet::ALL,
            has_parts: false,
            has_line_times: false,
            needs_die: false,
        }
    }
}

impl RouteChoice {
    pub fn with(self, kind: StationKind, station: Option<StationIndex>) -> Self {
        match kind {
            StationKind::Line => Self { line: station, ..self },
            StationKind::Truck => Self { truck: station, ..self },
            StationKind::Oven => Self { oven: station, ..self },
        }
    }

    pub fn station(&self, kind: StationKind) -> Option<StationIndex> {
        match kind {
            StationKind::Line => self.line,
            StationKind::Truck => self.truck,
            StationKind::Oven => self.oven,
        }
    }
}

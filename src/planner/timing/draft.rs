//! A draft: a batch that has orders, but no times yet.

use crate::model::{BatchId, Moment, Span, StationKind};

use crate::planner::instance::{Job, LineSet};
use crate::planner::{Instance, JobIndex, RecipeIndex, Size, Slot, StationIndex};

/// Jobs that travel together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub jobs: Vec<JobIndex>,
    pub totals: Totals,
    pub choice: RouteChoice,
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
    pub lines: LineSet,
}

/// The stations that a draft must use. Where it names none, it takes the soonest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RouteChoice {
    pub line: Option<StationIndex>,
    pub truck: Option<StationIndex>,
    pub oven: Option<StationIndex>,
}

/// What a live plant has already promised or done for a batch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Commitment {
    pub batch: BatchId,
    pub line: StationIndex,
    /// How many committed drafts its line still owes when it is this one's turn, itself included.
    pub turn: u32,
    pub stage: Stage,
    /// So many of its jobs, from the first, are promised to stay in it.
    pub jobs: usize,
    /// It gains no job, and keeps the stations of its choice.
    pub pinned: bool,
    /// A started draft has no slot whose aging starts later.
    pub age_by: Option<Moment>,
}

/// How far a committed draft has come.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Stage {
    /// About to start: it may gain orders, but loses none.
    Firm,
    /// Started, and holding its line until a truck takes it.
    OnLine { setup_start: Moment, extrusion_end: Moment },
    /// Departed: only its oven and aging times are open.
    Carried(Slot),
}

impl Draft {
    pub fn new(instance: &Instance, jobs: Vec<JobIndex>) -> Self {
        Self { totals: Totals::of(instance, &jobs), jobs, choice: RouteChoice::default(), commitment: None }
    }

    pub fn push(&mut self, instance: &Instance, job: JobIndex) {
        self.jobs.push(job);
        self.totals = self.totals.with(&instance.jobs[job]);
    }

    /// Adds the job if some route could still take the draft, and says whether it did.
    pub fn push_if_fits(&mut self, instance: &Instance, job: JobIndex) -> bool {
        let mut totals = self.totals.with(&instance.jobs[job]);
        totals.lines &= self.commitment.map_or(totals.lines, |commitment| 1 << usize::from(commitment.line));
        let fits = totals.fits(instance);
        if fits {
            self.push(instance, job);
        }
        fits
    }

    /// How many of its jobs, from the first, may not leave it.
    #[inline]
    pub fn fixed(&self) -> usize {
        self.commitment.map_or(0, |commitment| commitment.jobs)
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

    /// Becomes a copy of another draft, without allocating where it can.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.jobs.clone_from(&other.jobs);
        (self.totals, self.choice, self.commitment) = (other.totals, other.choice, other.commitment);
    }

    /// The same draft, free to take the soonest stations unless it is pinned.
    pub fn unrouted(&self) -> Self {
        Self { choice: if self.is_pinned() { self.choice } else { RouteChoice::default() }, ..self.clone() }
    }

    pub fn clear(&mut self) {
        self.copy_from(&Self::default());
    }

    pub fn is_pinned(&self) -> bool {
        self.commitment.is_some_and(|commitment| commitment.pinned)
    }

    /// Whether it may neither gain nor lose a job.
    pub fn is_sealed(&self) -> bool {
        self.has_started() || self.is_pinned()
    }

    pub fn has_started(&self) -> bool {
        self.commitment.is_some_and(|commitment| !matches!(commitment.stage, Stage::Firm))
    }
}

impl Totals {
    #[inline]
    pub fn of(instance: &Instance, jobs: &[JobIndex]) -> Self {
        jobs.iter().fold(Self::default(), |totals, &job| totals.with(&instance.jobs[job]))
    }

    /// The totals with one more job. Mixing recipes leaves no line, so that it cannot be placed.
    #[inline]
    pub fn with(self, job: &Job) -> Self {
        let mixed = self.size > Size::ZERO && self.recipe != job.recipe;
        Self {
            recipe: job.recipe,
            size: self.size + job.size,
            extrusion: self.extrusion + job.extrusion,
            release: self.release.max(job.release),
            due: self.due.min(job.due),
            lines: if mixed { 0 } else { self.lines & job.lines },
        }
    }

    #[inline]
    pub fn allows(&self, line: StationIndex) -> bool {
        self.lines >> usize::from(line) & 1 == 1
    }

    /// Whether some route could take it, hours aside.
    pub fn fits(&self, instance: &Instance) -> bool {
        self.size <= instance.capacity_for(self)
    }
}

impl Default for Totals {
    fn default() -> Self {
        let (release, due) = (Moment::EARLIEST, Moment::NEVER);
        Self {
            recipe: RecipeIndex::default(),
            size: Size::ZERO,
            extrusion: Span::ZERO,
            release,
            due,
            lines: LineSet::MAX,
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

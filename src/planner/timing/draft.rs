//! A draft: a batch that has jobs, but no times yet.

use crate::model::{BatchId, Moment, Span, StationKind, Times};

use crate::planner::instance::Job;
use crate::planner::{Instance, JobIndex, RecipeIndex, Size, Slot, StationIndex, StationSet};

/// Jobs that travel together.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    pub jobs: Vec<JobIndex>,
    pub totals: Totals,
    pub choice: RouteChoice,
    /// Where loads are formed: drafts with the same oven and key share one, and an oven takes its loads in the
    /// order of their keys. A key is about when the load starts.
    pub load: Option<Moment>,
    /// Whether a shared truck's last trip waits for it.
    pub holds_trip: bool,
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
    /// A firm draft that starts later breaks its promise.
    pub start_by: Option<Moment>,
    /// It is planned before its line's next break, and may use up the margin and the overrun to stay there.
    pub is_eased: bool,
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

    /// Works its totals out again, after a change to its jobs.
    #[inline]
    pub fn add_up(&mut self, instance: &Instance) {
        self.totals = Totals::of(instance, &self.jobs);
    }

    /// The same draft, bound for the load that it has in this slot. A pin holds only in its own oven.
    pub fn in_load_of(mut self, instance: &Instance, slot: &Slot) -> Self {
        if instance.rules.forms_loads() {
            if let Some(commitment) = &mut self.commitment {
                commitment.pinned &= self.choice.oven == slot.oven;
            }
            (self.choice.oven, self.load) = (slot.oven, slot.oven.and(Some(slot.times.aging_start)));
        }
        self
    }

    /// Whether it has been given a load.
    #[inline]
    pub fn is_in_load(&self, instance: &Instance) -> bool {
        self.load.is_some() && self.choice.oven.is_some() && instance.recipes[self.totals.recipe].is_aged()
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
        (self.load, self.holds_trip) = (other.load, other.holds_trip);
    }

    /// The same draft, free to take the soonest stations unless it is pinned. It stays in its load.
    pub fn unrouted(&self) -> Self {
        let free = RouteChoice { oven: self.load.and(self.choice.oven), ..RouteChoice::default() };
        Self { choice: if self.is_pinned() { self.choice } else { free }, ..self.clone() }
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
        self.commitment.as_ref().is_some_and(Commitment::has_started)
    }
}

impl Commitment {
    /// A place on a line for a batch that has not started. Its turn and its jobs are yet to be given.
    pub fn firm(batch: BatchId, line: StationIndex) -> Self {
        Self {
            batch,
            line,
            turn: 0,
            stage: Stage::Firm,
            jobs: 0,
            pinned: false,
            age_by: None,
            start_by: None,
            is_eased: false,
        }
    }

    /// Whether these times are later than it was promised.
    #[inline]
    pub fn is_broken_by(&self, times: &Times) -> bool {
        self.age_by.is_some_and(|latest| times.aging_start > latest)
            || self.start_by.is_some_and(|latest| times.setup_start > latest)
    }

    #[inline]
    pub fn has_started(&self) -> bool {
        !matches!(self.stage, Stage::Firm)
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
            lines: if mixed { StationSet::NONE } else { self.lines & job.lines },
            ovens: self.ovens & job.ovens,
            has_parts: self.has_parts | job.is_cut,
            has_line_times: self.has_line_times | job.has_line_times,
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
        let (release, due) = (Moment::EARLIEST, Moment::NEVER);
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

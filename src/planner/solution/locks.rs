//! What the floor and the planners have decided, and a search may therefore not change.
//!
//! The evaluator holds a batch to its line, its turn and its start, and a [`Solution`](super::Solution) keeps it in
//! its load. Moves only have to leave its promised jobs in it.

use crate::model::{BatchId, LoadId, Moment};
use crate::planner::{Slot, StationIndex};

/// What is decided for a batch, wherever it comes in the sequence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Locks {
    /// It gains and loses no job.
    pub contents: bool,
    /// It starts no sooner. Other batches may fill the hours before.
    pub start_from: Option<Moment>,
    /// A later start breaks a promise.
    pub start_by: Option<Moment>,
    pub load: Option<LockedLoad>,
}

/// The batches that have the same one are aged together, in this oven. Others may join them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LockedLoad {
    pub id: LoadId,
    pub oven: StationIndex,
}

/// A lock on a line and a turn there: what a live plant has already promised or done for a batch.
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
            is_eased: false,
        }
    }

    #[inline]
    pub fn has_started(&self) -> bool {
        !matches!(self.stage, Stage::Firm)
    }
}

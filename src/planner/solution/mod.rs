//! A plan's decisions, with no times: the sequence of batches, and each oven's queue of loads.
//!
//! Lines, trucks and dies serve the batches in the order of the one sequence. A batch that is in no load takes an oven
//! by itself, also in that order. A station or a die that a draft leaves open is the one that is done soonest.

mod draft;
mod edit;
mod load;
mod locks;

use crate::planner::instance::{DraftIndex, LoadIndex};
use crate::planner::{Instance, StationIndex, Table, filled};

pub(crate) use draft::{Booking, Draft, RouteChoice, Totals};
use edit::Undo;
pub(crate) use edit::{Changes, Window};
pub(crate) use load::Load;
pub(crate) use locks::{Commitment, LockedLoad, Locks, Stage};

/// Every edit is noted, so that the evaluator can time just what has changed, and so that it can be taken back.
#[derive(Clone, Debug, Default)]
pub(crate) struct Solution {
    drafts: Table<DraftIndex, Draft>,
    sequence: Vec<DraftIndex>,
    positions: Table<DraftIndex, u32>,
    load_of: Table<DraftIndex, Option<LoadIndex>>,
    members: Table<LoadIndex, Vec<DraftIndex>>,
    queues: Table<StationIndex, Vec<LoadIndex>>,
    places: Table<LoadIndex, Option<Place>>,
    /// Entries that are not in use. They keep their memory, so that a search allocates nothing once it is under way.
    spare_drafts: Vec<DraftIndex>,
    spare_loads: Vec<LoadIndex>,
    changes: Changes,
    undo: Undo,
}

/// A turn in an oven's queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub oven: StationIndex,
    pub turn: usize,
}

impl Solution {
    pub fn empty(instance: &Instance) -> Self {
        Self { queues: filled(Vec::new(), &instance.stations), ..Self::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.sequence.len()
    }

    #[inline]
    pub fn sequence(&self) -> &[DraftIndex] {
        &self.sequence
    }

    #[inline]
    pub fn draft(&self, draft: DraftIndex) -> &Draft {
        &self.drafts[draft]
    }

    /// The draft at a position in the sequence.
    #[inline]
    pub fn at(&self, position: usize) -> &Draft {
        &self.drafts[self.sequence[position]]
    }

    #[inline]
    pub fn position_of(&self, draft: DraftIndex) -> usize {
        self.positions[draft] as usize
    }

    #[inline]
    pub fn load_of(&self, draft: DraftIndex) -> Option<LoadIndex> {
        self.load_of[draft]
    }

    #[inline]
    pub fn members(&self, load: LoadIndex) -> &[DraftIndex] {
        &self.members[load]
    }

    #[inline]
    pub fn queue(&self, oven: StationIndex) -> &[LoadIndex] {
        &self.queues[oven]
    }

    #[inline]
    pub fn place_of(&self, load: LoadIndex) -> Option<Place> {
        self.places[load]
    }

    /// Whether any batch is in a load.
    pub fn has_loads(&self) -> bool {
        self.queues.iter().any(|queue| !queue.is_empty())
    }

    /// How many entries a table needs for every draft, and one for every load.
    pub fn table_sizes(&self) -> (usize, usize) {
        (self.drafts.len(), self.members.len())
    }

    /// The drafts by their index, for a caller that has no further use for the solution.
    pub fn into_drafts(self) -> Table<DraftIndex, Draft> {
        self.drafts
    }
}

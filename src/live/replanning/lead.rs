//! Searching on while there is something to gain.

use std::sync::Arc;

use crate::live::State;

use super::sequence::ProposedBatch;

/// After so many searches in a row without a gain, the plan has settled.
const FRUITLESS_SEARCHES: u32 = 2;

/// Each search is twice as long as the last, up to so many times the first. One long search finds more than several short.
const LONGEST: u32 = 8;

/// Where a search ended, for the next to go on from.
#[derive(Clone, Debug, Default)]
pub struct Lead {
    pub(super) news: u64,
    /// How many searches there have been since that news.
    pub(super) searches: u32,
    pub(super) fruitless: u32,
    /// The best plan so far, if it gained too little to be published.
    pub(super) unpublished: Option<Arc<[ProposedBatch]>>,
}

impl Lead {
    /// Whether another search is worth making.
    pub fn holds_for(&self, state: &State) -> bool {
        self.news == state.counters.news && self.fruitless < FRUITLESS_SEARCHES
    }

    /// How many times as long as the first that search should be.
    pub fn length(&self) -> u32 {
        2_u32.saturating_pow(self.searches).min(LONGEST)
    }
}

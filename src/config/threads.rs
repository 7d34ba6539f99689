//! How many threads a search gets.

use std::num::NonZeroUsize;

use super::FromText;

/// Each thread has its own copies of the plan, and past this many they add memory but little else.
const MOST: usize = 64;

/// A number of threads to search on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Threads(pub NonZeroUsize);

impl Threads {
    pub const ONE: Self = Self(NonZeroUsize::MIN);

    /// One for each core.
    pub fn all() -> Self {
        Self::leaving(0)
    }

    /// One for each core but one, which is left to answer calls.
    pub fn spare() -> Self {
        Self::leaving(1)
    }

    fn leaving(others: usize) -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        NonZeroUsize::new(cores.saturating_sub(others).min(MOST)).map_or(Self::ONE, Self)
    }
}

impl FromText for Threads {
    const EXPECTED: &str = "a number of threads from 1 to 64";

    fn read(text: &str) -> Option<Self> {
        text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MOST).map(Self)
    }
}

//! How much of the machine a search gets.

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
        NonZeroUsize::new(cores().saturating_sub(others).min(MOST)).map_or(Self::ONE, Self)
    }
}

impl FromText for Threads {
    const EXPECTED: &str = "a number of threads from 1 to 64";

    fn read(text: &str) -> Option<Self> {
        text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MOST).map(Self)
    }
}

/// The share of all cores, in per cent, that searching may take on average while there is no news.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CpuShare(u8);

impl CpuShare {
    pub const HALF: Self = Self(50);

    /// For how much of the time so many threads may then search.
    pub fn of_time_for(self, threads: Threads) -> f64 {
        (f64::from(self.0) / 100.0 * cores() as f64 / threads.0.get() as f64).min(1.0)
    }
}

impl FromText for CpuShare {
    const EXPECTED: &str = "a share from \"0%\" to \"100%\"";

    fn read(text: &str) -> Option<Self> {
        text.strip_suffix('%')?.trim_end().parse().ok().filter(|&share| share <= 100).map(Self)
    }
}

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZeroUsize::get)
}

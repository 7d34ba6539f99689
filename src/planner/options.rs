//! How to plan.

use std::num::NonZeroUsize;

use crate::model::named_enum;

named_enum! {
    /// A way to make a plan.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Algorithm {
        /// Starts from the paper's plan, and improves it until it is proven optimal or the limit is reached.
        #[default]
        Auto = "auto",
        /// H1 where a round trip takes at least as long as aging, and H2 otherwise.
        Paper = "paper",
        /// Pei et al.'s heuristic for a plant whose truck is the bottleneck.
        H1 = "h1",
        /// Pei et al.'s heuristic for a plant whose oven is the bottleneck.
        H2 = "h2",
        /// A baseline: the longest orders first, and only the last batch not full.
        LoeLpt = "loe-lpt",
        /// A baseline: the shortest orders first, and only the first batch not full.
        FoeSpt = "foe-spt",
        /// A baseline: first come, first served. The oldest order goes next, with the oldest that fit.
        Fcfs = "fcfs",
        /// A baseline: by due time, with like dies together within a day, and each oven loaded when it is full.
        Edd = "edd",
    }
}

/// The settings of one run of the planner. With a [`Work`](super::Work) limit, they fix its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How to make the plan.
    pub algorithm: Algorithm,
    /// Where the search's random choices start.
    pub seed: u64,
    /// How many searches run side by side.
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        Algorithm::default().into()
    }
}

/// The algorithm on one thread, with seed 0.
impl From<Algorithm> for Options {
    fn from(algorithm: Algorithm) -> Self {
        Self { algorithm, seed: 0, threads: NonZeroUsize::MIN }
    }
}

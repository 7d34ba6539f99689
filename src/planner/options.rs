//! How to plan, and for how long.

use crate::model::named_enum;

named_enum! {
    /// A way to make a plan.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Algorithm {
        /// H1 where a round trip takes at least as long as aging, and H2 otherwise.
        #[default]
        Paper = "paper",
        /// Pei et al.'s heuristic for a plant whose truck is the bottleneck.
        H1 = "h1",
        /// Pei et al.'s heuristic for a plant whose oven is the bottleneck.
        H2 = "h2",
    }
}

/// The settings of one run of the planner.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How to make the plan.
    pub algorithm: Algorithm,
}

/// Tells a search when to stop. The planner has no clock, so its caller keeps the time.
pub trait Limit: Sync {
    /// The share of the allowance that is spent after this many steps of work. At 1 the search stops.
    fn spent(&self, steps: u64) -> f64;
}

/// Lets the planner finish.
#[derive(Clone, Copy, Debug)]
pub struct Unlimited;

impl Limit for Unlimited {
    fn spent(&self, _steps: u64) -> f64 {
        0.0
    }
}

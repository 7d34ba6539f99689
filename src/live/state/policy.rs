//! How the live planner behaves.

use std::num::NonZeroUsize;

use crate::model::{Objective, Span};
use crate::planner::Algorithm;

/// Batches change only for a gain of this share of the cost.
pub(in crate::live) const REAL_GAIN: f64 = 0.005;

/// The settings of the live planner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// How open orders are batched.
    pub algorithm: Algorithm,
    /// What `auto` minimises, before the time that orders spend in the plant.
    pub objective: Objective,
    /// A batch due to start this soon keeps its place and loses no order.
    pub firm_window: Span,
    /// A batch with room starts this much earlier than it must.
    pub safety_margin: Span,
    /// How many threads a search may use.
    pub threads: NonZeroUsize,
    /// New orders are refused if they would bring the unfinished ones above this.
    pub most_orders: usize,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            objective: Objective::default(),
            firm_window: Span::from_mins(10),
            safety_margin: Span::from_mins(2),
            threads: NonZeroUsize::MIN,
            most_orders: usize::MAX,
        }
    }
}

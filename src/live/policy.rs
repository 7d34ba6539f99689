//! How the live planner behaves.

use std::num::NonZeroUsize;

use crate::model::Span;
use crate::planner::Algorithm;

/// The settings of the live planner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Policy {
    /// How open orders are batched.
    pub algorithm: Algorithm,
    /// A batch due to start this soon keeps its place and loses no order.
    pub firm_window: Span,
    /// A batch with room starts this much earlier than it must.
    pub safety_margin: Span,
    /// How many threads a search may use.
    pub threads: NonZeroUsize,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Paper,
            firm_window: Span::from_mins(10),
            safety_margin: Span::from_mins(2),
            threads: NonZeroUsize::MIN,
        }
    }
}

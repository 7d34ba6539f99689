//! How the live planner behaves.

use std::num::NonZeroUsize;

use crate::model::{Objective, Span};
use crate::planner::Algorithm;

/// Batches change only for a gain of this share of the cost.
pub(in crate::live) const REAL_GAIN: f64 = 0.005;

const USUAL_CALM: u32 = 3;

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
    /// How much gain it takes to change what stations have been told, from 0 to [`Self::MOST_CALM`].
    pub calm: u32,
    /// A batch on a line that may not pause is planned to end this long before a break.
    pub break_margin: Span,
    /// One that is promised may run this far past the end of a shift, sooner than be put off.
    pub break_overrun: Span,
    /// How many threads a search may use.
    pub threads: NonZeroUsize,
    /// New orders are refused if they would bring the unfinished ones above this.
    pub most_orders: usize,
}

impl Policy {
    pub const MOST_CALM: u32 = 10;

    /// The most parts that the unfinished orders may have in all. A running plant keeps several copies of its plan.
    pub const MOST_PARTS: usize = 500_000;

    pub(in crate::live) fn eases_breaks(&self) -> bool {
        self.break_margin + self.break_overrun > Span::ZERO
    }

    /// A price or a time that suits the usual calm, for this policy's.
    pub(in crate::live) fn calmed(&self, usual: Span) -> Span {
        usual * self.calm as usize / USUAL_CALM as usize
    }

    /// The same for a price.
    pub(in crate::live) fn calmed_price(&self, usual: i128) -> i128 {
        usual * i128::from(self.calm) / i128::from(USUAL_CALM)
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::Auto,
            objective: Objective::default(),
            firm_window: Span::from_mins(10),
            safety_margin: Span::from_mins(2),
            calm: USUAL_CALM,
            break_margin: Span::ZERO,
            break_overrun: Span::ZERO,
            threads: NonZeroUsize::MIN,
            most_orders: usize::MAX,
        }
    }
}

//! What can be proven of a problem: lower bounds, and that a plan is optimal.

pub(crate) mod bounds;
pub(super) mod exact;
mod series;

pub(crate) use series::Series;

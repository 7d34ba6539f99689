//! What can be proven of a problem without a search: lower bounds, and the best series of batches.

pub(crate) mod bounds;
mod series;

pub(crate) use series::Series;

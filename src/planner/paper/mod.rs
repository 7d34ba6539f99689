//! What is in Pei et al.: their heuristics, baselines, bounds and model.

mod baselines;
mod bounds;
pub(crate) mod heuristics;
mod mip;
mod problem;

pub use bounds::paper_bound;
pub use mip::Mip;

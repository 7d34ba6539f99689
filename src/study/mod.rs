//! The experiments of Pei et al., with no I/O and no clock.

mod distribution;
mod experiment;

pub use distribution::{Case, Distribution};
pub(crate) use experiment::{ALGORITHMS, Cell, Gaps, Scale, Study};

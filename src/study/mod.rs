//! The experiments of Pei et al., with no I/O and no clock.

mod distribution;

pub use distribution::{Case, Distribution};

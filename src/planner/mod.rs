//! From a problem to a plan, with no I/O and no clock.

mod options;

pub use options::{Algorithm, Limit, Options, Unlimited};

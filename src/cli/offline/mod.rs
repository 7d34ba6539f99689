//! The commands that need no daemon: they work on a problem file, or on the paper's random problems.

pub mod check;
pub mod export_lp;
pub mod plan;
mod problem_file;
pub mod simulate;
pub mod study;

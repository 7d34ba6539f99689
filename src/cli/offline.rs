//! What the commands that work on a problem file, with no daemon, have in common.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::daemon;
use crate::model::{Plan, Problem};
use crate::wire::{self, json, v1};

use super::output::Format;
use super::{input, view};

/// A problem to read.
#[derive(clap::Args)]
pub struct ProblemFile {
    /// The plant and its orders as JSON, or - for standard input
    file: PathBuf,
}

impl ProblemFile {
    pub fn read(&self) -> Result<Problem> {
        let text = input::read_text(&self.file)?;
        let invalid = || format!("{} is not a valid problem", input::name(&self.file));
        wire::problem_from(json::parse(&text).with_context(invalid)?, daemon::now()).with_context(invalid)
    }
}

/// Prints a plan in the time zone of its problem's plant.
pub fn print(plan: &Plan, problem: &Problem, format: Format) -> Result<()> {
    let clock = view::Clock::new(problem.plant().time_zone.clone());
    format.print(&v1::Plan::from(plan), |plan| view::plan::print(plan, &clock))
}

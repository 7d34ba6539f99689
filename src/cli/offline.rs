//! What the commands that work on a problem file, with no daemon, have in common.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::daemon;
use crate::model::{Moment, Objective, Plan, Problem};
use crate::wire::{self, json, v1};

use super::flags::one_of;
use super::input;
use super::output::Format;
use super::view::solution::{Length, Solution};

/// A problem to read.
#[derive(clap::Args)]
pub struct ProblemFile {
    /// The plant and its orders as JSON, or - for standard input
    #[arg(value_name = "PROBLEM")]
    pub file: PathBuf,
    /// The objective, in place of the file's
    #[arg(long, value_parser = one_of::<Objective>(Objective::NAMES))]
    objective: Option<Objective>,
}

impl ProblemFile {
    pub fn read(&self) -> Result<Problem> {
        self.read_at(daemon::now())
    }

    /// Reads the problem, which begins at `start` unless it has a start of its own.
    pub fn read_at(&self, start: Moment) -> Result<Problem> {
        let text = input::read_text(&self.file)?;
        let invalid = || format!("{} is not a valid problem", input::name(&self.file));
        let problem =
            wire::problem_from(json::parse(&text).with_context(invalid)?, start).with_context(invalid)?;
        let objective = self.objective.unwrap_or(problem.objective());
        Ok(problem.with_objective(objective))
    }
}

/// Prints a plan in the time zone of its problem's plant.
pub fn print(plan: &Plan, problem: &Problem, format: Format, length: Length) -> Result<()> {
    format.print(&v1::Plan::from(plan), |_| Solution::new(problem, plan, length).print())
}

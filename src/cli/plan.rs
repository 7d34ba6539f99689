//! `batchline plan`

use std::time::Duration;

use anyhow::Result;

use crate::config::FromText;
use crate::daemon::Deadline;
use crate::model::Objective;
use crate::planner::{self, Algorithm, Options};

use super::flags::one_of;
use super::offline::{self, ProblemFile};
use super::output::Format;

/// Plan a problem file once, with no daemon
#[derive(clap::Args)]
pub struct Plan {
    #[command(flatten)]
    problem: ProblemFile,
    /// How to make the plan
    #[arg(long, default_value_t, value_parser = one_of::<Algorithm>(Algorithm::NAMES))]
    algorithm: Algorithm,
    /// What to minimise, in place of the file's objective
    #[arg(long, value_parser = one_of::<Objective>(Objective::NAMES))]
    objective: Option<Objective>,
    /// The longest that a search may take
    #[arg(long, value_name = "DURATION", default_value = "2s", value_parser = Duration::from_text)]
    time_limit: Duration,
    #[command(flatten)]
    format: Format,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let deadline = Deadline::new(self.time_limit);
        let mut problem = self.problem.read()?;
        if let Some(objective) = self.objective {
            problem = problem.with_objective(objective);
        }
        let plan = planner::solve(&problem, &Options { algorithm: self.algorithm }, &deadline);
        offline::print(&plan, &problem, self.format)
    }
}

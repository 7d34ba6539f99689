//! `batchline export-lp`

use anyhow::{Context, Result};

use crate::cli::shared::output;
use crate::planner::Mip;

use super::problem_file::ProblemFile;

/// Print a problem on the paper's plant as a mixed integer model, in LP format
#[derive(clap::Args)]
pub struct ExportLp {
    #[command(flatten)]
    problem: ProblemFile,
}

impl ExportLp {
    pub fn run(self) -> Result<()> {
        // The model minimises the makespan, whatever a config wants.
        let problem = self.problem.without_configured_objective().read()?;
        let model = Mip::of(&problem).context("the paper's model does not cover this problem")?;
        model.to_string().lines().try_for_each(output::line)
    }
}

//! `batchline simulate`

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;

use crate::config::FromText;
use crate::daemon::Deadline;
use crate::live::{self, Policy};
use crate::model::{Plan, Problem, Span};
use crate::planner::Algorithm;

use super::flags::one_of;
use super::offline::{self, ProblemFile};
use super::output::{self, Format};
use super::view::solution::Length;

/// Replay a problem file through the live planner, each order unknown until its release time
#[derive(clap::Args)]
pub struct Simulate {
    #[command(flatten)]
    problem: ProblemFile,
    /// How to batch the open orders
    #[arg(
        long,
        default_value_t = Policy::default().algorithm,
        value_parser = one_of::<Algorithm>(Algorithm::NAMES),
    )]
    algorithm: Algorithm,
    /// The longest that each re-plan may search
    #[arg(long, value_name = "DURATION", default_value = "5ms", value_parser = Duration::from_text)]
    time_limit: Duration,
    #[command(flatten)]
    length: Length,
    #[command(flatten)]
    format: Format,
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let problem = self.problem.read()?;
        let policy =
            Policy { algorithm: self.algorithm, objective: problem.objective(), ..Policy::default() };
        let run = live::simulate(&problem, policy, &|| Box::new(Deadline::new(self.time_limit)))?;
        offline::print(&run, &problem, self.format, self.length)?;
        if self.format.json { Ok(()) } else { print_flow_times(&run, &problem) }
    }
}

fn print_flow_times(run: &Plan, problem: &Problem) -> Result<()> {
    let completions: HashMap<_, _> = run
        .batches
        .iter()
        .flat_map(|batch| batch.orders.iter().map(|id| (id, batch.times.aging_end)))
        .collect();
    let flow_times = problem.orders().iter().filter_map(|order| {
        let arrival = order.release_time.unwrap_or_default().max(problem.start());
        Some(*completions.get(&order.id)? - arrival)
    });
    let Some(longest) = flow_times.clone().max() else { return Ok(()) };
    let mean = flow_times.sum::<Span>() / completions.len();
    output::line(format_args!("From release to completion: {mean} on average, {longest} at most."))
}

//! `batchline plan`

use std::fs;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::{self, Format};
use crate::cli::view::cost;
use crate::cli::view::runs::ship_days;
use crate::cli::view::solution::{Length, Solution};
use crate::config::{FromText, Threads};
use crate::daemon::Deadline;
use crate::gantt;
use crate::model::{self, Order, Problem};
use crate::planner::{self, Algorithm, Limit, Options, Work};
use crate::sheet::export;
use crate::wire::{text_of, v1};

use super::problem_file::ProblemFile;

/// Plan a problem file once, with no daemon
#[derive(clap::Args)]
pub struct Plan {
    #[command(flatten)]
    problem: ProblemFile,
    /// How to make the plan
    #[arg(long, default_value_t, value_parser = one_of::<Algorithm>(Algorithm::NAMES))]
    algorithm: Algorithm,
    /// The longest that planning may take, with reading and printing
    #[arg(long, value_name = "DURATION", default_value = "2s", value_parser = Duration::from_text)]
    time_limit: Duration,
    /// Search for so many steps instead, which gives the same plan every time
    #[arg(long, value_name = "STEPS", conflicts_with = "time_limit")]
    work: Option<u64>,
    /// Where the search's random choices start
    #[arg(long, default_value_t)]
    seed: u64,
    /// How many threads to search on [default: every core, or 1 with --work]
    #[arg(long, value_parser = Threads::from_text)]
    threads: Option<Threads>,
    /// Print CSV, with a row for each order, or for each of its parts
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also draw the plan as a Gantt chart, in this SVG file
    #[arg(long, value_name = "FILE")]
    gantt: Option<PathBuf>,
    #[command(flatten)]
    length: Length,
    #[command(flatten)]
    format: Format,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let (time_limit, threads) = match self.work {
            Some(_) => (Duration::MAX, Threads::ONE),
            None => (self.time_limit, Threads::all()),
        };
        let options = Options {
            algorithm: self.algorithm,
            seed: self.seed,
            threads: self.threads.unwrap_or(threads).0,
        };
        let began = Instant::now();
        let problem = self.problem.read()?;
        let shows_cost = !self.csv && !self.format.json && cost::has_prices(problem.plant());
        let edd = (shows_cost && self.algorithm != Algorithm::Edd)
            .then(|| solve(&problem, &Algorithm::Edd.into(), &Work(0)))
            .transpose()?;
        let deadline =
            Deadline::new(time_to_search(time_limit, began.elapsed())).with_work(self.work.map(Work));
        let plan = solve(&problem, &options, &deadline)?;
        if let Some(path) = &self.gantt {
            fs::write(path, gantt::file(&problem, &plan))
                .with_context(|| format!("cannot write the chart to {}", path.display()))?;
        }
        if self.csv {
            let orders = with_ship_days(&problem, &plan);
            return output::csv(&export::plan(&(&plan).into(), &orders, &problem.plant().time_zone)?);
        }
        self.format
            .print_plan(&plan, || Solution::new(&problem, &plan, self.length).beside(edd.as_ref()).print())?;
        if shows_cost { output::line("The plan is checked, and keeps every rule.") } else { Ok(()) }
    }
}

fn with_ship_days(problem: &Problem, plan: &model::Plan) -> Vec<v1::Order> {
    let days = ship_days(problem, plan);
    let message = |order: &Order| v1::Order { ships_on: text_of(days.get(&order.id)), ..order.into() };
    problem.orders().iter().map(message).collect()
}

fn solve(problem: &Problem, options: &Options, limit: &dyn Limit) -> Result<model::Plan> {
    planner::solve_checked(problem, options, limit)
        .context("the planner made a plan that the validator refuses; this is a bug worth reporting")
}

/// Keeps time back for printing, which takes about as long as reading, unless that waited for a pipe.
fn time_to_search(limit: Duration, reading: Duration) -> Duration {
    let printing = reading.min(limit / 2);
    limit.saturating_sub(reading + printing)
}

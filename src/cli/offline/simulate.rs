//! `batchline simulate`

use std::time::Duration;

use anyhow::{Context, Result};

use crate::cli::shared::flags::one_of;
use crate::cli::shared::output::{self, Format};
use crate::cli::view::comparison;
use crate::cli::view::solution::{Length, Solution};
use crate::config::FromText;
use crate::daemon::Deadline;
use crate::live::Policy;
use crate::model::{Problem, Span};
use crate::planner::{Algorithm, Limit, Work};
use crate::simulation::{self, Demand, Disturbances, RunErrors, SimulationResult};

use super::problem_file::ProblemFile;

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
    /// Run these algorithms through the same orders and disturbances, and print their figures [default: fcfs,paper,auto,edd]
    #[arg(
        long,
        value_name = "ALGORITHMS",
        num_args = 0..=1,
        require_equals = true,
        value_delimiter = ',',
        default_missing_value = "fcfs,paper,auto,edd",
        conflicts_with = "algorithm",
        value_parser = one_of::<Algorithm>(Algorithm::NAMES),
    )]
    compare: Vec<Algorithm>,
    /// The longest that each re-plan may search
    #[arg(long, value_name = "DURATION", default_value = "5ms", value_parser = Duration::from_text)]
    time_limit: Duration,
    /// Search for so many steps instead, which gives the same run every time
    #[arg(long, value_name = "STEPS", conflicts_with = "time_limit")]
    work: Option<u64>,
    #[command(flatten)]
    length: Length,
    #[command(flatten)]
    format: Format,
    #[command(flatten)]
    scenario: Scenario,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Scenario")]
struct Scenario {
    /// Replace the file's orders with a random stream of orders like them, for so many days
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=3660))]
    days: Option<u16>,
    /// The share of the bottleneck's working hours that the stream would take in full loads
    #[arg(long, value_name = "SHARE", default_value_t = 0.85, requires = "days", value_parser = share)]
    load: f64,
    /// By what share of its time an extrusion, a trip or an aging overruns, on average
    #[arg(long, value_name = "SHARE", default_value_t, value_parser = share)]
    overruns: f64,
    /// The mean time between the breakdowns of each station [default: none]
    #[arg(long, value_name = "DURATION", value_parser = at_least_a_minute)]
    breakdowns: Option<Span>,
    /// The mean time that a repair takes
    #[arg(
        long,
        value_name = "DURATION",
        default_value = "3h",
        requires = "breakdowns",
        value_parser = at_least_a_minute,
    )]
    repair: Span,
    /// By what share a die's true rate may differ from its listed one, either way
    #[arg(long, value_name = "SHARE", default_value_t, value_parser = below_one)]
    rate_spread: f64,
    /// The mean running time of a line between failures of its dies, each then away for a day on average [default: none]
    #[arg(long, value_name = "DURATION", value_parser = at_least_a_minute)]
    die_failures: Option<Span>,
    /// The mean time between late billets, which block an alloy for 8 hours on average [default: none]
    #[arg(long, value_name = "DURATION", value_parser = at_least_a_minute)]
    late_billets: Option<Span>,
    /// Fixes the stream and every disturbance
    #[arg(long, default_value_t)]
    seed: u64,
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let file = self.problem.read()?;
        let problem = self.scenario.problem(file)?;
        if !self.compare.is_empty() {
            let run = |&algorithm: &Algorithm| Ok((algorithm, self.result(&problem, algorithm)?));
            let runs = self.compare.iter().map(run).collect::<Result<Vec<_>>>()?;
            return comparison::print(&problem, &runs, self.format);
        }
        let run = self.result(&problem, self.algorithm)?;
        self.format.print_plan(&run.plan, || Solution::new(&problem, &run.plan, self.length).print())?;
        if self.format.json || run.plan.batches.is_empty() {
            return Ok(());
        }
        let SimulationResult { warnings, churn, .. } = run;
        let [mean_flow_time, max_flow_time] =
            [run.mean_flow_time, run.max_flow_time].map(comparison::rounded);
        let [mean_wait, max_wait] = [run.mean_rack_wait, run.max_rack_wait].map(comparison::rounded);
        output::line(format_args!(
            "From release to completion: {mean_flow_time} on average, {max_flow_time} at most."
        ))?;
        output::line(format_args!("From extrusion to aging: {mean_wait} on average, {max_wait} at most."))?;
        if let RunErrors { runs: runs @ 1.., as_planned, as_listed } = run.run_errors {
            let [as_planned, as_listed] = [as_planned, as_listed].map(|error| 100.0 * error);
            output::line(format_args!(
                "Error in the lengths of {runs} runs on dies that had run three times: {as_planned:.1}% as planned, {as_listed:.1}% at the listed rates."
            ))?;
        }
        output::line(format_args!(
            "Warnings: {}, of which {} taken back. Changes to a line's next 3 hours: {}.",
            warnings.given, warnings.taken_back, churn.next_hours
        ))
    }

    fn result(&self, problem: &Problem, algorithm: Algorithm) -> Result<SimulationResult> {
        let policy = Policy { algorithm, objective: problem.objective(), ..Policy::default() };
        let limit = || -> Box<dyn Limit> {
            match self.work {
                Some(steps) => Box::new(Work(steps)),
                None => Box::new(Deadline::new(self.time_limit)),
            }
        };
        Ok(simulation::simulate(problem, policy, self.scenario.disturbances(), &limit)?)
    }
}

impl Scenario {
    fn problem(&self, file: Problem) -> Result<Problem> {
        let Some(days) = self.days else { return Ok(file) };
        let demand = Demand { period: Span::from_hours(24) * days.into(), load: self.load, seed: self.seed };
        demand.draw(&file).context("cannot draw a stream of orders")
    }

    fn disturbances(&self) -> Disturbances {
        Disturbances {
            seed: self.seed,
            overrun: self.overruns,
            time_between_breakdowns: self.breakdowns,
            repair_time: self.repair,
            rate_spread: self.rate_spread,
            time_between_die_failures: self.die_failures,
            time_between_late_billets: self.late_billets,
        }
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.0..=2.0).contains(share));
    share.ok_or("give a number from 0 to 2, such as 0.85 for 85%")
}

fn below_one(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|share| (0.0..=0.9).contains(share));
    share.ok_or("give a number from 0 to 0.9, such as 0.25 for 25%")
}

fn at_least_a_minute(text: &str) -> Result<Span, String> {
    let span = Span::from_text(text)?;
    if span < Span::from_mins(1) { Err("give a minute or more".to_owned()) } else { Ok(span) }
}

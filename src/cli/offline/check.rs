//! `batchline check`

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde_json::json;

use crate::cli::shared::input;
use crate::cli::shared::output::{self, Table};
use crate::cli::view;
use crate::cli::view::solution::{Length, Solution};
use crate::model::{BatchId, Moment, Plan, Problem};
use crate::planner::{self, BrokenPlan, BrokenRule};
use crate::wire::{self, json, v1};

use super::problem_file::ProblemFile;

/// Test a plan against the rules of its problem, and list each one broken
#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    problem: ProblemFile,
    /// The plan as JSON, or - for standard input
    plan: PathBuf,
    #[command(flatten)]
    length: Length,
    /// Print the verdict as JSON, for scripts
    #[arg(long)]
    json: bool,
}

/// What the plan's author calls each batch.
type Names = HashMap<BatchId, String>;

impl Check {
    pub fn run(self) -> Result<()> {
        let (problem, plan, names) = self.read()?;
        let verdict = planner::check(&problem, &plan).err();
        let broken = verdict.as_ref().map_or(&[][..], BrokenPlan::rules);
        let printed = match broken {
            _ if self.json => print_json(&plan, broken, &names),
            [] => self.print_pass(&problem, &plan),
            _ => print_table(broken, &names),
        };
        // The verdict comes first: a reader that leaves early must not turn it into a pass.
        if !broken.is_empty() {
            bail!("the plan breaks the rules in {}", view::count(broken.len(), "place", "places"));
        }
        printed
    }

    fn read(&self) -> Result<(Problem, Plan, Names)> {
        if self.problem.file == self.plan {
            bail!("{} is given twice; give the problem, and then its plan", input::name(&self.plan));
        }
        let invalid = || format!("{} is not a readable plan", input::name(&self.plan));
        let written: v1::Plan = json::parse(&input::read_text(&self.plan)?).with_context(invalid)?;
        // A problem without a start began when it was planned, not now.
        let first_setup =
            written.batches.iter().filter_map(|batch| batch.setup_start).map(Moment::from).min();
        let start = written.start.map(Moment::from).or(first_setup).unwrap_or_default();
        let problem = self.problem.read_at(start)?;
        let names: Vec<_> = written.batches.iter().map(|batch| batch.id.clone()).collect();
        let plan = wire::plan_from(written, &problem).with_context(invalid)?;
        let names = plan.batches.iter().map(|batch| batch.id).zip(names);
        let names = names.filter(|(id, name)| !name.is_empty() && *name != id.to_string()).collect();
        Ok((problem, plan, names))
    }

    fn print_pass(&self, problem: &Problem, plan: &Plan) -> Result<()> {
        // Neither claim has been verified, so neither is repeated.
        let plan = Plan { optimal: false, lower_bound: Default::default(), ..plan.clone() };
        Solution::new(problem, &plan, self.length).print_summary()?;
        match plan.unplanned.len() {
            0 => output::line("The plan keeps every rule."),
            left_out => output::line(format_args!(
                "The plan keeps every rule, but leaves out {}.",
                view::count(left_out, "order", "orders")
            )),
        }
    }
}

fn print_table(broken: &[BrokenRule], names: &Names) -> Result<()> {
    let label = |id: BatchId| names.get(&id).map_or_else(|| id.to_string(), |name| format!("{id} ({name})"));
    let row = |it: &BrokenRule| {
        [it.rule.to_string(), it.batch.map(label).unwrap_or_default(), it.description.clone()]
    };
    Table::new(["RULE", "BATCH", "FAULT"], broken.iter().map(row)).print()
}

fn print_json(plan: &Plan, broken: &[BrokenRule], names: &Names) -> Result<()> {
    let name = |id: BatchId| names.get(&id).cloned().unwrap_or_else(|| id.to_string());
    let entry = |it: &BrokenRule| json!({"rule": it.rule.name(), "batchId": it.batch.map(name), "description": it.description});
    output::json(&json!({
        "valid": broken.is_empty(),
        "brokenRules": broken.iter().map(entry).collect::<Vec<_>>(),
        "unplannedOrderIds": plan.unplanned.iter().map(|it| it.order.as_str()).collect::<Vec<_>>(),
    }))
}

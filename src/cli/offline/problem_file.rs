//! What the commands that work on a problem file, with no daemon, have in common.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use crate::cli::shared::die_list::DieListFile;
use crate::cli::shared::flags::one_of;
use crate::cli::shared::output;
use crate::cli::shared::spreadsheet::{self, Reading};
use crate::cli::shared::{config_file, input};
use crate::cli::view;
use crate::config::{Config, FromText, LocalTime};
use crate::daemon;
use crate::model::{Moment, Objective, OrderSpec, Problem, Unknown, limits};
use crate::sheet::Destination;
use crate::wire::{self, Named, json, v1};

const MOST_WARNINGS: usize = 10;

/// A problem to read.
#[derive(clap::Args)]
pub struct ProblemFile {
    /// The plant and its orders as JSON, orders alone as a spreadsheet, or - for standard input
    #[arg(value_name = "PROBLEM")]
    pub file: PathBuf,
    /// The objective, in place of the file's or else the config's
    #[arg(long, value_parser = one_of::<Objective>(Objective::NAMES))]
    objective: Option<Objective>,
    /// The config whose plant and objective to use, if the file has none
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
    config: Option<PathBuf>,
    /// When work may begin, in place of the file's start or now
    #[arg(long, value_name = "TIME", value_parser = LocalTime::from_text)]
    start: Option<LocalTime>,
    #[command(flatten)]
    die_list: DieListFile,
    #[command(flatten)]
    reading: Reading,
    #[arg(skip)]
    ignores_configured_objective: bool,
}

impl ProblemFile {
    /// For a command that has no use for the objective of a daemon's config.
    pub fn without_configured_objective(self) -> Self {
        Self { ignores_configured_objective: true, ..self }
    }

    pub fn read(&self) -> Result<Problem> {
        self.read_at(daemon::now())
    }

    /// Reads the problem, which begins at `start` unless it has a start of its own.
    pub fn read_at(&self, start: Moment) -> Result<Problem> {
        ensure!(
            self.file.extension().is_none_or(|extension| extension != "toml"),
            "{} is a config, which has no orders; name a file of orders, and give this one with --config",
            input::name(&self.file)
        );
        let bytes = input::read_bytes(&self.file)?;
        let is_json = spreadsheet::is_json(&self.file, &bytes);
        let problem =
            if is_json { self.read_json(bytes, start)? } else { self.read_spreadsheet(&bytes, start)? };
        warn_of(&problem, is_json);
        let objective = self.objective.unwrap_or(problem.objective());
        let Some(start) = self.start else { return Ok(problem.with_objective(objective)) };
        let start = start.in_zone(&problem.plant().time_zone)?;
        let orders = problem.orders().iter().map(|order| OrderSpec::clone(order)).collect();
        Ok(Problem::admitting(self.unknown()?, start, problem.plant().clone(), orders)?
            .with_objective(objective))
    }

    fn read_json(&self, bytes: Vec<u8>, start: Moment) -> Result<Problem> {
        let text = input::decode(&self.file, &bytes)?;
        drop(bytes);
        let name = input::name(&self.file);
        let invalid = || format!("{name} is not a valid problem");
        let mut problem: v1::Problem = json::parse(&text).with_context(invalid)?;
        let needs_objective = self.objective.is_none() && problem.objective == 0;
        if self.config.is_some() && problem.plant.is_some() {
            output::note(format_args!("Using the plant in {name}, not the config's."));
        }
        if let Some(path) = self.config.as_deref().filter(|_| problem.plant.is_none() || needs_objective) {
            let config = config_file::read(Some(path))?;
            problem.plant.get_or_insert_with(|| (&config.plant).into());
            if needs_objective {
                problem.objective = self.objective_in(&config).number();
            }
        }
        if let Some(plant) = problem.plant.take_if(|_| self.die_list.dies.is_some()) {
            let plant =
                wire::plant_from(plant).map_err(|found| found.under("plant")).with_context(invalid)?;
            problem.plant = Some((&self.die_list.add_to(plant, &self.reading)?).into());
        }
        wire::problem_admitting(self.unknown()?, problem, start).with_context(invalid)
    }

    fn read_spreadsheet(&self, bytes: &[u8], start: Moment) -> Result<Problem> {
        let config = config_file::read(self.config.as_deref())?;
        if config.plant_is_default {
            output::note("Using the default plant; give your own with --config.");
        }
        let objective = self.objective_in(&config);
        let plant = self.die_list.add_to(config.plant, &self.reading)?;
        let destination = Destination::plant(&plant, limits::ORDERS_PER_PROBLEM);
        let import = self.reading.read_new(&self.file, bytes, destination)?;
        if self.die_list.dies.is_some() {
            let orders = view::count(import.orders.len(), "order", "orders");
            output::note(format_args!("{} has {orders}.", input::name(&self.file)));
        }
        view::import::lines(&import.report).into_iter().for_each(output::note);
        Ok(Problem::admitting(import.unknown, start, plant, import.orders)?.with_objective(objective))
    }

    fn unknown(&self) -> Result<Unknown> {
        Ok(self.reading.0.options()?.unknown)
    }

    fn objective_in(&self, config: &Config) -> Objective {
        if self.ignores_configured_objective { Objective::default() } else { config.planner.objective }
    }
}

/// A path such as `orders[3].pieces` leads nowhere in a spreadsheet, and the warning names the order anyway.
fn warn_of(problem: &Problem, is_json: bool) {
    let mut warnings = problem.warnings();
    for warning in warnings.by_ref().take(MOST_WARNINGS) {
        let has_path = is_json || !warning.field.starts_with("orders[");
        let text = if has_path { warning.to_string() } else { warning.description };
        output::note(format_args!("Warning: {text}."));
    }
    let more = warnings.count();
    if more > 0 {
        output::note(format_args!(
            "… and {} like these.",
            view::count(more, "more warning", "more warnings")
        ));
    }
}

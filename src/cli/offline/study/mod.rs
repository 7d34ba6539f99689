//! `batchline study`

mod chart;
mod figures;
mod tables;

use std::fs;
use std::num::NonZeroU32;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::cli::shared::output;
use crate::model::limits;
use crate::planner::{Algorithm, Work};
use crate::study::{self, Case, Cell, Scale};

use figures::Figure;

/// Repeat the experiments of Pei et al., with `auto` beside their algorithms
#[derive(clap::Args)]
pub struct Study {
    /// The folder for the CSV file and the plots
    #[arg(long, value_name = "FOLDER", default_value = "study")]
    out: PathBuf,
    /// How many problems to draw for each case and number of orders
    #[arg(long, default_value = "50")]
    runs: NonZeroU32,
    /// Where the random problems start
    #[arg(long, default_value_t)]
    seed: u64,
    /// How many orders a batch holds: a number, or a range to draw from
    #[arg(long, value_name = "RANGE", default_value = "6-7", value_parser = capacities)]
    capacity: RangeInclusive<u32>,
    /// The most steps that `auto` may search on each problem
    #[arg(long, value_name = "STEPS", default_value_t = 2_000_000)]
    work: u64,
}

impl Study {
    pub fn run(self) -> Result<()> {
        let Self { out, runs, seed, capacity, work } = self;
        let folder = out.display();
        fs::create_dir_all(&out)
            .with_context(|| format!("cannot make the folder {folder} (choose another with --out)"))?;

        let study = study::Study { runs, seed, capacities: capacity, work: Work(work) };
        let cells = measure(&study)?;
        save(&out.join("gaps.csv"), tables::csv(&cells)?)?;
        for figure in Figure::all() {
            save(&out.join(figure.file_name()), figure.chart(&study, &cells).svg())?;
        }
        tables::print(&cells)?;
        output::note(format_args!("Wrote gaps.csv and Figures 4 to 11 to {folder}."));
        Ok(())
    }
}

fn measure(study: &study::Study) -> Result<Vec<Cell>> {
    let sizes = || Scale::ALL.iter().flat_map(|scale| scale.orders());
    let cells = || Case::ALL.iter().flat_map(|&case| sizes().map(move |orders| (case, orders)));
    // A run's time grows with its orders. The bar hides itself unless standard error is a terminal.
    let progress =
        ProgressBar::new(cells().map(|(_, orders)| orders as u64 * u64::from(study.runs.get())).sum())
            .with_style(ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3}%")?)
            .with_finish(ProgressFinish::AndClear);
    let measure_cell = |(case, orders)| {
        progress.set_message(format!("{case}, {orders} orders"));
        Ok(study.measure(case, orders, || progress.inc(orders as u64))?)
    };
    cells().map(measure_cell).collect()
}

fn save(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

/// Parses `7` or `6-8`.
fn capacities(text: &str) -> Result<RangeInclusive<u32>, String> {
    let (least, most) = text.split_once('-').unwrap_or((text, text));
    match (least.parse(), most.parse()) {
        (Ok(least @ 1..), Ok(most @ ..=limits::SIZE)) if least <= most => Ok(least..=most),
        _ => Err(format!("give a number from 1 to {}, or a rising range such as 6-8", limits::SIZE)),
    }
}

/// The paper's name for an algorithm.
fn label(algorithm: Algorithm, case: Case) -> &'static str {
    match (algorithm, case) {
        (Algorithm::Paper, Case::SlowTruck) => "H1",
        (Algorithm::Paper, Case::SlowOven) => "H2",
        (Algorithm::LoeLpt, _) => "LOE-LPT",
        (Algorithm::FoeSpt, _) => "FOE-SPT",
        _ => algorithm.name(),
    }
}

fn describe(case: Case) -> &'static str {
    match case {
        Case::SlowTruck => "slow truck (T ≥ P)",
        Case::SlowOven => "slow oven (T < P)",
    }
}

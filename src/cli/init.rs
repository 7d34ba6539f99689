//! `batchline init`

use std::fs::{self, File};
use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use jiff::tz::TimeZone;

use crate::config::DEFAULT_ADDRESS;
use crate::daemon::now;

use super::sample::{self, Sales};
use super::shared::output::{self, Table};

/// About a week's work, and the working days over which it is due.
const ORDERS: usize = 120;
const DUE_IN_DAYS: RangeInclusive<usize> = 2..=6;

/// Write a commented config for an ordinary extruder, with a sample die list and sample orders
#[derive(clap::Args)]
pub struct Init {
    /// Where to write them; it is created if it is missing [default: the current folder]
    folder: Option<PathBuf>,
}

struct SampleFile {
    name: &'static str,
    description: String,
    bytes: Vec<u8>,
}

impl Init {
    pub fn run(self) -> Result<()> {
        let folder = self.folder.unwrap_or_default();
        let files = sample_files()?;
        let path_of = |file: &SampleFile| folder.join(file.name);
        for path in files.iter().map(path_of) {
            ensure!(
                path.symlink_metadata().is_err(),
                "{} exists already, so nothing was written; move it away, or name another folder",
                path.display()
            );
        }
        fs::create_dir_all(&folder)
            .with_context(|| format!("cannot create the folder {}", folder.display()))?;
        for file in &files {
            let path = path_of(file);
            File::create_new(&path)
                .and_then(|mut new| new.write_all(&file.bytes))
                .with_context(|| format!("cannot write {}", path.display()))?;
        }
        let row =
            |file: &SampleFile| [format!("Wrote {}", path_of(file).display()), file.description.clone()];
        Table::without_header(files.iter().map(row)).print()?;
        next_steps(&folder).lines().try_for_each(output::line)
    }
}

fn sample_files() -> Result<[SampleFile; 3]> {
    let system_zone = TimeZone::system();
    let zone = system_zone.iana_name().unwrap_or("UTC");
    let plant = sample::config(zone)?.plant;
    let orders = Sales::new(&plant).take(ORDERS, now(), DUE_IN_DAYS);
    Ok([
        SampleFile {
            name: "plant.toml",
            description: "the presses, ovens, shifts, recipes and prices".to_owned(),
            bytes: sample::config_text(zone).into(),
        },
        SampleFile {
            name: "dies.csv",
            description: format!("a die list with {} dies", plant.dies.len()),
            bytes: sample::DIE_LIST.into(),
        },
        SampleFile {
            name: "orders.csv",
            description: format!("an ERP's export with {} orders, to ship in the coming weeks", orders.len()),
            bytes: sample::export(&orders)?,
        },
    ])
}

fn next_steps(folder: &Path) -> String {
    let enter = match folder.to_string_lossy() {
        name if name.is_empty() => String::new(),
        name => format!("    cd {}\n", quoted(&name)),
    };
    format!(
        "
Plan the orders once, with no daemon:

{enter}    batchline plan orders.csv --dies dies.csv --config plant.toml

Or run the plant, with its board at http://{DEFAULT_ADDRESS}:

    batchline serve --config plant.toml

Import the two files on the board, or from a second terminal:

    batchline dies import dies.csv
    batchline orders import orders.csv

Then describe your own plant in plant.toml, and try your own files."
    )
}

/// As one word for a shell.
fn quoted(text: &str) -> String {
    let is_plain = text.chars().all(|it| it.is_alphanumeric() || "-_./".contains(it));
    if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

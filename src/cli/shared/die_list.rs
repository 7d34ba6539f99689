//! `--dies`: a die list beside a file of orders.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};

use crate::cli::view;
use crate::model::Plant;
use crate::sheet::{self, Content, Destination, Faults, Layout, Options, Setting};

use super::spreadsheet::{self, HEADING, Reading};
use super::{input, output};

#[derive(clap::Args)]
pub struct DieListFile {
    /// A die list as a spreadsheet, whose profiles and dies are added to the plant
    #[arg(long, value_name = "FILE")]
    pub dies: Option<PathBuf>,
    /// One of these flags for the die list alone, such as sheet=Dies or column=id=Tool; repeat for more
    #[arg(long, value_name = "FLAG=VALUE", requires = "dies", value_parser = setting, help_heading = HEADING)]
    dies_flag: Vec<(Setting, String)>,
}

impl DieListFile {
    /// The plant with the list's dies, if there is a list. How that was read is noted on standard error.
    pub fn add_to(&self, plant: Plant, beside: &Reading) -> Result<Plant> {
        let Some(path) = &self.dies else { return Ok(plant) };
        let options = beside.0.conventions().and(Layout(self.dies_flag.clone())).options()?;
        let bytes = input::read_at_most(path, sheet::limits::FILE_BYTES)?;
        let refusal = |faults: Faults| {
            let needs_own_flag = faults.0.iter().filter_map(|it| it.setting).any(|it| !it.is_convention());
            let hint =
                "\nFor the die list, write a flag such as --column id=Tool as --dies-flag column=id=Tool.";
            anyhow!(
                "{}{}",
                spreadsheet::refusal(Content::Dies, path, &faults),
                if needs_own_flag { hint } else { "" }
            )
        };
        let file = sheet::read_dies(&bytes, &options, Destination::plant(&plant, 0)).map_err(refusal)?;
        let name = input::name(path);
        output::note(format_args!("{name} has {}.", file.list));
        view::import::lines(&file.report).into_iter().for_each(output::note);
        plant.with_die_list(&file.list).with_context(|| format!("the dies of {name} do not fit the plant"))
    }
}

fn setting(text: &str) -> Result<(Setting, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as FLAG=VALUE, such as sheet=Dies")?;
    let setting = name.trim_start_matches('-').parse::<Setting>().map_err(|why| why.to_string())?;
    Options::default().set(setting, value)?;
    Ok((setting, value.to_owned()))
}

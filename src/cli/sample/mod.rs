//! A made-up extruder, for `init` and `demo`: its config, its die list and its customers' orders.

mod sales;

use anyhow::Result;

use crate::config::Config;
use crate::sheet::{self, Destination, Options};

pub use sales::{CUSTOMERS, Sales, export};

pub const DIE_LIST: &str = include_str!("dies.csv");
const CONFIG: &str = include_str!("plant.toml");

/// The config's text, for a plant in the zone with this IANA name.
pub fn config_text(time_zone: &str) -> String {
    CONFIG.replacen("time_zone = \"UTC\"", &format!("time_zone = {time_zone:?}"), 1)
}

/// The config, with the dies of the list in its plant.
pub fn config(time_zone: &str) -> Result<Config> {
    let mut config = Config::new(&config_text(time_zone), [])?;
    let file =
        sheet::read_dies(DIE_LIST.as_bytes(), &Options::default(), Destination::plant(&config.plant, 0))?;
    config.plant = config.plant.with_die_list(&file.list)?;
    Ok(config)
}

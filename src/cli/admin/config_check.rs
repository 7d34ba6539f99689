//! `batchline config check`

use std::path::PathBuf;

use anyhow::Result;

use crate::cli::shared::{config_file, input, logging, output};
use crate::config::LogFormat;
use crate::links::Links;
use crate::server::Entrance;

/// Work with a daemon's settings
#[derive(clap::Subcommand)]
pub enum ConfigCommand {
    /// Test settings, certificates and tokens as `serve` would, without touching the port or the database
    Check {
        /// The TOML file. BATCHLINE_ variables are laid over it
        #[arg(required_unless_present = "config")]
        file: Option<PathBuf>,
        /// The same, as `serve` takes it
        #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
        config: Option<PathBuf>,
    },
}

impl ConfigCommand {
    pub fn run(self) -> Result<()> {
        let Self::Check { file, config } = self;
        let path = file.or(config).unwrap_or_default();
        logging::start("warn", LogFormat::Text)?;
        let config = config_file::read(Some(&path))?;
        Entrance::new(&config)?;
        let links = Links::new(&config)?.names();
        config.plant.warnings().for_each(|warning| output::note(format_args!("Warning: {warning}.")));

        let stations: Vec<_> = config.plant.stations().map(|(_, station)| station.id.to_string()).collect();
        let default = if config.plant_is_default { " (the default plant)" } else { "" };
        let switch = |is_on| if is_on { "on" } else { "off" }.to_owned();
        output::line(format_args!("{} is valid.", input::name(&path)))?;
        let rows = [
            ["Address".into(), config.server.listen.to_string()],
            ["TLS".into(), switch(config.tls.is_some())],
            ["Authentication".into(), switch(config.authenticates())],
            ["Database".into(), config_file::full_path(&config.server.database).display().to_string()],
            ["Stations".into(), stations.join(", ") + default],
        ];
        let links = (!links.is_empty()).then(|| ["Links".into(), links.join(", ")]);
        output::Table::without_header(rows.into_iter().chain(links)).print()
    }
}

//! A daemon's config, read at the start and at each reload.

use std::env;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::config::{Config, ConfigError, LimitsSection};
use crate::daemon::{ConfigSource, NewConfig, Settings};
use crate::live::Policy;
use crate::server::Tls;

use super::input;

/// The file that a daemon was started with.
#[derive(Debug)]
pub struct ConfigFile {
    pub path: PathBuf,
    /// What it said then, before any flag.
    pub at_start: Config,
    /// What a reload renews.
    pub tls: Option<Tls>,
}

/// Reads a config file, if there is one, and lays the environment over it.
pub fn read(path: Option<&Path>) -> Result<Config> {
    let toml = path.map(input::read_text).transpose()?.unwrap_or_default();
    let environment =
        env::vars_os().map(|(name, value)| (name.display().to_string(), value.display().to_string()));
    match (Config::new(&toml, environment), path) {
        (Err(error @ ConfigError::File(_)), Some(path)) => {
            Err(error).context(format!("{} is not a valid config", input::name(path)))
        }
        (config, Some(path)) => Ok(config?.with_paths_in(full_path(path).parent().unwrap_or(path))),
        (config, None) => Ok(config?),
    }
}

/// For messages, since the reader of one may not know the working directory.
pub fn full_path(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_else(|_| path.into())
}

/// The part of a config that the daemon needs.
pub fn settings(Config { server, limits, planner, retention, plant, .. }: Config) -> Settings {
    Settings {
        database: full_path(&server.database),
        plant,
        policy: Policy { most_orders: limits.open_orders.get(), ..planner.policy() },
        replan_interval: planner.replan_interval,
        debounce: planner.debounce,
        time_limit: planner.time_limit,
        search_share: planner.cpu_share.of_time_for(planner.threads),
        retention,
        source: None,
    }
}

impl ConfigSource for ConfigFile {
    fn read(&self) -> Result<NewConfig> {
        let name = input::name(&self.path);
        ensure!(self.path.is_file(), "{name} is not a file that can be read again; put it back, or restart");
        let config = read(Some(&self.path))?;
        // A file caught half written must not put the default plant in place of the real one.
        ensure!(
            self.at_start.plant_is_default || !config.plant_is_default,
            "{name} no longer describes a plant; put its stations and recipes back"
        );
        let old = &self.at_start;
        let new = &config;
        // To turn TLS or client certificates on or off changes who may call, which only a start checks.
        let guards = |config: &Config| config.tls.as_ref().map(|tls| tls.client_ca.is_some());
        let renewable = self.tls.as_ref().zip(new.tls.as_ref()).filter(|_| guards(old) == guards(new));
        let renewal = renewable.map(|(tls, section)| tls.renewal(section)).transpose()?;
        let fixed = [
            ("server.listen", old.server.listen != new.server.listen),
            ("server.database", old.server.database != new.server.database),
            ("server.log_format", old.server.log_format != new.server.log_format),
            ("tls", guards(old) != guards(new)),
            ("access", old.access != new.access),
            ("import", old.import != new.import),
            ("export", old.export != new.export),
            ("mqtt", old.mqtt != new.mqtt),
            ("webhooks", old.webhooks != new.webhooks),
            ("limits", old.limits != LimitsSection { open_orders: old.limits.open_orders, ..new.limits }),
        ];
        let needs_restart = fixed.into_iter().filter(|(_, differs)| *differs).map(|(key, _)| key.to_owned());
        let finish = Box::new(move || renewal?().then(|| "renewed the certificates".to_owned()));
        Ok(NewConfig { needs_restart: needs_restart.collect(), settings: settings(config), finish })
    }
}

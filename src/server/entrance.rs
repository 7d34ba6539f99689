//! Everything that guards the port, made from the config before the port is opened.

use std::sync::Arc;

use anyhow::Result;

use crate::access::{Gate, Keyring, Limits, TokenFile};
use crate::config::Config;

use super::{SURPLUS_CONNECTIONS, Tls};

/// Open files that connections must leave to the database, the tokens and the logs.
const OTHER_FILES: usize = 64;

pub struct Entrance {
    pub(super) gate: Arc<Gate>,
    pub tls: Option<Tls>,
}

impl Entrance {
    /// Refuses a config that would expose the daemon, or whose certificates or tokens cannot be read.
    pub fn new(config: &Config) -> Result<Self> {
        config.check_exposure()?;
        let tls = config.tls.as_ref().map(Tls::new).transpose()?;
        let keyring = config.access.tokens.clone().map(TokenFile).map(Keyring::open).transpose()?;
        let limits = Limits {
            message_bytes: config.limits.message_bytes.get(),
            connections: affordable(config.limits.connections.get()),
            streams: config.limits.streams.get(),
            solves: config.limits.solves.get(),
            idle_timeout: config.limits.idle_timeout,
        };
        Ok(Self { gate: Arc::new(Gate::new(keyring, config.access.hosts.clone(), limits)), tls })
    }
}

/// Asks the system for a file for each connection. The usual allowance of 1,024 is too few.
fn affordable(connections: usize) -> usize {
    let reserve = SURPLUS_CONNECTIONS + OTHER_FILES;
    let wanted = connections.saturating_add(reserve);
    let granted = rlimit::increase_nofile_limit(wanted as u64).map_or(wanted, |files| files as usize);
    let affordable = granted.min(wanted).saturating_sub(reserve).max(1);
    if affordable < connections {
        tracing::warn!(
            affordable,
            "the system allows too few open files for limits.connections; see ulimit -n"
        );
    }
    affordable
}

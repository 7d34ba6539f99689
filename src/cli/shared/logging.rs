//! The daemon's log, on standard error.

use std::io::{self, IsTerminal};
use std::{env, panic};

use anyhow::{Context, Result};
use tracing_subscriber::EnvFilter;

use crate::config::LogFormat;

/// Starts logging at the level that `BATCHLINE_LOG` names, or else at `default`.
pub fn start(default: &str, format: LogFormat) -> Result<()> {
    let filter = env::var("BATCHLINE_LOG").ok().filter(|filter| !filter.is_empty());
    let filter = EnvFilter::try_new(filter.as_deref().unwrap_or(default))
        .context("BATCHLINE_LOG is not a filter such as warn or info,batchline=debug")?;
    let log = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(io::stderr)
        // It would report a closed standard error on standard error, and panic.
        .log_internal_errors(false);
    match format {
        LogFormat::Text => {
            log.with_ansi(io::stderr().is_terminal() && env::var_os("NO_COLOR").is_none()).init();
        }
        LogFormat::Json => {
            log.json().flatten_event(true).init();
            // The daemon outlives a planner's panic, whose usual report would be lines that are not JSON.
            panic::set_hook(Box::new(|report| tracing::error!("{report}")));
        }
    }
    Ok(())
}

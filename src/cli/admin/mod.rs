//! The commands that run a daemon and look after its config, database and tokens.

pub mod backup;
pub mod config_check;
pub mod reload;
pub mod serve;
#[cfg(unix)]
mod systemd;
pub mod tags;
pub mod token;

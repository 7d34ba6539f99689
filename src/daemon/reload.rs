//! Reading the config again while the daemon runs.

use std::fmt::Debug;
use std::sync::Arc;

use tokio::sync::{Mutex, watch};

use crate::live::Command;

use super::{Error, Handle, Settings};

/// Where a daemon's settings came from.
pub trait ConfigSource: Debug + Send + Sync {
    /// Reads them afresh, and changes nothing yet. It may block.
    fn read(&self) -> anyhow::Result<NewConfig>;
}

/// A config that has been read again.
pub struct NewConfig {
    pub settings: Settings,
    /// The settings that have changed, but need a restart.
    pub needs_restart: Vec<String>,
    /// Puts in force what lies outside the daemon, and says what that changed. It runs only once the rest is in force.
    pub finish: Box<dyn FnOnce() -> Option<String> + Send>,
}

/// What a reload did.
#[derive(Clone, Debug)]
pub struct Reloaded {
    /// What is now different, as in `added oven north`.
    pub changes: Vec<String>,
    /// The settings whose new values wait for a restart.
    pub needs_restart: Vec<String>,
}

/// The settings in force. The lock makes reloads take turns, so that the last file read wins.
pub(super) type InForce = Arc<Mutex<watch::Sender<Settings>>>;

impl Handle {
    /// Reads the config again, and puts all of it into force or none.
    pub async fn reload(&self, actor: Arc<str>) -> Result<Reloaded, Error> {
        // A task of its own, so that a caller who gives up does not leave it half done.
        let outcome = tokio::spawn(self.clone().take_new_config(actor)).await?;
        match &outcome {
            Ok(Reloaded { changes, needs_restart }) => {
                tracing::info!(?changes, ?needs_restart, "reloaded the config");
            }
            Err(error) => tracing::warn!(%error, "did not reload the config"),
        }
        outcome
    }

    async fn take_new_config(self, actor: Arc<str>) -> Result<Reloaded, Error> {
        let in_force = self.settings.lock().await;
        let old = in_force.borrow().clone();
        let no_source = || Error::Config("there is no config file; start the daemon with --config".into());
        let source = old.source.clone().ok_or_else(no_source)?;
        let reading = tokio::task::spawn_blocking(move || source.read());
        let NewConfig { settings: new, needs_restart, finish } =
            reading.await?.map_err(|error| Error::Config(format!("{error:#}")))?;

        let before = self.snapshot();
        let command = Command::Configure { plant: new.plant.clone(), policy: new.policy };
        let (after, outcome) = self.carry_out(command, actor).await?;
        warn_of_dropped(&outcome.dropped);
        let mut changes = before.fingerprint().changes_to(after.fingerprint());
        changes.extend(outcome.dropped);
        let pace = [
            ("replan_interval", old.replan_interval != new.replan_interval),
            ("debounce", old.debounce != new.debounce),
            ("time_limit", old.time_limit != new.time_limit),
            ("cpu_share", old.search_share != new.search_share && old.policy.threads == new.policy.threads),
            ("threads", old.policy.threads != new.policy.threads),
        ];
        changes.extend(
            pace.iter().filter(|(_, differs)| *differs).map(|(key, _)| format!("changed planner.{key}")),
        );
        changes.extend((old.retention != new.retention).then(|| "changed retention".to_owned()));
        if old.policy.most_orders != new.policy.most_orders {
            changes.push("changed limits.open_orders".into());
        }
        changes.extend(finish());
        in_force.send_replace(Settings { database: old.database, source: old.source, ..new });
        Ok(Reloaded { changes, needs_restart })
    }
}

/// After a restart or a SIGHUP, nobody gets a reply that says so.
pub(super) fn warn_of_dropped(entries: &[String]) {
    for entry in entries {
        tracing::warn!(
            "{entry}, as the plant no longer has that station; if it was renamed, enter that again"
        );
    }
}

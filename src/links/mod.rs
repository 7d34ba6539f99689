//! The links to other systems: the plant's broker, webhooks and the export folder.
//!
//! Each is a task of its own, so one that is away delays nothing else. What comes in becomes an ordinary command, and
//! what goes out is read from the event log, after a stored position.

mod back_off;
mod credentials;
mod export;
mod follower;
pub mod mqtt;
pub mod tags;
mod webhook;

use anyhow::Result;
use tokio::task::JoinSet;

use crate::config::Config;
use crate::daemon::{Error, Handle};

use export::Export;
use mqtt::Mqtt;
use webhook::Webhook;

/// The links that a config names, with their secrets and certificates read.
pub struct Links {
    mqtt: Option<Mqtt>,
    webhooks: Vec<Webhook>,
    export: Option<Export>,
}

impl Links {
    /// It calls nobody yet.
    pub fn new(config: &Config) -> Result<Self> {
        let webhooks =
            config.webhooks.iter().enumerate().map(|(index, section)| Webhook::new(index, section));
        Ok(Self {
            mqtt: Mqtt::new(&config.mqtt)?,
            webhooks: webhooks.collect::<Result<_>>()?,
            export: Export::new(config)?,
        })
    }

    pub fn names(&self) -> Vec<String> {
        let mqtt = self.mqtt.as_ref().map(|_| mqtt::NAME.to_owned());
        let export = self.export.as_ref().map(|_| export::NAME.to_owned());
        mqtt.into_iter().chain(self.webhooks.iter().map(Webhook::name)).chain(export).collect()
    }

    /// A new link has its position once this returns, so it misses no later event. Dropping the set stops them all.
    pub async fn start(self, daemon: &Handle) -> Result<JoinSet<()>, Error> {
        let mut tasks = JoinSet::new();
        if let Some(mqtt) = self.mqtt {
            mqtt.start(daemon, &mut tasks).await?;
        }
        for webhook in self.webhooks {
            webhook.start(daemon, &mut tasks).await?;
        }
        if let Some(export) = self.export {
            export.start(daemon, &mut tasks).await?;
        }
        Ok(tasks)
    }
}

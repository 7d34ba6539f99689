//! `batchline tags`

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use jiff::tz::TimeZone;
use rumqttc::{QoS, SubscribeFilterInput};
use tokio::sync::mpsc;

use crate::cli::shared::{config_file, output, signal};
use crate::config::FromText;
use crate::daemon::{now, wait_until};
use crate::links::mqtt::{Broker, delivery_of, subscribe};
use crate::links::tags::{Action, Effect, Tags};
use crate::live::StationReport;

/// Show what a config's rules make of the live tags, and report nothing
#[derive(clap::Args)]
pub struct TryTags {
    /// The TOML file with the broker and the rules. A daemon that is running is not disturbed
    #[arg(long, value_name = "FILE", env = "BATCHLINE_CONFIG")]
    config: PathBuf,
    /// Stop after this time, such as 10m [default: at Ctrl-C]
    #[arg(long = "for", value_name = "DURATION", value_parser = Duration::from_text)]
    duration: Option<Duration>,
}

impl TryTags {
    pub async fn run(self) -> Result<()> {
        let config = config_file::read(Some(&self.config))?;
        let broker = Broker::new(&config.mqtt)?.context("mqtt.broker is missing; give the broker's URL")?;
        ensure!(!config.mqtt.tags.is_empty(), "the config has no rules; add an [[mqtt.tags]] table");
        let mut tags = Tags::new(&config.mqtt.tags, &BTreeMap::new(), now());
        let mut silent = BTreeSet::from_iter(config.mqtt.tags.iter().map(|rule| rule.name()));
        let stop = signal::shutdown_token()?;

        // With the daemon's own id, it would take over the daemon's session.
        let options = broker.options(format!("{}-tags-{:08x}", config.mqtt.prefix, fastrand::u32(..)));
        let (client, mut connection) = broker.connect(options).await?;
        let (queue, mut messages) = mpsc::channel(1);
        let receiving = async {
            while queue.send(connection.next().await?).await.is_ok() {}
            Ok(())
        };
        let topics = tags.topics();
        let subscribing = async {
            let filters = topics.iter().map(|topic| SubscribeFilterInput::new(topic, QoS::AtLeastOnce));
            subscribe(&client, filters.collect()).await?;
            output::note(format_args!("Listening to {}. Nothing is reported.", topics.join(", ")));
            stop.run_until_cancelled(tokio::time::sleep(self.duration.unwrap_or(Duration::MAX))).await;
            Ok(())
        };
        let showing = async {
            loop {
                let effects = tokio::select! {
                    biased;
                    Some(it) = messages.recv() => {
                        tags.take(&String::from_utf8_lossy(&it.topic), &it.payload, delivery_of(&it), now())
                    }
                    () = wait_until(tags.next_settling()) => tags.settle(now()),
                };
                for effect in effects {
                    silent.remove(&format!("{} {}", effect.station, effect.source));
                    show(&effect, &config.plant.time_zone)?;
                }
            }
        };
        let outcome: Result<()> =
            tokio::select! { it = receiving => it, it = subscribing => it, it = showing => it };
        outcome?;
        silent.iter().try_for_each(|rule| output::line(format_args!("{rule}: no value has come")))
    }
}

fn show(Effect { station, source, action, .. }: &Effect, zone: &TimeZone) -> Result<()> {
    let meaning = match action {
        Action::Report(report) => format!("would report {}", describe(report)),
        Action::Down(reason) => format!("would take {station} down: {reason}"),
        Action::Up(_) => format!("would bring {station} back"),
        Action::Remember(what) => what.clone(),
        Action::Unusable { cause, .. } => format!("cannot be used: {cause}"),
    };
    let time = zone.to_datetime(now().to_timestamp()).strftime("%T");
    output::line(format_args!("{time} {station} {source}: {meaning}"))
}

fn describe(StationReport { step, pieces, die, order, .. }: &StationReport) -> String {
    let details = [
        Some(step.to_string()),
        pieces.map(|pieces| format!("{pieces} pieces")),
        die.as_ref().map(|die| format!("die {die}")),
        order.as_ref().map(|order| format!("order {order}")),
    ];
    Vec::from_iter(details.into_iter().flatten()).join(", ")
}

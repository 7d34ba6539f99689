//! The link to the plant's broker, of which the daemon is a client.

mod broker;
mod incoming;
mod outgoing;
mod session;
mod topics;

use std::convert::Infallible;
use std::time::Duration;

use anyhow::{Context, Result};
use rumqttc::{AsyncClient, LastWill, QoS, RetainForwardRule, SubscribeFilterInput};
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::Instant;
use tokio_util::sync::CancellationToken;

use crate::access::Caller;
use crate::config::MqttSection;
use crate::daemon::{Error, Handle, now};

use super::back_off::BackOff;
use super::follower::Follower;
use super::tags::{self, Tags};
pub use broker::{Broker, Connection, delivery_of, subscribe};
use incoming::{Handler, Received};
use topics::Topics;

pub(super) const NAME: &str = "mqtt";
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// The most messages that wait for their turn. Further ones wait at the broker.
const QUEUE: usize = 256;
/// A connection cannot send while it waits for room in that queue, so it is given up after this time.
const QUEUE_PATIENCE: Duration = Duration::from_secs(10);

pub(super) struct Mqtt {
    broker: Broker,
    section: MqttSection,
    topics: Topics,
}

/// What each connection is made for.
struct Link {
    mqtt: Mqtt,
    daemon: Handle,
    tag_topics: Vec<String>,
    queue: mpsc::Sender<Received>,
}

impl Mqtt {
    pub fn new(section: &MqttSection) -> Result<Option<Self>> {
        let topics = Topics::new(&section.prefix);
        Ok(Broker::new(section)?.map(|broker| Self { broker, section: section.clone(), topics }))
    }

    /// Messages are handled in a task of their own, so that a lost connection never cuts a report short.
    pub async fn start(self, daemon: &Handle, tasks: &mut JoinSet<()>) -> Result<(), Error> {
        let follower = Follower::open(daemon, NAME).await?;
        let tags = Tags::new(&self.section.tags, &daemon.positions_under(tags::POSITIONS).await?, now());
        let tag_topics = tags.topics();
        let caller = Caller::link(&self.section.name, self.section.role);
        let (queue, messages) = mpsc::channel(QUEUE);
        tasks.spawn(
            Handler { daemon: daemon.clone(), caller, topics: self.topics.clone(), tags }.run(messages),
        );
        tasks.spawn(Link { mqtt: self, daemon: daemon.clone(), tag_topics, queue }.keep_connected(follower));
        Ok(())
    }
}

impl Link {
    async fn keep_connected(self, mut follower: Follower) {
        let mut back_off = BackOff::up_to(LONGEST_WAIT);
        loop {
            let began = Instant::now();
            let Err(cause) = self.serve(&mut follower).await;
            if self.daemon.shutdown().is_cancelled() {
                return;
            }
            follower.set_away(cause);
            if began.elapsed() > LONGEST_WAIT * 2 {
                back_off.reset();
            }
            back_off.wait().await;
        }
    }

    /// One connection, until it fails. It never says goodbye, so the broker always publishes the last will.
    async fn serve(&self, follower: &mut Follower) -> Result<Infallible> {
        let Mqtt { broker, section, topics } = &self.mqtt;
        let mut options = broker.options(format!("{}-{}", section.prefix, section.name));
        options.set_last_will(LastWill::new(topics.status(), "offline", QoS::AtLeastOnce, true, None));
        session::keep(&mut options);
        let (client, connection) = broker.connect(options).await?;

        let publishing = async {
            subscribe(&client, self.filters()).await?;
            outgoing::publish(&client, topics.status(), "online".into(), true).await?;
            follower.set_back();
            let events = outgoing::events(&client, topics, follower);
            let lists = outgoing::lists(&client, topics, &self.daemon);
            tokio::select! { failed = events => failed, failed = lists => failed }
        };
        // The connection knows best why it has failed.
        tokio::select! {
            biased;
            failed = self.receive(&client, connection) => failed,
            failed = publishing => failed,
        }
    }

    /// A retained report is one that was sent before, and counts for nothing.
    fn filters(&self) -> Vec<SubscribeFilterInput> {
        let filter = |topic: &str| SubscribeFilterInput::new(topic, QoS::AtLeastOnce);
        let reports = filter(&self.mqtt.topics.reports()).retain_forward_rule(RetainForwardRule::Never);
        self.tag_topics.iter().map(|topic| filter(topic)).chain([reports]).collect()
    }

    async fn receive(&self, client: &AsyncClient, mut connection: Connection) -> Result<Infallible> {
        let lost = CancellationToken::new();
        let _lost_on_return = lost.drop_guard_ref();
        loop {
            let received =
                Received { message: connection.next().await?, client: client.clone(), lost: lost.clone() };
            let queued = self.queue.send_timeout(received, QUEUE_PATIENCE).await;
            queued.ok().context("messages come faster than they can be handled")?;
        }
    }
}

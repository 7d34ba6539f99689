//! What the daemon publishes of its own accord: the event log, and each station's list.

use std::collections::HashSet;
use std::convert::Infallible;

use anyhow::{Context, Result};
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use prost::Message;
use rumqttc::{AsyncClient, PublishNotice, PublishOptions};

use crate::daemon::{Error, Handle};
use crate::grpc::Watcher;
use crate::links::follower::Follower;
use crate::live::Refusal;
use crate::model::StationId;
use crate::wire::{json, v1};

use super::topics::Topics;

/// Returns once the broker has it.
pub(super) async fn publish(
    client: &AsyncClient,
    topic: String,
    payload: String,
    retain: bool,
) -> Result<()> {
    let options = PublishOptions::at_least_once().retain(retain);
    acknowledged(client.publish_tracked(topic.as_str(), payload, options).await?, &topic).await
}

/// The position moves only past the events that the broker has acknowledged.
pub(super) async fn events(
    client: &AsyncClient,
    topics: &Topics,
    follower: &mut Follower,
) -> Result<Infallible> {
    let topic = topics.events();
    loop {
        let mut sent = Vec::new();
        for event in follower.next_page().await? {
            let payload = json::line(&v1::Event::from(&event))?;
            let notice =
                client.publish_tracked(topic.as_str(), payload, PublishOptions::at_least_once()).await?;
            sent.push((event.revision, notice));
        }
        for (revision, notice) in sent {
            acknowledged(notice, &topic).await?;
            follower.advance(revision).await;
        }
    }
}

/// Follows the plant's stations as a reload changes them.
pub(super) async fn lists(client: &AsyncClient, topics: &Topics, daemon: &Handle) -> Result<Infallible> {
    let mut states = daemon.watch();
    let mut stations = HashSet::new();
    let mut publishing = FuturesUnordered::new();
    loop {
        let state = states.borrow_and_update().clone();
        for (_, station) in state.plant().stations() {
            if stations.insert(station.id.clone()) {
                publishing.push(list(client, topics, daemon, station.id.clone()));
            }
        }
        drop(state);
        tokio::select! {
            Some(removed) = publishing.next() => drop(stations.remove(&removed?)),
            changed = states.changed() => changed?,
        }
    }
}

/// A slow broker skips to the newest list. It returns the station once the plant has lost it, and its list is deleted.
async fn list(
    client: &AsyncClient,
    topics: &Topics,
    daemon: &Handle,
    station: StationId,
) -> Result<StationId> {
    let topic = topics.dispatch(&station);
    let following = async {
        let mut watcher = Watcher::alone(daemon.clone(), station.clone())?;
        loop {
            let list = v1::GetDispatchResponse::decode(watcher.next().await?.encode_to_vec().as_slice())?;
            publish(client, topic.clone(), json::line(&list)?, true).await?;
        }
    };
    let Err::<Infallible, anyhow::Error>(cause) = following.await;
    match cause.downcast_ref() {
        Some(Error::Refused(Refusal::UnknownStation { .. })) => {
            publish(client, topic, String::new(), true).await?
        }
        _ => return Err(cause),
    }
    Ok(station)
}

async fn acknowledged(notice: PublishNotice, topic: &str) -> Result<()> {
    let outcome = notice.wait_completion_async().await;
    outcome.with_context(|| format!("the broker does not take {topic}; let this daemon write to it"))
}

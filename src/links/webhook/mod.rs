//! A webhook: the chosen events, one at a time and in order, each until its receiver has taken it.

mod receiver;
mod signature;

use std::time::Duration;

use anyhow::{Context, Result};
use jiff::Timestamp;
use serde_json::json;
use tokio::task::JoinSet;

use crate::config::WebhookSection;
use crate::daemon::{Error, Handle};
use crate::live::Event;
use crate::wire::{json, v1};

use super::back_off::BackOff;
use super::credentials;
use super::follower::Follower;
use receiver::Receiver;
use signature::Signer;

const LONGEST_WAIT: Duration = Duration::from_secs(60);

pub(super) struct Webhook {
    section: WebhookSection,
    receiver: Receiver,
    signer: Signer,
}

impl Webhook {
    pub fn new(index: usize, section: &WebhookSection) -> Result<Self> {
        let key = format!("webhooks[{index}].secret_file");
        let secret = credentials::secret(&key, &section.secret_file)?;
        let signer = Signer::new(&secret).with_context(|| {
            format!(
                "{key}: {} holds no secret; write whsec_ and then at least 24 random bytes in base64",
                section.secret_file.display()
            )
        })?;
        let address = section.url.0.clone();
        let tls = credentials::tls(&format!("webhooks[{index}].ca"), &address, section.ca.as_deref())?;
        Ok(Self { section: section.clone(), receiver: Receiver { address, tls }, signer })
    }

    pub fn name(&self) -> String {
        format!("webhook {}", self.section.name)
    }

    pub async fn start(self, daemon: &Handle, tasks: &mut JoinSet<()>) -> Result<(), Error> {
        let mut follower = Follower::open(daemon, &self.name()).await?;
        tasks.spawn(async move {
            let mut back_off = BackOff::up_to(LONGEST_WAIT);
            loop {
                if let Err(cause) = self.deliver_page(&mut follower, &mut back_off).await {
                    follower.set_away(cause);
                    back_off.wait().await;
                }
            }
        });
        Ok(())
    }

    async fn deliver_page(&self, follower: &mut Follower, back_off: &mut BackOff) -> Result<()> {
        for event in follower.next_page().await? {
            if self.section.wants(event.kind) {
                self.deliver(&event).await?;
                back_off.reset();
            }
            follower.set_back();
            follower.advance(event.revision).await;
        }
        Ok(())
    }

    /// An event has the same id at every attempt, by which the receiver knows a repeat.
    async fn deliver(&self, event: &Event) -> Result<()> {
        let data = json::value(&v1::Event::from(event))?;
        let body = json!({ "type": event.kind.name(), "timestamp": data["time"], "data": data }).to_string();
        let id = format!("event-{}", event.revision);
        let timestamp = Timestamp::now().as_second().to_string();
        let signature = self.signer.sign(&id, &timestamp, &body);
        let headers =
            [("webhook-id", id), ("webhook-timestamp", timestamp), ("webhook-signature", signature)];
        self.receiver.post(headers, body).await
    }
}

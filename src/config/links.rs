//! The `[mqtt]`, `[[webhooks]]` and `[export]` tables.

use std::path::PathBuf;
use std::time::Duration;

use serde::Deserialize;

use crate::access::{Right, Role};
use crate::live::EventKind;
use crate::model::{Entry, Plant, Violations};

use super::address::{BrokerUrl, WebUrl};
use super::tags::{TagRule, check_topic};
use super::written::{Written, given, written};

/// The link to the plant's broker. It is off until `broker` is given.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an [mqtt] table")]
pub(crate) struct MqttSection {
    #[serde(deserialize_with = "given")]
    pub broker: Option<BrokerUrl>,
    #[serde(deserialize_with = "written")]
    pub prefix: String,
    /// The actor in the event log.
    #[serde(deserialize_with = "written")]
    pub name: String,
    #[serde(deserialize_with = "written")]
    pub role: Role,
    #[serde(deserialize_with = "given")]
    pub username: Option<String>,
    #[serde(deserialize_with = "given")]
    pub password_file: Option<PathBuf>,
    /// Trusted in place of the system's authorities.
    #[serde(deserialize_with = "given")]
    pub ca: Option<PathBuf>,
    pub tags: Vec<TagRule>,
}

/// A receiver of events.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a [[webhooks]] table")]
pub(crate) struct WebhookSection {
    /// Its position in the event log is stored under this name.
    #[serde(deserialize_with = "written")]
    pub name: String,
    #[serde(deserialize_with = "written")]
    pub url: WebUrl,
    #[serde(deserialize_with = "written")]
    pub secret_file: PathBuf,
    events: Vec<Written<EventKind>>,
    #[serde(default, deserialize_with = "given")]
    pub ca: Option<PathBuf>,
}

/// The folder from which the ERP takes confirmations and ship dates. It is off until `folder` is given.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "an [export] table")]
pub(crate) struct ExportSection {
    #[serde(deserialize_with = "given")]
    pub folder: Option<PathBuf>,
    #[serde(deserialize_with = "written")]
    pub interval: Duration,
}

impl MqttSection {
    pub(super) fn violations(&self, plant: &Plant) -> Violations {
        let mut found = Violations::default();
        found.check_id("name", &self.name);
        check_topic(&mut found, "prefix", &self.prefix);
        if self.prefix.ends_with('/') {
            found.add("prefix", format!("{:?} ends with a slash; remove it", self.prefix));
        }
        if !self.tags.is_empty() && !self.role.holds(Right::Report) {
            found.add("role", format!("{} may not report, and there are tags; make it station", self.role));
        }
        for (index, rule) in self.tags.iter().enumerate() {
            let mut of_rule = rule.violations(plant);
            if let Some(twin) = self.tags[..index].iter().position(|other| other.name() == rule.name()) {
                of_rule.add(
                    "topic",
                    format!("is read for the same station by tags[{twin}]; make them one rule"),
                );
            }
            found.nest(Entry("tags", index), of_rule);
        }
        found
    }
}

impl WebhookSection {
    pub fn wants(&self, kind: EventKind) -> bool {
        self.events.iter().any(|wanted| wanted.0 == kind)
    }

    pub(super) fn violations(all: &[Self]) -> Violations {
        let mut found = Violations::default();
        let field = |index, key| format!("{}.{key}", Entry("webhooks", index));
        for (index, webhook) in all.iter().enumerate() {
            found.check_id(&field(index, "name"), &webhook.name);
            if all[..index].iter().any(|other| other.name == webhook.name) {
                found.add(field(index, "name"), format!("{:?} is taken; give each its own", webhook.name));
            }
            if webhook.events.is_empty() {
                found.add(field(index, "events"), "is empty; name some kinds, such as \"order-at-risk\"");
            }
        }
        found
    }
}

impl ExportSection {
    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        if self.interval.is_zero() {
            found.add("interval", "is zero; try \"5m\"");
        }
        found
    }
}

impl Default for MqttSection {
    fn default() -> Self {
        Self {
            broker: None,
            prefix: "batchline".into(),
            name: "mqtt".into(),
            role: Role::Station,
            username: None,
            password_file: None,
            ca: None,
            tags: Vec::new(),
        }
    }
}

impl Default for ExportSection {
    fn default() -> Self {
        Self { folder: None, interval: Duration::from_secs(5 * 60) }
    }
}

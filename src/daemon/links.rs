//! How the links to other systems are faring, for the screens and the metrics.

use std::collections::BTreeMap;

use tokio::sync::watch;

use crate::model::{Moment, StationId};

/// The state of every link, and the messages that could not be used.
#[derive(Debug, Default)]
pub struct LinkHealth {
    links: watch::Sender<BTreeMap<String, LinkState>>,
    latest_unusable: watch::Sender<BTreeMap<StationId, Trouble>>,
    unusable_counts: watch::Sender<BTreeMap<(StationId, String), u64>>,
}

/// The broker, a webhook or the export folder.
#[derive(Clone, Debug, Default)]
pub struct LinkState {
    /// The last event that it has passed on.
    pub revision: u64,
    /// Why it is away, and since when.
    pub fault: Option<Trouble>,
}

/// Something that went wrong, for people.
#[derive(Clone, Debug)]
pub struct Trouble {
    pub at: Moment,
    pub cause: String,
}

impl LinkState {
    /// How many events it has yet to pass on, if the log ends with `latest`.
    pub fn behind(&self, latest: u64) -> u64 {
        latest.saturating_sub(self.revision)
    }
}

impl LinkHealth {
    /// By name.
    pub fn states(&self) -> BTreeMap<String, LinkState> {
        self.links.borrow().clone()
    }

    pub fn set_revision(&self, link: &str, revision: u64) {
        self.links.send_modify(|links| links.entry(link.to_owned()).or_default().revision = revision);
    }

    /// Logs a fault once, however often it is met.
    pub fn set_away(&self, link: &str, cause: String, now: Moment) {
        self.links.send_modify(|links| {
            let fault = &mut links.entry(link.to_owned()).or_default().fault;
            if fault.as_ref().is_none_or(|known| known.cause != cause) {
                tracing::warn!(link, cause, "a link is away");
            }
            *fault = Some(Trouble { at: fault.as_ref().map_or(now, |known| known.at), cause });
        });
    }

    pub fn set_back(&self, link: &str) {
        self.links.send_modify(|links| {
            if links.get_mut(link).and_then(|state| state.fault.take()).is_some() {
                tracing::info!(link, "a link is back");
            }
        });
    }

    /// The station must be the plant's or empty, and the reason one of a few, since each pair is a series of a metric.
    pub fn note_unusable(&self, station: &StationId, reason: &str, trouble: Trouble) {
        let key = (station.clone(), reason.to_owned());
        self.unusable_counts.send_modify(|counts| *counts.entry(key).or_default() += 1);
        self.latest_unusable.send_modify(|latest| {
            if latest.get(station).is_none_or(|known| known.cause != trouble.cause) {
                tracing::warn!(%station, reason, cause = trouble.cause, "a message could not be used");
            }
            latest.insert(station.clone(), trouble);
        });
    }

    /// Why a station's latest unusable message could not be used.
    pub fn latest_unusable(&self, station: &StationId) -> Option<Trouble> {
        self.latest_unusable.borrow().get(station).cloned()
    }

    /// By station and reason.
    pub fn unusable_counts(&self) -> BTreeMap<(StationId, String), u64> {
        self.unusable_counts.borrow().clone()
    }
}

//! The stream behind `WatchDispatch`.

use std::sync::Arc;
use std::time::Duration;

use prost::Message;
use prost::bytes::Bytes;
use tokio::sync::watch;
use tokio::time::Instant;

use super::dispatch_lists::EncodedLists;
use crate::daemon::{self, Dispatch, Error, Handle};
use crate::model::StationId;
use crate::wire::{Encoded, Named, v1};

pub(super) const DEFAULT_BATCHES: usize = 20;
/// For a reader that needs none.
pub(super) const RARE_HEARTBEAT: Duration = Duration::from_secs(3600);

/// One open stream. It does nothing until the client has room, and then takes the newest list.
pub struct Watcher {
    daemon: Handle,
    encoded: EncodedLists,
    station: StationId,
    lists: watch::Receiver<Arc<Dispatch>>,
    max_batches: usize,
    heartbeat: Duration,
    sent: Option<(Vec<Bytes>, Vec<v1::Outage>, bool)>,
}

impl Watcher {
    /// For a reader that shares its lists with no other.
    pub fn alone(daemon: Handle, station: StationId) -> Result<Self, Error> {
        Self::new(daemon, EncodedLists::default(), station, DEFAULT_BATCHES, RARE_HEARTBEAT)
    }

    pub(super) fn new(
        daemon: Handle,
        encoded: EncodedLists,
        station: StationId,
        max_batches: usize,
        heartbeat: Duration,
    ) -> Result<Self, Error> {
        let mut lists = daemon.watch_dispatch(&station)?;
        lists.mark_changed();
        Ok(Self { daemon, encoded, station, lists, max_batches, heartbeat, sent: None })
    }

    /// Waits until what this client sees has changed, or a heartbeat is due.
    pub async fn next(&mut self) -> Result<Encoded, Error> {
        let due = Instant::now() + self.heartbeat;
        loop {
            let turn = self.lists.borrow().next_turn(daemon::now());
            let is_due = tokio::select! {
                biased;
                () = self.daemon.shutdown().cancelled() => return Err(Error::ShuttingDown),
                () = tokio::time::sleep_until(due) => true,
                changed = self.lists.changed() => {
                    if changed.is_err() {
                        // The plant has lost the station, so this fails unless it is back already.
                        self.lists = self.daemon.watch_dispatch(&self.station)?;
                    }
                    false
                }
                () = daemon::wait_until(turn) => false,
            };
            let list = self.lists.borrow_and_update().clone();
            let now = daemon::now();
            let batches = self.encoded.batches(&self.daemon, &self.station, &list, self.max_batches).await?;
            let shown = (batches, list.outages_at(now).map(Into::into).collect(), list.is_down(now));
            let heartbeat = self.sent.as_ref() == Some(&shown);
            if is_due || !heartbeat {
                let (mut parts, outages, down) = self.sent.insert(shown).clone();
                let rest = v1::WatchDispatchResponse {
                    revision: list.revision,
                    batches: Vec::new(),
                    heartbeat,
                    time: Some(now.into()),
                    station_kind: list.kind.number(),
                    down,
                    outages,
                };
                parts.push(rest.encode_to_vec().into());
                return Ok(Encoded(parts));
            }
        }
    }
}

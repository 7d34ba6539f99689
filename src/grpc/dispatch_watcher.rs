//! The stream behind `WatchDispatch`.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::Instant;

use super::page::Room;
use crate::daemon::{self, Dispatch, Error, Handle};
use crate::live::BatchRecord;
use crate::model::{StationId, StationKind};
use crate::wire::{Named, v1};

/// One open stream. It does nothing until the client has room, and then takes the newest list.
pub(super) struct Watcher {
    daemon: Handle,
    station: StationId,
    lists: watch::Receiver<Dispatch>,
    max_batches: usize,
    heartbeat: Duration,
    sent: Option<(Vec<v1::Batch>, Vec<v1::Outage>, bool)>,
}

impl Watcher {
    pub fn new(
        daemon: Handle,
        station: StationId,
        max_batches: usize,
        heartbeat: Duration,
    ) -> Result<Self, Error> {
        let mut lists = daemon.watch_dispatch(&station)?;
        lists.mark_changed();
        Ok(Self { daemon, station, lists, max_batches, heartbeat, sent: None })
    }

    /// Waits until what this client sees has changed, or a heartbeat is due.
    pub async fn next(&mut self) -> Result<v1::WatchDispatchResponse, Error> {
        let due = Instant::now() + self.heartbeat;
        loop {
            let now = daemon::now();
            let to_turn =
                self.lists.borrow().next_turn(now).map(|turn| (turn - now).as_millis().unsigned_abs());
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
                () = tokio::time::sleep(to_turn.map_or(Duration::MAX, Duration::from_millis)) => false,
            };
            let (list, now) = (self.lists.borrow_and_update().clone(), daemon::now());
            let (mut room, mut batches) = (Room::for_entries(self.max_batches), Vec::new());
            for record in list.batches.iter().take(self.max_batches) {
                let batch = self.describe(record, list.kind).await?;
                if !room.admits(&batch) {
                    break;
                }
                batches.push(batch);
            }
            let shown = (batches, list.outages_at(now).map(Into::into).collect(), list.is_down(now));
            let heartbeat = self.sent.as_ref() == Some(&shown);
            if is_due || !heartbeat {
                let (batches, outages, down) = self.sent.insert(shown).clone();
                let (revision, time, station_kind) = (list.revision, Some(now.into()), list.kind.number());
                return Ok(v1::WatchDispatchResponse {
                    revision,
                    batches,
                    heartbeat,
                    time,
                    station_kind,
                    down,
                    outages,
                });
            }
        }
    }

    async fn describe(&self, record: &BatchRecord, kind: StationKind) -> Result<v1::Batch, Error> {
        let orders = self.daemon.orders(&record.batch.orders).await?;
        let mut batch = v1::Batch {
            next_step: record.next_step(kind).map_or(0, Named::number),
            orders: orders.iter().map(|view| (&view.record.order).into()).collect(),
            ..record.into()
        };
        if !Room::could_hold(&batch) {
            batch.orders.clear();
        }
        Ok(batch)
    }
}

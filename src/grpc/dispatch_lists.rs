//! Each station's batches as they go on the wire. The first watcher to need them encodes them for all.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use prost::Message;
use prost::bytes::Bytes;

use super::page::Room;
use crate::daemon::{Dispatch, Error, Handle};
use crate::live::BatchRecord;
use crate::model::{StationId, StationKind};
use crate::wire::{Named, v1};

/// The list that each station's watchers last asked for.
#[derive(Clone, Default)]
pub(super) struct EncodedLists(Arc<Mutex<HashMap<StationId, Arc<Entry>>>>);

struct Entry {
    list: Arc<Dispatch>,
    /// As many batches as any watcher has wanted yet, and the room that they leave.
    encoded: tokio::sync::Mutex<(Vec<Bytes>, Room)>,
}

impl EncodedLists {
    /// The leading batches of a list, each as a `WatchDispatchResponse` that holds nothing else.
    pub async fn batches(
        &self,
        daemon: &Handle,
        station: &StationId,
        list: &Arc<Dispatch>,
        most: usize,
    ) -> Result<Vec<Bytes>, Error> {
        let entry = self.entry(station, list);
        let (parts, room) = &mut *entry.encoded.lock().await;
        for record in list.batches.iter().take(most).skip(parts.len()) {
            let batch = describe(daemon, record, list.kind).await?;
            if !room.admits(&batch) {
                break;
            }
            let part = v1::WatchDispatchResponse { batches: vec![batch], ..Default::default() };
            parts.push(part.encode_to_vec().into());
        }
        Ok(parts.iter().take(most).cloned().collect())
    }

    fn entry(&self, station: &StationId, list: &Arc<Dispatch>) -> Arc<Entry> {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(entry) = entries.get(station).filter(|entry| Arc::ptr_eq(&entry.list, list)) {
            return Arc::clone(entry);
        }
        let encoded = (Vec::new(), Room::for_entries(list.batches.len())).into();
        let entry = Arc::new(Entry { list: Arc::clone(list), encoded });
        entries.insert(station.clone(), Arc::clone(&entry));
        entry
    }
}

async fn describe(daemon: &Handle, record: &BatchRecord, kind: StationKind) -> Result<v1::Batch, Error> {
    let orders = daemon.records(&record.batch.orders).await?;
    let mut batch = v1::Batch {
        next_step: record.next_step(kind).map_or(0, Named::number),
        orders: orders.iter().map(|record| (&record.order).into()).collect(),
        ..record.into()
    };
    if !Room::could_hold(&batch) {
        batch.orders.clear();
    }
    Ok(batch)
}

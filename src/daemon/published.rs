//! The committed state, as readers see it. A slow reader skips to the newest and delays nobody.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::watch;

use crate::live::{BatchRecord, Changes, Event, EventKind, LONGEST_LIST, Outage, State};
use crate::model::{Moment, OrderId, StationId, StationKind};

use super::Error;

/// How many stops a station is told of.
const OUTAGES_SHOWN: usize = 20;

type Channels = BTreeMap<StationId, watch::Sender<Arc<Dispatch>>>;

/// A station's next batches.
#[derive(Clone, Debug)]
pub struct Dispatch {
    /// The revision of the plan from which the list was taken.
    pub revision: u64,
    /// What the station is, which decides each batch's next step there.
    pub kind: StationKind,
    pub batches: Vec<Arc<BatchRecord>>,
    /// Its next stops, the earliest first. Some may have ended since the list was made.
    pub outages: Vec<Outage>,
}

pub(super) struct Published {
    state: watch::Sender<Arc<State>>,
    stations: Mutex<Channels>,
}

impl Published {
    pub fn new(state: State, now: Moment) -> Self {
        let mut channels = Channels::new();
        dispatch(&mut channels, &state, &[], now);
        Self { stations: Mutex::new(channels), state: watch::Sender::new(Arc::new(state)) }
    }

    pub fn snapshot(&self) -> Arc<State> {
        Arc::clone(&self.state.borrow())
    }

    pub fn watch(&self) -> watch::Receiver<Arc<State>> {
        self.state.subscribe()
    }

    pub fn watch_dispatch(&self, id: &StationId) -> Result<watch::Receiver<Arc<Dispatch>>, Error> {
        let channels = self.channels();
        self.snapshot().station(id)?;
        let channel = channels.get(id).map(watch::Sender::subscribe);
        channel.ok_or_else(|| Error::Internal(format!("station {id:?} has no dispatch list")))
    }

    /// The state goes first, so that whoever sees a dispatch list finds a snapshot at least as new.
    pub fn replace(&self, state: &Arc<State>, changes: &Changes, now: Moment) {
        let mut channels = self.channels();
        let was_whole = self.state.send_replace(Arc::clone(state)).is_whole();
        let amends_an_order = changes.orders.values().any(|record| record.version > 1);
        if changes.plan_revised
            || was_whole != state.is_whole()
            || amends_an_order
            || changes.outages.is_some()
            || changes.fingerprint.is_some()
        {
            dispatch(&mut channels, state, &changes.events, now);
        }
    }

    fn channels(&self) -> MutexGuard<'_, Channels> {
        self.stations.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Gives each station of the plant its list, and closes the channels of those that are gone.
fn dispatch(channels: &mut Channels, state: &State, events: &[Event], now: Moment) {
    channels.retain(|id, _| state.plant().station(id).is_some());
    let outages = state.outages(now);
    // A report may move every list. The station that sent it goes first, since someone there is waiting.
    let named: HashSet<_> = events.iter().filter_map(|event| event.subject.station.as_ref()).collect();
    // Stations show the orders too, so a new label is a change although the plan stays the same.
    let updated = events.iter().filter(|event| event.kind == EventKind::OrderUpdated);
    let updated: HashSet<_> = updated.filter_map(|event| Some(&event.subject.order.as_ref()?.0)).collect();
    let mut stations: Vec<_> = state.plant().stations().collect();
    stations.sort_by_key(|(_, station)| !named.contains(&station.id));
    for (kind, station) in stations {
        let list = Arc::new(Dispatch::of(state, kind, &station.id, &outages));
        match channels.get(&station.id) {
            Some(channel) if channel.borrow().shows_the_same_as(&list) && !list.has_any(&updated) => {}
            Some(channel) => drop(channel.send_replace(list)),
            None => drop(channels.insert(station.id.clone(), watch::Sender::new(list))),
        }
    }
}

impl Dispatch {
    /// The station's stops that have not ended.
    pub fn outages_at(&self, now: Moment) -> impl Iterator<Item = &Outage> {
        self.outages.iter().filter(move |outage| !outage.downtime.has_ended(now))
    }

    /// Whether one of its stops is in force.
    pub fn is_down(&self, now: Moment) -> bool {
        self.outages.iter().any(|outage| outage.downtime.covers(now))
    }

    /// When a stop next begins or ends, which no change of the list announces.
    pub fn next_turn(&self, now: Moment) -> Option<Moment> {
        let turns = self.outages.iter().flat_map(|outage| [Some(outage.downtime.start), outage.downtime.end]);
        turns.flatten().filter(|&turn| turn > now).min()
    }

    fn of(state: &State, kind: StationKind, station: &StationId, outages: &[Outage]) -> Self {
        let outages = outages.iter().filter(|outage| outage.station == *station);
        let outages = outages.take(OUTAGES_SHOWN).cloned().collect();
        let batches: Vec<_> =
            state.dispatch(station).unwrap_or_default().iter().take(LONGEST_LIST).cloned().collect();
        Self { revision: state.header().revision, kind, batches, outages }
    }

    fn has_any(&self, orders: &HashSet<&OrderId>) -> bool {
        !orders.is_empty()
            && self.batches.iter().flat_map(|record| &record.batch.orders).any(|id| orders.contains(id))
    }

    /// Ranks may be renumbered without anything changing for the station.
    fn shows_the_same_as(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|list| {
            list.batches.iter().map(|record| {
                (
                    &record.batch,
                    record.progress,
                    record.firm,
                    record.pinned,
                    record.fixed_start,
                    record.fixed_load,
                    record.stalled,
                )
            })
        });
        ours.eq(theirs) && (self.kind, &self.outages) == (other.kind, &other.outages)
    }
}

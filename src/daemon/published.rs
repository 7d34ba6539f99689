//! The committed state, as readers see it. A slow reader skips to the newest and delays nobody.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::watch;

use crate::live::{BatchRecord, Changes, State};
use crate::model::{Order, StationId, StationKind};

use super::Error;

/// A station's next batches.
#[derive(Clone, Debug)]
pub struct Dispatch {
    /// The revision of the plan from which the list was taken.
    pub revision: u64,
    /// What the station is, which decides each batch's next step there.
    pub kind: StationKind,
    pub batches: Vec<Arc<BatchRecord>>,
    /// Stations show the orders too, so a new label is a change although the plan stays the same.
    orders: Vec<Order>,
}

pub(super) struct Published {
    state: watch::Sender<Arc<State>>,
    stations: BTreeMap<StationId, watch::Sender<Dispatch>>,
}

impl Published {
    pub fn new(state: State) -> Self {
        let stations = state.plant().stations().map(|(kind, station)| {
            (station.id.clone(), watch::Sender::new(Dispatch::of(&state, kind, &station.id)))
        });
        Self { stations: stations.collect(), state: watch::Sender::new(Arc::new(state)) }
    }

    pub fn snapshot(&self) -> Arc<State> {
        Arc::clone(&self.state.borrow())
    }

    pub fn watch(&self) -> watch::Receiver<Arc<State>> {
        self.state.subscribe()
    }

    pub fn watch_dispatch(&self, id: &StationId) -> Result<watch::Receiver<Dispatch>, Error> {
        self.stations.get(id).map(watch::Sender::subscribe).ok_or_else(|| {
            let known: Vec<_> = self.stations.keys().map(StationId::as_str).collect();
            Error::UnknownStation { id: id.clone(), known: known.join(", ") }
        })
    }

    /// The state goes first, so that whoever sees a dispatch list finds a snapshot at least as new.
    pub fn replace(&self, state: &Arc<State>, changes: &Changes) {
        self.state.send_replace(Arc::clone(state));
        let amends_an_order = changes.orders.values().any(|record| record.version > 1);
        if !changes.plan_revised && !amends_an_order {
            return;
        }
        for (id, channel) in &self.stations {
            let kind = channel.borrow().kind;
            let list = Dispatch::of(state, kind, id);
            if !channel.borrow().shows_the_same_as(&list) {
                channel.send_replace(list);
            }
        }
    }
}

impl Dispatch {
    fn of(state: &State, kind: StationKind, station: &StationId) -> Self {
        let batches = state.dispatch(station).unwrap_or_default();
        let members = batches.iter().flat_map(|record| &record.batch.orders);
        let orders = members.filter_map(|id| state.order(id)).map(|record| record.order.clone()).collect();
        Self { revision: state.header().revision, kind, batches, orders }
    }

    /// Ranks may be renumbered without anything changing for the station.
    fn shows_the_same_as(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other]
            .map(|list| list.batches.iter().map(|record| (&record.batch, record.progress, record.firm)));
        ours.eq(theirs) && self.orders == other.orders
    }
}

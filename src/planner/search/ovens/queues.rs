//! Each oven's loads in turn, with one edit that may or may not be made.

use crate::model::Moment;
use crate::planner::{Load, Setting, StationIndex, Table};

use super::model::{Model, RackId};

/// A load's place in the store, which stays the same as the queues change.
pub(super) type LoadId = usize;

#[derive(Clone)]
pub(super) struct Queues<'a> {
    pub model: &'a Model<'a>,
    pub store: Vec<Stored>,
    pub queues: Table<StationIndex, Vec<LoadId>>,
    pub load_of: Vec<LoadId>,
    /// The edit: oven by oven, and in the order of each queue.
    pub changes: Vec<Change>,
    spare: Vec<LoadId>,
    added: Vec<LoadId>,
    dropped: Vec<LoadId>,
}

/// A load with its racks, its place and its times.
#[derive(Clone, Debug)]
pub(super) struct Stored {
    pub load: Load,
    pub racks: Vec<RackId>,
    pub flow_rate: f64,
    pub oven: StationIndex,
    pub place: usize,
    pub timing: Timing,
}

/// When a load runs, where it leaves its oven, and what it costs but for the orders that it shares with others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Timing {
    /// None if its oven has no time for it.
    pub end: Option<Moment>,
    pub free: Moment,
    pub temperature: Setting,
    pub cost: f64,
}

/// Takes the load at a place out of its queue, or puts a load in before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub oven: StationIndex,
    pub place: usize,
    pub inserted: Option<LoadId>,
}

impl<'a> Queues<'a> {
    /// Queues of these loads, in this order.
    pub fn new(model: &'a Model<'a>, loads: impl IntoIterator<Item = (StationIndex, Vec<RackId>)>) -> Self {
        let (store, changes, spare, added, dropped) = Default::default();
        let (queues, load_of) =
            (vec![Vec::new(); model.instance.stations.len()].into(), vec![0; model.racks.len()]);
        let mut new = Self { model, store, queues, load_of, changes, spare, added, dropped };
        for (oven, racks) in loads {
            let id = new.begin_load();
            racks.iter().for_each(|&rack| new.load_of[rack] = id);
            new.store[id].racks = racks;
            new.add_up(id);
            (new.store[id].oven, new.store[id].place) = (oven, new.queues[oven].len());
            new.queues[oven].push(id);
        }
        new.added.clear();
        new
    }

    /// Drops the edit, and begins another.
    #[inline]
    pub fn open(&mut self) {
        self.spare.append(&mut self.added);
        self.dropped.clear();
        self.changes.clear();
    }

    /// A load with no racks, which is in no queue yet.
    #[inline]
    pub fn begin_load(&mut self) -> LoadId {
        let id = self.spare.pop().unwrap_or_else(|| {
            let (load, oven, timing) = (self.model.racks[0].load, StationIndex::default(), Timing::default());
            self.store.push(Stored { load, racks: Vec::new(), flow_rate: 0.0, oven, place: 0, timing });
            self.store.len() - 1
        });
        self.store[id].racks.clear();
        self.added.push(id);
        id
    }

    /// A copy of a load, to be changed and put in its stead.
    #[inline]
    pub fn copy_of(&mut self, original: LoadId) -> LoadId {
        let copy = self.begin_load();
        if let Ok([original, copy]) = self.store.get_disjoint_mut([original, copy]) {
            copy.racks.extend_from_slice(&original.racks);
            (copy.load, copy.flow_rate) = (original.load, original.flow_rate);
        }
        copy
    }

    /// Works a load out from its racks, unless they do not go together.
    #[inline]
    pub fn add_up(&mut self, id: LoadId) -> Option<()> {
        let Stored { load, racks, flow_rate, .. } = &mut self.store[id];
        let mut racks = racks.iter().map(|&rack| &self.model.racks[rack]);
        let Some(first) = racks.next() else { return Some(()) };
        (*load, *flow_rate) = racks.try_fold((first.load, first.flow_rate), |(load, flow_rate), rack| {
            Some((load.with(&rack.load)?, flow_rate + rack.flow_rate))
        })?;
        Some(())
    }

    /// Has the edit take a load out of its queue.
    #[inline]
    pub fn take_out(&mut self, id: LoadId) {
        self.changes.push(Change { oven: self.store[id].oven, place: self.store[id].place, inserted: None });
    }

    /// Has the edit put a load before the one at this place, unless it does not fit. An empty one is left out.
    #[inline]
    pub fn put_in(&mut self, id: LoadId, (oven, place): (StationIndex, usize)) -> Option<()> {
        if !self.store[id].racks.is_empty() {
            self.store[id].load.fits(&self.model.instance.stations[oven]).then_some(())?;
            self.changes.push(Change { oven, place, inserted: Some(id) });
        }
        Some(())
    }

    /// Has the edit end a load, whose racks it gives to others.
    #[inline]
    pub fn end_load(&mut self, id: LoadId) {
        self.take_out(id);
        self.dropped.push(id);
    }

    /// Has the edit put a new load in the place of an old one.
    #[inline]
    pub fn replace(&mut self, old: LoadId, new: LoadId) -> Option<()> {
        self.end_load(old);
        self.put_in(new, self.place_of(old))
    }

    #[inline]
    pub fn place_of(&self, id: LoadId) -> (StationIndex, usize) {
        (self.store[id].oven, self.store[id].place)
    }

    #[inline]
    pub fn is_new(&self, id: LoadId) -> bool {
        self.added.contains(&id)
    }

    /// Ends the edit. The oven that it first named stays first, since that is where it tends to gain.
    #[inline]
    pub fn close(&mut self) {
        let first = self.changes.first().map(|change| change.oven);
        self.changes.sort_by_key(|it| (Some(it.oven) != first, it.oven, it.place, it.inserted.is_none()));
    }

    /// Makes the edit.
    pub fn accept(&mut self) {
        for changes in self.changes.chunk_by(|one, other| one.oven == other.oven) {
            let (Change { oven, place: first, .. }, mut growth) = (changes[0], 0);
            let queue = &mut self.queues[oven];
            for change in changes.iter().rev() {
                match change.inserted {
                    Some(id) => queue.insert(change.place, id),
                    None => drop(queue.remove(change.place)),
                }
                growth += if change.inserted.is_some() { 1 } else { -1 };
            }
            let last = changes.last().filter(|_| growth == 0).map_or(usize::MAX, |change| change.place + 1);
            for (place, &id) in queue.iter().enumerate().take(last).skip(first) {
                (self.store[id].oven, self.store[id].place) = (oven, place);
            }
        }
        self.spare.append(&mut self.dropped);
        for id in self.added.drain(..) {
            self.store[id].racks.iter().for_each(|&rack| self.load_of[rack] = id);
            if self.store[id].racks.is_empty() {
                self.spare.push(id);
            }
        }
    }
}

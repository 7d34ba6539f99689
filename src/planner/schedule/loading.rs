//! Forms oven loads as a foreman would: batches join a load as they arrive, and it takes the oven that is done soonest.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::model::Moment;
use crate::planner::{Booking, Draft, Instance, Load, Setting, Size, Slot, StationIndex, Table};

/// How many loads are looked at for a batch, before it begins one of its own.
const LOOKS: usize = 8;

/// How long a load waits for more batches. It never waits past a batch's `max_wait`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loading {
    /// Until it is full, or nothing more is coming.
    WhenFull,
    /// Likewise, unless that would make an order late.
    InTime,
    /// Likewise, but it joins no load that the drafts came with and passes none, so that it delays nothing.
    Last,
}

struct Loader<'a> {
    instance: &'a Instance,
    loading: Loading,
    loads: Vec<Forming>,
    /// The loads that the drafts came with, by temperature, booking and oven.
    planned: BTreeMap<(Setting, Booking, StationIndex), usize>,
    /// For each temperature, the latest new loads that have room.
    open: BTreeMap<Setting, Vec<usize>>,
    /// About when each oven is done with the loads that are meant for it.
    booked: Table<StationIndex, Moment>,
}

struct Forming {
    load: Load,
    members: Vec<usize>,
    /// The oven that it is being filled for.
    oven: StationIndex,
    /// That of a load which the drafts came with. Such a load keeps its oven and its turn.
    booking: Option<Booking>,
    /// No batch may join that is ready later.
    closes: Moment,
}

/// Gives a load to each draft that is aged and has none. The slots need only be right as far as the arrival.
pub(super) fn form_loads(instance: &Instance, placed: &mut [(Draft, Slot)], loading: Loading) {
    let aged = placed.iter().enumerate().filter(|(_, (_, slot))| slot.oven.is_some());
    let (mut loose, loaded): (Vec<_>, Vec<_>) = aged.partition(|(_, (draft, _))| !draft.is_in_load(instance));
    if loose.is_empty() {
        return;
    }
    let booked = instance.stations.keys().map(|station| instance.frontier.free(station)).collect();
    let (loads, planned, open) = Default::default();
    let mut loader = Loader { instance, loading, loads, planned, open, booked };
    for (position, (draft, slot)) in loaded {
        loader.keep(position, draft, slot);
    }
    loose.sort_by_key(|(_, (draft, slot))| slot.ready_for_oven(&instance.recipes[draft.totals.recipe]));
    for (position, (draft, slot)) in loose {
        loader.add(position, Load::of(instance, draft, slot));
    }
    loader.take_ovens(placed);
}

impl Loader<'_> {
    fn keep(&mut self, position: usize, draft: &Draft, slot: &Slot) {
        let (Some(booking), Some(oven)) = (draft.load, draft.choice.oven) else { return };
        let own = Load::of(self.instance, draft, slot);
        let index = *self.planned.entry((own.temperature, booking, oven)).or_insert(self.loads.len());
        match self.loads.get_mut(index) {
            Some(known) => known.take(position, known.load.with(&own)),
            None => self.loads.push(Forming {
                load: own,
                members: vec![position],
                oven,
                booking: Some(booking),
                closes: booking.start,
            }),
        }
    }

    fn add(&mut self, position: usize, own: Load) {
        let stations = &self.instance.stations;
        let closes = self.last_start(&own);
        let in_time = (own.temperature, Booking::ahead_of(own.ready), StationIndex::default())..;
        let planned = self
            .planned
            .range(in_time)
            .take_while(|&(&(_, booking, _), _)| booking.start <= closes)
            .take(if self.loading == Loading::Last { 0 } else { LOOKS });
        let open = self.open.entry(own.temperature).or_default();
        open.retain(|&index| self.loads[index].has_room(self.instance, own.ready));
        let joined = planned.map(|(_, index)| index).chain(&*open).find_map(|&index| {
            let forming = &self.loads[index];
            Some((index, Some(forming.load.with(&own)).filter(|load| load.fits(&stations[forming.oven]))?))
        });
        if let Some((index, load)) = joined {
            self.loads[index].take(position, load);
            self.loads[index].closes = self.loads[index].closes.min(closes);
            return;
        }

        let able = self.instance.ovens.iter().filter(|&oven| own.fits(&stations[oven]));
        let room =
            |oven: StationIndex| if stations[oven].shared { stations[oven].capacity } else { Size::ZERO };
        let soonest = able.min_by_key(|&oven| (self.booked[oven].max(own.ready), Reverse(room(oven))));
        let oven = soonest.unwrap_or(self.instance.ovens.nth(0));
        self.booked[oven] = self.booked[oven].max(own.ready) + own.length;
        if open.len() == LOOKS {
            open.remove(0);
        }
        open.push(self.loads.len());
        self.loads.push(Forming { load: own, members: vec![position], oven, booking: None, closes });
    }

    /// Until when a batch can wait for others.
    fn last_start(&self, own: &Load) -> Moment {
        let in_time = own.due - own.length - self.instance.plant.due_buffer;
        match self.loading {
            Loading::InTime | Loading::Last if own.ready <= in_time => own.last_start().min(in_time),
            _ => own.last_start(),
        }
    }

    /// Gives each new load an oven, and books every load for its start.
    fn take_ovens(mut self, placed: &mut [(Draft, Slot)]) {
        let instance = self.instance;
        let mut frontier = instance.frontier.clone();
        self.loads.sort_by_key(|forming| {
            let comes_last = self.loading == Loading::Last && forming.booking.is_none();
            (comes_last, forming.booking.unwrap_or(Booking::at(forming.load.ready)))
        });
        for Forming { load, members, oven, booking, .. } in self.loads {
            let able = instance.ovens.narrowed_to(booking.and(Some(oven))).iter();
            let runs = able.filter(|&it| booking.is_some() || load.fits(&instance.stations[it])).filter_map(
                |oven| {
                    let (aging, cost) =
                        load.run_in(&instance.stations[oven], frontier.free(oven), frontier.setting(oven))?;
                    Some((aging.end, cost, oven))
                },
            );
            let (booking, oven) = match runs.min() {
                Some((end, _, oven)) => {
                    frontier.claim_oven(instance, oven, load.temperature, load.length, end);
                    (Booking::at(end - load.length), oven)
                }
                // The evaluator will find that it has no time, and its batches are then tried one by one.
                None => (Booking::ahead_of(frontier.free(oven).max(load.ready)), oven),
            };
            for position in members {
                let draft = &mut placed[position].0;
                (draft.choice.oven, draft.load) = (Some(oven), Some(booking));
            }
        }
    }
}

impl Forming {
    fn take(&mut self, position: usize, load: Load) {
        self.members.push(position);
        self.load = load;
    }

    fn has_room(&self, instance: &Instance, at: Moment) -> bool {
        let oven = &instance.stations[self.oven];
        oven.shared && self.load.size < oven.capacity && at <= self.closes
    }
}

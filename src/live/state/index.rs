//! The published plan, arranged for reading.

use std::sync::Arc;

use crate::live::{BatchRecord, PlanHeader, State};
use crate::model::{IdHasher, IdMap, OrderId, Plant, StationId, StationKind, Step};

/// No station is shown more batches than this.
pub const LONGEST_LIST: usize = 1000;

/// The near part of a plan has at least so many batches, and so many for each line.
const NEAR_BATCHES: usize = 200;
const NEAR_BATCHES_PER_LINE: usize = 24;

/// Derived from the batch records whenever they change.
#[derive(Debug, Default)]
pub(in crate::live) struct PlanIndex {
    /// The batches that are not yet aged.
    pub sequence: Arc<[Arc<BatchRecord>]>,
    /// The others.
    aged: Vec<Arc<BatchRecord>>,
    /// How many batches of `sequence` make up the near part, which a report retimes at once. The rest are the far part.
    near_length: usize,
    /// Each order's batch in `sequence`; of several, the one that completes it.
    pub position_of: IdMap<OrderId, usize>,
    /// All the batches of each order that has several.
    positions_of: IdMap<OrderId, Vec<usize>>,
    /// Each unplanned order's entry in the header.
    reason_of: IdMap<OrderId, usize>,
    /// What each station has yet to do, in turn.
    pub dispatch: IdMap<StationId, Vec<Arc<BatchRecord>>>,
}

impl PlanIndex {
    pub fn new<'a>(
        plant: &Plant,
        batches: impl Iterator<Item = &'a Arc<BatchRecord>>,
        header: &PlanHeader,
    ) -> Self {
        let reason_of = header.unplanned.iter().map(|unplanned| unplanned.order.clone()).zip(0..).collect();
        let index = Self::with_far_lists(plant, batches, |_| Vec::new());
        Self { reason_of, near_length: index.length_of_near_part(plant), ..index }
    }

    /// The index of this plan's near part once that is retimed. Its dispatch lists go on into the far part.
    pub fn of_near_part<'a>(
        &self,
        plant: &Plant,
        batches: impl Iterator<Item = &'a Arc<BatchRecord>>,
    ) -> Self {
        let first_far = self.first_far_rank();
        Self::with_far_lists(plant, batches, |station| {
            let list = self.dispatch.get(station).into_iter().flatten();
            list.filter(|record| record.rank >= first_far).take(LONGEST_LIST).cloned().collect()
        })
    }

    pub fn first_far_rank(&self) -> u64 {
        self.sequence.get(self.near_length).map_or(u64::MAX, |record| record.rank)
    }

    fn with_far_lists<'a>(
        plant: &Plant,
        batches: impl Iterator<Item = &'a Arc<BatchRecord>>,
        far_list: impl Fn(&StationId) -> Vec<Arc<BatchRecord>>,
    ) -> Self {
        let mut sequence: Vec<_> = batches.cloned().collect();
        sequence.sort_by_key(|record| record.rank);
        let dispatch = dispatch_lists(plant, &sequence, far_list);
        let aged = sequence.extract_if(.., |record| record.is_aged()).collect();
        let mut position_of = IdMap::with_capacity_and_hasher(sequence.len(), IdHasher::default());
        let mut positions_of = IdMap::<_, Vec<_>>::default();
        let end = |position: usize| sequence[position].batch.times.aging_end;
        for (position, record) in sequence.iter().enumerate() {
            for id in &record.batch.orders {
                let last = position_of.entry(id.clone()).or_insert(position);
                if *last != position {
                    positions_of.entry(id.clone()).or_insert_with(|| vec![*last]).push(position);
                    *last = std::cmp::max_by_key(*last, position, |&it| end(it));
                }
            }
        }
        let near_length = sequence.len();
        let reason_of = IdMap::default();
        Self { sequence: sequence.into(), aged, near_length, position_of, positions_of, reason_of, dispatch }
    }

    /// The near part holds all that is promised, and the whole of each oven's next two loads. A short plan is all near.
    fn length_of_near_part(&self, plant: &Plant) -> usize {
        let sequence = &self.sequence;
        let promised =
            sequence.iter().rposition(|record| record.firm || record.is_fixed() || record.has_started());
        let loads = plant
            .ovens
            .iter()
            .filter(|oven| oven.shared)
            .filter_map(|oven| self.dispatch.get(&oven.station.id));
        let loads =
            loads.flat_map(|list| list.chunk_by(|one, next| one.goes_with(next, StationKind::Oven)).take(2));
        let last_rank = loads.flatten().map(|record| record.rank).max().unwrap_or_default();
        let length = (NEAR_BATCHES_PER_LINE * plant.lines.len())
            .max(NEAR_BATCHES)
            .max(promised.map_or(0, |last| last + 1))
            .max(sequence.partition_point(|record| record.rank <= last_rank));
        if 2 * length < sequence.len() { length } else { sequence.len() }
    }

    pub fn positions(&self, order: &OrderId) -> &[usize] {
        let only = || self.position_of.get(order).map(std::slice::from_ref);
        self.positions_of.get(order).map(Vec::as_slice).or_else(only).unwrap_or_default()
    }
}

impl State {
    /// Whether the plan is so long that a report retimes only its near part.
    pub fn has_far_part(&self) -> bool {
        self.index.near_length < self.index.sequence.len()
    }

    /// Whether all of the plan was timed and checked together. Otherwise its far part has yet to follow a report.
    pub fn is_whole(&self) -> bool {
        self.near.is_none()
    }

    /// The plan's batches that are not yet aged, in the order in which they claim stations.
    pub fn batches(&self) -> impl ExactSizeIterator<Item = &Arc<BatchRecord>> + Clone {
        let near = self.near_batches();
        let far = &self.index.sequence[self.index.near_length..];
        (0..near.len() + far.len())
            .map(move |position| near.get(position).unwrap_or_else(|| &far[position - near.len()]))
    }

    pub(in crate::live) fn near_batches(&self) -> &[Arc<BatchRecord>] {
        let index = self.newest_index();
        &index.sequence[..index.near_length]
    }

    /// The batches that are aged, and stay on record until their truck is back.
    pub fn aged_batches(&self) -> std::slice::Iter<'_, Arc<BatchRecord>> {
        self.newest_index().aged.iter()
    }

    /// The batches that have yet to age parts of an order, in the order of the plan.
    pub fn batches_of(&self, order: &OrderId) -> impl Iterator<Item = &Arc<BatchRecord>> + use<'_> {
        let index = &*self.index;
        let near = self.newest_index();
        let in_near = near.positions(order).iter().filter(|&&position| position < near.near_length);
        let in_far = index.positions(order).iter().filter(|&&position| position >= index.near_length);
        in_near
            .map(|&position| &near.sequence[position])
            .chain(in_far.map(|&position| &index.sequence[position]))
    }

    /// The batch in which the plan has an order; of several, the last to be aged.
    pub fn batch_of(&self, order: &OrderId) -> Option<&Arc<BatchRecord>> {
        match self.near {
            None => self.index.position_of.get(order).map(|&position| &self.index.sequence[position]),
            Some(_) => self.batches_of(order).max_by_key(|record| record.batch.times.aging_end),
        }
    }

    /// Why the plan gives no completion for an order.
    pub fn unplanned_reason(&self, order: &OrderId) -> Option<&str> {
        self.index.reason_of.get(order).map(|&position| self.header.unplanned[position].reason.as_str())
    }

    /// What a station has yet to do, in turn, if the plant has that station.
    pub fn dispatch(&self, station: &StationId) -> Option<&[Arc<BatchRecord>]> {
        self.newest_index().dispatch.get(station).map(Vec::as_slice)
    }

    /// The batches that go through a station of this kind with this one, which is among them, while it has work there.
    pub fn run_at<'a>(
        &'a self,
        record: &'a BatchRecord,
        kind: StationKind,
    ) -> impl Iterator<Item = &'a Arc<BatchRecord>> {
        let list = self.dispatch(record.batch.route.station(kind)).unwrap_or_default();
        let is_mate = move |other: &&Arc<BatchRecord>| other.goes_with(record, kind);
        list.iter().skip_while(move |other| !is_mate(other)).take_while(is_mate)
    }

    pub(in crate::live) fn reindex(&mut self) {
        self.index = Arc::new(PlanIndex::new(&self.plant, self.batches.values(), &self.header));
        self.near = None;
    }

    fn newest_index(&self) -> &PlanIndex {
        self.near.as_ref().unwrap_or(&self.index)
    }
}

/// A stalled batch comes last at the stations that it has not reached.
fn dispatch_lists(
    plant: &Plant,
    batches: &[Arc<BatchRecord>],
    far_list: impl Fn(&StationId) -> Vec<Arc<BatchRecord>>,
) -> IdMap<StationId, Vec<Arc<BatchRecord>>> {
    let mut lists: IdMap<_, Vec<Arc<BatchRecord>>> = IdMap::default();
    for &kind in StationKind::ALL {
        let mut of_kind: IdMap<_, Vec<_>> =
            plant.stations_of(kind).map(|station| (station.id.clone(), Vec::new())).collect();
        for record in batches.iter().filter(|record| record.next_step(kind).is_some()) {
            of_kind
                .get_mut(record.batch.route.station(kind))
                .into_iter()
                .for_each(|list| list.push(Arc::clone(record)));
        }
        for (station, list) in &mut of_kind {
            list.sort_by_cached_key(|record| {
                let is_ahead = !record.progress.has(Step::entering(kind));
                (is_ahead, is_ahead && record.stalled, record.batch.times.start_at(kind), record.run(kind))
            });
            list.extend(far_list(station));
        }
        lists.extend(of_kind);
    }
    lists
}

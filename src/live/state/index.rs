//! The published plan, arranged for reading.

use std::sync::Arc;

use crate::live::{BatchRecord, PlanHeader};
use crate::model::{IdHasher, IdMap, OrderId, Plant, StationId, StationKind, Step};

/// Derived from the batch records whenever they change.
#[derive(Debug, Default)]
pub(in crate::live) struct PlanIndex {
    /// The batches that are not yet aged.
    pub sequence: Vec<Arc<BatchRecord>>,
    /// The others.
    pub aged: Vec<Arc<BatchRecord>>,
    /// Each order's batch in `sequence`; of several, the one that completes it.
    pub position_of: IdMap<OrderId, usize>,
    /// All the batches of each order that has several.
    pub positions_of: IdMap<OrderId, Vec<usize>>,
    /// Each unplanned order's entry in the header.
    pub reason_of: IdMap<OrderId, usize>,
    /// What each station has yet to do, in turn.
    pub dispatch: IdMap<StationId, Vec<Arc<BatchRecord>>>,
}

impl PlanIndex {
    pub fn new<'a>(
        plant: &Plant,
        batches: impl Iterator<Item = &'a Arc<BatchRecord>>,
        header: &PlanHeader,
    ) -> Self {
        let mut sequence: Vec<_> = batches.cloned().collect();
        sequence.sort_by_key(|record| record.rank);
        let dispatch = dispatch_lists(plant, &sequence);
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
        let reason_of = header.unplanned.iter().map(|unplanned| unplanned.order.clone()).zip(0..).collect();
        Self { sequence, aged, position_of, positions_of, reason_of, dispatch }
    }
}

/// A stalled batch comes last at the stations that it has not reached.
fn dispatch_lists(plant: &Plant, batches: &[Arc<BatchRecord>]) -> IdMap<StationId, Vec<Arc<BatchRecord>>> {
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
        for list in of_kind.values_mut() {
            list.sort_by_cached_key(|record| {
                let is_ahead = !record.progress.has(Step::entering(kind));
                (is_ahead, is_ahead && record.stalled, record.batch.times.start_at(kind), record.run(kind))
            });
        }
        lists.extend(of_kind);
    }
    lists
}

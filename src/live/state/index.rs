//! The published plan, arranged for reading.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::{IdHasher, IdMap, OrderId, Plant, StationId, StationKind};

use crate::live::{BatchRecord, PlanHeader};

/// How many batches a station is told of.
const DISPATCH_LENGTH: usize = 20;

/// Derived from the batch records whenever they change.
#[derive(Debug, Default)]
pub(in crate::live) struct PlanIndex {
    pub sequence: Vec<Arc<BatchRecord>>,
    /// Each order's batch in `sequence`.
    pub position_of: IdMap<OrderId, usize>,
    /// Each unplanned order's entry in the header.
    pub reason_of: IdMap<OrderId, usize>,
    pub dispatch: HashMap<StationId, Vec<Arc<BatchRecord>>>,
}

impl PlanIndex {
    pub fn new<'a>(
        plant: &Plant,
        batches: impl Iterator<Item = &'a Arc<BatchRecord>>,
        header: &PlanHeader,
    ) -> Self {
        let mut sequence: Vec<_> = batches.cloned().collect();
        sequence.sort_by_key(|record| record.rank);
        let dispatch = plant
            .stations()
            .map(|(kind, station)| (station.id.clone(), next_at(&sequence, kind, &station.id)));
        let dispatch = dispatch.collect();
        sequence.retain(|record| !record.is_aged());
        let orders = sequence.iter().map(|record| record.batch.orders.len()).sum();
        let mut position_of = IdMap::with_capacity_and_hasher(orders, IdHasher::default());
        for (position, record) in sequence.iter().enumerate() {
            position_of.extend(record.batch.orders.iter().map(|id| (id.clone(), position)));
        }
        let reason_of = header.unplanned.iter().map(|unplanned| unplanned.order.clone()).zip(0..).collect();
        Self { sequence, position_of, reason_of, dispatch }
    }
}

fn next_at(batches: &[Arc<BatchRecord>], kind: StationKind, station: &StationId) -> Vec<Arc<BatchRecord>> {
    let to_do = |record: &&Arc<BatchRecord>| {
        record.next_step(kind).is_some() && record.batch.route.station(kind) == station
    };
    let mut next: Vec<_> = batches.iter().filter(to_do).collect();
    next.sort_by_key(|record| record.batch.times.start_at(kind));
    next.into_iter().take(DISPATCH_LENGTH).cloned().collect()
}

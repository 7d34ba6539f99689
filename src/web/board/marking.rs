//! What the chart marks: the order, the load or the batch that is open, or else what the search finds.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use crate::daemon::{Error, Handle};
use crate::live::{BatchRecord, State};
use crate::model::{Batch, BatchId, LoadId, Moment, OrderId, StationId, StationKind, Step};

use super::{Scene, orders};

pub enum Marking {
    Orders { all: HashSet<OrderId>, first: Option<OrderId> },
    Load(LoadId),
    Batch(BatchId),
}

/// Where the chart must look to show what is marked.
pub struct Place {
    pub station: StationId,
    pub period: Range<Moment>,
}

impl Marking {
    pub fn of(scene: &Scene) -> Self {
        let view = &scene.view;
        if !view.order.is_empty() {
            return Self::orders(vec![view.order.as_str().into()]);
        }
        let search = view.search.trim();
        match Self::named(&view.batch).or_else(|| Self::named(&search.to_uppercase())) {
            Some(marking) => marking,
            None if search.is_empty() => Self::orders(Vec::new()),
            None => Self::orders(orders::unfinished(scene, view.list).collect()),
        }
    }

    fn orders(ids: Vec<OrderId>) -> Self {
        Self::Orders { first: ids.first().cloned(), all: ids.into_iter().collect() }
    }

    fn named(id: &str) -> Option<Self> {
        id.parse().map(Self::Load).or_else(|_| id.parse().map(Self::Batch)).ok()
    }

    pub fn covers(&self, batch: &Batch) -> bool {
        match self {
            Self::Orders { all, .. } => batch.orders.iter().any(|id| all.contains(id)),
            Self::Load(id) => batch.load == Some(*id),
            Self::Batch(id) => batch.id == *id,
        }
    }

    /// The work that is next for what is marked, or its last work if it is done.
    pub async fn place(&self, daemon: &Handle, state: &State) -> Result<Option<Place>, Error> {
        let batch = match self {
            Self::Load(id) => {
                return Ok(racks_of_load(state, *id).next().map(|rack| Place::at(rack, StationKind::Oven)));
            }
            Self::Batch(id) => Some(*id),
            Self::Orders { first: Some(id), .. } => match next_batch_of(state, id) {
                Some(record) => Some(record.batch.id),
                None => daemon.records(std::slice::from_ref(id)).await?.pop().and_then(|it| it.started_in),
            },
            Self::Orders { first: None, .. } => None,
        };
        let Some(batch) = batch else { return Ok(None) };
        match daemon.batch(batch).await {
            Ok(record) if record.retired_at.is_none() || record.is_aged() => {
                Ok(Some(Place::next_for(&record)))
            }
            Ok(_) | Err(Error::Refused(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }
}

impl Place {
    fn next_for(record: &BatchRecord) -> Self {
        let is_aged_in_an_oven = record.batch.route.visits(StationKind::Oven).is_some();
        let is_extruded = record.progress.has(Step::ExtrusionFinished);
        Self::at(
            record,
            if is_extruded && is_aged_in_an_oven { StationKind::Oven } else { StationKind::Line },
        )
    }

    fn at(BatchRecord { batch, .. }: &BatchRecord, kind: StationKind) -> Self {
        let end = if kind == StationKind::Oven { batch.times.aging_end } else { batch.times.extrusion_end };
        Self { station: batch.route.station(kind).clone(), period: batch.times.start_at(kind)..end }
    }
}

pub fn racks_of_load(state: &State, load: LoadId) -> impl Iterator<Item = &Arc<BatchRecord>> {
    state.batches().filter(move |record| record.batch.load == Some(load))
}

/// The first batch that has yet to be extruded, or else the first that has yet to be aged.
fn next_batch_of<'a>(state: &'a State, order: &OrderId) -> Option<&'a Arc<BatchRecord>> {
    let batches = state.batches_of(order);
    batches.min_by_key(|it| (it.progress.has(Step::ExtrusionFinished), it.batch.times.setup_start))
}

//! Orders as clients see them: each record joined with its place in the plan.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use jiff::civil::Date;

use crate::live::{BatchRecord, OrderRecord, OrderState, Output, State, Wait, Waits};
use crate::model::{DieId, Moment};
use crate::store::Reader;

use super::Error;

/// An order, and where it stands.
#[derive(Clone, Debug)]
pub struct OrderView {
    pub record: Arc<OrderRecord>,
    /// The batch in which it is planned, is running or was completed; of several, the last to be aged.
    pub batch: Option<Arc<BatchRecord>>,
    /// When the plan has it complete.
    pub completion: Option<Moment>,
    /// The first day on which it can leave, where there are shipping days.
    pub ships_on: Option<Date>,
    /// Those that have made its racks or are planned to.
    pub dies: Vec<DieId>,
    /// What an order in pieces weighs.
    pub grams: Option<u64>,
    /// How much of it is made.
    pub output: Output,
    /// Why no completion can be given.
    pub unplanned_reason: Option<String>,
    /// What the plan has it wait for, in turn.
    pub waits: Vec<Wait>,
}

/// One page of a listing.
#[derive(Clone, Debug)]
pub struct OrderPage {
    pub orders: Vec<OrderView>,
    /// The [`OrderQuery::after`](super::OrderQuery::after) of the next page, if there is one.
    pub next: Option<u64>,
}

impl OrderView {
    /// The record decides which kind of batch to show, since it may be a commit away from the state.
    pub(super) async fn of_all(
        records: Vec<Arc<OrderRecord>>,
        state: &State,
        reader: &Reader,
    ) -> Result<Vec<Self>, Error> {
        let started_in = records.iter().filter_map(|record| record.started_in);
        let retired: BTreeSet<_> = started_in.filter(|&id| state.batch(id).is_none()).collect();
        let retired = reader.batches(&Vec::from_iter(retired)).await?;
        let retired: HashMap<_, _> = retired.iter().map(|record| (record.batch.id, record)).collect();
        let waits = Waits::new(state);
        let view = |record: Arc<OrderRecord>| {
            let id = &record.order.id;
            let is_in_play = matches!(record.state, OrderState::Open | OrderState::InProgress);
            let started = || {
                record
                    .started_in
                    .and_then(|batch| state.batch(batch).or_else(|| retired.get(&batch).copied()))
            };
            Self {
                batch: state.batch_of(id).filter(|_| is_in_play).or_else(started).cloned(),
                completion: state.completion_of(id).filter(|_| is_in_play),
                ships_on: state.ship_day_of(&record),
                dies: state.dies_of_order(&record),
                grams: state.plant().weight_of(&record.order).map(|milligrams| milligrams / 1000),
                output: state.output(&record),
                unplanned_reason: state.unplanned_reason(id).map(ToString::to_string),
                waits: waits.of(&record),
                record,
            }
        };
        Ok(records.into_iter().map(view).collect())
    }
}

//! An order as the API shows it.

use crate::daemon::OrderView;
use crate::wire::{kilograms, text_of, v1};

/// An order with its place in the plan.
pub(super) fn describe(view: &OrderView) -> v1::Order {
    v1::Order {
        batch_id: text_of(view.batch.as_ref().map(|record| record.batch.id)),
        expected_completion_time: view.completion.map(Into::into),
        ships_on: text_of(view.ships_on),
        dies: view.dies.iter().map(ToString::to_string).collect(),
        kilograms: view.grams.map_or(0.0, kilograms),
        output: Some(view.output.into()),
        unplanned_reason: view.unplanned_reason.clone().unwrap_or_default(),
        waits: view.waits.iter().map(Into::into).collect(),
        ..v1::Order::from(&*view.record)
    }
}

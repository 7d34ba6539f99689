//! An order as the API shows it.

use crate::daemon::OrderView;
use crate::wire::v1;

/// An order with its place in the plan.
pub(super) fn describe(view: &OrderView) -> v1::Order {
    let batch = view.batch.as_ref().map(|record| &record.batch);
    let is_expected = !view.record.state.has_ended() && view.unplanned_reason.is_none();
    v1::Order {
        batch_id: batch.map(|batch| batch.id.to_string()).unwrap_or_default(),
        expected_completion_time: batch.filter(|_| is_expected).map(|batch| batch.times.aging_end.into()),
        unplanned_reason: view.unplanned_reason.clone().unwrap_or_default(),
        waits: view.waits.iter().map(Into::into).collect(),
        ..v1::Order::from(&*view.record)
    }
}

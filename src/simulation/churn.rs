//! How often the lines were told one thing and then another.

use std::sync::Arc;

use crate::live::{BatchRecord, State};
use crate::model::{Moment, Span, StationKind};

/// How many batches a station is shown unless it asks for more.
const LISTED: usize = 20;
/// How far ahead people prepare a line's work.
const PREPARED: Span = Span::from_hours(3);

/// Changes to batches on the lines' dispatch lists. A batch that only gains orders or slips has not changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Churn {
    /// How often a listed batch lost an order or left its line.
    pub listed: u64,
    /// How often the batch that a line was to start next did so, or was overtaken.
    pub next: u64,
    /// How often the sequence of a line's next three hours changed.
    pub next_hours: u64,
    /// How often a firm batch lost an order other than to a breakdown. The live planner promises never.
    pub broken_promises: u64,
}

impl Churn {
    /// Adds what one piece of news did to the plan.
    pub fn count(&mut self, before: &State, after: &State, now: Moment, is_breakdown: bool) {
        let lines = before.plant().stations_of(StationKind::Line);
        for list in lines.filter_map(|line| before.dispatch(&line.id)) {
            self.next_hours += u64::from(!keeps_next_hours(list, after, now));
            for (place, told) in list.iter().take(LISTED).filter(|record| !record.has_started()).enumerate() {
                let heir = after.batch(told.batch.id).map(|same| &**same).or_else(|| heir(told, after));
                let stayed = heir.filter(|heir| heir.batch.route.line == told.batch.route.line);
                self.listed += u64::from(stayed.is_none());
                self.next += u64::from(place == 0 && stayed.is_none_or(|heir| is_overtaken(heir, after)));
                let was_firm = before.has_entered_firm_window(told, now);
                self.broken_promises +=
                    u64::from(was_firm && heir.is_none() && !is_breakdown && is_wanted(told, after));
            }
        }
    }
}

/// Whether a line still begins with the batches that it was to start in its next hours, in their order.
fn keeps_next_hours(list: &[Arc<BatchRecord>], after: &State, now: Moment) -> bool {
    let is_waiting = |told: &&Arc<BatchRecord>| !after.batch(told.batch.id).unwrap_or(told).has_started();
    let told =
        list.iter().filter(is_waiting).take_while(|told| told.batch.times.setup_start < now + PREPARED);
    let new_list = list.first().and_then(|first| after.dispatch(&first.batch.route.line)).unwrap_or_default();
    let mut waiting = new_list.iter().filter(|record| !record.has_started());
    told.into_iter().all(|told| waiting.next().is_some_and(|next| has_all_parts_of(told, next)))
}

fn has_all_parts_of(told: &BatchRecord, heir: &BatchRecord) -> bool {
    told.batch.part_numbers().all(|part| heir.batch.part_numbers().any(|it| it == part))
}

/// The batch that now has all of this one's parts.
fn heir<'a>(told: &BatchRecord, state: &'a State) -> Option<&'a BatchRecord> {
    state.batches_of(told.batch.orders.first()?).map(|heir| &**heir).find(|heir| has_all_parts_of(told, heir))
}

/// A last rack is no longer wanted once its order has its pieces, within the tolerance.
fn is_wanted(told: &BatchRecord, state: &State) -> bool {
    let Some((rack, _)) = told.batch.rack() else { return true };
    state.order(&rack.order).is_some_and(|order| !order.racks.has_enough)
}

/// Whether its line is to start another batch first.
fn is_overtaken(record: &BatchRecord, state: &State) -> bool {
    let list = state.dispatch(&record.batch.route.line);
    let next = list.and_then(|list| list.iter().find(|other| !other.has_started()));
    !record.has_started() && next.is_some_and(|next| next.batch.id != record.batch.id)
}

//! How often the lines were told one thing and then another.

use crate::live::{BatchRecord, State};
use crate::model::{Moment, StationKind};

/// How many batches a station is shown unless it asks for more.
const LISTED: usize = 20;

/// Changes to batches on the lines' dispatch lists. A batch that only gains orders or slips has not changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Churn {
    /// How often a listed batch lost an order or left its line.
    pub listed: u64,
    /// How often the batch that a line was to start next did so, or was overtaken.
    pub next: u64,
    /// How often a firm batch lost an order other than to a breakdown. The live planner promises never.
    pub broken_promises: u64,
}

impl Churn {
    /// Adds what one piece of news did to the plan.
    pub fn count(&mut self, before: &State, after: &State, now: Moment, is_breakdown: bool) {
        let lines = before.plant().stations_of(StationKind::Line);
        for list in lines.filter_map(|line| before.dispatch(&line.id)) {
            for (place, told) in list.iter().take(LISTED).filter(|record| !record.has_started()).enumerate() {
                let heir = after.batch(told.batch.id).map(|same| &**same).or_else(|| heir(told, after));
                let stayed = heir.filter(|heir| heir.batch.route.line == told.batch.route.line);
                self.listed += u64::from(stayed.is_none());
                self.next += u64::from(place == 0 && stayed.is_none_or(|heir| is_overtaken(heir, after)));
                let was_firm = before.has_entered_firm_window(told, now);
                self.broken_promises += u64::from(was_firm && heir.is_none() && !is_breakdown);
            }
        }
    }
}

/// The batch that now has all of this one's parts.
fn heir<'a>(told: &BatchRecord, state: &'a State) -> Option<&'a BatchRecord> {
    let has_all = |heir: &&BatchRecord| {
        told.batch.part_numbers().all(|part| heir.batch.part_numbers().any(|it| it == part))
    };
    state.batches_of(told.batch.orders.first()?).map(|heir| &**heir).find(has_all)
}

/// Whether its line is to start another batch first.
fn is_overtaken(record: &BatchRecord, state: &State) -> bool {
    let list = state.dispatch(&record.batch.route.line);
    let next = list.and_then(|list| list.iter().find(|other| !other.has_started()));
    !record.has_started() && next.is_some_and(|next| next.batch.id != record.batch.id)
}

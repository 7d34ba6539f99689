//! What the plant has been promised, and so what no re-plan may change.

use std::collections::HashMap;

use crate::live::{BatchRecord, Command, State};
use crate::model::{BatchId, Moment, OrderSpec};
use crate::planner::{Algorithm, Draft, Schedule};

use super::commitments::continued_batch;
use super::snapshot::{Snapshot, longest_step};

/// The batches of a large import, which no search has seen yet.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::live) struct Unsearched {
    /// They have ids above this one.
    pub after: u64,
    /// The news that a search must cover.
    pub news: u64,
}

impl State {
    /// A batch stays firm once it has entered the window. That of a large import first waits for one search.
    pub fn has_entered_firm_window(&self, record: &BatchRecord, now: Moment) -> bool {
        let is_due = record.batch.times.setup_start <= now + self.policy.firm_window;
        (record.firm || (is_due && !self.is_unsearched(record.batch.id))) && !self.is_stopgap(record, now)
    }

    pub(super) fn is_unsearched(&self, batch: BatchId) -> bool {
        self.awaits_first_search() && batch.0 > self.unsearched.after
    }

    pub(super) fn awaits_first_search(&self) -> bool {
        self.needs_search() && self.counters.searched < self.unsearched.news
    }

    /// Whether a batch keeps its place, its orders and its start.
    pub(super) fn is_firm(&self, record: &BatchRecord, now: Moment) -> bool {
        self.has_entered_firm_window(record, now) && self.has_its_line(record)
    }

    /// Whether a line's next batch keeps its place and its orders before it is firm, since people may be preparing it.
    ///
    /// Only a promised batch may use up the margin before a break, so where there is one the next batch is always kept.
    pub(super) fn keeps_next(&self, record: &BatchRecord, now: Moment) -> bool {
        let policy = &self.policy;
        let is_soon = record.batch.times.setup_start - now < policy.calmed(longest_step(&self.plant));
        let is_calm =
            policy.algorithm == Algorithm::Auto && is_soon && self.counters.searched >= self.urgent_news;
        let is_released =
            |id| self.order(id).is_some_and(|it| it.order.release_time.is_none_or(|at| at <= now));
        (is_calm || policy.eases_breaks())
            && record.batch.orders.iter().all(is_released)
            && !self.is_unsearched(record.batch.id)
            && !self.is_stopgap(record, now)
            && self.has_its_line(record)
    }

    /// Whether a command is reason to reconsider the lines' next batches: a planner's change, or an order that cannot wait for them.
    pub(in crate::live) fn is_urgent(&self, command: &Command) -> bool {
        let Command::Submit { orders, .. } = command else {
            return matches!(
                command,
                Command::Amend { .. }
                    | Command::Import(_)
                    | Command::AddOvertime { .. }
                    | Command::Pin { pinned: false, .. }
                    | Command::Configure { .. }
                    | Command::Undo { .. }
            );
        };
        let lists = self.plant.lines.iter().filter_map(|line| self.dispatch(&line.station.id));
        let next = lists.filter_map(|list| list.iter().find(|record| !record.has_started()));
        let Some(free) = next.map(|record| record.batch.times.aging_end).min() else { return false };
        let cannot_wait =
            |order: &OrderSpec| Some(order.due_time? < free + self.plant.recipe_of(order)?.aging_time);
        orders.iter().filter_map(cannot_wait).any(|is_so| is_so)
    }

    /// A promise does not hold if the line breaks down under the batch.
    fn has_its_line(&self, record: &BatchRecord) -> bool {
        let times = &record.batch.times;
        self.plant.line(&record.batch.route.line).is_some_and(|line| {
            !line.station.calendar.downtime.iter().any(|stop| {
                let is_planned_around = line.pauses && stop.end.is_some() && !stop.covers(times.setup_start);
                stop.overlaps(times.setup_start, times.extrusion_end) && !is_planned_around
            })
        })
    }
}

impl Snapshot<'_> {
    /// Gives each started batch a time by which it must be in an oven, since it cannot start later to keep its `max_wait`.
    ///
    /// Where the facts have already broken that or a firm start, it may be as late as the published plan then has it.
    pub fn keeping_promises(mut self) -> Self {
        if self.committed.is_empty() {
            return self;
        }
        let published = Schedule::of(&self.instance, self.published_drafts());
        let times: HashMap<_, _> = published
            .placed
            .iter()
            .filter_map(|(draft, slot)| Some((continued_batch(draft)?, slot.times)))
            .collect();
        for Draft { commitment, totals, .. } in &mut self.committed {
            let Some(commitment) = commitment else { continue };
            let times = times.get(&commitment.batch);
            let max_wait = self.instance.recipes[totals.recipe].max_wait.filter(|_| commitment.has_started());
            commitment.age_by =
                times.zip(max_wait).map(|(times, wait)| times.aging_start.max(times.extrusion_end + wait));
            commitment.start_by =
                times.zip(commitment.start_by).map(|(times, start)| times.setup_start.max(start));
        }
        self
    }
}

//! What the plant has been promised or is preparing, and so what a re-plan may not change.

use std::sync::Arc;

use crate::live::{BatchRecord, State};
use crate::model::{LoadId, Moment, OrderId, Span, StationId, StationKind, Step};
use crate::planner::Algorithm;

use super::news::News;
use super::snapshot::{Keeping, longest_step};

/// With the usual calm, a press shop prepares the dies, billets and loads of so many hours.
const PREPARED_TIME: Span = Span::from_hours(3);

/// What a batch that has not started keeps, besides what a planner has fixed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hold {
    /// Its turn on its line, and its orders. It may gain others.
    Turn,
    TurnAndContents,
}

impl State {
    /// A batch stays firm once it has entered the window. That of a large import first waits for one search.
    pub fn has_entered_firm_window(&self, record: &BatchRecord, now: Moment) -> bool {
        let is_due = record.batch.times.setup_start <= now + self.policy.firm_window;
        (record.firm || (is_due && !self.is_first_draft(record.batch.id)))
            && !self.was_formed_for_disturbance(record, now)
    }

    /// When the die shop is to put a rack's die into the die oven. The list of a large import waits for one search.
    pub fn heat_by(&self, record: &BatchRecord) -> Option<Moment> {
        let is_listed = record.is_fixed() || !self.is_first_draft(record.batch.id);
        record.heat_by.filter(|_| is_listed && !record.has_started())
    }

    /// Whether a batch keeps its place, its orders and its start.
    pub(in crate::live) fn is_firm(&self, record: &BatchRecord, now: Moment) -> bool {
        self.has_entered_firm_window(record, now) && self.has_its_line(record)
    }

    /// What each batch keeps, of those that a line has yet to start, in turn. So many keep their turn for `heated` dies.
    pub(super) fn holds_on_line(
        &self,
        queue: &[&BatchRecord],
        keeping: Keeping,
        heated: usize,
        now: Moment,
    ) -> Vec<Option<Hold>> {
        let up_to_last = |test: &dyn Fn(&BatchRecord) -> bool| {
            queue.iter().rposition(|record| test(record)).map_or(0, |last| last + 1)
        };
        let up_to_pin = up_to_last(&|record| record.pinned);
        let next = usize::from(queue.first().is_some_and(|next| self.keeps_next(next, now)));
        let mut with_turn =
            up_to_last(&|record| self.is_firm(record, now)).max(up_to_pin).max(next).max(heated);
        let mut closed = up_to_pin;
        if keeping == Keeping::PreparedWork {
            let news = self.unsearched_news();
            let prepared = if news <= News::Routine { self.count_prepared(queue, now) } else { 0 };
            if news == News::AsPlanned {
                closed = closed.max(prepared);
            }
            with_turn = self.to_end_of_orders(queue, with_turn.max(prepared), now);
        }
        let hold = |(place, record): (usize, &&BatchRecord)| {
            let has_turn = place < up_to_pin || (place < with_turn && self.has_its_line(record));
            has_turn.then_some(if place < closed { Hold::TurnAndContents } else { Hold::Turn })
        };
        queue.iter().enumerate().map(hold).collect()
    }

    /// The loads that keep their racks: with no news those of the next hours, and else those that are ready and about to start.
    pub(super) fn due_loads(&self, now: Moment) -> Vec<LoadId> {
        let Some(prepared_until) = self.prepared_until(now) else { return Vec::new() };
        let news = self.unsearched_news();
        let is_due = |load: &&[Arc<BatchRecord>]| {
            let start = load[0].batch.times.aging_start;
            let is_ready = || load.iter().all(|record| record.progress.has(Step::ExtrusionFinished));
            match news {
                News::AsPlanned => start <= prepared_until,
                News::Routine => start <= now + self.policy.firm_window && is_ready(),
                News::Disturbance | News::Urgent => false,
            }
        };
        let lists = self.plant.ovens.iter().filter_map(|oven| self.dispatch(&oven.station.id));
        let loads = lists.flat_map(|list| {
            let loads = list.chunk_by(|one, next| one.goes_with(next, StationKind::Oven));
            loads.take_while(move |load| load[0].batch.times.aging_start <= prepared_until)
        });
        loads.filter(is_due).filter_map(|load| load[0].batch.load).collect()
    }

    /// Until when a press shop is preparing its work. Other plants prepare only each line's next batch.
    pub(in crate::live) fn prepared_until(&self, now: Moment) -> Option<Moment> {
        let has_changeovers = self.plant.lines.iter().any(|line| !line.changeovers.is_empty());
        let is_press_shop = has_changeovers || self.plant.ovens.iter().any(|oven| oven.shared);
        let is_calm = self.policy.algorithm == Algorithm::Auto && self.policy.calm > 0;
        (is_press_shop && is_calm).then(|| now + self.policy.calmed(PREPARED_TIME))
    }

    /// When the last of the batches that a line is preparing is complete, unless it has none.
    pub(super) fn end_of_prepared_work(&self, line: &StationId, now: Moment) -> Option<Moment> {
        let mut waiting = self.dispatch(line)?.iter().filter(|record| !record.has_started());
        let next = waiting.next()?;
        let until = self.prepared_until(now);
        let prepared = waiting.take_while(|record| Some(record.batch.times.setup_start) <= until);
        prepared.chain([next]).map(|record| record.batch.times.aging_end).max()
    }

    fn count_prepared(&self, queue: &[&BatchRecord], now: Moment) -> usize {
        let until = self.prepared_until(now);
        let is_prepared = |record: &&&BatchRecord| {
            let follows_on = self.unsearched_news() == News::AsPlanned || self.could_start(record, now);
            Some(record.batch.times.setup_start) <= until && self.was_searched(record.batch.id) && follows_on
        };
        queue.iter().take_while(is_prepared).count()
    }

    /// How many batches keep their turn if the first `count` do, since an order runs to its end once it has begun.
    fn to_end_of_orders(&self, queue: &[&BatchRecord], count: usize, now: Moment) -> usize {
        let last = count.checked_sub(1).map(|last| queue[last]);
        let is_under_way = |id: &OrderId| {
            last.is_some_and(|last| last.batch.orders.contains(id))
                || self.order(id).is_some_and(|record| !record.started.is_empty())
        };
        let goes_on = |record: &&&BatchRecord| {
            // The racks of an order in pieces keep their turns together in any case.
            record.batch.rack().is_none()
                && record.batch.orders.iter().any(is_under_way)
                && self.could_start(record, now)
        };
        count + queue[count..].iter().take_while(goes_on).count()
    }

    /// Whether a line's next batch keeps its place and its orders before it is firm, since people may be preparing it.
    ///
    /// Only a promised batch may use up the margin before a break, so where there is one the next batch is always kept.
    fn keeps_next(&self, record: &BatchRecord, now: Moment) -> bool {
        let policy = &self.policy;
        let is_soon = record.batch.times.setup_start - now < policy.calmed(longest_step(&self.plant));
        let is_calm = policy.algorithm == Algorithm::Auto && is_soon && self.unsearched_news() < News::Urgent;
        (is_calm || policy.eases_breaks())
            && self.could_start(record, now)
            && !self.is_first_draft(record.batch.id)
            && !self.was_formed_for_disturbance(record, now)
    }

    /// Whether a batch waits only for its line. Otherwise other work may yet fill the hours before it.
    fn could_start(&self, record: &BatchRecord, now: Moment) -> bool {
        let is_released = |id| self.order(id).is_some_and(|it| self.release_of(&it.order) <= now);
        let die = record.batch.rack().and_then(|(_, die)| self.dies.get(die));
        let has_its_die = die.is_none_or(|known| known.die.ready_time.is_none_or(|at| at <= now));
        has_its_die
            && record.fixed_start.is_none_or(|at| at <= now)
            && record.batch.orders.iter().all(is_released)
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

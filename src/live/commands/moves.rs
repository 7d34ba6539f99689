//! A planner's last word: a batch goes to another place, line, time or load, and stays there.
//!
//! A move edits the published batches, and the usual retiming then says whether the plant can do as they ask.

use std::sync::Arc;

use crate::live::replanning::News;
use crate::live::{BatchRecord, Context, EventKind, Forecast, Refusal, State, Subject};
use crate::model::{BatchId, LoadId, Moment, StationId, StationKind, Step, Violations};

use super::edits::{Batches, Place, holds, is_in_row};

/// Where a batch is to go. With only a line, it goes to about the same time there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub batch: BatchId,
    /// Whether the other batches of its orders go too, unless they have started.
    pub whole_order: bool,
    pub line: Option<StationId>,
    pub before: Option<BatchId>,
    pub at: Option<Moment>,
    pub load: Option<LoadId>,
}

impl Move {
    /// A move that has yet to be given its goal.
    #[cfg(test)]
    pub fn of(batch: BatchId) -> Self {
        Self { batch, whole_order: false, line: None, before: None, at: None, load: None }
    }

    fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_moment("start_time", self.at);
        match (self.line.is_some(), self.before.is_some(), self.at.is_some(), self.load.is_some()) {
            (false, false, false, false) => found.add(
                "line",
                "is missing, and so is any other goal; give a line, a batch to go before, a time or a load",
            ),
            (_, true, true, _) => {
                found.add("start_time", "is given beside a batch to go before; give one of them")
            }
            (true, _, _, true) | (_, true, _, true) | (_, _, true, true) => {
                found.add("load", "is given beside a place on a line; make that two moves")
            }
            _ => {}
        }
        found
    }

    fn refusal(&self, why: impl ToString) -> Refusal {
        Refusal::CannotMove { id: self.batch, why: why.to_string() }
    }

    fn is_met_by(&self, record: &BatchRecord) -> bool {
        let is_held = match (self.load, self.at) {
            (Some(load), _) => record.fixed_load && record.batch.load == Some(load),
            (None, Some(at)) => record.fixed_start == Some(at),
            (None, None) => record.pinned,
        };
        is_held && self.line.as_ref().is_none_or(|line| *line == record.batch.route.line)
    }
}

impl State {
    pub(in crate::live) fn move_batch(
        &mut self,
        wanted: &Move,
        context: &Context<'_>,
    ) -> Result<Forecast, Refusal> {
        wanted.violations().into_result(())?;
        let known = self.batch_to_steer(wanted.batch, context)?;
        if self.is_made(wanted, &known) {
            return Ok(self.forecast_since(self, &known.batch.orders));
        }
        if let Some(at) = wanted.at.filter(|&at| at < context.now) {
            return Err(wanted.refusal(format!("{} has passed; give a later time", self.plant.local(at))));
        }
        let before = self.up_to_date(context.now);
        let moved = before.moved_by(wanted, context)?;
        let mut after = before.clone();
        let (detail, fixed) = match wanted.load {
            Some(load) => after.move_to_load(wanted, &moved, load, context)?,
            None => {
                (after.move_on_line(wanted, &moved, context)?, moved.iter().map(|it| it.batch.id).collect())
            }
        };
        for record in &moved {
            after.log(
                EventKind::BatchMoved,
                Subject { batch: Some(record.batch.id), detail: detail.clone(), ..Subject::default() },
                context,
            );
        }
        after.check_others_kept(&before, &moved).map_err(|why| wanted.refusal(why))?;
        after.replan_at_once(News::Urgent, &before, context.now);
        after.remember_move(wanted, fixed, &before.plan_before(context.now));
        *self = after;
        Ok(self.forecast_since(&before, &known.batch.orders))
    }

    /// Does nothing if no move of the batch is remembered.
    pub(in crate::live) fn undo_move(
        &mut self,
        id: BatchId,
        context: &Context<'_>,
    ) -> Result<Forecast, Refusal> {
        let known = self.batch_to_steer(id, context)?;
        let before = self.clone();
        if self.recall_move(id) {
            self.log(EventKind::MoveUndone, Subject { batch: Some(id), ..Subject::default() }, context);
            self.retime(context.now);
            self.replan_at_once(News::Urgent, &before, context.now);
        }
        Ok(self.forecast_since(&before, &known.batch.orders))
    }

    /// Whether the move is a repeat. The batch that it went before may since have been planned later.
    fn is_made(&self, wanted: &Move, known: &BatchRecord) -> bool {
        let mut waiting =
            self.waiting_on(&known.batch.route.line).skip_while(|it| it.batch.id != known.batch.id);
        let is_in_place =
            wanted.before.is_none_or(|next| waiting.nth(1).is_some_and(|it| it.batch.id == next));
        wanted.is_met_by(known)
            && (self.last_move_of(known.batch.id) == Some(wanted) || (is_in_place && !wanted.whole_order))
    }

    fn moved_by(&self, wanted: &Move, context: &Context<'_>) -> Result<Vec<Arc<BatchRecord>>, Refusal> {
        let named = self.batch_to_steer(wanted.batch, context)?;
        let (step, place) = if wanted.load.is_some() {
            (Step::AgingStarted, "oven")
        } else {
            (Step::ExtrusionStarted, "line")
        };
        if named.progress.has(step) {
            return Err(wanted
                .refusal(format!("its {place} has started it; undo that report first, if it was wrong")));
        }
        let shares_an_order =
            |other: &BatchRecord| other.batch.orders.iter().any(|id| named.batch.orders.contains(id));
        // The racks of an order in pieces run in a row.
        let is_whole = wanted.whole_order || (named.batch.rack().is_some() && wanted.load.is_none());
        let goes = |other: &&Arc<BatchRecord>| {
            other.batch.id == wanted.batch
                || (is_whole && !other.progress.has(step) && shares_an_order(other))
        };
        Ok(self.batches().filter(goes).cloned().collect())
    }

    /// Returns the words for the log.
    fn move_on_line(
        &mut self,
        wanted: &Move,
        moved: &Batches,
        context: &Context<'_>,
    ) -> Result<String, Refusal> {
        let is_moved = |record: &BatchRecord| holds(moved, record);
        let next = wanted.before.map(|id| self.batch_to_steer(id, context)).transpose()?;
        let named = self.batch_to_steer(wanted.batch, context)?;
        let own = &named.batch;
        let own_rank = named.rank.max(1);
        let line =
            wanted.line.as_ref().unwrap_or(&next.as_ref().map_or(own, |next| &next.batch).route.line).clone();
        if let Some(next) =
            next.as_ref().filter(|next| next.has_started() || is_moved(next) || next.batch.route.line != line)
        {
            return Err(wanted.refusal(format!(
                "{} is not another batch that {line} has yet to start; name one that is",
                next.batch.id
            )));
        }
        let others: Vec<_> = self.waiting_on(&line).filter(|it| !is_moved(it)).cloned().collect();
        let stays_ahead = |other: &Arc<BatchRecord>| match (&next, wanted.at) {
            (Some(next), _) => other.batch.id != next.batch.id,
            (None, Some(at)) => self.frees_line_at(other) <= at,
            (None, None) => other.batch.times.setup_start < own.times.setup_start,
        };
        let mut passed = others.iter().take_while(|it| stays_ahead(it)).count();
        if let Some(within) = others.get(passed) {
            passed -= others[..passed].iter().rev().take_while(|it| is_in_row(it, within)).count();
        }
        let (ahead, behind) = others.split_at(passed);
        let after_last = ahead.last().map(|last| last.batch.times.extrusion_end);
        let place = behind.first().map(|next| next.batch.times.setup_start);
        let start = wanted.at.or(place).unwrap_or(own.times.setup_start.max(after_last.unwrap_or_default()));
        self.check_line(moved, &line, start, context.now).map_err(|why| wanted.refusal(why))?;

        let rank =
            behind.first().map(|next| next.rank).or(ahead.last().map(|last| last.rank.max(own_rank - 1) + 1));
        let place = Place { line: &line, rank: rank.unwrap_or(own_rank), start };
        self.put_on_line(moved, &place, context.now, |record| {
            record.pinned = wanted.at.is_none();
            record.fixed_start = wanted.at;
        });
        self.retime_moved(wanted, moved, context.now)?;
        self.check_start(wanted, moved).map_err(|why| wanted.refusal(why))?;
        Ok(match (wanted.before, wanted.at) {
            (Some(next), _) => format!("to {line}, before {next}"),
            (None, Some(at)) => format!("to {line} at {}", self.plant.local(at)),
            (None, None) => format!("to {line}"),
        })
    }

    /// Returns the words for the log, and the whole load.
    fn move_to_load(
        &mut self,
        wanted: &Move,
        moved: &Batches,
        load: LoadId,
        context: &Context<'_>,
    ) -> Result<(String, Vec<BatchId>), Refusal> {
        let in_same_load: Vec<_> = self.batches().filter(|it| it.batch.load == Some(load)).cloned().collect();
        let first = in_same_load.first().ok_or_else(|| Refusal::UnknownLoad(load.to_string()))?;
        let oven = &first.batch.route.oven;
        if first.progress.has(Step::AgingStarted) {
            return Err(wanted.refusal(format!("{load} is in {oven} already; choose a later load")));
        }
        if !self.plant.is_shared(oven) {
            return Err(
                wanted.refusal(format!("{oven} takes one batch at a time; pin the batch to keep its oven"))
            );
        }
        let joining = moved.iter().filter(|it| it.batch.load != Some(load));
        let whole: Vec<_> = in_same_load
            .iter()
            .chain(joining)
            .map(|it| BatchRecord { fixed_load: true, ..BatchRecord::clone(it) })
            .collect();
        let mut orders = moved.iter().flat_map(|it| &it.batch.orders).filter_map(|id| self.order(id));
        let barred = orders.find(|it| !it.order.ovens.is_empty() && !it.order.ovens.contains(oven));
        let barred = barred.map(|it| format!("{:?} may not be aged in {oven}", it.order.id));
        let unaged = moved
            .iter()
            .find(|it| it.batch.route.visits(StationKind::Oven).is_none())
            .map(|it| format!("{} is not aged", it.batch.id));
        if let Some(cause) = unaged.or(barred).or_else(|| self.why_not_together(&whole, oven)) {
            return Err(wanted.refusal(format!("it cannot join {load}, since {cause}; choose another load")));
        }
        let ids: Vec<_> = whole.iter().map(|record| record.batch.id).collect();
        self.put_in_load(whole, oven, load, first.batch.times.aging_start);
        self.retime_moved(wanted, moved, context.now)?;
        if ids.iter().any(|&id| self.batch(id).is_none_or(|it| !wanted.is_met_by(it))) {
            return Err(wanted.refusal(format!("in {load} a batch would wait or be aged for longer than its recipe allows; choose another load")));
        }
        Ok((format!("to {load} in {oven}"), ids))
    }

    /// The rule that keeps these batches from starting on a line at about this time, if any does.
    fn check_line(&self, moved: &Batches, id: &StationId, start: Moment, now: Moment) -> Result<(), String> {
        let lines =
            || self.plant.lines.iter().map(|line| line.station.id.as_str()).collect::<Vec<_>>().join(", ");
        let line = self
            .plant
            .line(id)
            .ok_or_else(|| format!("{id:?} is no line of this plant; use one of {}", lines()))?;
        for record in moved {
            let size = self.size_of(record);
            if !line.station.holds(size) {
                return Err(format!(
                    "{} has size {size}, and {id} holds {}; choose another line",
                    record.batch.id,
                    line.station.capacity.unwrap_or_default()
                ));
            }
            for known in record.batch.orders.iter().filter_map(|order| self.order(order)) {
                let order = &known.order;
                if !order.lines.is_empty() && !order.lines.contains(id) {
                    return Err(format!(
                        "{:?} may not run on {id}; change the order's lines first",
                        order.id
                    ));
                }
                if let Some(blocked) = self.why_blocked(order, start.max(now)) {
                    return Err(format!("{:?} {blocked}; choose a later place, or unblock that", order.id));
                }
                if let Some(release) = order.release_time.filter(|&release| release > start.max(now)) {
                    return Err(format!(
                        "{:?} is not released until {}; choose a later place, or update that time",
                        order.id,
                        self.plant.local(release)
                    ));
                }
                if record.batch.route.line == *id {
                    continue;
                }
                if order.pieces.is_some() {
                    if self.first_hot_die(record, id, now).is_none() {
                        return Err(format!(
                            "{:?} has no die that fits {id} and is not down; choose another line",
                            order.id
                        ));
                    }
                    continue;
                }
                if let Some(part) = known.started.last() {
                    return Err(format!(
                        "{:?} has begun on {}, and an order's parts stay on one line",
                        order.id, part.line
                    ));
                }
                if let Some(left) =
                    self.batches_of(&order.id).find(|it| !it.has_started() && !moved.contains(it))
                {
                    return Err(format!(
                        "{:?} is also in {}, and an order's parts stay on one line; move the whole order",
                        order.id, left.batch.id
                    ));
                }
            }
        }
        Ok(())
    }

    fn retime_moved(&mut self, wanted: &Move, moved: &Batches, now: Moment) -> Result<(), Refusal> {
        let faults = self.pending.faults.len();
        self.retime(now);
        if let Some(broken) = self.pending.faults.get(faults) {
            return Err(wanted.refusal(broken));
        }
        // A move to a load has words of its own for this.
        let is_kept = |it: &Arc<BatchRecord>| {
            self.batch(it.batch.id).is_some_and(|it| wanted.load.is_some() || wanted.is_met_by(it))
        };
        match moved.iter().all(is_kept) {
            true => Ok(()),
            false => Err(wanted.refusal("from there it has no way through the plant within the stations' hours and its recipe's waits")),
        }
    }

    /// No batch may miss its fixed time or lose its fixed load for the move's sake.
    fn check_others_kept(&self, before: &Self, moved: &Batches) -> Result<(), String> {
        for old in before.batches().filter(|record| record.is_fixed() && !holds(moved, record)) {
            let id = old.batch.id;
            let start = old.batch.times.setup_start;
            let new = self.batch(id);
            if old.fixed_start.is_some() && new.is_none_or(|new| new.batch.times.setup_start > start) {
                let start = self.plant.local(start);
                return Err(format!(
                    "{id} is fixed at {start}, and would start later; move or unpin that first"
                ));
            }
            let load = old.batch.load.filter(|_| old.fixed_load);
            if let Some(load) =
                load.filter(|&load| new.is_none_or(|it| !it.fixed_load || it.batch.load != Some(load)))
            {
                return Err(format!("{id} is fixed in {load}, and would have to leave it; unpin that first"));
            }
        }
        Ok(())
    }

    /// A fixed time must be met exactly.
    fn check_start(&self, wanted: &Move, moved: &Batches) -> Result<(), String> {
        let start = |record: &BatchRecord| self.batch(record.batch.id).map(|it| it.batch.times.setup_start);
        match wanted.at.zip(moved.first().and_then(|first| start(first))) {
            Some((at, start)) if start != at => Err(format!(
                "it cannot start at {}, owing to the work under way, the stations' hours or its recipe's wait; the next time is {}",
                self.plant.local(at),
                self.plant.local(Moment::EARLIEST + (start - Moment::EARLIEST).up_to_second()),
            )),
            _ => Ok(()),
        }
    }
}

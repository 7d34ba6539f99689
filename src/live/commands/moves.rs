//! A planner's last word: a batch goes to another place, line, time or load, and stays there.
//!
//! A move edits the published batches, and the usual retiming then says whether the plant can do as they ask.

use std::sync::Arc;

use crate::live::replanning::make_rise;
use crate::live::{BatchRecord, Context, EventKind, Forecast, Refusal, State, Subject};
use crate::model::{BatchId, LoadId, Moment, Route, StationId, StationKind, Step, Violations};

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

type Batches = [Arc<BatchRecord>];

impl Move {
    /// A move that has yet to be given its goal.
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
            return Ok(self.forecast_since(self, None, &known.batch.orders));
        }
        if let Some(at) = wanted.at.filter(|&at| at < context.now) {
            return Err(wanted.refusal(format!("{} has passed; give a later time", self.plant.local(at))));
        }
        let before = self.up_to_date(context.now).map_err(|broken| wanted.refusal(broken))?;
        let (mut after, moved) = (before.clone(), before.moved_by(wanted, context)?);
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
        after.remember_move(wanted, fixed, before.as_earlier_plan(context.now));
        self.conclude_move(&before, after, &known, context)
    }

    /// Does nothing if no move of the batch is remembered.
    pub(in crate::live) fn undo_move(
        &mut self,
        id: BatchId,
        context: &Context<'_>,
    ) -> Result<Forecast, Refusal> {
        let (known, mut after) = (self.batch_to_steer(id, context)?, self.clone());
        if !after.recall_move(id) {
            return Ok(self.forecast_since(self, None, &known.batch.orders));
        }
        after.log(EventKind::MoveUndone, Subject { batch: Some(id), ..Subject::default() }, context);
        after.retime(context.now);
        self.conclude_move(&self.clone(), after, &known, context)
    }

    fn conclude_move(
        &mut self,
        before: &Self,
        mut after: Self,
        named: &BatchRecord,
        context: &Context<'_>,
    ) -> Result<Forecast, Refusal> {
        after.urgent_news = after.counters.news + 1;
        after
            .replan_at_once(before, context.now)
            .map_err(|broken| Move::of(named.batch.id).refusal(broken))?;
        *self = after;
        Ok(self.forecast_since(before, None, &named.batch.orders))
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

    /// The batches that a line has yet to start, in turn.
    fn waiting_on(&self, line: &StationId) -> impl Iterator<Item = &Arc<BatchRecord>> + use<'_> {
        self.dispatch(line).unwrap_or_default().iter().filter(|record| !record.has_started())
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
        let goes = |other: &&Arc<BatchRecord>| {
            other.batch.id == wanted.batch
                || (wanted.whole_order && !other.progress.has(step) && shares_an_order(other))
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
        let is_moved = |record: &BatchRecord| moved.iter().any(|it| it.batch.id == record.batch.id);
        let next = wanted.before.map(|id| self.batch_to_steer(id, context)).transpose()?;
        let own = &self.batch_to_steer(wanted.batch, context)?.batch;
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
        let (ahead, behind) = others.split_at(others.iter().take_while(|it| stays_ahead(it)).count());
        let after_last = ahead.last().map(|last| last.batch.times.extrusion_end);
        let place = behind.first().map(|next| next.batch.times.setup_start);
        let start = wanted.at.or(place).unwrap_or(own.times.setup_start.max(after_last.unwrap_or_default()));
        self.check_line(moved, &line, start, context.now).map_err(|why| wanted.refusal(why))?;

        let rank = behind.first().map(|next| next.rank).or(ahead.last().map(|last| last.rank + 1));
        let new_ranks = rank.map(|rank| self.ranks_with(moved, rank)).unwrap_or_default();
        let fixed_starts: Vec<_> = self
            .batches()
            .filter(|it| it.fixed_start.is_some() && !it.has_started() && !is_moved(it))
            .cloned()
            .collect();
        for known in moved {
            let mut record = BatchRecord {
                pinned: wanted.at.is_none(),
                fixed_start: wanted.at,
                firm: false,
                ..known.freed()
            };
            // The retiming finds it the truck, the oven and the load that suit its new place.
            record.batch.route =
                Route { line: line.clone(), truck: StationId::default(), oven: StationId::default() };
            (record.batch.trip, record.batch.load, record.batch.times.setup_start) = (None, None, start);
            self.put_batch(record);
        }
        // Until they are timed, batches with one start are in the order of their ranks.
        for known in behind.iter().filter(|it| it.batch.times.setup_start < start) {
            let mut record = BatchRecord { firm: false, ..BatchRecord::clone(known) };
            record.batch.times.setup_start = start;
            self.put_batch(record);
        }
        for (id, rank) in new_ranks {
            if let Some(record) =
                self.batch(id).map(|known| BatchRecord { rank, ..BatchRecord::clone(known) })
            {
                self.put_batch(record);
            }
        }
        self.retime_moved(wanted, moved, context.now)?;
        self.check_starts(wanted, moved, &fixed_starts).map_err(|why| wanted.refusal(why))?;
        Ok(match (wanted.before, wanted.at) {
            (Some(next), _) => format!("to {line}, before {next}"),
            (None, Some(at)) => format!("to {line} at {}", self.plant.local(at)),
            (None, None) => format!("to {line}"),
        })
    }

    /// The ranks that change if these batches go ahead of the first that has at least this rank.
    fn ranks_with(&self, moved: &Batches, rank: u64) -> Vec<(BatchId, u64)> {
        let is_moved = |record: &BatchRecord| moved.iter().any(|it| it.batch.id == record.batch.id);
        // Batches that claim no further station have no rank.
        let others = self.batches().filter(|record| record.rank > 0 && !is_moved(record));
        let mut sequence: Vec<_> = others.map(|record| (record.batch.id, record.rank)).collect();
        let place = sequence.partition_point(|&(_, other)| other < rank);
        sequence.splice(place..place, moved.iter().map(|record| (record.batch.id, 0)));
        let mut ranks: Vec<_> = sequence.iter().map(|&(_, rank)| rank).collect();
        make_rise(&mut ranks);
        let pairs = sequence.into_iter().zip(ranks);
        pairs.filter_map(|((id, old), new)| (old != new).then_some((id, new))).collect()
    }

    /// Returns the words for the log, and the whole load.
    fn move_to_load(
        &mut self,
        wanted: &Move,
        moved: &Batches,
        load: LoadId,
        context: &Context<'_>,
    ) -> Result<(String, Vec<BatchId>), Refusal> {
        let mates: Vec<_> = self.batches().filter(|it| it.batch.load == Some(load)).cloned().collect();
        let first = mates.first().ok_or_else(|| Refusal::UnknownLoad(load.to_string()))?;
        let oven = &first.batch.route.oven;
        if first.progress.has(Step::AgingStarted) {
            return Err(wanted.refusal(format!("{load} is in {oven} already; choose a later load")));
        }
        let joining = moved.iter().filter(|it| it.batch.load != Some(load));
        let whole: Vec<_> = mates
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
        for mut record in whole {
            record.batch.route.oven = oven.clone();
            (record.batch.load, record.batch.times.aging_start) = (Some(load), first.batch.times.aging_start);
            self.put_batch(record);
        }
        self.retime_moved(wanted, moved, context.now)?;
        if ids.iter().any(|&id| self.batch(id).is_none_or(|it| it.batch.load != Some(load))) {
            return Err(wanted.refusal(format!("in {load} a batch would wait or be aged for longer than its recipe allows; choose another load")));
        }
        Ok((format!("to {load} in {oven}"), ids))
    }

    fn frees_line_at(&self, record: &BatchRecord) -> Moment {
        let has_buffer = self.plant.line(&record.batch.route.line).is_some_and(|line| line.buffer > 0);
        if has_buffer { record.batch.times.extrusion_end } else { record.batch.times.departure }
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
                if let Some(part) = known.started.last().filter(|_| order.part_count() > 1) {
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
        self.reindex();
        self.retime(now);
        if let Some(broken) = self.pending.faults.get(faults) {
            return Err(wanted.refusal(broken));
        }
        let is_kept = |it: &Arc<BatchRecord>| {
            self.batch(it.batch.id)
                .is_some_and(|it| it.is_fixed() && (wanted.load.is_some() || wanted.is_met_by(it)))
        };
        match moved.iter().all(is_kept) {
            true => Ok(()),
            false => Err(wanted.refusal("from there it has no way through the plant within the stations' hours and its recipe's waits")),
        }
    }

    /// A fixed time must be met, and no other may be missed for the move's sake.
    fn check_starts(&self, wanted: &Move, moved: &Batches, others: &Batches) -> Result<(), String> {
        let start = |record: &BatchRecord| self.batch(record.batch.id).map(|it| it.batch.times.setup_start);
        if let Some(other) =
            others.iter().find(|it| start(it).is_none_or(|start| start > it.batch.times.setup_start))
        {
            return Err(format!(
                "{} is fixed at {}, and would start later; move or unpin that first",
                other.batch.id,
                self.plant.local(other.batch.times.setup_start)
            ));
        }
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

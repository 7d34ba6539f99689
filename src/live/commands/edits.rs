//! Edits of the published plan, of which moves and rush orders are made. The retiming that follows gives them their times.

use std::sync::Arc;

use crate::live::replanning::make_rise;
use crate::live::{BatchRecord, State};
use crate::model::{BatchId, DieId, LoadId, Moment, Route, StationId};

pub(super) type Batches = [Arc<BatchRecord>];

/// A place on a line.
pub(super) struct Place<'a> {
    pub line: &'a StationId,
    /// It comes before the first batch of the sequence that has at least this rank.
    pub rank: u64,
    /// About when that is.
    pub start: Moment,
}

impl State {
    /// The batches that a line has yet to start, in turn.
    pub(super) fn waiting_on(&self, line: &StationId) -> impl Iterator<Item = &Arc<BatchRecord>> + use<'_> {
        self.dispatch(line).unwrap_or_default().iter().filter(|record| !record.has_started())
    }

    /// Puts batches in a place, in a row, each with just the locks that `lock` gives it.
    pub(super) fn put_on_line(
        &mut self,
        moved: &Batches,
        place: &Place<'_>,
        now: Moment,
        lock: impl Fn(&mut BatchRecord),
    ) {
        let new_ranks = self.ranks_with(moved, place.rank);
        let first_hot = moved.first().and_then(|first| self.first_hot_die(first, place.line, now));
        for known in moved {
            let mut record = BatchRecord { firm: false, ..known.freed() };
            // The retiming finds it the truck, the oven and the load that suit its new place.
            record.batch.route =
                Route { line: place.line.clone(), truck: StationId::default(), oven: StationId::default() };
            record.batch.trip = None;
            record.batch.load = None;
            record.batch.times.setup_start = place.start;
            if let Some(((die, hot), rack)) = first_hot.as_ref().zip(record.batch.parts.first_mut()) {
                record.heat_by.take_if(|_| rack.die.as_ref() != Some(die));
                rack.die = Some(die.clone());
                record.batch.times.setup_start = place.start.max(*hot);
            }
            lock(&mut record);
            self.put_batch(record);
        }
        for (id, rank) in new_ranks {
            if let Some(known) = self.batch(id) {
                self.put_batch(BatchRecord { rank, ..BatchRecord::clone(known) });
            }
        }
        self.reindex();
    }

    /// Puts batches in a load, which takes its turn in the oven by its `start`.
    pub(super) fn put_in_load(
        &mut self,
        records: Vec<BatchRecord>,
        oven: &StationId,
        load: LoadId,
        start: Moment,
    ) {
        for mut record in records {
            record.batch.route.oven = oven.clone();
            record.batch.load = Some(load);
            record.batch.times.aging_start = start;
            self.put_batch(record);
        }
        self.reindex();
    }

    /// The die for a rack that a line could mount soonest, and when.
    pub(super) fn first_hot_die(
        &self,
        rack: &BatchRecord,
        line: &StationId,
        now: Moment,
    ) -> Option<(DieId, Moment)> {
        let order = self.order(&rack.batch.rack()?.0.order)?;
        self.dies_at(now).first_hot(&order.order, line)
    }

    pub(super) fn frees_line_at(&self, record: &BatchRecord) -> Moment {
        let has_buffer = self.plant.line(&record.batch.route.line).is_some_and(|line| line.buffer > 0);
        if has_buffer { record.batch.times.extrusion_end } else { record.batch.times.departure }
    }

    /// The ranks that change if these batches go ahead of the first that has at least this rank.
    fn ranks_with(&self, moved: &Batches, rank: u64) -> Vec<(BatchId, u64)> {
        // Batches that claim no further station have no rank.
        let others = self.batches().filter(|record| record.rank > 0 && !holds(moved, record));
        let mut sequence: Vec<_> = others.map(|record| (record.batch.id, record.rank)).collect();
        let place = sequence.partition_point(|&(_, other)| other < rank);
        sequence.splice(place..place, moved.iter().map(|record| (record.batch.id, 0)));
        let mut ranks: Vec<_> = sequence.iter().map(|&(_, rank)| rank).collect();
        make_rise(&mut ranks, u64::MAX);
        let pairs = sequence.into_iter().zip(ranks);
        pairs.filter_map(|((id, old), new)| (old != new).then_some((id, new))).collect()
    }
}

pub(super) fn holds(batches: &Batches, record: &BatchRecord) -> bool {
    batches.iter().any(|it| it.batch.id == record.batch.id)
}

/// Whether both are racks of one order in pieces, between which nothing else may run.
pub(super) fn is_in_row(one: &BatchRecord, other: &BatchRecord) -> bool {
    one.batch.rack().is_some() && one.batch.orders == other.batch.orders
}

//! What an order waits for, read off the published plan when someone asks.

use std::sync::Arc;

use crate::model::{BatchId, DieId, IdMap, Moment, Span, Station, StationId, StationKind, Step, named_enum};
use crate::planner::Instance;

use crate::live::replanning::Expectation;
use crate::live::{BatchRecord, Dies, OrderRecord, OrderState, State};

named_enum! {
    /// What an order waits for.
    pub enum WaitCause {
        /// The end of its hold.
        Hold = "hold",
        /// A plan that has it.
        Plan = "plan",
        /// The end of a block on one of its labels.
        Block = "block",
        /// Its release time.
        Release = "release",
        /// A die that is away, in use elsewhere or not hot yet.
        Die = "die",
        /// The release of another order of its batch.
        Batch = "batch",
        /// Its line, which has other batches first.
        Line = "line",
        /// Its truck, which has other batches first.
        Truck = "truck",
        /// Its oven, which has other batches first.
        Oven = "oven",
        /// The other batches of its load.
        Load = "load",
        /// The end of its recipe's `min_wait`.
        MinWait = "min-wait",
        /// The end of a station's downtime.
        Downtime = "downtime",
        /// A station's next shift that is long enough.
        Shift = "shift",
        /// A late start, since an earlier one would only mean waiting for a later station.
        JustInTime = "just-in-time",
    }
}

/// A time in which no work is done on an order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    /// What it waits for.
    pub cause: WaitCause,
    /// The station that is busy or stopped.
    pub station: Option<StationId>,
    /// The last batch ahead of it on a busy station.
    pub behind: Option<BatchId>,
    /// When the wait begins, or when the plan was made if it had begun by then.
    pub start: Moment,
    /// When it ends, if that is known.
    pub end: Option<Moment>,
}

/// Explains the orders of one state. Keep it for a whole page, since it lays out the stations' hours once.
pub struct Waits<'a> {
    state: &'a State,
    /// The plant from the plan's start on, without orders.
    instance: Instance,
    dies: Dies<'a>,
    /// For each die, when the racks end that it has yet to start.
    rack_ends: IdMap<&'a DieId, Vec<Moment>>,
}

/// Shares out the time before a step among its causes, the first named first.
struct Gap<'a> {
    waits: &'a mut Vec<Wait>,
    from: Moment,
    until: Moment,
}

impl<'a> Waits<'a> {
    /// Explains waits from when the plan was made, so that the answer changes only with the state.
    pub fn new(state: &'a State) -> Self {
        let now = state.header.made_at;
        let mut rack_ends = IdMap::<_, Vec<_>>::default();
        for record in state.batches().filter(|record| !state.dies.is_empty() && !record.has_started()) {
            if let Some((_, die)) = record.batch.rack() {
                rack_ends.entry(die).or_default().push(record.batch.times.extrusion_end);
            }
        }
        Self {
            state,
            instance: Instance::new(&state.plant, now, Vec::new()),
            dies: state.dies_at(now),
            rack_ends,
        }
    }

    /// What an order waits for until its aging starts, in turn. Of several parts, the last to be aged counts.
    pub fn of(&self, order: &OrderRecord) -> Vec<Wait> {
        let (id, start) = (&order.order.id, self.instance.start);
        let endless = |cause, station| vec![Wait { cause, station, behind: None, start, end: None }];
        match (order.state, self.state.index.position_of.get(id)) {
            (state, _) if state.has_ended() => Vec::new(),
            (OrderState::Held, _) => endless(WaitCause::Hold, None),
            _ if order.unstarted() > 0
                && self.state.block_of(&order.order).is_some_and(|it| it.until.is_none()) =>
            {
                endless(WaitCause::Block, None)
            }
            _ if order.unstarted() > 0 && self.state.plant.dies_down(&order.order).is_some() => {
                endless(WaitCause::Die, None)
            }
            _ if self.state.unplanned_reason(id).is_some() => match self.lost_station(order) {
                Some(station) => endless(WaitCause::Downtime, Some(station.id.clone())),
                None => endless(WaitCause::Plan, None),
            },
            (_, None) => endless(WaitCause::Plan, None),
            (_, Some(&position)) => self.in_batch(order, position),
        }
    }

    fn in_batch(&self, order: &OrderRecord, position: usize) -> Vec<Wait> {
        let (record, now) = (&self.state.index.sequence[position], self.instance.start);
        let (times, route) = (record.batch.times, &record.batch.route);
        let mut waits = Vec::new();
        for (kind, busy, step, ready, done) in [
            (StationKind::Line, WaitCause::Line, Step::ExtrusionStarted, now, times.extrusion_end),
            (StationKind::Truck, WaitCause::Truck, Step::Departed, times.extrusion_end, times.arrival),
            (StationKind::Oven, WaitCause::Oven, Step::AgingStarted, times.arrival, times.aging_end),
        ] {
            let mut gap = Gap { waits: &mut waits, from: ready.max(now), until: times.start_at(kind) };
            let station = route.station(kind);
            let Some(index) = self.instance.station_index(kind, station) else { continue };
            if record.progress.has(step) || gap.from >= gap.until {
                continue;
            }
            if kind == StationKind::Line {
                let mates = record.batch.orders.iter().filter_map(|id| self.state.order(id));
                let last_release = mates.map(|mate| self.state.release_of(&mate.order)).max();
                let blocked_until = self.state.block_of(&order.order).and_then(|block| block.until);
                gap.blame(WaitCause::Block, None, None, blocked_until.unwrap_or(now));
                gap.blame(WaitCause::Release, None, None, order.order.release_time.unwrap_or(now));
                gap.blame(WaitCause::Batch, None, None, last_release.unwrap_or(now));
                gap.blame(WaitCause::Die, None, None, self.end_of_wait_for_die(order).unwrap_or(now));
            }
            if kind == StationKind::Oven {
                let min_wait = self
                    .state
                    .plant
                    .recipe(&record.batch.recipe)
                    .map(|recipe| recipe.min_wait)
                    .unwrap_or_default();
                gap.blame(WaitCause::MinWait, None, None, times.extrusion_end + min_wait);
            }
            if let Some((free, ahead)) = self.last_ahead(position, kind) {
                gap.blame(busy, Some(station), Some(ahead), free);
            }
            if let Some((arrival, last)) = self.last_of_load(record).filter(|_| kind == StationKind::Oven) {
                gap.blame(WaitCause::Load, Some(station), Some(last), arrival);
            }
            let terms = &self.instance.stations[index];
            let work = match kind {
                _ if terms.pauses || terms.unattended => Span::from_millis(1),
                StationKind::Truck => terms.time,
                _ => done - gap.until,
            };
            let opens = terms.hours.earliest(gap.from, work);
            gap.blame(self.stoppage(station, gap.from, opens), Some(station), None, opens);
            if record.has_started() || kind == StationKind::Oven || !record.batch.parts.is_empty() {
                gap.blame(busy, Some(station), None, gap.until);
            } else {
                gap.blame(WaitCause::JustInTime, Some(self.pacemaker(position)), None, gap.until);
            }
        }
        waits
    }

    /// When an order's die is hot, if that is what its first rack waits for, or takes longer than the heating alone.
    fn end_of_wait_for_die(&self, order: &OrderRecord) -> Option<Moment> {
        let first = self.state.batches_of(&order.order.id).find(|record| !record.has_started())?;
        let record = self.state.dies.get(first.batch.rack().filter(|_| first.heat_by.is_some())?.1)?;
        let die = &record.die;
        let start = first.batch.times.setup_start;
        let last_use = self.rack_ends.get(&die.id)?.iter().copied().filter(|&end| end <= start).max();
        let hot = match last_use {
            Some(end) if end + die.nitriding_time + die.preheat == start => start,
            Some(end) => end + die.turnaround + die.preheat,
            None => self.dies.hot_at(record),
        };
        let is_away = last_use.is_none() && hot > self.instance.start + die.preheat;
        (is_away || hot >= start).then_some(hot.min(start))
    }

    /// When the batch's station of this kind is free of those ahead, and the last of them.
    fn last_ahead(&self, position: usize, kind: StationKind) -> Option<(Moment, BatchId)> {
        let (index, own) = (&self.state.index, &self.state.index.sequence[position].batch);
        let station = own.route.station(kind);
        let list = index.dispatch.get(station).map_or(&[][..], Vec::as_slice);
        let is_ahead = |other: &&Arc<BatchRecord>| {
            other.batch.times.start_at(kind) < own.times.start_at(kind) && !other.stalled
        };
        // A line's list ends with extrusion, but a batch holds the line until it departs.
        let on_line = index.sequence[..position]
            .iter()
            .rfind(|it| kind == StationKind::Line && it.batch.route.line == *station);
        let previous = &list[..list.partition_point(|other| is_ahead(&other))];
        let ahead = previous.last().into_iter().chain(list.first()).chain(on_line).filter(is_ahead);
        ahead.map(|other| (self.frees(other, kind), other.batch.id)).max()
    }

    /// When the last batch of this one's load arrives, and which that is.
    fn last_of_load(&self, record: &BatchRecord) -> Option<(Moment, BatchId)> {
        let load = self.state.run_at(record, StationKind::Oven);
        load.map(|other| (other.batch.times.arrival, other.batch.id)).max()
    }

    fn frees(&self, record: &BatchRecord, kind: StationKind) -> Moment {
        let (times, truck) = (&record.batch.times, self.state.plant.truck(&record.batch.route.truck));
        match kind {
            StationKind::Line
                if self.state.plant.line(&record.batch.route.line).is_some_and(|line| line.buffer > 0) =>
            {
                times.extrusion_end
            }
            StationKind::Line => times.departure,
            StationKind::Truck if record.progress.has(Step::Departed) => {
                Expectation::of(self.state, record, self.instance.start).truck_back
            }
            StationKind::Truck => times.departure + truck.map(|truck| truck.round_trip).unwrap_or_default(),
            StationKind::Oven => times.aging_end,
        }
    }

    /// The station for which a batch that starts just in time would otherwise wait.
    fn pacemaker(&self, position: usize) -> &StationId {
        let batch = &self.state.index.sequence[position].batch;
        let is_just_free = |kind| {
            self.last_ahead(position, kind).is_some_and(|(free, _)| free >= batch.times.start_at(kind))
        };
        let is_truck = is_just_free(StationKind::Truck) && !is_just_free(StationKind::Oven);
        if is_truck { &batch.route.truck } else { &batch.route.oven }
    }

    fn stoppage(&self, station: &StationId, from: Moment, until: Moment) -> WaitCause {
        let stops = self.state.plant.station(station).into_iter().flat_map(|(_, it)| &it.calendar.downtime);
        match stops.into_iter().any(|stop| stop.overlaps(from, until)) {
            true => WaitCause::Downtime,
            false => WaitCause::Shift,
        }
    }

    /// A station that is down with no end, and that an unplanned order cannot do without.
    fn lost_station(&self, order: &OrderRecord) -> Option<&Station> {
        let is_lost = |station: &&Station| station.calendar.downtime.iter().any(|stop| stop.end.is_none());
        let started = self.state.batches_of(&order.order.id).find(|record| record.stalled);
        StationKind::ALL.iter().find_map(|&kind| {
            let serves = |station: &&Station| match started {
                Some(record) if record.is_at(kind) => station.id == *record.batch.route.station(kind),
                Some(record) if record.progress.facts().any(|(step, _)| step.station() == kind) => false,
                _ if kind == StationKind::Line && !order.order.allows_line(&station.id) => false,
                _ => station.holds(order.order.largest_part().into()),
            };
            let serving: Vec<_> = self.state.plant.stations_of(kind).filter(serves).collect();
            serving.first().copied().filter(|_| serving.iter().all(is_lost))
        })
    }
}

impl Gap<'_> {
    fn blame(
        &mut self,
        cause: WaitCause,
        station: Option<&StationId>,
        behind: Option<BatchId>,
        until: Moment,
    ) {
        let end = until.min(self.until);
        if end > self.from {
            self.waits.push(Wait {
                cause,
                station: station.cloned(),
                behind,
                start: self.from,
                end: Some(end),
            });
            self.from = end;
        }
    }
}

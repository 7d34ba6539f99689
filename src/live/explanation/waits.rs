//! What an order waits for, read off the published plan when someone asks.

use std::sync::Arc;

use crate::model::{Batch, DieId, IdMap, Moment, Span, Station, StationId, StationKind, Step};
use crate::planner::Instance;

use crate::live::replanning::Expectation;
use crate::live::{BatchRecord, Dies, OrderRecord, OrderState, State};

use super::wait::{Obstacle, Wait, WaitCause};

/// Explains the orders of one state. Keep it for a whole page, since it lays out the stations' hours once.
pub struct Waits<'a> {
    state: &'a State,
    /// The plant from the plan's start on, without orders.
    instance: Instance,
    dies: Dies<'a>,
    /// For each die, the racks that it has yet to start.
    racks_on: IdMap<&'a DieId, Vec<&'a Batch>>,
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
        let mut racks_on = IdMap::<_, Vec<_>>::default();
        for record in state.batches().filter(|record| !state.dies.is_empty() && !record.has_started()) {
            if let Some((_, die)) = record.batch.rack() {
                racks_on.entry(die).or_default().push(&record.batch);
            }
        }
        Self {
            state,
            instance: Instance::new(&state.plant, now, Vec::new()),
            dies: state.dies_at(now),
            racks_on,
        }
    }

    /// What an order waits for until its aging starts, in turn.
    ///
    /// An order in several batches waits for its line before the next of them, and again wherever another order comes
    /// between two. After the line, the last to be aged counts.
    pub fn of(&self, order: &OrderRecord) -> Vec<Wait> {
        let id = &order.order.id;
        let start = self.instance.start;
        let endless =
            |cause, station| vec![Wait { cause, station, behind: Obstacle::default(), start, end: None }];
        match (order.state, self.state.index.position_of.get(id)) {
            (state, _) if state.has_ended() => Vec::new(),
            (OrderState::Held, _) => endless(WaitCause::Hold, None),
            _ if order.unstarted() > 0
                && self.state.block_of(&order.order).is_some_and(|it| it.until.is_none()) =>
            {
                endless(WaitCause::Block, None)
            }
            _ if order.unstarted() > 0 && self.state.plant.dies_down(&order.order).is_some() => {
                let die = self.state.plant.dies_for(&order.order).next().map(|die| die.id.clone());
                let behind = Obstacle { die, ..Obstacle::default() };
                vec![Wait { cause: WaitCause::Die, station: None, behind, start, end: None }]
            }
            _ if self.state.unplanned_reason(id).is_some() => match self.lost_station(order) {
                Some(station) => endless(WaitCause::Downtime, Some(station.id.clone())),
                None => endless(WaitCause::Plan, None),
            },
            (_, None) => endless(WaitCause::Plan, None),
            (_, Some(&last)) => {
                let mut waits = self.for_lines(order, last);
                self.after_line(order, last, &mut waits);
                waits
            }
        }
    }

    /// The waits until the batch at `last` starts. The time of the order's own earlier batches is work, not a wait.
    fn for_lines(&self, order: &OrderRecord, last: usize) -> Vec<Wait> {
        let index = &self.state.index;
        let start_of = |position: usize| index.sequence[position].batch.times.setup_start;
        let mut positions = index.positions(&order.order.id).to_vec();
        positions.retain(|&position| start_of(position) <= start_of(last));
        positions.sort_by_key(|&position| start_of(position));
        let next = positions.iter().copied().find(|&position| !index.sequence[position].has_started());
        let follows_another_order = |position| {
            let ahead = self.last_ahead(position, StationKind::Line);
            ahead.is_some_and(|(_, batch)| !batch.orders.contains(&order.order.id))
        };

        let mut waits = Vec::new();
        let mut idle_from = self.instance.start;
        for position in positions {
            let record = &index.sequence[position];
            let mut gap = Gap { waits: &mut waits, from: idle_from, until: start_of(position) };
            let is_waiting = !record.has_started() && gap.from < gap.until;
            if is_waiting && (Some(position) == next || follows_another_order(position)) {
                self.blame_release_and_die(&mut gap, order, record);
                self.blame_station(&mut gap, order, position, StationKind::Line);
            }
            idle_from = idle_from.max(record.batch.times.extrusion_end);
        }
        waits
    }

    fn after_line(&self, order: &OrderRecord, position: usize, waits: &mut Vec<Wait>) {
        let record = &self.state.index.sequence[position];
        let times = record.batch.times;
        for (kind, ready) in [(StationKind::Truck, times.extrusion_end), (StationKind::Oven, times.arrival)] {
            let mut gap = Gap { waits, from: ready.max(self.instance.start), until: times.start_at(kind) };
            if !record.progress.has(Step::entering(kind)) && gap.from < gap.until {
                self.blame_station(&mut gap, order, position, kind);
            }
        }
    }

    fn blame_release_and_die(&self, gap: &mut Gap<'_>, order: &OrderRecord, record: &BatchRecord) {
        let in_batch = record.batch.orders.iter().filter_map(|id| self.state.order(id));
        let releases = [
            (WaitCause::Block, self.state.block_of(&order.order).and_then(|block| block.until)),
            (WaitCause::Release, order.order.release_time),
            (WaitCause::Batch, in_batch.map(|other| self.state.release_of(&other.order)).max()),
        ];
        for (cause, release) in releases {
            gap.blame(cause, None, Obstacle::default(), release.unwrap_or(gap.from));
        }
        if let Some((hot, die)) = self.wait_for_die(order, record) {
            gap.blame(WaitCause::Die, None, die, hot);
        }
    }

    /// Gives the rest of a gap to the batch's station of this kind.
    fn blame_station(&self, gap: &mut Gap<'_>, order: &OrderRecord, position: usize, kind: StationKind) {
        let record = &self.state.index.sequence[position];
        let times = record.batch.times;
        let station = record.batch.route.station(kind);
        let Some(index) = self.instance.station_index(kind, station) else { return };
        let (busy, done) = match kind {
            StationKind::Line => (WaitCause::Line, times.extrusion_end),
            StationKind::Truck => (WaitCause::Truck, times.arrival),
            StationKind::Oven => (WaitCause::Oven, times.aging_end),
        };
        if kind == StationKind::Oven {
            let recipe = self.state.plant.recipe(&record.batch.recipe);
            let min_wait = recipe.map(|recipe| recipe.min_wait).unwrap_or_default();
            gap.blame(WaitCause::MinWait, None, Obstacle::default(), times.extrusion_end + min_wait);
        }
        if let Some((free, ahead)) = self.last_ahead(position, kind) {
            gap.blame(busy, Some(station), self.obstacle(ahead, kind, order), free);
        }
        if let Some(last) = self.last_of_load(record).filter(|_| kind == StationKind::Oven) {
            gap.blame(WaitCause::Load, Some(station), self.obstacle(last, kind, order), last.times.arrival);
        }
        let terms = &self.instance.stations[index];
        let work = match kind {
            _ if terms.pauses || terms.unattended => Span::from_millis(1),
            StationKind::Truck => terms.time,
            _ => done - gap.until,
        };
        let opens = terms.hours.earliest(gap.from, work);
        gap.blame(self.stoppage(station, gap.from, opens), Some(station), Obstacle::default(), opens);
        if record.has_started() || kind == StationKind::Oven || !record.batch.parts.is_empty() {
            gap.blame(busy, Some(station), Obstacle::default(), gap.until);
        } else {
            gap.blame(WaitCause::JustInTime, Some(self.pacemaker(position)), Obstacle::default(), gap.until);
        }
    }

    /// How a batch at its station of this kind is named to an order that waits for it.
    fn obstacle(&self, batch: &Batch, kind: StationKind, waiting: &OrderRecord) -> Obstacle {
        let is_in_shared_oven = kind == StationKind::Oven && self.state.plant.is_shared(&batch.route.oven);
        let load = batch.load.filter(|_| is_in_shared_oven);
        if batch.orders.contains(&waiting.order.id) {
            return Obstacle { load, ..Obstacle::default() };
        }
        Obstacle {
            batch: Some(batch.id),
            order: batch.orders.first().filter(|_| batch.orders.len() == 1).cloned(),
            die: batch.rack().filter(|_| kind == StationKind::Line).map(|(_, die)| die.clone()),
            load,
        }
    }

    /// When a rack's die is hot, if that is what the rack waits for, or takes longer than the heating alone.
    fn wait_for_die(&self, order: &OrderRecord, rack: &BatchRecord) -> Option<(Moment, Obstacle)> {
        let record = self.state.dies.get(rack.batch.rack().filter(|_| rack.heat_by.is_some())?.1)?;
        let die = &record.die;
        let start = rack.batch.times.setup_start;
        let earlier = self.racks_on.get(&die.id)?.iter().filter(|other| other.times.extrusion_end <= start);
        let last_use = earlier.max_by_key(|other| other.times.extrusion_end);
        let hot = match last_use.map(|other| other.times.extrusion_end) {
            Some(end) if end + die.nitriding_time + die.preheat == start => start,
            Some(end) => end + die.turnaround + die.preheat,
            None => self.dies.hot_at(record),
        };
        let is_away = last_use.is_none() && hot > self.instance.start + die.preheat;
        let user = last_use.map(|other| self.obstacle(other, StationKind::Line, order)).unwrap_or_default();
        (is_away || hot >= start).then(|| (hot.min(start), Obstacle { die: Some(die.id.clone()), ..user }))
    }

    /// When the batch's station of this kind is free of those ahead, and the last of them.
    fn last_ahead(&self, position: usize, kind: StationKind) -> Option<(Moment, &'a Batch)> {
        let index = &self.state.index;
        let own = &self.state.index.sequence[position].batch;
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
        ahead
            .map(|other| (self.frees(other, kind), &other.batch))
            .max_by_key(|(free, batch)| (*free, batch.id))
    }

    /// The batch of this one's load that arrives last.
    fn last_of_load(&self, record: &'a BatchRecord) -> Option<&'a Batch> {
        let load = self.state.run_at(record, StationKind::Oven);
        load.map(|other| &other.batch).max_by_key(|batch| (batch.times.arrival, batch.id))
    }

    fn frees(&self, record: &BatchRecord, kind: StationKind) -> Moment {
        let times = &record.batch.times;
        let truck = self.state.plant.truck(&record.batch.route.truck);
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
    fn blame(&mut self, cause: WaitCause, station: Option<&StationId>, behind: Obstacle, until: Moment) {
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

//! What a planner wants to know of a plan: what is late, how busy and full the stations are, and what limits it.

use std::cmp::Reverse;
use std::ops::Range;

use crate::model::{
    Batch, BatchId, Moment, Objective, OrderId, OrderSpec, PlantSpec, Span, Station, StationId, StationKind,
};

use super::Hours;

/// The figures of a set of batches, from some start until the last is aged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// From the start until the last batch is aged.
    pub makespan: Span,
    /// The sum over orders of priority times tardiness.
    pub weighted_tardiness: Span,
    /// The sum of the orders' completion times, each counted from the start.
    pub total_completion: Span,
    /// The largest completion less due time, if any order has a due time.
    pub max_lateness: Option<Span>,
    /// The orders that miss their due time, the greatest weighted tardiness first.
    pub late: Vec<LateOrder>,
    /// Every station: lines, then trucks, then ovens.
    pub stations: Vec<StationUse>,
}

/// An order that is complete after its due time.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LateOrder {
    /// The order.
    pub order: OrderId,
    /// Its batch.
    pub batch: BatchId,
    /// Its priority.
    pub priority: u32,
    /// When it is due.
    pub due: Moment,
    /// How much later it is complete.
    pub tardiness: Span,
}

/// What one station does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationUse {
    /// The station.
    pub station: StationId,
    /// Its kind.
    pub kind: StationKind,
    /// Its work.
    pub usage: Usage,
}

/// The work of one station, or of several together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The batches that it has yet to finish at the start.
    pub batches: usize,
    /// Its time at work. A line that only holds an extruded batch is not at work.
    pub busy: Span,
    /// Its working hours: shifts, less holidays and downtime.
    pub available: Span,
    /// The sum of its batches' sizes, where it has a capacity.
    pub load: u64,
    /// Its capacity, once for each batch.
    pub room: u64,
}

impl Summary {
    /// Sums up batches, planned or under way. Work done before `start` does not count as use.
    pub fn of<'a, 'b>(
        plant: &PlantSpec,
        start: Moment,
        batches: impl IntoIterator<Item = &'b Batch>,
        order: impl Fn(&OrderId) -> Option<&'a OrderSpec>,
    ) -> Self {
        let mut summary = Self::default();
        let mut loads = Vec::new();
        for batch in batches {
            let mut size = 0;
            for order in batch.orders.iter().filter_map(&order) {
                summary.complete(order, batch, start);
                size += u64::from(order.size);
            }
            summary.makespan = summary.makespan.max(batch.times.aging_end - start);
            loads.push((batch, size));
        }
        summary.late.sort_by_key(|late| Reverse(late.tardiness * late.priority as usize));
        let period = start..start + summary.makespan;
        let station_use = |(kind, station): (_, &Station)| StationUse {
            station: station.id.clone(),
            kind,
            usage: Usage::of(plant, kind, station, &loads, &period),
        };
        summary.stations = plant.stations().map(station_use).collect();
        summary
    }

    /// An objective's value, as people write it. There is no lateness without a due time.
    pub fn value_of(&self, objective: Objective) -> Option<String> {
        Some(match objective {
            Objective::WeightedTardiness => self.weighted_tardiness.to_string(),
            Objective::Makespan => self.makespan.to_string(),
            Objective::TotalCompletion => self.total_completion.to_string(),
            Objective::MaxLateness => self.max_lateness?.to_string(),
            Objective::LateOrders => self.late.len().to_string(),
        })
    }

    /// The work of all the stations of one kind.
    pub fn stage(&self, kind: StationKind) -> Usage {
        self.stations
            .iter()
            .filter(|it| it.kind == kind)
            .map(|it| it.usage)
            .fold(Usage::default(), Usage::and)
    }

    /// The kind of station that is at work for the greatest share of its hours, if any is at work.
    pub fn bottleneck(&self) -> Option<StationKind> {
        let shares = StationKind::ALL.iter().filter_map(|&kind| Some((kind, self.stage(kind).busy_share()?)));
        shares.filter(|&(_, share)| share > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(kind, _)| kind)
    }

    fn complete(&mut self, order: &OrderSpec, batch: &Batch, start: Moment) {
        let end = batch.times.aging_end;
        self.total_completion += end - start;
        let Some(due) = order.due_time else { return };
        self.max_lateness = self.max_lateness.max(Some(end - due));
        if end > due {
            let (priority, tardiness) = (order.priority, end - due);
            self.weighted_tardiness += tardiness * priority as usize;
            self.late.push(LateOrder { order: order.id.clone(), batch: batch.id, priority, due, tardiness });
        }
    }
}

impl Usage {
    /// The share of its hours for which it works, if it has any. Reported overtime can take this past 1.
    pub fn busy_share(&self) -> Option<f64> {
        (self.available > Span::ZERO).then(|| self.busy.as_f64() / self.available.as_f64())
    }

    /// How full its loads are on average, if it has a capacity and a batch.
    pub fn fill(&self) -> Option<f64> {
        (self.room > 0).then(|| self.load as f64 / self.room as f64)
    }

    fn of(
        plant: &PlantSpec,
        kind: StationKind,
        station: &Station,
        loads: &[(&Batch, u64)],
        period: &Range<Moment>,
    ) -> Self {
        let way_back =
            plant.truck(&station.id).map_or(Span::ZERO, |truck| truck.round_trip - truck.one_way());
        let visits = loads.iter().filter(|(batch, _)| *batch.route.station(kind) == station.id);
        let work = visits.filter_map(|&(Batch { times, .. }, size)| {
            let end = match kind {
                StationKind::Line => times.extrusion_end,
                StationKind::Truck => times.arrival + way_back,
                StationKind::Oven => times.aging_end,
            };
            let busy = end.min(period.end) - times.start_at(kind).max(period.start);
            let (load, room) = station.capacity.map_or((0, 0), |capacity| (size, capacity.into()));
            (busy > Span::ZERO).then_some(Self { batches: 1, busy, load, room, ..Self::default() })
        });
        let hours = Hours::new(&station.calendar, &plant.time_zone, period.start);
        work.fold(Self { available: hours.working_time(period.clone()), ..Self::default() }, Self::and)
    }

    fn and(self, other: Self) -> Self {
        Self {
            batches: self.batches + other.batches,
            busy: self.busy + other.busy,
            available: self.available + other.available,
            load: self.load + other.load,
            room: self.room + other.room,
        }
    }
}

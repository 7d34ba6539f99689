//! The time on one station of a batch, a trip or a load.

use std::ops::Range;

use crate::model::{Moment, OrderId, PlantSpec, Span, Station, StationKind, Step};

use super::{Bar, Standing, Tint};

pub struct Visit<'a> {
    /// The batches that are there together. They share their times, and their standing.
    pub bars: &'a [&'a Bar<'a>],
    pub first: &'a Bar<'a>,
    pub kind: StationKind,
    pub station: &'a Station,
    /// The time for which they hold the station.
    pub period: Range<Moment>,
}

impl<'a> Visit<'a> {
    /// The visits that these batches make to a station, in order.
    pub fn all(
        plant: &PlantSpec,
        kind: StationKind,
        station: &'a Station,
        bars: &'a mut [&'a Bar<'a>],
    ) -> Vec<Self> {
        let shared = |bar: &Bar<'_>| match kind {
            StationKind::Line => None,
            StationKind::Truck => bar.batch.trip.map(|trip| trip.0),
            StationKind::Oven => bar.batch.load.map(|load| load.0),
        };
        bars.sort_by_key(|bar| (bar.batch.times.start_at(kind), shared(bar)));
        let groups = bars.chunk_by(|a, b| shared(a).is_some() && shared(a) == shared(b));
        let visit = |bars: &'a [&'a Bar<'a>]| {
            let first = *bars.first()?;
            Some(Self { bars, first, kind, station, period: period(plant, first, kind) })
        };
        groups.filter_map(visit).collect()
    }

    /// The order of a batch on its line, if it has only one.
    pub fn order(&self) -> Option<&'a OrderId> {
        match self.first.batch.orders.as_slice() {
            [order] if self.kind == StationKind::Line => Some(order),
            _ => None,
        }
    }

    /// The die with which its line extrudes that order.
    pub fn die(&self) -> Option<&'a str> {
        self.order().and(self.first.die)
    }

    pub fn is_marked(&self) -> bool {
        self.any(|bar| bar.marked)
    }

    /// Lateness is flagged where a batch's way ends.
    pub fn ends_late(&self) -> bool {
        let is_unaged = self.first.batch.route.visits(StationKind::Oven).is_none();
        (self.kind == StationKind::Oven || is_unaged) && self.any(|bar| bar.late)
    }

    /// The tint that its batches share. One late batch makes it late.
    pub fn tint(&self) -> Option<Tint> {
        if self.any(|bar| bar.tint == Some(Tint::Late)) {
            return Some(Tint::Late);
        }
        self.first.tint.filter(|_| !self.any(|bar| bar.tint != self.first.tint))
    }

    pub fn any(&self, holds: impl Fn(&Bar<'_>) -> bool) -> bool {
        self.bars.iter().any(|bar| holds(bar))
    }

    /// The size that it holds and the station's capacity, if the plan lists parts.
    pub fn fill(&self) -> Option<(u64, u64)> {
        let size = self.bars.iter().map(|bar| size_of(bar)).sum();
        Some((size, self.station.capacity?.into())).filter(|_| size > 0)
    }

    /// The times for which its batches stand in a line's buffer, or before an oven.
    pub fn waits(&self) -> impl Iterator<Item = Range<Moment>> {
        self.bars.iter().filter_map(|bar| match self.kind {
            StationKind::Line => Some(self.period.end..bar.batch.times.departure),
            StationKind::Truck => None,
            StationKind::Oven => Some(bar.batch.times.arrival..self.period.start),
        })
    }

    /// A running batch is done with the stations behind it, and firm on those ahead.
    pub fn standing(&self) -> Standing {
        let last =
            if self.kind == StationKind::Truck { Step::TruckReturned } else { Step::leaving(self.kind) };
        match self.first.standing {
            Standing::Running if self.first.progress.has(last) => Standing::Done,
            Standing::Running if !self.first.progress.has(Step::entering(self.kind)) => Standing::Firm,
            standing => standing,
        }
    }
}

fn period(plant: &PlantSpec, bar: &Bar<'_>, kind: StationKind) -> Range<Moment> {
    let route = &bar.batch.route;
    let times = &bar.batch.times;
    let end = match kind {
        StationKind::Line => match plant.line(&route.line) {
            Some(line) if line.buffer > 0 => times.extrusion_end,
            _ => times.departure,
        },
        StationKind::Truck => match bar.progress.get(Step::TruckReturned) {
            Some(fact) if !fact.inferred => fact.at,
            _ => {
                let truck = plant.truck(&route.truck);
                times.arrival + truck.map_or(Span::ZERO, |truck| truck.round_trip - truck.one_way())
            }
        },
        StationKind::Oven => times.aging_end,
    };
    times.start_at(kind)..end
}

pub fn size_of(bar: &Bar<'_>) -> u64 {
    bar.batch.parts.iter().map(|part| u64::from(part.size)).sum()
}

//! A stream of orders like those of a problem, for as long and as busy a time as is wanted.

use fastrand::Rng;

use crate::model::{Moment, OrderSpec, Problem, Span, StationKind, Violation, Violations, limits};
use crate::planner::{Instance, Station};

use super::arrival;

/// How many orders to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Demand {
    /// For how long orders come in.
    pub period: Span,
    /// The share of the bottleneck's working hours that they would take if every load were full.
    pub load: f64,
    /// Fixes the stream.
    pub seed: u64,
}

impl Demand {
    /// The same plant, with copies of the sample's orders that arrive at random while the bottleneck works.
    ///
    /// A copy has as long from its release to its due time as its original, weekend or not. One with a ship date has
    /// as many of the bottleneck's working hours, and then ships on the next day that the plant allows.
    pub fn draw(&self, sample: &Problem) -> Result<Problem, Violations> {
        let instance = Instance::of(sample);
        let start = sample.start();
        let mut rng = Rng::with_seed(self.seed);
        let hours = |station: &Station| station.hours.working_time(start..start + self.period);
        let capacity = |kind| -> f64 {
            let stations = instance.stations_of(kind).iter();
            stations
                .map(|station| hours(station).as_f64() / time_per_order(sample, &instance, kind, station))
                .sum()
        };
        let kinds = StationKind::ALL.iter().copied().filter(|&kind| !instance.stations_of(kind).is_empty());
        let bottleneck = kinds.min_by(|&a, &b| capacity(a).total_cmp(&capacity(b)));
        let count = bottleneck.map_or(0, |kind| (self.load * capacity(kind)).round() as usize);
        let busiest =
            bottleneck.and_then(|kind| instance.stations_of(kind).iter().max_by_key(|it| hours(it)));
        if busiest.is_some_and(|station| hours(station) == Span::ZERO) {
            let fault = "have no working hours of the plant; give more of them, or a start on a working day";
            return Err(Violation::new("days", fault).into());
        }
        let Some(clock) = busiest.filter(|_| (1..=limits::ORDERS_PER_PROBLEM).contains(&count)) else {
            let fault = format!(
                "makes {count} orders, not 1 to {}; change it or the days, and give orders to copy",
                limits::ORDERS_PER_PROBLEM
            );
            return Err(Violation::new("load", fault).into());
        };

        let open = hours(clock).as_millis();
        let mut offsets: Vec<_> = (0..count).map(|_| Span::from_secs(rng.i64(0..=open) / 1000)).collect();
        offsets.sort_unstable();
        let mut release = start;
        let mut worked = Span::ZERO;
        let orders = offsets.into_iter().zip(1..).filter_map(|(offset, number)| {
            (release, worked) = (after_working(clock, release, offset - worked), offset);
            let original = rng.choice(sample.orders())?;
            let allowed = original.due_time.map(|due| arrival(sample, original)..due);
            let ship_date = original.ship_date.and(allowed.clone()).and_then(|allowed| {
                let completion = after_working(clock, release, clock.hours.working_time(allowed));
                sample.plant().ships_on(original, completion)
            });
            Some(OrderSpec {
                id: format!("order-{number}").into(),
                release_time: Some(release),
                due_time: allowed.map(|allowed| release + (allowed.end - allowed.start)),
                ship_date,
                ..OrderSpec::clone(original)
            })
        });
        Ok(Problem::new(start, sample.plant().clone(), orders.collect())?.with_objective(sample.objective()))
    }
}

/// The milliseconds that a station gives to the mean order, in full loads.
fn time_per_order(sample: &Problem, instance: &Instance, kind: StationKind, station: &Station) -> f64 {
    let is_shared = sample.plant().is_shared(&station.id);
    let times = instance.jobs.iter().map(|job| {
        let full_batch = instance.capacity(job.recipe, job.lines, job.ovens).min(station.capacity);
        let share = job.size.share_of(if is_shared { station.capacity } else { full_batch });
        match kind {
            StationKind::Line => share * station.time.as_f64() + job.extrusion.as_f64(),
            _ if !instance.recipes[job.recipe].is_aged() => 0.0,
            StationKind::Truck => share * station.time.as_f64(),
            StationKind::Oven => share * instance.aging_time(job.recipe).as_f64(),
        }
    });
    times.sum::<f64>() / sample.orders().len() as f64
}

/// When a station has had so much more working time.
fn after_working(station: &Station, mut since: Moment, mut left: Span) -> Moment {
    while left > Span::ZERO && since < Moment::NEVER {
        let resumed = station.hours.earliest(since, Span::from_millis(1));
        since = resumed + left;
        left -= station.hours.working_time(resumed..since);
    }
    since
}

//! What goes wrong on the floor.
//!
//! Each draw depends on the seed and on the order or station that it befalls, never on earlier draws
//! for others. So every policy meets the same trouble.

use std::ops::Range;

use fastrand::Rng;

use crate::model::{Moment, OrderSpec, Span, StationId};

/// Overruns and breakdowns. The default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Disturbances {
    /// Fixes every draw.
    pub seed: u64,
    /// By what share of its time an extrusion, a trip or an aging overruns, on average.
    pub overrun: f64,
    /// The mean time from a station's repair to its next breakdown, if stations break down.
    pub time_between_breakdowns: Option<Span>,
    /// The mean time that a repair takes.
    pub repair_time: Span,
}

impl Disturbances {
    /// By how much an order overruns on a line, in a part of this size.
    pub(super) fn overrun_of(&self, order: &OrderSpec, number: u32, size: u32, line: &StationId) -> Span {
        let nominal = order.time_of_rest(number, size, line);
        self.stretch(nominal, self.rng("extrusion", order.id.as_str(), i64::from(number) - 1)) - nominal
    }

    /// How long a truck or an oven really takes. All work that it begins in one hour is equally slow.
    pub(super) fn time_at(&self, station: &StationId, start: Moment, nominal: Span) -> Span {
        let hour = start.as_millis() / Span::from_hours(1).as_millis();
        self.stretch(nominal, self.rng("pace", station.as_str(), hour))
    }

    /// The station's first breakdown after a repair, or after the start.
    pub(super) fn breakdown_after(&self, station: &StationId, since: Moment) -> Option<Range<Moment>> {
        let mut rng = self.rng("breakdown", station.as_str(), since.as_millis());
        let mut draw = |mean| exponential(mean, &mut rng).max(Span::from_secs(1));
        let start = since + draw(self.time_between_breakdowns?);
        Some(start..start + draw(self.repair_time)).filter(|stop| stop.end <= Moment::LATEST)
    }

    fn stretch(&self, nominal: Span, mut rng: Rng) -> Span {
        nominal + exponential(scaled(nominal, self.overrun), &mut rng)
    }

    fn rng(&self, purpose: &str, subject: &str, time: i64) -> Rng {
        let key = purpose.bytes().chain(subject.bytes()).chain(time.to_le_bytes());
        let stir = |seed: u64| Rng::with_seed(seed).u64(..);
        Rng::with_seed(key.fold(stir(self.seed), |seed, byte| stir(seed ^ u64::from(byte))))
    }
}

/// Mostly short, and now and then several times the mean.
fn exponential(mean: Span, rng: &mut Rng) -> Span {
    scaled(mean, -(1.0 - rng.f64()).ln())
}

fn scaled(span: Span, factor: f64) -> Span {
    Span::from_millis((span.as_f64() * factor.max(0.0)) as i64)
}

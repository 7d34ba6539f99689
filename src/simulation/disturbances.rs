//! What goes wrong on the floor.
//!
//! Each draw depends on the seed and on the order or station that it befalls, never on earlier draws
//! for others. So every policy meets the same trouble.

use std::ops::Range;

use fastrand::Rng;

use crate::model::{Die, Moment, Order, OrderId, Span, StationId};

/// The mean time for which a die that has failed is away.
const DIE_REPAIR: Span = Span::from_hours(24);

/// The mean time by which late billets are late.
const BILLET_DELAY: Span = Span::from_hours(8);

/// Overruns, breakdowns, and trouble with dies and billets. The default has none.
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
    /// By what share a die's true rate may differ from its listed one, either way.
    pub rate_spread: f64,
    /// The mean running time from one failure of a die on a line to the next, if dies fail.
    pub time_between_die_failures: Option<Span>,
    /// The mean time from one late delivery of billets to the next, if any are late.
    pub time_between_late_billets: Option<Span>,
}

/// A die that fails within a rack.
#[derive(Clone, Copy)]
pub(super) struct DieFailure {
    /// The share of the rack that is made by then.
    pub done: f64,
    pub repair_time: Span,
}

impl Disturbances {
    /// By how much a part of an order overruns on a line.
    pub(super) fn overrun_of(&self, order: &OrderId, number: u32, nominal: Span) -> Span {
        self.stretch(nominal, self.rng("extrusion", order.as_str(), i64::from(number) - 1)) - nominal
    }

    /// The die as it really runs.
    pub(super) fn with_true_rate(&self, listed: &Die) -> Die {
        let share = 1.0 + self.rate_spread * (2.0 * self.rng("rate", listed.id.as_str(), 0).f64() - 1.0);
        Die { rate: ((f64::from(listed.rate) * share).round() as u32).max(1), ..listed.clone() }
    }

    /// Whether the die fails within a rack that takes this long.
    pub(super) fn die_failure(&self, order: &OrderId, number: u32, time: Span) -> Option<DieFailure> {
        let mut rng = self.rng("die failure", order.as_str(), number.into());
        let lasts = exponential(self.time_between_die_failures?, &mut rng);
        let repair_time = exponential(DIE_REPAIR, &mut rng).max(Span::from_secs(1));
        (lasts < time).then(|| DieFailure { done: lasts.as_f64() / time.as_f64(), repair_time })
    }

    /// The first time after this one in which an alloy has no billets, and which of these orders has that alloy.
    pub(super) fn late_billets_after<'o>(
        &self,
        since: Moment,
        orders: &'o [Order],
    ) -> Option<(Range<Moment>, &'o Order)> {
        let mut rng = self.rng("billets", "", since.as_millis());
        let mut draw = |mean| exponential(mean, &mut rng).max(Span::from_secs(1));
        let start = since + draw(self.time_between_late_billets?);
        let end = start + draw(BILLET_DELAY);
        Some((start..end, rng.choice(orders)?)).filter(|_| end <= Moment::LATEST)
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

pub(super) fn scaled(span: Span, factor: f64) -> Span {
    Span::from_millis((span.as_f64() * factor.max(0.0)) as i64)
}

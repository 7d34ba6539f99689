//! What a die's racks say of its rate. Every figure is a median, so that one odd report changes nothing.

use crate::live::{DieRecord, DieRun};
use crate::model::{DieId, Span, limits};

/// A rate that differs from the die's by less than one part in so many is not worth a change.
const PARTS_IN_LEAST_CHANGE: u32 = 50;

/// A rack that seems so many times as quick or as slow as its die was reported at the wrong time.
const UNBELIEVABLE: u32 = 4;

/// The rate that a die's finished runs have shown, where that is not the one that it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RateOffer {
    pub die: DieId,
    pub current: u32,
    pub offered: u32,
    /// How many runs it rests on.
    pub runs: usize,
}

impl DieRecord {
    /// The kilograms an hour of a rack that took so long, unless that cannot be true.
    pub(in crate::live) fn rate_of_rack(&self, milligrams: u64, time: Span) -> Option<u32> {
        // An hour has 3,600,000 ms and a kilogram has 1,000,000 mg.
        let rate = (milligrams as f64 * 3.6 / time.as_f64()).round();
        let own = f64::from(self.die.rate);
        let believable = (own / f64::from(UNBELIEVABLE)).max(1.0)..=own * f64::from(UNBELIEVABLE);
        believable.contains(&rate).then(|| (rate as u32).min(limits::RATE))
    }

    /// The rate for the rest of its last run. The die's own counts as one of the racks, so it takes two to change it.
    pub(in crate::live) fn rate_so_far(&self) -> u32 {
        let racks = self.runs.last().into_iter().flat_map(|run| &run.racks);
        let rates = racks.filter_map(|rack| rack.rate).chain([self.die.rate]);
        self.median_if_different(rates.collect()).unwrap_or(self.die.rate)
    }

    pub(in crate::live) fn rate_offer(&self, finished: &[DieRun]) -> Option<RateOffer> {
        let rates: Vec<_> = finished.iter().filter_map(DieRun::rate).collect();
        let runs = rates.len();
        let offered = self.median_if_different(rates)?;
        Some(RateOffer { die: self.die.id.clone(), current: self.die.rate, offered, runs })
    }

    /// Between two middle values, the median is taken as near to the die's own rate as it may be.
    fn median_if_different(&self, mut rates: Vec<u32>) -> Option<u32> {
        rates.sort_unstable();
        let own = self.die.rate;
        let high = *rates.get(rates.len() / 2)?;
        let median = own.clamp(rates[(rates.len() - 1) / 2], high);
        (median.abs_diff(own) > own / PARTS_IN_LEAST_CHANGE).then_some(median)
    }
}

impl DieRun {
    /// The median by weight, since the time of a rack with few pieces says little.
    pub fn rate(&self) -> Option<u32> {
        let timed = self.racks.iter().filter_map(|rack| Some((rack.rate?, u128::from(rack.milligrams))));
        let mut timed: Vec<_> = timed.collect();
        timed.sort_unstable();
        let total: u128 = timed.iter().map(|&(_, weight)| weight).sum();
        let mut so_far = 0;
        let middle = timed.into_iter().find(|&(_, weight)| {
            so_far += weight;
            2 * so_far >= total
        });
        middle.map(|(rate, _)| rate)
    }
}

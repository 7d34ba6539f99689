//! An oven load: which batches may share one, and when it can run.

use std::ops::Range;

use crate::model::{Moment, Money, Span};
use crate::planner::{Draft, Instance, Setting, Size, Slot, Station, StationSet};

/// All that timing needs to know of the batches in a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Load {
    pub temperature: Setting,
    pub batches: u32,
    pub size: Size,
    /// The longest aging time among them.
    pub length: Span,
    /// The least of their longest aging times.
    pub longest: Span,
    pub ovens: StationSet,
    /// When the last of them may go in.
    pub ready: Moment,
    /// When the first of them has waited as long as it may.
    pub start_by: Moment,
    /// The earliest due time.
    pub due: Moment,
    /// Which of the loads that a running plant is gathering have batches in this one, a bit for each.
    pub gathered: u64,
}

impl Load {
    /// The load of one batch, which has been timed as far as its arrival.
    #[inline]
    pub fn of(instance: &Instance, draft: &Draft, slot: &Slot) -> Self {
        let aging = &instance.recipes[draft.totals.recipe];
        let start_by = match draft.commitment.filter(|commitment| commitment.has_started()) {
            Some(commitment) => commitment.age_by,
            None => aging.max_wait.map(|wait| slot.times.extrusion_end + wait),
        };
        let pinned_oven = draft.choice.oven.filter(|_| draft.is_pinned());
        Self {
            temperature: aging.temperature,
            batches: 1,
            size: draft.totals.size,
            length: aging.time,
            longest: aging.longest,
            ovens: draft.totals.ovens
                & pinned_oven.map_or(StationSet::ALL, |oven| instance.stations[oven].bit),
            ready: slot.ready_for_oven(aging),
            start_by: start_by.unwrap_or(Moment::NEVER),
            due: draft.totals.due,
            gathered: 0,
        }
    }

    /// Both together, unless their temperatures differ or one would stay too long.
    #[inline(always)]
    pub fn with(&self, other: &Self) -> Option<Self> {
        let (length, longest) = (self.length.max(other.length), self.longest.min(other.longest));
        (self.temperature == other.temperature && length <= longest).then(|| Self {
            temperature: self.temperature,
            batches: self.batches + other.batches,
            size: self.size + other.size,
            length,
            longest,
            ovens: self.ovens & other.ovens,
            ready: self.ready.max(other.ready),
            start_by: self.start_by.min(other.start_by),
            due: self.due.min(other.due),
            gathered: self.gathered | other.gathered,
        })
    }

    #[inline(always)]
    pub fn fits(&self, oven: &Station) -> bool {
        self.size <= oven.capacity && self.ovens.contains(oven) && (oven.shared || self.batches == 1)
    }

    /// When it runs at the earliest in an oven that is then `free` and at `temperature`, and what that costs.
    #[inline(always)]
    pub fn run_in(
        &self,
        oven: &Station,
        free: Moment,
        temperature: Setting,
    ) -> Option<(Range<Moment>, Money)> {
        let change = oven.changeovers.between(temperature, self.temperature);
        let aging = oven.aging(free, change.time, self.ready, self.length);
        (aging.end <= Moment::LATEST).then(|| (aging, oven.cost_of_load(change, self.length)))
    }
}

//! An oven load: which batches may share one, and when it can run.

use std::ops::Range;

use crate::model::{Moment, Money, Span};
use crate::planner::instance::Gathered;
use crate::planner::{Draft, Instance, Setting, Size, Slot, Station, StationSet};

/// Times are counted up to so many minutes either side of the start, about two years, so that no sum overflows.
const MOST_MINUTES: i64 = 1 << 20;

/// All that the evaluator needs to know of the batches in a load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Load {
    pub temperature: Setting,
    pub batches: u32,
    pub size: Size,
    /// The longest aging time among them.
    pub length: Span,
    /// The least of their longest aging times.
    pub longest: Span,
    /// Empty if their temperatures differ.
    pub ovens: StationSet,
    /// When the last of them may go in.
    pub ready: Moment,
    /// When the first of them that has not started has waited as long as it may.
    pub start_by: Moment,
    /// The same for those that have started, and so cannot be extruded later.
    pub promised_by: Moment,
    /// The earliest due time.
    pub due: Moment,
    pub extruded: ExtrusionEnds,
    pub gathered: Gathered,
    /// Whether some order lies whole in one of them, and whether one is cut.
    pub has_whole_orders: bool,
    pub has_parts: bool,
}

/// Sums over some batches' extrusion ends, counted from the plan's start. Their waits follow without a loop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ExtrusionEnds {
    sum: Span,
    minutes: i64,
    squared_minutes: i64,
}

impl Load {
    /// The load of no batch, which goes with any other.
    pub const EMPTY: Self = Self {
        temperature: Setting::READY,
        batches: 0,
        size: Size::ZERO,
        length: Span::ZERO,
        longest: Span::from_millis(i64::MAX),
        ovens: StationSet::ALL,
        ready: Moment::EARLIEST,
        start_by: Moment::NEVER,
        promised_by: Moment::NEVER,
        due: Moment::NEVER,
        extruded: ExtrusionEnds { sum: Span::ZERO, minutes: 0, squared_minutes: 0 },
        gathered: Gathered::NONE,
        has_whole_orders: false,
        has_parts: false,
    };

    /// The load of one batch, which has been timed as far as its arrival.
    #[inline]
    pub fn of(instance: &Instance, draft: &Draft, slot: &Slot) -> Self {
        let aging = &instance.recipes[draft.totals.recipe];
        let max_wait = aging.max_wait.filter(|_| !draft.has_started());
        let locked_oven =
            draft.locks.load.map(|load| load.oven).or(draft.choice.oven.filter(|_| draft.is_pinned()));
        Self {
            temperature: aging.temperature,
            batches: 1,
            size: draft.totals.size,
            length: aging.time,
            longest: aging.longest,
            ovens: draft.totals.ovens
                & locked_oven.map_or(StationSet::ALL, |oven| instance.stations[oven].bit),
            ready: slot.ready_for_oven(aging),
            start_by: max_wait.map_or(Moment::NEVER, |wait| slot.times.extrusion_end + wait),
            promised_by: draft.commitment.as_ref().and_then(|it| it.age_by).unwrap_or(Moment::NEVER),
            due: draft.totals.due,
            extruded: ExtrusionEnds::of(slot.times.extrusion_end - instance.start),
            gathered: instance.change_penalty.gathered(&draft.jobs),
            has_whole_orders: !draft.totals.has_parts || draft.jobs.len() > 1,
            has_parts: draft.totals.has_parts,
        }
    }

    /// Both together, whether or not an oven could take them.
    #[inline(always)]
    pub fn with(&self, other: &Self) -> Self {
        let is_mixed = self.batches > 0 && other.batches > 0 && self.temperature != other.temperature;
        Self {
            temperature: if self.batches > 0 { self.temperature } else { other.temperature },
            batches: self.batches + other.batches,
            size: self.size + other.size,
            length: self.length.max(other.length),
            longest: self.longest.min(other.longest),
            ovens: if is_mixed { StationSet::NONE } else { self.ovens & other.ovens },
            ready: self.ready.max(other.ready),
            start_by: self.start_by.min(other.start_by),
            promised_by: self.promised_by.min(other.promised_by),
            due: self.due.min(other.due),
            extruded: self.extruded.with(&other.extruded),
            gathered: self.gathered | other.gathered,
            has_whole_orders: self.has_whole_orders | other.has_whole_orders,
            has_parts: self.has_parts | other.has_parts,
        }
    }

    /// Whether the two could share a load, were there room.
    #[inline(always)]
    pub fn goes_with(&self, other: &Self) -> bool {
        self.temperature == other.temperature
            && self.length.max(other.length) <= self.longest.min(other.longest)
    }

    /// Whether the oven may take its batches together.
    #[inline(always)]
    pub fn fits(&self, oven: &Station) -> bool {
        self.size <= oven.capacity
            && self.length <= self.longest
            && self.ovens.contains(oven)
            && (oven.shared || self.batches <= 1)
    }

    /// The last start that keeps every `max_wait`.
    pub fn last_start(&self) -> Moment {
        self.start_by.min(self.promised_by)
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

impl ExtrusionEnds {
    #[inline(always)]
    fn of(end: Span) -> Self {
        let minutes = in_minutes(end);
        Self { sum: end, minutes, squared_minutes: minutes * minutes }
    }

    #[inline(always)]
    fn with(&self, other: &Self) -> Self {
        Self {
            sum: self.sum + other.sum,
            minutes: self.minutes + other.minutes,
            squared_minutes: self.squared_minutes + other.squared_minutes,
        }
    }

    /// The milliseconds that so many batches wait in all, for a load that starts then.
    #[inline(always)]
    pub fn waits(&self, batches: u32, start: Span) -> i128 {
        i128::from(batches) * i128::from(start.as_millis()) - i128::from(self.sum.as_millis())
    }

    /// The sum of the squares of their waits, in minutes.
    #[inline(always)]
    pub fn squared_waits(&self, batches: u32, start: Span) -> i64 {
        let start = in_minutes(start);
        i64::from(batches) * start * start - 2 * start * self.minutes + self.squared_minutes
    }
}

#[inline(always)]
fn in_minutes(span: Span) -> i64 {
    (span.as_millis() / 60_000).clamp(-MOST_MINUTES, MOST_MINUTES)
}

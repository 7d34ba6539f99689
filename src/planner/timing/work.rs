//! When one station can do one piece of work. All other timing is made of these steps.

use std::ops::Range;

use crate::model::{Downtime, Moment, Span};
use crate::planner::Station;

impl Station {
    /// A line's earliest setup and extrusion, which starts from `ready` on and ends no sooner than `end_from`.
    #[inline(always)]
    pub fn extrusion(&self, ready: Moment, work: Span, end_from: Moment) -> Range<Moment> {
        let start = self.hours.earliest(ready.max(end_from - work), work);
        start..start + work
    }

    /// The same work as `planned`, put off to end as near to `end_by` as it can.
    pub fn latest_extrusion(&self, planned: Range<Moment>, end_by: Moment) -> Range<Moment> {
        let work = planned.end - planned.start;
        let start = self.hours.latest(end_by - work, work, planned.start);
        start..start + work
    }

    /// A truck's earliest way to the ovens.
    #[inline(always)]
    pub fn trip(&self, ready: Moment) -> Range<Moment> {
        let departure = self.hours.earliest(ready, self.time);
        departure..departure + self.one_way
    }

    /// A trip that is planned to depart at `planned`, put off to depart as near to `depart_by` as it can.
    pub fn latest_trip(&self, planned: Moment, depart_by: Moment) -> Range<Moment> {
        let departure = self.hours.latest(depart_by, self.time, planned);
        departure..departure + self.one_way
    }

    /// When a truck that left at `departure` can leave again.
    #[inline(always)]
    pub fn return_after(&self, departure: Moment) -> Moment {
        departure + self.time
    }

    /// An oven's earliest load of this length.
    #[inline(always)]
    pub fn aging(&self, ready: Moment, length: Span) -> Range<Moment> {
        let start = self.hours.earliest(ready, length);
        start..start + length
    }
}

/// The end of work under way, which stops for each downtime and then goes on. Nobody stops it for the end of a shift.
///
/// There is none if a stop with no end comes first.
pub(crate) fn end_of_work_under_way(stops: &[Downtime], start: Moment, length: Span) -> Option<Moment> {
    let mut stops = stops.to_vec();
    stops.sort_by_key(|stop| stop.start);
    let (mut resumed, mut left) = (start, length);
    for stop in stops {
        if stop.overlaps(resumed, resumed + left) {
            left -= (stop.start - resumed).max(Span::ZERO);
            resumed = stop.end?;
        }
    }
    Some(resumed + left)
}

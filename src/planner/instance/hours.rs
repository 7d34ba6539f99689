//! When a station works.

use jiff::tz::TimeZone;

use crate::model::{Calendar, Moment, Span};

use super::rota::{Interval, Rota, first_overlap, merged};

/// A station's calendar from some time on, made quick to query.
#[derive(Debug)]
pub(crate) struct Hours {
    pub origin: Moment,
    /// From the start of the first break to the end of the last.
    breaks: Interval,
    /// Sorted and disjoint.
    downtime: Vec<Interval>,
    rota: Option<Box<Rota>>,
}

impl Hours {
    pub fn new(calendar: &Calendar, zone: &TimeZone, origin: Moment) -> Self {
        let stops = calendar.downtime.iter().map(|stop| stop.start..stop.end.unwrap_or(Moment::NEVER));
        let has_rota = !(calendar.shifts.is_empty() && calendar.holidays.is_empty());
        let downtime = merged(stops.filter(|stop| stop.end > origin).collect());
        let breaks = match (has_rota, downtime.first(), downtime.last()) {
            (true, ..) => Moment::EARLIEST..Moment::NEVER,
            (false, Some(first), Some(last)) => first.start..last.end,
            _ => Moment::EARLIEST..Moment::EARLIEST,
        };
        Self { origin, breaks, downtime, rota: has_rota.then(|| Box::new(Rota::new(calendar, zone, origin))) }
    }

    /// The longest work that its shifts allow, if they ever end.
    pub fn longest_stretch(&self) -> Option<Span> {
        self.rota.as_ref()?.longest_stretch
    }

    /// The first start from `from` on that leaves `length` of working time, or [`Moment::NEVER`].
    #[inline]
    pub fn earliest(&self, from: Moment, length: Span) -> Moment {
        if self.is_clear(from, length) { from } else { self.earliest_among_breaks(from, length) }
    }

    /// The first moment of working time from `from` on.
    #[inline]
    pub fn resumption(&self, from: Moment) -> Moment {
        self.earliest(from, Span::INSTANT)
    }

    /// The last start up to `until` that leaves `length` of working time, or else `fallback`, if later.
    pub fn latest(&self, until: Moment, length: Span, fallback: Moment) -> Moment {
        let mut start = until;
        while start > fallback {
            match self.break_within(&(start..start + length)) {
                Some(pause) => start = pause.start - length,
                None => return start,
            }
        }
        fallback
    }

    /// When so much working time has passed since `from`, or [`Moment::NEVER`].
    #[inline]
    pub fn after_working(&self, mut from: Moment, mut left: Span) -> Moment {
        while from < Moment::NEVER {
            let Some(pause) = self.break_within(&(from..from + left)).filter(|_| left > Span::ZERO) else {
                return from + left;
            };
            left -= (pause.start - from).max(Span::ZERO);
            from = pause.end;
        }
        Moment::NEVER
    }

    /// When the first downtime within a period ends.
    #[inline]
    pub fn end_of_downtime_within(&self, period: Interval) -> Option<Moment> {
        first_overlap(&self.downtime, &period).map(|stop| stop.end)
    }

    /// How much of a period is working time.
    pub fn working_time(&self, period: Interval) -> Span {
        let length = (period.end - period.start).max(Span::ZERO);
        length - self.each_break(period).map(|pause| pause.end - pause.start).sum::<Span>()
    }

    /// The parts of a period that are not working time, in order.
    pub fn breaks(&self, period: Interval) -> Vec<Interval> {
        merged(self.each_break(period).collect())
    }

    fn each_break(&self, mut period: Interval) -> impl Iterator<Item = Interval> {
        std::iter::from_fn(move || {
            let pause = self.break_within(&period).filter(|_| !period.is_empty())?;
            let within = pause.start.max(period.start)..pause.end.min(period.end);
            period.start = within.end;
            Some(within)
        })
    }

    #[inline(always)]
    fn is_clear(&self, from: Moment, length: Span) -> bool {
        from >= self.breaks.end || from + length <= self.breaks.start
    }

    fn earliest_among_breaks(&self, mut start: Moment, length: Span) -> Moment {
        while start < Moment::NEVER && !self.rota.as_ref().is_some_and(|rota| rota.is_too_long(start, length))
        {
            match self.break_within(&(start..start + length)) {
                Some(pause) => start = pause.end,
                None => return start,
            }
        }
        Moment::NEVER
    }

    /// The first break within a period.
    #[inline]
    fn break_within(&self, period: &Interval) -> Option<Interval> {
        let stop = first_overlap(&self.downtime, period);
        let Some(rota) = &self.rota else { return stop };
        let before_stop = period.start..stop.as_ref().map_or(period.end, |stop| stop.start);
        if before_stop.is_empty() { stop } else { rota.break_within(&before_stop).or(stop) }
    }
}

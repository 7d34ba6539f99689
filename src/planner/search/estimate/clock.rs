//! A line's working time as a clock that stands still in its breaks. On it, a line's work simply adds up.

use crate::model::{Moment, Span};
use crate::planner::Hours;

/// Readings are milliseconds of working time.
#[derive(Debug)]
pub(in crate::planner::search) struct WorkingClock {
    /// The start of each stretch of working time, and the reading then.
    stretches: Vec<(Moment, f64)>,
    /// The reading at which the line stops for good, if it does.
    pub last: f64,
}

impl WorkingClock {
    /// A clock that reads zero at `start`. It knows the breaks until `horizon`.
    pub fn new(hours: &Hours, start: Moment, horizon: Moment) -> Self {
        let mut clock = Self { stretches: vec![(start, 0.0)], last: f64::INFINITY };
        for pause in hours.breaks(start..horizon) {
            let reading = clock.reading_at(pause.start);
            clock.stretches.push((pause.end, reading));
        }
        if hours.resumption(horizon) > Moment::LATEST {
            clock.last = clock.reading_at(horizon);
        }
        clock
    }

    pub fn reading_at(&self, moment: Moment) -> f64 {
        let next = self.stretches.partition_point(|&(start, _)| start <= moment);
        let (start, reading) = self.stretches[next.saturating_sub(1)];
        let unbroken = reading + (moment - start).as_f64();
        self.stretches.get(next).map_or(unbroken, |&(_, at_next)| unbroken.min(at_next))
    }

    /// The reading at which the first break from this reading on begins.
    pub fn next_break(&self, reading: f64) -> f64 {
        let breaks = &self.stretches[1..];
        breaks.get(breaks.partition_point(|&(_, at)| at < reading)).map_or(f64::INFINITY, |&(_, at)| at)
    }

    /// The first moment with this reading.
    #[inline]
    pub fn moment_at(&self, reading: f64) -> Moment {
        let next = self.stretches.partition_point(|&(_, at_start)| at_start < reading);
        let (start, at_start) = self.stretches[next.saturating_sub(1)];
        start + Span::from_millis((reading - at_start) as i64)
    }
}

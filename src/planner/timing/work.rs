//! When one station can do one piece of work. All other timing is made of these steps.

use std::ops::Range;

use crate::model::{Downtime, Moment, Money, Span};
use crate::planner::instance::Change;
use crate::planner::{Instance, JobIndex, Setting, Station, StationIndex, Totals};

const INSTANT: Span = Span::from_millis(1);

impl Instance {
    /// A batch's time on a line that is set for `setting`: the setup, the changeovers and the extrusion.
    #[inline(always)]
    pub fn work_on(&self, line: StationIndex, setting: Setting, jobs: &[JobIndex], totals: &Totals) -> Span {
        let station = &self.stations[line];
        if station.changeovers.is_empty() && !totals.has_line_times {
            return station.time + totals.extrusion;
        }
        station.time + self.parts_on(line, setting, jobs).map(|(change, time)| change.time + time).sum()
    }

    /// For each job in turn, the changeover before it and its time on the line.
    #[inline]
    pub fn parts_on(
        &self,
        line: StationIndex,
        mut setting: Setting,
        jobs: &[JobIndex],
    ) -> impl Iterator<Item = (Change, Span)> {
        jobs.iter().map(move |&job| {
            let job = &self.jobs[job];
            let before = std::mem::replace(&mut setting, job.setting);
            (self.stations[line].changeovers.between(before, job.setting), self.extrusion_on(job, line))
        })
    }
}

impl Station {
    /// A line's earliest work, which starts from `ready` on and ends no sooner than `end_from`.
    #[inline(always)]
    pub fn extrusion(&self, ready: Moment, work: Span, end_from: Moment) -> Range<Moment> {
        if self.pauses {
            return self.pausing_extrusion(ready, work, end_from);
        }
        let start = self.hours.earliest(ready.max(end_from - work), work);
        start..start + work
    }

    fn pausing_extrusion(&self, mut ready: Moment, work: Span, end_from: Moment) -> Range<Moment> {
        if end_from > ready + work {
            let idle = self.hours.working_time(ready..end_from - INSTANT) + INSTANT - work;
            ready = self.hours.after_working(ready, idle.max(Span::ZERO));
        }
        let start = self.hours.resumption(ready);
        start..self.hours.after_working(start, work)
    }

    /// A setup, a changeover or a part within a line's work, which follows what ended at `from`.
    pub fn step_of_extrusion(&self, from: Moment, length: Span) -> Range<Moment> {
        if self.pauses { self.pausing_extrusion(from, length, Moment::EARLIEST) } else { from..from + length }
    }

    /// The same work as `planned`, put off to end as near to `end_by` as it can.
    pub fn latest_extrusion(&self, planned: Range<Moment>, end_by: Moment) -> Range<Moment> {
        if self.pauses {
            let ready = self.hours.after_working(planned.start, self.hours.working_time(planned.end..end_by));
            return self.pausing_extrusion(ready, self.hours.working_time(planned), Moment::EARLIEST);
        }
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

    /// An oven's earliest load of this length. The changeover begins once it is `free`, and ends at the start.
    #[inline(always)]
    pub fn aging(&self, free: Moment, changeover: Span, ready: Moment, length: Span) -> Range<Moment> {
        let from = free.max(ready - changeover);
        let start = match self.unattended {
            true => self.unattended_start(from, changeover, length),
            false => self.hours.earliest(from, changeover + length) + changeover,
        };
        start..start + length
    }

    fn unattended_start(&self, mut from: Moment, changeover: Span, length: Span) -> Moment {
        while from < Moment::NEVER {
            let start = self.hours.earliest(from, changeover + INSTANT) + changeover;
            match self.hours.end_of_downtime_within(start..start + length) {
                Some(back) => from = back,
                None => return start,
            }
        }
        Moment::NEVER
    }

    /// What a load of this length costs, with the changeover before it.
    #[inline(always)]
    pub fn cost_of_load(&self, change: Change, length: Span) -> Money {
        change.cost() + Money::hourly(self.hourly_cost, length)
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

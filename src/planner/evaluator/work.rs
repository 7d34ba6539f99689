//! When one station can do one piece of work. All other timing is made of these steps.

use std::ops::Range;

use crate::model::{Calendar, Moment, Money, PlantSpec, Span, StationId, StationKind};
use crate::planner::instance::Change;
use crate::planner::{Draft, Hours, Instance, JobIndex, Setting, Slot, Station, StationIndex, Totals};

impl Instance {
    /// A batch's time on a line that is set for `setting`: the setup, the changeovers and the extrusion.
    #[inline(always)]
    pub fn work_on(&self, line: StationIndex, setting: Setting, jobs: &[JobIndex], totals: &Totals) -> Span {
        let (changeovers, extrusion) = self.work_of(line, setting, jobs, totals);
        self.stations[line].time + changeovers.time + extrusion
    }

    /// The changeovers for some jobs on a line that is set for `setting`, and the time of their extrusion.
    #[inline(always)]
    pub(super) fn work_of(
        &self,
        line: StationIndex,
        setting: Setting,
        jobs: &[JobIndex],
        totals: &Totals,
    ) -> (Change, Span) {
        if self.stations[line].changeovers.is_empty() && !totals.has_line_times {
            return (Change::default(), totals.extrusion);
        }
        let parts = self.parts_on(line, setting, jobs);
        parts.fold(Default::default(), |sum: (Change, Span), (change, time)| (sum.0 + change, sum.1 + time))
    }

    /// What a batch leaves its line set for.
    #[inline(always)]
    pub fn setting_after(&self, draft: &Draft, slot: &Slot) -> Option<Setting> {
        let last = &self.jobs[*draft.jobs.last()?];
        let Some(die) = slot.die else { return Some(last.setting) };
        let need = self.die_shop.need_of(last.order)?;
        Some(if slot.die_comes_off { need.setting_without_die } else { need.setting_with(die) })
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
        let from = ready.max(end_from - work);
        let mut start = self.hours.earliest(from, work + self.break_margin);
        if start > Moment::LATEST && self.break_margin > Span::ZERO {
            start = self.hours.earliest(from, work);
        }
        start..start + work
    }

    /// The same with no margin, and running perhaps a little past the end of a shift.
    pub fn eased_extrusion(&self, ready: Moment, work: Span, end_from: Moment) -> Range<Moment> {
        if self.pauses {
            return self.pausing_extrusion(ready, work, end_from);
        }
        let start = self.start_attended_for(
            (work - self.break_overrun).max(Span::INSTANT),
            ready.max(end_from - work),
            Span::ZERO,
            work,
        );
        start..start + work
    }

    fn pausing_extrusion(&self, mut ready: Moment, work: Span, end_from: Moment) -> Range<Moment> {
        if end_from > ready + work {
            let idle = self.hours.working_time(ready..end_from - Span::INSTANT) + Span::INSTANT - work;
            ready = self.hours.after_working(ready, idle.max(Span::ZERO));
        }
        let end = self.hours.after_working(ready, work);
        let met_no_break = end == ready + work && work > Span::ZERO;
        let start = if met_no_break { ready } else { self.hours.resumption(ready) };
        start..end.max(start)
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
        let start = self.hours.latest(end_by - work, work + self.break_margin, planned.start);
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
        let start = match from < self.hours.origin {
            true => self.start_after_begun_changeover(from, changeover, length),
            false => self.start_of_load(from, changeover, length),
        };
        start..start + length
    }

    /// On a running plant a changeover may have begun before the plan does. That counts unless a break interrupts it.
    #[cold]
    fn start_after_begun_changeover(&self, from: Moment, changeover: Span, length: Span) -> Moment {
        let now = self.hours.origin;
        let rest = (from + changeover - now).max(Span::ZERO);
        let start = self.start_of_load(now, rest, length);
        if start == now + rest { start } else { self.start_of_load(now, changeover, length) }
    }

    #[inline(always)]
    fn start_of_load(&self, from: Moment, changeover: Span, length: Span) -> Moment {
        match self.unattended {
            true => self.start_attended_for(Span::INSTANT, from, changeover, length),
            false => self.hours.earliest(from, changeover + length) + changeover,
        }
    }

    /// The earliest start after a changeover of work that needs the shifts for only so long, but must miss all downtime.
    fn start_attended_for(&self, attended: Span, mut from: Moment, changeover: Span, length: Span) -> Moment {
        while from < Moment::NEVER {
            let start = self.hours.earliest(from, changeover + attended) + changeover;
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

/// The end of work under way at a station. There is none if a stop with no end comes first.
///
/// A line that pauses works only in its hours, and so does a line or a truck that a stop has interrupted. Otherwise
/// people stay to finish. An oven needs nobody, and stops only while it is down.
pub(crate) fn end_of_work_under_way(
    plant: &PlantSpec,
    id: &StationId,
    start: Moment,
    length: Span,
) -> Option<Moment> {
    let Some((kind, station)) = plant.station(id) else { return Some(start + length) };
    let downtime = &station.calendar.downtime;
    let is_interrupted = downtime.iter().any(|stop| stop.overlaps(start, start + length));
    let calendar = match kind {
        _ if !is_interrupted && plant.line(id).is_none_or(|line| !line.pauses) => {
            return Some(start + length);
        }
        StationKind::Oven => &Calendar { downtime: downtime.clone(), ..Calendar::default() },
        StationKind::Line | StationKind::Truck => &station.calendar,
    };
    Some(Hours::new(calendar, &plant.time_zone, start).after_working(start, length))
        .filter(|&end| end <= Moment::LATEST)
}

//! A station's working hours, read from its calendar one period at a time.

use std::collections::HashSet;
use std::ops::Range;

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;

use crate::model::{Break, Calendar, IdHasher, IdMap, Moment, Span, Station};

use super::{Faults, Rule, Visit};

type Window = Range<Moment>;

/// Shifts are laid on the time line for so long at a time, since time zones are slow to consult.
const PERIOD: Span = Span::from_hours(16 * 24);

pub(super) struct Hours<'a> {
    station: &'a Station,
    zone: &'a TimeZone,
    holidays: HashSet<Date, IdHasher>,
    /// Sorted and apart, like each list below.
    stops: Vec<Window>,
    overtime: Vec<Window>,
    /// The shifts and overtime within each period that has been asked about.
    staffed: IdMap<i64, Vec<Window>>,
}

impl<'a> Hours<'a> {
    pub fn new(station: &'a Station, zone: &'a TimeZone) -> Self {
        let Calendar { downtime, shifts: _, shift_details: _, holidays, overtime } = &station.calendar;
        Self {
            station,
            zone,
            holidays: holidays.iter().copied().collect(),
            stops: joined(downtime.iter().map(|stop| stop.start..stop.end.unwrap_or(Moment::NEVER))),
            overtime: joined(overtime.iter().map(|extra| extra.start..extra.end)),
            staffed: IdMap::default(),
        }
    }

    /// The station is up for all of `work`, and has staff from its start until `attended_until`.
    pub fn require(&mut self, visit: &Visit, work: Window, attended_until: Moment, faults: &mut Faults) {
        let id = &self.station.id;
        let clock = faults.clock();
        let is_up = first_ending_after(&self.stops, work.start).is_none_or(|stop| work.end <= stop.start);
        faults.require(visit, Rule::Hours, is_up, || {
            format!("uses {id} from {} to {}, while it is down", clock(work.start), clock(work.end))
        });
        faults.require(visit, Rule::Hours, self.is_staffed(work.start..attended_until), || {
            format!("uses {id} from {} to {}, outside its shifts", clock(work.start), clock(work.end))
        });
    }

    /// When work that pauses outside the station's hours is done, if that is by `deadline`.
    pub fn after_working(&mut self, mut at: Moment, mut work: Span, deadline: Moment) -> Option<Moment> {
        while work > Span::ZERO {
            let open = self.next_open(at, deadline)?;
            at = open.end.min(open.start + work);
            work -= at - open.start;
        }
        Some(at).filter(|&at| at <= deadline)
    }

    /// Some working time that begins as soon after `at` as any does, if that is before `deadline`.
    pub fn next_open(&mut self, mut at: Moment, deadline: Moment) -> Option<Window> {
        while at < deadline.min(Moment::LATEST + PERIOD) {
            let staffed = self.next_staffed(at);
            match first_ending_after(&self.stops, staffed.start) {
                _ if staffed.is_empty() => at = staffed.end,
                Some(stop) if stop.start <= staffed.start => at = stop.end,
                Some(stop) => return Some(staffed.start..staffed.end.min(stop.start)),
                None => return Some(staffed),
            }
        }
        None
    }

    fn is_staffed(&mut self, mut work: Window) -> bool {
        while !work.is_empty() {
            let staffed = self.next_staffed(work.start);
            if staffed.start > work.start || staffed.is_empty() {
                return false;
            }
            work.start = staffed.end;
        }
        true
    }

    /// The next staffed time from `at` on within its period, or else an empty window at the period's end.
    fn next_staffed(&mut self, at: Moment) -> Window {
        if self.station.calendar.shifts.is_empty() && self.holidays.is_empty() {
            return at..Moment::from_millis(i64::MAX);
        }
        let number = at.as_millis().div_euclid(PERIOD.as_millis());
        let start = Moment::from_millis(number.saturating_mul(PERIOD.as_millis()));
        let end = start + PERIOD;
        if !self.staffed.contains_key(&number) {
            self.staffed.insert(number, self.staffed_within(start..end));
        }
        let next = self.staffed.get(&number).and_then(|windows| first_ending_after(windows, at));
        next.map_or(end..end, |window| window.start.max(at)..window.end)
    }

    fn staffed_within(&self, period: Window) -> Vec<Window> {
        // A shift may have begun the day before, and a change of the clocks may move it by a day more.
        let margin = Span::from_hours(48);
        let [first, last] = [period.start - margin, period.end + margin]
            .map(|moment| self.zone.to_datetime(moment.to_timestamp()).date());
        let days =
            std::iter::successors(Some(first), |day| day.tomorrow().ok()).take_while(|&day| day <= last);
        let shifts = days.filter(|day| !self.holidays.contains(day)).flat_map(|day| self.shifts_on(day));
        let overtime = &self.overtime[self.overtime.partition_point(|extra| extra.end <= period.start)..];
        let overtime = overtime.iter().take_while(|extra| extra.start < period.end).cloned();
        joined(
            shifts.chain(overtime).map(|window| window.start.max(period.start)..window.end.min(period.end)),
        )
    }

    /// The working time of the shifts that begin on this day, between their breaks.
    fn shifts_on(&self, day: Date) -> Vec<Window> {
        let calendar = &self.station.calendar;
        if calendar.shifts.is_empty() {
            return self.shift_on(day, Time::midnight(), &[], Time::midnight()).unwrap_or_default();
        }
        let begun =
            calendar.shifts.iter().enumerate().filter(|(_, shift)| shift.days.contains(&day.weekday()));
        let windows = begun.filter_map(|(position, shift)| {
            self.shift_on(day, shift.start, calendar.breaks_of_shift(position), shift.end)
        });
        windows.flatten().collect()
    }

    fn shift_on(&self, day: Date, start: Time, breaks: &[Break], end: Time) -> Option<Vec<Window>> {
        let instant = |day: Date, time: Time| self.instant(day.to_datetime(time));
        let after_start = |time: Time| instant(if time <= start { day.tomorrow().ok()? } else { day }, time);
        let mut windows = Vec::new();
        let mut since = instant(day, start)?;
        for pause in breaks {
            windows.push(since..after_start(pause.start)?);
            since = after_start(pause.end)?;
        }
        windows.push(since..after_start(end)?);
        Some(windows)
    }

    /// A time that the clocks repeat counts the first time, and one that they skip counts when they jump.
    fn instant(&self, time: DateTime) -> Option<Moment> {
        let mut timestamp = self.zone.to_ambiguous_timestamp(time).compatible().ok()?;
        if self.zone.to_datetime(timestamp) != time {
            let just_after = timestamp.checked_add(SignedDuration::from_secs(1)).ok()?;
            timestamp = self.zone.preceding(just_after).next()?.timestamp();
        }
        Some(Moment::from_timestamp(timestamp))
    }
}

fn first_ending_after(windows: &[Window], moment: Moment) -> Option<&Window> {
    windows.get(windows.partition_point(|window| window.end <= moment))
}

/// Sorts windows, and makes one of those that touch.
fn joined(windows: impl Iterator<Item = Window>) -> Vec<Window> {
    let mut sorted: Vec<_> = windows.filter(|window| !window.is_empty()).collect();
    sorted.sort_unstable_by_key(|window| window.start);
    let mut joined: Vec<Window> = Vec::new();
    for window in sorted {
        match joined.last_mut() {
            Some(last) if window.start <= last.end => last.end = last.end.max(window.end),
            _ => joined.push(window),
        }
    }
    joined
}

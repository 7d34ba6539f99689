//! When a station works.

use jiff::civil::{Date, Time, Weekday};

use super::violation::Entry;
use super::{Moment, Violations, limits};

/// A station's working hours. The default never stops.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calendar {
    /// Times at which it does no work, shift or not.
    pub downtime: Vec<Downtime>,
    /// Its week, in the plant's time zone; round the clock if empty. Shifts that touch count as one.
    pub shifts: Vec<Shift>,
    /// Local dates on which none of its shifts begins. Without shifts, it rests for those whole days.
    pub holidays: Vec<Date>,
    /// Times at which it works besides its shifts, and on holidays. Downtime beats them.
    pub overtime: Vec<Overtime>,
}

/// Extra working hours, from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overtime {
    /// When they begin.
    pub start: Moment,
    /// When they end.
    pub end: Moment,
}

/// A stop, from `start` up to but not including `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Downtime {
    /// When the station stops.
    pub start: Moment,
    /// When it is back, if that is known.
    pub end: Option<Moment>,
}

/// Working hours on the wall clock, repeated weekly.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shift {
    /// The days on which it begins.
    pub days: Vec<Weekday>,
    /// When it begins.
    pub start: Time,
    /// When it ends: on the next day if this is not after `start`.
    pub end: Time,
}

impl Calendar {
    /// Whether the station has no downtime, shifts or holidays.
    pub fn never_stops(&self) -> bool {
        self.downtime.is_empty() && self.shifts.is_empty() && self.holidays.is_empty()
    }

    pub(super) fn violations(&self) -> Violations {
        let mut found = Violations::default();
        found.check_length("downtime", self.downtime.len(), limits::CALENDAR_ENTRIES);
        found.check_length("shifts", self.shifts.len(), limits::CALENDAR_ENTRIES);
        found.check_length("holidays", self.holidays.len(), limits::CALENDAR_ENTRIES);
        found.check_length("overtime", self.overtime.len(), limits::CALENDAR_ENTRIES);
        for (index, extra) in self.overtime.iter().enumerate() {
            found.nest(
                Entry("overtime", index),
                window_violations(extra.start, Some(extra.end), |it| it.to_string()),
            );
        }
        for (index, stop) in self.downtime.iter().enumerate() {
            found
                .nest(Entry("downtime", index), window_violations(stop.start, stop.end, |it| it.to_string()));
        }
        for (index, _) in self.shifts.iter().enumerate().filter(|(_, shift)| shift.days.is_empty()) {
            found.add(format!("shifts[{index}].days"), "is empty; name the days on which the shift begins");
        }
        found
    }
}

impl Overtime {
    /// Work from `start` until `end`.
    pub fn new(start: Moment, end: Moment) -> Self {
        Self { start, end }
    }
}

impl Downtime {
    /// Whether any of the time from `begin` up to `end` falls in the stop.
    pub fn overlaps(&self, begin: Moment, end: Moment) -> bool {
        self.start < end && self.end.is_none_or(|back| begin < back)
    }

    /// Whether the stop is over at this moment.
    pub fn has_ended(&self, moment: Moment) -> bool {
        self.end.is_some_and(|back| back <= moment)
    }

    /// Whether the stop is in force at this moment.
    pub fn covers(&self, moment: Moment) -> bool {
        self.start <= moment && !self.has_ended(moment)
    }
}

pub(super) fn window_violations(
    start: Moment,
    end: Option<Moment>,
    shown: impl Fn(Moment) -> String,
) -> Violations {
    let mut found = Violations::default();
    found.check_moment("start", Some(start));
    found.check_moment("end", end);
    if let Some(end) = end.filter(|&end| end <= start) {
        found
            .add("end", format!("{} is not after the start, {}; give a later end", shown(end), shown(start)));
    }
    found
}

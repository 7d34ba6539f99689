//! When a station works.

use std::collections::BTreeMap;

use jiff::civil::Date;

use super::violation::Entry;
use super::{Break, Moment, Shift, ShiftDetails, Violations, limits};

/// A station's working hours. The default never stops.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Calendar {
    /// Times at which it does no work, shift or not.
    pub downtime: Vec<Downtime>,
    /// Its week, in the plant's time zone; round the clock if empty. Shifts that touch count as one.
    pub shifts: Vec<Shift>,
    /// The names and breaks of the shifts that have any, by their positions in `shifts`.
    pub shift_details: BTreeMap<usize, ShiftDetails>,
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

impl Calendar {
    /// Whether the station has no downtime, shifts or holidays.
    pub fn never_stops(&self) -> bool {
        self.downtime.is_empty() && self.shifts.is_empty() && self.holidays.is_empty()
    }

    /// Adds a shift with its name and its breaks.
    pub fn add_shift(&mut self, shift: Shift, details: ShiftDetails) {
        if details != ShiftDetails::default() {
            self.shift_details.insert(self.shifts.len(), details);
        }
        self.shifts.push(shift);
    }

    /// The name of the shift at this position in `shifts`, if it has one.
    pub fn name_of_shift(&self, position: usize) -> Option<&str> {
        self.shift_details.get(&position)?.name.as_deref()
    }

    /// The breaks of the shift at this position in `shifts`.
    pub fn breaks_of_shift(&self, position: usize) -> &[Break] {
        self.shift_details.get(&position).map_or(&[], |details| &details.breaks)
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
        for (index, shift) in self.shifts.iter().enumerate() {
            let faults = shift.violations(self.name_of_shift(index), self.breaks_of_shift(index));
            found.nest(Entry("shifts", index), faults);
        }
        if let Some((position, _)) = self.shift_details.range(self.shifts.len()..).next() {
            let cause = format!("{position} is not the position of one of the {} shifts", self.shifts.len());
            found.add("shift_details", format!("{cause}; remove it, or add its shift"));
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

//! Weekly working hours, with their names and breaks.

use std::ops::Range;

use jiff::civil::{Time, Weekday};

use super::violation::Entry;
use super::{Span, Violations, limits};

const DAY: Span = Span::from_hours(24);

/// Working hours on the wall clock, repeated weekly. Its name and its breaks are in [`ShiftDetails`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shift {
    /// The days on which it begins.
    pub days: Vec<Weekday>,
    /// When it begins.
    pub start: Time,
    /// When it ends: on the next day if this is not after `start`.
    pub end: Time,
}

/// What a shift may have besides its days and hours. It stands apart because programs build a [`Shift`] field by field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShiftDetails {
    /// What people call the shift, such as "Night".
    pub name: Option<String>,
    /// The times within it at which work stops, in order.
    pub breaks: Vec<Break>,
}

/// A time within a shift at which work stops, as it does between two shifts.
///
/// A time of day that is not after the shift's start is on the next day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Break {
    /// When work stops.
    pub start: Time,
    /// When it goes on.
    pub end: Time,
}

impl Shift {
    /// The stretches of work between these breaks, counted from the midnight before the shift begins.
    pub(crate) fn stretches(&self, breaks: &[Break]) -> Vec<Range<Span>> {
        let mut stretches = Vec::with_capacity(breaks.len() + 1);
        let mut since = since_midnight(self.start);
        for pause in breaks {
            stretches.push(since..self.after_start(pause.start));
            since = self.after_start(pause.end);
        }
        stretches.push(since..self.after_start(self.end));
        stretches
    }

    /// When the clock next shows this time after the shift has begun, counted from the midnight before that.
    fn after_start(&self, time: Time) -> Span {
        if time > self.start { since_midnight(time) } else { since_midnight(time) + DAY }
    }

    pub(super) fn violations(&self, name: Option<&str>, breaks: &[Break]) -> Violations {
        let mut found = Violations::default();
        if self.days.is_empty() {
            found.add("days", "is empty; name the days on which the shift begins");
        }
        if let Some(name) = name {
            found.check_id("name", name);
        }
        found.check_length("breaks", breaks.len(), limits::BREAKS);
        let mut previous = None;
        for (index, pause) in breaks.iter().enumerate().take(limits::BREAKS) {
            let faults = self.break_violations(pause, previous);
            if faults.as_slice().is_empty() {
                previous = Some(pause);
            }
            found.nest(Entry("breaks", index), faults);
        }
        found
    }

    fn break_violations(&self, pause: &Break, previous: Option<&Break>) -> Violations {
        let mut found = Violations::default();
        let start = self.after_start(pause.start);
        let end = self.after_start(pause.end);
        let end_of_shift = self.after_start(self.end);
        let shift = format!("the shift from {} to {}", clock(self.start), clock(self.end));
        if start >= end_of_shift {
            let cause = format!("{} is not within {shift}", clock(pause.start));
            found.add("start", format!("{cause}; give a time after its start and before its end"));
        } else if end <= start || end > end_of_shift {
            let cause =
                format!("{} is not after {} and within {shift}", clock(pause.end), clock(pause.start));
            found.add("end", format!("{cause}; give a time between the break's start and the shift's end"));
        } else if let Some(previous) = previous.filter(|previous| start < self.after_start(previous.end)) {
            let cause =
                format!("{} is before the last break ends at {}", clock(pause.start), clock(previous.end));
            found.add("start", format!("{cause}; list the breaks in order, and join those that overlap"));
        }
        found
    }
}

impl ShiftDetails {
    /// A name, breaks, or both.
    pub fn new(name: Option<String>, breaks: Vec<Break>) -> Self {
        Self { name, breaks }
    }
}

impl Break {
    /// No work from `start` until `end`.
    pub fn new(start: Time, end: Time) -> Self {
        Self { start, end }
    }
}

/// A time of day as people write it, with seconds only where it has any: `06:00`.
pub(crate) fn clock(time: Time) -> String {
    let full = time.to_string();
    full.strip_suffix(":00").unwrap_or(&full).to_owned()
}

fn since_midnight(time: Time) -> Span {
    Span::from_millis(time.duration_since(Time::midnight()).as_millis() as i64)
}

//! Downtime, shifts, holidays and overtime.

use jiff::civil::{Date, Time, Weekday};

use super::time::{read_moment, require_moment};
use super::{non_empty, read_each, text_of, v1};
use crate::live::{Outage, StationOvertime};
use crate::model::{Break, Calendar, Downtime, Overtime, Shift, ShiftDetails, Violations, clock, excerpt};

/// From Monday on. The first three letters are enough.
const DAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// The fields that every kind of station has.
pub(super) struct Hours {
    pub downtime: Vec<v1::Downtime>,
    pub shifts: Vec<v1::Shift>,
    pub holidays: Vec<String>,
    pub overtime: Vec<v1::Overtime>,
}

pub(super) fn read_calendar(found: &mut Violations, hours: Hours) -> Calendar {
    let downtime = read_each(found, "downtime", hours.downtime, read_downtime);
    let shifts = read_each(found, "shifts", hours.shifts, read_shift);
    let holidays = read_each(found, "holidays", hours.holidays, read_date);
    let overtime = read_each(found, "overtime", hours.overtime, read_overtime);
    let mut calendar = Calendar { downtime, holidays, overtime, ..Calendar::default() };
    for (shift, details) in shifts {
        calendar.add_shift(shift, details);
    }
    calendar
}

fn read_downtime(found: &mut Violations, stop: v1::Downtime) -> Downtime {
    Downtime { start: require_moment(found, "start", stop.start), end: read_moment(found, "end", stop.end) }
}

fn read_overtime(found: &mut Violations, extra: v1::Overtime) -> Overtime {
    Overtime::new(require_moment(found, "start", extra.start), require_moment(found, "end", extra.end))
}

fn read_shift(found: &mut Violations, written: v1::Shift) -> (Shift, ShiftDetails) {
    let shift = Shift {
        days: read_each(found, "days", written.days, read_day),
        start: read_clock(found, "start", &written.start),
        end: read_end(found, "end", &written.end),
    };
    let breaks = read_each(found, "breaks", written.breaks, read_break);
    (shift, ShiftDetails::new(non_empty(written.name), breaks))
}

fn read_break(found: &mut Violations, pause: v1::Break) -> Break {
    Break::new(read_clock(found, "start", &pause.start), read_end(found, "end", &pause.end))
}

pub(super) fn read_end(found: &mut Violations, field: &str, text: &str) -> Time {
    if text == "24:00" { Time::midnight() } else { read_clock(found, field, text) }
}

pub(super) fn read_day(found: &mut Violations, text: String) -> Weekday {
    let is_named = |name: &str| text.eq_ignore_ascii_case(name) || text.eq_ignore_ascii_case(&name[..3]);
    let day = Weekday::Monday.cycle_forward().zip(DAYS).find(|(_, name)| is_named(name));
    day.map(|(day, _)| day).unwrap_or_else(|| {
        found.add("", format!("{:?} is not a day; use mon, tue, wed, thu, fri, sat or sun", excerpt(&text)));
        Weekday::Monday
    })
}

// `Time` and `Date` would parse more than these formats, and silently drop an offset.
fn read_clock(found: &mut Violations, field: &str, text: &str) -> Time {
    Time::strptime("%H:%M", text).or_else(|_| Time::strptime("%H:%M:%S%.f", text)).unwrap_or_else(|_| {
        found.add(field, format!("{:?} is not a time of day; write it like 06:00 or 22:30", excerpt(text)));
        Time::midnight()
    })
}

/// An empty text stands for no date.
pub(crate) fn read_optional_date(found: &mut Violations, field: &str, text: String) -> Option<Date> {
    let mut within = Violations::default();
    let date = read_date(&mut within, non_empty(text)?);
    within.into_result(date).map_err(|faults| found.nest(field, faults)).ok()
}

pub(super) fn day_names(days: &[Weekday]) -> Vec<String> {
    let name = |day: &Weekday| DAYS[usize::from(day.to_monday_zero_offset().unsigned_abs())][..3].to_owned();
    days.iter().map(name).collect()
}

pub(super) fn read_date(found: &mut Violations, text: String) -> Date {
    let date = Date::strptime("%Y-%m-%d", &text).ok().filter(|date| date.year() >= 1970);
    date.unwrap_or_else(|| {
        found.add("", format!("{:?} is not a date; write it like 2027-12-25", excerpt(&text)));
        Date::default()
    })
}

impl From<&Calendar> for Hours {
    fn from(calendar: &Calendar) -> Self {
        let with_details = |(position, shift): (usize, &Shift)| v1::Shift {
            name: text_of(calendar.name_of_shift(position)),
            breaks: calendar.breaks_of_shift(position).iter().map(Into::into).collect(),
            ..shift.into()
        };
        Self {
            downtime: calendar.downtime.iter().map(Into::into).collect(),
            shifts: calendar.shifts.iter().enumerate().map(with_details).collect(),
            holidays: calendar.holidays.iter().map(Date::to_string).collect(),
            overtime: calendar.overtime.iter().map(Into::into).collect(),
        }
    }
}

impl From<&Downtime> for v1::Downtime {
    fn from(stop: &Downtime) -> Self {
        Self { start: Some(stop.start.into()), end: stop.end.map(Into::into) }
    }
}

impl From<&Overtime> for v1::Overtime {
    fn from(extra: &Overtime) -> Self {
        Self { start: Some(extra.start.into()), end: Some(extra.end.into()) }
    }
}

impl From<&StationOvertime> for v1::StationOvertime {
    fn from(StationOvertime { station, hours, configured }: &StationOvertime) -> Self {
        Self {
            station: station.to_string(),
            start: Some(hours.start.into()),
            end: Some(hours.end.into()),
            configured: *configured,
        }
    }
}

impl From<&Outage> for v1::Outage {
    fn from(Outage { station, downtime, reason, configured, .. }: &Outage) -> Self {
        let v1::Downtime { start, end } = downtime.into();
        Self { station: station.to_string(), start, end, reason: reason.clone(), configured: *configured }
    }
}

impl From<&Shift> for v1::Shift {
    fn from(shift: &Shift) -> Self {
        let days = day_names(&shift.days);
        Self { days, start: clock(shift.start), end: clock(shift.end), ..Self::default() }
    }
}

impl From<&Break> for v1::Break {
    fn from(pause: &Break) -> Self {
        Self { start: clock(pause.start), end: clock(pause.end) }
    }
}

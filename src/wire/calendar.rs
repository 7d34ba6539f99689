//! Downtime, shifts, holidays and overtime.

use jiff::civil::{Date, Time, Weekday};

use super::time::{read_moment, require_moment};
use super::{read_each, v1};
use crate::live::{Outage, StationOvertime};
use crate::model::{Calendar, Downtime, Overtime, Shift, Violations, excerpt};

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
    Calendar {
        downtime: read_each(found, "downtime", hours.downtime, read_downtime),
        shifts: read_each(found, "shifts", hours.shifts, read_shift),
        holidays: read_each(found, "holidays", hours.holidays, read_date),
        overtime: read_each(found, "overtime", hours.overtime, read_overtime),
        ..Calendar::default()
    }
}

fn read_downtime(found: &mut Violations, stop: v1::Downtime) -> Downtime {
    Downtime { start: require_moment(found, "start", stop.start), end: read_moment(found, "end", stop.end) }
}

fn read_overtime(found: &mut Violations, extra: v1::Overtime) -> Overtime {
    Overtime::new(require_moment(found, "start", extra.start), require_moment(found, "end", extra.end))
}

fn read_shift(found: &mut Violations, shift: v1::Shift) -> Shift {
    Shift {
        days: read_each(found, "days", shift.days, read_day),
        start: read_clock(found, "start", &shift.start),
        end: if shift.end == "24:00" { Time::midnight() } else { read_clock(found, "end", &shift.end) },
    }
}

fn read_day(found: &mut Violations, text: String) -> Weekday {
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

fn read_date(found: &mut Violations, text: String) -> Date {
    let date = Date::strptime("%Y-%m-%d", &text).ok().filter(|date| date.year() >= 1970);
    date.unwrap_or_else(|| {
        found.add("", format!("{:?} is not a date; write it like 2027-12-25", excerpt(&text)));
        Date::default()
    })
}

impl From<&Calendar> for Hours {
    fn from(calendar: &Calendar) -> Self {
        Self {
            downtime: calendar.downtime.iter().map(Into::into).collect(),
            shifts: calendar.shifts.iter().map(Into::into).collect(),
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
        let day =
            |day: &Weekday| DAYS[usize::from(day.to_monday_zero_offset().unsigned_abs())][..3].to_owned();
        let clock = |time: Time| {
            let full = time.to_string();
            full.strip_suffix(":00").unwrap_or(&full).to_owned()
        };
        Self { days: shift.days.iter().map(day).collect(), start: clock(shift.start), end: clock(shift.end) }
    }
}

//! A station's downtime, shifts, holidays and overtime, as written in the config.

use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::model::{Break, Calendar, Downtime, Entry, Overtime, Shift, ShiftDetails, Violations};

use super::LocalTime;
use super::written::{FromText, Written};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with start and end")]
pub(super) struct DowntimeTable {
    start: Written<LocalTime>,
    end: Option<Written<LocalTime>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with start and end")]
pub(super) struct OvertimeTable {
    start: Written<LocalTime>,
    end: Written<LocalTime>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with days, start and end")]
pub(super) struct ShiftTable {
    days: Vec<Written<Days>>,
    start: Written<Time>,
    end: Written<Time>,
    name: Option<Written<String>>,
    #[serde(default)]
    breaks: Vec<BreakTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with start and end")]
struct BreakTable {
    start: Written<Time>,
    end: Written<Time>,
}

/// One day of the week, or a run of them that may wrap past Sunday.
pub(super) struct Days(Vec<Weekday>);

pub(super) fn weekdays(written: &[Written<Days>]) -> Vec<Weekday> {
    written.iter().flat_map(|Written(Days(days))| days).copied().collect()
}

/// The calendar, and the times in it that name no single moment in `zone`.
pub(super) fn calendar(
    downtime: &[DowntimeTable],
    shifts: &[ShiftTable],
    holidays: &[Written<Date>],
    overtime: &[OvertimeTable],
    zone: &TimeZone,
) -> (Calendar, Violations) {
    let mut found = Violations::default();
    let mut moment = |entry: Entry, field: &str, time: &Written<LocalTime>| {
        time.0.in_zone(zone).map_err(|why| found.add(format!("{entry}.{field}"), why.to_string())).ok()
    };
    let downtime = downtime.iter().enumerate().map(|(index, stop)| Downtime {
        start: moment(Entry("downtime", index), "start", &stop.start).unwrap_or_default(),
        end: stop.end.as_ref().and_then(|end| moment(Entry("downtime", index), "end", end)),
    });
    let downtime = downtime.collect();
    let overtime = overtime.iter().enumerate().map(|(index, extra)| Overtime {
        start: moment(Entry("overtime", index), "start", &extra.start).unwrap_or_default(),
        end: moment(Entry("overtime", index), "end", &extra.end).unwrap_or_default(),
    });
    let mut calendar = Calendar {
        downtime,
        holidays: holidays.iter().map(|date| date.0).collect(),
        overtime: overtime.collect(),
        ..Calendar::default()
    };
    for table in shifts {
        calendar.add_shift(table.into(), table.into());
    }
    (calendar, found)
}

impl From<&ShiftTable> for Shift {
    fn from(table: &ShiftTable) -> Self {
        Self { days: weekdays(&table.days), start: table.start.0, end: table.end.0 }
    }
}

impl From<&ShiftTable> for ShiftDetails {
    fn from(table: &ShiftTable) -> Self {
        let name = table.name.as_ref().map(|name| name.0.clone());
        let breaks = table.breaks.iter().map(|pause| Break::new(pause.start.0, pause.end.0));
        Self::new(name, breaks.collect())
    }
}

impl FromText for Days {
    const EXPECTED: &str = "a day such as \"mon\", or a range such as \"mon-fri\"";

    fn read(text: &str) -> Option<Self> {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let first = weekday(first)?;
        let last = weekday(last)?;
        let days = std::iter::successors(Some(first), |&day| (day != last).then(|| day.next()));
        Some(Self(days.collect()))
    }
}

fn weekday(text: &str) -> Option<Weekday> {
    const NAMES: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
    let text = text.trim().to_lowercase();
    let mut week = NAMES.into_iter().zip(Weekday::Monday.cycle_forward());
    week.find(|(name, _)| text.len() >= 3 && name.starts_with(&text)).map(|(_, day)| day)
}

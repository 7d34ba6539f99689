//! Dates and times, as typed in any country and as a workbook stores them.

use std::ops::Range;

use jiff::civil::{Date, DateTime, Time, date};
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use crate::model::Moment;

use super::grid::{Cell, Value, means_none};
use super::spelling::plain;
use super::written_date::{DAY, Written, is_date, is_zeros, since_midnight};
use super::{ClockChange, DateOrder, DayEdge, Fault, Setting, Unit, date_range};

/// The days from which workbooks count.
pub(super) const EPOCH_1900: DateTime = date(1899, 12, 30).at(0, 0, 0, 0);
const EPOCH_1904: DateTime = date(1904, 1, 1).at(0, 0, 0, 0);
/// The counts of days from 1982 to 2119.
const LIKELY_SERIALS: Range<f64> = 30_000.0..80_000.0;
/// A date within so many days of today needs no other reading.
const NEAR_DAYS: u64 = 366;

/// Reads the cells of one column.
#[derive(Clone)]
pub(super) struct Dates {
    /// The orders that its dates may be in.
    pub orders: Vec<DateOrder>,
    pub zone: TimeZone,
    pub clock_change: Option<ClockChange>,
    /// What a date with no time means.
    pub edge_of_day: DayEdge,
    pub edge_of_range: DayEdge,
}

/// A date as a cell shows it, with its time from the start of the day.
struct Local {
    date: Date,
    time: Option<SignedDuration>,
    offset: Option<Offset>,
}

impl Dates {
    /// The moment in a cell, or in it and its cell for the time of day. It is none for a date that stands for no date.
    pub fn read(&self, cell: &Cell, clock: Option<&Cell>) -> Result<Option<Moment>, Fault> {
        let text = cell.text.trim_start_matches('\'');
        let unreadable = || unreadable(text);
        if let Ok(Ok(exact)) = date_range::end(text, self.edge_of_range).map(|end| end.parse::<Timestamp>())
            && cell.value == Value::Text
        {
            return Ok(
                is_real(TimeZone::UTC.to_datetime(exact).date()).then(|| Moment::from_timestamp(exact))
            );
        }
        let Some(Local { date, time, offset }) = self.local(cell)? else { return Ok(None) };
        let whole_day = if self.edge_of_day == DayEdge::End { DAY } else { SignedDuration::ZERO };
        let clock = clock.filter(|clock| !means_none(&clock.text)).map(|clock| {
            read_clock(clock)
                .ok_or_else(|| Fault::quoting(&clock.text, "is not a time of day; write it like 14:00"))
        });
        let time = clock.transpose()?.or(time).unwrap_or(whole_day);
        let local = date.to_datetime(Time::midnight()).checked_add(time).map_err(|_| unreadable())?;
        let zone = offset.map_or_else(|| self.zone.clone(), Offset::to_time_zone);
        let candidates = zone.to_ambiguous_timestamp(local);
        let timestamp = match self.clock_change {
            None if candidates.is_ambiguous() && local.time() == Time::midnight() => candidates.compatible(),
            None if candidates.is_ambiguous() => {
                let zone = zone.iana_name().unwrap_or("its zone");
                let fault =
                    Fault::quoting(text, format!("is skipped or repeated when the clocks change in {zone}"));
                return Err(fault.settled_by(Setting::ClockChange));
            }
            Some(ClockChange::Later) => candidates.later(),
            _ => candidates.earlier(),
        };
        timestamp.map(|it| Some(Moment::from_timestamp(it))).map_err(|_| unreadable())
    }

    /// The day that a cell shows, whatever time or zone follows it.
    pub fn read_day(&self, cell: &Cell) -> Result<Option<Date>, Fault> {
        Ok(self.local(cell)?.map(|local| local.date))
    }

    fn local(&self, cell: &Cell) -> Result<Option<Local>, Fault> {
        let text = cell.text.trim_start_matches('\'');
        let unreadable = || unreadable(text);
        let local = match cell.value {
            Value::Days { days, .. } | Value::Number(days) if days == 0.0 || days == 1.0 => return Ok(None),
            Value::Days { days, from_1904, shows_time } => {
                let local = of_serial(days, from_1904).ok_or_else(unreadable)?;
                let time = shows_time.then(|| local.time().duration_since(Time::midnight()));
                Local { date: local.date(), time, offset: None }
            }
            _ if is_zeros(text) => return Ok(None),
            _ if text.replace(',', ".").parse().is_ok_and(|days| LIKELY_SERIALS.contains(&days)) => {
                return Err(Fault::quoting(text, "is a number; format the cell as a date, and save again"));
            }
            _ => {
                let written =
                    Written::parse(&date_range::end(text, self.edge_of_range)?).ok_or_else(unreadable)?;
                match written.dates(&self.orders)[..] {
                    [] if !written.dates(DateOrder::ALL).into_iter().all(is_real) => return Ok(None),
                    [] => return Err(unreadable()),
                    [date] => Local { date, time: written.time, offset: written.offset },
                    [one, other, ..] if is_real(one) => {
                        let [one, other] = [one, other].map(|date| date.strftime("%-d %B %Y"));
                        return Err(Fault::quoting(text, format!("may be {one} or {other}"))
                            .settled_by(Setting::DateOrder));
                    }
                    _ => return Ok(None),
                }
            }
        };
        Ok(is_real(local.date).then_some(local))
    }
}

fn unreadable(text: &str) -> Fault {
    Fault::quoting(text, "is not a date; write it like 2027-01-04 14:00")
}

/// The orders in which all these dates exist, or `None` if no date depends on one.
pub(super) fn possible_orders<'a>(
    texts: impl Iterator<Item = &'a str>,
    today: Date,
) -> Option<Vec<DateOrder>> {
    let telling =
        |written: &Written| written.order.is_none() && written.dates(DateOrder::ALL).into_iter().any(is_real);
    let dates: Vec<_> = texts
        .filter_map(|text| Written::parse(&date_range::end(text, DayEdge::End).ok()?))
        .filter(telling)
        .collect();
    let mut orders = DateOrder::ALL.to_vec();
    orders.retain(|&order| dates.iter().all(|written| written.date(order).is_some()));
    // Where dates have dots, the month never comes first. The year may, if the dates are otherwise far from today.
    if orders.contains(&DateOrder::Dmy) && dates.iter().all(|written| written.dotted) {
        let farthest = |order| {
            let days_away = |date: Date| (date.duration_since(today).as_hours() / 24).unsigned_abs();
            dates.iter().filter_map(|written| written.date(order)).map(days_away).max()
        };
        let by_day = farthest(DateOrder::Dmy);
        let may_be_by_year = by_day > Some(NEAR_DAYS) && farthest(DateOrder::Ymd) < by_day;
        orders.retain(|&order| order == DateOrder::Dmy || (order == DateOrder::Ymd && may_be_by_year));
    }
    // Dates that contradict one another settle nothing.
    (!dates.is_empty()).then(|| if orders.is_empty() { DateOrder::ALL.to_vec() } else { orders })
}

/// The date of a workbook's count of days, unless it is so small that it is a time of day or a duration.
pub(super) fn of_serial(days: f64, from_1904: bool) -> Option<DateTime> {
    let epoch = if from_1904 { EPOCH_1904 } else { EPOCH_1900 };
    let since = SignedDuration::from_millis(Unit::Days.times(days).as_millis());
    epoch.checked_add(since).ok().filter(|_| days > 366.0)
}

pub(super) fn shown(time: DateTime) -> String {
    time.strftime(if time.time() == Time::midnight() { "%F" } else { "%F %T" }).to_string()
}

/// A cell that holds only a time of day, as the time from the start of that day.
pub(super) fn read_clock(cell: &Cell) -> Option<SignedDuration> {
    match cell.value {
        Value::Days { days, .. } => (0.0..=1.0)
            .contains(&days)
            .then(|| SignedDuration::from_millis(Unit::Days.times(days).as_millis())),
        Value::Text => since_midnight(&plain(&cell.text)),
        _ => None,
    }
}

/// Whether a cell holds a date, as text or as a workbook's own.
pub(super) fn holds_date(cell: &Cell) -> bool {
    match cell.value {
        Value::Days { days, from_1904, .. } => of_serial(days, from_1904).is_some(),
        _ => is_date(&cell.text),
    }
}

/// Systems write the first or the last day that they know where there is no date.
fn is_real(date: Date) -> bool {
    (1971..4000).contains(&date.year())
}

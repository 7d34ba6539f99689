//! Whether shifts cover a piece of work, found by walking them one by one.

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;

use crate::model::{Calendar, Moment, limits};

/// Whether the station is staffed all the way from `from` to `until`.
pub(super) fn cover(calendar: &Calendar, zone: &TimeZone, from: Moment, until: Moment) -> bool {
    if calendar.shifts.is_empty() && calendar.holidays.is_empty() {
        return true;
    }
    // A plan from a file may claim centuries for one step, which breaks another rule in any case.
    let until = until.min(from + limits::DURATION * 12);
    let mut staffed_until = from;
    while staffed_until < until {
        match end_of_shift_at(calendar, zone, staffed_until) {
            Some(end) => staffed_until = end,
            None => return false,
        }
    }
    true
}

/// The latest end among the shifts that are on at this moment.
fn end_of_shift_at(calendar: &Calendar, zone: &TimeZone, moment: Moment) -> Option<Moment> {
    let instant = |day: Date, time: Time| {
        zone.to_ambiguous_timestamp(day.to_datetime(time)).compatible().ok().map(Moment::from_timestamp)
    };
    let today = zone.to_datetime(moment.to_timestamp()).date();
    let days = [today.yesterday().ok()?, today].into_iter().filter(|day| !calendar.holidays.contains(day));
    let ends = days.flat_map(|day| {
        let whole_day = calendar.shifts.is_empty().then_some((Time::midnight(), Time::midnight()));
        let shifts = calendar.shifts.iter().filter(move |shift| shift.days.contains(&day.weekday()));
        shifts.map(|shift| (shift.start, shift.end)).chain(whole_day).filter_map(move |(start, end)| {
            let end = instant(if end <= start { day.tomorrow().ok()? } else { day }, end)?;
            (instant(day, start)?..end).contains(&moment).then_some(end)
        })
    });
    ends.max()
}

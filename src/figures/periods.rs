//! Shifts, days and weeks on the plant's wall clock.

use std::ops::Range;

use jiff::ToSpan;
use jiff::civil::{Date, Time, Weekday, time};

use crate::model::{
    Calendar, Moment, PlantSpec, Shift, Span, StationKind, Violation, Violations, named_enum,
    when_clock_reaches,
};

/// A year of three shifts a day fits.
const MOST_PERIODS: usize = 1_200;
/// When shifts begin in a plant that has none.
const USUAL_SHIFTS: [Time; 3] = [time(6, 0, 0, 0), time(14, 0, 0, 0), time(22, 0, 0, 0)];
/// Every shift comes round within this time.
const WEEK_AND_A_DAY: Span = Span::from_hours(8 * 24);

named_enum! {
    /// The length of each period.
    pub enum Grain {
        Shift = "shift",
        Day = "day",
        Week = "week",
    }
}

/// Cuts a time into periods. A shift lasts until the next begins on any line, and a week begins on Monday.
pub fn periods(
    plant: &PlantSpec,
    whole: Range<Moment>,
    grain: Grain,
) -> Result<Vec<Range<Moment>>, Violations> {
    plant.window_violations(whole.start, Some(whole.end)).into_result(())?;
    let shifts = shifts_of_lines(plant);
    let times = |day: Date| match grain {
        Grain::Shift => shift_starts(&shifts, day),
        Grain::Week if day.weekday() != Weekday::Monday => Vec::new(),
        Grain::Day | Grain::Week => vec![Time::midnight()],
    };
    let inner =
        moments(plant, whole.start, times).take_while(|&at| at < whole.end).filter(|&at| at > whole.start);
    let edges: Vec<_> =
        [whole.start].into_iter().chain(inner.take(MOST_PERIODS)).chain([whole.end]).collect();
    if edges.len() > MOST_PERIODS + 1 {
        return Err(Violation::new(
            "end",
            format!(
                "makes over {MOST_PERIODS} periods of a {grain}; choose a shorter time, or longer periods"
            ),
        )
        .into());
    }
    Ok(edges.windows(2).map(|pair| pair[0]..pair[1]).collect())
}

/// The starts of the shift before the one at this moment, of that one, and of the next. Without shifts, the lines' count.
pub fn shifts_around(plant: &PlantSpec, own: &[Shift], moment: Moment) -> Option<[Moment; 3]> {
    let shifts = if own.is_empty() { shifts_of_lines(plant) } else { own.iter().collect() };
    let starts = moments(plant, moment - WEEK_AND_A_DAY * 2, |day| shift_starts(&shifts, day));
    let starts: Vec<_> = starts.take_while(|&at| at < moment + WEEK_AND_A_DAY).collect();
    starts.get(starts.partition_point(|&at| at <= moment).checked_sub(2)?..)?.first_chunk().copied()
}

/// The name of a station's own shift that begins at this moment, if it has one.
pub fn name_of_shift<'a>(plant: &PlantSpec, calendar: &'a Calendar, start: Moment) -> Option<&'a str> {
    let zone = &plant.time_zone;
    let day = zone.to_datetime(start.to_timestamp()).date();
    let begins_then = |shift: &Shift| {
        shift.days.contains(&day.weekday())
            && when_clock_reaches(day.to_datetime(shift.start), zone) == Some(start)
    };
    calendar.name_of_shift(calendar.shifts.iter().position(begins_then)?)
}

fn shifts_of_lines(plant: &PlantSpec) -> Vec<&Shift> {
    plant.stations_of(StationKind::Line).flat_map(|line| &line.calendar.shifts).collect()
}

fn shift_starts(shifts: &[&Shift], day: Date) -> Vec<Time> {
    let mut starts: Vec<_> =
        shifts.iter().filter(|shift| shift.days.contains(&day.weekday())).map(|shift| shift.start).collect();
    starts.extend(USUAL_SHIFTS.into_iter().filter(|_| shifts.is_empty()));
    starts.sort_unstable();
    starts.dedup();
    starts
}

/// These times of each day, from the day of a moment on. Those that one change of the clocks skips count once.
fn moments(
    plant: &PlantSpec,
    from: Moment,
    times: impl Fn(Date) -> Vec<Time>,
) -> impl Iterator<Item = Moment> {
    let (zone, days) =
        (&plant.time_zone, plant.time_zone.to_datetime(from.to_timestamp()).date().series(1.day()));
    let local = days.flat_map(move |day| times(day).into_iter().map(move |time| day.to_datetime(time)));
    let mut previous = None;
    let is_new = move |&moment: &Moment| previous.replace(moment) != Some(moment);
    local.filter_map(|time| when_clock_reaches(time, zone)).filter(is_new)
}

//! Shifts, days and weeks on the plant's wall clock.

use std::ops::Range;

use jiff::ToSpan;
use jiff::civil::{Time, Weekday};

use crate::model::{Moment, PlantSpec, Violation, Violations, named_enum, when_clock_reaches};

use super::shifts::starts_on_lines;

/// A year of three shifts a day fits.
const MOST_PERIODS: usize = 1_200;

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
    let starts: Box<dyn Iterator<Item = Moment>> = match grain {
        Grain::Shift => Box::new(starts_on_lines(plant, whole.start).map(|shift| shift.at)),
        Grain::Day => Box::new(midnights(plant, whole.start, |_| true)),
        Grain::Week => Box::new(midnights(plant, whole.start, |day| day == Weekday::Monday)),
    };
    let inner = starts.take_while(|&at| at < whole.end).filter(|&at| at > whole.start);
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

/// The starts of some weekdays, from the day of a moment on. A day that the clocks skip has none of its own.
fn midnights(plant: &PlantSpec, from: Moment, counts: fn(Weekday) -> bool) -> impl Iterator<Item = Moment> {
    let zone = &plant.time_zone;
    let days = zone.to_datetime(from.to_timestamp()).date().series(1.day());
    let days = days.filter(move |day| counts(day.weekday()));
    let mut previous = None;
    let is_new = move |&moment: &Moment| previous.replace(moment) != Some(moment);
    days.filter_map(|day| when_clock_reaches(day.to_datetime(Time::midnight()), zone)).filter(is_new)
}

//! The shifts by which people count, from the working hours of several stations. Each lasts until the next begins.

use std::ops::Range;

use jiff::ToSpan;
use jiff::civil::{Date, Time, time};

use crate::model::{Calendar, Moment, PlantSpec, Span, StationKind, when_clock_reaches};

/// When shifts begin in a plant that has none.
const USUAL_SHIFTS: [Time; 3] = [time(6, 0, 0, 0), time(14, 0, 0, 0), time(22, 0, 0, 0)];
/// Every shift comes round within this time.
const WEEK_AND_A_DAY: Span = Span::from_hours(8 * 24);
/// A name that comes again within this time is the same shift, on another line or after a pause.
const HALF_A_DAY: Span = Span::from_hours(12);

/// The beginning of one shift on one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShiftStart<'a> {
    pub at: Moment,
    pub name: Option<&'a str>,
    /// How long its own hours last.
    length: Span,
}

/// The shift before the one at this moment, that one, and the next.
///
/// They are the station's own, unless it has none, or only the lines' have names.
pub fn shifts_around<'a>(
    plant: &'a PlantSpec,
    own: &'a Calendar,
    moment: Moment,
) -> Option<[ShiftStart<'a>; 3]> {
    let lines = calendars_of_lines(plant);
    let follows_lines = own.shifts.is_empty() || (!has_names(own) && lines.iter().copied().any(has_names));
    let starts = starts(plant, if follows_lines { lines } else { vec![own] }, moment - WEEK_AND_A_DAY * 2);
    let starts: Vec<_> = starts.take_while(|shift| shift.at < moment + WEEK_AND_A_DAY).collect();
    let next = starts.partition_point(|shift| shift.at <= moment);
    starts.get(next.checked_sub(2)?..)?.first_chunk().copied()
}

/// The name of the shift in which each of these periods begins, or nothing if none has a name.
pub fn shift_names(plant: &PlantSpec, periods: &[Range<Moment>]) -> Vec<String> {
    let Some(first) = periods.first() else { return Vec::new() };
    let mut starts = starts_on_lines(plant, first.start).peekable();
    let mut name = None;
    let mut names = Vec::new();
    for period in periods {
        while let Some(shift) = starts.next_if(|shift| shift.at <= period.start) {
            name = shift.name;
        }
        names.push(name.unwrap_or_default().to_owned());
    }
    if names.iter().all(String::is_empty) { Vec::new() } else { names }
}

/// The lines' shifts in turn, from one that began before this moment.
pub(super) fn starts_on_lines(plant: &PlantSpec, moment: Moment) -> impl Iterator<Item = ShiftStart<'_>> {
    starts(plant, calendars_of_lines(plant), moment - WEEK_AND_A_DAY)
}

fn calendars_of_lines(plant: &PlantSpec) -> Vec<&Calendar> {
    plant.stations_of(StationKind::Line).map(|line| &line.calendar).collect()
}

fn has_names(calendar: &Calendar) -> bool {
    calendar.shift_details.values().any(|details| details.name.is_some())
}

/// The shifts of these calendars in turn, from the day of a moment on.
fn starts<'a>(
    plant: &'a PlantSpec,
    calendars: Vec<&'a Calendar>,
    from: Moment,
) -> impl Iterator<Item = ShiftStart<'a>> {
    let days = plant.time_zone.to_datetime(from.to_timestamp()).date().series(1.day());
    let mut current: Option<ShiftStart<'a>> = None;
    days.flat_map(move |day| starts_on(day, plant, &calendars)).filter(move |shift| {
        let is_new = current.is_none_or(|current| !current.includes(shift));
        if is_new {
            current = Some(*shift);
        }
        is_new
    })
}

/// Of those that begin together, one with a name comes first.
fn starts_on<'a>(day: Date, plant: &PlantSpec, calendars: &[&'a Calendar]) -> Vec<ShiftStart<'a>> {
    let start = |time, name, length| {
        Some(ShiftStart { at: when_clock_reaches(day.to_datetime(time), &plant.time_zone)?, name, length })
    };
    if calendars.iter().all(|calendar| calendar.shifts.is_empty()) {
        return USUAL_SHIFTS.into_iter().filter_map(|time| start(time, None, Span::ZERO)).collect();
    }
    let mut starts = Vec::new();
    for calendar in calendars {
        let shifts = calendar.shifts.iter().enumerate();
        for (position, shift) in shifts.filter(|(_, shift)| shift.days.contains(&day.weekday())) {
            let length = shift.stretches(&[]).iter().map(|hours| hours.end - hours.start).sum();
            starts.extend(start(shift.start, calendar.name_of_shift(position), length));
        }
    }
    starts.sort_by_key(|shift| (shift.at, shift.name.is_none()));
    starts
}

impl ShiftStart<'_> {
    /// Whether hours that begin no earlier belong to this shift, and so begin no other.
    fn includes(&self, other: &Self) -> bool {
        let since = other.at - self.at;
        match (self.name, other.name) {
            _ if since == Span::ZERO => true,
            (Some(name), Some(others)) => name == others && since < HALF_A_DAY,
            (Some(_), None) => since < self.length,
            (None, _) => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::Weekday;

    use crate::figures::{Grain, periods};
    use crate::model::{Break, Line, Shift, ShiftDetails};

    use super::*;

    /// Each shift has its name and its hours, and comes every day.
    fn plant_with(lines: &[&[(&str, &str, &str)]]) -> PlantSpec {
        let mut plant = PlantSpec::paper(1, Span::ZERO, Span::from_mins(1), Span::from_mins(1));
        plant.lines.clear();
        for shifts in lines {
            let mut line = Line::new(format!("line-{}", plant.lines.len()), Span::ZERO);
            for (name, start, end) in *shifts {
                let days = Weekday::Monday.cycle_forward().take(7).collect();
                let shift = Shift { days, start: start.parse().unwrap(), end: end.parse().unwrap() };
                let name = (!name.is_empty()).then(|| name.to_string());
                line.station.calendar.add_shift(shift, ShiftDetails::new(name, Vec::new()));
            }
            plant.lines.push(line);
        }
        plant
    }

    fn at(utc: &str) -> Moment {
        Moment::from_timestamp(format!("2027-01-{utc}Z").parse().unwrap())
    }

    fn names_of_one_day(plant: &PlantSpec) -> Vec<String> {
        shift_names(plant, &periods(plant, at("05T06:00")..at("06T06:00"), Grain::Shift).unwrap())
    }

    const THREE: &[(&str, &str, &str)] =
        &[("Early", "06:00", "14:00"), ("Late", "14:00", "22:00"), ("Night", "22:00", "06:00")];

    #[test]
    fn three_shifts_are_three_periods_however_their_breaks_are_written() {
        let mut with_break = plant_with(&[THREE]);
        let early = with_break.lines[0].station.calendar.shift_details.get_mut(&0).unwrap();
        early.breaks.push(Break::new(time(10, 0, 0, 0), time(10, 30, 0, 0)));
        let in_halves = plant_with(&[THREE, &[("Night", "22:00", "02:00"), ("Night", "02:30", "06:00")]]);
        let unnamed_halves = plant_with(&[&[("", "06:00", "10:00"), ("", "10:30", "14:00")], THREE]);
        let staggered = plant_with(&[THREE, &[("Early", "06:30", "14:30"), ("Late", "14:30", "22:30")]]);
        for plant in [with_break, in_halves, unnamed_halves, staggered] {
            assert_eq!(names_of_one_day(&plant), ["Early", "Late", "Night"]);
        }
    }

    #[test]
    fn hours_outside_the_named_shifts_are_a_shift_without_a_name() {
        assert_eq!(names_of_one_day(&plant_with(&[&THREE[..1], &[("", "14:00", "18:00")]])), ["Early", ""]);
        assert_eq!(names_of_one_day(&plant_with(&[&[("", "06:00", "14:00")]])), [""; 0]);
    }

    #[test]
    fn a_station_whose_hours_have_no_names_goes_by_the_named_shifts_of_the_lines() {
        let plant = plant_with(&[THREE, &[("", "06:00", "06:00")]]);
        let around = shifts_around(&plant, &plant.lines[1].station.calendar, at("05T15:00")).unwrap();
        assert_eq!(around.map(|shift| shift.name.unwrap()), ["Early", "Late", "Night"]);
        assert_eq!(around[1].at, at("05T14:00"));
    }
}

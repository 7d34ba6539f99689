//! The hours of each line and oven: open, due and planned.

use std::ops::Range;

use crate::live::State;
use crate::model::{Moment, PlantSpec, Span, Station, StationId, StationKind};
use crate::planner::Hours;

use super::period_of;
use super::work::Work;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StationHours {
    pub station: StationId,
    pub kind: StationKind,
    pub periods: Vec<PeriodHours>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PeriodHours {
    /// Shifts and overtime, less holidays and stops. An unattended oven adds the hours for which it ages alone.
    pub open: Span,
    /// What the plan has there for the orders that are due in the period, whenever it has that done.
    pub due: Span,
    /// What the plan has there in the period.
    pub planned: Span,
}

impl StationHours {
    /// For each period, the hours that are open up to its end less those that are due by then.
    pub fn spare_so_far(&self) -> impl Iterator<Item = Span> {
        self.periods.iter().scan(Span::ZERO, |spare, hours| {
            *spare += hours.open - hours.due;
            Some(*spare)
        })
    }
}

/// What a station's work does outside its hours.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AfterHours {
    Pauses,
    /// Those hours then count as open.
    RunsUnattended,
    Overruns,
}

pub(super) fn hours(
    state: &State,
    on_lines: &[Work],
    in_ovens: &[Work],
    periods: &[Range<Moment>],
) -> Vec<StationHours> {
    let plant = state.plant();
    let lines = plant.lines.iter().map(|line| {
        let after_hours = if line.pauses { AfterHours::Pauses } else { AfterHours::Overruns };
        (StationKind::Line, &line.station, after_hours, on_lines)
    });
    let ovens = plant.ovens.iter().map(|oven| {
        let after_hours = if oven.unattended { AfterHours::RunsUnattended } else { AfterHours::Overruns };
        (StationKind::Oven, &oven.station, after_hours, in_ovens)
    });
    let stations = lines.chain(ovens).map(|(kind, station, after_hours, work)| StationHours {
        station: station.id.clone(),
        kind,
        periods: hours_of(plant, station, after_hours, work, periods),
    });
    stations.collect()
}

fn hours_of(
    plant: &PlantSpec,
    station: &Station,
    after_hours: AfterHours,
    all_work: &[Work],
    periods: &[Range<Moment>],
) -> Vec<PeriodHours> {
    let origin = periods.first().map(|first| first.start).unwrap_or_default();
    let calendar = Hours::new(&station.calendar, &plant.time_zone, origin);
    let idle = |period: &Range<Moment>| PeriodHours {
        open: calendar.working_time(period.clone()),
        ..PeriodHours::default()
    };
    let mut hours: Vec<_> = periods.iter().map(idle).collect();
    for work in all_work.iter().filter(|work| *work.station == station.id) {
        for (place, time) in cut_by_period(&work.time, periods) {
            let length = time.end - time.start;
            let within_hours = calendar.working_time(time);
            hours[place].planned += if after_hours == AfterHours::Pauses { within_hours } else { length };
            if after_hours == AfterHours::RunsUnattended {
                hours[place].open += length - within_hours;
            }
        }
        for part in &work.parts {
            if let Some(place) = part.order.order.due_time.and_then(|due| period_of(due, periods)) {
                hours[place].due += part.time;
            }
        }
    }
    hours
}

/// The place of each period that a time overlaps, with the part of the time that lies in it.
fn cut_by_period<'a>(
    time: &'a Range<Moment>,
    periods: &'a [Range<Moment>],
) -> impl Iterator<Item = (usize, Range<Moment>)> + 'a {
    let first = periods.partition_point(|period| period.end <= time.start);
    let overlapped = periods.iter().enumerate().skip(first).take_while(|(_, period)| period.start < time.end);
    overlapped.map(|(place, period)| (place, time.start.max(period.start)..time.end.min(period.end)))
}

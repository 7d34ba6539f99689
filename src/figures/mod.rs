//! How the plant did in a period, and its `capacity` in those to come. It has no I/O and no clock.

pub mod capacity;
mod output;
mod periods;
mod shifts;
mod tables;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::model::{Calendar, Moment, PlantSpec, Span, StationId};
use crate::planner::Hours;

pub use output::{Metal, ToolOutput};
pub use periods::{Grain, periods};
pub use shifts::{shift_names, shifts_around};
pub use tables::{Table, Topic, table};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Figures {
    /// In turn.
    pub periods: Vec<Totals>,
    /// One for each period, if those are shifts and some have names.
    pub shift_names: Vec<String>,
    /// The largest first.
    pub scrap: Vec<Loss>,
    /// The working time that stations lost for each reason, the longest first.
    pub downtime: Vec<(String, Span)>,
    pub dies: Vec<Timings>,
    pub recipes: Vec<Timings>,
    /// These two count only orders in pieces.
    pub output_by_line: Vec<ToolOutput>,
    pub output_by_die: Vec<ToolOutput>,
}

/// What was scrapped for one reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    pub reason: String,
    pub size: u64,
    pub metal: Metal,
}

/// Work counts in the period in which it ended.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub period: Range<Moment>,
    pub completed: u64,
    pub late: u64,
    pub extruded: u64,
    pub changeovers: Span,
    pub loads: u64,
    pub aged: u64,
    /// The size and the capacity of those loads whose capacity is on record.
    pub filled: u64,
    pub room: u64,
    pub oven_time: Span,
    pub scrap: u64,
    pub downtime: Span,
    pub metal_extruded: Metal,
    pub metal_scrapped: Metal,
}

/// The parts of one die or the batches of one recipe, and their times in all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timings {
    pub name: String,
    pub count: u64,
    pub planned: Span,
    pub actual: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stop {
    pub station: StationId,
    pub period: Range<Moment>,
    pub reason: String,
}

impl Figures {
    pub fn total(&self) -> Totals {
        self.periods.iter().cloned().reduce(Totals::and).unwrap_or_default()
    }

    /// A stop counts for the hours that its station would have worked. Where stops overlap, the earlier one counts.
    pub fn count_downtime(&mut self, plant: &PlantSpec, mut stops: Vec<Stop>) {
        stops.sort_by_key(|stop| (stop.station.clone(), stop.period.start));
        let (mut by_reason, origin) = (BTreeMap::<_, Span>::new(), self.total().period.start);
        for stops in stops.chunk_by(|one, next| one.station == next.station) {
            let calendar = stops
                .first()
                .and_then(|stop| plant.station(&stop.station))
                .map(|(_, station)| station.calendar.clone());
            let hours = Hours::new(
                &Calendar { downtime: Vec::new(), ..calendar.unwrap_or_default() },
                &plant.time_zone,
                origin,
            );
            let mut counted = Moment::EARLIEST;
            for Stop { period, reason, .. } in stops {
                let start = period.start.max(counted);
                let end = period.end;
                let first = self.periods.partition_point(|totals| totals.period.end <= start);
                for totals in self.periods[first..].iter_mut().take_while(|totals| totals.period.start < end)
                {
                    let lost = hours.working_time(start.max(totals.period.start)..end.min(totals.period.end));
                    totals.downtime += lost;
                    *by_reason.entry(reason.clone()).or_default() += lost;
                }
                counted = counted.max(end);
            }
        }
        self.downtime = by_reason.into_iter().filter(|(_, lost)| *lost > Span::ZERO).collect();
        self.downtime.sort_by_key(|(_, lost)| std::cmp::Reverse(*lost));
    }
}

impl Totals {
    /// The share of the completed orders that met their due time, or had none.
    pub fn on_time(&self) -> Option<f64> {
        share(self.completed - self.late, self.completed)
    }

    pub fn fill(&self) -> Option<f64> {
        share(self.filled, self.room)
    }

    fn and(self, next: Self) -> Self {
        Self {
            period: self.period.start..next.period.end,
            completed: self.completed + next.completed,
            late: self.late + next.late,
            extruded: self.extruded + next.extruded,
            changeovers: self.changeovers + next.changeovers,
            loads: self.loads + next.loads,
            aged: self.aged + next.aged,
            filled: self.filled + next.filled,
            room: self.room + next.room,
            oven_time: self.oven_time + next.oven_time,
            scrap: self.scrap + next.scrap,
            downtime: self.downtime + next.downtime,
            metal_extruded: self.metal_extruded.and(next.metal_extruded),
            metal_scrapped: self.metal_scrapped.and(next.metal_scrapped),
        }
    }
}

fn share(part: u64, whole: u64) -> Option<f64> {
    (whole > 0).then(|| part as f64 / whole as f64)
}

#[cfg(test)]
mod tests {
    use jiff::civil::{Weekday, time};
    use jiff::tz::TimeZone;

    use crate::model::Shift;

    use super::*;

    fn plant() -> PlantSpec {
        let mut plant = PlantSpec::paper(1, Span::ZERO, Span::from_mins(1), Span::from_mins(1));
        plant.time_zone = TimeZone::get("Europe/Oslo").unwrap();
        let days: Vec<_> = Weekday::Monday.cycle_forward().take(5).collect();
        let shift =
            |start, end| Shift { days: days.clone(), start: time(start, 0, 0, 0), end: time(end, 0, 0, 0) };
        plant.lines[0].station.calendar.shifts = vec![shift(6, 14), shift(14, 22)];
        plant
    }

    fn at(local: &str) -> Moment {
        Moment::from_timestamp(plant().time_zone.to_timestamp(local.parse().unwrap()).unwrap())
    }

    #[test]
    fn periods_follow_the_wall_clock_and_the_shifts() {
        let hours = |grain| {
            let periods = periods(&plant(), at("2027-03-26T12:00")..at("2027-03-29T07:00"), grain).unwrap();
            periods.into_iter().map(|it| (it.end - it.start).as_millis() / 3_600_000).collect::<Vec<_>>()
        };
        // The clocks go forward on Sunday the 28th.
        assert_eq!(
            [hours(Grain::Shift), hours(Grain::Day), hours(Grain::Week)],
            [&[2, 63, 1][..], &[12, 24, 23, 7], &[59, 7]]
        );
        assert!(periods(&plant(), Moment::EARLIEST..Moment::LATEST, Grain::Shift).is_err());
    }

    #[test]
    fn downtime_counts_working_hours_once() {
        let days = periods(&plant(), at("2027-01-08T00:00")..at("2027-01-12T00:00"), Grain::Day).unwrap();
        let mut figures = Figures {
            periods: days.into_iter().map(|period| Totals { period, ..Totals::default() }).collect(),
            ..Figures::default()
        };
        let stop = |start, end, reason: &str| Stop {
            station: "line-1".into(),
            period: at(start)..at(end),
            reason: reason.into(),
        };
        figures.count_downtime(
            &plant(),
            vec![
                stop("2027-01-08T20:00", "2027-01-11T07:00", "pump"),
                stop("2027-01-11T06:00", "2027-01-11T08:00", "crew"),
            ],
        );
        assert_eq!(
            figures.periods.iter().map(|it| it.downtime).collect::<Vec<_>>(),
            [2, 0, 0, 2].map(Span::from_hours)
        );
        assert_eq!(
            figures.downtime,
            [("pump".into(), Span::from_hours(3)), ("crew".into(), Span::from_hours(1))]
        );
    }
}

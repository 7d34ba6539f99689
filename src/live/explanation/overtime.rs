//! The hours that overtime adds to the stations' calendars, and their price.

use crate::model::{Calendar, Moment, Money, PlantSpec, Span, Station};
use crate::planner::Hours;

/// Overtime that lies further ahead is not counted.
const HORIZON: Span = Span::from_hours(366 * 24);

/// The overtime of all stations from now on, and what it costs.
pub(super) fn paid_overtime(plant: &PlantSpec, now: Moment) -> (Span, Money) {
    let mut time = Span::ZERO;
    let mut cost = Money::ZERO;
    for (_, station) in plant.stations() {
        let added = hours_added(plant, station, now);
        time += added;
        cost += Money::hourly(station.overtime_cost, added);
    }
    (time, cost)
}

/// Overtime adds nothing where it falls in a shift, in a stop or in other overtime.
fn hours_added(plant: &PlantSpec, station: &Station, now: Moment) -> Span {
    let calendar = &station.calendar;
    let Some(last_end) = calendar.overtime.iter().map(|hours| hours.end).max() else { return Span::ZERO };
    let ahead = now..last_end.clamp(now, now + HORIZON);
    let open = |calendar: &Calendar| Hours::new(calendar, &plant.time_zone, now).working_time(ahead.clone());
    open(calendar) - open(&Calendar { overtime: Vec::new(), ..calendar.clone() })
}

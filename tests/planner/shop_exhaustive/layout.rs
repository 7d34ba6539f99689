//! The decisions of a plan, and the earliest whole hours at which they can be carried out.

use batchline::model::{Changeover, Line, Moment, Order, PlantSpec, Recipe, Station, StationKind};

use crate::exhaustive::hours;

/// Plans that need more hours than this are not found.
pub const HORIZON: i64 = 24 * 6;

/// A plan without times. Racks that are not yet in a trip or a load are taken to wait for nothing.
#[derive(Clone, Default)]
pub struct Layout<'a> {
    /// Line by line, in the order of extrusion.
    pub racks: Vec<Rack<'a>>,
    /// Truck by truck, in the order of departure.
    pub trips: Vec<Run>,
    /// Oven by oven, in the order of aging.
    pub loads: Vec<Run>,
}

#[derive(Clone)]
pub struct Rack<'a> {
    pub line: usize,
    pub recipe: &'a Recipe,
    pub parts: Vec<(&'a Order, u32)>,
    pub size: u32,
    /// The hours of its setup, changeovers and extrusion.
    pub work: i64,
    pub changeover_cost: i64,
}

/// A trip or a load.
#[derive(Clone)]
pub struct Run {
    pub station: usize,
    pub racks: Vec<usize>,
    /// The hours of its changeover, and of its round trip or aging.
    pub changeover: i64,
    pub length: i64,
    pub cost: i64,
}

/// The hours of a rack's steps.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Steps {
    pub setup: i64,
    pub extruded: i64,
    pub departure: i64,
    pub arrival: i64,
    pub aging: i64,
    pub aged: i64,
}

/// A plant, with each station's calendar laid out hour by hour.
pub struct Floor<'a> {
    pub plant: &'a PlantSpec,
    /// By kind of station.
    calendars: [Vec<Vec<Hour>>; 3],
}

#[derive(Clone, Copy, PartialEq)]
enum Hour {
    Working,
    Unstaffed,
    Down,
}

impl<'a> Floor<'a> {
    pub fn new(plant: &'a PlantSpec) -> Self {
        let calendar = |station| (0..HORIZON).map(|now| hour_of(station, now)).collect();
        let kinds = [StationKind::Line, StationKind::Truck, StationKind::Oven];
        Self { plant, calendars: kinds.map(|kind| plant.stations_of(kind).map(calendar).collect()) }
    }

    /// Puts off each step until all agree. It gives up once `is_worthwhile` says so, or at the horizon.
    ///
    /// Every rule only ever pushes a step later, so no plan with this layout has any step sooner.
    pub fn earliest(&self, layout: &Layout, is_worthwhile: impl Fn(&[Steps]) -> bool) -> Option<Vec<Steps>> {
        let mut steps = vec![Steps::default(); layout.racks.len()];
        loop {
            let before = steps.clone();
            self.extrude(layout, &mut steps)?;
            self.carry(layout, &mut steps)?;
            self.age(layout, &mut steps)?;
            if steps == before {
                return Some(steps);
            }
            if !is_worthwhile(&steps) {
                return None;
            }
        }
    }

    fn extrude(&self, layout: &Layout, steps: &mut [Steps]) -> Option<()> {
        let quickest = self.plant.trucks.iter().map(|truck| truck.round_trip / 2).min();
        let way = hours(quickest.unwrap_or(self.plant.transfer_time));
        for (index, rack) in layout.racks.iter().enumerate() {
            let line = &self.plant.lines[rack.line];
            let earlier =
                || layout.racks[..index].iter().zip(&*steps).filter(|(other, _)| other.line == rack.line);
            let released = rack.parts.iter().filter_map(|(order, _)| order.release_time).map(hour);
            let from =
                earlier().map(|(_, steps)| steps.extruded).chain(released).fold(steps[index].setup, i64::max);
            let ready_from = rack.recipe.max_wait.map_or(0, |most| steps[index].aging - hours(most));
            let (setup, extruded) = (from..HORIZON).find_map(|start| {
                let waiting: u32 =
                    earlier().filter(|(_, steps)| steps.departure > start).map(|(it, _)| it.size).sum();
                let end = self.end_of_work(line, rack, start).filter(|&end| end >= ready_from);
                Some((start, end.filter(|_| waiting <= line.buffer)?))
            })?;
            let own = &mut steps[index];
            (own.setup, own.extruded, own.departure) = (setup, extruded, own.departure.max(extruded));
            own.arrival = own.arrival.max(own.departure + if rack.recipe.unaged { 0 } else { way });
            own.aging = own.aging.max(own.arrival).max(extruded + hours(rack.recipe.min_wait));
            own.aged = own.aged.max(own.aging + hours(rack.recipe.aging_time));
        }
        Some(())
    }

    fn end_of_work(&self, line: &Line, rack: &Rack, start: i64) -> Option<i64> {
        let calendar = &self.calendars[0][rack.line];
        let mut worked = (start..HORIZON).filter(|&now| calendar[now as usize] == Hour::Working);
        let end = worked.nth(rack.work as usize - 1)? + 1;
        (line.pauses || end == start + rack.work).then_some(end)
    }

    fn carry(&self, layout: &Layout, steps: &mut [Steps]) -> Option<()> {
        let mut back = vec![0; self.plant.trucks.len()];
        for trip in &layout.trips {
            let calendar = &self.calendars[1][trip.station];
            let from =
                trip.racks.iter().map(|&rack| steps[rack].departure).fold(back[trip.station], i64::max);
            let start =
                (from..HORIZON).find(|&at| all(calendar, at, at + trip.length, |it| it == Hour::Working))?;
            back[trip.station] = start + trip.length;
            for &rack in &trip.racks {
                (steps[rack].departure, steps[rack].arrival) = (start, start + trip.length / 2);
            }
        }
        Some(())
    }

    fn age(&self, layout: &Layout, steps: &mut [Steps]) -> Option<()> {
        let mut free = vec![0; self.plant.ovens.len()];
        for load in &layout.loads {
            let calendar = &self.calendars[2][load.station];
            let attended = if self.plant.ovens[load.station].unattended { 1 } else { load.length };
            let ready = load.racks.iter().map(|&rack| steps[rack].aging.max(steps[rack].arrival));
            let start =
                (ready.fold(free[load.station] + load.changeover, i64::max)..HORIZON).find(|&at| {
                    all(calendar, at - load.changeover, at + attended, |it| it == Hour::Working)
                        && all(calendar, at, at + load.length, |it| it != Hour::Down)
                })?;
            free[load.station] = start + load.length;
            for &rack in &load.racks {
                (steps[rack].aging, steps[rack].aged) = (start, start + load.length);
            }
        }
        Some(())
    }
}

/// The hours and the cost of changing one label. Of the entries that match, the most specific applies.
pub fn change(table: &[Changeover], label: &str, [old, new]: [Option<&str>; 2]) -> (i64, i64) {
    let (old, new) = (old.unwrap_or_default(), new.unwrap_or_default());
    let matches = |pattern: &Option<String>, value| pattern.as_deref().map_or(old != new, |it| it == value);
    let entries =
        table.iter().filter(|it| it.label == label && matches(&it.from, old) && matches(&it.to, new));
    let entry = entries.max_by_key(|it| (it.to.is_some(), it.from.is_some()));
    entry.map_or((0, 0), |entry| (hours(entry.time), entry.cost.into()))
}

pub fn hour(moment: Moment) -> i64 {
    hours(moment - Moment::EARLIEST)
}

fn all(calendar: &[Hour], from: i64, until: i64, suits: impl Fn(Hour) -> bool) -> bool {
    calendar.get(from as usize..until as usize).is_some_and(|hours| hours.iter().copied().all(suits))
}

/// It knows only plants in UTC whose shifts are the same every day, and holidays in January 1970.
fn hour_of(station: &Station, now: i64) -> Hour {
    let calendar = &station.calendar;
    let is_workday =
        |at: i64| calendar.holidays.iter().all(|date| i64::from(date.day()) != at.div_euclid(24) + 1);
    let in_shift = calendar.shifts.iter().any(|shift| {
        let (start, end) = (i64::from(shift.start.hour()), i64::from(shift.end.hour()));
        let since = (now - start).rem_euclid(24);
        since < (end - start).rem_euclid(24) && is_workday(now - since)
    });
    let in_overtime =
        calendar.overtime.iter().any(|extra| (hour(extra.start)..hour(extra.end)).contains(&now));
    let mut stops = calendar.downtime.iter();
    if stops.any(|stop| (hour(stop.start)..stop.end.map_or(HORIZON, hour)).contains(&now)) {
        Hour::Down
    } else if in_shift || in_overtime || (calendar.shifts.is_empty() && is_workday(now)) {
        Hour::Working
    } else {
        Hour::Unstaffed
    }
}

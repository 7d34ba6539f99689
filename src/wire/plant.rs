//! The plant.

use jiff::tz::TimeZone;

use super::calendar::{Hours, read_calendar};
use super::{checked, read_each, read_span, v1};
use crate::model::{Line, Oven, Plant, PlantSpec, Recipe, Station, Truck, Violations, excerpt};

/// Checks a plant, and names every bad field.
pub fn plant_from(plant: v1::Plant) -> Result<Plant, Violations> {
    let mut found = Violations::default();
    let spec = PlantSpec {
        lines: read_each(&mut found, "lines", plant.lines, read_line),
        trucks: read_each(&mut found, "trucks", plant.trucks, read_truck),
        ovens: read_each(&mut found, "ovens", plant.ovens, read_oven),
        recipes: read_each(&mut found, "recipes", plant.recipes, read_recipe),
        time_zone: read_zone(&mut found, &plant.time_zone),
    };
    checked(found, Plant::new(spec))
}

fn read_line(found: &mut Violations, line: v1::Line) -> Line {
    let v1::Line { id, setup_time, capacity, downtime, shifts, holidays } = line;
    Line {
        station: read_station(found, id, capacity, Hours { downtime, shifts, holidays }),
        setup_time: read_span(found, "setup_time", setup_time).unwrap_or_default(),
    }
}

fn read_truck(found: &mut Violations, truck: v1::Truck) -> Truck {
    let v1::Truck { id, round_trip, capacity, downtime, shifts, holidays } = truck;
    Truck {
        station: read_station(found, id, capacity, Hours { downtime, shifts, holidays }),
        round_trip: read_span(found, "round_trip", round_trip).unwrap_or_default(),
    }
}

fn read_oven(found: &mut Violations, oven: v1::Oven) -> Oven {
    let v1::Oven { id, capacity, downtime, shifts, holidays } = oven;
    Oven { station: read_station(found, id, capacity, Hours { downtime, shifts, holidays }) }
}

fn read_station(found: &mut Violations, id: String, capacity: Option<u32>, hours: Hours) -> Station {
    Station { id: id.into(), capacity, calendar: read_calendar(found, hours) }
}

fn read_recipe(found: &mut Violations, recipe: v1::Recipe) -> Recipe {
    Recipe {
        id: recipe.id.into(),
        aging_time: read_span(found, "aging_time", recipe.aging_time).unwrap_or_default(),
        max_wait: read_span(found, "max_wait", recipe.max_wait),
    }
}

fn read_zone(found: &mut Violations, name: &str) -> TimeZone {
    // Looking up any name lists the system's zones, which costs more than a small plan.
    if name.is_empty() || name == "UTC" {
        return TimeZone::UTC;
    }
    TimeZone::get(name).ok().filter(|zone| !zone.is_unknown()).unwrap_or_else(|| {
        let remedy = "use an IANA name such as Europe/Oslo";
        found.add("time_zone", format!("{:?} is not a time zone on this system; {remedy}", excerpt(name)));
        TimeZone::UTC
    })
}

impl From<&Plant> for v1::Plant {
    fn from(plant: &Plant) -> Self {
        Self {
            lines: plant.lines.iter().map(Into::into).collect(),
            trucks: plant.trucks.iter().map(Into::into).collect(),
            ovens: plant.ovens.iter().map(Into::into).collect(),
            recipes: plant.recipes.iter().map(Into::into).collect(),
            time_zone: plant.time_zone.iana_name().unwrap_or_default().to_owned(),
        }
    }
}

impl From<&Line> for v1::Line {
    fn from(Line { station, setup_time }: &Line) -> Self {
        let Hours { downtime, shifts, holidays } = (&station.calendar).into();
        let (id, capacity) = (station.id.to_string(), station.capacity);
        Self { id, setup_time: Some((*setup_time).into()), capacity, downtime, shifts, holidays }
    }
}

impl From<&Truck> for v1::Truck {
    fn from(Truck { station, round_trip }: &Truck) -> Self {
        let Hours { downtime, shifts, holidays } = (&station.calendar).into();
        let (id, capacity) = (station.id.to_string(), station.capacity);
        Self { id, round_trip: Some((*round_trip).into()), capacity, downtime, shifts, holidays }
    }
}

impl From<&Oven> for v1::Oven {
    fn from(Oven { station }: &Oven) -> Self {
        let Hours { downtime, shifts, holidays } = (&station.calendar).into();
        Self { id: station.id.to_string(), capacity: station.capacity, downtime, shifts, holidays }
    }
}

impl From<&Recipe> for v1::Recipe {
    fn from(recipe: &Recipe) -> Self {
        Self {
            id: recipe.id.to_string(),
            aging_time: Some(recipe.aging_time.into()),
            max_wait: recipe.max_wait.map(Into::into),
        }
    }
}

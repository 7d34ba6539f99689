//! The plant.

use std::collections::HashSet;

use jiff::tz::TimeZone;

use super::calendar::{Hours, read_calendar};
use super::die::{read_die, read_die_defaults, read_profile};
use super::shipping::read_shipping;
use super::time::unless_zero;
use super::{checked, non_empty, read_each, read_percent, read_span, text_of, v1};
use crate::model::{
    Changeover, Costs, DIE_LABEL, DieDefaults, Line, Oven, Percent, Plant, PlantSpec, Recipe, Station, Truck,
    Violations, excerpt,
};

/// Checks a plant, and names every bad field.
pub fn plant_from(plant: v1::Plant) -> Result<Plant, Violations> {
    let mut found = Violations::default();
    let spec = PlantSpec {
        lines: read_each(&mut found, "lines", plant.lines, read_line),
        trucks: read_each(&mut found, "trucks", plant.trucks, read_truck),
        ovens: read_each(&mut found, "ovens", plant.ovens, read_oven),
        recipes: read_each(&mut found, "recipes", plant.recipes, read_recipe),
        time_zone: read_zone(&mut found, &plant.time_zone),
        transfer_time: read_span(&mut found, "transfer_time", plant.transfer_time).unwrap_or_default(),
        costs: plant.costs.map(read_costs).unwrap_or_default(),
        profiles: plant.profiles.into_iter().map(read_profile).collect(),
        dies: read_each(&mut found, "dies", plant.dies, read_die),
        due_buffer: read_span(&mut found, "due_buffer", plant.due_buffer).unwrap_or_default(),
        shipping: plant.shipping.map(|shipping| read_shipping(&mut found, shipping)),
        tolerance: read_percent(&mut found, "tolerance", &plant.tolerance).unwrap_or_default(),
        die_defaults: read_die_defaults(&mut found, plant.die_defaults.unwrap_or_default()),
        learn_rates: plant.learn_rates,
    };
    checked(found, Plant::new(spec))
}

fn read_costs(costs: v1::Costs) -> Costs {
    let v1::Costs { late_order, late_hour, rack_day, extra_load, tight_hour } = costs;
    Costs { late_order, late_hour, rack_day, extra_load, tight_hour }
}

fn read_line(found: &mut Violations, line: v1::Line) -> Line {
    let v1::Line { id, capacity, downtime, shifts, holidays, overtime, overtime_cost, .. } = line;
    Line {
        station: read_station(
            found,
            id,
            capacity,
            Hours { downtime, shifts, holidays, overtime },
            overtime_cost,
        ),
        setup_time: read_span(found, "setup_time", line.setup_time).unwrap_or_default(),
        changeovers: read_each(found, "changeovers", line.changeovers, read_changeover),
        initial_labels: line.initial_labels.into(),
        buffer: line.buffer,
        pauses: line.pauses,
    }
}

fn read_truck(found: &mut Violations, truck: v1::Truck) -> Truck {
    let v1::Truck { id, capacity, downtime, shifts, holidays, overtime, overtime_cost, .. } = truck;
    Truck {
        station: read_station(
            found,
            id,
            capacity,
            Hours { downtime, shifts, holidays, overtime },
            overtime_cost,
        ),
        round_trip: read_span(found, "round_trip", truck.round_trip).unwrap_or_default(),
        shared: truck.shared,
    }
}

fn read_oven(found: &mut Violations, oven: v1::Oven) -> Oven {
    let v1::Oven { id, capacity, downtime, shifts, holidays, overtime, overtime_cost, .. } = oven;
    Oven {
        station: read_station(
            found,
            id,
            capacity,
            Hours { downtime, shifts, holidays, overtime },
            overtime_cost,
        ),
        shared: oven.shared,
        changeovers: read_each(found, "changeovers", oven.changeovers, read_changeover),
        initial_temperature: non_empty(oven.initial_temperature),
        unattended: oven.unattended,
        hourly_cost: oven.hourly_cost,
    }
}

fn read_changeover(found: &mut Violations, entry: v1::Changeover) -> Changeover {
    let v1::Changeover { label, from, to, time, cost } = entry;
    Changeover { label, from, to, time: read_span(found, "time", time).unwrap_or_default(), cost }
}

fn read_station(
    found: &mut Violations,
    id: String,
    capacity: Option<u32>,
    hours: Hours,
    overtime_cost: u32,
) -> Station {
    Station { id: id.into(), capacity, calendar: read_calendar(found, hours), overtime_cost }
}

fn read_recipe(found: &mut Violations, recipe: v1::Recipe) -> Recipe {
    Recipe {
        id: recipe.id.into(),
        aging_time: read_span(found, "aging_time", recipe.aging_time).unwrap_or_default(),
        max_wait: read_span(found, "max_wait", recipe.max_wait),
        temperature: non_empty(recipe.temperature),
        max_aging_time: read_span(found, "max_aging_time", recipe.max_aging_time),
        min_wait: read_span(found, "min_wait", recipe.min_wait).unwrap_or_default(),
        unaged: recipe.unaged,
        grades: recipe.grades,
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
        let Costs { late_order, late_hour, rack_day, extra_load, tight_hour } = plant.costs;
        let costs = v1::Costs { late_order, late_hour, rack_day, extra_load, tight_hour };
        Self {
            lines: lines_of(plant),
            trucks: plant.trucks.iter().map(Into::into).collect(),
            ovens: plant.ovens.iter().map(Into::into).collect(),
            recipes: plant.recipes.iter().map(Into::into).collect(),
            time_zone: plant.time_zone.iana_name().unwrap_or_default().to_owned(),
            transfer_time: unless_zero(plant.transfer_time),
            costs: (plant.costs != Costs::default()).then_some(costs),
            profiles: plant.profiles.iter().map(Into::into).collect(),
            dies: plant.dies.iter().map(Into::into).collect(),
            due_buffer: unless_zero(plant.due_buffer),
            shipping: plant.shipping.as_ref().map(Into::into),
            tolerance: text_of((plant.tolerance != Percent::default()).then_some(plant.tolerance)),
            die_defaults: (plant.die_defaults != DieDefaults::default()).then(|| plant.die_defaults.into()),
            learn_rates: plant.learn_rates,
        }
    }
}

/// Two lines of a running plant may last have run orders whose labels name the same one of its dies.
/// Only the first keeps that label, since a plant with one die on two lines could not be read back.
fn lines_of(plant: &Plant) -> Vec<v1::Line> {
    let mut lines: Vec<v1::Line> = plant.lines.iter().map(Into::into).collect();
    let mut mounted = HashSet::new();
    for line in &mut lines {
        let die = line.initial_labels.get(DIE_LABEL).and_then(|die| plant.die_position(die));
        if die.is_some_and(|die| !mounted.insert(die)) {
            line.initial_labels.remove(DIE_LABEL);
        }
    }
    lines
}

impl From<&Line> for v1::Line {
    fn from(Line { station, setup_time, changeovers, initial_labels, buffer, pauses }: &Line) -> Self {
        let Hours { downtime, shifts, holidays, overtime } = (&station.calendar).into();
        Self {
            id: station.id.to_string(),
            setup_time: Some((*setup_time).into()),
            capacity: station.capacity,
            downtime,
            shifts,
            holidays,
            overtime,
            changeovers: changeovers.iter().map(Into::into).collect(),
            initial_labels: initial_labels.into(),
            buffer: *buffer,
            pauses: *pauses,
            overtime_cost: station.overtime_cost,
        }
    }
}

impl From<&Truck> for v1::Truck {
    fn from(&Truck { ref station, round_trip, shared }: &Truck) -> Self {
        let Hours { downtime, shifts, holidays, overtime } = (&station.calendar).into();
        Self {
            id: station.id.to_string(),
            round_trip: Some(round_trip.into()),
            capacity: station.capacity,
            downtime,
            shifts,
            holidays,
            overtime,
            shared,
            overtime_cost: station.overtime_cost,
        }
    }
}

impl From<&Oven> for v1::Oven {
    fn from(oven: &Oven) -> Self {
        let Oven { station, shared, changeovers, initial_temperature, unattended, hourly_cost } = oven;
        let Hours { downtime, shifts, holidays, overtime } = (&station.calendar).into();
        Self {
            id: station.id.to_string(),
            capacity: station.capacity,
            downtime,
            shifts,
            holidays,
            overtime,
            shared: *shared,
            changeovers: changeovers.iter().map(Into::into).collect(),
            initial_temperature: initial_temperature.clone().unwrap_or_default(),
            unattended: *unattended,
            hourly_cost: *hourly_cost,
            overtime_cost: station.overtime_cost,
        }
    }
}

impl From<&Changeover> for v1::Changeover {
    fn from(entry: &Changeover) -> Self {
        let Changeover { label, from, to, time, cost } = entry.clone();
        Self { label, from, to, time: Some(time.into()), cost }
    }
}

impl From<&Recipe> for v1::Recipe {
    fn from(recipe: &Recipe) -> Self {
        Self {
            id: recipe.id.to_string(),
            aging_time: unless_zero(recipe.aging_time),
            max_wait: recipe.max_wait.map(Into::into),
            temperature: recipe.temperature.clone().unwrap_or_default(),
            max_aging_time: recipe.max_aging_time.map(Into::into),
            min_wait: unless_zero(recipe.min_wait),
            unaged: recipe.unaged,
            grades: recipe.grades.clone(),
        }
    }
}

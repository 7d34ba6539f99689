//! Files in, and orders or faults out, on a plant in Oslo.

mod dies;
mod erp;
mod exports;
mod files;
mod fuzz;
mod pieces;
mod press_shop;
mod values;
mod workbooks;

use jiff::tz::TimeZone;

use crate::config::Config;
use crate::model::{Moment, OrderSpec, Plant};

use super::{Destination, Faults, Import, Layout, Options, Setting};

/// Two presses, and one profile of which a 6 m piece weighs 3 kg. Painting takes three days, and packing one.
const EXTRUDER: &str = r#"
[plant]
time_zone = "Europe/Oslo"
lines = [{ id = "east", changeovers = [{ label = "alloy", time = "5m" }] }, { id = "west" }]
ovens = [{ id = "oven", capacity = 9 }]
recipes = [{ id = "soft", aging_time = "4h", grades = ["*-T5"] }, { id = "hard", aging_time = "6h", grades = ["*-T6"] }]
profiles = [{ id = "007", grams_per_metre = 500, pieces_per_rack = 100 }]
dies = [{ id = "007-1", profile = "007", rate = 900, life = 9000, used = 40 }]
die_defaults = { efficiency = "75%", preheat = "2h" }
shipping = { cutoff = "12:00", lead_days = [{ label = "finish", value = "RAL*", days = 3 }, { days = 1 }] }
"#;

fn extruder() -> Plant {
    Config::new(EXTRUDER, []).unwrap().plant
}

fn oslo() -> TimeZone {
    TimeZone::get("Europe/Oslo").unwrap()
}

fn options(settings: &[(&str, &str)]) -> Options {
    let pairs = settings.iter().map(|&(name, value)| (name.into(), value.into()));
    Layout::read(pairs).unwrap().options().unwrap()
}

fn read_with(file: impl AsRef<[u8]>, options: &Options) -> Result<Import, Faults> {
    let now = utc("2027-01-04T06:00").unwrap();
    super::read(
        file.as_ref(),
        options,
        Destination { time_zone: &oslo(), plant: None, most_orders: 100, now },
    )
}

#[track_caller]
fn orders(file: impl AsRef<[u8]>) -> Vec<OrderSpec> {
    read_with(file, &Options::default()).unwrap().orders
}

/// The cell of each fault, such as `B2`, and the setting that would settle it.
#[track_caller]
fn faults(file: impl AsRef<[u8]>) -> Vec<(String, Option<Setting>)> {
    cells_of(read_with(file, &Options::default()).unwrap_err())
}

fn cells_of(Faults(faults): Faults) -> Vec<(String, Option<Setting>)> {
    let cell = |column: Option<String>, row: Option<usize>| {
        column.unwrap_or_default() + &row.map(|row| row.to_string()).unwrap_or_default()
    };
    faults.into_iter().map(|fault| (cell(fault.column, fault.row), fault.setting)).collect()
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>) -> String {
    read_with(file, &Options::default()).unwrap_err().to_string()
}

fn utc(time: &str) -> Option<Moment> {
    Some(Moment::from_timestamp(format!("{time}Z").parse().unwrap()))
}

//! Files in, and orders or faults out, on a plant in Oslo.

mod erp;
mod exports;
mod files;
mod fuzz;
mod press_shop;
mod values;
mod workbooks;

use jiff::tz::TimeZone;

use crate::model::{Moment, OrderSpec};

use super::{Destination, Faults, Import, Options, Setting};

fn oslo() -> TimeZone {
    TimeZone::get("Europe/Oslo").unwrap()
}

fn read_with(file: impl AsRef<[u8]>, options: &Options) -> Result<Import, Faults> {
    super::read(file.as_ref(), options, Destination { time_zone: &oslo(), plant: None, most_orders: 100 })
}

#[track_caller]
fn orders(file: impl AsRef<[u8]>) -> Vec<OrderSpec> {
    read_with(file, &Options::default()).unwrap().orders
}

/// The cell of each fault, such as `B2`, and the setting that would settle it.
#[track_caller]
fn faults(file: impl AsRef<[u8]>) -> Vec<(String, Option<Setting>)> {
    let Faults(faults) = read_with(file, &Options::default()).unwrap_err();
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

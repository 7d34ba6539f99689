//! Orders from CSV and XLSX files as people save them, and orders and plans as CSV.
//!
//! [`read`] takes a file's bytes, and gives either all its orders or all its faults. Where a file can be read in
//! two ways, the [`Fault`] names the [`Setting`] that decides.

mod column;
mod conventions;
mod date;
mod delimited;
mod duration;
mod escape;
pub mod export;
mod fault;
mod grid;
mod header;
pub mod limits;
mod number;
mod options;
mod orders;
mod report;
#[cfg(test)]
mod tests;
mod workbook;

use jiff::tz::TimeZone;

use crate::model::{OrderSpec, Plant};

pub use column::{Column, Field, Meaning};
pub use fault::{Fault, Faults, Setting};
pub use options::{ClockChange, DateOrder, DecimalMark, Options, Unit};
pub use report::{Report, Source};

/// What the orders are read for.
#[derive(Clone, Copy, Debug)]
pub struct Destination<'a> {
    /// The zone of times that name none.
    pub time_zone: &'a TimeZone,
    /// The plant to check recipes, lines and sizes against, if it is known.
    pub plant: Option<&'a Plant>,
    /// A file with more orders is refused.
    pub most_orders: usize,
}

/// The orders of a file, all valid.
#[derive(Clone, Debug)]
pub struct Import {
    /// In the order of their rows.
    pub orders: Vec<OrderSpec>,
    /// How the file was understood.
    pub report: Report,
    rows: Vec<usize>,
}

/// Reads a CSV or XLSX file, and tells which it is from its content.
pub fn read(bytes: &[u8], options: &Options, destination: Destination<'_>) -> Result<Import, Faults> {
    if bytes.len() > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        return Err(Fault::new(format!("the file is larger than {limit} MiB; split it")).into());
    }
    let read_grid = if workbook::is_workbook(bytes) { workbook::read } else { delimited::read };
    let (source, rows) = read_grid(bytes, options)?;
    orders::read(source, &rows, options, destination)
}

impl<'a> Destination<'a> {
    /// A known plant.
    pub fn plant(plant: &'a Plant, most_orders: usize) -> Self {
        Self { time_zone: &plant.time_zone, plant: Some(plant), most_orders }
    }
}

impl Import {
    /// Finds the cell behind a field that the daemon refused, such as `orders[3].id`.
    pub fn locate(&self, field: &str, description: &str) -> Fault {
        let located = field.strip_prefix("orders[").and_then(|rest| {
            let (index, field) = rest.split_once("].")?;
            let row = *self.rows.get(index.parse::<usize>().ok()?)?;
            Some(Fault::of_field(row, &self.report.columns, field, description))
        });
        located.unwrap_or_else(|| Fault::new(format!("{field}: {description}")))
    }
}

//! Orders from text files and workbooks as people save them, and orders and plans as CSV.
//!
//! [`read`] takes a file's bytes, and gives either all its orders or all its faults. Where a file can be read in
//! two ways, the [`Fault`] names the [`Setting`] that decides.

mod cells;
mod column;
mod conventions;
mod date;
mod date_range;
mod delimited;
mod duration;
mod escape;
pub mod export;
mod fault;
mod grid;
mod header;
mod import;
mod inference;
mod layout;
pub mod limits;
mod number;
mod options;
mod orders;
mod rate;
mod report;
mod rows;
mod table;
#[cfg(test)]
mod tests;
mod vocabulary;
mod workbook;

use std::collections::{BTreeSet, HashMap};

use jiff::tz::TimeZone;

use crate::model::{Plant, excerpt};

pub use column::{Column, Field, Meaning};
pub use fault::{Fault, Faults};
pub use import::Import;
pub use layout::{Layout, Setting};
pub use options::{ClockChange, DateOrder, DayEdge, DecimalMark, Options, Totals, Unit};
pub use report::{PassedOver, Report, RowKind, Source};

use table::Table;

const OUTLINE_ROWS: usize = 4;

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

/// A file's columns and its first rows, for a person who is to say what they mean.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub columns: Vec<Column>,
    /// A text for each column.
    pub rows: Vec<Vec<String>>,
    /// The different values of each column, by its index, if it has few.
    pub values: HashMap<usize, BTreeSet<String>>,
}

/// Reads a text file or a workbook, and tells which it is from its content.
pub fn read(bytes: &[u8], options: &Options, destination: Destination<'_>) -> Result<Import, Faults> {
    read_with_outline(bytes, options, destination).1
}

/// The same, with an outline that is there even if the orders are refused.
pub fn read_with_outline(
    bytes: &[u8],
    options: &Options,
    destination: Destination<'_>,
) -> (Outline, Result<Import, Faults>) {
    let (source, mut table) = match table_in(bytes, options) {
        Ok(found) => found,
        Err(fault) => return (Outline::default(), Err(fault.into())),
    };
    let values = table
        .columns
        .iter()
        .filter_map(|column| Some((column.index, table.few_values(column.index)?)))
        .collect();
    let import = orders::read(source, &mut table, options, destination);
    let texts = |row: &grid::Row| {
        table
            .columns
            .iter()
            .map(|column| row.cell(column.index).map(|cell| excerpt(&cell.text).into()).unwrap_or_default())
            .collect()
    };
    let rows = table.body.iter().take(OUTLINE_ROWS).map(texts).collect();
    (Outline { columns: table.columns, rows, values }, import)
}

fn table_in(bytes: &[u8], options: &Options) -> Result<(Source, Table), Fault> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Fault::new(format!(
            "the file is larger than {} MiB; split it",
            limits::FILE_BYTES >> 20
        )));
    }
    let read_grid = if workbook::is_workbook(bytes) { workbook::read } else { delimited::read };
    let (source, rows) = read_grid(bytes, options)?;
    Table::of(rows, &source, options).map(|table| (source, table))
}

impl<'a> Destination<'a> {
    /// A known plant.
    pub fn plant(plant: &'a Plant, most_orders: usize) -> Self {
        Self { time_zone: &plant.time_zone, plant: Some(plant), most_orders }
    }
}

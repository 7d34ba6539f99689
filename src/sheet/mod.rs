//! Orders and die lists from text files and workbooks as people save them, and orders and plans as CSV.
//!
//! [`read`] and [`read_dies`] take a file's bytes, and give either all that it holds or all its faults. Both go the same
//! way: a grid of cells, a header, a meaning for each column, and then the rows. Where a file can be read in two ways, the
//! [`Fault`] names the [`Setting`] that decides.

mod amounts;
mod column;
mod contents;
mod conventions;
mod date;
mod date_range;
mod delimited;
mod dies;
mod duration;
mod escape;
pub mod export;
mod fault;
mod field;
mod grid;
mod header;
mod inference;
mod joins;
mod kind;
mod labels;
mod layout;
pub mod limits;
mod measures;
mod number;
mod options;
mod orders;
mod rate;
mod report;
mod rows;
mod settled;
mod spelling;
mod table;
#[cfg(test)]
mod tests;
mod vocabulary;
mod warnings;
mod workbook;
mod written_date;

use std::collections::{BTreeSet, HashMap};

use jiff::tz::TimeZone;

use crate::daemon::now;
use crate::model::{Moment, Plant, excerpt};

pub use column::{Column, Meaning};
pub use contents::Contents;
pub use dies::{DieFile, DieStatus};
pub use fault::{Fault, Faults};
pub use field::Field;
pub use kind::Content;
pub use layout::{Layout, Setting};
pub use options::{ClockChange, DateOrder, DayEdge, DecimalMark, Options, Totals, Unit};
pub use orders::Import;
pub use report::{PassedOver, Report, RowKind, Source};
use vocabulary::units;
pub use vocabulary::units::{LengthUnit, WeightUnit};

use header::Search;
use table::Table;

const OUTLINE_ROWS: usize = 4;

/// What a file is read for.
#[derive(Clone, Copy, Debug)]
pub struct Destination<'a> {
    /// The zone of times that name none.
    pub time_zone: &'a TimeZone,
    /// The plant to check recipes, lines, sizes and profiles against, if it is known.
    pub plant: Option<&'a Plant>,
    /// A file with more orders is refused.
    pub most_orders: usize,
    /// Dates far from this are doubted.
    pub now: Moment,
}

/// A file's columns and its first rows, for a person who is to say what they mean.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub columns: Vec<Column>,
    /// The fields that a column of this file can hold.
    pub fields: Vec<Field>,
    /// A text for each column.
    pub rows: Vec<Vec<String>>,
    /// The different values of each column, by its index, if it has few.
    pub values: HashMap<usize, BTreeSet<String>>,
}

/// Reads the orders of a text file or a workbook, and tells which it is from its bytes.
pub fn read(bytes: &[u8], options: &Options, destination: Destination<'_>) -> Result<Import, Faults> {
    let mut table = table_in(bytes, Search { options, wanted: Some(Content::Orders) })?;
    orders::read(&mut table, options, destination)
}

/// Reads a die list in the same way.
pub fn read_dies(bytes: &[u8], options: &Options, destination: Destination<'_>) -> Result<DieFile, Faults> {
    let mut table = table_in(bytes, Search { options, wanted: Some(Content::Dies) })?;
    dies::read(&mut table, options, destination)
}

/// Reads orders or a die list, with an outline that is there even if the file is refused.
///
/// Unless one of the two is `wanted`, the file's columns tell which it is.
pub fn read_with_outline(
    bytes: &[u8],
    wanted: Option<Content>,
    options: &Options,
    destination: Destination<'_>,
) -> (Outline, Result<Contents, Faults>) {
    let mut table = match table_in(bytes, Search { options, wanted }) {
        Ok(table) => table,
        Err(fault) => return (Outline::default(), Err(fault.into())),
    };
    let values = table
        .columns
        .iter()
        .filter_map(|column| Some((column.index, table.few_values(column.index)?)))
        .collect();
    let content = table.kind.content();
    let contents = match content {
        Content::Orders => orders::read(&mut table, options, destination).map(Contents::Orders),
        Content::Dies => dies::read(&mut table, options, destination).map(Contents::Dies),
    };
    table.columns.retain(|column| column.for_all_rows.is_none());
    let texts = |row: &grid::Row| {
        table
            .columns
            .iter()
            .map(|column| row.cell(column.index).map(|cell| excerpt(&cell.text).into()).unwrap_or_default())
            .collect()
    };
    let rows = table.body.iter().take(OUTLINE_ROWS).map(texts).collect();
    let fields = Field::ALL.iter().copied().filter(|&field| content.has(field)).collect();
    (Outline { columns: table.columns, fields, rows, values }, contents)
}

/// What a file holds, if its header has all that orders or a die list need.
pub fn content_of(bytes: &[u8], options: &Options) -> Option<Content> {
    let search = Search { options, wanted: None };
    let (header, rank) = search.likeliest(&rows_in(bytes, search).ok()?.1)?;
    rank.is_complete().then(|| header.kind.content())
}

fn table_in(bytes: &[u8], search: Search<'_>) -> Result<Table, Fault> {
    let (source, rows) = rows_in(bytes, search)?;
    Table::of(rows, source, search)
}

fn rows_in(bytes: &[u8], search: Search<'_>) -> Result<(Source, Vec<grid::Row>), Fault> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Fault::new(format!(
            "the file is larger than {} MiB; split it",
            limits::FILE_BYTES >> 20
        )));
    }
    if workbook::is_workbook(bytes) { workbook::read(bytes, search) } else { delimited::read(bytes, search) }
}

impl<'a> Destination<'a> {
    /// A plant that may be unknown, as of now.
    pub fn new(time_zone: &'a TimeZone, plant: Option<&'a Plant>, most_orders: usize) -> Self {
        Self { time_zone, plant, most_orders, now: now() }
    }

    /// A known plant.
    pub fn plant(plant: &'a Plant, most_orders: usize) -> Self {
        Self::new(&plant.time_zone, Some(plant), most_orders)
    }
}

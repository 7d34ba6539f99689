//! Excel's old `.xls` workbooks.

use std::io::{Cursor, Read};

use calamine::{Data, Range, Reader, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use crate::sheet::grid::{Cell, Grid, Origin, Value};
use crate::sheet::{Fault, limits};

use super::xls_styles::Styles;
use super::{Sheet, Style, Workbook, fill_merged, has_password, unreadable, worksheets};

/// The library lays out the empty cells between the others too. A file may span so many for each of its bytes.
const CELLS_PER_BYTE: usize = 8;
/// Even the smallest file may span so many.
const LEAST_CELLS: usize = 500_000;

pub(super) struct Book<'a> {
    cells: Xls<Cursor<&'a [u8]>>,
    styles: Styles,
}

pub(super) fn open(bytes: &[u8]) -> Result<Book<'_>, Fault> {
    let styles = Styles::of(stream_in(bytes)?);
    if styles.has_password {
        return Err(has_password());
    }
    let mut options = XlsOptions::default();
    options.max_cells = (CELLS_PER_BYTE * bytes.len()).clamp(LEAST_CELLS, 2 * limits::CELLS);
    let cells = Xls::new_with_options(Cursor::new(bytes), options).map_err(|cause| match cause {
        XlsError::CellLimitExceeded { requested, max } => Fault::new(format!(
            "the workbook spans {requested} cells, and an .xls file of its size may span {max}; \
             clear the cells far from the table, or save it as XLSX"
        )),
        other => unreadable(other),
    })?;
    Ok(Book { cells, styles })
}

/// The records of the workbook. An XLSX file with a password has the same container, and another stream.
fn stream_in(bytes: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut container = CompoundFile::open(Cursor::new(bytes)).map_err(unreadable)?;
    if container.is_stream("EncryptedPackage") {
        return Err(has_password());
    }
    let name =
        if container.is_stream("Book") && !container.is_stream("Workbook") { "Book" } else { "Workbook" };
    let mut stream = Vec::new();
    let source = container.open_stream(name).map_err(unreadable)?;
    source.take(bytes.len() as u64).read_to_end(&mut stream).map_err(unreadable)?;
    Ok(stream)
}

impl Workbook for Book<'_> {
    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.cells.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
        let cells = self.cells.worksheet_range(sheet).map_err(unreadable)?;
        let formulas = self.cells.worksheet_formula(sheet).unwrap_or_default();
        let place = self.cells.sheets_metadata().iter().position(|it| it.name == sheet);
        let styles = place.map(|place| self.styles.of_sheet(place)).unwrap_or_default();
        let unstyled = Style::default();
        let origin_at = |position| match formulas.get_value(position) {
            Some(formula) if !formula.is_empty() => Origin::of_formula(formula),
            _ => Origin::Typed,
        };
        // A program that cannot calculate saves the same stand-in for every result.
        let mut results = used(&cells).filter(|&(position, _)| origin_at(position) != Origin::Typed);
        let has_results = results.any(|(_, data)| !is_stand_in(data));
        for (position, data) in used(&cells) {
            if grid.rows.len() > most_rows {
                break;
            }
            let Style { format, is_struck } = styles.get(&position).copied().unwrap_or(&unstyled);
            let origin = origin_at(position);
            let (text, value) = match data {
                _ if origin != Origin::Typed && !has_results => Value::unsaved(),
                Data::Int(whole) => format.number(*whole as f64),
                Data::Float(real) => format.number(*real),
                Data::DateTime(time) => {
                    format.days(time.as_f64(), self.cells.has_1904_epoch(), time.is_datetime())
                }
                Data::Bool(truth) => (truth.to_string().to_uppercase(), Value::Text),
                Data::Error(error) => (error.to_string(), Value::Error),
                other => (other.to_string(), Value::Text),
            };
            let (row, column) = position;
            grid.add(
                row as usize + 1,
                Cell { column: column as usize, text, value, origin, is_struck: *is_struck },
            )?;
        }
        fill_merged(grid, &self.cells.merge_cells_by_sheet_name(sheet).unwrap_or_default())
    }
}

/// Each cell that holds something, with its row and column in the sheet.
fn used(cells: &Range<Data>) -> impl Iterator<Item = ((u32, u32), &Data)> {
    let (top, left) = cells.start().unwrap_or_default();
    cells.used_cells().map(move |(row, column, data)| ((top + row as u32, left + column as u32), data))
}

fn is_stand_in(result: &Data) -> bool {
    match result {
        Data::String(text) => text.is_empty(),
        Data::Float(number) => *number == 0.0,
        Data::DateTime(time) => time.as_f64() == 0.0,
        _ => false,
    }
}

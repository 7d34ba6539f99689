//! XLSX workbooks, read a cell at a time so that a far-off cell costs no memory.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxFormulaMetadata};

use crate::sheet::grid::{Grid, Origin, Value};
use crate::sheet::{Fault, limits};

use super::{Sheet, Workbook, fill_merged, format, unreadable, worksheets};

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;

pub(super) fn open(bytes: &[u8]) -> Result<Book<'_>, Fault> {
    Xlsx::new(Cursor::new(bytes)).map_err(unreadable)
}

impl Workbook for Book<'_> {
    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
        // Formulas and merged cells each take a pass of their own, which a look at the top rows can do without.
        if most_rows < usize::MAX {
            return read_cells(self, sheet, &HashMap::new(), most_rows, grid);
        }
        let formulas = formulas(self, sheet)?;
        read_cells(self, sheet, &formulas, most_rows, grid)?;
        fill_merged(grid, &self.merge_cells_by_sheet_name(sheet).map_err(unreadable)?)
    }
}

fn formulas(book: &mut Book<'_>, sheet: &str) -> Result<HashMap<(u32, u32), Origin>, Fault> {
    let (mut reader, mut formulas) =
        (book.worksheet_cells_reader(sheet).map_err(unreadable)?, HashMap::new());
    while formulas.len() < limits::CELLS
        && let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)?
    {
        if let Some(formula) = cell.formula {
            let origin = match formula {
                XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. } => {
                    Origin::of_formula(&formula)
                }
                _ => Origin::Formula,
            };
            formulas.insert(cell.pos, origin);
        }
    }
    Ok(formulas)
}

fn read_cells(
    book: &mut Book<'_>,
    sheet: &str,
    formulas: &HashMap<(u32, u32), Origin>,
    most_rows: usize,
    grid: &mut Grid,
) -> Result<(), Fault> {
    let from_1904 = book.has_1904_epoch();
    let mut reader = book.worksheet_cells_reader(sheet).map_err(unreadable)?;
    while grid.rows.len() <= most_rows
        && let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)?
    {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let origin = formulas.get(&cell.get_position()).copied().unwrap_or(Origin::Typed);
        let (text, value) = match cell.get_value() {
            DataRef::Empty if origin == Origin::Typed => continue,
            DataRef::Empty => ("=…".into(), Value::Unsaved),
            DataRef::Int(whole) => format::number(*whole as f64, format),
            DataRef::Float(real) => format::number(*real, format),
            DataRef::DateTime(time) => format::days(time.as_f64(), from_1904, time.is_datetime(), format),
            DataRef::SharedString(text) => ((*text).into(), Value::Text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text.clone(), Value::Text)
            }
            DataRef::Bool(truth) => (truth.to_string().to_uppercase(), Value::Text),
            DataRef::Error(error) => (error.to_string(), Value::Text),
        };
        let (row, column) = cell.get_position();
        grid.add(row as usize + 1, column as usize, &text, value, origin)?;
    }
    Ok(())
}

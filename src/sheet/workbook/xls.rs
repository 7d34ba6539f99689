//! Excel's old `.xls` workbooks. The library tells dates from numbers, but does not give their formats.

use std::io::Cursor;

use calamine::{Data, Reader, Xls};

use crate::sheet::Fault;
use crate::sheet::grid::{Grid, Origin, Value};

use super::{Sheet, Workbook, fill_merged, format, unreadable, worksheets};

type Book<'a> = Xls<Cursor<&'a [u8]>>;

pub(super) fn open(bytes: &[u8]) -> Result<Book<'_>, Fault> {
    Xls::new(Cursor::new(bytes))
        .map_err(|cause| unreadable(format!("it has a password, or is damaged ({cause})")))
}

impl Workbook for Book<'_> {
    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
        let (cells, formulas) = (
            self.worksheet_range(sheet).map_err(unreadable)?,
            self.worksheet_formula(sheet).unwrap_or_default(),
        );
        let (top, left) = cells.start().unwrap_or_default();
        for (row, column, data) in cells.used_cells() {
            if grid.rows.len() > most_rows {
                break;
            }
            let (text, value) = match data {
                Data::Int(whole) => format::number(*whole as f64, ""),
                Data::Float(real) => format::number(*real, ""),
                Data::DateTime(time) => {
                    format::days(time.as_f64(), self.has_1904_epoch(), time.is_datetime(), "")
                }
                Data::Bool(truth) => (truth.to_string().to_uppercase(), Value::Text),
                other => (other.to_string(), Value::Text),
            };
            let (row, column) = (top + row as u32, left + column as u32);
            let formula = formulas.get_value((row, column)).filter(|formula| !formula.is_empty());
            grid.add(
                row as usize + 1,
                column as usize,
                &text,
                value,
                formula.map_or(Origin::Typed, |it| Origin::of_formula(it)),
            )?;
        }
        fill_merged(grid, &self.merge_cells_by_sheet_name(sheet).unwrap_or_default())
    }
}

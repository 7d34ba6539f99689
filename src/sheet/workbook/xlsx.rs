//! XLSX workbooks, read a cell at a time so that a far-off cell costs no memory.

use std::collections::HashMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx, XlsxFormulaMetadata};
use jiff::civil::{DateTime, Time};
use jiff::{SignedDuration, Timestamp};

use crate::sheet::grid::{Cell, Grid, Origin, Value};
use crate::sheet::{Fault, date, limits, written_date};

use super::format::Format;
use super::{Sheet, Style, Workbook, fill_merged, part, unreadable, worksheets};

/// Excel writes a second with more decimals than can be parsed.
const MOST_DECIMALS: usize = 9;

pub(super) struct Book<'a> {
    cells: Xlsx<Cursor<&'a [u8]>>,
    /// Whether its writer leaves the formulas for a spreadsheet to work out.
    asks_to_be_calculated: bool,
}

#[derive(Default)]
struct Formulas {
    origins: HashMap<(u32, u32), Origin>,
    /// Whether their results are only the 0 that a program saves if it cannot calculate.
    have_stand_ins: bool,
}

pub(super) fn open(bytes: &[u8]) -> Result<Book<'_>, Fault> {
    let cells = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let settings = part(bytes, "xl/workbook.xml").ok().flatten().unwrap_or_default();
    let asks_to_be_calculated =
        ["1", "true"].iter().any(|yes| settings.contains(&format!("fullCalcOnLoad=\"{yes}\"")));
    Ok(Book { cells, asks_to_be_calculated })
}

impl Workbook for Book<'_> {
    fn sheets(&self) -> Vec<Sheet> {
        worksheets(self.cells.sheets_metadata())
    }

    fn read(&mut self, sheet: &str, most_rows: usize, grid: &mut Grid) -> Result<(), Fault> {
        // Formulas and merged cells each take a pass of their own, which a look at the top rows can do without.
        if most_rows < usize::MAX {
            return self.read_cells(sheet, &Formulas::default(), most_rows, grid);
        }
        let formulas = self.formulas(sheet)?;
        self.read_cells(sheet, &formulas, most_rows, grid)?;
        fill_merged(grid, &self.cells.merge_cells_by_sheet_name(sheet).map_err(unreadable)?)
    }
}

impl Book<'_> {
    fn formulas(&mut self, sheet: &str) -> Result<Formulas, Fault> {
        let mut formulas = Formulas { origins: HashMap::new(), have_stand_ins: self.asks_to_be_calculated };
        let mut reader = self.cells.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while formulas.origins.len() < limits::CELLS
            && let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)?
        {
            let origin = match cell.formula {
                None => continue,
                Some(
                    XlsxFormulaMetadata::Normal { formula } | XlsxFormulaMetadata::Shared { formula, .. },
                ) => Origin::of_formula(&formula),
                Some(_) => Origin::Formula,
            };
            formulas.origins.insert(cell.pos, origin);
            formulas.have_stand_ins &= is_stand_in(&cell.value);
        }
        Ok(formulas)
    }

    fn read_cells(
        &mut self,
        sheet: &str,
        formulas: &Formulas,
        most_rows: usize,
        grid: &mut Grid,
    ) -> Result<(), Fault> {
        let from_1904 = self.cells.has_1904_epoch();
        let mut reader = self.cells.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while grid.rows.len() <= most_rows
            && let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)?
        {
            let origin = formulas.origins.get(&cell.get_position()).copied().unwrap_or(Origin::Typed);
            let Style { format, is_struck } = reader.styles().get(style).map(style_of).unwrap_or_default();
            let (text, value) = match cell.get_value() {
                DataRef::Empty if origin == Origin::Typed => continue,
                DataRef::Empty => Value::unsaved(),
                _ if origin != Origin::Typed && formulas.have_stand_ins => Value::unsaved(),
                DataRef::Int(whole) => format.number(*whole as f64),
                DataRef::Float(real) => format.number(*real),
                DataRef::DateTime(time) => format.days(time.as_f64(), from_1904, time.is_datetime()),
                DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => match days_in(text) {
                    Some(days) => format.days(days, false, true),
                    None => (text.clone(), Value::Text),
                },
                DataRef::SharedString(text) => ((*text).into(), Value::Text),
                DataRef::String(text) => (text.clone(), Value::Text),
                DataRef::Bool(truth) => (truth.to_string().to_uppercase(), Value::Text),
                DataRef::Error(error) => (error.to_string(), Value::Error),
            };
            let (row, column) = cell.get_position();
            grid.add(row as usize + 1, Cell { column: column as usize, text, value, origin, is_struck })?;
        }
        Ok(())
    }
}

fn style_of(style: &calamine::Style) -> Style {
    Style {
        format: style.number_format.as_ref().map(|it| Format::parse(&it.format_code)).unwrap_or_default(),
        is_struck: style.font.as_ref().is_some_and(|font| font.strikethrough),
    }
}

fn is_stand_in(result: &DataRef<'_>) -> bool {
    match result {
        DataRef::Empty | DataRef::Int(0) => true,
        DataRef::Float(number) => *number == 0.0,
        DataRef::DateTime(time) => time.as_f64() == 0.0,
        _ => false,
    }
}

/// The count of days for a date, a time or a duration as Excel's strict format spells it. One with a zone has none.
fn days_in(text: &str) -> Option<f64> {
    let text = match text.split_once('.') {
        Some((whole, fraction)) if fraction.bytes().all(|byte| byte.is_ascii_digit()) => {
            &text[..whole.len() + 1 + fraction.len().min(MOST_DECIMALS)]
        }
        _ => text,
    };
    if text.parse::<Timestamp>().is_ok() {
        return None;
    }
    let of_date = text.parse::<DateTime>().map(|time| time.duration_since(date::EPOCH_1900));
    let since_epoch = of_date
        .or_else(|_| text.parse::<Time>().map(|time| time.duration_since(Time::midnight())))
        .or_else(|_| text.parse::<SignedDuration>());
    let millis = since_epoch.ok()?.as_millis_f64().round();
    Some(millis / written_date::DAY.as_millis_f64())
}

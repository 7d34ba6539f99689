//! The cells of a sheet, whichever kind of file held them. Only cells with a value take room.

use std::ops::RangeInclusive;

use super::spelling::{is_blank, plain};
use super::{Fault, limits, units};

/// A cell that is not blank.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    /// From 0.
    pub column: usize,
    /// What a person would see in it, trimmed.
    pub text: String,
    pub value: Value,
    pub origin: Origin,
    /// Whether a line is drawn through it.
    pub is_struck: bool,
}

/// Where a cell's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    Typed,
    Formula,
    /// A formula that adds up a column.
    Sum,
}

/// What a workbook knows about a cell beyond its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Text,
    /// Its text ends with the unit that its format names, if any.
    Number(f64),
    /// The error of a formula.
    Error,
    /// A formula that was saved without its result.
    Unsaved,
    /// A date, a time or a duration: days, which for a date count from the epoch.
    Days {
        days: f64,
        from_1904: bool,
        shows_time: bool,
    },
}

/// A row with at least one cell.
#[derive(Debug)]
pub(super) struct Row {
    /// From 1.
    pub number: usize,
    pub cells: Vec<Cell>,
}

/// Gathers cells into rows, and stops at the first limit that is passed.
#[derive(Default)]
pub(super) struct Grid {
    pub rows: Vec<Row>,
    cells: usize,
    bytes: usize,
}

impl Cell {
    /// A cell of a text file.
    pub fn typed(column: usize, text: &str) -> Self {
        Self { column, text: text.into(), value: Value::Text, origin: Origin::Typed, is_struck: false }
    }

    /// Its text, less a unit that only its format shows.
    pub fn bare_text(&self) -> &str {
        match self.value {
            Value::Number(number) => match self.text.split_once(' ') {
                Some((digits, unit)) if digits == shown_number(number) && units::is_unit(unit) => digits,
                _ => &self.text,
            },
            _ => &self.text,
        }
    }

    /// That unit in lower case, or nothing.
    pub fn shown_unit(&self) -> String {
        plain(self.text[self.bare_text().len()..].trim_matches([' ', '.']))
    }

    /// Whether it is the error of a formula, in a workbook or as a text file spells it.
    pub fn is_error(&self) -> bool {
        self.value == Value::Error || is_formula_error(&self.text)
    }
}

impl Value {
    /// The text and the value of a formula that was saved without its result.
    pub fn unsaved() -> (String, Self) {
        ("=…".into(), Self::Unsaved)
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> Option<&Cell> {
        self.cells.get(self.cells.binary_search_by_key(&column, |cell| cell.column).ok()?)
    }
}

impl Grid {
    pub fn add(&mut self, row: usize, mut cell: Cell) -> Result<(), Fault> {
        self.make_room_for(&cell.text)?;
        let column = cell.column;
        let text = cell.text.trim_matches(is_blank);
        if text.is_empty() {
            return Ok(());
        }
        if row > limits::ROWS || column >= limits::COLUMNS {
            let limit = format!("{} rows and {} columns", limits::ROWS, limits::COLUMNS);
            let message = format!("is past the limit of {limit}; clear it, or split the file");
            return Err(Fault::quoting(text, message).in_cell(row, column));
        }
        self.cells += 1;
        if text.len() < cell.text.len() {
            cell.text = text.into();
        }
        match self.rows.last_mut().filter(|last| last.number == row) {
            Some(last) if last.cells.last().is_some_and(|previous| previous.column >= column) => {
                return Err(Fault::new("is out of order; save the workbook again").in_cell(row, column));
            }
            Some(last) => last.cells.push(cell),
            None => self.rows.push(Row { number: row, cells: vec![cell] }),
        }
        Ok(())
    }

    /// Gives the value of a merged cell to each of its rows that holds anything else.
    pub fn fill_down(&mut self, rows: RangeInclusive<usize>, column: usize) -> Result<(), Fault> {
        let first = self.rows.partition_point(|row| row.number < *rows.start());
        let top = self.rows.get(first).filter(|row| row.number == *rows.start());
        let Some(cell) = top.and_then(|row| row.cell(column)).cloned() else { return Ok(()) };
        for index in first + 1..self.rows.partition_point(|row| row.number <= *rows.end()) {
            self.make_room_for(&cell.text)?;
            self.cells += 1;
            if let Err(place) = self.rows[index].cells.binary_search_by_key(&column, |other| other.column) {
                self.rows[index].cells.insert(place, cell.clone());
            }
        }
        Ok(())
    }

    fn make_room_for(&mut self, text: &str) -> Result<(), Fault> {
        self.bytes += text.len();
        if self.bytes > limits::UNPACKED_BYTES || self.cells >= limits::CELLS {
            let cells = limits::CELLS;
            let size = limits::UNPACKED_BYTES >> 20;
            return Err(Fault::new(format!(
                "the sheet has over {cells} cells or {size} MiB of text; split it"
            )));
        }
        Ok(())
    }
}

impl Origin {
    /// A sum over a range within one column is a total. One along a row is an ordinary value.
    pub fn of_formula(formula: &str) -> Self {
        let formula = formula.to_uppercase().replace(['$', '[', ']', '.'], "");
        let adds_up = ["SUM(", "SUBTOTAL(", "AGGREGATE("]
            .iter()
            .any(|name| formula.trim_start_matches("OF:").trim_start_matches('=').starts_with(name));
        let letters = |cell: &str| cell.trim_end_matches(|it: char| !it.is_alphabetic()).to_owned();
        let range = formula.rsplit(['(', ',', ';']).next().and_then(|range| range.split_once(':'));
        if adds_up && range.is_some_and(|(from, to)| letters(from) == letters(to)) {
            Self::Sum
        } else {
            Self::Formula
        }
    }
}

pub(super) fn is_formula_error(text: &str) -> bool {
    matches!(text, "#N/A" | "#REF!" | "#VALUE!" | "#DIV/0!" | "#NAME?" | "#NUM!" | "#NULL!")
}

/// A spreadsheet shows 15 digits, which hides the error in a sum such as 0.1 + 0.2.
pub(super) fn shown_number(number: f64) -> String {
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}

/// What people and databases write in place of nothing.
pub(super) fn means_none(text: &str) -> bool {
    ["-", "–", "—", "n/a", "null"].iter().any(|none| text.eq_ignore_ascii_case(none))
}

/// `1.23457E+11`, which is all that a spreadsheet saves of a long number.
pub(super) fn is_rounded_number(text: &str) -> bool {
    text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok()
}

/// A column's name in a spreadsheet: `A` for 0, `AA` for 26.
pub(super) fn letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

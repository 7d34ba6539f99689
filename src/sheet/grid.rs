//! The cells of a sheet, whichever kind of file held them. Only cells with a value take room.

use super::{Fault, limits};

/// A cell that is not blank.
#[derive(Debug)]
pub(super) struct Cell {
    /// From 0.
    pub column: usize,
    /// What a person would see in it, trimmed.
    pub text: String,
    pub value: Value,
}

/// What a workbook knows about a cell beyond its text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Text,
    Number(f64),
    /// A date, a time or a duration: days, which for a date count from the epoch.
    Days {
        days: f64,
        from_1904: bool,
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

impl Row {
    pub fn cell(&self, column: usize) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.column == column)
    }
}

impl Grid {
    pub fn add(&mut self, row: usize, column: usize, text: &str, value: Value) -> Result<(), Fault> {
        self.bytes += text.len();
        if self.bytes > limits::UNPACKED_BYTES || self.cells >= limits::CELLS {
            let (cells, size) = (limits::CELLS, limits::UNPACKED_BYTES >> 20);
            return Err(Fault::new(format!(
                "the sheet has over {cells} cells or {size} MiB of text; split it"
            )));
        }
        let text = text.trim_matches(is_blank);
        if text.is_empty() {
            return Ok(());
        }
        if row > limits::ROWS || column >= limits::COLUMNS {
            let limit = format!("{} rows and {} columns", limits::ROWS, limits::COLUMNS);
            let message = format!("is past the limit of {limit}; clear it, or split the file");
            return Err(Fault::quoting(text, message).in_cell(row, column));
        }
        self.cells += 1;
        let cell = Cell { column, text: text.into(), value };
        match self.rows.last_mut().filter(|last| last.number == row) {
            Some(last) if last.cells.last().is_some_and(|previous| previous.column >= column) => {
                return Err(Fault::new("is out of order; save the workbook again").in_cell(row, column));
            }
            Some(last) => last.cells.push(cell),
            None => self.rows.push(Row { number: row, cells: vec![cell] }),
        }
        Ok(())
    }
}

/// White space, and what is invisible but comes along when text is pasted.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
}

/// In lower case, without a leading apostrophe, and with full-width characters such as `７．５` made plain.
pub(super) fn plain(text: &str) -> String {
    let narrow =
        |it: char| if ('！'..='～').contains(&it) { char::from((it as u32 - 0xfee0) as u8) } else { it };
    text.trim_start_matches('\'').chars().map(narrow).flat_map(char::to_lowercase).collect()
}

pub(super) fn is_formula_error(text: &str) -> bool {
    matches!(text, "#N/A" | "#REF!" | "#VALUE!" | "#DIV/0!" | "#NAME?" | "#NUM!" | "#NULL!")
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

//! A table whose columns, conventions and rows are settled, and what reading its cells takes in every kind of file.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::model::{Moment, Plant, ProfileId, StationId};

use super::conventions::Conventions;
use super::grid::{Cell, Row, Value, is_rounded_number, means_none};
use super::spelling::{narrow, plain};
use super::table::Table;
use super::{Column, Destination, Fault, Faults, Field, Meaning, Options, PassedOver, Report, escape};

/// A spreadsheet keeps 15 digits of a number.
const FIRST_ROUNDED_NUMBER: f64 = 1e15;

pub(super) struct Settled<'a> {
    pub table: &'a Table,
    pub by: Conventions,
    pub options: &'a Options,
    pub plant: Option<&'a Plant>,
    pub now: Moment,
    /// The rows that may be totals.
    pub doubts: Vec<Fault>,
    pub passed_over: Vec<PassedOver>,
    maps: HashMap<(Field, String), &'a str>,
}

impl<'a> Settled<'a> {
    /// Leaves only the orders or the dies in the table's body.
    pub fn of(table: &'a mut Table, options: &'a Options, to: Destination<'a>) -> Result<Self, Faults> {
        let mut passed_over = table.drop_unwanted_rows(options);
        let faults = table.settle(options, to.plant);
        if !faults.is_empty() {
            return Err(Faults(faults));
        }
        let by = Conventions::of(table, options, to)?;
        let (others, doubts) = table.drop_other_rows(options, &by);
        passed_over.extend(others);
        table.fill_columns_for_all_rows();
        let maps =
            options.maps.iter().map(|(field, from, to)| ((*field, plain(from)), to.as_str())).collect();
        Ok(Self { table, by, options, plant: to.plant, now: to.now, doubts, passed_over, maps })
    }

    /// How the file was understood, with what reading its rows has added.
    pub fn report(
        &self,
        notes: impl IntoIterator<Item = String>,
        warnings: Vec<String>,
        mut passed_over: Vec<PassedOver>,
    ) -> Report {
        passed_over.extend(self.passed_over.iter().cloned());
        passed_over.sort_by_key(|it| it.row);
        Report {
            source: self.table.source.clone(),
            header_row: self.table.header_row,
            columns: self.table.columns.clone(),
            notes: self.table.notes.iter().chain(&self.by.notes).cloned().chain(notes).collect(),
            warnings,
            passed_over,
        }
    }

    /// The row's cells with their columns, up to a cell that has none.
    pub fn cells<'r>(&self, row: &'r Row, faults: &mut Vec<Fault>) -> Vec<(&'r Cell, &'a Column)> {
        let columns = &self.table.columns;
        let mut cells = Vec::with_capacity(row.cells.len());
        for cell in &row.cells {
            let Ok(place) = columns.binary_search_by_key(&cell.column, |column| column.index) else {
                let fault = Fault::quoting(
                    &cell.text,
                    "has no header; if a delimiter split a cell of this row, as in 7,5, quote that cell; otherwise add a header",
                );
                faults.push(fault.in_cell(row.number, cell.column));
                break;
            };
            let column = &columns[place];
            let is_read = !matches!(column.meaning, Meaning::Ignored | Meaning::Label(_));
            faults.extend(
                spoiled(&self.mapped(cell, column)).filter(|_| is_read).map(|it| it.at(row.number, column)),
            );
            cells.push((cell, column));
        }
        cells
    }

    /// What the options say that a cell stands for.
    pub fn mapped<'c>(&self, cell: &'c Cell, column: &Column) -> Cow<'c, Cell> {
        let to = match column.meaning {
            Meaning::Field(field) if !self.maps.is_empty() => self.maps.get(&(field, plain(&cell.text))),
            _ => None,
        };
        to.map_or(Cow::Borrowed(cell), |&to| {
            Cow::Owned(Cell { text: to.into(), value: Value::Text, ..*cell })
        })
    }

    /// A row's value for a field, unless it has none.
    pub fn value<'r>(&self, row: &'r Row, field: Field) -> Option<Cow<'r, Cell>> {
        let column = self.table.column(field)?;
        let cell = self.mapped(row.cell(column.index)?, column);
        (!cell.text.is_empty() && !means_none(&cell.text)).then_some(cell)
    }

    /// Reads a row's value for a field, if it has one. A fault is placed in its cell.
    pub fn read<T>(
        &self,
        row: &Row,
        field: Field,
        faults: &mut Vec<Fault>,
        read: impl FnOnce(&Cell) -> Result<T, Fault>,
    ) -> Option<T> {
        let cell = self.value(row, field)?;
        read(&cell).map_err(|fault| faults.push(self.place(fault, row, field))).ok()
    }

    /// A fault of a row, in the field's column if it has one.
    pub fn place(&self, fault: Fault, row: &Row, field: Field) -> Fault {
        match self.table.column(field) {
            Some(column) => fault.at(row.number, column),
            None => fault.in_row(row.number),
        }
    }

    /// The ids in a cell that lists lines or ovens.
    pub fn stations(&self, field: Field, cell: &Cell) -> Vec<StationId> {
        escape::entries(&cell.text).map(|id| self.station(field, &id)).collect()
    }

    pub fn station(&self, field: Field, written: &str) -> StationId {
        self.maps.get(&(field, plain(written))).copied().unwrap_or(written).into()
    }
}

/// Puts a row's faults in order from the left, and keeps only the first of each cell.
pub(super) fn tidy(faults: &mut Vec<Fault>) {
    faults.sort_by_key(|fault| fault.column.clone().map(|letters| (letters.len(), letters)));
    faults.dedup_by(|later, earlier| later.column.is_some() && later.column == earlier.column);
}

/// Refuses an id that a spreadsheet has turned into something else.
pub(super) fn read_id(cell: &Cell) -> Result<String, Fault> {
    let became = match cell.value {
        Value::Days { .. } => "a date",
        Value::Number(number) if number.abs() >= FIRST_ROUNDED_NUMBER => "a rounded number",
        Value::Text if is_rounded_number(&cell.text) => "a rounded number",
        _ => return Ok(escape::undo(cell.bare_text())),
    };
    Err(Fault::quoting(&cell.text, format!("is {became}; format the column as text, and enter the id again")))
}

/// A profile links two files and many rows, so one that is typed in full-width characters must not be another.
pub(super) fn read_profile(cell: &Cell) -> Result<ProfileId, Fault> {
    Ok(read_id(cell)?.chars().map(narrow).collect::<String>().into())
}

fn spoiled(cell: &Cell) -> Option<Fault> {
    if cell.value == Value::Unsaved {
        let remedy =
            "open the file in a spreadsheet and save it again, or put values in place of the formulas";
        return Some(Fault::new(format!("is a formula that was saved without its result; {remedy}")));
    }
    cell.is_error().then(|| Fault::quoting(&cell.text, "is the error of a formula; mend the formula"))
}

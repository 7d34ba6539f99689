//! Signs that a file of either content was not read as it is meant, whatever the cause.

use std::collections::HashMap;

use crate::model::excerpt;

use super::grid::{Cell, Row, Value};
use super::report::rows_named;
use super::settled::Settled;
use super::spelling::words_of;
use super::{Column, Field, Meaning, RowKind, Totals, vocabulary};

/// A sentence for each sign in the rows and cells.
pub(super) fn of(file: &Settled<'_>) -> impl Iterator<Item = String> {
    [groups(file), totals_taken(file), struck_cells(file), spoiled_labels(file)].into_iter().flatten()
}

/// Names the first two values that would be one but for their case. `what` is in the plural.
pub(super) fn differing_in_case<'a>(what: &str, values: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let mut spellings = HashMap::new();
    values.into_iter().find_map(|value| {
        let first = *spellings.entry(value.to_lowercase()).or_insert(value);
        (first != value).then(|| {
            let [first, second] = [first, value].map(excerpt);
            format!("The {what} {first:?} and {second:?} differ only in case, and count as two. If they are one, spell them alike.")
        })
    })
}

/// `row 3` or `rows 3, 8`, unless there are none.
pub(super) fn rows(numbers: impl Iterator<Item = usize>) -> Option<String> {
    let numbers: Vec<_> = numbers.collect();
    (!numbers.is_empty()).then(|| rows_named(&numbers, usize::to_string))
}

/// A heading above some of the rows may say what they share, such as their press or their day.
fn groups(file: &Settled<'_>) -> Option<String> {
    let last = file.table.body.last()?.number;
    let headings = file.passed_over.iter().filter(|it| it.kind == RowKind::Heading && it.row < last);
    let rows = rows(headings.map(|it| it.row))?;
    Some(format!(
        "A heading gives nothing to the rows below it. If that in {rows} names their press, die or date, give this a column."
    ))
}

fn totals_taken(file: &Settled<'_>) -> Option<String> {
    let says_total = |row: &&Row| {
        let id = file.table.cell(row, Field::Id);
        id.is_some_and(|id| words_of(&id.text).iter().any(|word| vocabulary::says_total(word)))
    };
    let taken = file.table.body.iter().filter(|_| file.options.totals == Some(Totals::None));
    let rows = rows(taken.filter(says_total).map(|row| row.number))?;
    Some(format!(
        "The id says \"total\" in {rows}, but no row is taken for one. If it is a total, leave it out."
    ))
}

fn struck_cells(file: &Settled<'_>) -> Option<String> {
    let rows = rows_with_cell(file, |column| column.meaning != Meaning::Ignored, |cell| cell.is_struck)?;
    Some(format!(
        "A cell is struck out in {rows}, and is read all the same. If it no longer holds, clear it."
    ))
}

/// In a field, such a cell is a fault.
fn spoiled_labels(file: &Settled<'_>) -> Option<String> {
    let is_spoiled = |cell: &Cell| cell.is_error() || cell.value == Value::Unsaved;
    let rows = rows_with_cell(file, |column| column.label().is_some(), is_spoiled)?;
    Some(format!(
        "A label's formula has an error or no saved result in {rows}. Mend it, and save the file again."
    ))
}

fn rows_with_cell(
    file: &Settled<'_>,
    in_column: fn(&Column) -> bool,
    is_meant: fn(&Cell) -> bool,
) -> Option<String> {
    let is_read = |cell: &Cell| file.table.columns.iter().any(|it| it.index == cell.column && in_column(it));
    let has_cell = |row: &&Row| row.cells.iter().any(|cell| is_meant(cell) && is_read(cell));
    rows(file.table.body.iter().filter(has_cell).map(|row| row.number))
}

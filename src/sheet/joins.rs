//! Values that take several columns, such as the id of an order and its item.

use crate::model::excerpt;

use super::grid::{Cell, is_rounded_number, means_none};
use super::kind::Kind;
use super::table::Table;
use super::{Fault, Field, Meaning, Setting, escape};

impl Table {
    /// Adds to each column's cells those of the columns that are joined to it, each after a hyphen.
    pub(super) fn join_columns(&mut self) -> Vec<Fault> {
        let mut faults = Vec::new();
        for place in 0..self.columns.len() {
            let column = &self.columns[place];
            let mut others = Vec::new();
            for header in &column.joined {
                match self.headed(header) {
                    Some(other) => others.push(other),
                    None => faults.push(
                        self.no_header(&format!("is {:?}", excerpt(header))).settled_by(Setting::Columns),
                    ),
                }
            }
            // The copy of a die is joined where its row is read, since the first column is its profile too.
            if column.meaning == Meaning::Field(Field::Id) && others.is_empty() && self.kind != Kind::Dies {
                others.extend(self.column(Field::Item));
            }
            if others.is_empty() {
                continue;
            }
            let headers: Vec<_> =
                [&column].into_iter().chain(&others).map(|it| format!("{:?}", it.header)).collect();
            let note = format!("The {} joins {} with a hyphen.", column.meaning, headers.join(" and "));
            let first = column.index;
            let others: Vec<_> = others.iter().map(|other| other.index).collect();
            self.notes.push(note);
            self.join(first, &others);
        }
        faults
    }

    fn join(&mut self, first: usize, others: &[usize]) {
        for row in &mut self.body {
            let Ok(place) = row.cells.binary_search_by_key(&first, |cell| cell.column) else { continue };
            let others =
                others.iter().filter_map(|&index| row.cell(index)).filter(|it| !means_none(&it.text));
            let parts: Vec<_> = [&row.cells[place]].into_iter().chain(others).collect();
            // A part that a spreadsheet has spoiled stands for the whole, which is then refused.
            let is_spoiled = |cell: &&&Cell| cell.is_error() || is_rounded_number(&cell.text);
            row.cells[place] = match parts.iter().find(is_spoiled) {
                Some(&spoiled) => Cell { column: first, ..spoiled.clone() },
                None => {
                    let texts: Vec<_> = parts.iter().map(|cell| escape::undo(cell.bare_text())).collect();
                    Cell { text: escape::text(&texts.join("-")), ..row.cells[place] }
                }
            };
        }
    }
}

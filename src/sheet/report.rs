//! How a file was understood, for a person to check.

use crate::model::{excerpt, named_enum};

use super::Column;
use super::grid::Row;

/// A sentence names so many rows of a kind.
const ROWS_NAMED: usize = 12;

/// What was found in a file, and what was assumed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The kind of file.
    pub source: Source,
    /// The row of the header, from 1.
    pub header_row: usize,
    /// What each column became, from the left.
    pub columns: Vec<Column>,
    /// A sentence for each assumption that shaped a value, such as the order of day and month.
    pub notes: Vec<String>,
    /// The rows below the header that gave no order, from the top.
    pub passed_over: Vec<PassedOver>,
}

/// A row that is no order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PassedOver {
    /// From 1.
    pub row: usize,
    pub kind: RowKind,
    /// Its first cell.
    pub text: String,
}

named_enum! {
    /// Why a row is no order.
    pub enum RowKind {
        Total = "a total",
        Heading = "a heading or a footer",
        Ruler = "a ruler",
        Empty = "empty but for formulas",
        LeftOut = "left out on request",
    }
}

impl PassedOver {
    pub(super) fn new(row: &Row, kind: RowKind) -> Self {
        Self {
            row: row.number,
            kind,
            text: row.cells.first().map(|cell| excerpt(&cell.text).into()).unwrap_or_default(),
        }
    }
}

impl Report {
    /// The notes, and then a sentence for each kind of row that was passed over.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let sentence = |&kind: &RowKind| {
            let named = |it: &PassedOver| {
                if kind <= RowKind::Heading {
                    format!("{} ({:?})", it.row, it.text)
                } else {
                    it.row.to_string()
                }
            };
            let mut rows = self.passed_over.iter().filter(|it| it.kind == kind);
            let mut shown: Vec<_> = rows.by_ref().take(ROWS_NAMED).map(named).collect();
            shown.extend(Some(rows.count()).filter(|&more| more > 0).map(|more| format!("and {more} more")));
            (!shown.is_empty()).then(|| {
                format!(
                    "Passed over as {kind}: row{} {}.",
                    if shown.len() > 1 { "s" } else { "" },
                    shown.join(", ")
                )
            })
        };
        self.notes.iter().cloned().chain(RowKind::ALL.iter().filter_map(sentence))
    }
}

/// The kind of file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// CSV, or its like.
    Text {
        /// The name of its encoding.
        encoding: &'static str,
        /// Whether that is a code page that nothing but the text itself pointed to.
        guessed: bool,
        /// What separates its cells.
        delimiter: char,
    },
    /// XLSX, XLS or ODS.
    Workbook {
        /// The sheet that was read.
        sheet: String,
    },
}

impl std::fmt::Display for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Text { encoding, delimiter, .. } => write!(f, "{encoding} text separated by {delimiter:?}"),
            Self::Workbook { sheet } => write!(f, "the sheet {sheet:?}"),
        }
    }
}

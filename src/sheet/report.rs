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
    /// A sentence for each sign that the result is not what the file means.
    pub warnings: Vec<String>,
    /// The rows below the header that gave no order or die, from the top.
    pub passed_over: Vec<PassedOver>,
}

/// A row that is no order or die.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PassedOver {
    /// From 1.
    pub row: usize,
    pub kind: RowKind,
    /// Its first cell.
    pub text: String,
}

named_enum! {
    /// Why a row is no order or die.
    pub enum RowKind {
        Total = "a total",
        Heading = "a heading or a footer",
        Struck = "struck out",
        Ruler = "a ruler",
        Empty = "empty but for formulas",
        LeftOut = "left out on request",
        Uncounted = "a weight of an unknown profile, which gives no number of pieces",
        Unusable = "a die that is down and lacks its numbers",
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
    /// The warnings as a person reads them among other sentences.
    pub fn marked_warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| format!("Warning: {warning}"))
    }

    /// The notes, and then a sentence for each kind of row that was passed over.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let sentence = |&kind: &RowKind| {
            let named = |it: &PassedOver| {
                if kind <= RowKind::Struck {
                    format!("{} ({:?})", it.row, it.text)
                } else {
                    it.row.to_string()
                }
            };
            let rows: Vec<_> = self.passed_over.iter().filter(|it| it.kind == kind).collect();
            (!rows.is_empty())
                .then(|| format!("Passed over as {kind}: {}.", rows_named(&rows, |it| named(it))))
        };
        self.notes.iter().cloned().chain(RowKind::ALL.iter().filter_map(sentence))
    }
}

/// `row 3`, or `rows 3, 8, and 20 more`.
pub(super) fn rows_named<T>(rows: &[T], name: impl Fn(&T) -> String) -> String {
    let (named, others) = rows.split_at(rows.len().min(ROWS_NAMED));
    let mut names: Vec<_> = named.iter().map(name).collect();
    names.extend((!others.is_empty()).then(|| format!("and {} more", others.len())));
    format!("row{} {}", if rows.len() > 1 { "s" } else { "" }, names.join(", "))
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

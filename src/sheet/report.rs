//! How a file was understood, for a person to check.

use super::Column;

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
    /// XLSX.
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

//! Why a file is refused, cell by cell.

use std::fmt;

use crate::model::excerpt;

use super::grid::letters;
use super::{Column, Meaning, Setting};

/// One thing that is wrong with a file, a row or a cell.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The row as a spreadsheet numbers it, from 1.
    pub row: Option<usize>,
    /// The column's letters.
    pub column: Option<String>,
    /// The column's header.
    pub header: Option<String>,
    /// The value, what is wrong with it, and the remedy unless that is `setting`.
    pub message: String,
    /// The option that would settle it.
    pub setting: Option<Setting>,
}

/// Every fault of a file, from the top. There is at least one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Faults(pub Vec<Fault>);

impl Fault {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), ..Self::default() }
    }

    /// A fault that quotes a cell, and goes on with `complaint`.
    pub(super) fn quoting(text: &str, complaint: impl fmt::Display) -> Self {
        Self::new(format!("{:?} {complaint}", excerpt(text)))
    }

    /// A violation of a field, placed in the column that the field came from.
    pub(super) fn of_field(row: usize, columns: &[Column], field: &str, description: &str) -> Self {
        let leads_to_it = |column: &&Column| match column.meaning {
            Meaning::Field(own) => own.leads_to().is_some_and(|other| other.name() == field),
            _ => false,
        };
        let own = columns.iter().find(|column| column.meaning.path() == field);
        match own.or_else(|| columns.iter().find(leads_to_it)) {
            Some(column) => Self::new(description).at(row, column),
            None => Self::new(format!("{field}: {description}")).in_row(row),
        }
    }

    pub(super) fn settled_by(self, setting: Setting) -> Self {
        Self { setting: Some(setting), ..self }
    }

    pub(super) fn in_row(self, row: usize) -> Self {
        Self { row: Some(row), ..self }
    }

    pub(super) fn in_cell(self, row: usize, column: usize) -> Self {
        Self { column: Some(letters(column)), ..self.in_row(row) }
    }

    pub(super) fn at(self, row: usize, column: &Column) -> Self {
        Self { header: Some(excerpt(&column.header).into()), ..self.in_cell(row, column.index) }
    }
}

/// The row and the field in a path such as `orders[3].id`, given the row of each entry of that list.
pub(super) fn row_of_entry<'a>(list: &str, rows: &[usize], path: &'a str) -> Option<(usize, &'a str)> {
    let (index, field) = path.strip_prefix(list)?.strip_prefix('[')?.split_once("].")?;
    Some((*rows.get(index.parse::<usize>().ok()?)?, field))
}

impl Setting {
    fn flag(self) -> &'static str {
        match self {
            Self::Sheet => "--sheet NAME",
            Self::Encoding => "--encoding NAME",
            Self::Columns => "--column FIELD=HEADER",
            Self::HeaderRow => "--header-row N",
            Self::AllRows => "--all-rows FIELD=VALUE",
            Self::DateOrder => "--date-order dmy, mdy or ymd",
            Self::DecimalMark => "--decimal-mark point or comma",
            Self::DurationUnit => "--duration-unit seconds, minutes, hours or days",
            Self::LengthUnit => "--length-unit mm, cm, m, in or ft",
            Self::WeightUnit => "--weight-unit kg, t or lb",
            Self::Unknown => "--unknown unplanned",
            Self::SimilarIds => "--similar-ids same or different",
            Self::ClockChange => "--clock-change earlier or later",
            Self::TimeZone => "--time-zone ZONE",
            Self::DueAt => "--due-at start or end",
            Self::LowestPriority => "--lowest-priority N",
            Self::Map => "--map FIELD:VALUE=MEANING",
            Self::LeaveOut => "--leave-out HEADER=VALUE",
            Self::Only => "--only HEADER=VALUE",
            Self::Totals => "--totals none, or --leave-out HEADER=VALUE",
        }
    }
}

/// For the command line: a setting is named by its flag.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.row, &self.column, &self.header) {
            (Some(row), Some(column), Some(header)) => write!(f, "row {row}, column {column} ({header}): ")?,
            (Some(row), Some(column), None) => write!(f, "row {row}, column {column}: ")?,
            (Some(row), None, _) => write!(f, "row {row}: ")?,
            (None, ..) => {}
        }
        f.write_str(&self.message)?;
        self.setting.map_or(Ok(()), |setting| write!(f, "; settle it with {}", setting.flag()))
    }
}

impl From<Fault> for Faults {
    fn from(fault: Fault) -> Self {
        Self(vec![fault])
    }
}

/// One fault a line.
impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.0.iter().map(Fault::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

//! Finds the header among the top rows, and gives each column one meaning.

use std::collections::{BTreeSet, HashMap};

use crate::model::{Plant, StationId, excerpt};

use super::column::{LINE_TIME_PREFIX, folded, one_line};
use super::grid::{Row, letters, means_none};
use super::{Column, Fault, Faults, Field, Meaning, Options, Setting, Source, Unit, limits};

const REQUIRED: [Field; 2] = [Field::Id, Field::ExtrusionTime];

/// How much a row looks like a header.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    /// It names every required field.
    pub complete: bool,
    fields: usize,
    cells: usize,
}

/// The header, and the rows of orders below it.
pub(super) struct Table<'a> {
    pub header_row: usize,
    pub columns: Vec<Column>,
    pub body: Vec<&'a Row>,
}

/// The index of the first complete header, or else of the row that comes closest.
pub(super) fn likeliest(rows: &[Row], options: &Options) -> Option<(usize, Merit)> {
    let merit = |row: &Row| {
        let columns = columns_of(row, options);
        let fields = Field::ALL.iter().filter(|&&field| holds(&columns, field)).count();
        Merit { complete: REQUIRED.iter().all(|&field| holds(&columns, field)), fields, cells: columns.len() }
    };
    let top = rows.iter().take(limits::HEADER_ROWS).map(merit).enumerate();
    top.clone().find(|(_, merit)| merit.complete).or_else(|| top.rev().max_by_key(|(_, merit)| *merit))
}

impl<'a> Table<'a> {
    pub fn find(
        rows: &'a [Row],
        source: &Source,
        options: &Options,
        plant: Option<&Plant>,
    ) -> Result<Self, Faults> {
        let (index, _) = likeliest(rows, options)
            .ok_or_else(|| Fault::new("the file is empty; it needs a header such as id,extrusion_time"))?;
        let header = &rows[index];
        // Files that were joined, and reports printed in pages, repeat the header.
        let texts = |row: &'a Row| row.cells.iter().map(|cell| &cell.text);
        let body = rows[index + 1..].iter().filter(|row| !texts(row).eq(texts(header))).collect();
        let mut table = Self { header_row: header.number, columns: columns_of(header, options), body };
        table.prefer_proper_names(options);
        table.take_row_of_units();
        table.label_unnamed_columns(source);
        let unknown_lines = table.identify_lines(plant);
        let faults: Vec<_> = table.missing(options).chain(unknown_lines).chain(table.repeated()).collect();
        if faults.is_empty() { Ok(table) } else { Err(Faults(faults)) }
    }

    pub fn column(&self, field: Field) -> Option<&Column> {
        self.columns.iter().find(|column| column.meaning == Meaning::Field(field))
    }

    /// The columns that hold a time on one line.
    pub fn line_times(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| matches!(column.meaning, Meaning::LineTime(_)))
    }

    /// Beside `id`, a column `Order` is a label. So is any rival of a column that the options name.
    fn prefer_proper_names(&mut self, options: &Options) {
        for &field in Field::ALL {
            let chosen = options.columns.iter().find(|(other, _)| *other == field);
            let proper = folded(chosen.map_or(field.name(), |(_, header)| header));
            let rivals = self.columns.iter_mut().filter(|column| column.meaning == Meaning::Field(field));
            let (named, others): (Vec<_>, Vec<_>) =
                rivals.partition(|column| folded(&column.header) == proper);
            if chosen.is_some() || !named.is_empty() {
                others.into_iter().for_each(|column| column.meaning = Meaning::label(&column.header));
            }
        }
    }

    /// A first row with no id and no digit, and a unit or a dash for its duration, belongs to the header.
    fn take_row_of_units(&mut self) {
        let Some(&row) = self.body.first() else { return };
        let cell = |field| row.cell(self.column(field)?.index).filter(|cell| !means_none(&cell.text));
        let has_digit = row.cells.iter().any(|cell| cell.text.contains(char::is_numeric));
        let unit = cell(Field::ExtrusionTime).map(|cell| Unit::named(&folded(&cell.text)));
        let is_dashes = row.cells.iter().all(|cell| means_none(&cell.text));
        if cell(Field::Id).is_some() || has_digit || !(is_dashes || unit.flatten().is_some()) {
            return;
        }
        for column in self.columns.iter_mut().filter(|column| column.remark().is_none()) {
            if let Some(cell) = row.cell(column.index).filter(|cell| !means_none(&cell.text)) {
                column.header += &format!(" ({})", one_line(&cell.text));
            }
        }
        self.body.remove(0);
    }

    /// In a text file, a cell past the last header is the sign of a stray delimiter, and gets no column.
    fn label_unnamed_columns(&mut self, source: &Source) {
        let end = match source {
            Source::Text { .. } => self.columns.last().map_or(0, |last| last.index),
            Source::Workbook { .. } => usize::MAX,
        };
        let mut unnamed: BTreeSet<_> =
            self.body.iter().flat_map(|row| &row.cells).map(|cell| cell.column).collect();
        unnamed.retain(|&index| index < end && self.columns.iter().all(|column| column.index != index));
        self.columns.extend(unnamed.into_iter().map(|index| Column {
            index,
            header: String::new(),
            meaning: Meaning::label(&format!("column {}", letters(index))),
        }));
        self.columns.sort_by_key(|column| column.index);
    }

    fn missing(&self, options: &Options) -> impl Iterator<Item = Fault> {
        let wanted: BTreeSet<_> = REQUIRED.into_iter().chain(options.columns.iter().map(|it| it.0)).collect();
        wanted.into_iter().filter(|&field| !holds(&self.columns, field)).map(|field| {
            let headers: Vec<_> =
                self.columns.iter().take(20).map(|column| excerpt(&column.header)).collect();
            let fault = Fault::new(format!("none of the headers {headers:?} is known to mean {field}"));
            fault.in_row(self.header_row).settled_by(Setting::Columns)
        })
    }

    /// Gives each column of line times the plant's own spelling of its line, as a header's case does not count.
    fn identify_lines(&mut self, plant: Option<&Plant>) -> Vec<Fault> {
        let mut faults = Vec::new();
        for column in &mut self.columns {
            let Meaning::LineTime(written) = &column.meaning else { continue };
            match line_meant(written, plant) {
                Ok(line) => column.meaning = Meaning::LineTime(line),
                Err(fault) => faults.push(fault.at(self.header_row, column)),
            }
        }
        faults
    }

    fn repeated(&self) -> impl Iterator<Item = Fault> {
        let mut first = HashMap::new();
        self.columns.iter().filter(|column| column.meaning != Meaning::Ignored).filter_map(move |column| {
            let earlier: &Column = first.entry(&column.meaning).or_insert(column);
            (earlier.index != column.index).then(|| {
                let clash = format!("is {}, and so is column {}", column.meaning, earlier.letters());
                let fault = if folded(&earlier.header) == folded(&column.header)
                    || matches!(column.meaning, Meaning::LineTime(_))
                {
                    Fault::new(format!("{clash}; rename one of them"))
                } else {
                    Fault::new(clash).settled_by(Setting::Columns)
                };
                fault.at(self.header_row, column)
            })
        })
    }
}

fn columns_of(row: &Row, options: &Options) -> Vec<Column> {
    let columns = row.cells.iter().map(|cell| {
        let chosen = options.columns.iter().find(|(_, header)| folded(header) == folded(&cell.text));
        let meaning = chosen.map_or_else(|| Meaning::of(&cell.text), |&(field, _)| Meaning::Field(field));
        Column { index: cell.column, header: one_line(&cell.text), meaning }
    });
    columns.collect()
}

fn line_meant(written: &StationId, plant: Option<&Plant>) -> Result<StationId, Fault> {
    if written.as_str().is_empty() {
        let remedy = format!("give each line a column, headed like {LINE_TIME_PREFIX}press-2");
        return Err(Fault::new(format!("names no line; {remedy}")));
    }
    let Some(plant) = plant.filter(|plant| plant.line(written).is_none()) else { return Ok(written.clone()) };
    let lines = || plant.lines.iter().map(|line| line.station.id.as_str());
    match lines().filter(|line| folded(line) == folded(written.as_str())).collect::<Vec<_>>()[..] {
        [only] => Ok(only.into()),
        _ => {
            let known = lines().collect::<Vec<_>>().join(" or ");
            Err(Fault::quoting(written.as_str(), format!("is not a line of this plant; use {known}")))
        }
    }
}

fn holds(columns: &[Column], field: Field) -> bool {
    columns.iter().any(|column| column.meaning == Meaning::Field(field))
}

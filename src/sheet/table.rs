//! A header and the rows below it, with one meaning for each column.

use std::collections::{BTreeSet, HashMap};

use crate::model::{Plant, StationId, excerpt, limits};

use super::column::LINE_TIME_PREFIX;
use super::grid::{Cell, Row, letters, means_none};
use super::header::Search;
use super::kind::Kind;
use super::spelling::folded;
use super::{Column, Content, Fault, Field, Meaning, Options, Setting, Source, vocabulary};

const FEW_VALUES: usize = 16;

pub(super) struct Table {
    pub source: Source,
    pub kind: Kind,
    pub header_row: usize,
    pub columns: Vec<Column>,
    pub body: Vec<Row>,
    /// What a person should know was assumed.
    pub notes: Vec<String>,
}

impl Table {
    pub fn of(mut rows: Vec<Row>, source: Source, search: Search<'_>) -> Result<Self, Fault> {
        let Some((header, _)) = search.likeliest(&rows) else {
            if let Some(row) = search.options.header_row {
                let most = super::limits::HEADER_ROWS;
                let fault = Fault::new(format!(
                    "is to be the header, but is not among the first {most} rows that hold anything"
                ));
                return Err(fault.in_row(row).settled_by(Setting::HeaderRow));
            }
            let example =
                if search.wanted == Some(Content::Dies) { "die,profile,rate" } else { "id,extrusion_time" };
            return Err(Fault::new(format!("the file is empty; it needs a header such as {example}")));
        };
        match (search.wanted, header.kind.content()) {
            (Some(Content::Orders), Content::Dies) => {
                let fault = Fault::new(
                    "the headers are those of a die list; if it is one, give it to `dies import`, or with --dies; \
                     if it has orders, choose the columns of their id and their time",
                );
                return Err(fault.settled_by(Setting::Columns));
            }
            (Some(Content::Dies), Content::Orders) => {
                return Err(Fault::new("the file has orders, and is no die list; check its name"));
            }
            _ => {}
        }
        let mut body = rows.split_off(header.index + header.height);
        // Files that were joined, and reports printed in pages, repeat the header.
        let is_same = |one: &Row, other: &Row| {
            one.cells.iter().map(|cell| &cell.text).eq(other.cells.iter().map(|cell| &cell.text))
        };
        body.retain(|row| !rows[header.index..].iter().any(|header| is_same(header, row)));
        let header_row = rows[header.index].number;
        let mut table =
            Self { source, kind: header.kind, header_row, columns: header.columns, body, notes: Vec::new() };
        table.follow_ditto_marks();
        table.label_unnamed_columns();
        table.add_columns_for_all_rows(search.options);
        Ok(table)
    }

    /// Settles what each column means, and says what stands in the way.
    pub fn settle(&mut self, options: &Options, plant: Option<&Plant>) -> Vec<Fault> {
        self.find_rows_in_pieces();
        self.find_clocks();
        self.find_order_lines(plant);
        let mut faults = Vec::from_iter(self.doubt_row_numbers());
        self.prefer_proper_names(options);
        faults.extend(self.infer_fields(options, plant));
        // Every other fault would advise a choice of columns that loses the second table.
        if let Some(fault) = self.doubt_second_table() {
            return vec![fault];
        }
        faults.extend(self.doubt_time_for_each());
        self.settle_labels(plant);
        faults.extend(self.identify_lines(plant));
        faults.extend(self.join_columns());
        self.missing(options).chain(faults).chain(self.foreign()).chain(self.repeated()).collect()
    }

    pub fn has(&self, field: Field) -> bool {
        self.column(field).is_some()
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
            let is_chosen = options.columns.iter().any(|(other, _)| *other == Meaning::Field(field))
                || options.all_rows.iter().any(|(other, _)| *other == field);
            let is_proper = |column: &&mut Column| {
                if is_chosen { column.is_chosen } else { folded(&column.header) == folded(field.name()) }
            };
            let rivals = self.columns.iter_mut().filter(|column| column.meaning == Meaning::Field(field));
            let (named, others): (Vec<_>, Vec<_>) = rivals.partition(is_proper);
            if is_chosen || !named.is_empty() {
                others.into_iter().for_each(|column| column.meaning = Meaning::label(&column.header));
            }
        }
    }

    /// The cell of a row that holds a field.
    pub fn cell<'r>(&self, row: &'r Row, field: Field) -> Option<&'r Cell> {
        row.cell(self.column(field)?.index)
    }

    /// A column's cells that hold a value, less those of rows that hold nothing else.
    pub fn values(&self, index: usize) -> impl Iterator<Item = &Cell> + Clone {
        let rows = self.body.iter().filter(|row| row.cells.len() > 1);
        rows.filter_map(move |row| row.cell(index))
            .filter(|cell| !means_none(&cell.text) && cell.text.contains(char::is_alphanumeric))
    }

    /// A column's different values, unless they are too many to choose from.
    pub fn few_values(&self, index: usize) -> Option<BTreeSet<String>> {
        self.values(index).try_fold(BTreeSet::new(), |mut values, cell| {
            if !values.contains(&cell.text) {
                values.insert(cell.text.clone());
            }
            (values.len() <= FEW_VALUES && cell.text.len() <= limits::ID_BYTES).then_some(values)
        })
    }

    fn follow_ditto_marks(&mut self) {
        let (mut above, mut count) = (HashMap::<usize, (usize, usize)>::new(), 0);
        for row in 0..self.body.len() {
            for place in 0..self.body[row].cells.len() {
                let cell = &self.body[row].cells[place];
                if !vocabulary::is_ditto(&cell.text) {
                    above.insert(cell.column, (row, place));
                } else if let Some(&(source, at)) = above
                    .get(&cell.column)
                    .filter(|&&(source, at)| self.body[source].cells[at].text.len() <= limits::LABEL_BYTES)
                {
                    self.body[row].cells[place] = self.body[source].cells[at].clone();
                    count += 1;
                }
            }
        }
        self.notes.extend((count > 0).then(|| "A ditto mark stands for the value above it.".into()));
    }

    /// In a text file, a cell past the last header is the sign of a stray delimiter, and gets no column.
    fn label_unnamed_columns(&mut self) {
        let end = match self.source {
            Source::Text { .. } => self.columns.last().map_or(0, |last| last.index),
            Source::Workbook { .. } => usize::MAX,
        };
        let mut unnamed: BTreeSet<_> =
            self.body.iter().flat_map(|row| &row.cells).map(|cell| cell.column).collect();
        unnamed.retain(|&index| index < end && self.columns.iter().all(|column| column.index != index));
        self.columns.extend(unnamed.into_iter().map(|index| {
            Column::new(index, String::new(), Meaning::label(&format!("column {}", letters(index))))
        }));
        self.columns.sort_by_key(|column| column.index);
    }

    /// They stand past every cell, and stay empty until the rows that are no orders have been told by their shape.
    fn add_columns_for_all_rows(&mut self, options: &Options) {
        let of_cells = self.body.iter().filter_map(|row| Some(row.cells.last()?.column));
        let last = of_cells.chain(self.columns.iter().map(|column| column.index)).max().unwrap_or(0);
        for (index, (field, value)) in (last + 1..).zip(&options.all_rows) {
            let column = Column::new(index, "all rows".into(), Meaning::Field(*field));
            self.columns.push(Column { is_chosen: true, for_all_rows: Some(value.clone()), ..column });
        }
    }

    pub fn fill_columns_for_all_rows(&mut self) {
        for column in &self.columns {
            let Some(value) = &column.for_all_rows else { continue };
            self.body.iter_mut().for_each(|row| row.cells.push(Cell::typed(column.index, value)));
        }
    }

    fn missing(&self, options: &Options) -> impl Iterator<Item = Fault> {
        let holds = |field| self.column(field).is_some();
        let chosen = options
            .columns
            .iter()
            .filter_map(|(meaning, _)| if let Meaning::Field(field) = meaning { Some(*field) } else { None });
        let wanted: BTreeSet<_> = self.required().into_iter().chain(chosen).collect();
        let filters = options
            .leave_out
            .iter()
            .map(|it| (&it.0, Setting::LeaveOut))
            .chain(options.only.iter().map(|it| (&it.0, Setting::Only)));
        let absent = filters
            .filter(|(header, _)| self.headed(header).is_none())
            .map(|(header, setting)| (format!("is {:?}", excerpt(header)), setting));
        wanted
            .into_iter()
            .filter(move |&field| !holds(field))
            .map(|field| (format!("is known to mean {field}"), Setting::Columns))
            .chain(absent)
            .map(|(lack, setting)| self.no_header(&lack).settled_by(setting))
    }

    /// The fields that its kind needs, given those that it has.
    fn required(&self) -> Vec<Field> {
        match self.kind {
            Kind::Minutes if self.has(Field::Rate) && !self.has(Field::ExtrusionTime) => {
                vec![Field::Id, Field::Quantity]
            }
            Kind::Minutes => vec![Field::Id, Field::ExtrusionTime],
            Kind::Pieces | Kind::Mixed => {
                let amount = [Field::Quantity, Field::Weight].into_iter().find(|&field| self.has(field));
                vec![Field::Id, Field::Profile, amount.unwrap_or(Field::Pieces), Field::CutLength]
            }
            Kind::Dies => vec![Field::Id],
        }
    }

    /// The fault that none of the headers is as `lack` says.
    pub fn no_header(&self, lack: &str) -> Fault {
        let headers: Vec<_> = self.columns.iter().take(20).map(|column| excerpt(&column.header)).collect();
        Fault::new(format!("none of the headers {headers:?} {lack}")).in_row(self.header_row)
    }

    /// The columns that the options give a field of another content.
    fn foreign(&self) -> impl Iterator<Item = Fault> {
        let content = self.kind.content();
        self.columns.iter().filter_map(move |column| match column.meaning {
            Meaning::Field(field) if !content.has(field) => {
                let fault = Fault::new(format!("is to be {field}, which a file of {content} does not have"));
                Some(fault.settled_by(Setting::Columns).at(self.header_row, column))
            }
            _ => None,
        })
    }

    /// Punctuation counts only where it tells two headers apart.
    pub fn headed(&self, header: &str) -> Option<&Column> {
        let alike = |form: fn(&str) -> String| {
            let header = form(header);
            self.columns.iter().find(|column| form(&column.header) == header)
        };
        alike(str::to_lowercase).or_else(|| alike(folded))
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
                let fault = if matches!(column.meaning, Meaning::LineTime(_) | Meaning::Label(_)) {
                    Fault::new(format!("{clash}; rename one of them"))
                } else {
                    Fault::new(clash).settled_by(Setting::Columns)
                };
                fault.at(self.header_row, column)
            })
        })
    }
}

pub(super) fn line_meant(written: &StationId, plant: Option<&Plant>) -> Result<StationId, Fault> {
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

//! From the cells of a row to the fields of its order.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::model::{ALLOY_LABEL, Moment, OrderSpec, Span, TEMPER_LABEL, limits};
use crate::sheet::date::Dates;
use crate::sheet::grid::{Cell, Row, Value, means_none};
use crate::sheet::kind::Kind;
use crate::sheet::rate::{self, Rate};
use crate::sheet::settled::{Settled, read_id};
use crate::sheet::spelling::folded;
use crate::sheet::vocabulary::Measure;
use crate::sheet::{
    Column, DayEdge, Fault, Field, Meaning, Setting, Unit, duration, escape, labels, number, vocabulary,
};

use super::grade;

pub(super) struct RowReader<'a> {
    file: &'a Settled<'a>,
    /// The labels that the plant's rules compare, which an order keeps if it has too many.
    compared: BTreeSet<&'a str>,
    /// The kilograms in the unit of the sizes, once a header or a cell has named one.
    weight_unit: Option<f64>,
    /// The due dates as they were read before a date alone meant the end of its day.
    first_dues: Dates,
    /// What was done to values to make them fit.
    pub notes: BTreeSet<String>,
}

impl<'a> RowReader<'a> {
    pub fn new(file: &'a Settled<'a>) -> Self {
        let mut compared = labels::compared(file.plant);
        if file.plant.is_some_and(|plant| plant.has_grades()) {
            compared.extend([ALLOY_LABEL, TEMPER_LABEL]);
        }
        Self {
            file,
            compared,
            weight_unit: [Field::Size, Field::PartSize]
                .into_iter()
                .find_map(|field| file.table.column(field)?.weight_unit()),
            first_dues: Dates { edge_of_day: DayEdge::Start, ..file.by.due.clone() },
            notes: BTreeSet::new(),
        }
    }

    /// All of an order but its pieces.
    pub fn read(&mut self, row: &Row, faults: &mut Vec<Fault>) -> OrderSpec {
        let mut order = OrderSpec::new("", Span::ZERO);
        let mut labels = grade::labels(self.file, row);
        let of_grade = labels.len();
        for (cell, column) in self.file.cells(row, faults) {
            let is_new = |name: &&str| labels[..of_grade].iter().all(|(other, _)| other != name);
            if let Some(name) = column.label().filter(is_new).filter(|_| cell.value != Value::Unsaved) {
                labels.push((name, self.label(name, cell)));
            }
            faults.extend(
                self.read_cell(&mut order, row, cell, column).err().map(|it| it.at(row.number, column)),
            );
        }
        if labels.len() > limits::LABELS {
            labels.sort_by_key(|(name, _)| !self.compared.contains(name));
            labels.truncate(limits::LABELS);
            self.notes.insert(format!("An order keeps {} labels: those that changeovers compare, and then the first from the left. Ignore columns to choose others.", limits::LABELS));
        }
        order.labels = labels.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        order
    }

    pub fn is_in_pieces(&self, row: &Row) -> bool {
        match self.file.table.kind {
            Kind::Mixed => self.file.value(row, Field::ExtrusionTime).is_none(),
            kind => kind.has_pieces(),
        }
    }

    pub fn due_as_first_read(&self, row: &Row) -> Option<Moment> {
        self.first_dues.read(self.file.table.cell(row, Field::DueTime)?, None).ok()?
    }

    fn label(&mut self, name: &str, cell: &Cell) -> String {
        let mut text = escape::undo(cell.bare_text());
        if text.len() > limits::LABEL_BYTES {
            text.replace_range(text.floor_char_boundary(limits::LABEL_BYTES - '…'.len_utf8()).., "…");
            self.notes.insert(format!(
                "The label {name:?} is cut to {} bytes where it is longer.",
                limits::LABEL_BYTES
            ));
        }
        text
    }

    fn read_cell(
        &mut self,
        order: &mut OrderSpec,
        row: &Row,
        written: &Cell,
        column: &Column,
    ) -> Result<(), Fault> {
        let Settled { table, by, .. } = self.file;
        let mapped = self.file.mapped(written, column);
        let cell = &*mapped;
        let stations = |field| self.file.stations(field, cell);
        match &column.meaning {
            Meaning::Ignored | Meaning::Label(_) => {}
            Meaning::Field(Field::ExtrusionTime | Field::Size | Field::PartSize)
                if self.is_in_pieces(row) => {}
            Meaning::Field(Field::Id) => order.id = read_id(cell)?.into(),
            Meaning::Field(Field::ExtrusionTime) => {
                order.extrusion_time =
                    duration::read(cell, self.unit_in(row)?.or(by.unit(column)), by.decimal_mark(cell))?
            }
            _ if means_none(&cell.text) || cell.text.is_empty() => {}
            Meaning::Field(Field::Recipe) => order.recipe = Some(escape::undo(&cell.text).into()),
            Meaning::Field(Field::Size) => order.size = self.size(cell)?,
            Meaning::Field(Field::Priority) => {
                order.priority = self.priority(cell, matches!(mapped, Cow::Owned(_)))?
            }
            Meaning::Field(Field::Lines) => order.lines = stations(Field::Lines),
            Meaning::Field(Field::ReleaseTime) => {
                order.release_time = by.release.read(cell, table.cell(row, Field::ReleaseClock))?
            }
            Meaning::Field(Field::DueTime) => {
                order.due_time = by.due.read(cell, table.cell(row, Field::DueClock))?
            }
            Meaning::Field(Field::PartSize) => order.part_size = Some(self.size(cell)?),
            Meaning::Field(Field::Ovens) => order.ovens = stations(Field::Ovens),
            Meaning::Field(Field::Quantity) => {
                _ = by.rate.map(|rate| rate.amount(row, cell, by.shown_mark())).transpose()?
            }
            Meaning::Field(Field::Rate) => {
                // A bad quantity is named in its own column.
                let amount = |rate: Rate| {
                    Some((rate, rate.amount(row, table.cell(row, Field::Quantity)?, by.shown_mark()).ok()?))
                };
                if let Some((rate, amount)) = by.rate.and_then(amount) {
                    order.extrusion_time = rate.time_for(amount, cell, by.shown_mark())?;
                }
            }
            Meaning::Field(Field::ShipDate) => order.ship_date = by.shipping.read_day(cell)?,
            // The others are read with the field to which they belong.
            Meaning::Field(_) => {}
            Meaning::LineTime(line) => {
                _ = order
                    .line_times
                    .insert(line.clone(), duration::read(cell, by.unit(column), by.decimal_mark(cell))?)
            }
        }
        Ok(())
    }

    fn unit_in(&self, row: &Row) -> Result<Option<Unit>, Fault> {
        let Some((cell, column)) =
            self.file.table.cell(row, Field::TimeUnit).zip(self.file.table.column(Field::TimeUnit))
        else {
            return Ok(None);
        };
        let unknown = || {
            if rate::is_time_for_each(&cell.text) {
                Fault::quoting(
                    &cell.text,
                    "is not for the whole order; add a column with the whole order's time",
                )
            } else {
                Fault::quoting(&cell.text, "is not a known unit of time").settled_by(Setting::Map)
            }
        };
        Unit::of_value(&folded(&self.file.mapped(cell, column).text)).map(Some).ok_or_else(unknown)
    }

    /// A weight is rounded up, since it must fit. In `2.000` nothing but the file's other numbers tells what the point is.
    fn size(&mut self, cell: &Cell) -> Result<u32, Fault> {
        let Some((mut size, word)) = number::read_cell(cell, self.file.by.shown_mark())? else {
            return number::whole(None, cell);
        };
        if !word.is_empty() && vocabulary::measure(&word) != Some(Measure::Count) {
            let own = vocabulary::kilograms_in(&word).ok_or_else(|| {
                Fault::quoting(&cell.text, "is not in a known unit of weight; write the number alone")
            })?;
            let usual = *self.weight_unit.get_or_insert(own);
            if own != usual {
                self.notes.insert(format!(
                    "Weights in {word} are converted, so that a size of 1 is always {usual} kg."
                ));
            }
            size *= own / usual;
        }
        if self.weight_unit.is_some() && (size - size.round()).abs() > 1e-6 {
            self.notes.insert("Weights are rounded up to whole numbers.".into());
            size = size.ceil();
        }
        number::whole(Some(size), cell)
    }

    fn priority(&self, cell: &Cell, is_mapped: bool) -> Result<u32, Fault> {
        let priority = number::read_whole(cell, self.file.by.decimal_mark(cell));
        let priority = priority.map_err(|fault| {
            if cell.text.contains(char::is_alphabetic) { fault.settled_by(Setting::Map) } else { fault }
        })?;
        match self.file.options.lowest_priority.filter(|_| !is_mapped) {
            None => Ok(priority),
            Some(lowest) if (1..=lowest).contains(&priority) => Ok(lowest + 1 - priority),
            Some(lowest) => Err(Fault::quoting(&cell.text, format!("is not a priority from 1 to {lowest}"))
                .settled_by(Setting::LowestPriority)),
        }
    }
}

//! From the cells of a row to the fields of its order.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap, HashSet};

use crate::model::{Moment, OrderSpec, Plant, Span, limits};

use super::column::folded;
use super::conventions::Conventions;
use super::date::Dates;
use super::grid::{Cell, Row, Value, is_formula_error, is_rounded_number, means_none, plain};
use super::rate::Rate;
use super::table::Table;
use super::{
    Column, DayEdge, Fault, Field, Meaning, Options, Setting, Unit, duration, escape, number, vocabulary,
};

/// A spreadsheet keeps 15 digits of a number.
const FIRST_ROUNDED_NUMBER: f64 = 1e15;

pub(super) struct RowReader<'a> {
    table: &'a Table,
    by: &'a Conventions,
    lowest_priority: Option<u32>,
    maps: HashMap<(Field, String), &'a str>,
    /// The labels that changeovers compare, which an order keeps if it has too many.
    compared: HashSet<&'a str>,
    /// The kilograms in the unit of the sizes, once a header or a cell has named one.
    weight_unit: Option<f64>,
    /// The due dates as they were read before a date alone meant the end of its day.
    first_dues: Dates,
    /// What was done to values to make them fit.
    pub notes: BTreeSet<String>,
}

impl<'a> RowReader<'a> {
    pub fn new(
        table: &'a Table,
        by: &'a Conventions,
        options: &'a Options,
        plant: Option<&'a Plant>,
    ) -> Self {
        let changeovers = plant.into_iter().flat_map(|plant| &plant.lines).flat_map(|line| &line.changeovers);
        Self {
            table,
            by,
            lowest_priority: options.lowest_priority,
            maps: options.maps.iter().map(|(field, from, to)| ((*field, plain(from)), to.as_str())).collect(),
            compared: changeovers.map(|entry| entry.label.as_str()).collect(),
            weight_unit: [Field::Size, Field::PartSize]
                .into_iter()
                .find_map(|field| table.column(field)?.weight_unit()),
            first_dues: Dates { edge_of_day: DayEdge::Start, ..by.due.clone() },
            notes: BTreeSet::new(),
        }
    }

    pub fn read(&mut self, row: &Row) -> (OrderSpec, Vec<Fault>) {
        let (mut order, mut labels, mut faults) = (OrderSpec::new("", Span::ZERO), Vec::new(), Vec::new());
        for cell in &row.cells {
            let Ok(index) = self.table.columns.binary_search_by_key(&cell.column, |column| column.index)
            else {
                let fault =
                    Fault::quoting(&cell.text, "has no header; add one, or quote the cell that was split");
                faults.push(fault.in_cell(row.number, cell.column));
                break;
            };
            let column = &self.table.columns[index];
            if let Some(name) = column.label().filter(|_| cell.value != Value::Unsaved) {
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
        (order, faults)
    }

    pub fn due_as_first_read(&self, row: &Row) -> Option<Moment> {
        self.first_dues.read(self.table.cell(row, Field::DueTime)?, None).ok()?
    }

    fn label(&mut self, name: &str, cell: &Cell) -> String {
        let mut text = escape::undo(&cell.text);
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
        let (table, by) = (self.table, self.by);
        let mapped = self.mapped(written, column);
        let cell = &*mapped;
        let stations = |field| {
            escape::entries(&cell.text)
                .map(|id| self.maps.get(&(field, plain(&id))).map_or(id.into(), |&to| to.into()))
                .collect()
        };
        match &column.meaning {
            Meaning::Ignored | Meaning::Label(_) => {}
            _ if cell.value == Value::Unsaved => {
                return Err(Fault::new(
                    "is a formula that was saved without its result; open the file in a spreadsheet, and save it again",
                ));
            }
            _ if is_formula_error(&cell.text) => {
                return Err(Fault::quoting(&cell.text, "is the error of a formula; mend the formula"));
            }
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
            Meaning::Field(Field::TimeUnit | Field::DueClock | Field::ReleaseClock) => {}
            Meaning::LineTime(line) => {
                _ = order
                    .line_times
                    .insert(line.clone(), duration::read(cell, by.unit(column), by.decimal_mark(cell))?)
            }
        }
        Ok(())
    }

    fn mapped<'c>(&self, cell: &'c Cell, column: &Column) -> Cow<'c, Cell> {
        let Meaning::Field(field) = column.meaning else { return Cow::Borrowed(cell) };
        let to = self.maps.get(&(field, plain(&cell.text)));
        to.map_or(Cow::Borrowed(cell), |&to| {
            Cow::Owned(Cell { text: to.into(), value: Value::Text, ..*cell })
        })
    }

    fn unit_in(&self, row: &Row) -> Result<Option<Unit>, Fault> {
        let Some((cell, column)) =
            self.table.cell(row, Field::TimeUnit).zip(self.table.column(Field::TimeUnit))
        else {
            return Ok(None);
        };
        let unknown = || Fault::quoting(&cell.text, "is not a known unit of time").settled_by(Setting::Map);
        Unit::named(&folded(&self.mapped(cell, column).text)).map(Some).ok_or_else(unknown)
    }

    /// A weight is rounded up, since it must fit. In `2.000` nothing but the file's other numbers tells what the point is.
    fn size(&mut self, cell: &Cell) -> Result<u32, Fault> {
        let Some((mut size, word)) = number::read_cell(cell, self.by.shown_mark())? else {
            return number::whole(None, cell);
        };
        if !word.is_empty() {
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
        let priority = number::read_whole(cell, self.by.decimal_mark(cell));
        let priority = priority.map_err(|fault| {
            if cell.text.contains(char::is_alphabetic) { fault.settled_by(Setting::Map) } else { fault }
        })?;
        match self.lowest_priority.filter(|_| !is_mapped) {
            None => Ok(priority),
            Some(lowest) if (1..=lowest).contains(&priority) => Ok(lowest + 1 - priority),
            Some(lowest) => Err(Fault::quoting(&cell.text, format!("is not a priority from 1 to {lowest}"))
                .settled_by(Setting::LowestPriority)),
        }
    }
}

/// Refuses an id that a spreadsheet has turned into something else.
fn read_id(cell: &Cell) -> Result<String, Fault> {
    let became = match cell.value {
        Value::Days { .. } => "a date",
        Value::Number(number) if number.abs() >= FIRST_ROUNDED_NUMBER => "a rounded number",
        Value::Text if is_rounded_number(&cell.text) => "a rounded number",
        _ => return Ok(escape::undo(&cell.text)),
    };
    Err(Fault::quoting(&cell.text, format!("is {became}; format the column as text, and enter the id again")))
}

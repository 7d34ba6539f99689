//! How a file writes numbers and dates: as the options say, else as its headers say, else as its cells show.

use jiff::tz::TimeZone;

use super::date::{self, Dates};
use super::grid::{Cell, Value};
use super::header::Table;
use super::{Column, DateOrder, DecimalMark, Fault, Field, Options, Setting, Source, Unit, duration, number};

pub(super) struct Conventions {
    pub unit: Option<Unit>,
    pub release: Dates,
    pub due: Dates,
    /// What a person should know was assumed.
    pub notes: Vec<String>,
    decimal_mark: Option<DecimalMark>,
    commas_separate: bool,
}

impl Conventions {
    pub fn of(table: &Table<'_>, source: &Source, options: &Options, zone: &TimeZone) -> Result<Self, Fault> {
        let mut notes = Vec::new();
        if let Source::Text { encoding, guessed: true, .. } = source {
            notes.push(format!("The encoding {encoding} is a guess: check the accented letters."));
        }
        let unit = duration_unit(table, options)?;
        notes.push(format!("A duration without a unit is in {}.", unit.unwrap_or(Unit::Minutes)));

        let numbers = texts(table, &[Field::ExtrusionTime, Field::Size, Field::Priority]);
        let decimal_mark = options
            .decimal_mark
            .or_else(|| number::shown_mark(numbers.map(|text| duration::split_unit(text).0)));
        notes.extend(decimal_mark.map(|mark| format!("Numbers have a decimal {mark}.")));

        let shown_orders = date::possible_orders(texts(table, &[Field::ReleaseTime, Field::DueTime]));
        let [release, due] = [Field::ReleaseTime, Field::DueTime].map(|field| {
            let column = table.column(field);
            let order = options.date_order.or_else(|| column?.date_order()).map(|order| vec![order]);
            let orders = order.or(shown_orders.clone()).unwrap_or_else(|| DateOrder::ALL.to_vec());
            let zone =
                column.and_then(Column::time_zone).or(options.time_zone.clone()).unwrap_or(zone.clone());
            let dates = Dates { orders, zone, clock_change: options.clock_change };
            notes.extend(column.map(|_| describe(field, &dates)));
            dates
        });
        let commas_separate = matches!(source, Source::Text { delimiter: ',', .. });
        Ok(Self { unit, release, due, notes, decimal_mark, commas_separate })
    }

    /// Where commas separate the cells and nothing says otherwise, a point is a decimal point.
    pub fn decimal_mark(&self, cell: &Cell) -> Option<DecimalMark> {
        self.decimal_mark.or((self.commas_separate && !cell.text.contains(',')).then_some(DecimalMark::Point))
    }
}

/// A remark that is not a unit may be one that is not known, so it is never passed over.
fn duration_unit(table: &Table<'_>, options: &Options) -> Result<Option<Unit>, Fault> {
    let Some(column) = table.column(Field::ExtrusionTime) else { return Ok(None) };
    match (options.duration_unit.or(column.unit()), column.remark()) {
        (None, Some(remark)) => {
            let fault = Fault::quoting(remark, "is not a known unit of time");
            Err(fault.settled_by(Setting::DurationUnit).at(table.header_row, column))
        }
        (unit, _) => Ok(unit),
    }
}

/// The cells of these fields that hold text.
fn texts<'a>(table: &'a Table<'_>, fields: &'a [Field]) -> impl Iterator<Item = &'a str> {
    let columns = fields.iter().filter_map(|&field| table.column(field));
    let cells = columns.flat_map(|column| table.body.iter().filter_map(|row| row.cell(column.index)));
    cells.filter(|cell| cell.value == Value::Text).map(|cell| cell.text.as_str())
}

fn describe(field: Field, dates: &Dates) -> String {
    let order = match dates.orders[..] {
        [DateOrder::Dmy] => ", with the day before the month",
        [DateOrder::Mdy] => ", with the month before the day",
        _ => "",
    };
    let zone = dates.zone.iana_name().unwrap_or("local time");
    format!("A {field} without a zone is in {zone}{order}; a date alone means 00:00.")
}

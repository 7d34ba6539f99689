//! How a file writes numbers and dates: as the options say, else as its headers say, else as its cells show.

use std::collections::HashMap;

use super::date::{self, Dates};
use super::grid::{Cell, Value};
use super::kind::Kind;
use super::measures;
use super::rate::Rate;
use super::table::Table;
use super::{
    Column, DateOrder, DayEdge, DecimalMark, Destination, Fault, Field, Meaning, Options, Setting, Source,
    Unit, duration, number, units,
};

const DATES: [Field; 4] = [Field::ReleaseTime, Field::DueTime, Field::ShipDate, Field::ReadyTime];

pub(super) struct Conventions {
    pub release: Dates,
    pub due: Dates,
    pub shipping: Dates,
    pub ready: Dates,
    /// The base units in the unit of each field's bare numbers.
    pub scales: HashMap<Field, f64>,
    /// Only in a file without a column of times.
    pub rate: Option<Rate>,
    /// What a person should know was assumed.
    pub notes: Vec<String>,
    /// By the index of each column of durations that has one.
    units: HashMap<usize, Unit>,
    decimal_mark: Option<DecimalMark>,
    commas_separate: bool,
}

impl Conventions {
    pub fn of(table: &Table, options: &Options, to: Destination<'_>) -> Result<Self, Fault> {
        let zone = to.time_zone;
        let mut notes = Vec::new();
        if let Source::Text { encoding, guessed: true, .. } = table.source {
            notes.push(format!("The encoding {encoding} is a guess: check the accented letters."));
        }
        let units = duration_units(table, options, &mut notes)?;

        let commas_separate = matches!(table.source, Source::Text { delimiter: ',', .. });
        let numbers =
            Field::ALL.iter().filter(|field| field.is_number()).filter_map(|&field| table.column(field));
        // Where pounds and feet are used, a comma groups thousands.
        let is_imperial = commas_separate && numbers.clone().any(|column| units::is_imperial(&column.header));
        let numbers = texts(table, numbers.chain(table.line_times()));
        let decimal_mark = options
            .decimal_mark
            .or_else(|| number::shown_mark(numbers.map(|text| duration::split_unit(text).0)))
            .or(is_imperial.then_some(DecimalMark::Point));
        notes.extend(decimal_mark.map(|mark| format!("Numbers have a decimal {mark}.")));

        let today = zone.to_datetime(to.now.to_timestamp()).date();
        let dates = texts(table, DATES.iter().filter_map(|&field| table.column(field)));
        let shown_orders = date::possible_orders(dates, today);
        let [release, due, shipping, ready] = DATES.map(|field| {
            let column = table.column(field);
            let order = options.date_order.or_else(|| column?.date_order()).map(|order| vec![order]);
            let orders = order.or(shown_orders.clone()).unwrap_or_else(|| DateOrder::ALL.to_vec());
            let zone =
                column.and_then(Column::time_zone).or(options.time_zone.clone()).unwrap_or(zone.clone());
            let edge_of_range =
                if matches!(field, Field::DueTime | Field::ShipDate) { DayEdge::End } else { DayEdge::Start };
            let edge_of_day = options.due_at.filter(|_| field == Field::DueTime).unwrap_or(edge_of_range);
            let dates =
                Dates { orders, zone, clock_change: options.clock_change, edge_of_day, edge_of_range };
            notes.extend(column.and_then(|_| describe(field, &dates)));
            dates
        });
        let rate = table
            .column(Field::Quantity)
            .zip(table.column(Field::Rate))
            .filter(|_| table.kind == Kind::Minutes && !table.has(Field::ExtrusionTime));
        let rate = rate
            .map(|(quantity, rate)| {
                Rate::of(table, [quantity, rate], options.duration_unit)
                    .map_err(|fault| fault.at(table.header_row, rate))
            })
            .transpose()?;
        notes.extend(rate.map(|_| "The extrusion time follows from the quantity and the rate.".into()));
        notes.extend(
            options
                .lowest_priority
                .map(|lowest| format!("Priority 1 is the most urgent, and so becomes {lowest}.")),
        );
        let scales = measures::scales(table, options, decimal_mark, &mut notes)?;
        Ok(Self { release, due, shipping, ready, scales, rate, notes, units, decimal_mark, commas_separate })
    }

    pub fn unit(&self, column: &Column) -> Option<Unit> {
        self.units.get(&column.index).copied()
    }

    /// The mark that the options or the file's own numbers show.
    pub fn shown_mark(&self) -> Option<DecimalMark> {
        self.decimal_mark
    }

    /// Where commas separate the cells and nothing says otherwise, a point is a decimal point.
    pub fn decimal_mark(&self, cell: &Cell) -> Option<DecimalMark> {
        self.decimal_mark.or((self.commas_separate && !cell.text.contains(',')).then_some(DecimalMark::Point))
    }
}

/// A line's time is in the unit of the extrusion time, unless its header names another.
fn duration_units(
    table: &Table,
    options: &Options,
    notes: &mut Vec<String>,
) -> Result<HashMap<usize, Unit>, Fault> {
    let mut units = HashMap::new();
    let Some(extrusion) = table.column(Field::ExtrusionTime) else { return Ok(units) };
    let usual = duration_unit(table, extrusion, options)?;
    units.extend(usual.map(|unit| (extrusion.index, unit)));
    let bare = usual.unwrap_or(Unit::Minutes);
    notes.push(match table.column(Field::TimeUnit) {
        Some(_) => format!("A duration without a unit in its cell or its row is in {bare}."),
        None => format!("A duration without a unit is in {bare}."),
    });
    for column in table.line_times() {
        let own = duration_unit(table, column, options)?;
        let differing = own.filter(|&unit| unit != bare);
        notes.extend(differing.map(|unit| format!("In column {} it is in {unit}.", column.letters())));
        units.extend(own.or(usual).map(|unit| (column.index, unit)));
    }
    Ok(units)
}

/// A remark that is not a unit may be one that is not known, so it is never passed over.
fn duration_unit(table: &Table, column: &Column, options: &Options) -> Result<Option<Unit>, Fault> {
    let mut cells = table.values(column.index).peekable();
    let is_fraction = |cell: &Cell| {
        !matches!(cell.value, Value::Days { .. })
            && matches!(number::read_cell(cell, None), Ok(Some((number, word))) if word.is_empty() && number > 0.0 && number < 1.0)
    };
    match (options.duration_unit.or(column.unit()), column.remark()) {
        _ if table.column(Field::TimeUnit).is_some()
            && column.meaning == Meaning::Field(Field::ExtrusionTime) =>
        {
            Ok(options.duration_unit.or(column.unit()))
        }
        (None, None)
            if column.meaning == Meaning::Field(Field::ExtrusionTime)
                && cells.peek().is_some()
                && cells.all(is_fraction) =>
        {
            let fault = Fault::new("has only numbers below 1, which may be parts of a day or of an hour");
            Err(fault.settled_by(Setting::DurationUnit).at(table.header_row, column))
        }
        (None, Some(remark)) => {
            let fault = Fault::quoting(remark, "is not a known unit of time");
            Err(fault.settled_by(Setting::DurationUnit).at(table.header_row, column))
        }
        (unit, _) => Ok(unit),
    }
}

/// The cells of these columns that hold text.
fn texts<'a>(table: &'a Table, columns: impl Iterator<Item = &'a Column>) -> impl Iterator<Item = &'a str> {
    let cells = columns.flat_map(|column| table.body.iter().filter_map(|row| row.cell(column.index)));
    cells.filter(|cell| cell.value == Value::Text).map(|cell| cell.text.as_str())
}

fn describe(field: Field, dates: &Dates) -> Option<String> {
    let order = match dates.orders[..] {
        [DateOrder::Dmy] => ", with the day before the month",
        [DateOrder::Mdy] => ", with the month before the day",
        _ => "",
    };
    if field == Field::ShipDate {
        return (!order.is_empty()).then(|| format!("A {field} is read{}.", order.trim_start_matches(',')));
    }
    let zone = dates.zone.iana_name().unwrap_or("local time");
    Some(format!(
        "A {field} without a zone is in {zone}{order}; a date alone means the {} of that day.",
        dates.edge_of_day
    ))
}

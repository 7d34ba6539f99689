//! An extrusion time that follows from a quantity and a rate.

use crate::model::Span;

use super::column::{folded, words_of};
use super::grid::{Cell, Row};
use super::table::Table;
use super::vocabulary::{self, Measure};
use super::{Column, DecimalMark, Fault, Field, Setting, Unit, number};

/// How a file's rates are to be read.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    time: Unit,
    /// Whether it is a time for each unit made, as in `s/kg`.
    is_inverse: bool,
    /// What the rate counts, and what the quantity does, where their headers say.
    measures: [Option<Measure>; 2],
    /// The column that has each quantity's own unit.
    units: Option<usize>,
}

/// Whether a quantity and a rate could be of one thing. A weight and a count of pieces are not.
pub(super) fn suits(quantity: &Column, rate: &Column) -> bool {
    let [own, of_rate] = [quantity, rate].map(|column| column.weight_unit().is_some());
    own == of_rate
        || (!own && quantity.remark().is_none() && measure_of(quantity).is_none())
        || (own && !rate.header.contains(['/', '(']))
}

/// A speed, a bare quantity and a length: the quantity may be metres, or pieces of that length.
pub(super) fn doubt_pieces(table: &Table) -> Option<Fault> {
    let (quantity, rate) = (table.column(Field::Quantity)?, table.column(Field::Rate)?);
    let is_length = |column: &&Column| {
        words_of(&column.header).iter().any(|word| ["length", "länge", "len"].contains(&word.as_str()))
    };
    let length = table.columns.iter().find(is_length)?;
    let is_doubtful = matches!(measure_of(rate), Some(Measure::Length(_)))
        && measure_of(quantity).is_none()
        && unit_column(table).is_none();
    let fault = Fault::new(format!(
        "may be a length, or a count of pieces of the {:?}; if it is a length, choose quantity for it",
        length.header
    ));
    is_doubtful.then(|| fault.settled_by(Setting::Columns).at(table.header_row, quantity))
}

impl Rate {
    pub fn of(table: &Table, [quantity, rate]: [&Column; 2], unit: Option<Unit>) -> Result<Self, Fault> {
        let words = words_of(&rate.header);
        let is_inverse = rate.header.rsplit_once('/').is_some_and(|(before, _)| {
            words_of(before).last().is_some_and(|word| word != "m" && Unit::named(word).is_some())
        });
        let named = words.iter().rev().filter(|word| *word != "m").find_map(|word| Unit::named(word));
        let time = named.or(unit).ok_or_else(|| {
            Fault::new("does not say for which unit of time the rate is").settled_by(Setting::DurationUnit)
        })?;
        Ok(Self { time, is_inverse, measures: [rate, quantity].map(measure_of), units: unit_column(table) })
    }

    /// A row's quantity, in the unit that the rate counts.
    pub fn amount(self, row: &Row, quantity: &Cell, mark: Option<DecimalMark>) -> Result<f64, Fault> {
        let ((amount, word), [of_rate, of_column]) = (read(quantity, mark)?, self.measures);
        let beside = || Some(folded(&row.cell(self.units?)?.text));
        let unit = Some(word).filter(|word| !word.is_empty()).or_else(beside);
        match (of_rate, unit.as_deref().map_or(of_column, vocabulary::measure), unit) {
            (Some(Measure::Weight(to)), Some(Measure::Weight(from)), _)
            | (Some(Measure::Length(to)), Some(Measure::Length(from)), _) => Ok(amount * from / to),
            (None, ..) | (Some(Measure::Count), Some(Measure::Count), _) | (_, None, None) => Ok(amount),
            (_, _, unit) => {
                let unit = unit.map(|unit| format!("{unit:?}, which is ")).unwrap_or_default();
                Err(Fault::quoting(
                    &quantity.text,
                    format!("is in {unit}not what the rate counts; give both in one measure"),
                ))
            }
        }
    }

    pub fn time_for(self, amount: f64, rate: &Cell, mark: Option<DecimalMark>) -> Result<Span, Fault> {
        let (rate, _) = read(rate, mark)?;
        Ok(self.time.times(if self.is_inverse { amount * rate } else { amount / rate }))
    }
}

fn read(cell: &Cell, mark: Option<DecimalMark>) -> Result<(f64, String), Fault> {
    let read = number::read_cell(cell, mark)?.filter(|(number, _)| *number > 0.0);
    read.ok_or_else(|| Fault::quoting(&cell.text, "is not a number above zero"))
}

fn measure_of(column: &Column) -> Option<Measure> {
    words_of(&column.header).iter().find_map(|word| vocabulary::measure(word))
}

/// The first after the quantity, or else the last before it. A quantity whose header has a unit needs none.
fn unit_column(table: &Table) -> Option<usize> {
    let quantity = table.column(Field::Quantity).filter(|quantity| measure_of(quantity).is_none())?;
    let heads_units = |column: &&Column| {
        let header = folded(&column.header);
        vocabulary::heads_units(header.strip_prefix(&folded(&quantity.header)).unwrap_or(&header))
    };
    let units = || table.columns.iter().filter(heads_units).map(|column| column.index);
    units().find(|&index| index > quantity.index).or(units().next_back())
}

//! Counts, lengths, weights and their ratios: the unit of each column, and the value of each cell.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::grid::{Cell, Row, plain};
use super::kind::Kind;
use super::settled::Settled;
use super::table::Table;
use super::units::{self, Dimension};
use super::vocabulary::Measure;
use super::{Column, DecimalMark, Fault, Field, LengthUnit, Options, Setting, WeightUnit, number};

pub(super) const USUAL_KILOGRAMS_PER_METRE: RangeInclusive<f64> = 0.005..=500.0;
/// A column with a bare length of this or more is in millimetres, since no other unit gives such numbers.
const LEAST_SURE_MILLIMETRES: f64 = 1000.0;

/// The base units in the unit of each field's bare numbers: as its header says, else the options, else as is usual.
pub(super) fn scales(
    table: &Table,
    options: &Options,
    mark: Option<DecimalMark>,
    notes: &mut Vec<String>,
) -> Result<HashMap<Field, f64>, Fault> {
    let mut scales = HashMap::new();
    for &field in table.kind.fields().iter().filter(|_| table.kind != Kind::Minutes) {
        let (Some(column), Some(dimension)) = (table.column(field), field.dimension()) else { continue };
        if let Some(scale) = dimension.scale_in(&column.header) {
            scales.insert(field, scale);
            continue;
        }
        let bare_numbers = bare_numbers(table, column, mark);
        if bare_numbers.is_empty() || table.unit_column_of(field).is_some() {
            continue;
        }
        let given = dimension.unit_from(options.length_unit, options.weight_unit);
        match given.or_else(|| usual_unit(table, column, dimension, &bare_numbers)) {
            Some(unit) => {
                notes.push(format!("The column {:?} is in {unit}.", column.header));
                scales.extend(dimension.scale_in(&unit).map(|scale| (field, scale)));
            }
            // An order book's own weight of a metre is only compared with the die list's.
            None if field == Field::GramsPerMetre && table.kind != Kind::Dies => {}
            None => {
                let is_length = matches!(dimension, Dimension::Length | Dimension::Speed);
                let setting = if is_length { Setting::LengthUnit } else { Setting::WeightUnit };
                return Err(Fault::new("names no unit that is known")
                    .settled_by(setting)
                    .at(table.header_row, column));
            }
        }
    }
    Ok(scales)
}

/// The larger reading of each number that has no unit beside it.
fn bare_numbers(table: &Table, column: &Column, mark: Option<DecimalMark>) -> Vec<f64> {
    let read = |cell: &Cell, usual| match number::read_cell(cell, mark.or(Some(usual))) {
        Ok(Some((number, word))) if word.is_empty() => Some(number),
        _ => None,
    };
    let larger = |cell| Some(read(cell, DecimalMark::Point)?.max(read(cell, DecimalMark::Comma)?));
    table.values(column.index).filter_map(larger).collect()
}

/// The metric unit, unless something in the file speaks against it.
fn usual_unit(table: &Table, column: &Column, dimension: Dimension, numbers: &[f64]) -> Option<String> {
    if column.remark().is_some() || table.columns.iter().any(|other| units::is_imperial(&other.header)) {
        return None;
    }
    let is_millimetres = numbers.iter().any(|&number| number >= LEAST_SURE_MILLIMETRES);
    let length = (is_millimetres || dimension == Dimension::Speed).then_some(LengthUnit::Millimetres);
    dimension.unit_from(length, Some(WeightUnit::Kilograms))
}

impl Table {
    /// The field that has each row's own unit of another, if a column holds it.
    pub(super) fn unit_column_of(&self, field: Field) -> Option<Field> {
        let units = match field {
            Field::CutLength => Field::LengthUnit,
            Field::Quantity => Field::QuantityUnit,
            Field::Weight if !self.has(Field::Quantity) => Field::QuantityUnit,
            _ => return None,
        };
        self.has(units).then_some(units)
    }
}

impl Settled<'_> {
    /// A whole number from 1 up.
    pub fn count(&self, cell: &Cell) -> Result<u32, Fault> {
        let (count, word) = self.number(cell, |number| number.fract() == 0.0)?;
        let counts = word.is_empty() || units::measure_in(&word) == Some(Measure::Count);
        number::whole(Some(count).filter(|&count| counts && count >= 1.0), cell)
    }

    /// A cell of a field that has a dimension, in its base unit. Of two readings, one that is not `usual` is dropped.
    pub fn measure(
        &self,
        row: &Row,
        field: Field,
        cell: &Cell,
        usual: RangeInclusive<f64>,
    ) -> Result<f64, Fault> {
        if let Some(metres) = feet_and_inches(&cell.text).filter(|_| field == Field::CutLength) {
            return Ok(metres);
        }
        let of_column = self.by.scales.get(&field).copied();
        let scale = match self.unit_beside(row, field, cell) {
            None => of_column,
            Some(unit) => {
                // A format may show half of a ratio, as "kg" under the header "kg/m".
                let is_of_format = !cell.shown_unit().is_empty();
                let own = field.dimension().and_then(|dimension| dimension.scale_in(&unit));
                own.or(of_column.filter(|_| is_of_format))
            }
        };
        let (number, _) =
            self.number(cell, |number| scale.is_some_and(|it| usual.contains(&(number * it))))?;
        let unknown = || {
            Fault::quoting(&cell.text, format!("is in no known unit of {field}; write its unit beside it"))
        };
        Ok(number * scale.ok_or_else(unknown)?)
    }

    /// The word after a cell's number, or else its row's unit for the field.
    pub fn unit_beside(&self, row: &Row, field: Field, cell: &Cell) -> Option<String> {
        let word = number::read_cell(cell, Some(DecimalMark::Point)).ok().flatten().map(|(_, word)| word);
        let of_row = || Some(self.value(row, self.table.unit_column_of(field)?)?.text.clone());
        word.filter(|word| !word.is_empty()).or_else(of_row)
    }

    /// A number that is not negative, and the word after it.
    ///
    /// Where the file shows no decimal mark, `1.200` is read in the one way that `is_possible`, if only one is.
    pub fn number(&self, cell: &Cell, is_possible: impl Fn(f64) -> bool) -> Result<(f64, String), Fault> {
        let read = number::read_cell(cell, self.by.shown_mark()).or_else(|_| {
            let readings =
                DecimalMark::ALL.iter().filter_map(|&mark| number::read_cell(cell, Some(mark)).ok()?);
            let mut possible: Vec<_> = readings.filter(|(number, _)| is_possible(*number)).collect();
            if possible.len() == 1 {
                Ok(possible.pop())
            } else {
                number::read_cell(cell, self.by.decimal_mark(cell))
            }
        })?;
        read.filter(|(number, _)| *number >= 0.0)
            .ok_or_else(|| Fault::quoting(&cell.text, "is not a number from 0 up"))
    }
}

/// The metres in `20'`, `246"` or `20' 6"`.
fn feet_and_inches(text: &str) -> Option<f64> {
    let text = plain(text).replace(['′', '’'], "'").replace(['″', '”'], "\"").replace("''", "\"");
    let (feet, rest) = text.split_once('\'').unwrap_or(("0", &text));
    let inches = match rest.trim_start_matches([' ', '-']) {
        "" => "0",
        inches => inches.strip_suffix('"')?,
    };
    let [feet, inches] =
        [feet, inches].map(|number| number.trim().parse::<f64>().ok().filter(|it| *it >= 0.0));
    Some(feet? * LengthUnit::Feet.metres() + inches? * LengthUnit::Inches.metres())
}

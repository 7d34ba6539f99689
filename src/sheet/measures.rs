//! Counts, lengths, weights and their ratios: the unit of each column, and the value of each cell.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::grid::Cell;
use super::kind::Kind;
use super::table::Table;
use super::units::{self, Dimension};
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

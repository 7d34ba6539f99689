//! Reading a cell as a count, a length, a weight or a rate.

use std::ops::RangeInclusive;

use super::grid::{Cell, Row};
use super::settled::Settled;
use super::spelling::plain;
use super::vocabulary::Measure;
use super::{DecimalMark, Fault, Field, LengthUnit, number, units};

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

//! An extrusion time that follows from a quantity and a rate.

use crate::model::Span;

use super::column::words_of;
use super::grid::Cell;
use super::{Column, DecimalMark, Fault, Setting, Unit, number, vocabulary};

/// How a file's rates are to be read.
#[derive(Clone, Copy)]
pub(super) struct Rate {
    time: Unit,
    /// Whether it is a time for each unit made, as in `s/kg`.
    is_inverse: bool,
    /// The kilograms in its unit of weight, and in the quantity's, where the headers name them.
    weights: [Option<f64>; 2],
}

/// Whether a quantity and a rate could be of one thing. A weight and a count of pieces are not.
pub(super) fn suits(quantity: &Column, rate: &Column) -> bool {
    let [own, of_rate] = [quantity, rate].map(|column| column.weight_unit().is_some());
    own == of_rate
        || (!own
            && quantity.remark().is_none()
            && !words_of(&quantity.header).iter().any(|word| word == "pcs" || word == "pieces"))
        || (own && !rate.header.contains(['/', '(']))
}

impl Rate {
    pub fn of(quantity: &Column, rate: &Column, unit: Option<Unit>) -> Result<Self, Fault> {
        let words = words_of(&rate.header);
        let is_inverse = rate.header.rsplit_once('/').is_some_and(|(before, _)| {
            words_of(before).last().is_some_and(|word| word != "m" && Unit::named(word).is_some())
        });
        let named = words.iter().rev().filter(|word| *word != "m").find_map(|word| Unit::named(word));
        let time = named.or(unit).ok_or_else(|| {
            Fault::new("does not say for which unit of time the rate is").settled_by(Setting::DurationUnit)
        })?;
        Ok(Self { time, is_inverse, weights: [rate, quantity].map(Column::weight_unit) })
    }

    pub fn time_for(self, quantity: &Cell, rate: &Cell, mark: Option<DecimalMark>) -> Result<Span, Fault> {
        let read = |cell: &Cell| {
            let read = number::read_cell(cell, mark)?.filter(|(number, _)| *number > 0.0);
            read.ok_or_else(|| Fault::quoting(&cell.text, "is not a number above zero"))
        };
        let ((amount, word), (rate, _)) = (read(quantity)?, read(rate)?);
        let [of_rate, of_quantity] = self.weights;
        let amount = amount
            * of_rate
                .zip(vocabulary::kilograms_in(&word).or(of_quantity))
                .map_or(1.0, |(to, from)| from / to);
        Ok(self.time.times(if self.is_inverse { amount * rate } else { amount / rate }))
    }
}

//! The pieces of an order: their profile, their length, and their number, which may follow from a weight.

use std::ops::RangeInclusive;

use crate::model::{Pieces, ProfileId, excerpt};
use crate::sheet::grid::{Cell, Row};
use crate::sheet::measures::USUAL_KILOGRAMS_PER_METRE;
use crate::sheet::report::rows_named;
use crate::sheet::settled::{Settled, read_profile};
use crate::sheet::vocabulary::Measure;
use crate::sheet::{Fault, Field, Setting, number, units};

const USUAL_METRES: RangeInclusive<f64> = 0.05..=50.0;
/// An ERP rounds an order's weight to whole kilograms.
const ROUNDING_KILOGRAMS: f64 = 0.5;
/// The share by which a file's weight of a metre may differ from the plant's without a word.
const WEIGHT_TOLERANCE: f64 = 0.02;

pub(super) struct PieceReader<'a> {
    file: &'a Settled<'a>,
    /// Whether any number of pieces followed from a weight or a length.
    has_counted: bool,
    /// The rows whose weight of a metre is not the plant's, each with both.
    other_weights: Vec<String>,
}

/// A row gives a weight, and nothing says what a metre of its profile weighs.
pub(super) struct Uncounted(pub Fault);

/// What a row asks for, in pieces, kilograms or metres.
#[derive(Clone, Copy)]
enum Amount {
    Pieces(u32),
    Kilograms(f64),
    Metres(f64),
}

impl<'a> PieceReader<'a> {
    pub fn new(file: &'a Settled<'a>) -> Self {
        Self { file, has_counted: false, other_weights: Vec::new() }
    }

    /// Where a cell has a fault, a valid value stands in for it, so that nothing else is blamed.
    pub fn read(&mut self, row: &Row, faults: &mut Vec<Fault>) -> Result<Pieces, Uncounted> {
        let file = self.file;
        let profile = file.read(row, Field::Profile, faults, read_profile).unwrap_or_default();
        let metres = file.read(row, Field::CutLength, faults, |cell| {
            file.measure(row, Field::CutLength, cell, USUAL_METRES)
        });
        if file.value(row, Field::CutLength).is_none() {
            faults.push(file.place(
                Fault::new("is empty; give the length of a piece"),
                row,
                Field::CutLength,
            ));
        }
        let cut_length = metres.map_or(1000, |metres| (metres * 1000.0).round() as u32);
        let per_rack = file.read(row, Field::PiecesPerRack, faults, |cell| file.count(cell));
        let kilograms_per_metre = self.weight_of_a_metre(row, &profile);

        let amount = self.amount(row, faults);
        let length = f64::from(cut_length.max(1)) / 1000.0;
        self.has_counted |= matches!(amount, Amount::Kilograms(_) | Amount::Metres(_));
        let count = match (amount, kilograms_per_metre) {
            (Amount::Pieces(count), _) => count,
            (Amount::Metres(total), _) => pieces_in(total, length, 0.001),
            (Amount::Kilograms(total), Some(weight)) => pieces_in(total, length * weight, ROUNDING_KILOGRAMS),
            (Amount::Kilograms(_), None) if !faults.is_empty() || profile.as_str().is_empty() => 1,
            (Amount::Kilograms(_), None) => {
                let cause =
                    format!("{profile:?} is not a known profile, so the weight gives no number of pieces");
                let fault = Fault::new(format!("{cause}; add it to the die list, or give the pieces"));
                return Err(Uncounted(file.place(fault, row, Field::Profile)));
            }
        };
        Ok(Pieces { profile, count, cut_length, per_rack })
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let counted =
            "Where a row gives a weight or a length in all, its pieces follow from that, rounded up.";
        let other_weights = (!self.other_weights.is_empty()).then(|| {
            let rows = rows_named(&self.other_weights, String::clone);
            format!("The die list's kg/m is used, and differs from the file's in {rows}.")
        });
        self.has_counted.then(|| counted.to_owned()).into_iter().chain(other_weights)
    }

    /// The plant's, or else the row's own.
    fn weight_of_a_metre(&mut self, row: &Row, profile: &ProfileId) -> Option<f64> {
        let file = self.file;
        let own = file.value(row, Field::GramsPerMetre);
        let own = own
            .and_then(|cell| file.measure(row, Field::GramsPerMetre, &cell, USUAL_KILOGRAMS_PER_METRE).ok());
        let own = own.filter(|&weight| weight > 0.0);
        let known = file.plant.and_then(|plant| plant.profiles.get(plant.profile_position(profile)?));
        let known = known.map(|profile| f64::from(profile.grams_per_metre) / 1000.0);
        if let (Some(own), Some(known)) = (own, known)
            && (own - known).abs() > known * WEIGHT_TOLERANCE
        {
            self.other_weights.push(format!("{} ({profile:?} has {known:.3}, not {own:.3})", row.number));
        }
        known.or(own)
    }

    /// The row's pieces, or else its quantity, or else its weight.
    fn amount(&self, row: &Row, faults: &mut Vec<Fault>) -> Amount {
        const FIELDS: [Field; 3] = [Field::Pieces, Field::Quantity, Field::Weight];
        let file = self.file;
        let Some(field) = FIELDS.into_iter().find(|&field| file.value(row, field).is_some()) else {
            let field = FIELDS.into_iter().find(|&field| file.table.has(field)).unwrap_or(Field::Pieces);
            faults.push(file.place(Fault::new("is empty; say how much is wanted"), row, field));
            return Amount::Pieces(1);
        };
        let amount = file.read(row, field, faults, |cell| match field {
            Field::Pieces => file.count(cell).map(Amount::Pieces),
            Field::Weight => file.measure(row, field, cell, 0.0..=f64::MAX).map(Amount::Kilograms),
            _ => self.quantity(row, cell),
        });
        amount.unwrap_or(Amount::Pieces(1))
    }

    /// A quantity is in pieces, unless its cell, its row or its header names another unit.
    fn quantity(&self, row: &Row, cell: &Cell) -> Result<Amount, Fault> {
        let file = self.file;
        let column = file.table.column(Field::Quantity);
        let of_header =
            || column.filter(|it| units::measure_in(&it.header).is_some()).map(|it| it.header.clone());
        let remark = || column?.remark().map(String::from);
        let Some(unit) = file.unit_beside(row, Field::Quantity, cell).or_else(of_header).or_else(remark)
        else {
            return file.count(cell).map(Amount::Pieces);
        };
        match units::measure_in(&unit) {
            Some(Measure::Count) => {
                let (count, _) = file.number(cell, |number| number.fract() == 0.0)?;
                number::whole(Some(count), cell).map(Amount::Pieces)
            }
            Some(Measure::Weight(kilograms)) => {
                Ok(Amount::Kilograms(file.number(cell, |_| true)?.0 * kilograms))
            }
            Some(Measure::Length(metres)) => Ok(Amount::Metres(file.number(cell, |_| true)?.0 * metres)),
            None => {
                let cause = format!("is in {:?}, which is not pieces, a weight or a length", excerpt(&unit));
                let setting =
                    if file.table.has(Field::QuantityUnit) { Setting::Map } else { Setting::Columns };
                Err(Fault::quoting(&cell.text, cause).settled_by(setting))
            }
        }
    }
}

/// The pieces that make up a total. That is rounded up, unless the nearest number misses it only by `rounding`.
fn pieces_in(total: f64, of_one: f64, rounding: f64) -> u32 {
    let exact = total / of_one;
    let nearest = exact.round();
    let is_rounding = nearest >= 1.0 && (nearest - exact).abs() * of_one <= rounding;
    (if is_rounding { nearest } else { exact.ceil() }) as u32
}

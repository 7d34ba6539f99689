//! Units of length and weight, and their ratios, as headers and cells name them.

use crate::model::named_enum;

use super::{Measure, kilograms_in, measure, ratio_abbreviated, says_weight, short_length};
use crate::sheet::spelling::{folded, without_remark, words_in_header};
use crate::sheet::{Field, Unit};

const METRES_IN_FOOT: f64 = 0.3048;
const KILOGRAMS_IN_POUND: f64 = 0.453_592_37;
/// Words that are units only at the end of a header, unlike in "Length in mm" and "Weight to make".
const PREPOSITIONS: [&str; 2] = ["in", "to"];
pub(in crate::sheet) const PER: [&str; 3] = ["per", "pro", "je"];

named_enum! {
    /// A unit of length.
    pub enum LengthUnit {
        Millimetres = "mm",
        Centimetres = "cm",
        Metres = "m",
        Inches = "in",
        Feet = "ft",
    }
}

named_enum! {
    /// A unit of weight.
    pub enum WeightUnit {
        Kilograms = "kg",
        Tonnes = "t",
        Pounds = "lb",
    }
}

/// What a number measures. Its base unit is made of metres, kilograms and hours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sheet) enum Dimension {
    Length,
    Weight,
    WeightPerLength,
    WeightPerTime,
    Speed,
}

impl Field {
    pub(in crate::sheet) fn dimension(self) -> Option<Dimension> {
        match self {
            Self::CutLength => Some(Dimension::Length),
            Self::Weight | Self::Life | Self::Used => Some(Dimension::Weight),
            Self::GramsPerMetre => Some(Dimension::WeightPerLength),
            Self::Rate => Some(Dimension::WeightPerTime),
            Self::Speed => Some(Dimension::Speed),
            _ => None,
        }
    }
}

impl LengthUnit {
    pub(in crate::sheet) fn metres(self) -> f64 {
        match self {
            Self::Millimetres => 0.001,
            Self::Centimetres => 0.01,
            Self::Metres => 1.0,
            Self::Inches => METRES_IN_FOOT / 12.0,
            Self::Feet => METRES_IN_FOOT,
        }
    }
}

impl Dimension {
    /// The base units in the unit that a header or a cell names.
    pub fn scale_in(self, text: &str) -> Option<f64> {
        let words = unit_words(text);
        let alone = |scale_of: fn(&str) -> Option<f64>| {
            let is_unit_anywhere = |word: &&String| !PREPOSITIONS.contains(&word.as_str());
            words
                .last()
                .into_iter()
                .chain(words.iter().filter(is_unit_anywhere))
                .find_map(|word| scale_of(word))
        };
        let ratio = |above: fn(&str) -> Option<f64>, below: fn(&str) -> Option<f64>| {
            let mut pairs = words.windows(2).filter(|pair| pair.iter().all(|word| word != "in"));
            pairs.find_map(|pair| Some(above(&pair[0])? / below(&pair[1])?))
        };
        match self {
            Self::Length => alone(metres_in),
            Self::Weight => alone(kilograms_in),
            Self::WeightPerTime => ratio(kilograms_in, hours_in),
            Self::Speed => ratio(metres_in, hours_in),
            Self::WeightPerLength => ratio(kilograms_in, metres_in).or_else(|| {
                // "Weight per foot" is in pounds, unless the header names another unit.
                let metres = 1.0 / ratio(|word| says_weight(word).then_some(1.0), metres_in)?;
                let usual = if metres < 1.0 { KILOGRAMS_IN_POUND } else { 1.0 };
                Some(alone(kilograms_in).unwrap_or(usual) / metres)
            }),
        }
    }

    /// The unit that follows from a file's units of length and weight, as a header would name it.
    pub fn unit_from(self, length: Option<LengthUnit>, weight: Option<WeightUnit>) -> Option<String> {
        Some(match self {
            Self::Length => length?.to_string(),
            Self::Weight => weight?.to_string(),
            Self::WeightPerLength => if weight? == WeightUnit::Pounds { "lb/ft" } else { "kg/m" }.into(),
            Self::WeightPerTime => format!("{}/h", weight?),
            Self::Speed => {
                if matches!(length?, LengthUnit::Inches | LengthUnit::Feet) { "ft/min" } else { "m/min" }
                    .into()
            }
        })
    }

    /// The ratio whose unit a header names.
    pub fn ratio_in(header: &str) -> Option<Self> {
        [Self::WeightPerLength, Self::WeightPerTime, Self::Speed]
            .into_iter()
            .find(|it| it.scale_in(header).is_some())
    }
}

/// Whether a header names pounds, feet or inches.
pub(in crate::sheet) fn is_imperial(header: &str) -> bool {
    let words = unit_words(header);
    let is_inches = |word: &String| word.starts_with("inch") || (word == "in" && words.last() == Some(word));
    words.iter().any(|word| {
        is_inches(word)
            || metres_in(word) == Some(METRES_IN_FOOT)
            || kilograms_in(word) == Some(KILOGRAMS_IN_POUND)
    })
}

/// Whether a text is a unit and nothing else, as in the second row of a header.
pub(in crate::sheet) fn is_unit(text: &str) -> bool {
    let words = unit_words(text);
    !words.is_empty() && words.iter().all(|word| is_measure(word) || measure(word).is_some())
}

/// What a header or a cell says that a quantity counts.
pub(in crate::sheet) fn measure_in(text: &str) -> Option<Measure> {
    let counts = unit_words(text).iter().any(|word| measure(word) == Some(Measure::Count));
    (Dimension::Weight.scale_in(text).map(Measure::Weight))
        .or(counts.then_some(Measure::Count))
        .or_else(|| Dimension::Length.scale_in(text).map(Measure::Length))
}

/// A header's letters without its units: `sincenitriding` for `kg since nitriding`.
pub(in crate::sheet) fn name_without_units(header: &str) -> String {
    folded(
        &unit_words(without_remark(header)).into_iter().filter(|word| !is_measure(word)).collect::<String>(),
    )
}

fn is_measure(word: &str) -> bool {
    metres_in(word).or(kilograms_in(word)).or(hours_in(word)).is_some()
}

/// The words of a text, also of `CutLengthMM`, with short forms such as `fpm` spelled out and without "per".
fn unit_words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    for word in words_in_header(text).into_iter().filter(|word| !PER.contains(&word.as_str())) {
        match ratio_abbreviated(&word) {
            Some(pair) => words.extend(pair.map(String::from)),
            None => words.push(word),
        }
    }
    words
}

fn metres_in(word: &str) -> Option<f64> {
    match (measure(word), short_length(word)) {
        (Some(Measure::Length(metres)), _) => Some(metres),
        (_, unit) => unit.map(LengthUnit::metres),
    }
}

/// Beside lengths, `m` is never minutes.
fn hours_in(word: &str) -> Option<f64> {
    let unit = Unit::of_value(word).filter(|_| word != "m")?;
    Some(unit.times(1.0).as_f64() / Unit::Hours.times(1.0).as_f64())
}

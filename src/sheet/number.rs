//! Numbers with a decimal point or a decimal comma, and perhaps with their thousands grouped.

use super::grid::{Cell, Value};
use super::spelling::plain;
use super::{DecimalMark, Fault, Setting};

/// The mark that some of these numbers need and none rules out.
pub(super) fn shown_mark<'a>(numbers: impl Iterator<Item = &'a str>) -> Option<DecimalMark> {
    let mut needed = numbers.filter_map(|text| match readings(text) {
        [Some(_), None] => Some(DecimalMark::Point),
        [None, Some(_)] => Some(DecimalMark::Comma),
        _ => None,
    });
    needed.next().filter(|&first| needed.all(|mark| mark == first))
}

/// The number, or `None` if the text is not one. The mark matters only if the text can be read both ways.
pub(super) fn read(text: &str, mark: Option<DecimalMark>) -> Result<Option<f64>, Fault> {
    match (readings(text), mark) {
        ([Some(point), Some(comma)], None) if point != comma => {
            Err(Fault::quoting(text, format!("may be {point} or {comma}")).settled_by(Setting::DecimalMark))
        }
        ([point, comma], Some(DecimalMark::Comma)) => Ok(comma.or(point)),
        ([point, comma], _) => Ok(point.or(comma)),
    }
}

pub(super) fn read_whole(cell: &Cell, mark: Option<DecimalMark>) -> Result<u32, Fault> {
    whole(read_cell(cell, mark)?.filter(|(_, unit)| unit.is_empty()).map(|(number, _)| number), cell)
}

/// A cell's number and the word after it, in lower case, unless it holds something else.
pub(super) fn read_cell(cell: &Cell, mark: Option<DecimalMark>) -> Result<Option<(f64, String)>, Fault> {
    if let Value::Number(number) = cell.value {
        return Ok(Some((number, cell.shown_unit())));
    }
    let text = plain(&cell.text);
    let count = text.trim_end_matches(|it: char| !it.is_ascii_digit());
    Ok(read(count, mark)?
        .map(|number| (number, text[count.len()..].trim_matches([' ', '.', '\u{a0}']).into())))
}

pub(super) fn whole(number: Option<f64>, cell: &Cell) -> Result<u32, Fault> {
    // A formula may miss a whole number by a rounding error.
    let whole = number.filter(|it| (it - it.round()).abs() < 1e-9 && (0.0..=u32::MAX.into()).contains(it));
    whole
        .map(|it| it.round() as u32)
        .ok_or_else(|| Fault::quoting(&cell.text, "is not a whole number from 1 up"))
}

/// The values with a decimal point, and with a decimal comma.
fn readings(text: &str) -> [Option<f64>; 2] {
    [parse(text, '.', ','), parse(text, ',', '.')]
}

fn parse(text: &str, decimal: char, grouping: char) -> Option<f64> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let (sign, whole) = whole.split_at(usize::from(whole.starts_with(['+', '-'])));
    let groups: Vec<_> = whole.split([grouping, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let (first, others) = groups.split_first()?;
    let leads_groups = (1..=3).contains(&first.len()) && !first.starts_with('0');
    let well_grouped = others.is_empty() || leads_groups && others.iter().all(|group| group.len() == 3);
    let digits = groups.concat();
    let plain = format!("{sign}{digits}.{fraction}e{exponent}");
    plain
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite() && well_grouped && is_digits(&digits) && is_digits(fraction))
}

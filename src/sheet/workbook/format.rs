//! What a number shows, and what it means, in its format.

use crate::sheet::column::words_of;
use crate::sheet::grid::Value;
use crate::sheet::{Unit, date, duration};

/// Longer formats are not looked into.
const LONGEST: usize = 64;

pub(super) fn number(number: f64, format: &str) -> (String, Value) {
    let format = if format.len() <= LONGEST { format } else { "" };
    let value = unit_after_number(format).map_or(Value::Number(number), |unit| Value::Time(number, unit));
    // A spreadsheet shows 15 digits, which hides the error in a sum such as 0.1 + 0.2.
    let plain = || format!("{number:.14e}").parse().unwrap_or(number).to_string();
    (masked(number, format).filter(|_| value == Value::Number(number)).unwrap_or_else(plain), value)
}

/// A date, a time of day or a duration. The format is empty where it is not known.
pub(super) fn days(days: f64, from_1904: bool, is_date: bool, format: &str) -> (String, Value) {
    let format = format.to_lowercase();
    let clock = || {
        let clock = duration::clock(Unit::Days.times(days));
        let hides_seconds = format.contains('h') && !format.contains('s');
        clock.strip_suffix(":00").filter(|_| hides_seconds).unwrap_or(&clock).into()
    };
    let text = date::of_serial(days, from_1904).filter(|_| is_date).map_or_else(clock, date::shown);
    (text, Value::Days { days, from_1904, shows_time: format.contains('h') || days.fract() != 0.0 })
}

/// The unit in `0.0" h"` or `0 \m\i\n`.
fn unit_after_number(format: &str) -> Option<Unit> {
    let (_, after) =
        format.split(';').next()?.rsplit_once(['0', '#', '?']).or_else(|| format.split_once("General"))?;
    Unit::named(&words_of(after).concat())
}

/// A whole number with the zeros and the text that a format such as `00000`, `"WO-"0000` or `00\-0000` gives it.
fn masked(number: f64, format: &str) -> Option<String> {
    let is_literal = !format.contains(['#', '?', '.', ',', ';', '[', '_', '*', '%', '+']);
    if !is_literal || !format.ends_with('0') || number < 0.0 || number.fract() != 0.0 {
        return None;
    }
    // Each character, or none where a digit goes.
    let (mut pieces, mut is_quoted, mut characters) = (Vec::new(), false, format.chars());
    while let Some(character) = characters.next() {
        match character {
            '"' => is_quoted = !is_quoted,
            '\\' if !is_quoted => pieces.push(Some(characters.next()?)),
            '0' if !is_quoted => pieces.push(None),
            other => pieces.push(Some(other)),
        }
    }
    let width = pieces.iter().filter(|piece| piece.is_none()).count();
    let digits = format!("{number:0width$}");
    let (mut surplus, mut digits) = (digits.len() - width, digits.chars());
    let mut shown = String::new();
    for piece in pieces {
        match piece {
            Some(character) => shown.push(character),
            None => shown.extend(digits.by_ref().take(1 + std::mem::take(&mut surplus))),
        }
    }
    Some(shown)
}

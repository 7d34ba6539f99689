//! Durations: `7.5`, `7,5 min`, `7m30s`, `0:07:30`, and a workbook's own.

use jiff::SpanRelativeTo;
use jiff::civil::Time;

use crate::model::{Span, limits};

use super::grid::{Cell, Value};
use super::spelling::plain;
use super::{DecimalMark, Fault, Setting, Unit, number, written_date};

/// Reads a cell of a column whose unit may be known. A bare number is otherwise minutes.
pub(super) fn read(cell: &Cell, unit: Option<Unit>, mark: Option<DecimalMark>) -> Result<Span, Fault> {
    let bare = unit.unwrap_or(Unit::Minutes);
    let unit_of = |word: &str| if word.is_empty() { Some(bare) } else { Unit::of_value(word) };
    let unreadable = || Fault::quoting(&cell.text, "is not a duration; write it like 7.5, 7m30s or 0:07:30");
    match cell.value {
        Value::Number(count) => {
            unit_of(&cell.shown_unit()).map(|unit| unit.times(count)).ok_or_else(unreadable)
        }
        // A spreadsheet takes a typed 7:30 for hours and minutes, whatever the header says.
        Value::Days { .. }
            if cell.text.matches(':').count() == 1 && unit.is_some_and(|it| it < Unit::Hours) =>
        {
            let complaint = format!("is stored as hours and minutes, but the column is in {bare}");
            Err(Fault::quoting(
                &cell.text,
                complaint + "; type it with its hours and seconds, like 0:07:30 or 7:30:00",
            ))
        }
        Value::Days { days, .. } if Unit::Days.times(days) <= limits::DURATION => Ok(Unit::Days.times(days)),
        Value::Days { .. } => {
            Err(Fault::quoting(&cell.text, "is a date, or over 30 days; type the duration again"))
        }
        Value::Text | Value::Error | Value::Unsaved => {
            let text = plain(&cell.text);
            let (count, word) = split_unit(&text);
            let span = match (number::read(count, mark)?, unit_of(word)) {
                (Some(count), Some(unit)) => Some(unit.times(count)),
                _ if count.contains(':') => read_clock(&text, Unit::named(word).or(unit))?,
                _ => read_words(&text),
            };
            span.ok_or_else(unreadable)
        }
    }
}

/// `7,5 min.` as `7,5` and `min`.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim_end_matches('.');
    let count = text.trim_end_matches(char::is_alphabetic);
    (count.trim_end(), &text[count.len()..])
}

/// `0:07:30`, with milliseconds if there are any.
pub(super) fn clock(span: Span) -> String {
    let sign = if span < Span::ZERO { "-" } else { "" };
    let millis = span.as_millis().unsigned_abs();
    let seconds = millis / 1000;
    let fraction = if millis.is_multiple_of(1000) { String::new() } else { format!(".{:03}", millis % 1000) };
    format!("{sign}{}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

fn read_clock(text: &str, unit: Option<Unit>) -> Result<Option<Span>, Fault> {
    let (clock, word) = split_unit(text);
    // A spreadsheet may show 0:07:30 as 12:07:30 AM.
    if matches!(word, "am" | "pm") {
        return Ok(written_date::time_of_day(text).map(|time| millis(time.duration_since(Time::midnight()))));
    }
    let Some(parts) = clock_parts(clock).filter(|_| word.is_empty() || Unit::named(word).is_some()) else {
        return Ok(None);
    };
    let first = match (parts.len(), unit) {
        (3, _) | (2, Some(Unit::Hours)) => Unit::Hours,
        (2, Some(Unit::Minutes | Unit::Seconds)) => Unit::Minutes,
        // Only seconds have a fraction.
        (2, _) if clock.contains(['.', ',']) => Unit::Minutes,
        (2, _) => {
            let fault = Fault::quoting(text, "may be minutes and seconds, or hours and minutes");
            return Err(fault.settled_by(Setting::DurationUnit));
        }
        _ => return Ok(None),
    };
    Ok(Some(first.times(parts.iter().rev().fold(0.0, |smaller, part| part + smaller / 60.0))))
}

fn clock_parts(clock: &str) -> Option<Vec<f64>> {
    let is_plain = clock.bytes().all(|byte| byte.is_ascii_digit() || b":.,".contains(&byte));
    let (leading, _) = clock.rsplit_once(':')?;
    let parts: Vec<f64> =
        clock.split(':').map(|part| part.replace(',', ".").parse().ok()).collect::<Option<_>>()?;
    (is_plain && !leading.contains(['.', ',']) && parts.iter().skip(1).all(|&part| part < 60.0))
        .then_some(parts)
}

/// `7m30s`, `1h30`, `1 hour 5 minutes` or `PT7M30S`.
fn read_words(text: &str) -> Option<Span> {
    let ends_in_minutes = text
        .split_once('h')
        .is_some_and(|(_, rest)| rest.trim().len() == 2 && rest.trim().parse().is_ok_and(|it: u8| it < 60));
    let span: jiff::Span = format!("{text}{}", if ends_in_minutes { "m" } else { "" }).parse().ok()?;
    span.to_duration(SpanRelativeTo::days_are_24_hours()).ok().map(millis)
}

fn millis(duration: jiff::SignedDuration) -> Span {
    Unit::Seconds.times(duration.as_secs_f64())
}

//! What a number shows, and what it means, in its format.

use crate::sheet::grid::{Value, shown_number};
use crate::sheet::{Unit, date, duration, units};

/// Excel takes no longer format.
const LONGEST: usize = 255;

/// The part of a number format that is for numbers above zero, without its colour, locale and padding.
#[derive(Clone, Default)]
pub(super) struct Format(Vec<Piece>);

#[derive(Clone, Copy, PartialEq)]
enum Piece {
    /// It stands for a part of the value, as `0` does for a digit and `h` for the hour.
    Code(char),
    /// It is shown as it is.
    Text(char),
}

const DIGIT: Piece = Piece::Code('0');

impl Format {
    pub fn parse(format: &str) -> Self {
        let mut pieces = Vec::new();
        let mut rest = format.chars().take(LONGEST);
        while let Some(character) = rest.next() {
            match character {
                ';' => break,
                '"' => pieces.extend(rest.by_ref().take_while(|&it| it != '"').map(Piece::Text)),
                '\\' => pieces.extend(rest.next().map(Piece::Text)),
                '_' | '*' => _ = rest.next(),
                '[' => {
                    let inside: String = rest.by_ref().take_while(|&it| it != ']').collect();
                    let is_elapsed_time = inside.chars().all(|it| "hmsHMS".contains(it));
                    pieces.extend(inside.chars().filter(|_| is_elapsed_time).map(Piece::Code));
                }
                code if code.is_ascii_alphabetic() || "0#?.,%".contains(code) => {
                    pieces.push(Piece::Code(code))
                }
                text => pieces.push(Piece::Text(text)),
            }
        }
        Self(pieces)
    }

    /// A number is never rounded, but has the zeros, the mask or the unit of its format.
    pub fn number(&self, number: f64) -> (String, Value) {
        let text = match self.unit() {
            Some(unit) => format!("{} {unit}", shown_number(number)),
            None if number.fract() == 0.0 => self.masked(number).unwrap_or_else(|| shown_number(number)),
            None => self.padded(number).unwrap_or_else(|| shown_number(number)),
        };
        (text, Value::Number(number))
    }

    /// A date, a time of day or a duration.
    pub fn days(&self, days: f64, from_1904: bool, is_date: bool) -> (String, Value) {
        let clock = || {
            let clock = duration::clock(Unit::Days.times(days));
            let hides_seconds = self.shows('h') && !self.shows('s');
            clock.strip_suffix(":00").filter(|_| hides_seconds).unwrap_or(&clock).into()
        };
        let text = date::of_serial(days, from_1904).filter(|_| is_date).map_or_else(clock, date::shown);
        (text, Value::Days { days, from_1904, shows_time: self.shows('h') || days.fract() != 0.0 })
    }

    fn shows(&self, letter: char) -> bool {
        self.0.iter().any(|piece| matches!(piece, Piece::Code(code) if code.eq_ignore_ascii_case(&letter)))
    }

    /// The unit in `0.0" t"` or `0 \m\i\n`.
    fn unit(&self) -> Option<String> {
        let is_digit = |piece: &Piece| matches!(piece, Piece::Code('0' | '#' | '?'));
        let end = self.0.iter().rposition(is_digit).map_or(0, |last| last + 1);
        let after: String = self.0[end..].iter().map(|piece| piece.character()).collect();
        let unit = after.trim_start_matches("General").trim_matches(|it: char| !it.is_alphabetic());
        units::is_unit(unit).then(|| unit.into())
    }

    /// A whole number with the zeros and the text that a format such as `00000`, `"WO-"0000` or `00\-0000` gives it.
    fn masked(&self, number: f64) -> Option<String> {
        let is_arithmetic = |piece: &Piece| matches!(piece, Piece::Code('#' | '?' | '.' | ',' | '%' | 'E'));
        if self.0.last() != Some(&DIGIT) || self.0.iter().any(is_arithmetic) || number < 0.0 {
            return None;
        }
        let width = self.0.iter().filter(|&&piece| piece == DIGIT).count();
        let digits = format!("{number:0width$}");
        // The first place takes the digits for which the mask has none.
        let mut surplus = digits.len() - width;
        let mut digits = digits.chars();
        let mut shown = String::new();
        for &piece in &self.0 {
            match piece {
                DIGIT => shown.extend(digits.by_ref().take(1 + std::mem::take(&mut surplus))),
                other => shown.push(other.character()),
            }
        }
        Some(shown)
    }

    /// A fraction with the zeros that a format such as `0.00` gives it, as in the id `4711.10`.
    fn padded(&self, number: f64) -> Option<String> {
        let point = self.0.iter().position(|&piece| piece == Piece::Code('.'))?;
        let width = self.0.len();
        let decimals = width - point - 1;
        let is_plain = self.0.iter().filter(|&&piece| piece != DIGIT).count() == 1;
        let padded = format!("{number:0width$.decimals$}");
        (is_plain && padded.parse::<f64>() == shown_number(number).parse()).then_some(padded)
    }
}

impl Piece {
    fn character(self) -> char {
        let (Self::Code(character) | Self::Text(character)) = self;
        character
    }
}

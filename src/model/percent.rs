//! A share of a whole.

use std::fmt;

const HUNDREDTHS_IN_WHOLE: u16 = 10_000;

/// A share from 0% to 100%, exact to a hundredth of a percent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Percent(u16);

impl Percent {
    /// All of it.
    pub const WHOLE: Self = Self(HUNDREDTHS_IN_WHOLE);

    /// Reads a share as it is written, such as `5%` or `72.5 %`.
    pub fn parse(text: &str) -> Option<Self> {
        let number = text.trim().strip_suffix('%')?.trim_end();
        let (whole, decimals) = number.split_once('.').unwrap_or((number, ""));
        let digits = format!("{whole}{decimals:0<2}");
        if whole.is_empty() || decimals.len() > 2 || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        digits.parse().ok().filter(|&hundredths| hundredths <= HUNDREDTHS_IN_WHOLE).map(Self)
    }

    /// The share as a number from 0 to 1.
    pub fn as_f64(self) -> f64 {
        f64::from(self.0) / f64::from(HUNDREDTHS_IN_WHOLE)
    }

    /// This share of a count, rounded down.
    pub fn of(self, count: u32) -> u32 {
        (u64::from(count) * u64::from(self.0) / u64::from(HUNDREDTHS_IN_WHOLE)) as u32
    }
}

/// As [`Percent::parse`] reads it.
impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}%", f64::from(self.0) / 100.0))
    }
}

#[test]
fn a_share_is_written_as_it_is_read() {
    for text in ["0%", "5%", "72.5%", "0.07%", "100%"] {
        assert_eq!(Percent::parse(text).unwrap().to_string(), text);
    }
    for text in ["5", "0.05", "%", "-1%", "+1%", "100.01%", "1.005%", "99999%"] {
        assert_eq!(Percent::parse(text), None, "{text}");
    }
    assert_eq!(Percent::parse("5 %").unwrap().of(219), 10);
}

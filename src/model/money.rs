//! Money, kept exact. Arithmetic saturates, so no input can overflow it.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Sub};

use super::Span;

/// One for each millisecond of an hour, so that a whole price by the hour needs no rounding.
const TICKS_PER_UNIT: i128 = 3_600_000;

/// An amount in the plant's currency, counted in 3,600,000ths of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Money(i128);

impl Money {
    /// Nothing to pay.
    pub const ZERO: Self = Self(0);

    /// This many units of the currency.
    #[inline]
    pub const fn whole(units: u32) -> Self {
        Self(units as i128 * TICKS_PER_UNIT)
    }

    /// What a time costs at a price by the hour.
    #[inline]
    pub const fn hourly(price: u32, time: Span) -> Self {
        Self(price as i128 * time.as_millis() as i128)
    }

    /// The amount in units of the currency.
    #[inline]
    pub fn as_f64(self) -> f64 {
        self.0 as f64 / TICKS_PER_UNIT as f64
    }

    /// The amount nearest to this many units of the currency.
    pub(crate) fn from_f64(units: f64) -> Self {
        Self::from_ticks((units * TICKS_PER_UNIT as f64).round() as i128)
    }

    #[inline]
    pub(crate) const fn ticks(self) -> i128 {
        self.0
    }

    #[inline]
    pub(crate) const fn from_ticks(ticks: i128) -> Self {
        Self(ticks)
    }
}

impl Add for Money {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Money {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl AddAssign for Money {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<u32> for Money {
    type Output = Self;

    #[inline]
    fn mul(self, times: u32) -> Self {
        Self(self.0.saturating_mul(times.into()))
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

/// With two decimals, the half rounded away from zero: `1250.50`.
impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hundredth = TICKS_PER_UNIT.unsigned_abs() / 100;
        let hundredths = (self.ticks().unsigned_abs() + hundredth / 2) / hundredth;
        let sign = if *self < Self::ZERO && hundredths > 0 { "-" } else { "" };
        f.pad(&format!("{sign}{}.{:02}", hundredths / 100, hundredths % 100))
    }
}

#[test]
fn money_is_exact_and_rounds_only_when_written() {
    let third = Money::hourly(1, Span::from_mins(20));
    assert_eq!(third * 3, Money::whole(1));
    assert_eq!([third, third * 2, Money::ZERO - third].map(|it| it.to_string()), ["0.33", "0.67", "-0.33"]);
    assert_eq!(Money::from_ticks(i128::MAX) * 2 + third, Money::from_ticks(i128::MAX));
}

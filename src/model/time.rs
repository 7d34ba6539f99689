//! Time, in whole milliseconds. Arithmetic saturates, so no input can overflow it.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

/// A point in time: milliseconds since 1970 in UTC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment(i64);

/// A length of time in milliseconds. The difference of two moments may be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(i64);

impl Moment {
    /// The earliest time an input may name: the start of 1970.
    pub const EARLIEST: Self = Self(0);
    /// The latest time an input or a plan may name: the start of the year 9000.
    pub const LATEST: Self = Self(221_845_392_000_000);
    /// Later than any real time, with room left to add to it.
    pub(crate) const NEVER: Self = Self(i64::MAX / 4);

    /// The moment this many milliseconds after the start of 1970.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis)
    }

    /// Milliseconds since the start of 1970.
    pub const fn as_millis(self) -> i64 {
        self.0
    }

    pub(crate) fn from_timestamp(timestamp: jiff::Timestamp) -> Self {
        Self(timestamp.as_millisecond())
    }

    /// Clamps to the years that `jiff` can name.
    pub(crate) fn to_timestamp(self) -> jiff::Timestamp {
        let nearest = if self.0 < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
        jiff::Timestamp::from_millisecond(self.0).unwrap_or(nearest)
    }
}

impl Span {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    /// The shortest time there is.
    pub(crate) const INSTANT: Self = Self(1);

    /// This many milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis)
    }

    /// This many seconds.
    pub const fn from_secs(seconds: i64) -> Self {
        Self(seconds.saturating_mul(1000))
    }

    /// This many minutes.
    pub const fn from_mins(minutes: i64) -> Self {
        Self(minutes.saturating_mul(60_000))
    }

    /// This many hours.
    pub const fn from_hours(hours: i64) -> Self {
        Self(hours.saturating_mul(3_600_000))
    }

    /// The length in milliseconds.
    pub const fn as_millis(self) -> i64 {
        self.0
    }

    /// Rounded up to a whole second, for people.
    pub(crate) const fn up_to_second(self) -> Self {
        Self::from_secs(self.0.saturating_add(999).div_euclid(1000))
    }

    /// The length in milliseconds, for ratios and costs.
    pub(crate) const fn as_f64(self) -> f64 {
        self.0 as f64
    }
}

macro_rules! saturating {
    ($($trait:ident $method:ident $saturating:ident: $left:ident, $right:ident => $output:ident;)+) => {$(
        impl $trait<$right> for $left {
            type Output = $output;

            #[inline]
            fn $method(self, other: $right) -> $output {
                $output(self.0.$saturating(other.0))
            }
        }
    )+};
}

saturating! {
    Add add saturating_add: Moment, Span => Moment;
    Sub sub saturating_sub: Moment, Span => Moment;
    Sub sub saturating_sub: Moment, Moment => Span;
    Add add saturating_add: Span, Span => Span;
    Sub sub saturating_sub: Span, Span => Span;
}

impl AddAssign for Span {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Span {
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Mul<usize> for Span {
    type Output = Self;

    fn mul(self, times: usize) -> Self {
        Self(self.0.saturating_mul(times.try_into().unwrap_or(i64::MAX)))
    }
}

/// Rounds towards zero. Sharing among none leaves the whole.
impl Div<usize> for Span {
    type Output = Self;

    fn div(self, parts: usize) -> Self {
        Self(self.0 / parts.max(1).try_into().unwrap_or(i64::MAX))
    }
}

impl Sum for Span {
    fn sum<I: Iterator<Item = Self>>(spans: I) -> Self {
        spans.fold(Self::ZERO, Add::add)
    }
}

/// RFC 3339, in UTC.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_timestamp().fmt(f)
    }
}

/// As people write it: `1h 5m 30s`.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        f.pad(&format!("{sign}{:#}", jiff::SignedDuration::from_millis(self.0.saturating_abs())))
    }
}

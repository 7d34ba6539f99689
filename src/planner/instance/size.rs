//! Sizes and capacities, in whatever unit the plant counts them.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub, SubAssign};

/// The room that something takes or has. The limits on input keep any sum of sizes from overflowing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size(u64);

impl Size {
    pub const ZERO: Self = Self(0);
    /// The capacity of a line that has none.
    pub const UNLIMITED: Self = Self(u64::MAX / 4);

    pub fn units(self) -> u64 {
        self.0
    }

    /// How many things of this size fit in `capacity`.
    pub fn times_within(self, capacity: Self) -> usize {
        (capacity.0 / self.0.max(1)) as usize
    }

    /// How many times `capacity` it takes to hold this.
    pub fn fills(self, capacity: Self) -> usize {
        self.0.div_ceil(capacity.0.max(1)) as usize
    }

    pub fn share_of(self, whole: Self) -> f64 {
        self.0 as f64 / whole.0 as f64
    }
}

impl From<u32> for Size {
    #[inline]
    fn from(units: u32) -> Self {
        Self(units.into())
    }
}

impl Add for Size {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

/// Stops at zero.
impl Sub for Size {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl AddAssign for Size {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Size {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(sizes: I) -> Self {
        sizes.fold(Self::ZERO, Add::add)
    }
}

//! What lines and dies have made of orders in pieces: how much, how fast, and how much of it was good.

use crate::model::Span;

/// So many pieces, and their weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metal {
    pub pieces: u64,
    pub grams: u64,
}

/// The work of one line or one die.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ToolOutput {
    pub name: String,
    /// All that left the die, with what was scrapped on the line or later.
    pub extruded: Metal,
    pub scrapped: Metal,
    /// The weight of the racks whose start and end were both reported, and their time less the planned changeovers.
    pub timed_grams: u64,
    pub running_time: Span,
}

impl Metal {
    pub(super) fn and(self, other: Self) -> Self {
        Self {
            pieces: self.pieces.saturating_add(other.pieces),
            grams: self.grams.saturating_add(other.grams),
        }
    }
}

impl ToolOutput {
    /// The good weight as a share of that extruded.
    pub fn recovery(&self) -> Option<f64> {
        super::share(self.extruded.grams.saturating_sub(self.scrapped.grams), self.extruded.grams)
    }

    pub fn kilograms_per_hour(&self) -> Option<f64> {
        let hours = self.running_time.as_f64() / Span::from_hours(1).as_f64();
        (hours > 0.0).then(|| self.timed_grams as f64 / 1000.0 / hours)
    }
}

//! Where things go: times become x, and stations become y.

use std::fmt::{self, Display};
use std::ops::Range;

use crate::model::{Moment, Span};

use super::Chart;

pub const AXIS_HEIGHT: f64 = 44.0;
pub const MARGIN: f64 = 12.0;
/// The mean width of a letter, to tell whether a label fits.
pub const LETTER: f64 = 7.0;
/// A station's id is cut to this many letters.
pub const LONGEST_NAME: usize = 20;

/// A coordinate, written to a tenth of a pixel.
#[derive(Clone, Copy)]
pub struct Px(pub f64);

/// The area that holds the rows.
pub struct Frame {
    pub window: Range<Moment>,
    pub left: f64,
    pub right: f64,
    pub bottom: f64,
    pub row_height: f64,
}

impl Frame {
    pub fn of(chart: &Chart<'_>) -> Self {
        let names = chart.rows.iter().map(|row| row.station.id.as_str().chars().count());
        let letters = names.max().unwrap_or(0).clamp(8, LONGEST_NAME);
        let rows = chart.rows.len();
        let left = 2.0 * MARGIN + (LETTER + 1.0) * letters as f64;
        let row_height = match rows {
            13.. => 24.0,
            ..=6 if chart.width >= 1000 => 52.0,
            _ => 34.0,
        };
        Self {
            window: chart.window.clone(),
            left,
            right: (f64::from(chart.width) - MARGIN).max(left + 1.0),
            bottom: AXIS_HEIGHT + row_height * rows as f64,
            row_height,
        }
    }

    /// A time outside the window is at its edge.
    pub fn x(&self, moment: Moment) -> f64 {
        (self.left + self.pixels(moment - self.window.start)).clamp(self.left, self.right)
    }

    pub fn pixels(&self, span: Span) -> f64 {
        (self.right - self.left) * span.as_f64() / (self.window.end - self.window.start).as_f64().max(1.0)
    }

    pub fn top_of(&self, row: usize) -> f64 {
        AXIS_HEIGHT + self.row_height * row as f64
    }

    pub fn shows(&self, period: &Range<Moment>) -> bool {
        period.start < self.window.end && period.end >= self.window.start
    }
}

impl Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ((self.0 * 10.0).round() / 10.0).fmt(f)
    }
}

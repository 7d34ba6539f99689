//! Where things go: times become x, and stations become y.

use std::fmt::{self, Display};
use std::ops::Range;

use crate::model::{Moment, Span, StationKind};

use super::{Chart, Row};

pub const AXIS_HEIGHT: f64 = 44.0;
pub const MARGIN: f64 = 12.0;
/// The mean width of a letter, to tell whether a label fits.
pub const LETTER: f64 = 7.0;
/// Even a visit that took no time stays in sight.
pub const THINNEST: f64 = 2.0;
/// A line's row is at least this high where there are few rows, so that its bars have two lines of text.
const LINE_ROW_HEIGHT: f64 = 46.0;
/// With more rows than this, all of them are low.
const FEW_ROWS: usize = 12;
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
    /// From the top of each row to its bottom.
    pub rows: Vec<Range<f64>>,
}

impl Frame {
    pub fn of(chart: &Chart<'_>) -> Self {
        let names = chart.rows.iter().map(|row| row.station.id.as_str().chars().count());
        let letters = names.max().unwrap_or(0).clamp(8, LONGEST_NAME);
        let rows = chart.rows.len();
        let left = 2.0 * MARGIN + (LETTER + 1.0) * letters as f64;
        let height = |kind| match rows {
            _ if rows > FEW_ROWS => 24.0,
            ..=6 if chart.width >= 1000 => 52.0,
            _ if kind == StationKind::Line => LINE_ROW_HEIGHT,
            _ => 32.0,
        };
        let mut bottom = AXIS_HEIGHT;
        let place = |row: &Row<'_>| {
            let top = bottom;
            bottom += height(row.kind);
            top..bottom
        };
        let rows = chart.rows.iter().map(place).collect();
        Self {
            window: chart.window.clone(),
            left,
            right: (f64::from(chart.width) - MARGIN).max(left + 1.0),
            bottom,
            rows,
        }
    }

    /// A time outside the window is at its edge.
    pub fn x(&self, moment: Moment) -> f64 {
        (self.left + self.pixels(moment - self.window.start)).clamp(self.left, self.right)
    }

    pub fn pixels(&self, span: Span) -> f64 {
        (self.right - self.left) * span.as_f64() / (self.window.end - self.window.start).as_f64().max(1.0)
    }

    /// From the left edge of a bar to its right.
    pub fn across(&self, period: &Range<Moment>) -> Range<f64> {
        let left = self.x(period.start);
        left..self.x(period.end).max(left + THINNEST)
    }

    pub fn shows(&self, period: &Range<Moment>) -> bool {
        period.start < self.window.end && period.end >= self.window.start
    }
}

/// The room that a text on a bar needs, with the space before it.
pub fn text_width(text: &str) -> f64 {
    let width =
        |letter| if matches!(letter, ' ' | '-' | '·' | '/' | ',' | '.') { 0.55 * LETTER } else { LETTER };
    6.0 + text.chars().map(width).sum::<f64>()
}

impl Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ((self.0 * 10.0).round() / 10.0).fmt(f)
    }
}

//! What one planner is looking at. It is all in the page's address, so a reload or a bookmark keeps it.

use std::ops::Range;

use serde::Deserialize;

use crate::gantt::Grouping;
use crate::model::{Moment, Plant, Span};

use super::colouring::Colouring;

const SHORTEST: Span = Span::from_mins(10);
const LONGEST: Span = Span::from_hours(10 * 365 * 24);

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct View {
    /// The chart's left edge, in milliseconds since 1970. Without it the chart follows the clock.
    pub from: Option<i64>,
    /// The chart's length in milliseconds.
    span: Option<i64>,
    /// The chart's width in pixels.
    width: Option<u32>,
    /// The filter on the chart's rows.
    pub rows: String,
    pub group: Grouping,
    pub colour: Colouring,
    pub search: String,
    pub list: List,
    /// Of the list, from 0.
    pub page: u32,
    /// The order whose details are open.
    pub order: String,
    /// The batch or the load whose details are open, unless an order's are.
    pub batch: String,
}

/// Which orders are listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum List {
    #[default]
    Unfinished,
    Late,
    AtRisk,
    Tight,
    Held,
    Completed,
    Cancelled,
}

impl List {
    /// Each list, with its name in an address and its title.
    pub const TABS: [(Self, &str, &str); 7] = [
        (Self::Unfinished, "unfinished", "Unfinished"),
        (Self::AtRisk, "at-risk", "At risk"),
        (Self::Late, "late", "Late"),
        (Self::Tight, "tight", "Tight"),
        (Self::Held, "held", "Held"),
        (Self::Completed, "completed", "Completed"),
        (Self::Cancelled, "cancelled", "Cancelled"),
    ];
}

impl View {
    pub fn width(&self) -> u32 {
        self.width.unwrap_or(1600).clamp(240, 4000)
    }

    /// By default, time for a few of the slowest batches, with a quarter of it in the past.
    pub fn window(&self, plant: &Plant, now: Moment) -> Range<Moment> {
        let aging = plant.recipes.iter().map(|recipe| recipe.aging_time).max().unwrap_or_default();
        let trip = plant.trucks.iter().map(|truck| truck.round_trip).max().unwrap_or_default();
        let usual = ((aging + trip) * 3).min(Span::from_hours(48)) / if self.width() < 1000 { 2 } else { 1 };
        let span = self.span.map_or(usual, Span::from_millis).clamp(SHORTEST, LONGEST);
        let from =
            self.from.map_or(now - span / 4, Moment::from_millis).clamp(Moment::EARLIEST, Moment::LATEST);
        from..from + span
    }
}

/// A link that changes these parts of the view. `board.js` keeps the others, and drops those that are empty.
pub fn link(changes: &[(&str, &str)]) -> String {
    format!("?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(changes).finish())
}

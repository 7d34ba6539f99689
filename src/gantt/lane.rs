//! The strips of a row, and the shapes that lie in them.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::Moment;

use super::frame::{Frame, Px, THINNEST};

/// A horizontal strip of a row.
#[derive(Clone, Copy)]
pub struct Lane {
    pub top: f64,
    pub height: f64,
}

/// Stretches of a row, from left to right. Those that all but touch are one.
pub struct Runs(pub Vec<Range<f64>>);

impl Lane {
    pub fn rect(self, class: &str, left: f64, right: f64) -> Markup {
        html! { rect class=(class) x=(Px(left)) y=(Px(self.top)) width=(Px(right - left)) height=(Px(self.height)) {} }
    }

    /// A red edge along the top, which shows at any width.
    pub fn late_edge(self, left: f64, right: f64) -> Markup {
        Self { top: self.top - 4.0, height: 3.0 }.rect("late", left, right)
    }
}

impl Runs {
    pub fn of(frame: &Frame, periods: impl IntoIterator<Item = Range<Moment>>) -> Self {
        let shown = periods.into_iter().filter(|period| frame.shows(period));
        let mut runs: Vec<_> = shown.map(|period| frame.x(period.start)..frame.x(period.end)).collect();
        runs.sort_by(|a, b| a.start.total_cmp(&b.start));
        runs.iter_mut().for_each(|run| run.end = run.end.max(run.start + 1.0));
        runs.dedup_by(|next, kept| {
            let touches = next.start < kept.end + THINNEST;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
        Self(runs)
    }

    /// One path for them all, which is a fraction of the size of a `rect` each.
    pub fn draw(&self, lane: Lane, class: &str) -> Markup {
        let top = Px(lane.top);
        let height = Px(lane.height);
        html! {
            @if !self.0.is_empty() {
                path class=(class) d={
                    @for run in &self.0 { "M" (Px(run.start)) " " (top) "v" (height) "H" (Px(run.end)) "V" (top) "z" }
                } {}
            }
        }
    }
}

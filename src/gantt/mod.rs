//! A plan as a Gantt chart in SVG, for a file or a page. It has no I/O and no clock.
//!
//! Only a window of time is drawn, and a crowded row merges its slivers, so the size of a chart depends on its
//! width and not on the plan.

mod axis;
mod drawing;
mod frame;
mod lane;
mod legend;
mod phase;
mod row;
mod rows;
#[cfg(test)]
mod tests;
mod visit;
mod wording;

use std::ops::Range;

use maud::{Markup, PreEscaped, Render, html};

use crate::model::{Batch, Moment, Plan, PlantSpec, Problem, Progress, Span, named_enum};

use frame::{Frame, Px};
pub use rows::{Grouping, Row, rows};

/// The chart's looks. A file embeds them, and a page links to them.
pub const STYLE: &str = include_str!("gantt.css");

/// A file is as wide as its batches need for their labels, within reason.
const FILE_WIDTH: Range<usize> = 1400..6000;
const WIDTH_PER_BATCH: usize = 40;

named_enum! {
    /// How sure a batch is.
    pub enum Standing {
        Done = "done",
        Running = "running",
        Firm = "firm",
        Planned = "planned",
    }
}

/// A batch to draw.
#[derive(Clone, Copy, Debug)]
pub struct Bar<'a> {
    pub batch: &'a Batch,
    pub standing: Standing,
    /// Whether it is complete after the due time of one of its orders.
    pub late: bool,
    pub pinned: bool,
    pub progress: Progress,
    /// In place of its stage's colour.
    pub tint: Option<Tint>,
}

/// A colour that a page's style gives to `data-tint`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tint {
    OnTime,
    Late,
    /// One of a round of [`Tint::HUES`].
    Hue(usize),
}

impl Tint {
    pub const HUES: usize = 12;
}

impl Render for Tint {
    fn render(&self) -> Markup {
        match self {
            Self::OnTime => html! { "on-time" },
            Self::Late => html! { "late" },
            Self::Hue(number) => html! { (number % Self::HUES) },
        }
    }
}

/// What to draw.
#[derive(Clone, Debug)]
pub struct Chart<'a> {
    pub plant: &'a PlantSpec,
    pub rows: Vec<Row<'a>>,
    /// In any order. Those outside the window cost next to nothing.
    pub bars: Vec<Bar<'a>>,
    pub window: Range<Moment>,
    /// The present, if the plan is a live one.
    pub now: Option<Moment>,
    /// In pixels.
    pub width: u32,
}

/// A whole one-off plan, as an SVG file that needs nothing else.
pub fn file(problem: &Problem, plan: &Plan) -> String {
    let orders = problem.orders_by_id();
    let bars = plan.batches.iter().map(|batch| {
        let mut members = batch.orders.iter().filter_map(|id| orders.get(id));
        let late = members.any(|order| order.tardiness(batch.times.aging_end) > Span::ZERO);
        Bar {
            batch,
            standing: Standing::Planned,
            late,
            pinned: false,
            progress: Progress::default(),
            tint: None,
        }
    });
    let length = plan.makespan.max(Span::from_mins(10));
    let chart = Chart {
        plant: problem.plant(),
        rows: rows(problem.plant(), "", Grouping::Kind),
        bars: bars.collect(),
        window: plan.start..plan.start + length + length / 100,
        now: None,
        width: (plan.batches.len() * WIDTH_PER_BATCH).clamp(FILE_WIDTH.start, FILE_WIDTH.end) as u32,
    };
    chart.draw(&html! { style { (PreEscaped(STYLE)) } }).into_string() + "\n"
}

impl Chart<'_> {
    /// The `svg` element, for a page that has [`STYLE`].
    pub fn element(&self) -> Markup {
        self.draw(&html! {})
    }

    fn draw(&self, style: &Markup) -> Markup {
        let frame = Frame::of(self);
        let (legend, height) = legend::draw(&frame, self.plant, self.now.is_some());
        let (rows, zone) = (|| self.rows.iter().enumerate(), &self.plant.time_zone);
        let axis = axis::Axis::of(&frame, zone, self.now);
        html! {
            svg.gantt xmlns="http://www.w3.org/2000/svg" width=(self.width) height=(Px(height))
                viewBox={ "0 0 " (self.width) " " (Px(height)) } role="img" aria-label="The plan, with a row for each station"
                data-from=(self.window.start.as_millis()) data-to=(self.window.end.as_millis())
                data-left=(Px(frame.left)) data-right=(Px(frame.right))
            {
                (style)
                (legend::definitions())
                rect.paper width="100%" height="100%" {}
                @for (index, &row) in rows() { (row::ground(self, &frame, index, row)) }
                (axis.grid)
                @for (index, &row) in rows() { (row::work(self, &frame, index, row)) }
                (axis.head)
                (legend)
            }
        }
    }
}

/// People's text, less the characters that XML forbids or that reorder what is around them.
fn legible(text: &str) -> String {
    let is_unsafe = |it| crate::text::is_control_code(it) || matches!(it, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unsafe, "\u{fffd}")
}

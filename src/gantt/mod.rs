//! A plan as a Gantt chart in SVG, for a file or a page. It has no I/O and no clock.
//!
//! Only a window of time is drawn, and a crowded row merges its slivers, so the size of a chart depends on its
//! width and not on the plan.

mod axis;
mod drawing;
mod frame;
mod label;
mod lane;
mod legend;
mod phase;
mod row;
mod rows;
mod run;
#[cfg(test)]
mod tests;
mod visit;
mod wording;

use std::ops::Range;

use maud::{Markup, PreEscaped, Render, html};

use crate::model::{Batch, Moment, OrderSpec, Plan, PlantSpec, Problem, Progress, Span, named_enum};

use frame::{Frame, MARGIN, Px};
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
    /// The die of its first order: the one that the plan names, or else that order's label `die`.
    pub die: Option<&'a str>,
    /// In millimetres, if it is a rack of an order in pieces.
    pub cut_length: Option<u32>,
    pub standing: Standing,
    /// Whether it is complete after the due time of one of its orders.
    pub late: bool,
    pub pinned: bool,
    pub progress: Progress,
    /// In place of its stage's colour.
    pub tint: Option<Tint>,
    /// Whether it stands out as what someone has opened or found.
    pub marked: bool,
}

impl<'a> Bar<'a> {
    /// A batch that is planned and on time. `order` is the first that it holds.
    pub fn new(batch: &'a Batch, order: Option<&'a OrderSpec>) -> Self {
        Self {
            batch,
            die: batch.rack().map(|(_, die)| die.as_str()).or_else(|| order?.labels.get("die")),
            cut_length: order.and_then(|order| Some(order.pieces.as_ref()?.cut_length)),
            standing: Standing::Planned,
            late: false,
            pinned: false,
            progress: Progress::default(),
            tint: None,
            marked: false,
        }
    }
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
        let first = batch.orders.first().and_then(|id| orders.get(id));
        Bar { late, ..Bar::new(batch, first.copied()) }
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
    chart.with_legend(&html! { style { (PreEscaped(STYLE)) } }).into_string() + "\n"
}

impl Chart<'_> {
    /// The `svg` element, for a page that has [`STYLE`].
    pub fn element(&self) -> Markup {
        self.with_legend(&html! {})
    }

    /// The rows and the legend as an element each, for a page on which the rows scroll.
    pub fn rows_and_legend(&self) -> (Markup, Markup) {
        let frame = Frame::of(self);
        let (legend, height) = legend::draw(&frame, 0.0, self.plant, self.now.is_some());
        let legend = html! {
            svg.gantt width=(self.width) height=(Px(height)) role="img" aria-label="The chart's legend" { (legend) }
        };
        (self.draw(&frame, frame.bottom + 1.0, &html! {}), legend)
    }

    fn with_legend(&self, style: &Markup) -> Markup {
        let frame = Frame::of(self);
        let (legend, height) = legend::draw(&frame, frame.bottom, self.plant, self.now.is_some());
        self.draw(&frame, height, &html! { (style) (legend) })
    }

    fn draw(&self, frame: &Frame, height: f64, appendix: &Markup) -> Markup {
        let rows = || frame.rows.iter().zip(&self.rows);
        let axis = axis::Axis::of(frame, &self.plant.time_zone, self.now);
        html! {
            svg.gantt xmlns="http://www.w3.org/2000/svg" width=(self.width) height=(Px(height))
                viewBox={ "0 0 " (self.width) " " (Px(height)) } role="img" aria-label="The plan, with a row for each station"
                data-from=(self.window.start.as_millis()) data-to=(self.window.end.as_millis())
                data-left=(Px(frame.left)) data-right=(Px(frame.right))
            {
                (legend::definitions())
                rect.paper width="100%" height="100%" {}
                @for (down, &row) in rows() { (row::ground(self, frame, down, row)) }
                path.rule.stage d={ "M" (Px(MARGIN)) " " (Px(frame.bottom)) "H" (Px(frame.right)) } {}
                (axis.grid)
                @for (down, &row) in rows() { (row::work(self, frame, down, row)) }
                (axis.head)
                (appendix)
            }
        }
    }
}

/// People's text, less the characters that XML forbids or that reorder what is around them.
fn legible(text: &str) -> String {
    let is_unsafe = |it| crate::text::is_control_code(it) || matches!(it, '\u{fffe}' | '\u{ffff}');
    text.replace(is_unsafe, "\u{fffd}")
}

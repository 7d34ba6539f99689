//! The words and marks on a bar: as many as fit, the most telling first.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::PlantSpec;

use super::frame::{Frame, Px, text_width};
use super::lane::Lane;
use super::run::Run;
use super::{Bar, Standing, wording};

const MARK: f64 = 13.0;
const INSET: f64 = 3.0;
/// A bar of this height has two lines of text.
const TWO_LINES: f64 = 26.0;
/// From the middle of such a bar to the middle of each line.
const LINE_OFFSET: f64 = 6.0;

/// A line of text that is being filled from the left.
struct TextLine {
    left: f64,
    middle: f64,
    room: f64,
    marks: Vec<&'static str>,
    name: Option<String>,
    remark: Option<String>,
}

/// A trip, a load or a batch of several orders has its id and what it holds. Racks have their die, their order and
/// their amount.
pub fn draw(run: &Run<'_>, plant: &PlantSpec, frame: &Frame, lane: Lane) -> Markup {
    let middle = lane.top + lane.height / 2.0;
    let across = frame.across(&run.period());
    if run.first.order().is_none() {
        let mut line = TextLine::headed(run, across, middle, wording::names(run.first));
        line.remark = line.fit(wording::contents(run.first, plant));
        return line.draw("of-batch");
    }
    let words = wording::rack_words(run.visits);
    let Some((name, rest)) = words.split_first() else { return html! {} };
    if lane.height < TWO_LINES {
        let mut line = TextLine::headed(run, across, middle, [name.clone()]);
        line.remark = line.fit(wording::longest_first(rest));
        return line.draw("of-racks");
    }

    let mut upper = TextLine::headed(run, across.clone(), middle - LINE_OFFSET, [name.clone()]);
    let lower = |across, words: &[String]| {
        let mut line = TextLine::new(across, middle + LINE_OFFSET);
        line.remark = line.fit(wording::longest_first(words));
        line.draw("of-racks")
    };
    let orders = run.orders(frame);
    let lower_line = if orders.len() > 1 {
        let words_after_die = |order: &Run<'_>| wording::rack_words(order.visits).split_off(1);
        html! { @for order in &orders { (lower(frame.across(&order.period()), &words_after_die(order))) } }
    } else {
        // The order goes beside the die if it can, which leaves the lower line to the amount.
        if let [order, _] = rest {
            upper.remark = upper.fit([order.clone()]);
        }
        lower(across, &rest[usize::from(upper.remark.is_some())..])
    };
    html! { (upper.draw("of-racks")) (lower_line) }
}

impl TextLine {
    fn new(across: Range<f64>, middle: f64) -> Self {
        let room = across.end - across.start;
        Self { left: across.start + INSET, middle, room, marks: Vec::new(), name: None, remark: None }
    }

    /// Gives room to a pin, then to the first name that fits, and then to the other marks.
    fn headed(
        run: &Run<'_>,
        across: Range<f64>,
        middle: f64,
        names: impl IntoIterator<Item = String>,
    ) -> Self {
        let any = |holds: fn(&Bar<'_>) -> bool| run.visits.iter().any(|visit| visit.any(holds));
        let standing = run.standing();
        let mut line = Self::new(across, middle);
        let pin = (any(|bar| bar.pinned) && line.take(MARK)).then_some("pinned");
        line.name = line.fit(names);
        let late = (any(|bar| bar.late) && line.take(MARK)).then_some("late");
        let has_begun = matches!(standing, Standing::Done | Standing::Running);
        let step = (has_begun && line.take(MARK)).then_some(standing.name());
        line.marks = [step, late, pin].into_iter().flatten().collect();
        line
    }

    /// Takes this much of the room that is left, if there is enough.
    fn take(&mut self, width: f64) -> bool {
        let fits = width <= self.room;
        if fits {
            self.room -= width;
        }
        fits
    }

    /// Takes room for the first of these texts that fits.
    fn fit(&mut self, texts: impl IntoIterator<Item = String>) -> Option<String> {
        texts.into_iter().find(|text| self.take(text_width(text)))
    }

    fn draw(&self, class: &str) -> Markup {
        let x_after = |marks: usize| Px(self.left + MARK * marks as f64);
        html! {
            @for (index, mark) in self.marks.iter().enumerate() {
                use href={ "#gantt-" (mark) } x=(x_after(index)) y=(Px(self.middle)) {}
            }
            @if self.name.is_some() || self.remark.is_some() {
                text class={ "label " (class) } x=(x_after(self.marks.len())) y=(Px(self.middle + 4.0)) {
                    @if let Some(name) = &self.name { (name) }
                    @if let Some(remark) = &self.remark { tspan dx=[self.name.as_ref().map(|_| 6)] { (remark) } }
                }
            }
        }
    }
}

//! The racks that a line extrudes in a row on one die. They are one bar until each has room for its own words.

use std::ops::Range;

use crate::model::Moment;

use super::Standing;
use super::frame::{Frame, THINNEST, text_width};
use super::visit::Visit;
use super::wording;

/// A line that stands idle for more pixels than this ends a run.
const WIDEST_GAP: f64 = 2.0 * THINNEST;
/// A rack narrower than this is not drawn by itself, however short its words are.
const NARROWEST_RACK: f64 = 48.0;
/// The orders of a run are not told apart once they are narrower than this, on average.
const NARROWEST_ORDER: f64 = 2.0 * THINNEST;

/// Visits that are drawn as one bar. A trip, a load or a batch without a die is a run by itself.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub visits: &'a [Visit<'a>],
    pub first: &'a Visit<'a>,
    last: &'a Visit<'a>,
}

impl<'a> Run<'a> {
    /// The bars of a station's visits, which are in order.
    pub fn all(visits: &'a [Visit<'a>], frame: &Frame) -> Vec<Self> {
        let continues = |one: &Visit<'_>, next: &Visit<'_>| {
            one.die().is_some()
                && one.die() == next.die()
                && frame.pixels(next.period.start - one.period.end) <= WIDEST_GAP
        };
        let runs = visits.chunk_by(continues).filter_map(Self::of).filter(|run| frame.shows(&run.period()));
        let bars = runs.flat_map(|run| {
            let racks_in_a_bar = if run.has_legible_racks(frame) { 1 } else { run.visits.len() };
            run.visits.chunks(racks_in_a_bar).filter_map(Self::of)
        });
        bars.filter(|run| frame.shows(&run.period())).collect()
    }

    fn of(visits: &'a [Visit<'a>]) -> Option<Self> {
        Some(Self { visits, first: visits.first()?, last: visits.last()? })
    }

    pub fn period(&self) -> Range<Moment> {
        self.first.period.start..self.last.period.end
    }

    pub fn width(&self, frame: &Frame) -> f64 {
        frame.pixels(self.last.period.end - self.first.period.start)
    }

    /// A run that is partly done is running.
    pub fn standing(&self) -> Standing {
        match self.first.standing() {
            Standing::Done if self.last.standing() != Standing::Done => Standing::Running,
            standing => standing,
        }
    }

    /// The racks of each order, or all of them as one if the orders would be slivers.
    pub fn orders(&self, frame: &Frame) -> Vec<Self> {
        let orders = self.split(|one, next| one.order() == next.order());
        if self.width(frame) < NARROWEST_ORDER * orders.len() as f64 { vec![*self] } else { orders }
    }

    /// The racks that are equally far on and have one colour. Each such stretch is opened and dragged as one.
    pub fn stretches(&self) -> Vec<Self> {
        self.split(|one, next| one.standing() == next.standing() && one.tint() == next.tint())
    }

    fn split(&self, are_alike: impl FnMut(&Visit<'a>, &Visit<'a>) -> bool) -> Vec<Self> {
        self.visits.chunk_by(are_alike).filter_map(Self::of).collect()
    }

    /// The rack of middling width decides, since one that pauses over a weekend says nothing about the others.
    fn has_legible_racks(&self, frame: &Frame) -> bool {
        let mut times: Vec<_> = self.visits.iter().map(|rack| rack.period.end - rack.period.start).collect();
        times.sort_unstable();
        let room = frame.pixels(times[(times.len() - 1) / 2]);
        room >= NARROWEST_RACK
            && wording::rack_words(&self.visits[..1]).iter().all(|it| text_width(it) <= room)
    }
}

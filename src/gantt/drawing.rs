//! How a visit is drawn.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::{Moment, PlantSpec, StationKind};

use super::frame::{Frame, LETTER, Px};
use super::lane::{Lane, THINNEST};
use super::phase::{self, Phase};
use super::visit::{Visit, size_of};
use super::{Bar, Standing, wording};

const MARK: f64 = 13.0;
/// The racks of a load are not told apart once one is lower than this.
const LOWEST_RACK: f64 = 2.5;

impl Visit<'_> {
    pub fn draw(&self, plant: &PlantSpec, frame: &Frame, lane: Lane, pauses: &[Range<Moment>]) -> Markup {
        let Bar { batch, standing, .. } = *self.first;
        let left = frame.x(self.period.start);
        let right = frame.x(self.period.end).max(left + THINNEST);
        let phases = phase::within(self, plant, pauses).into_iter();
        let phases = phases.map(|(phase, period)| (phase, frame.x(period.start), frame.x(period.end)));
        let trip = batch.trip.filter(|_| self.kind == StationKind::Truck);
        let load = batch.load.filter(|_| self.kind == StationKind::Oven);
        html! {
            g class=(self.standing()) data-batch=(batch.id) data-state=(standing) data-trip=[trip] data-load=[load] data-tint=[self.tint()] {
                title { (wording::title(self, plant)) }
                (lane.rect(Phase::main(self.kind).name(), left, right))
                @for (phase, from, to) in phases {
                    @if to - from >= THINNEST { (lane.rect(phase.name(), from, to)) }
                }
                @if load.is_some() { (self.racks(lane, left, right)) }
                (lane.rect("outline", left, right))
                @if self.ends_late() { (lane.late_edge(left, right)) }
                (self.label(plant, lane, left, right))
            }
        }
    }

    /// The bar's height stands for the oven's capacity. Its batches are stacked from below, under the room left.
    fn racks(&self, lane: Lane, left: f64, right: f64) -> Markup {
        let Some((size, capacity)) = self.fill() else { return html! {} };
        let level = |size: u64| lane.top + lane.height * (1.0 - size as f64 / capacity as f64).max(0.0);
        let are_distinct = self.bars.iter().all(|bar| level(0) - level(size_of(bar)) >= LOWEST_RACK);
        let borders = self.bars.iter().skip(1).scan(0, |below, bar| {
            *below += size_of(bar);
            Some(level(*below))
        });
        html! {
            @if size < capacity { (Lane { top: lane.top, height: level(size) - lane.top }.rect("room", left, right)) }
            @if are_distinct && self.bars.len() > 1 {
                path.racks d={ @for y in borders { "M" (Px(left)) " " (Px(y)) "H" (Px(right)) } } {}
            }
        }
    }

    /// As much as fits of: a pin, the id or else its number, the other marks, and what it holds.
    fn label(&self, plant: &PlantSpec, lane: Lane, left: f64, right: f64) -> Markup {
        let standing = self.standing();
        let mut room = right - left - 6.0;
        let mut fits = |width: f64| (width <= room).then(|| room -= width).is_some();
        let width = |text: &String| LETTER * text.chars().count() as f64;
        let pin = (self.any(|bar| bar.pinned) && fits(MARK)).then_some("pinned");
        let id = wording::names(self).into_iter().find(|id| fits(width(id)));
        let late = (self.any(|bar| bar.late) && fits(MARK)).then_some("late");
        let step =
            (matches!(standing, Standing::Done | Standing::Running) && fits(MARK)).then_some(standing.name());
        let marks: Vec<_> = [step, late, pin].into_iter().flatten().collect();
        let contents = wording::contents(self, plant).into_iter().find(|text| fits(width(text)));
        let x_after = |marks: usize| Px(left + 4.0 + MARK * marks as f64);
        let middle = lane.top + lane.height / 2.0;
        html! {
            @for (index, mark) in marks.iter().enumerate() {
                use href={ "#gantt-" (mark) } x=(x_after(index)) y=(Px(middle)) {}
            }
            @if let Some(id) = id {
                text x=(x_after(marks.len())) y=(Px(middle + 4.0)) {
                    (id) @if let Some(contents) = contents { tspan dx="6" { (contents) } }
                }
            }
        }
    }
}

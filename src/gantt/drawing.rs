//! The shapes of a bar.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::{Moment, PlantSpec, StationKind};

use super::frame::{Frame, Px, THINNEST};
use super::lane::Lane;
use super::phase::{self, Phase};
use super::run::Run;
use super::visit::{Visit, size_of};
use super::{Bar, label, wording};

/// The racks of a load are not told apart once one is lower than this.
const LOWEST_RACK: f64 = 2.5;

/// What the bars of one row are drawn on.
pub struct Canvas<'a> {
    pub plant: &'a PlantSpec,
    pub frame: &'a Frame,
    pub lane: Lane,
    /// The times at which the row's line stands still in the middle of a batch.
    pub pauses: &'a [Range<Moment>],
}

impl Canvas<'_> {
    /// One outline and one label, over a stretch for each order.
    pub fn bar(&self, run: &Run<'_>) -> Markup {
        let Range { start: left, end: right } = self.frame.across(&run.period());
        let outline_and_label = html! {
            (self.lane.rect("outline", left, right))
            (label::draw(run, self.plant, self.frame, self.lane))
        };
        if run.visits.len() == 1 {
            return self.stretch(run, &outline_and_label);
        }
        let is_shown = |part: &Run<'_>| self.frame.shows(&part.period());
        let orders: Vec<_> = run.orders(self.frame).into_iter().filter(is_shown).collect();
        html! {
            g.run aria-current=[current(run)] {
                @for stretch in orders.iter().flat_map(Run::stretches).filter(is_shown) { (self.stretch(&stretch, &html! {})) }
                @if orders.len() > 1 { (self.borders(&orders[1..])) }
                g class={ "whole " (run.standing()) } { (outline_and_label) }
            }
        }
    }

    /// The element that a page opens and drags. It goes by the id of its first batch.
    fn stretch(&self, stretch: &Run<'_>, on_top: &Markup) -> Markup {
        let Self { plant, frame, lane, pauses } = *self;
        let first = stretch.first;
        let Bar { batch, standing, .. } = *first.first;
        let Range { start: left, end: right } = frame.across(&stretch.period());
        let phases = stretch.visits.iter().flat_map(|visit| phase::within(visit, plant, pauses));
        let phases = phases.map(|(phase, period)| (phase, frame.x(period.start), frame.x(period.end)));
        let trip = batch.trip.filter(|_| first.kind == StationKind::Truck);
        let load = batch.load.filter(|_| first.kind == StationKind::Oven);
        let racks = Some(stretch.visits.len().max(first.bars.len())).filter(|&count| count > 1);
        html! {
            g class=(first.standing()) data-batch=(batch.id) data-state=(standing) data-trip=[trip] data-load=[load]
                data-racks=[racks] data-order=[first.order().map(wording::order_name)] data-tint=[first.tint()]
                aria-current=[current(stretch)]
            {
                title { (wording::title(stretch.visits, plant)) }
                (lane.rect(Phase::main(first.kind).name(), left, right))
                @for (phase, from, to) in phases {
                    @if to - from >= THINNEST { (lane.rect(phase.name(), from, to)) }
                }
                @if load.is_some() { (self.racks_of_load(first, left, right)) }
                @if stretch.visits.iter().any(Visit::ends_late) { (lane.late_edge(left, right)) }
                (on_top)
            }
        }
    }

    /// A notch where each of these orders begins. It leaves the upper half of the bar to the die's name.
    fn borders(&self, orders: &[Run<'_>]) -> Markup {
        let half = self.lane.height / 2.0;
        html! {
            path.orders d={
                @for order in orders { "M" (Px(self.frame.x(order.period().start))) " " (Px(self.lane.top + half)) "v" (Px(half)) }
            } {}
        }
    }

    /// The bar's height stands for the oven's capacity. Its batches are stacked from below, under the room left.
    fn racks_of_load(&self, load: &Visit<'_>, left: f64, right: f64) -> Markup {
        let lane = self.lane;
        let Some((size, capacity)) = load.fill() else { return html! {} };
        let level = |size: u64| lane.top + lane.height * (1.0 - size as f64 / capacity as f64).max(0.0);
        let are_distinct = load.bars.iter().all(|bar| level(0) - level(size_of(bar)) >= LOWEST_RACK);
        let borders = load.bars.iter().skip(1).scan(0, |below, bar| {
            *below += size_of(bar);
            Some(level(*below))
        });
        html! {
            @if size < capacity { (Lane { top: lane.top, height: level(size) - lane.top }.rect("room", left, right)) }
            @if are_distinct && load.bars.len() > 1 {
                path.racks d={ @for y in borders { "M" (Px(left)) " " (Px(y)) "H" (Px(right)) } } {}
            }
        }
    }
}

fn current(run: &Run<'_>) -> Option<&'static str> {
    run.visits.iter().any(Visit::is_marked).then_some("true")
}

//! The time on one station of a batch, a trip or a load, and how it is drawn.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::{Moment, PlantSpec, Span, Station, StationKind, Step};

use super::frame::{Frame, LETTER, Px};
use super::lane::{Lane, THINNEST};
use super::phase::{self, Phase};
use super::{Bar, Standing, Tint, wording};

const MARK: f64 = 13.0;
/// The racks of a load are not told apart once one is lower than this.
const LOWEST_RACK: f64 = 2.5;

pub struct Visit<'a> {
    /// The batches that are there together. They share their times, and their standing.
    pub bars: &'a [&'a Bar<'a>],
    pub first: &'a Bar<'a>,
    pub kind: StationKind,
    pub station: &'a Station,
    /// The time for which they hold the station.
    pub period: Range<Moment>,
}

impl<'a> Visit<'a> {
    /// The visits that these batches make to a station, in order.
    pub fn all(
        plant: &PlantSpec,
        kind: StationKind,
        station: &'a Station,
        bars: &'a mut [&'a Bar<'a>],
    ) -> Vec<Self> {
        let shared = |bar: &Bar<'_>| match kind {
            StationKind::Line => None,
            StationKind::Truck => bar.batch.trip.map(|trip| trip.0),
            StationKind::Oven => bar.batch.load.map(|load| load.0),
        };
        bars.sort_by_key(|bar| (bar.batch.times.start_at(kind), shared(bar)));
        let groups = bars.chunk_by(|a, b| shared(a).is_some() && shared(a) == shared(b));
        let visit = |bars: &'a [&'a Bar<'a>]| {
            let first = *bars.first()?;
            Some(Self { bars, first, kind, station, period: period(plant, first, kind) })
        };
        groups.filter_map(visit).collect()
    }

    /// Lateness is flagged where a batch's way ends.
    pub fn ends_late(&self) -> bool {
        let is_unaged = self.first.batch.route.visits(StationKind::Oven).is_none();
        (self.kind == StationKind::Oven || is_unaged) && self.any(|bar| bar.late)
    }

    /// The tint that its batches share. One late batch makes it late.
    pub fn tint(&self) -> Option<Tint> {
        if self.any(|bar| bar.tint == Some(Tint::Late)) {
            return Some(Tint::Late);
        }
        self.first.tint.filter(|_| !self.any(|bar| bar.tint != self.first.tint))
    }

    pub fn any(&self, holds: impl Fn(&Bar<'_>) -> bool) -> bool {
        self.bars.iter().any(|bar| holds(bar))
    }

    /// The size that it holds and the station's capacity, if the plan lists parts.
    pub fn fill(&self) -> Option<(u64, u64)> {
        let size = self.bars.iter().map(|bar| size_of(bar)).sum();
        Some((size, self.station.capacity?.into())).filter(|_| size > 0)
    }

    /// The times for which its batches stand in a line's buffer, or before an oven.
    pub fn waits(&self) -> impl Iterator<Item = Range<Moment>> {
        self.bars.iter().filter_map(|bar| match self.kind {
            StationKind::Line => Some(self.period.end..bar.batch.times.departure),
            StationKind::Truck => None,
            StationKind::Oven => Some(bar.batch.times.arrival..self.period.start),
        })
    }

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

    /// A running batch is done with the stations behind it, and firm on those ahead.
    fn standing(&self) -> Standing {
        let last =
            if self.kind == StationKind::Truck { Step::TruckReturned } else { Step::leaving(self.kind) };
        match self.first.standing {
            Standing::Running if self.first.progress.has(last) => Standing::Done,
            Standing::Running if !self.first.progress.has(Step::entering(self.kind)) => Standing::Firm,
            standing => standing,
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

fn period(plant: &PlantSpec, bar: &Bar<'_>, kind: StationKind) -> Range<Moment> {
    let (route, times) = (&bar.batch.route, &bar.batch.times);
    let end = match kind {
        StationKind::Line => match plant.line(&route.line) {
            Some(line) if line.buffer > 0 => times.extrusion_end,
            _ => times.departure,
        },
        StationKind::Truck => match bar.progress.get(Step::TruckReturned) {
            Some(fact) if !fact.inferred => fact.at,
            _ => {
                let truck = plant.truck(&route.truck);
                times.arrival + truck.map_or(Span::ZERO, |truck| truck.round_trip - truck.one_way())
            }
        },
        StationKind::Oven => times.aging_end,
    };
    times.start_at(kind)..end
}

fn size_of(bar: &Bar<'_>) -> u64 {
    bar.batch.parts.iter().map(|part| u64::from(part.size)).sum()
}

//! A batch's time on one station, and how it is drawn.

use std::ops::Range;

use maud::{Markup, html};

use crate::model::{Moment, PlantSpec, Span, StationKind, Step, named_enum};

use super::frame::{Frame, LETTER, Px};
use super::{Bar, Standing, legible};

/// Even a visit that took no time stays in sight.
pub const THINNEST: f64 = 2.0;
const MARK: f64 = 13.0;
const ORDERS_NAMED: usize = 8;

named_enum! {
    /// What a station does with a batch.
    pub enum Phase {
        Setup = "setup",
        Extrusion = "extrusion",
        Blocked = "blocked",
        Out = "out",
        Back = "back",
        Aging = "aging",
    }
}

/// The strip of a row in which its bars lie.
#[derive(Clone, Copy)]
pub struct Lane {
    pub top: f64,
    pub height: f64,
}

pub struct Visit<'a> {
    pub bar: &'a Bar<'a>,
    pub kind: StationKind,
    /// The time for which it holds the station.
    pub period: Range<Moment>,
}

impl Phase {
    /// The phase that stands for a whole visit.
    pub fn main(kind: StationKind) -> Self {
        match kind {
            StationKind::Line => Self::Extrusion,
            StationKind::Truck => Self::Out,
            StationKind::Oven => Self::Aging,
        }
    }
}

impl Lane {
    pub fn rect(self, class: &str, left: f64, right: f64) -> Markup {
        html! { rect class=(class) x=(Px(left)) y=(Px(self.top)) width=(Px(right - left)) height=(Px(self.height)) {} }
    }

    /// A red edge along the top, which shows at any width.
    pub fn late_edge(self, left: f64, right: f64) -> Markup {
        Self { top: self.top - 4.0, height: 3.0 }.rect("late", left, right)
    }
}

impl<'a> Visit<'a> {
    pub fn new(plant: &PlantSpec, bar: &'a Bar<'a>, kind: StationKind) -> Self {
        let times = &bar.batch.times;
        let end = match kind {
            StationKind::Line => times.departure,
            StationKind::Truck => match bar.progress.get(Step::TruckReturned) {
                Some(fact) if !fact.inferred => fact.at,
                _ => {
                    let truck = plant.truck(&bar.batch.route.truck);
                    times.arrival + truck.map_or(Span::ZERO, |truck| truck.round_trip - truck.one_way())
                }
            },
            StationKind::Oven => times.aging_end,
        };
        Self { bar, kind, period: times.start_at(kind)..end }
    }

    /// A running batch is done with the stations behind it, and firm on those ahead.
    fn standing(&self) -> Standing {
        let last =
            if self.kind == StationKind::Truck { Step::TruckReturned } else { Step::leaving(self.kind) };
        match self.bar.standing {
            Standing::Running if self.bar.progress.has(last) => Standing::Done,
            Standing::Running if !self.bar.progress.has(Step::entering(self.kind)) => Standing::Firm,
            standing => standing,
        }
    }

    /// The time for which the batch stands before its oven, if this is the visit to it.
    pub fn wait(&self) -> Option<Range<Moment>> {
        let wait = self.bar.batch.times.arrival..self.period.start;
        (self.kind == StationKind::Oven && !wait.is_empty()).then_some(wait)
    }

    pub fn draw(&self, plant: &PlantSpec, frame: &Frame, lane: Lane) -> Markup {
        let Bar { batch, standing, late, .. } = *self.bar;
        let left = frame.x(self.period.start);
        let right = frame.x(self.period.end).max(left + THINNEST);
        let main = Phase::main(self.kind);
        let phases = self.side_phases(plant).into_iter();
        let phases = phases.map(|(phase, period)| (phase, frame.x(period.start), frame.x(period.end)));
        html! {
            g class=(self.standing()) data-batch=(batch.id) data-state=(standing) {
                title { (self.title(plant)) }
                (lane.rect(main.name(), left, right))
                @for (phase, from, to) in phases {
                    @if to - from >= THINNEST { (lane.rect(phase.name(), from, to)) }
                }
                (lane.rect("outline", left, right))
                @if late && self.kind == StationKind::Oven { (lane.late_edge(left, right)) }
                (self.label(lane, left, right))
            }
        }
    }

    /// The phases that are painted over the main one.
    fn side_phases(&self, plant: &PlantSpec) -> Vec<(Phase, Range<Moment>)> {
        let (batch, Range { start, end }) = (self.bar.batch, self.period.clone());
        match self.kind {
            StationKind::Line => {
                let setup = plant.line(&batch.route.line).map_or(Span::ZERO, |line| line.setup_time);
                let extruded = batch.times.extrusion_end;
                vec![(Phase::Setup, start..extruded.min(start + setup)), (Phase::Blocked, extruded..end)]
            }
            StationKind::Truck => vec![(Phase::Back, batch.times.arrival..end)],
            StationKind::Oven => Vec::new(),
        }
    }

    /// As much as fits of: a pin, the id or else its number, the other marks, and the load.
    fn label(&self, lane: Lane, left: f64, right: f64) -> Markup {
        let (Bar { batch, late, pinned, .. }, standing) = (*self.bar, self.standing());
        let mut room = right - left - 6.0;
        let mut fits = |width: f64| (width <= room).then(|| room -= width).is_some();
        let pin = (pinned && fits(MARK)).then_some("pinned");
        let id = [batch.id.to_string(), batch.id.0.to_string()]
            .into_iter()
            .find(|id| fits(LETTER * id.len() as f64));
        let late = (late && fits(MARK)).then_some("late");
        let step =
            (matches!(standing, Standing::Done | Standing::Running) && fits(MARK)).then_some(standing.name());
        let marks: Vec<_> = [step, late, pin].into_iter().flatten().collect();
        let load = Some(self.load()).filter(|load| fits(LETTER * load.chars().count() as f64));
        let x_after = |marks: usize| Px(left + 4.0 + MARK * marks as f64);
        let middle = lane.top + lane.height / 2.0;
        html! {
            @for (index, mark) in marks.iter().enumerate() {
                use href={ "#gantt-" (mark) } x=(x_after(index)) y=(Px(middle)) {}
            }
            @if let Some(id) = id {
                text x=(x_after(marks.len())) y=(Px(middle + 4.0)) {
                    (id) @if let Some(load) = load { tspan dx="6" { (load) } }
                }
            }
        }
    }

    fn load(&self) -> String {
        let batch = self.bar.batch;
        let orders = if batch.orders.len() == 1 { "order" } else { "orders" };
        format!("{} · {} {orders}", legible(batch.recipe.as_str()), batch.orders.len())
    }

    fn title(&self, plant: &PlantSpec) -> String {
        let Bar { batch, standing, late, pinned, .. } = *self.bar;
        let [start, end] = [self.period.start, self.period.end]
            .map(|time| plant.time_zone.to_datetime(time.to_timestamp()).strftime("%a %H:%M"));
        let named: Vec<_> = batch.orders.iter().take(ORDERS_NAMED).map(|id| legible(id.as_str())).collect();
        format!(
            "{} ({standing}{}{}), {start} to {end}\n{}: {}{}",
            batch.id,
            if pinned { ", pinned" } else { "" },
            if late { ", late" } else { "" },
            self.load(),
            named.join(", "),
            if batch.orders.len() > ORDERS_NAMED { ", …" } else { "" },
        )
    }
}

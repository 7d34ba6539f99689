//! What a station does during a visit, and before it.

use std::ops::Range;

use crate::model::{ChangeoverTable, Moment, Oven, PlantSpec, Recipe, Span, StationKind, named_enum};

use super::visit::Visit;

named_enum! {
    /// What a station does with a batch.
    pub enum Phase {
        Setup = "setup",
        Changeover = "changeover",
        Extrusion = "extrusion",
        Paused = "paused",
        Blocked = "blocked",
        Out = "out",
        Back = "back",
        Aging = "aging",
    }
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

/// The phases that are painted over the main one, each over those before. `pauses` are in order and apart.
pub fn within(visit: &Visit<'_>, plant: &PlantSpec, pauses: &[Range<Moment>]) -> Vec<(Phase, Range<Moment>)> {
    let (batch, Range { start, end }) = (visit.first.batch, visit.period.clone());
    match visit.kind {
        StationKind::Line => {
            let extruded = batch.times.extrusion_end;
            let setup = plant.line(&batch.route.line).map_or(Span::ZERO, |line| line.setup_time);
            let set_up =
                batch.parts.first().map_or(extruded.min(start + setup), |part| part.changeover_start);
            let changeovers = batch.parts.iter().map(|part| part.changeover_start..part.extrusion_start);
            let pauses = pauses[pauses.partition_point(|pause| pause.end <= start)..].iter();
            let pauses = pauses.take_while(|pause| pause.start < extruded);
            [(Phase::Setup, start..set_up), (Phase::Blocked, extruded..end)]
                .into_iter()
                .chain(changeovers.map(|period| (Phase::Changeover, period)))
                .chain(pauses.map(|pause| (Phase::Paused, pause.start.max(start)..pause.end.min(extruded))))
                .collect()
        }
        StationKind::Truck => vec![(Phase::Back, batch.times.arrival..end)],
        StationKind::Oven => Vec::new(),
    }
}

/// The changes of temperature before an oven's loads, which are in order. A plan does not state their times.
pub fn before_loads(oven: &Oven, plant: &PlantSpec, loads: &[Visit<'_>]) -> Vec<Range<Moment>> {
    if oven.changeovers.is_empty() {
        return Vec::new();
    }
    let table = ChangeoverTable::new(&oven.changeovers);
    let mut temperature = oven.initial_temperature.as_deref();
    let changeover = |load: &Visit<'_>| {
        let next = plant.recipe(&load.first.batch.recipe).map(Recipe::temperature_name);
        let (time, _) = table.between(|_| temperature, |_| next);
        temperature = next;
        load.period.start - time..load.period.start
    };
    loads.iter().map(changeover).collect()
}

//! What the plant has done, as the figures count it. It is noted as it happens, with the dies and the hours of that day.

use std::collections::BTreeMap;

use crate::live::{BatchRecord, Context, Outage, State};
use crate::model::{BatchId, Moment, RecipeId, Span, StationId, StationKind, Step};
use crate::planner::Hours;

/// The label that names an order's die.
const DIE: &str = "die";

/// What a commit adds to the plant's record. An entry replaces the one for its batch, and an empty one removes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WorkDone {
    pub extruded: BTreeMap<BatchId, Vec<Extruded>>,
    pub aged: BTreeMap<BatchId, Option<Aged>>,
    pub scrap: Vec<Scrapped>,
    /// Stops that are over, and that the state has let go.
    pub stops: Vec<Outage>,
    /// Such stops, from earlier commits, that were entered by mistake.
    pub withdrawn_stops: Vec<Outage>,
}

/// A part that has left its die.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extruded {
    pub at: Moment,
    pub die: String,
    pub size: u32,
    pub changeover: Span,
    /// Its share of its batch's time on the line.
    pub timing: Option<Timing>,
}

/// A batch that has left its oven.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aged {
    pub at: Moment,
    pub oven: StationId,
    pub capacity: u32,
    pub recipe: RecipeId,
    pub temperature: Option<String>,
    pub size: u64,
    /// How long it was in the oven.
    pub cycle: Span,
    pub timing: Option<Timing>,
}

/// Known only where both the start and the end were reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    pub planned: Span,
    pub actual: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scrapped {
    pub at: Moment,
    pub size: u64,
    pub reason: String,
}

impl State {
    /// Call when a batch has taken a step, or has had it undone.
    pub(in crate::live) fn account_for(&mut self, step: Step, record: &BatchRecord, context: &Context<'_>) {
        let id = record.batch.id;
        match step {
            Step::ExtrusionFinished => {
                _ = self.pending.work.extruded.insert(id, self.extruded(record, context).unwrap_or_default())
            }
            Step::AgingFinished => _ = self.pending.work.aged.insert(id, self.aged(record, context)),
            _ => {}
        }
    }

    fn extruded(&self, record: &BatchRecord, context: &Context<'_>) -> Option<Vec<Extruded>> {
        let (start, end) =
            (record.progress.get(Step::ExtrusionStarted)?, record.progress.get(Step::ExtrusionFinished)?);
        let line = &record.batch.route.line;
        let pausing = self.plant.line(line).filter(|line| line.pauses);
        let hours = pausing.map(|line| Hours::new(&line.station.calendar, &self.plant.time_zone, start.at));
        // Work that lies wholly outside the line's hours was done all the same.
        let worked = |from: Moment, to: Moment| {
            hours
                .as_ref()
                .map(|hours| hours.working_time(from..to))
                .filter(|&time| time > Span::ZERO)
                .unwrap_or(to - from)
        };
        let parts = record.batch.part_numbers().enumerate().filter_map(|(place, (id, number))| {
            let (order, listed) =
                (self.find_order(id, context.archive)?.order.clone(), record.batch.parts.get(place));
            let size = listed.map_or(order.size, |part| part.size);
            let changeover =
                listed.map_or(Span::ZERO, |part| worked(part.changeover_start, part.extrusion_start));
            let die = order.labels.get(DIE).unwrap_or_default().to_owned();
            Some((
                order.time_of_rest(number, size, line) + changeover,
                Extruded { at: end.at, die, size, changeover, timing: None },
            ))
        });
        let parts: Vec<_> = parts.collect();
        let whole = parts.iter().map(|(time, _)| *time).sum::<Span>().as_f64().max(1.0);
        let planned = record.terms.extrusion.filter(|_| !start.inferred && !end.inferred);
        let actual = worked(start.at, end.at);
        let timed = |(time, part): (Span, Extruded)| {
            let share =
                |total: Span| Span::from_millis((total.as_f64() * time.as_f64() / whole).round() as i64);
            Extruded {
                timing: planned.map(|planned| Timing { planned: share(planned), actual: share(actual) }),
                ..part
            }
        };
        Some(parts.into_iter().map(timed).collect())
    }

    fn aged(&self, record: &BatchRecord, context: &Context<'_>) -> Option<Aged> {
        let (start, end) =
            (record.progress.get(Step::AgingStarted)?, record.progress.get(Step::AgingFinished)?);
        let (batch, oven) = (&record.batch, record.batch.route.visits(StationKind::Oven)?);
        let whole = batch
            .orders
            .iter()
            .filter(|_| batch.parts.is_empty())
            .filter_map(|id| Some(self.find_order(id, context.archive)?.order.size));
        let (cycle, planned) =
            (end.at - start.at, record.terms.aging.filter(|_| !start.inferred && !end.inferred));
        Some(Aged {
            at: end.at,
            oven: oven.clone(),
            capacity: self.plant.oven(oven).and_then(|oven| oven.station.capacity).unwrap_or_default(),
            recipe: batch.recipe.clone(),
            temperature: self.plant.recipe(&batch.recipe).and_then(|recipe| recipe.temperature.clone()),
            size: whole.chain(batch.parts.iter().map(|part| part.size)).map(u64::from).sum(),
            cycle,
            timing: planned.map(|planned| Timing { planned, actual: cycle }),
        })
    }
}

//! What the plant has done, as the figures count it. It is noted as it happens, with the dies and the hours of that day.

use std::collections::BTreeMap;

use crate::live::{BatchRecord, Context, Outage, State};
use crate::model::{
    BatchId, DIE_LABEL, DieId, Moment, OrderId, OrderSpec, Part, RecipeId, Span, StationId, StationKind, Step,
};
use crate::planner::Hours;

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
    pub line: StationId,
    pub die: String,
    pub size: u32,
    /// These two are zero unless its order is in pieces. Later scrap does not lower them.
    pub pieces: u32,
    pub milligrams: u64,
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

/// What one part has lost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scrapped {
    pub at: Moment,
    pub batch: BatchId,
    pub order: OrderId,
    pub line: StationId,
    pub die: String,
    /// A rack loses its size only with its last piece.
    pub size: u64,
    /// These two are zero unless its order is in pieces.
    pub pieces: u32,
    pub milligrams: u64,
    /// Whether it counts as [`Extruded`] too. Otherwise its batch was still on the line.
    pub was_extruded: bool,
    pub reason: String,
}

impl State {
    /// Call when a batch has taken a step, or has had it undone.
    pub(in crate::live) fn account_for(&mut self, step: Step, record: &BatchRecord, context: &Context<'_>) {
        let id = record.batch.id;
        match step {
            Step::ExtrusionFinished => {
                let parts = self.extruded(record, context).unwrap_or_default();
                self.wear_die(record, parts.first());
                self.pending.work.extruded.insert(id, parts);
            }
            Step::AgingFinished => _ = self.pending.work.aged.insert(id, self.aged(record, context)),
            _ => {}
        }
    }

    /// Call when a part of a started batch has lost metal.
    pub(in crate::live) fn account_for_scrap(
        &mut self,
        record: &BatchRecord,
        before: &Part,
        after: &Part,
        reason: &str,
        context: &Context<'_>,
    ) {
        let Some(order) = self.find_order(&before.order, context.archive).filter(|_| before != after) else {
            return;
        };
        let pieces = before.pieces - after.pieces;
        self.pending.work.scrap.push(Scrapped {
            at: context.now,
            batch: record.batch.id,
            order: before.order.clone(),
            line: record.batch.route.line.clone(),
            die: die_name(&order.order, Some(before)),
            size: (before.size - after.size).into(),
            pieces,
            milligrams: self.plant.weight_of_pieces(&order.order, pieces),
            was_extruded: record.progress.has(Step::ExtrusionFinished),
            reason: reason.to_owned(),
        });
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
            let pieces = listed.map_or(0, |part| part.pieces);
            let part = Extruded {
                at: end.at,
                line: line.clone(),
                die: die_name(&order, listed),
                size,
                pieces,
                milligrams: self.plant.weight_of_pieces(&order, pieces),
                changeover,
                timing: None,
            };
            Some((order.time_of_rest(number, size, line) + changeover, part))
        });
        let parts: Vec<_> = parts.collect();
        let whole = parts.iter().map(|(time, _)| *time).sum::<Span>().as_f64().max(1.0);
        let planned = record.terms.extrusion.filter(|_| !start.inferred && !end.inferred);
        let actual = worked(start.at, end.at);
        // A rack is held against its die's own rate, or a run that is retimed would hide how slow it is.
        if let Some(die) = record.batch.rack().and_then(|(_, die)| self.dies.get(die)) {
            let timed = |(_, part): (Span, Extruded)| {
                let planned = planned.map(|_| self.work_before(&part) + die.die.time_for(part.milligrams));
                Extruded { timing: planned.map(|planned| Timing { planned, actual }), ..part }
            };
            return Some(parts.into_iter().map(timed).collect());
        }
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

    /// The setup and the changeover for a rack.
    pub(in crate::live) fn work_before(&self, rack: &Extruded) -> Span {
        self.plant.line(&rack.line).map_or(Span::ZERO, |line| line.setup_time) + rack.changeover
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

/// The die that the plan chose for a part, or else the one that its order names. It is empty if there is neither.
fn die_name(order: &OrderSpec, part: Option<&Part>) -> String {
    let chosen = part.and_then(|part| part.die.as_ref()).map(DieId::as_str);
    chosen.or_else(|| order.labels.get(DIE_LABEL)).unwrap_or_default().to_owned()
}

//! What the plant has done, as the figures count it. It is noted as it happens, with the dies and the hours of that day.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::live::{BatchRecord, Context, Outage, State};
use crate::model::{
    BatchId, DIE_LABEL, DieId, Moment, OrderId, OrderSpec, Part, RecipeId, Span, StationId, Step,
};
use crate::planner::Hours;

/// What a commit adds to the plant's record. An entry replaces the one for its batch, and an empty one removes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WorkDone {
    pub extruded: BTreeMap<BatchId, Vec<Extruded>>,
    pub aged: BTreeMap<BatchId, Option<Aged>>,
    /// What late reports say of entries of those two, from any commit. They keep their quantities, which scrap may since
    /// have lowered in the batch.
    pub extruded_retimed: BTreeMap<BatchId, WorkTimes>,
    pub aged_retimed: BTreeMap<BatchId, WorkTimes>,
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
    /// These two are its share of its batch's time on the line.
    pub planned: Option<Span>,
    /// Known only where both the start and the end were reported.
    pub actual: Option<Span>,
}

/// A batch that has left its oven.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aged {
    pub at: Moment,
    pub oven: StationId,
    pub capacity: u32,
    pub recipe: RecipeId,
    pub temperature: Option<String>,
    /// The least time in the oven that its recipe asked for.
    pub recipe_time: Option<Span>,
    pub size: u64,
    /// How long it was in the oven.
    pub cycle: Span,
    pub planned: Option<Span>,
    /// Known only where both the start and the end were reported.
    pub actual: Option<Span>,
}

/// When and where a batch's work on a line or in an oven ended, and how long it took.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorkTimes {
    pub at: Moment,
    pub station: StationId,
    pub length: Span,
    /// Whether both its start and its end were reported.
    pub is_measured: bool,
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
    /// Call when a batch has taken a step for the first time, or has had it undone.
    pub(in crate::live) fn account_for(&mut self, step: Step, record: &BatchRecord, context: &Context<'_>) {
        let id = record.batch.id;
        match step {
            Step::ExtrusionFinished => {
                let parts = self.extruded(record, context).unwrap_or_default();
                self.wear_die(record, parts.first());
                self.pending.work.extruded.insert(id, parts);
                self.pending.work.extruded_retimed.remove(&id);
            }
            Step::AgingFinished => {
                self.pending.work.aged.insert(id, self.aged(record, context));
                self.pending.work.aged_retimed.remove(&id);
            }
            _ => {}
        }
    }

    /// Call when a report has given another start or end to the work that a batch ended with this step.
    pub(in crate::live) fn account_for_times(
        &mut self,
        end: Step,
        record: &BatchRecord,
        context: &Context<'_>,
    ) {
        let Some(times) = self.times_of_work(record, end) else { return };
        if end == Step::AgingFinished {
            self.pending.work.aged_retimed.insert(record.batch.id, times);
            return;
        }
        self.pending.work.extruded_retimed.insert(record.batch.id, times);
        let rack = self.extruded(record, context).unwrap_or_default().into_iter().next();
        if let Some((rack, milligrams)) = rack.zip(self.weight_on_die(record)) {
            self.wear_die(record, Some(&Extruded { milligrams, ..rack }));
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

    /// What a rack weighed as it left its die, while the die's record still has it.
    fn weight_on_die(&self, record: &BatchRecord) -> Option<u64> {
        let die = self.dies.get(record.batch.rack()?.1)?;
        let mut racks = die.runs.iter().flat_map(|run| &run.racks);
        racks.find(|rack| rack.batch == record.batch.id).map(|rack| rack.milligrams)
    }

    /// The times of the work that a batch has ended with this step.
    fn times_of_work(&self, record: &BatchRecord, last: Step) -> Option<WorkTimes> {
        let station = record.batch.route.visits(last.station())?;
        let start = record.progress.get(last.previous()?)?;
        let end = record.progress.get(last)?;
        Some(WorkTimes {
            at: end.at,
            station: station.clone(),
            length: self.time_worked(station, start.at..end.at),
            is_measured: !start.inferred && !end.inferred,
        })
    }

    /// Only a line that pauses stops working. Work that lies wholly outside its hours was done all the same.
    fn time_worked(&self, station: &StationId, period: Range<Moment>) -> Span {
        let whole = period.end - period.start;
        let Some(line) = self.plant.line(station).filter(|line| line.pauses) else { return whole };
        let hours = Hours::new(&line.station.calendar, &self.plant.time_zone, period.start);
        Some(hours.working_time(period)).filter(|&time| time > Span::ZERO).unwrap_or(whole)
    }

    fn extruded(&self, record: &BatchRecord, context: &Context<'_>) -> Option<Vec<Extruded>> {
        let times = self.times_of_work(record, Step::ExtrusionFinished)?;
        let line = &times.station;
        let parts = record.batch.part_numbers().enumerate().filter_map(|(place, (id, number))| {
            let order = self.find_order(id, context.archive)?.order.clone();
            let listed = record.batch.parts.get(place);
            let size = listed.map_or(order.size, |part| part.size);
            let changeover = listed.map_or(Span::ZERO, |part| {
                self.time_worked(line, part.changeover_start..part.extrusion_start)
            });
            let pieces = listed.map_or(0, |part| part.pieces);
            let part = Extruded {
                at: times.at,
                line: line.clone(),
                die: die_name(&order, listed),
                size,
                pieces,
                milligrams: self.plant.weight_of_pieces(&order, pieces),
                changeover,
                planned: None,
                actual: None,
            };
            Some((order.time_of_rest(number, size, line) + changeover, part))
        });
        let parts: Vec<_> = parts.collect();
        let whole = parts.iter().map(|(time, _)| *time).sum::<Span>().as_f64().max(1.0);
        let planned = record.terms.extrusion;
        let actual = planned.and(times.is_measured.then_some(times.length));
        // A rack is held against its die's own rate, or a run that is retimed would hide how slow it is.
        if let Some(die) = record.batch.rack().and_then(|(_, die)| self.dies.get(die)) {
            let timed = |(_, part): (Span, Extruded)| {
                let planned = self.work_before(&part) + die.die.time_for(part.milligrams);
                Extruded { planned: Some(planned), actual, ..part }
            };
            return Some(parts.into_iter().map(timed).collect());
        }
        let timed = |(time, part): (Span, Extruded)| {
            let share =
                |total: Span| Span::from_millis((total.as_f64() * time.as_f64() / whole).round() as i64);
            Extruded { planned: planned.map(share), actual: actual.map(share), ..part }
        };
        Some(parts.into_iter().map(timed).collect())
    }

    /// The setup and the changeover for a rack.
    pub(in crate::live) fn work_before(&self, rack: &Extruded) -> Span {
        self.plant.line(&rack.line).map_or(Span::ZERO, |line| line.setup_time) + rack.changeover
    }

    fn aged(&self, record: &BatchRecord, context: &Context<'_>) -> Option<Aged> {
        let times = self.times_of_work(record, Step::AgingFinished)?;
        let batch = &record.batch;
        let recipe = self.plant.recipe(&batch.recipe);
        let whole = batch
            .orders
            .iter()
            .filter(|_| batch.parts.is_empty())
            .filter_map(|id| Some(self.find_order(id, context.archive)?.order.size));
        Some(Aged {
            at: times.at,
            capacity: self
                .plant
                .oven(&times.station)
                .and_then(|oven| oven.station.capacity)
                .unwrap_or_default(),
            recipe: batch.recipe.clone(),
            temperature: recipe.and_then(|recipe| recipe.temperature.clone()),
            recipe_time: recipe.map(|recipe| recipe.aging_time),
            size: whole.chain(batch.parts.iter().map(|part| part.size)).map(u64::from).sum(),
            cycle: times.length,
            planned: record.terms.aging,
            actual: record.terms.aging.and(times.is_measured.then_some(times.length)),
            oven: times.station,
        })
    }
}

/// The die that the plan chose for a part, or else the one that its order names. It is empty if there is neither.
fn die_name(order: &OrderSpec, part: Option<&Part>) -> String {
    let chosen = part.and_then(|part| part.die.as_ref()).map(DieId::as_str);
    chosen.or_else(|| order.labels.get(DIE_LABEL)).unwrap_or_default().to_owned()
}

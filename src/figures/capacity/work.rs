//! The work that the plan has for lines and ovens from now on, shared out among its orders.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::live::{BatchRecord, OrderRecord, State};
use crate::model::{BatchId, DIE_LABEL, Moment, Span, StationId, StationKind, Step};
use crate::planner::Hours;

/// A batch on its line, or a load in its oven.
pub(super) struct Work<'a> {
    pub station: &'a StationId,
    pub time: Range<Moment>,
    pub parts: Vec<PartOfWork<'a>>,
}

pub(super) struct PartOfWork<'a> {
    pub order: &'a OrderRecord,
    pub batch: BatchId,
    /// Its share of the station's working time.
    pub time: Span,
    /// Zero unless its order is in pieces.
    pub grams: u64,
    pub die: Option<&'a str>,
}

/// With setups and changeovers, and without the breaks of a line that pauses.
pub(super) fn on_lines(state: &State, now: Moment) -> Vec<Work<'_>> {
    let plant = state.plant();
    let pausing = plant.lines.iter().filter(|line| line.pauses).map(|line| &line.station);
    let hours: BTreeMap<_, _> =
        pausing.map(|line| (&line.id, Hours::new(&line.calendar, &plant.time_zone, now))).collect();
    let ahead =
        state.batches().filter(|record| !record.stalled && !record.progress.has(Step::ExtrusionFinished));
    let work = ahead.map(|record| {
        let batch = &record.batch;
        let station = &batch.route.line;
        let time = from_now(batch.times.setup_start..batch.times.extrusion_end, now);
        let length =
            hours.get(station).map_or(time.end - time.start, |hours| hours.working_time(time.clone()));
        let parts = parts_of(state, record).map(|(place, part)| {
            let listed = batch.parts.get(place).map(|it| it.extrusion_end - it.changeover_start);
            (listed.unwrap_or_else(|| part.order.order.time_on(station)).as_f64(), part)
        });
        Work { station, time, parts: shared_out(length, parts.collect()) }
    });
    work.collect()
}

/// The parts of a load share its time by their size.
pub(super) fn in_ovens(state: &State, now: Moment) -> Vec<Work<'_>> {
    let mut loads = BTreeMap::<_, Vec<_>>::new();
    for record in state.batches().filter(|record| !record.stalled) {
        let batch = &record.batch;
        let Some(oven) = batch.route.visits(StationKind::Oven) else { continue };
        let parts = parts_of(state, record).map(|(place, part)| {
            (f64::from(batch.parts.get(place).map_or(part.order.order.size, |it| it.size)), part)
        });
        loads.entry((oven, batch.times.aging_start, batch.times.aging_end)).or_default().extend(parts);
    }
    let work = loads.into_iter().map(|((station, start, end), parts)| {
        let time = from_now(start..end, now);
        Work { station, parts: shared_out(time.end - time.start, parts), time }
    });
    work.collect()
}

/// Each with its place in the batch, and no time yet.
fn parts_of<'a>(state: &'a State, record: &'a BatchRecord) -> impl Iterator<Item = (usize, PartOfWork<'a>)> {
    record.batch.part_numbers().enumerate().filter_map(move |(place, (id, _))| {
        let order = state.order(id)?;
        let listed = record.batch.parts.get(place);
        let chosen_die = listed.and_then(|part| part.die.as_ref()).map(|die| die.as_str());
        let part = PartOfWork {
            order,
            batch: record.batch.id,
            time: Span::ZERO,
            grams: listed.map_or(0, |part| state.plant().weight_of_pieces(&order.order, part.pieces) / 1000),
            die: chosen_die.or_else(|| order.order.labels.get(DIE_LABEL)),
        };
        Some((place, part))
    })
}

/// Gives each part a share of the time in proportion to the number that it comes with.
fn shared_out(time: Span, parts: Vec<(f64, PartOfWork<'_>)>) -> Vec<PartOfWork<'_>> {
    let whole = parts.iter().map(|(share, _)| share).sum::<f64>().max(1.0);
    let time_for = |share: f64| Span::from_millis((time.as_f64() * share / whole).round() as i64);
    parts.into_iter().map(|(share, part)| PartOfWork { time: time_for(share), ..part }).collect()
}

fn from_now(time: Range<Moment>, now: Moment) -> Range<Moment> {
    time.start.max(now)..time.end.max(now)
}

//! A plan in a few lines, for the message of a test that fails.

use crate::live::{BatchRecord, State};
use crate::model::{Batch, Moment};

use super::minute;

pub fn outline(state: &State) -> String {
    state.batches().map(|record| outline_of_batch(record)).collect::<Vec<_>>().join("\n")
}

fn outline_of_batch(record: &BatchRecord) -> String {
    let Batch { id, route, times, load, .. } = &record.batch;
    let parts: Vec<_> =
        record.batch.part_numbers().map(|(order, number)| format!("{order}/{number}")).collect();
    let times = [times.setup_start, times.extrusion_end, times.departure, times.aging_start].map(in_minutes);
    let flags = [
        ("firm", record.firm),
        ("pinned", record.pinned),
        ("fixed-start", record.fixed_start.is_some()),
        ("fixed-load", record.fixed_load),
        ("stalled", record.stalled),
    ];
    let flags: Vec<_> = flags.into_iter().filter_map(|(name, is_set)| is_set.then_some(name)).collect();
    let step = record.progress.facts().next_back().map_or("", |(step, _)| step.name());
    let load = load.map(|load| load.to_string()).unwrap_or_default();
    let stations = [&route.line, &route.truck, &route.oven].map(|station| station.as_str()).join(" ");
    let rack = record
        .batch
        .rack()
        .map(|(rack, die)| format!(" {} on {die} {:?}", rack.pieces, record.heat_by.map(in_minutes)));
    let rack = rack.unwrap_or_default();
    format!("    {id} {}{rack} {stations} {load} {times:?} {} {step}", parts.join(","), flags.join(" "))
}

pub fn in_minutes(moment: Moment) -> i64 {
    (moment - minute(0)).as_millis() / 60_000
}

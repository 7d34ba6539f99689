//! What a station has to do in one shift, to be printed.

use std::sync::Arc;

use axum::extract::{Path, Query, State};
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::figures::{name_of_shift, shifts_around};
use crate::live::{self, BatchRecord};
use crate::model::{Moment, StationId, StationKind, Violation};
use crate::web::fields::{Fields, Pairs};
use crate::web::{Failure, Page, PageClock};

use super::{head, labels, load_link};

/// `at` is any time in the shift. The one under way also lists what is left from before it.
pub async fn page(
    State(daemon): State<Handle>,
    Path(id): Path<String>,
    Query(pairs): Query<Pairs>,
) -> Result<Page, Failure> {
    let (state, id, mut fields) = (daemon.whole_plan().await, StationId::from(id), Fields::new(pairs));
    let (clock, (kind, station)) = (PageClock::new(state.plant(), now()), state.station(&id)?);
    let at = fields.moment("at", state.plant()).unwrap_or(clock.now);
    let [previous, start, end] =
        shifts_around(state.plant(), &station.calendar.shifts, fields.finish(at)?)
            .ok_or_else(|| Violation::new("at", "is in no shift; give a time nearer to today"))?;
    let first = if (start..end).contains(&clock.now) { Moment::EARLIEST } else { start };
    let runs = state.dispatch(&id).unwrap_or_default().chunk_by(|one, next| one.goes_with(next, kind));
    let runs: Vec<_> = runs
        .filter(|run| run.iter().any(|it| (first..end).contains(&it.batch.times.start_at(kind))))
        .collect();

    let name = name_of_shift(state.plant(), &station.calendar, start);
    let turn = |name, at: Moment| html! { a.button href={ "?at=" (at) } { (name) } };
    let controls =
        html! { @if start > clock.now { (turn("Previous shift", previous)) } (turn("Next shift", end)) };
    let content = html! {
        section.card {
            h2 { @if let Some(name) = name { (name) ": " } (clock.dated(start)) " until " (clock.dated(end)) }
            @if runs.is_empty() { p.muted { "Nothing is planned to start in this shift." } } @else {
                table {
                    (head(&["Start", "End", name_of_run(kind), "Holds", "Recipe", "Way", "Done"]))
                    tbody { @for run in runs { (row(&state, run, kind, &clock)) } }
                }
            }
        }
    };
    Ok(super::page(format!("Run list of {id}"), None, &clock, &controls, &content))
}

fn name_of_run(kind: StationKind) -> &'static str {
    match kind {
        StationKind::Line => "Batch",
        StationKind::Truck => "Trip",
        StationKind::Oven => "Load",
    }
}

fn row(state: &live::State, run: &[Arc<BatchRecord>], kind: StationKind, clock: &PageClock) -> Markup {
    let Some(first) = run.first() else { return html! {} };
    let batch = &first.batch;
    let (name, end) = match kind {
        StationKind::Line => (html! { (batch.id) }, batch.times.extrusion_end),
        StationKind::Truck => {
            (html! { @match batch.trip { Some(trip) => (trip), None => (batch.id), } }, batch.times.arrival)
        }
        StationKind::Oven => (load_link(first), batch.times.aging_end),
    };
    let each = |cell: &dyn Fn(&BatchRecord) -> String| {
        let mut texts: Vec<_> = run.iter().map(|record| cell(record)).collect();
        texts.sort_unstable();
        texts.dedup();
        texts.join(", ")
    };
    let way = |record: &BatchRecord| {
        let stations = StationKind::ALL
            .iter()
            .filter(|&&other| other != kind)
            .filter_map(|&other| record.batch.route.visits(other));
        stations.map(StationId::as_str).collect::<Vec<_>>().join(" → ")
    };
    html! {
        tr {
            td { (clock.time(batch.times.start_at(kind))) } td { (clock.time(end)) } td { b { (name) } }
            td { @for record in run { (contents(state, record, kind)) } }
            td { (each(&|record| record.batch.recipe.to_string())) } td { (each(&way)) } td { span.box {} }
        }
    }
}

fn contents(state: &live::State, record: &BatchRecord, kind: StationKind) -> Markup {
    let changes_over = record.batch.parts.iter().any(|part| part.changeover_start < part.extrusion_start);
    html! {
        @if changes_over && kind == StationKind::Line { b { "Change over first" } }
        @for (id, number, size) in state.parts_in(record) {
            div {
                @if kind != StationKind::Line { (record.batch.id) ": " }
                (id)
                @if let Some(known) = state.order(id) {
                    @if let Some((ordered, (_, die))) = known.order.pieces.as_ref().zip(record.batch.rack()) {
                        ", " (size) " × " (ordered.cut_length) " mm"
                        @if kind == StationKind::Line { ", die " b { (die) } }
                    } @else {
                        @if known.is_made_in_parts() { " part " (number) " of " (known.order.part_count()) }
                        @if size > 1 { ", size " (size) }
                    }
                    @if kind == StationKind::Line { (labels(&known.order)) }
                }
            }
        }
    }
}

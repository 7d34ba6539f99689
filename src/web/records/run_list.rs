//! What a station has to do in one shift, to be printed.

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::extract::{Path, Query, State};
use maud::{Markup, html};

use crate::daemon::{Handle, now};
use crate::figures::shifts_around;
use crate::live::{self, BatchRecord};
use crate::model::{DIE_LABEL, Moment, OrderId, OrderSpec, Part, StationId, StationKind, Violation};
use crate::web::fields::{Fields, Pairs};
use crate::web::{Failure, Page, PageClock};

use super::{head, labels, load_link, wide_table};

/// One part of an order, in its batch.
struct Entry<'a> {
    record: &'a BatchRecord,
    order: &'a OrderSpec,
    /// Absent if the batch holds only whole orders.
    part: Option<&'a Part>,
    quantity: u32,
}

/// `at` is any time in the shift. The one under way also lists what is left from before it.
pub async fn page(
    State(daemon): State<Handle>,
    Path(id): Path<String>,
    Query(pairs): Query<Pairs>,
) -> Result<Page, Failure> {
    let state = daemon.whole_plan().await;
    let id = StationId::from(id);
    let (kind, station) = state.station(&id)?;
    let clock = PageClock::new(state.plant(), now());
    let mut fields = Fields::new(pairs);
    let at = fields.moment("at", state.plant()).unwrap_or(clock.now);
    let [previous, shift, next] = shifts_around(state.plant(), &station.calendar, fields.finish(at)?)
        .ok_or_else(|| Violation::new("at", "is in no shift; give a time nearer to today"))?;
    let first = if (shift.at..next.at).contains(&clock.now) { Moment::EARLIEST } else { shift.at };
    let runs = state.dispatch(&id).unwrap_or_default().chunk_by(|one, next| one.goes_with(next, kind));
    let runs: Vec<_> = runs
        .filter(|run| run.iter().any(|it| (first..next.at).contains(&it.batch.times.start_at(kind))))
        .collect();

    let turn = |name, at: Moment| html! { a.button href={ "?at=" (at) } { (name) } };
    let controls = html! {
        @if shift.at > clock.now { (turn("Previous shift", previous.at)) }
        (turn("Next shift", next.at))
    };
    let content = html! {
        section.card {
            h2 { @if let Some(name) = shift.name { (name) ": " } (clock.dated(shift.at)) " until " (clock.dated(next.at)) }
            @if runs.is_empty() {
                p.muted { "Nothing is planned to start in this shift." }
            } @else if kind == StationKind::Line {
                (orders_by_die(&entries(&state, runs.into_iter().flatten()), &clock))
            } @else {
                (trips_or_loads(&state, &runs, kind, &clock))
            }
        }
    };
    Ok(super::page(format!("Run list of {id}"), None, &clock, &controls, &content))
}

fn entries<'a>(
    state: &'a live::State,
    batches: impl IntoIterator<Item = &'a Arc<BatchRecord>>,
) -> Vec<Entry<'a>> {
    let of_batch = |record: &'a Arc<BatchRecord>| {
        state.parts_in(record).enumerate().filter_map(move |(place, (id, _, quantity))| {
            Some(Entry {
                record,
                order: &state.order(id)?.order,
                part: record.batch.parts.get(place),
                quantity,
            })
        })
    };
    batches.into_iter().flat_map(of_batch).collect()
}

/// A heading for each die in turn, and under that a row for each order.
fn orders_by_die(entries: &[Entry], clock: &PageClock) -> Markup {
    let has_pieces = entries.iter().any(|entry| entry.order.pieces.is_some());
    let has_dies = entries.iter().any(|entry| entry.die().is_some());
    // Only the batch says which orders are made, and carried off, together.
    let names_batches = entries.iter().any(|entry| entry.record.batch.orders.len() > 1);
    let mut columns = vec!["Order"];
    columns.extend(if has_pieces { &["Pieces", "Cut length", "Racks"][..] } else { &["Size"] });
    columns.extend(names_batches.then_some("Batch"));
    columns.extend(["Start", "End", "Recipe", "Goes to", "Done"]);

    let row = |of_order: &[Entry]| {
        let (Some(first), Some(last)) = (of_order.first(), of_order.last()) else { return html! {} };
        let changes_over = of_order.iter().any(Entry::changes_over);
        html! {
            tr {
                td.name { b { (first.order.id) } }
                td.brief { (amount(of_order)) }
                @if has_pieces {
                    td.brief { @if let Some(ordered) = &first.order.pieces { b { (ordered.cut_length) " mm" } } }
                    td { (of_order.len()) }
                }
                @if names_batches { td { (each(of_order, |entry| entry.record.batch.id.to_string())) } }
                td { (clock.time(first.start())) } td { (clock.time(last.end())) }
                (last_cells(of_order, StationKind::Line))
            }
            tr.remarks {
                td.text colspan=(columns.len()) { @if changes_over { em.label { "Change over first" } } (labels(first.order)) }
            }
        }
    };
    let bodies = html! {
        @for of_die in entries.chunk_by(|one, next| one.die() == next.die()) {
            tbody {
                @if has_dies {
                    tr { th.die colspan=(columns.len()) scope="rowgroup" {
                        @match of_die.first().and_then(Entry::die) { Some(die) => { "Die " (die) }, None => "No die named", }
                    } }
                }
                @for of_order in of_die.chunk_by(Entry::has_order_of) { (row(of_order)) }
            }
        }
    };
    wide_table("Orders", head(&columns), bodies)
}

/// A row for each, with a line for each order in it.
fn trips_or_loads(
    state: &live::State,
    runs: &[&[Arc<BatchRecord>]],
    kind: StationKind,
    clock: &PageClock,
) -> Markup {
    let row = |run: &[Arc<BatchRecord>]| {
        let Some(first) = run.first() else { return html! {} };
        let batch = &first.batch;
        let (name, end) = match kind {
            StationKind::Oven => (load_link(first), batch.times.aging_end),
            _ => (
                html! { @match batch.trip { Some(trip) => (trip), None => (batch.id), } },
                batch.times.arrival,
            ),
        };
        let mut entries = entries(state, run);
        entries.sort_by_key(Entry::order_id);
        html! {
            tr {
                td.brief { b { (name) } }
                td.text { @for of_order in entries.chunk_by(Entry::has_order_of) { (contents(of_order)) } }
                td { (clock.time(batch.times.start_at(kind))) } td { (clock.time(end)) }
                (last_cells(&entries, kind))
            }
        }
    };
    let name = if kind == StationKind::Oven { "Load" } else { "Trip" };
    let columns = [name, "Holds", "Start", "End", "Recipe", "Way", "Done"];
    wide_table(&format!("{name}s"), head(&columns), html! { tbody { @for run in runs { (row(run)) } } })
}

/// What a trip or a load holds of one order.
fn contents(of_order: &[Entry]) -> Markup {
    let Some(first) = of_order.first() else { return html! {} };
    html! {
        div {
            @if let Some(die) = first.die() { "Die " (die) ", " }
            b { (first.order.id) } ", "
            @if let Some(ordered) = &first.order.pieces {
                (quantity(of_order)) " × " (ordered.cut_length) " mm in " (of_order.len())
                @if of_order.len() == 1 { " rack" } @else { " racks" }
            } @else {
                "size " (amount(of_order))
            }
        }
    }
}

/// How much these parts of one order hold, and of how much if that is not all of it.
fn amount(of_order: &[Entry]) -> Markup {
    let quantity = quantity(of_order);
    let ordered = of_order.first().map(|entry| u64::from(entry.order.quantity()));
    html! { b { (quantity) } @if let Some(ordered) = ordered.filter(|&it| it != quantity) { " of " (ordered) } }
}

fn quantity(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| u64::from(entry.quantity)).sum()
}

/// The recipes, the stations of the other kinds, and the box to tick.
fn last_cells(entries: &[Entry], kind: StationKind) -> Markup {
    let way = |entry: &Entry| {
        let others = StationKind::ALL.iter().filter(|&&other| other != kind);
        let stations = others.filter_map(|&other| entry.record.batch.route.visits(other));
        stations.map(StationId::as_str).collect::<Vec<_>>().join(" → ")
    };
    html! {
        td.name { (each(entries, |entry| entry.record.batch.recipe.to_string())) }
        td.name { (each(entries, way)) }
        td { span.box {} }
    }
}

/// Each text once.
fn each(entries: &[Entry], text: impl Fn(&Entry) -> String) -> String {
    Vec::from_iter(entries.iter().map(text).collect::<BTreeSet<_>>()).join(", ")
}

impl<'a> Entry<'a> {
    fn order_id(&self) -> &'a OrderId {
        &self.order.id
    }

    fn has_order_of(&self, other: &Self) -> bool {
        self.order_id() == other.order_id()
    }

    /// The one that the plan chose, or else the one that the order names.
    fn die(&self) -> Option<&'a str> {
        let chosen = self.part.and_then(|part| part.die.as_ref());
        chosen.map(|die| die.as_str()).or_else(|| self.order.labels.get(DIE_LABEL))
    }

    fn changes_over(&self) -> bool {
        self.part.is_some_and(|part| part.changeover_start < part.extrusion_start)
    }

    /// Its batch's start, unless it follows another order in that batch.
    fn start(&self) -> Moment {
        let batch = &self.record.batch;
        let follower = self.part.filter(|&part| batch.parts.first() != Some(part));
        follower.map_or(batch.times.setup_start, |part| part.changeover_start)
    }

    /// Its batch's end, unless another order follows it in that batch.
    fn end(&self) -> Moment {
        let batch = &self.record.batch;
        let followed = self.part.filter(|&part| batch.parts.last() != Some(part));
        followed.map_or(batch.times.extrusion_end, |part| part.extrusion_end)
    }
}

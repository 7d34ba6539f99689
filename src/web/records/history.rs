//! What became of an order, and a load's sheet, which is its record once it is aged.

use std::collections::BTreeSet;

use axum::extract::{Path, Query, State};
use maud::{Markup, Render, html};

use crate::daemon::{Handle, History, now};
use crate::live::{BatchRecord, Event, EventKind, Refusal, Stay, Subject};
use crate::model::{Moment, OrderId, Plant, Step};
use crate::web::fields::{Fields, Pairs};
use crate::web::{Failure, Page, PageClock};

use super::{head, history_path, labels, load_link, load_name, wide_table};

pub async fn order(State(daemon): State<Handle>, Query(pairs): Query<Pairs>) -> Result<Page, Failure> {
    let id = OrderId::from(Fields::new(pairs).text("order"));
    let history = daemon.order_history(&id).await?;
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let content = html! {
        @for record in &history.orders {
            dl.card {
                (fact("State", record.state.name().replace('-', " ")))
                @if let Some(pieces) = &record.order.pieces {
                    (fact("Profile", pieces.profile.as_str()))
                    (fact("Ordered", format!("{} pieces of {} mm", pieces.count, pieces.cut_length)))
                } @else {
                    (fact("Size", record.order.size))
                }
                (metal_facts(&history, state.plant()))
                @if let Some(day) = state.ship_day_of(record) { (fact("Ships on", clock.day(day))) }
                @if let Some(recipe) = &record.order.recipe { (fact("Recipe", recipe.as_str())) }
                @if let Some(due) = record.order.due_time { (fact("Due", clock.dated(due))) }
                @for (name, value) in record.order.labels.iter() { (fact(name, value)) }
            }
        }
        section.card {
            h2 { "Batches and loads" }
            @if history.batches.is_empty() { p.muted { "Nothing of it has started." } } @else {
                (wide_table(
                    "Batches and loads",
                    head(&["Batch", "Parts", "Line", "Extruded", "Load", "Oven", "Temperature", "In", "Out", "In the oven"]),
                    html! { tbody { @for record in &history.batches { (way(record, &id, &history, &clock)) } } },
                ))
            }
        }
        (events(&history, &clock))
    };
    Ok(super::page(format!("History of {id}"), None, &clock, &html! {}, &content))
}

pub async fn load(State(daemon): State<Handle>, Path(name): Path<String>) -> Result<Page, Failure> {
    let history = daemon.load_history(&name).await?;
    let state = daemon.snapshot();
    let clock = PageClock::new(state.plant(), now());
    let first = history.first_loaded().ok_or(Refusal::UnknownLoad(name))?;
    let content = html! {
        dl.card {
            (fact("Oven", first.batch.route.oven.as_str()))
            (fact("Temperature", temperature(first, &history)))
            (fact("In", time(first, Step::AgingStarted, &clock)))
            (fact("Out", time(first, Step::AgingFinished, &clock)))
            (fact("Cycle", cycle(first)))
            (metal_facts(&history, state.plant()))
        }
        section.card {
            h2 { "Racks" }
            (wide_table(
                "Racks",
                head(&["Holds", "Batch", "Recipe", "Line", "Extruded", "Loaded"]),
                html! { tbody { @for record in &history.batches { (rack(record, first, &history, &clock)) } } },
            ))
        }
        @if history.batches.iter().any(|record| !record.earlier_stays.is_empty()) {
            section.card {
                h2 { "Earlier stays that were cut short" }
                (wide_table("Earlier stays", head(&["Batch", "Load", "Oven", "In", "Out", "Length"]), html! {
                    tbody {
                        @for record in &history.batches {
                            @for stay in &record.earlier_stays { tr { td { (record.batch.id) } (stay_cells(stay, html! {}, &clock)) } }
                        }
                    }
                }))
            }
        }
        p.signatures.on-paper { span { "Loaded by" } span { "Taken out by" } span { "Hardness" } }
        (events(&history, &clock))
    };
    Ok(super::page(
        format!("Load {}", load_name(first).unwrap_or_default()),
        None,
        &clock,
        &html! {},
        &content,
    ))
}

fn way(record: &BatchRecord, order: &OrderId, history: &History, clock: &PageClock) -> Markup {
    let batch = &record.batch;
    let parts: Vec<_> =
        batch.part_numbers().filter(|(id, _)| *id == order).map(|(_, number)| number.to_string()).collect();
    html! {
        @for stay in &record.earlier_stays {
            tr { td { (batch.id) } td colspan="3" { "aging cut short" } (stay_cells(stay, html! { td { (temperature(record, history)) } }, clock)) }
        }
        tr {
            td { (batch.id) }
            td { @if record.is_aborted() { "aborted" } @else if parts.is_empty() { "taken out" } @else { (parts.join(", ")) } (pieces_and_die(record)) }
            td { (batch.route.line) }
            td { (time(record, Step::ExtrusionFinished, clock)) }
            @if load_name(record).is_some() && (record.progress.has(Step::AgingStarted) || !record.is_aborted()) {
                td { (load_link(record)) } td { (batch.route.oven) } td { (temperature(record, history)) }
                td { (time(record, Step::AgingStarted, clock)) } td { (time(record, Step::AgingFinished, clock)) }
                td { (cycle(record)) (shortfall(record, history)) }
            } @else {
                td.muted colspan="6" { "not aged" }
            }
        }
    }
}

/// `more` comes between the oven and the times.
fn stay_cells(Stay { oven, load, start, end }: &Stay, more: Markup, clock: &PageClock) -> Markup {
    html! {
        td { @if let Some(load) = load { (load) } } td { (oven) } (more)
        td { (clock.dated(*start)) } td { (clock.dated(*end)) } td { ((*end - *start).up_to_second()) }
    }
}

/// `first` has the times of the whole load.
fn rack(record: &BatchRecord, first: &BatchRecord, history: &History, clock: &PageClock) -> Markup {
    let batch = &record.batch;
    html! {
        tr {
            td.text {
                @for (id, number) in batch.part_numbers() {
                    div {
                        a href=(history_path(id)) { b { (id) } } @if !batch.parts.is_empty() { " part " (number) } (pieces_and_die(record))
                        @if let Some(known) = history.orders.iter().find(|it| it.order.id == *id) { (labels(&known.order)) }
                    }
                }
            }
            td.brief { (batch.id) @if record.is_aborted() { " scrapped" } }
            td { (batch.recipe) } td { (batch.route.line) } td { (time(record, Step::ExtrusionFinished, clock)) }
            td {
                @if !record.progress.has(Step::AgingStarted) {
                    span.box {}
                } @else if record.is_aborted() || batch.times.aging_start == first.batch.times.aging_start {
                    "yes"
                } @else {
                    (time(record, Step::AgingStarted, clock)) div { "for " (cycle(record)) }
                }
                (shortfall(record, history))
            }
        }
    }
}

fn events(history: &History, clock: &PageClock) -> Markup {
    let row = |Event { at, actor, kind, subject, .. }: &Event| {
        let Subject { order, batch, station, step, happened_at, detail, output: _ } = subject;
        let what = match (kind, step) {
            (EventKind::StepTaken, Some(step)) => step.to_string(),
            (EventKind::StepUndone, Some(step)) => format!("{step}, undone"),
            _ => kind.to_string(),
        };
        html! {
            tr {
                td.brief { (clock.dated(happened_at.unwrap_or(*at))) }
                td { (what.replace('-', " ")) }
                td.name { @if let Some((id, _)) = order { (id) } }
                td.brief { @if let Some(batch) = batch { (batch) } }
                td { @if let Some(station) = station { (station) } }
                td.name { bdi { (actor) } }
                td.text { (detail) }
            }
        }
    };
    html! {
        @if !history.events.is_empty() {
            section.card {
                h2 { "Who did what" }
                (wide_table("Who did what", head(&["When", "What", "Order", "Batch", "Station", "Who", "Details"]), html! {
                    // The batch's own event says the same as an order's progress.
                    tbody { @for event in history.events.iter().filter(|it| it.kind != EventKind::OrderProgressed) { (row(event)) } }
                }))
            }
        }
    }
}

/// The dies of the racks of orders in pieces, and what those racks hold. One that was given up holds nothing.
fn metal_facts(history: &History, plant: &Plant) -> Markup {
    let dies: BTreeSet<_> =
        history.batches.iter().filter_map(|it| Some(it.batch.rack()?.1.as_str())).collect();
    let racks = || history.batches.iter().filter(|record| !record.is_aborted());
    let pieces: u64 =
        racks().filter_map(|record| record.batch.rack()).map(|(rack, _)| u64::from(rack.pieces)).sum();
    let grams = racks().filter_map(|record| history.grams_in(record, plant)).fold(0, u64::saturating_add);
    html! {
        @if !dies.is_empty() {
            (fact("In the racks", format!("{pieces} pieces, {:.3} t", grams as f64 / 1e6)))
            (fact("Dies", Vec::from_iter(dies).join(", ")))
        }
    }
}

fn pieces_and_die(record: &BatchRecord) -> Markup {
    html! { @if let Some((rack, die)) = record.batch.rack() { " " small { (rack.pieces) " pieces, die " (die) } } }
}

fn fact(name: &str, value: impl Render) -> Markup {
    html! { div { dt { (name) } dd { (value) } } }
}

/// A certificate must tell a time that was reported from one that was not.
fn time(record: &BatchRecord, step: Step, clock: &PageClock) -> Markup {
    let remarked = |at: Moment, remark| html! { (clock.dated(at)) " " small { (remark) } };
    match (record.progress.get(step), record.batch.times.of(step)) {
        (Some(fact), _) if fact.inferred => remarked(fact.at, "inferred"),
        (Some(fact), _) => html! { (clock.dated(fact.at)) },
        (None, Some(at)) if !record.is_aborted() => remarked(at, "planned"),
        (None, _) => html! { "–" },
    }
}

fn cycle(record: &BatchRecord) -> Markup {
    let times = record.batch.times;
    html! { ((times.aging_end - times.aging_start).up_to_second()) @if !record.is_aged() { " " small { "planned" } } }
}

fn shortfall(record: &BatchRecord, history: &History) -> Markup {
    html! {
        @if let Some(time) = history.short_by.get(&record.batch.id) {
            strong.short { (time) " short of " (record.batch.recipe) }
        }
    }
}

fn temperature<'a>(record: &BatchRecord, history: &'a History) -> &'a str {
    history.temperatures.get(&record.batch.id).map_or("–", String::as_str)
}

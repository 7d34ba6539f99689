//! What a task holds: a rack, the orders of a batch, or the racks of a trip or a load.

use maud::{Markup, html};

use crate::live::{BatchRecord, OrderRecord, nominal_lead};
use crate::model::{Moment, OrderSpec, StationKind, Step};

use super::super::PageClock;
use super::controls::REPORT_FORM;
use super::rack::Rack;
use super::station_status::{StationStatus, Task};
use super::wording;

/// So many racks of other trips or loads are offered to be added.
const CANDIDATES_SHOWN: usize = 30;

pub fn render(status: &StationStatus, task: &Task, clock: &PageClock, may_report: bool) -> Markup {
    let record = task.record;
    html! {
        div.load data-key=(wording::name(status, record)) {
            h2 { (heading(status, task)) }
            @if task.step == Step::TruckReturned {
                p.nothing { "Delivered. The truck is empty." }
            } @else if let Some(rack) = Rack::of(status, record) {
                (pieces(status, rack, clock, may_report))
            } @else if status.state.plant().is_shared(status.station) {
                ul.racks tabindex="0" aria-label="Racks" {
                    @for record in task.batches { li data-key=(record.batch.id) { label { (tile(status, record)) } } }
                }
            } @else {
                ol.orders tabindex="0" {
                    @for (id, number, size) in status.state.parts_in(record) {
                        li {
                            b { (id) }
                            @if let Some(order) = status.state.order(id) { (part(status, order, number, size, clock)) }
                        }
                    }
                }
            }
        }
    }
}

/// The racks that could go next, each with a tick. `ticks.js` keeps the heading in line with the ticks.
///
/// Once the operator has changed a tick, the choice stays as it is until the station begins or finishes something.
pub fn choice(status: &StationStatus, finished_at: Option<Moment>) -> Markup {
    let task = status.task();
    let capacity = status.state.plant().station(status.station).and_then(|(_, station)| station.capacity);
    let key = format!("choice {}", finished_at.map_or(0, Moment::as_millis));
    html! {
        div.load.choice.unplanned[task.is_none()] data-key=(key) {
            h2 {
                span {
                    @if let Some(task) = task { b { (wording::name(status, task.record)) } " · " }
                    span.tally data-capacity=[capacity] {
                        @if let Some(task) = task { (wording::summary(status, task)) " · " (wording::terms(status, task)) }
                    }
                }
                button type="button" data-as-planned { "As planned" }
            }
            ul.racks data-ticks tabindex="0" aria-label="Racks" {
                @if let Some(task) = task {
                    @for record in task.batches { (tile_with_tick(status, record, true)) }
                    @for record in status.other_candidates(task).take(CANDIDATES_SHOWN) { (tile_with_tick(status, record, false)) }
                }
            }
        }
    }
}

/// A line's heading leads with the die and the order, and has the batch in small print.
fn heading(status: &StationStatus, task: &Task) -> Markup {
    let name = wording::name(status, task.record);
    let summary = wording::summary(status, task);
    let may_change = !task.record.firm && !status.state.plant().is_shared(status.station);
    let terms = html! { (wording::terms(status, task)) @if may_change { " · may still change" } };
    html! {
        @if status.kind == StationKind::Line {
            b.job { (summary) } " " small { (name) " · " (terms) }
        } @else {
            b { (name) } " · " (summary) " · " (terms)
        }
    }
}

fn pieces(status: &StationStatus, rack: Rack, clock: &PageClock, may_report: bool) -> Markup {
    html! {
        div.rack {
            div.count {
                @if may_report && rack.is_under_way() {
                    button type="button" data-adds="-1" aria-label="One piece fewer" { "−" }
                    input type="number" form=(REPORT_FORM) name="pieces" aria-label="Pieces on this rack"
                        min="1" value=(rack.part.pieces) inputmode="numeric" required;
                    button type="button" data-adds="1" aria-label="One piece more" { "+" }
                } @else {
                    b { (rack.part.pieces) }
                }
                @if let Some(length) = rack.cut_length() { span { "× " b { (length) } " mm" } }
            }
            @if let Some(record) = rack.order {
                @let later = record.parts_left().len() - usize::from(!rack.record.has_started() && record.unstarted() > 0);
                p.progress {
                    (status.state.output(record).extruded) " of " (record.order.quantity()) " made · "
                    @match later { 0 => "last rack", 1 => "1 more rack", _ => { (later) " more racks" } }
                }
                (labels(&record.order, clock))
            }
        }
    }
}

fn part(status: &StationStatus, record: &OrderRecord, number: u32, size: u32, clock: &PageClock) -> Markup {
    let order = &record.order;
    let output = status.state.output(record);
    let is_on_line = status.kind == StationKind::Line;
    html! {
        span.amount {
            @if order.pieces.is_some() { (size) " pieces" } @else { "size " (size) }
            @if is_on_line { " · " (order.time_of_rest(number, size, status.station).up_to_second()) }
        }
        @if is_on_line && record.is_made_in_parts() {
            span.progress {
                "Part " (number) " of " (order.part_count()) " · " (output.extruded) " made, " (output.left) " left"
            }
        }
        (labels(order, clock))
    }
}

fn labels(order: &OrderSpec, clock: &PageClock) -> Markup {
    html! {
        span.labels {
            @for (name, value) in order.labels.iter() { span { small { (name) } " " bdi { (value) } } " " }
            @if let Some(due) = order.due_time { span { small { "due" } " " (clock.time(due)) } }
        }
    }
}

/// A rack that is not yet extruded cannot have gone, so it begins without its tick.
fn tile_with_tick(status: &StationStatus, record: &BatchRecord, is_planned: bool) -> Markup {
    let state = status.state;
    let is_ticked = is_planned && record.progress.has(Step::ExtrusionFinished);
    let is_for_oven = status.kind == StationKind::Oven;
    let recipe = state.plant().recipe(&record.batch.recipe).filter(|_| is_for_oven);
    let cycle = is_for_oven.then(|| nominal_lead(state, record, Step::AgingFinished));
    html! {
        li.other[!is_planned] data-key=(record.batch.id) {
            label {
                input type="checkbox" form=(REPORT_FORM) name="went" value=(record.batch.id) checked[is_ticked]
                    data-size=(state.size_of(record))
                    data-line=[(!is_for_oven).then_some(&record.batch.route.line)]
                    data-temperature=[recipe.map(|recipe| recipe.temperature_name())]
                    data-cycle=[cycle] data-cycle-millis=[cycle.map(|cycle| cycle.as_millis())];
                (tile(status, record))
            }
        }
    }
}

fn tile(status: &StationStatus, record: &BatchRecord) -> Markup {
    html! {
        b { (record.batch.id) }
        span.holds { @for id in &record.batch.orders { (id) " " } }
        span.place.here[record.is_ready_for(status.kind)] { (wording::place(record, status.kind)) }
    }
}

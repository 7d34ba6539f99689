//! What a task holds: the orders of a batch, or the racks of a trip or a load.

use maud::{Markup, html};

use crate::live::{BatchRecord, OrderRecord};
use crate::model::{OrderSpec, StationKind, Step};

use super::super::PageClock;
use super::controls::REPORT_FORM;
use super::rack::Rack;
use super::station_status::{StationStatus, Task};
use super::wording;

/// So many racks of other trips or loads are offered to be added.
const CANDIDATES_SHOWN: usize = 30;

pub fn render(status: &StationStatus, task: &Task, clock: &PageClock, may_report: bool) -> Markup {
    let (record, is_shared) = (task.record, status.state.plant().is_shared(status.station));
    html! {
        div.load data-key=(wording::name(status, record)) {
            h2 {
                b { (wording::name(status, record)) } " · " (wording::summary(status, task)) " · "
                (wording::terms(status, task))
                @if !record.firm && !is_shared { " · may still change" }
            }
            @if task.step == Step::TruckReturned {
                p.nothing { "Delivered. The truck is empty." }
            } @else if let Some(rack) = Rack::of(status, record) {
                (rack.contents(status, clock, may_report))
            } @else if is_shared {
                (racks(status, task, may_report && status.chooses_batches()))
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

fn part(status: &StationStatus, record: &OrderRecord, number: u32, size: u32, clock: &PageClock) -> Markup {
    let (order, output) = (&record.order, status.state.output(record));
    let is_on_line = status.kind == StationKind::Line;
    html! {
        span.amount {
            @if is_on_line { (order.time_of_rest(number, size, status.station).up_to_second()) } @else if order.pieces.is_some() { (size) " pieces" } @else { "size " (size) }
        }
        @if is_on_line && record.is_made_in_parts() {
            span.progress {
                "Part " (number) " of " (order.part_count()) " · " (output.extruded) " made, " (output.left) " left"
            }
        }
        (labels(order, clock))
    }
}

pub fn labels(order: &OrderSpec, clock: &PageClock) -> Markup {
    html! {
        span.labels {
            @for (name, value) in order.labels.iter() { span { small { (name) } " " bdi { (value) } } " " }
            @if let Some(due) = order.due_time { span { small { "due" } " " (clock.time(due)) } }
        }
    }
}

/// A rack that is not yet extruded cannot have gone, so it begins without its tick.
fn racks(status: &StationStatus, task: &Task, may_choose: bool) -> Markup {
    let rack = |record: &BatchRecord, is_planned: bool| {
        let is_ticked = is_planned && record.progress.has(Step::ExtrusionFinished);
        html! {
            li.other[!is_planned] data-key={ (record.batch.id) " " (is_planned) } {
                label {
                    @if may_choose {
                        input type="checkbox" form=(REPORT_FORM) name="went" value=(record.batch.id) checked[is_ticked];
                    }
                    b { (record.batch.id) }
                    span.holds { @for id in &record.batch.orders { (id) " " } }
                    span.place.here[record.is_ready_for(status.kind)] { (wording::place(record, status.kind)) }
                }
            }
        }
    };
    html! {
        ul.racks tabindex="0" aria-label="Racks" {
            @for record in task.batches { (rack(record, true)) }
            @if may_choose {
                @for record in status.other_candidates(task).take(CANDIDATES_SHOWN) { (rack(record, false)) }
            }
        }
    }
}

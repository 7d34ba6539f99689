//! The live part of a terminal.

use maud::{Markup, html};

use crate::live::BatchRecord;
use crate::model::{Moment, OrderId, Span, StationKind, Step};

use super::super::PageClock;
use super::controls;
use super::station_status::{StationStatus, Task};
use super::wording::{self, Activity};

const NEXT_SHOWN: usize = 3;
/// A stop further off is no business of this shift.
const STOP_NOTICE: Span = Span::from_hours(12);

/// `last` is the batch of the station's latest report.
pub fn render(
    status: &StationStatus,
    last: Option<&BatchRecord>,
    clock: &PageClock,
    may_report: bool,
) -> Markup {
    let activity = wording::activity(status);
    html! {
        div.terminal data-status=(activity) {
            header {
                a href="/stations" title="All stations" { (status.station) }
                span.status { (activity) }
                time { (clock.time(clock.now)) }
            }
            section.work {
                h1 { (wording::headline(status)) }
                div.remarks { @for remark in remarks(status, clock) { p { (remark) } } }
                @match status.task() {
                    Some(task) => (load(status, task, clock)),
                    None => p.nothing { "New work appears here by itself." },
                }
                (next(status, clock, may_report))
            }
            section.controls {
                (countdown(status, clock))
                @if may_report { (controls::buttons(status, last)) }
            }
        }
    }
}

/// What holds the work up, or soon will.
fn remarks(status: &StationStatus, clock: &PageClock) -> impl Iterator<Item = String> {
    let soon = status.next_stop.as_ref().filter(|stop| stop.downtime.start - clock.now <= STOP_NOTICE);
    let awaited = status.awaited().or(status.blocking_load());
    let age_by = status.task().and_then(|Task { record, .. }| {
        let max_wait = status.state.plant().recipe(&record.batch.recipe)?.max_wait?;
        let limit = record.progress.at(Step::ExtrusionFinished)? + max_wait;
        let remark = format!("{} must be in the oven by {}.", record.batch.id, clock.time(limit));
        (!record.progress.has(Step::AgingStarted)).then_some(remark)
    });
    let stop = status.stop.as_ref().or(soon).map(|stop| wording::stop(stop, clock));
    [stop, awaited.map(|record| wording::whereabouts(record)), age_by].into_iter().flatten()
}

fn load(status: &StationStatus, Task { record, step, .. }: &Task, clock: &PageClock) -> Markup {
    let (batch, route) = (&record.batch, &record.batch.route);
    html! {
        div.load data-key=(batch.id) {
            h2 {
                b { (batch.id) } " · " (batch.recipe) " · " (wording::order_count(record)) " · "
                @match status.kind {
                    StationKind::Line => { "for " (route.truck) },
                    StationKind::Truck => { (route.line) " to " (route.oven) },
                    StationKind::Oven => { "from " (route.line) },
                }
                @if !record.firm { " · may still change" }
            }
            @if *step == Step::TruckReturned {
                p.nothing { "Delivered. The truck is empty." }
            } @else {
                ol.orders tabindex="0" { @for id in &batch.orders { (order(status, id, clock)) } }
            }
        }
    }
}

fn order(status: &StationStatus, id: &OrderId, clock: &PageClock) -> Markup {
    html! {
        li {
            b { (id) }
            @if let Some(order) = status.state.order(id).map(|record| &record.order) {
                span.amount {
                    @if status.kind == StationKind::Line { (order.extrusion_time) } @else { "size " (order.size) }
                }
                span.labels {
                    @for (name, value) in order.labels.iter() { span { small { (name) } " " bdi { (value) } } " " }
                    @if let Some(due) = order.due_time { span { small { "due" } " " (clock.time(due)) } }
                }
            }
        }
    }
}

fn next(status: &StationStatus, clock: &PageClock, may_report: bool) -> Markup {
    let is_free = status.stop.is_none() && status.task().is_some_and(|task| !task.is_under_way());
    html! {
        ol.next aria-label="Next" {
            @for task in status.tasks.iter().skip(1).take(NEXT_SHOWN) {
                li data-key=(task.record.batch.id) {
                    b { (task.record.batch.id) }
                    @if let Some(due) = task.due { " " time { (clock.time(due)) } }
                    small { (task.record.batch.recipe) " · " (wording::order_count(&task.record)) }
                    @if may_report && (task.is_under_way() || is_free && task.has_come()) {
                        (controls::out_of_turn(status, task))
                    }
                }
            }
        }
    }
}

/// `terminal.js` fills in the time that is left, so the markup does not change each second.
/// Past the moment it shows the word in `data-then`, or else counts on.
fn countdown(status: &StationStatus, clock: &PageClock) -> Markup {
    let timer = |moment: Moment, before: &str, after: &str, then: Option<&str>| {
        html! {
            div.countdown role="timer" data-due=(moment.as_millis()) data-then=[then] {
                span.before { (before) } span.after { (after) }
                b {}
                small { (clock.time(moment)) }
            }
        }
    };
    let task = status.task().and_then(|task| Some((task, task.due?)));
    match (&status.stop, task) {
        (Some(stop), _) => match stop.downtime.end {
            Some(end) => timer(end, "Back up in", "Back up", Some("Now")),
            None => timer(stop.downtime.start, "Down for", "Down for", None),
        },
        (None, Some((task, due))) => {
            let (after, then) = match wording::activity(status) {
                Activity::Working => ("Overdue by", None),
                Activity::Waiting => ("Not ready", Some("Wait")),
                _ => ("Due", Some("Now")),
            };
            timer(due, wording::words(task.step).countdown, after, then)
        }
        (None, None) => html! { div.countdown { b.muted { "–:––" } } },
    }
}

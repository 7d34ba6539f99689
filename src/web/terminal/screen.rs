//! The live part of a terminal.

use maud::{Markup, html};

use crate::live::BatchRecord;
use crate::model::{Moment, OrderId, Span, StationKind, Step};

use super::super::Clock;
use super::controls;
use super::situation::{Situation, Task};
use super::wording::{self, Status};

const NEXT_SHOWN: usize = 3;
/// A stop further off is no business of this shift.
const STOP_NOTICE: Span = Span::from_hours(12);

/// `last` is the batch of the station's latest report.
pub fn render(situation: &Situation, last: Option<&BatchRecord>, clock: &Clock, may_report: bool) -> Markup {
    let status = wording::status(situation);
    html! {
        div.terminal data-status=(status) {
            header {
                a href="/stations" title="All stations" { (situation.station) }
                span.status { (status) }
                time { (clock.time(clock.now)) }
            }
            section.work {
                h1 { (wording::headline(situation)) }
                div.remarks { @for remark in remarks(situation, clock) { p { (remark) } } }
                @match situation.task() {
                    Some(task) => (load(situation, task, clock)),
                    None => p.nothing { "New work appears here by itself." },
                }
                (next(situation, clock, may_report))
            }
            section.controls {
                (countdown(situation, clock))
                @if may_report { (controls::buttons(situation, last)) }
            }
        }
    }
}

/// What holds the work up, or soon will.
fn remarks(situation: &Situation, clock: &Clock) -> impl Iterator<Item = String> {
    let soon = situation.next_stop.as_ref().filter(|stop| stop.downtime.start - clock.now <= STOP_NOTICE);
    let awaited = situation.awaited().or(situation.blocking_load());
    let age_by = situation.task().and_then(|Task { record, .. }| {
        let max_wait = situation.state.plant().recipe(&record.batch.recipe)?.max_wait?;
        let limit = record.progress.at(Step::ExtrusionFinished)? + max_wait;
        let remark = format!("{} must be in the oven by {}.", record.batch.id, clock.time(limit));
        (!record.progress.has(Step::AgingStarted)).then_some(remark)
    });
    let stop = situation.stop.as_ref().or(soon).map(|stop| wording::stop(stop, clock));
    [stop, awaited.map(|record| wording::whereabouts(record)), age_by].into_iter().flatten()
}

fn load(situation: &Situation, Task { record, step, .. }: &Task, clock: &Clock) -> Markup {
    let (batch, route) = (&record.batch, &record.batch.route);
    html! {
        div.load data-key=(batch.id) {
            h2 {
                b { (batch.id) } " · " (batch.recipe) " · " (wording::order_count(record)) " · "
                @match situation.kind {
                    StationKind::Line => { "for " (route.truck) },
                    StationKind::Truck => { (route.line) " to " (route.oven) },
                    StationKind::Oven => { "from " (route.line) },
                }
                @if !record.firm { " · may still change" }
            }
            @if *step == Step::TruckReturned {
                p.nothing { "Delivered. The truck is empty." }
            } @else {
                ol.orders tabindex="0" { @for id in &batch.orders { (order(situation, id, clock)) } }
            }
        }
    }
}

fn order(situation: &Situation, id: &OrderId, clock: &Clock) -> Markup {
    html! {
        li {
            b { (id) }
            @if let Some(order) = situation.state.order(id).map(|record| &record.order) {
                span.amount {
                    @if situation.kind == StationKind::Line { (order.extrusion_time) } @else { "size " (order.size) }
                }
                span.labels {
                    @for (name, value) in order.labels.iter() { span { small { (name) } " " bdi { (value) } } " " }
                    @if let Some(due) = order.due_time { span { small { "due" } " " (clock.time(due)) } }
                }
            }
        }
    }
}

fn next(situation: &Situation, clock: &Clock, may_report: bool) -> Markup {
    let is_free = situation.stop.is_none() && situation.task().is_some_and(|task| !task.is_under_way());
    html! {
        ol.next aria-label="Next" {
            @for task in situation.tasks.iter().skip(1).take(NEXT_SHOWN) {
                li data-key=(task.record.batch.id) {
                    b { (task.record.batch.id) }
                    @if let Some(due) = task.due { " " time { (clock.time(due)) } }
                    small { (task.record.batch.recipe) " · " (wording::order_count(&task.record)) }
                    @if may_report && (task.is_under_way() || is_free && task.has_come()) {
                        (controls::out_of_turn(situation, task))
                    }
                }
            }
        }
    }
}

/// `terminal.js` fills in the time that is left, so the markup does not change each second.
/// Past the moment it shows the word in `data-then`, or else counts on.
fn countdown(situation: &Situation, clock: &Clock) -> Markup {
    let timer = |moment: Moment, before: &str, after: &str, then: Option<&str>| {
        html! {
            div.countdown role="timer" data-due=(moment.as_millis()) data-then=[then] {
                span.before { (before) } span.after { (after) }
                b {}
                small { (clock.time(moment)) }
            }
        }
    };
    let task = situation.task().and_then(|task| Some((task, task.due?)));
    match (&situation.stop, task) {
        (Some(stop), _) => match stop.downtime.end {
            Some(end) => timer(end, "Back up in", "Back up", Some("Now")),
            None => timer(stop.downtime.start, "Down for", "Down for", None),
        },
        (None, Some((task, due))) => {
            let (after, then) = match wording::status(situation) {
                Status::Working => ("Overdue by", None),
                Status::Waiting => ("Not ready", Some("Wait")),
                _ => ("Due", Some("Now")),
            };
            timer(due, wording::words(task.step).countdown, after, then)
        }
        (None, None) => html! { div.countdown { b.muted { "–:––" } } },
    }
}

//! A terminal's buttons. Each form names its batch and step, so a tap acts on what the screen showed.

use maud::{Markup, html};

use crate::live::BatchRecord;
use crate::model::{BatchId, StationId, StationKind, Step};
use crate::web::{interruption, scrap};

use super::path;
use super::station_status::{StationStatus, Task, undoable_step};
use super::wording::{Activity, activity, name, words};

/// The id of the form that reports the task, to which the ticks of its racks belong.
pub const REPORT_FORM: &str = "report";

const REASONS: &[&str] = &["Breakdown", "Maintenance", "No material", "No crew"];
const SCRAP_REASONS: &[&str] = &["Surface", "Size", "Hardness", "Damage", "Other"];
const LENGTHS: &[(u32, &str)] = &[(15, "15 min"), (60, "1 hour"), (240, "4 hours")];

/// The large button and the three small ones. While the station is down, the large one brings it back.
pub fn buttons(status: &StationStatus, last: Option<&BatchRecord>) -> Markup {
    let station = status.station;
    let can_come_back = status.stop.as_ref().is_some_and(|stop| !stop.configured);
    let is_expected = matches!(activity(status), Activity::Ready | Activity::Working);
    let undoable = last.and_then(|record| Some((record, undoable_step(record, status.kind)?)));
    html! {
        div.main {
            @if can_come_back {
                form data-command data-key="up" method="post" action={ (path(station)) "/up" } {
                    button.primary { "Station back up" }
                }
            } @else if let Some(task) = status.task() {
                (report(status, task, is_expected))
            } @else {
                button disabled { "No batch" }
            }
        }
        div.undo {
            @if let Some((record, step)) = undoable {
                (step_form(station, "undo", None, record.batch.id, step, html! {
                    button { "Undo" small { (name(status, record)) " " (words(step).report) } }
                }))
            } @else {
                button disabled { "Undo" }
            }
        }
        div { button type="button" data-key="scrap" data-opens="scrap" disabled[at_hand(status, last).is_empty()] { "Scrap" } }
        div.aside {
            @match status.task().filter(|_| can_come_back) {
                _ if status.stopped_load().is_some() => button type="button" data-key="interrupt" data-opens="interrupt" { "Age again" },
                Some(task) => (report(status, task, false)),
                None => button.stop type="button" data-key="down" data-opens="stop" disabled[can_come_back] {
                    "Station down"
                },
            }
        }
    }
}

/// For a batch that is there already, though the plan has it later.
pub fn out_of_turn(status: &StationStatus, task: &Task) -> Markup {
    let button = html! { button { (words(task.step).button) } };
    step_form(status.station, "report", None, task.record.batch.id, task.step, button)
}

/// Asks why and for how long, which also keeps a stray tap from stopping the station.
pub fn stop_dialog(station: &StationId) -> Markup {
    html! {
        dialog #stop aria-labelledby="stop-title" {
            form data-command method="post" action={ (path(station)) "/down" } {
                h1 #stop-title { (station) " is down" }
                (why(REASONS, false))
                fieldset {
                    legend { "For how long?" }
                    @for (minutes, name) in LENGTHS { button.stop name="minutes" value=(minutes) { (name) } }
                    button.stop { "Not known" }
                }
                button type="button" data-closes autofocus { "Cancel" }
            }
        }
    }
}

pub fn scrap_dialog(status: &StationStatus, last: Option<&BatchRecord>) -> Markup {
    let batches = at_hand(status, last);
    let is_in_pieces = batches.iter().any(|record| record.batch.rack().is_some());
    html! {
        dialog #scrap aria-labelledby="scrap-title" {
            form data-command method="post" action={ (path(status.station)) "/scrap" } {
                h1 #scrap-title { "What is to be made again?" }
                div.pair {
                    label { "Batch and order" (scrap::choice(batches.into_iter())) }
                    label { @if is_in_pieces { "Pieces" } @else { "Size" } " still good" (scrap::good_size()) }
                }
                (why(SCRAP_REASONS, true))
                div.actions { button type="button" data-closes autofocus { "Cancel" } (scrap::buttons()) }
            }
        }
    }
}

pub fn interruption_dialog(status: &StationStatus, load: &BatchRecord) -> Markup {
    html! {
        dialog #interrupt data-key={ "interrupt " (load.batch.id) } aria-labelledby="interrupt-title" {
            form data-command method="post" action={ (path(status.station)) "/interrupt" } {
                h1 #interrupt-title { "Must " (name(status, load)) " be aged again?" }
                p { (interruption::EXPLANATION) }
                input type="hidden" name="batch" value=(load.batch.id);
                div.actions { button type="button" data-closes autofocus { "Cancel" } (interruption::buttons()) }
            }
        }
    }
}

/// The started batches that an operator can see: those of the task, and of the last report.
fn at_hand<'a>(status: &StationStatus<'a>, last: Option<&'a BatchRecord>) -> Vec<&'a BatchRecord> {
    let of_task = status.task().into_iter().flat_map(|task| task.batches);
    let of_last = last.into_iter().flat_map(|last| status.state.run_at(last, status.kind));
    let mut batches: Vec<_> = of_task.chain(of_last).map(AsRef::as_ref).chain(last).collect();
    batches.retain(|record| record.has_started() && !record.is_aborted());
    batches.sort_by_key(|record| record.batch.id);
    batches.dedup_by_key(|record| record.batch.id);
    batches
}

pub fn why(reasons: &[&str], is_required: bool) -> Markup {
    html! {
        fieldset {
            legend { "Why?" }
            @for reason in reasons { label { input type="radio" name="reason" value=(reason) required[is_required]; (reason) } }
        }
    }
}

fn report(status: &StationStatus, Task { record, step, .. }: &Task, is_expected: bool) -> Markup {
    let (name, following) = (name(status, record), status.following_rack().map(|next| next.batch.id));
    let button = html! {
        @if status.chooses_batches() { input type="hidden" name="ticked" value="true"; }
        @match following {
            Some(next) => button.primary[is_expected] name="then" value=(next) { "Rack full" small { (name) ", then " (next) } },
            None => button.primary[is_expected] { (words(*step).button) small { (name) } },
        }
    };
    step_form(status.station, "report", Some(REPORT_FORM), record.batch.id, *step, button)
}

/// The key makes a form for another batch or step a new element, which a press under way cannot hit.
fn step_form(
    station: &StationId,
    action: &str,
    id: Option<&str>,
    batch: BatchId,
    step: Step,
    button: Markup,
) -> Markup {
    html! {
        form id=[id] data-command data-key={ (batch) " " (step) } method="post" action={ (path(station)) "/" (action) } {
            input type="hidden" name="batch" value=(batch);
            input type="hidden" name="step" value=(step);
            @if step.station() != StationKind::Line { input type="hidden" name="ask" value="true"; }
            (button)
        }
    }
}

//! A terminal's buttons. Each form names its batch and step, so a tap acts on what the screen showed.

use maud::{Markup, html};

use crate::access::{Caller, Right};
use crate::model::{BatchId, StationId, StationKind, Step};

use super::path;
use super::recent::{Recent, Undoable};
use super::station_status::{StationStatus, Task};
use super::wording::{Activity, activity, name, words};

/// The id of the form that reports the task, to which its count and the ticks of its racks belong.
pub const REPORT_FORM: &str = "report";

/// The large button and the three small ones. While the station is down, the large one brings it back.
pub fn buttons(status: &StationStatus, recent: &Recent) -> Markup {
    let can_come_back = status.stop.as_ref().is_some_and(|stop| !stop.configured);
    let is_expected = matches!(activity(status), Activity::Ready | Activity::Working);
    html! {
        div.main {
            @if can_come_back {
                form data-command data-key="up" method="post" action={ (path(status.station)) "/up" } {
                    button.primary { "Station back up" }
                }
            } @else if let Some(task) = status.task() {
                (report(status, task, is_expected))
            } @else {
                button disabled { "No batch" }
                @if status.chooses_batches() { (report_of_ticks(status, None, false)) }
            }
        }
        div.undo {
            @match recent.undoable() {
                Some(undoable) => (undo(status, &undoable)),
                None => button disabled { "Undo" },
            }
        }
        div { button type="button" data-key="scrap" data-opens="scrap" disabled[recent.at_hand(status).is_empty()] { "Scrap" } }
        div.aside {
            @match status.task().filter(|_| can_come_back) {
                _ if status.stopped_load().is_some() => button type="button" data-key="interrupt" data-opens="interrupt" { "Age again" },
                Some(task) => (report(status, task, false)),
                None => button.stop type="button" data-key="down" data-opens="down" disabled[can_come_back] {
                    "Station down"
                },
            }
        }
    }
}

/// Stands in place of the buttons for a token that may not report for this station.
pub fn why_none(station: &StationId, caller: &Caller) -> Markup {
    let own_station = caller.station.as_ref().filter(|_| caller.role.holds(Right::Report));
    html! {
        div.read-only {
            p {
                "This screen has no buttons, because its token " bdi { "“" (caller.name) "”" }
                @match own_station {
                    Some(own) => { " reports only for " a href=(path(own)) { (own) } "." },
                    None => { " has the role " (caller.role) ", which cannot report." },
                }
                " To report here, sign in with a token for " (station) "."
            }
            form method="post" action="/sign-out" { button { "Sign out" } }
        }
    }
}

/// For a batch that is there already, though the plan has it later.
pub fn out_of_turn(status: &StationStatus, task: &Task) -> Markup {
    let lists_racks = status.state.plant().is_shared(status.station) && !task.is_under_way();
    let went = if lists_racks { task.batches } else { &[] };
    let content = html! {
        @for record in went { input type="hidden" name="went" value=(record.batch.id); }
        button { (words(task.step).button) }
    };
    StepForm::new("report", task.record.batch.id, task.step).render(status.station, &content)
}

fn report(status: &StationStatus, task: &Task, is_expected: bool) -> Markup {
    if status.chooses_batches() {
        return report_of_ticks(status, Some(task), is_expected);
    }
    let name = name(status, task.record);
    let following = status.following_rack().map(|next| next.batch.id);
    let button = html! {
        @match following {
            Some(next) => button.primary[is_expected] data-key=(next) name="then" value=(next) { "Rack full" small { (name) ", then " (next) } },
            None => button.primary[is_expected] { (words(task.step).button) small { (name) } },
        }
    };
    StepForm { id: Some(REPORT_FORM), ..StepForm::new("report", task.record.batch.id, task.step) }
        .render(status.station, &button)
}

/// The ticks say what goes. They outlast a re-plan that leaves the station no task, and so does this form.
fn report_of_ticks(status: &StationStatus, task: Option<&Task>, is_expected: bool) -> Markup {
    let step = Step::entering(status.kind);
    let form = StepForm {
        id: Some(REPORT_FORM),
        action: "report",
        key: "ticks".into(),
        batch: task.map(|task| task.record.batch.id),
        step,
    };
    let content = html! {
        input type="hidden" name="ticked" value="true";
        button.primary[is_expected] {
            (words(step).button)
            @if let Some(task) = task { small { (name(status, task.record)) } }
        }
    };
    form.render(status.station, &content)
}

fn undo(status: &StationStatus, &Undoable { record, step, ended }: &Undoable) -> Markup {
    let content = html! {
        @if let Some(full) = ended { input type="hidden" name="ended" value=(full.batch.id); }
        button {
            "Undo"
            small {
                @if let Some(full) = ended { span { (full.batch.id) " full," } " " }
                (name(status, record)) " " (words(step).report)
            }
        }
    };
    StepForm::new("undo", record.batch.id, step).render(status.station, &content)
}

/// A form that reports a step, or undoes it.
struct StepForm {
    id: Option<&'static str>,
    action: &'static str,
    /// Makes a form for another batch or step a new element, which a press under way cannot hit.
    key: String,
    batch: Option<BatchId>,
    step: Step,
}

impl StepForm {
    fn new(action: &'static str, batch: BatchId, step: Step) -> Self {
        Self { id: None, action, key: format!("{batch} {step}"), batch: Some(batch), step }
    }

    fn render(&self, station: &StationId, content: &Markup) -> Markup {
        html! {
            form id=[self.id] data-command data-key=(self.key) method="post" action={ (path(station)) "/" (self.action) } {
                input type="hidden" name="batch" value=[self.batch];
                input type="hidden" name="step" value=(self.step);
                @if self.step.station() != StationKind::Line { input type="hidden" name="ask" value="true"; }
                (content)
            }
        }
    }
}

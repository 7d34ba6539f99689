//! The dialogs with which a planner overrules the plan.

use maud::{Markup, html};

use crate::live::BatchRecord;
use crate::model::{StationKind, Step};
use crate::web::board::{Scene, order_form};
use crate::web::time_field;

use super::{Dialog, stop_fields, subject, zone_remark};

/// So many batches of each line, and loads of each oven, are suggested as a move's goal.
const SUGGESTED: usize = 40;

pub(super) fn dialogs(scene: &Scene, batch: Option<&BatchRecord>) -> [Dialog<'static>; 4] {
    let part =
        |title, fields: Markup| html! { details.whole { summary { (title) } div.fields { (fields) } } };
    [
        Dialog {
            id: "expedite",
            title: "Expedite an order",
            action: "/orders/expedite",
            fields: subject("Order", "id"),
            buttons: html! {
                button formaction="/orders/expedite/preview" data-preview autofocus { "Preview again" }
                button.primary { "Expedite" }
            },
        },
        Dialog {
            id: "move",
            title: "Move a batch",
            action: "/batches/move",
            fields: move_fields(scene, batch.is_some()),
            buttons: html! {
                button formaction="/batches/move/preview" data-preview { "Preview" }
                button.primary data-after-preview data-final data-own disabled { "Move" }
            },
        },
        Dialog {
            id: "overtime",
            title: "Add overtime",
            action: "/overtime/add",
            fields: html! { (overtime_fields(scene, "")) (zone_remark(scene)) },
            buttons: html! { button.primary data-final { "Add overtime" } },
        },
        Dialog {
            id: "what-if",
            title: "What if",
            action: "/what-if/apply",
            fields: html! {
                p.whole.muted { "Fill in one part or several. Nothing changes until you apply them." }
                (part("Overtime", overtime_fields(scene, "overtime_")))
                (part("A stop", stop_fields(scene, "stop_")))
                (part("Another due time", html! {
                    label { "Order" input name="due_order" autocomplete="off"; }
                    (time_field::control("Due", "due", None, &scene.clock))
                }))
                (part("A new order", html! {
                    label.whole { "Id" input name="id" autocomplete="off"; }
                    (order_form::blank(&[], scene.state.plant(), &scene.clock))
                }))
                @if !scene.state.plant().dies.is_empty() {
                    (part("Another copy of a die", html! {
                        label { "Die" input name="copied_die" autocomplete="off"; }
                        p.whole.muted { "The copy is new, and can be heated at once. It can be tried, but not applied." }
                    }))
                }
                (zone_remark(scene))
            },
            buttons: html! {
                button formaction="/what-if" data-preview { "Try it" }
                button.primary data-after-preview data-final data-own disabled { "Apply" }
            },
        },
    ]
}

fn move_fields(scene: &Scene, suggests: bool) -> Markup {
    let state = &scene.state;
    let clock = &scene.clock;
    let waiting = |kind| {
        state.plant().stations_of(kind).filter(move |_| suggests).flat_map(move |station| {
            let runs = state
                .dispatch(&station.id)
                .unwrap_or_default()
                .chunk_by(move |one, next| one.goes_with(next, kind));
            runs.filter_map(<[_]>::first)
                .filter(move |it| !it.progress.has(Step::entering(kind)))
                .take(SUGGESTED)
        })
    };
    let place = |record: &BatchRecord, kind| {
        format!("{}, {}", record.batch.route.station(kind), clock.time(record.batch.times.start_at(kind)))
    };
    html! {
        (subject("Batch", "batch"))
        label {
            "To line"
            select name="line" autofocus {
                option value="" { "As it comes" }
                @for it in state.plant().stations_of(StationKind::Line) { option data-key=(it.id) value=(it.id) { (it.id) } }
            }
        }
        label { "Before batch" input name="before" list="waiting-batches" autocomplete="off"; }
        (time_field::control(format!("Or start at ({})", clock.zone_name()), "at", None, clock))
        label hidden[!state.plant().ovens.iter().any(|oven| oven.shared)] { "Or into load" input name="load" list="waiting-loads" autocomplete="off"; }
        label.whole.tick { input type="checkbox" name="whole_order" value="true"; "Take the rest of its order along" }
        datalist #waiting-batches { @for it in waiting(StationKind::Line) { option value=(it.batch.id) { (place(it, StationKind::Line)) } } }
        datalist #waiting-loads {
            @for it in waiting(StationKind::Oven) { @if let Some(load) = it.batch.load { option value=(load) { (place(it, StationKind::Oven)) } } }
        }
    }
}

fn overtime_fields(scene: &Scene, prefix: &str) -> Markup {
    let stations = scene.state.plant().stations().map(|(_, station)| station);
    let stations: Vec<_> =
        stations.filter(|it| !it.calendar.shifts.is_empty() || !it.calendar.holidays.is_empty()).collect();
    html! {
        div.whole.ticks role="group" aria-label="Stations" {
            @for it in &stations { label.tick data-key=(it.id) { input type="checkbox" name={ (prefix) "station" } value=(it.id); (it.id) } }
            @if stations.is_empty() { p { "Every station works round the clock, so none can work overtime." } }
        }
        (time_field::control("From", &format!("{prefix}start"), None, &scene.clock))
        (time_field::control("Until", &format!("{prefix}end"), None, &scene.clock))
    }
}

//! The forms that a planner types in. They follow the plant, and an update leaves what is typed and what is marked `data-own`.

mod orders;
mod steering;

use maud::{Markup, html};

use crate::access::{Right, Role};
use crate::live::BatchRecord;
use crate::web::time_field;

use super::Scene;

/// `dialogs.js` says what the attributes of its buttons do.
struct Dialog<'a> {
    id: &'a str,
    title: &'a str,
    action: &'a str,
    fields: Markup,
    buttons: Markup,
}

pub fn toolbar(role: Role) -> Markup {
    html! {
        div.toolbar {
            @if role.holds(Right::Manage) {
                button.primary type="button" data-dialog="add" { "Add order" }
                button type="button" data-dialog="import" { "Import" }
                button type="button" data-dialog="promise" { "Promise" }
                button type="button" data-dialog="quote" { "Quote" }
                button type="button" data-dialog="downtime" { "Downtime" }
                button type="button" data-dialog="block" { "Block" }
                @if role.holds(Right::Steer) {
                    button type="button" data-dialog="overtime" { "Overtime" }
                    button type="button" data-dialog="what-if" { "What if" }
                }
                form data-command method="post" action="/replan" { button { "Re-plan now" } }
            }
            details.menu {
                summary.button { "Export" }
                div.card { a href="/plan.csv" download { "The plan (CSV)" } a href="/orders.csv" download { "Unfinished orders (CSV)" } }
            }
        }
    }
}

pub fn welcome(role: Role) -> Markup {
    html! {
        h2 { "No orders yet" }
        @if role.holds(Right::Manage) {
            p {
                "Import your die list and then the ERP's export. Without dies, a spreadsheet needs only the columns "
                code { "id" } " and " code { "extrusion_time" } ". The plan then appears below, and each " a href="/stations" { "station" } " sees what to do."
            }
            div.actions {
                button.primary type="button" data-dialog="add" { "Add an order" }
                button type="button" data-dialog="import" { "Import a spreadsheet" }
            }
        }
    }
}

/// `batch` is the one whose details are open.
pub fn all(scene: &Scene, batch: Option<&BatchRecord>) -> Markup {
    html! {
        @if scene.role.holds(Right::Manage) { @for dialog in orders::dialogs(scene, batch) { (dialog.render()) } }
        @if scene.role.holds(Right::Steer) { @for dialog in steering::dialogs(scene, batch) { (dialog.render()) } }
    }
}

/// A button that opens a dialog with these values in its fields.
pub fn opener(dialog: &str, name: &str, values: &[(&str, &str)]) -> Markup {
    let values = form_urlencoded::Serializer::new(String::new()).extend_pairs(values).finish();
    html! { button type="button" data-key=(dialog) data-dialog=(dialog) data-fill=(values) { (name) } }
}

impl Dialog<'_> {
    fn render(&self) -> Markup {
        let Self { id, title, action, fields, buttons } = self;
        let encoding = (*id == "import").then_some("multipart/form-data");
        html! {
            dialog id=(id) data-key=(id) aria-label=(title) {
                form data-command method="post" action=(action) enctype=[encoding] {
                    h2 { (title) }
                    div.fields { (fields) }
                    footer {
                        p.stale data-own role="status" hidden {}
                        div data-outcome data-own role="status" tabindex="0" hidden {}
                        div.actions { button type="button" data-close { "Close" } (buttons) }
                    }
                }
            }
        }
    }
}

/// A field that the dialog's opener fills in.
fn subject(title: &str, name: &str) -> Markup {
    html! { label.whole { (title) input name=(name) readonly tabindex="-1"; } }
}

fn stop_fields(scene: &Scene, prefix: &str) -> Markup {
    html! {
        label {
            "Station"
            select name={ (prefix) "station" } required[prefix.is_empty()] {
                option value="" { "Choose…" }
                @for (_, it) in scene.state.plant().stations() { option data-key=(it.id) value=(it.id) { (it.id) } }
            }
        }
        label { "Reason" input name={ (prefix) "reason" } autocomplete="off"; }
        (time_field::control("From (empty for now)", &format!("{prefix}start"), None, &scene.clock))
        (time_field::control("Until (empty if unknown)", &format!("{prefix}end"), None, &scene.clock))
    }
}

fn zone_remark(scene: &Scene) -> Markup {
    html! { p.whole.muted { "Times are in " (scene.clock.zone_name()) "." } }
}

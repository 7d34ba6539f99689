//! The forms that a planner types in. They follow the plant, and an update leaves what is typed and what is marked `data-own`.

use maud::{Markup, html};

use crate::access::{Right, Role};
use crate::live::State;
use crate::model::{Plant, StationKind};

use super::import;

pub fn toolbar(role: Role) -> Markup {
    html! {
        div.toolbar {
            @if role.holds(Right::Manage) {
                button.primary type="button" data-dialog="add" { "Add order" }
                button type="button" data-dialog="import" { "Import" }
                button type="button" data-dialog="quote" { "Quote" }
                button type="button" data-dialog="downtime" { "Downtime" }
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
        h1 { "No orders yet" }
        @if role.holds(Right::Manage) {
            p {
                "Add an order, or import a spreadsheet with the columns " code { "id" } " and " code { "extrusion_time" }
                ". The plan then appears below, and each " a href="/stations" { "station" } " sees what to do."
            }
            div.actions {
                button.primary type="button" data-dialog="add" { "Add an order" }
                button type="button" data-dialog="import" { "Import a spreadsheet" }
            }
        }
    }
}

pub fn all(state: &State, role: Role) -> Markup {
    let plant = state.plant();
    let zone = plant.time_zone.iana_name().unwrap_or("the plant's zone");
    let order_id = html! { label.whole { "Order" input name="id" data-own readonly tabindex="-1"; } };
    html! {
        (dialog("add", "Add an order", "/orders/add", &html! {
            label { "Id" input name="id" required autofocus autocomplete="off"; }
            (order_fields(plant, zone))
            label.whole { "Labels, one to a line" textarea name="labels" rows="2" placeholder="customer = Example Windows" {} }
            (hold_box())
        }, &html! { button.primary { "Add order" } }))
        (dialog("quote", "When could we deliver?", "/orders/quote", &html! {
            label { "Name (optional)" input name="id" autocomplete="off"; }
            (order_fields(plant, zone))
            p.whole.muted { "A quote changes nothing and reserves nothing." }
        }, &html! { button.primary { "Get a quote" } }))
        (dialog("downtime", "Enter downtime", "/downtime/add", &html! {
            label { "Station" select name="station" autofocus { @for (_, it) in plant.stations() { option value=(it.id) { (it.id) } } } }
            label { "Reason" input name="reason" autocomplete="off"; }
            label { "From (empty for now)" input type="datetime-local" name="start"; }
            label { "Until (empty if unknown)" input type="datetime-local" name="end"; }
            p.whole.muted { "Times are in " (zone) "." }
        }, &html! { button.primary { "Enter downtime" } }))
        @if role.holds(Right::Steer) {
            (dialog("expedite", "Expedite an order", "/orders/expedite", &order_id, &html! {
                button formaction="/orders/expedite/preview" data-on-opening { "Preview again" }
                button.primary { "Expedite" }
            }))
        }
        (dialog("cancel", "Cancel an order for good", "/orders/cancel", &order_id, &html! { button.primary { "Cancel the order" } }))
        (dialog("import", "Import orders", "/orders/import", &import::fields(state), &html! { button.primary #import-button data-own disabled { "Import" } }))
    }
}

fn hold_box() -> Markup {
    html! { label.whole.tick { input type="checkbox" name="held" value="true"; "Keep on hold until released" } }
}

fn dialog(id: &str, title: &str, action: &str, fields: &Markup, buttons: &Markup) -> Markup {
    let encoding = (id == "import").then_some("multipart/form-data");
    html! {
        dialog id=(id) data-key=(id) aria-label=(title) {
            form data-command method="post" action=(action) enctype=[encoding] {
                h2 { (title) }
                div.fields { (fields) }
                footer {
                    p data-outcome data-own role="status" hidden {}
                    div.actions { button type="button" data-close autofocus[matches!(id, "expedite" | "cancel")] { "Close" } (buttons) }
                }
            }
        }
    }
}

fn order_fields(plant: &Plant, zone: &str) -> Markup {
    html! {
        label { "Extrusion time" input name="extrusion_time" required autofocus placeholder="12m or 1h 5m" autocomplete="off"; }
        label { "Recipe" select name="recipe" { @for it in &plant.recipes { option value=(it.id) { (it.id) } } } }
        div.pair {
            label { "Size" input type="number" name="size" min="1" value="1"; }
            label { "Priority" input type="number" name="priority" min="1" value="1"; }
        }
        label { "Release (" (zone) ")" input type="datetime-local" name="release_time"; }
        label { "Due (" (zone) ")" input type="datetime-local" name="due_time"; }
        label { "Part size (empty for one part)" input type="number" name="part_size" min="1"; }
        @for (kind, name, title) in [(StationKind::Line, "lines", "Only on"), (StationKind::Oven, "ovens", "Only in")] {
            @if plant.stations_of(kind).count() > 1 {
                div.whole.ticks {
                    span { (title) }
                    @for station in plant.stations_of(kind) {
                        label.tick { input type="checkbox" name=(name) value=(station.id); (station.id) }
                    }
                }
            }
        }
    }
}

//! The dialogs of those who keep the order book.

use maud::{Markup, html};

use crate::live::OrderField::{Labels, LineTimes};
use crate::live::{BatchRecord, OrderRecord, OrderState};
use crate::web::board::order_form::{self, TERMS};
use crate::web::board::{Scene, import};
use crate::web::scrap;

use super::{Dialog, stop_fields, zone_remark};

pub(super) fn dialogs(scene: &Scene, batch: Option<&BatchRecord>) -> [Dialog<'static>; 6] {
    let Scene { state, clock, view, .. } = scene;
    let terms = order_form::controls(TERMS, None, state.plant(), clock);
    [
        Dialog {
            id: "add",
            title: "Add an order",
            action: "/orders/add",
            fields: html! {
                label.whole { "Id" input name="id" required autofocus autocomplete="off"; }
                (terms)
                (order_form::controls([Labels], None, state.plant(), clock))
                label.whole.tick { input type="checkbox" name="held" value="true"; "Keep on hold until released" }
            },
            buttons: html! { button.primary { "Add order" } },
        },
        Dialog {
            id: "quote",
            title: "When could we deliver?",
            action: "/orders/quote",
            fields: html! {
                (terms)
                label.whole { "Name (optional)" input name="id" autocomplete="off"; }
                p.whole.muted { "A quote changes nothing and reserves nothing." }
            },
            buttons: html! { button.primary { "Get a quote" } },
        },
        Dialog {
            id: "edit",
            title: "Edit an order",
            action: "/orders/edit",
            fields: match state.order(&view.order.as_str().into()) {
                Some(record) => editable(scene, record),
                None => html! { p.whole { "The order has ended, and can no longer be changed." } },
            },
            buttons: html! { button.primary data-final { "Save" } },
        },
        Dialog {
            id: "scrap",
            title: "Scrap, take out or abort",
            action: "/batches/scrap",
            fields: html! {
                label { "Batch and order" (scrap::choice(batch.into_iter())) }
                label { "Size still good, for scrap" (scrap::good_size()) }
                label.whole { "Reason" input name="reason" required autocomplete="off"; }
                p.whole.muted { "What is missing afterwards is planned again." }
            },
            buttons: scrap::buttons(),
        },
        Dialog {
            id: "downtime",
            title: "Enter downtime",
            action: "/downtime/add",
            fields: html! { (stop_fields(scene, "")) (zone_remark(scene)) },
            buttons: html! { button.primary { "Enter downtime" } },
        },
        Dialog {
            id: "import",
            title: "Import orders",
            action: "/orders/import",
            fields: import::fields(state),
            buttons: html! { button.primary #import-button data-own disabled { "Import" } },
        },
    ]
}

fn editable(Scene { state, clock, .. }: &Scene, record: &OrderRecord) -> Markup {
    let has_started = record.state == OrderState::InProgress;
    let fields =
        TERMS.into_iter().chain([LineTimes, Labels]).filter(|field| !has_started || field.outlasts_start());
    html! {
        label.whole data-key="id" { "Order" input name="id" value=(record.order.id) readonly tabindex="-1"; }
        (order_form::controls(fields, Some(&record.order), state.plant(), clock))
        @if has_started { p.whole.muted { "It has started, so the rest can no longer change." } }
    }
}

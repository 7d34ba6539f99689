//! The dialogs of those who keep the order book.

use maud::{Markup, html};

use crate::live::OrderField::{DueTime, ShipDate};
use crate::live::{BatchRecord, OrderRecord};
use crate::web::board::{Scene, import, order_form};
use crate::web::time_field;
use crate::web::{interruption, scrap};

use super::{Dialog, stop_fields, subject, zone_remark};

pub(super) fn dialogs(scene: &Scene, batch: Option<&BatchRecord>) -> [Dialog<'static>; 10] {
    let Scene { state, clock, view, .. } = scene;
    let new_order = order_form::blank(&[], state.plant(), clock);
    let shown_order = state.order(&view.order.as_str().into());
    let (quantity, quantity_title) = match shown_order.and_then(|record| record.order.pieces.as_ref()) {
        Some(_) => ("pieces", "Pieces of the new order"),
        None => ("size", "Size of the new order"),
    };
    let is_rack = batch.is_some_and(|record| record.batch.rack().is_some());
    let later_id = html! {
        label.whole { "Id (needed only to add the order)" input name="id" autocomplete="off" data-not-previewed; }
    };
    [
        Dialog {
            id: "add",
            title: "Add an order",
            action: "/orders/add",
            fields: html! {
                label.whole { "Id" input name="id" required autofocus autocomplete="off"; }
                (new_order)
                label.whole.tick { input type="checkbox" name="held" value="true"; "Keep on hold until released" }
            },
            buttons: html! { button.primary { "Add order" } },
        },
        Dialog {
            id: "promise",
            title: "When could we deliver?",
            action: "/orders/promise",
            fields: html! {
                (order_form::blank(&[ShipDate, DueTime], state.plant(), clock))
                (later_id)
                p.whole.muted { "This finds the earliest date that makes no accepted order late. Asking reserves nothing." }
            },
            buttons: html! {
                button.primary data-preview { "Find the date" }
                button formaction="/orders/promise/add" data-after-preview data-final data-own disabled { "Add as promised" }
            },
        },
        Dialog {
            id: "quote",
            title: "What would this order do to the plan?",
            action: "/orders/quote",
            fields: html! {
                (new_order)
                (later_id)
                p.whole.muted { "A quote tries the date that you give, and changes nothing. With no date, the order waits for those that have one." }
            },
            buttons: html! {
                button.primary data-preview { "Get a quote" }
                button formaction="/orders/add" data-after-preview data-final data-own disabled { "Add as quoted" }
            },
        },
        Dialog {
            id: "edit",
            title: "Edit an order",
            action: "/orders/edit",
            fields: match shown_order {
                Some(record) => editable(scene, record),
                None => html! { p.whole { "The order has ended, and can no longer be changed." } },
            },
            buttons: html! { button.primary data-final { "Save" } },
        },
        Dialog {
            id: "split",
            title: "Split an order",
            action: "/orders/split",
            fields: html! {
                (subject("Order", "id"))
                label data-key=(quantity) { (quantity_title) input type="number" name=(quantity) min="1" required autofocus; }
                label { "Its id (empty for the old one with -2)" input name="new_id" autocomplete="off"; }
                p.whole.muted { "It is taken from what has not started, and can then have another line, label or date." }
            },
            buttons: html! { button.primary data-final { "Split" } },
        },
        Dialog {
            id: "block",
            title: "Block the orders with a label",
            action: "/blocks/add",
            fields: html! {
                label { "Label" input name="label" placeholder="alloy" required autofocus autocomplete="off"; }
                label { "Value" input name="value" placeholder="6082" required autocomplete="off"; }
                (time_field::control("Until (empty if unknown)", "until", None, &scene.clock))
                label { "Reason" input name="reason" autocomplete="off"; }
                p.whole.muted { "No such order starts a further batch. What is made goes on to the oven." }
                (zone_remark(scene))
            },
            buttons: html! { button.primary data-final { "Block" } },
        },
        Dialog {
            id: "interrupt",
            title: "Age a load again",
            action: "/batches/interrupt",
            fields: html! {
                (subject("The load of batch", "batch"))
                label.whole { "Reason" input name="reason" autofocus autocomplete="off"; }
                p.whole.muted { (interruption::EXPLANATION) }
            },
            buttons: interruption::buttons(),
        },
        Dialog {
            id: "scrap",
            title: "Scrap, take out or abort",
            action: "/batches/scrap",
            fields: html! {
                label { "Batch and order" (scrap::choice(batch.into_iter(), |id| state.order(id))) }
                label { @if is_rack { "Pieces" } @else { "Size" } " still good, for scrap" (scrap::good_size()) }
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
            title: "Import orders or dies",
            action: "/orders/import",
            fields: import::fields(state),
            buttons: html! { button.primary #import-button data-own disabled { "Import" } },
        },
    ]
}

fn editable(Scene { state, clock, .. }: &Scene, record: &OrderRecord) -> Markup {
    let whole = if record.order.pieces.is_some() { "pieces" } else { "size and its time" };
    html! {
        label.whole data-key="id" { "Order" input name="id" value=(record.order.id) readonly tabindex="-1"; }
        (order_form::filled_in(record, state.plant(), clock))
        @if record.closed {
            p.whole.muted { "It is closed. Reopen it to change the rest." }
        } @else if record.has_begun() {
            p.whole.muted { "It has begun, so a change applies to what is left. Its " (whole) " are still those of the whole order." }
        }
    }
}

//! What an import would do, or why it cannot.

use std::collections::HashSet;

use maud::{Markup, html};

use crate::live::{ImportOutcome, Missing, OrderChange};
use crate::model::Moment;
use crate::sheet::{Faults, Import};
use crate::web::PageClock;
use crate::web::board::words;

use super::explain;

const ORDERS_SHOWN: usize = 8;
const LINES_SHOWN: usize = 500;

pub fn refused(Faults(faults): &Faults) -> Markup {
    html! {
        p.refused { "Nothing can be imported until this is put right:" }
        ul.faults { @for fault in faults.iter().take(LINES_SHOWN) { li { (explain(fault)) } } }
        (more(faults.len(), LINES_SHOWN))
    }
}

pub fn understood(
    Import { orders, report, .. }: &Import,
    update: Option<(&ImportOutcome, Missing)>,
    clock: &PageClock,
) -> Markup {
    let time = |moment: Option<Moment>| moment.map(|moment| clock.time(moment)).unwrap_or_default();
    html! {
        p data-ready { strong { (words::orders(orders.len())) } " in " (report.source) ", with the header in row " (report.header_row) "." }
        @for remark in report.remarks() { p.muted { (remark) } }
        @if let Some((outcome, missing)) = update { (changes(outcome, missing)) }
        table {
            thead { tr { @for name in ["Order", "Extrusion", "Recipe", "Size", "Release", "Due", "Labels"] { th { (name) } } } }
            tbody {
                @for order in orders.iter().take(ORDERS_SHOWN) {
                    tr {
                        td { (order.id) } td { (order.extrusion_time.up_to_second()) } td { @if let Some(recipe) = &order.recipe { (recipe) } }
                        td { (order.size) } td { (time(order.release_time)) } td { (time(order.due_time)) }
                        td.text { (words::labels(order)) }
                    }
                }
            }
        }
        (more(orders.len(), ORDERS_SHOWN))
    }
}

fn changes(outcome: &ImportOutcome, missing: Missing) -> Markup {
    let rows = |change: &OrderChange, what: &str| {
        html! {
            @for field in &change.fields { tr { td { (change.order) } td { (what) } td { (field.path()) } td { (field.old) } td { (field.new) } } }
            @if change.fields.is_empty() { tr { td { (change.order) } td colspan="4" { (what) } } }
        }
    };
    let begun: HashSet<_> = outcome.missing_begun.iter().collect();
    let rows: Vec<_> = (outcome
        .not_taken
        .iter()
        .map(|change| rows(change, &format!("not taken: it is {}", change.state))))
    .chain(outcome.missing.iter().map(|id| html! { tr { td { (id) } td colspan="4" { @if begun.contains(id) { "begun, and " } "not in the file" } } }))
    .chain(outcome.updated.iter().map(|change| rows(change, "updated")))
    .chain(outcome.added.iter().map(|id| html! { tr { td { (id) } td colspan="4" { "new" } } }))
    .collect();
    html! {
        p { strong { (outcome.summary(missing)) } }
        @if !rows.is_empty() {
            div.scroll tabindex="0" role="group" aria-label="Changes" {
                table {
                    thead { tr { @for name in ["Order", "Change", "Field", "Old", "New"] { th { (name) } } } }
                    tbody { @for row in rows.iter().take(LINES_SHOWN) { (row) } }
                }
            }
            (more(rows.len(), LINES_SHOWN))
        }
    }
}

fn more(count: usize, shown: usize) -> Markup {
    html! { @if count > shown { p.more { "and " (count - shown) " more" } } }
}

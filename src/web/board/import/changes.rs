//! What an update would do to each order or die, old beside new.

use std::collections::HashSet;
use std::fmt::Display;

use maud::{Markup, html};

use crate::live::{DieChange, DieOutcome, FieldChange, ImportOutcome, Missing, OrderChange, Outcome};
use crate::sheet::Contents;
use crate::web::{labels, more};

use super::preview::LINES_SHOWN;

/// Nothing for orders that are only added, which is when there is no fate for the `missing`.
pub fn of(contents: &Contents, outcome: &Outcome, missing: Option<Missing>) -> Markup {
    match (contents, missing) {
        (Contents::Dies(_), _) => table("Die", &outcome.dies.summary(), of_dies(&outcome.dies)),
        (Contents::Orders(_), Some(missing)) => html! {
            input type="hidden" name="shown" value=(outcome.import.digest(missing));
            @if let Some(doubt) = &outcome.import.doubt { p.refused { "Careful: " (doubt) "." } }
            (table("Order", &outcome.import.summary(missing), of_orders(&outcome.import)))
        },
        (Contents::Orders(_), None) => html! {},
    }
}

/// What touches a planner's own edit comes first, where hundreds of other rows cannot hide it.
fn of_orders(outcome: &ImportOutcome) -> Vec<Markup> {
    let rows = |change: &OrderChange, what: &str| {
        html! {
            @for field in &change.fields { (field_row(&change.order, what, label_of(field), &field.old, &field.new)) }
            @if change.fields.is_empty() { (bare_row(&change.order, what)) }
        }
    };
    let begun: HashSet<_> = outcome.missing_begun.iter().collect();
    let absence = |id| if begun.contains(id) { "begun, and not in the file" } else { "not in the file" };
    let overruled: HashSet<_> =
        outcome.overruled.iter().flat_map(|it| it.fields.iter().map(|field| (&it.order, field))).collect();
    let update_rows = |OrderChange { order, fields, .. }: &OrderChange| {
        html! {
            @for field in fields {
                @let what = if overruled.contains(&(order, field)) { "updated, in place of an edit" } else { "updated" };
                (field_row(order, what, label_of(field), &field.old, &field.new))
            }
        }
    };
    let (overruling, updated): (Vec<_>, Vec<_>) = (outcome.updated.iter())
        .partition(|change| change.fields.iter().any(|field| overruled.contains(&(&change.order, field))));
    (outcome.kept.iter().map(|change| rows(change, "not taken: it was edited here")))
        .chain(overruling.into_iter().map(update_rows))
        .chain(
            outcome
                .not_taken
                .iter()
                .map(|change| rows(change, &format!("not taken: it is {}", change.state))),
        )
        .chain(outcome.missing.iter().map(|id| bare_row(id, absence(id))))
        .chain(outcome.returned.iter().map(|id| bare_row(id, "back in the file, and restored")))
        .chain(updated.into_iter().map(update_rows))
        .chain(outcome.added.iter().map(|id| bare_row(id, "new")))
        .collect()
}

/// The new dies of a first import would be the whole list, so they are only counted.
fn of_dies(outcome: &DieOutcome) -> Vec<Markup> {
    let rows = |change: &DieChange, what: &str| {
        html! { @for (field, old, new) in &change.fields { (field_row(&change.die, what, labels::of_die(field.name()), old, new)) } }
    };
    let has_known = outcome.unchanged > 0 || !outcome.updated.is_empty() || !outcome.not_taken.is_empty();
    (outcome.not_taken.iter().map(|change| rows(change, "not taken: the floor's report stands")))
        .chain(outcome.updated.iter().map(|change| rows(change, "updated")))
        .chain(outcome.added.iter().filter(|_| has_known).map(|id| bare_row(id, "new")))
        .chain(outcome.missing.iter().map(|id| bare_row(id, "not in the file")))
        .collect()
}

fn label_of(FieldChange { field, key, .. }: &FieldChange) -> String {
    let label = labels::of(field.name());
    if key.is_empty() { label } else { format!("{label}, {key}") }
}

fn field_row(id: impl Display, what: &str, field: impl Display, old: &str, new: &str) -> Markup {
    html! { tr { td { (id) } td { (what) } td { (field) } td { (old) } td { (new) } } }
}

fn bare_row(id: impl Display, what: &str) -> Markup {
    html! { tr { td { (id) } td colspan="4" { (what) } } }
}

fn table(subject: &str, summary: &str, rows: Vec<Markup>) -> Markup {
    let head =
        html! { thead { tr { @for name in [subject, "Change", "Field", "Old", "New"] { th { (name) } } } } };
    html! {
        p { strong { (summary) } }
        @if !rows.is_empty() {
            div.scroll tabindex="0" role="group" aria-label="Changes" { (more::table(head, rows, LINES_SHOWN)) }
        }
    }
}

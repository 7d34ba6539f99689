//! The columns that are no fields, and the labels that a plant's rules look for.

use std::collections::BTreeSet;

use crate::model::Plant;

use super::kind::Kind;
use super::table::Table;
use super::{Meaning, vocabulary};

/// The labels that changeovers, lead days and truck days compare.
pub(super) fn compared(plant: Option<&Plant>) -> BTreeSet<&str> {
    let Some(plant) = plant else { return BTreeSet::new() };
    let changeovers = plant.lines.iter().flat_map(|line| &line.changeovers).map(|entry| &entry.label);
    let lead_days = plant.shipping.iter().flat_map(|it| &it.lead_days).map(|rule| &rule.label);
    let truck_days = plant.shipping.iter().flat_map(|it| &it.truck_days).map(|rule| &rule.label);
    changeovers
        .chain(lead_days)
        .chain(truck_days)
        .map(String::as_str)
        .filter(|name| !name.is_empty())
        .collect()
}

impl Table {
    /// A die has no labels. Beside pieces, a column such as "Kunde" gives the label that is usual for it, and a field
    /// that the plant compares as a label gives that too.
    pub(super) fn settle_labels(&mut self, plant: Option<&Plant>) {
        let compared = compared(plant);
        for place in 0..self.columns.len() {
            let is_taken = |name: &&str| self.columns.iter().any(|other| other.label() == Some(name));
            let column = &self.columns[place];
            let Meaning::Label(own) = Meaning::label(&column.header) else { continue };
            let is_compared = compared.contains(own.as_str());
            let usual = vocabulary::pieces::usual_label(&column.header).filter(|name| !is_taken(name));
            let is_own_free = !is_taken(&own.as_str());
            let column = &mut self.columns[place];
            match (self.kind, &column.meaning) {
                (Kind::Minutes, _) | (Kind::Dies, Meaning::Field(_)) => {}
                (Kind::Dies, _) => column.meaning = Meaning::Ignored,
                (_, Meaning::Field(_)) if is_compared && is_own_free => column.also_label = Some(own),
                _ => {
                    if let Some(name) = usual.filter(|_| column.is_free() && !is_compared) {
                        column.meaning = Meaning::Label(name.into());
                    }
                }
            }
        }
    }
}

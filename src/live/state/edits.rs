//! What people have changed about an order since its file last did, so that the same file does not undo it.

use std::collections::BTreeMap;

use crate::live::{FieldChange, OrderRecord};
use crate::model::OrderSpec;

/// For the path of each edited field, the value that the order came with, as [`FieldChange::exact`] writes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Edits(pub BTreeMap<String, String>);

impl OrderRecord {
    /// Its edits once it has been changed to this. An edit that is taken back is none.
    pub(in crate::live) fn edits_with(&self, edited: &OrderSpec) -> Edits {
        let mut edits = self.edits.0.clone();
        for change in self.changes_of_whole(edited) {
            let original = edits.remove(&change.path()).unwrap_or(change.old.clone());
            edits.extend((original != change.new).then(|| (change.path(), original)));
        }
        Edits(edits)
    }

    /// The fields in which an order from a file differs from this one only because this one was edited.
    pub(in crate::live) fn edits_undone_by(&self, from_file: &OrderSpec) -> Vec<FieldChange> {
        if self.edits.0.is_empty() {
            return Vec::new();
        }
        let mut changes = self.changes_of_whole(from_file);
        changes.retain(|change| self.edits.0.get(&change.path()) == Some(&change.new));
        changes
    }

    /// A file knows of no split, so the values are those of the whole order.
    fn changes_of_whole(&self, other: &OrderSpec) -> Vec<FieldChange> {
        let whole = |order: &OrderSpec| match self.split_off {
            0 => order.clone(),
            split_off => order.resized(order.quantity().saturating_add(split_off)),
        };
        FieldChange::exact(&whole(&self.order), &whole(other))
    }
}

//! What an import of orders did, or would do.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use crate::live::{FieldChange, Missing, OrderRecord, OrderState, Refusal};
use crate::model::OrderId;

/// Its lists are in the order of the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ImportOutcome {
    pub added: Vec<OrderId>,
    pub updated: Vec<OrderChange>,
    /// Those changes of `updated` that have replaced an edit.
    pub overruled: Vec<OrderChange>,
    /// Where an edit stands against a value that the file has had before.
    pub kept: Vec<OrderChange>,
    /// Changes that an order cannot take, since it has ended or more of it is made. A cancelled order is here even without any.
    pub not_taken: Vec<OrderChange>,
    pub unchanged: usize,
    /// The orders that an earlier import held or cancelled as missing, oldest first. That is taken back.
    pub returned: Vec<OrderId>,
    /// The orders with something left to start that the file does not have, oldest first.
    pub missing: Vec<OrderId>,
    /// Those of them that have begun.
    pub missing_begun: Vec<OrderId>,
    /// Why a person should confirm it, if one should.
    pub doubt: Option<Refusal>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderChange {
    pub order: OrderId,
    pub state: OrderState,
    pub fields: Vec<FieldChange>,
}

/// Where the row of a known order differs from that order.
pub(super) struct RowChanges {
    pub taken: Vec<FieldChange>,
    pub not_taken: Vec<FieldChange>,
    /// Those against which an edit stands.
    pub kept: Vec<FieldChange>,
}

impl ImportOutcome {
    /// Puts a known order on the lists that its row calls for.
    pub(super) fn count(&mut self, known: &OrderRecord, RowChanges { taken, not_taken, kept }: RowChanges) {
        let change = |fields| OrderChange { order: known.order.id.clone(), state: known.state, fields };
        let is_refused = !not_taken.is_empty() || known.state == OrderState::Cancelled;
        let is_back = self.returned.contains(&known.order.id);
        let shows_edits = !kept.is_empty() && !known.state.has_ended();
        let overruled: Vec<_> =
            taken.iter().filter(|it| known.edits.0.contains_key(&it.path())).cloned().collect();
        self.unchanged += usize::from(taken.is_empty() && !is_refused && !is_back && !shows_edits);
        self.not_taken.extend(is_refused.then(|| change(not_taken)));
        self.kept.extend(shows_edits.then(|| change(kept)));
        self.overruled.extend((!overruled.is_empty()).then(|| change(overruled)));
        self.updated.extend((!taken.is_empty()).then(|| change(taken)));
    }

    /// Its counts, in one sentence.
    pub fn summary(&self, missing: Missing) -> String {
        let fate = match missing {
            Missing::Keep => "kept",
            Missing::Hold => "held",
            Missing::Cancel => "cancelled",
        };
        let fate_of_rest = if missing == Missing::Keep { "kept" } else { "held" };
        let counts = [
            (self.returned.len(), "back in the file and restored".to_owned()),
            (self.kept.len(), "with an edit that is kept".to_owned()),
            (self.overruled.len(), "with an edit that the file has replaced".to_owned()),
            (self.not_taken.len(), "with changes that cannot be taken".to_owned()),
            (self.missing.len() - self.missing_begun.len(), format!("not in the file and {fate}")),
            (self.missing_begun.len(), format!("begun, not in the file and {fate_of_rest}")),
        ];
        let more: String = counts
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, what)| format!(", {count} {what}"))
            .collect();
        format!(
            "{} new, {} updated, {} unchanged{more}.",
            self.added.len(),
            self.updated.len(),
            self.unchanged
        )
    }

    /// It is the same for two imports just if they change the same. What is only listed does not count.
    pub fn digest(&self, missing: Missing) -> u64 {
        let updated: Vec<_> = self.updated.iter().map(|change| (&change.order, &change.fields)).collect();
        let lost = (missing != Missing::Keep).then_some((missing.name(), &self.missing));
        BuildHasherDefault::<DefaultHasher>::new().hash_one((&self.added, updated, &self.returned, lost))
    }
}

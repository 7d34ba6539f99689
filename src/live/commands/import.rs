//! The morning's order book: new orders are added, changed ones updated, and those that are gone listed.

use crate::live::{
    Context, FieldChange, FieldSet, ImportOutcome, Missing, OrderField, OrderRecord, Refusal, SimilarIds,
    State,
};
use crate::model::{Entry, Order, OrderSpec, Unknown};

use super::import_outcome::RowChanges;
use super::missing::Listed;
use super::orders::check_list;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderImport {
    pub orders: Vec<OrderSpec>,
    /// What the file has columns for. A known order keeps the rest.
    pub fields: FieldSet,
    pub unknown: Unknown,
    pub similar_ids: SimilarIds,
    pub choices: ImportChoices,
}

/// What a person decides about one import, besides how its file is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ImportChoices {
    /// Whether the new orders begin on hold.
    pub held: bool,
    pub missing: Missing,
    /// Whether the file replaces an edit even with a value that it has had before.
    pub file_wins: bool,
    /// Whether it is refused if it would hold or cancel an unusual share of the book.
    pub asks_first: bool,
    /// The [`ImportOutcome::digest`] of its preview. It is refused if it would now do anything else.
    pub shown: Option<u64>,
}

impl ImportChoices {
    pub fn new(held: bool, missing: Missing) -> Self {
        Self { held, missing, file_wins: false, asks_first: true, shown: None }
    }
}

impl State {
    /// Works on a copy, since a later order may be refused.
    pub(in crate::live) fn import(
        &mut self,
        import: &OrderImport,
        context: &Context<'_>,
    ) -> Result<ImportOutcome, Refusal> {
        let ImportChoices { held, missing, asks_first, shown, .. } = import.choices;
        let orders = self.under_known_ids(&import.orders, import.similar_ids, context.archive)?;
        let mut found = check_list(&orders)?;
        if orders.is_empty() && missing != Missing::Keep {
            found.add("orders", format!("is empty, which would {missing} every order; check the export"));
        }
        let listed = Listed::of(&orders);
        let mut after = self.clone();
        let mut outcome =
            ImportOutcome { returned: after.bring_back_listed(&listed, context), ..Default::default() };
        let mut new = Vec::new();
        for (index, row) in orders.iter().enumerate() {
            let taken = match after.find_order(&row.id, context.archive) {
                None => self.plant.admit_as(row.clone(), import.unknown).map(|order| new.push(order)),
                Some(known) => match after.take_changes(&known, row, import, context) {
                    Err(Refusal::Invalid(violations)) => Err(violations),
                    changes => {
                        outcome.count(&known, changes?);
                        Ok(())
                    }
                },
            };
            found.nest(Entry("orders", index), taken.err().unwrap_or_default());
        }
        found.into_result(())?;
        after.settle_missing(&listed, missing, &mut outcome, context)?;
        outcome.added = new.iter().map(|order| order.id.clone()).collect();
        after.accept(new, held, context)?;

        let is_repeat = after.counters.events == self.counters.events;
        if !is_repeat && shown.is_some_and(|digest| digest != outcome.digest(missing)) {
            return Err(Refusal::PreviewOutdated);
        }
        if let Some(doubt) = outcome.doubt.take_if(|_| asks_first) {
            return Err(doubt);
        }
        *self = after;
        Ok(outcome)
    }

    /// An ERP goes on changing the labels of ended orders, such as their status, which is not worth a word.
    fn take_changes(
        &mut self,
        known: &OrderRecord,
        row: &OrderSpec,
        import: &OrderImport,
        context: &Context<'_>,
    ) -> Result<RowChanges, Refusal> {
        let (mut wanted, kept) = self.wanted_by_file(known, row, import);
        let is_below_split = wanted.quantity() == 0 && known.split_off > 0;
        if !is_below_split {
            wanted = OrderSpec::clone(&*Order::new(wanted)?);
        }
        let is_too_small = is_below_split || wanted.quantity() < self.least_quantity(known);
        let has_other_profile = known.has_begun() && OrderField::Profile.differs(&known.order, &wanted);
        let can_take = |change: &FieldChange| match change.field {
            _ if known.state.has_ended() => false,
            field if known.closed => field.is_term(),
            OrderField::Size | OrderField::Pieces | OrderField::ExtrusionTime | OrderField::LineTimes => {
                !is_too_small && !has_other_profile
            }
            OrderField::Profile | OrderField::CutLength | OrderField::PiecesPerRack => !has_other_profile,
            _ => true,
        };
        let (taken, mut not_taken): (Vec<_>, Vec<_>) =
            FieldChange::between(&known.order, &wanted, &self.plant).into_iter().partition(can_take);
        not_taken.retain(|change| change.field != OrderField::Labels);
        if !taken.is_empty() {
            let fields = taken.iter().map(|change| change.field).collect();
            let order = self.updated(known, &wanted, &fields, import.unknown)?;
            self.put_updated(known, OrderRecord { order, ..known.clone() }, context);
        }
        self.forget_spent_edits(known, &import.fields, &taken, kept.iter().chain(&not_taken));
        Ok(RowChanges { taken, not_taken, kept })
    }

    /// The order with what its row has changed since the last import, and the row's values against which an edit stands.
    fn wanted_by_file(
        &self,
        known: &OrderRecord,
        row: &OrderSpec,
        import: &OrderImport,
    ) -> (OrderSpec, Vec<FieldChange>) {
        let given = known.with_fields_from(row, &import.fields);
        let whole_row = self.with_what_follows(&known.order, given.clone(), &import.fields);
        let mut undone =
            if import.choices.file_wins { Vec::new() } else { known.edits_undone_by(&whole_row) };
        undone.retain(|change| import.fields.has_path(&change.path()));
        if undone.is_empty() {
            return (whole_row, undone);
        }
        let edited: FieldSet = undone.iter().collect();
        let wanted = self.with_what_follows(&known.order, edited.merge(&known.order, &given), &import.fields);
        let mut kept = FieldChange::between(&known.order, &whole_row, &self.plant);
        kept.retain(|change| edited.has_path(&change.path()));
        (wanted, kept)
    }

    /// An edit is over once the file has replaced it, or has come to say the same.
    fn forget_spent_edits<'a>(
        &mut self,
        known: &OrderRecord,
        given: &FieldSet,
        taken: &[FieldChange],
        standing: impl Iterator<Item = &'a FieldChange>,
    ) {
        let Some(stored) = self.order(&known.order.id).filter(|_| !known.edits.0.is_empty()) else { return };
        let taken: FieldSet = taken.iter().collect();
        let standing: FieldSet = standing.collect();
        let mut record = OrderRecord::clone(stored);
        record
            .edits
            .0
            .retain(|path, _| !taken.has_path(path) && (standing.has_path(path) || !given.has_path(path)));
        if record != **stored {
            self.put_order_unseen(record);
        }
    }
}

//! The morning's order book: new orders are added, changed ones updated, and those that are gone listed.

use std::collections::HashSet;

use crate::live::{
    Amendment, Context, FieldChange, FieldSet, OrderField, OrderRecord, OrderState, Refusal, State,
};
use crate::model::{Entry, Order, OrderId, OrderSpec, Unknown, named_enum};

use super::orders::check_list;

named_enum! {
    /// What becomes of the orders that a file does not have. The rest of one that has begun is held, and never cancelled.
    pub enum Missing {
        Keep = "keep",
        Hold = "hold",
        Cancel = "cancel",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderImport {
    pub orders: Vec<OrderSpec>,
    /// What the file has columns for. A known order keeps the rest.
    pub fields: FieldSet,
    /// Whether the new orders begin on hold.
    pub held: bool,
    pub missing: Missing,
    pub unknown: Unknown,
}

/// What an import did, in the order of the file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ImportOutcome {
    pub added: Vec<OrderId>,
    pub updated: Vec<OrderChange>,
    /// Changes that an order cannot take, since it has ended or more of it is made. A cancelled order is here even without any.
    pub not_taken: Vec<OrderChange>,
    pub unchanged: usize,
    /// The orders with something left to start that the file does not have, oldest first.
    pub missing: Vec<OrderId>,
    /// Those of them that have begun.
    pub missing_begun: Vec<OrderId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OrderChange {
    pub order: OrderId,
    pub state: OrderState,
    pub fields: Vec<FieldChange>,
}

impl State {
    /// Works on a copy, since a later order may be refused.
    pub(in crate::live) fn import(
        &mut self,
        import: &OrderImport,
        context: &Context<'_>,
    ) -> Result<ImportOutcome, Refusal> {
        let (mut after, mut outcome, mut new) = (self.clone(), ImportOutcome::default(), Vec::new());
        let mut found = check_list(&import.orders)?;
        if import.orders.is_empty() && import.missing != Missing::Keep {
            found.add(
                "orders",
                format!("is empty, which would {} every order; check the export", import.missing),
            );
        }
        for (index, spec) in import.orders.iter().enumerate() {
            let taken = match self.find_order(&spec.id, context.archive) {
                None => self.plant.admit_as(spec.clone(), import.unknown).map(|order| new.push(order)),
                Some(known) => {
                    let wanted = known.with_fields_from(spec, &import.fields);
                    let wanted = self.with_what_follows(&known.order, wanted, &import.fields);
                    match after.take_changes(&known, wanted, import.unknown, &mut outcome, context) {
                        Err(Refusal::Invalid(violations)) => Err(violations),
                        outcome => Ok(outcome?),
                    }
                }
            };
            found.nest(Entry("orders", index), taken.err().unwrap_or_default());
        }
        found.into_result(())?;

        let listed: HashSet<_> = import.orders.iter().map(|order| &order.id).collect();
        let is_listed = |record: &OrderRecord| {
            listed.contains(&record.order.id)
                || record.split_from.as_ref().is_some_and(|id| listed.contains(id))
        };
        let mut missing: Vec<_> = self.orders().filter(|it| it.unstarted() > 0 && !is_listed(it)).collect();
        missing.sort_unstable_by_key(|record| record.sequence);
        for record in missing {
            let id = &record.order.id;
            outcome.missing.push(id.clone());
            outcome.missing_begun.extend(record.has_begun().then(|| id.clone()));
            if let Some(amendment) = import.missing.amendment(record) {
                after.amend(id, None, &amendment, context)?;
            }
        }
        outcome.added = new.iter().map(|order| order.id.clone()).collect();
        after.accept(new, import.held, context)?;
        *self = after;
        Ok(outcome)
    }

    /// An ERP goes on changing the labels of ended orders, such as their status, which is not worth a word.
    fn take_changes(
        &mut self,
        known: &OrderRecord,
        mut wanted: OrderSpec,
        unknown: Unknown,
        outcome: &mut ImportOutcome,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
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
        let (taken, mut others): (Vec<_>, Vec<_>) =
            FieldChange::between(&known.order, &wanted, &self.plant).into_iter().partition(can_take);
        others.retain(|change| change.field != OrderField::Labels);
        let is_listed = !others.is_empty() || known.state == OrderState::Cancelled;
        outcome.unchanged += usize::from(taken.is_empty() && !is_listed);
        let change = |fields| OrderChange { order: known.order.id.clone(), state: known.state, fields };
        outcome.not_taken.extend(is_listed.then(|| change(others)));
        if !taken.is_empty() {
            let fields = taken.iter().map(|change| change.field).collect();
            self.update(known, &wanted, &fields, unknown, context)?;
            outcome.updated.push(change(taken));
        }
        Ok(())
    }
}

impl ImportOutcome {
    /// Its counts, in one sentence.
    pub fn summary(&self, missing: Missing) -> String {
        let fate = match missing {
            Missing::Keep => "kept",
            Missing::Hold => "held",
            Missing::Cancel => "cancelled",
        };
        let fate_of_rest = if missing == Missing::Keep { "kept" } else { "held" };
        let counts = [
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
}

impl Missing {
    fn amendment(self, order: &OrderRecord) -> Option<Amendment> {
        match self {
            Self::Keep => None,
            Self::Hold => Some(Amendment::Hold),
            Self::Cancel if order.has_begun() => Some(Amendment::Hold),
            Self::Cancel => Some(Amendment::Cancel),
        }
    }
}

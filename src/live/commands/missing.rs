//! The orders that a file lacks, and those that are back in it.

use std::collections::HashSet;

use crate::live::{Amendment, Context, ImportOutcome, OrderRecord, OrderState, Refusal, State};
use crate::model::{OrderId, OrderSpec, named_enum};

/// A file is questioned if it would hold or cancel more than so many orders, and more than one in so many.
const FEW_MISSING: usize = 3;
const USUAL_ONE_IN: usize = 5;

named_enum! {
    /// What becomes of the orders that a file does not have. The rest of one that has begun is held, and never cancelled.
    pub enum Missing {
        Keep = "keep",
        Hold = "hold",
        Cancel = "cancel",
    }
}

/// The ids of a file. An order that was split off counts as in it, under the id that it came from.
pub(super) struct Listed<'a>(HashSet<&'a OrderId>);

impl<'a> Listed<'a> {
    pub fn of(orders: &'a [OrderSpec]) -> Self {
        Self(orders.iter().map(|order| &order.id).collect())
    }

    fn has(&self, record: &OrderRecord) -> bool {
        self.0.contains(&record.order.id) || record.split_from.as_ref().is_some_and(|id| self.0.contains(id))
    }
}

impl State {
    /// Takes back what earlier imports did to the orders that they lacked, and returns those.
    pub(super) fn bring_back_listed(&mut self, listed: &Listed, context: &Context<'_>) -> Vec<OrderId> {
        let ended = context.archive.orders.keys().filter(|&id| self.order(id).is_none());
        let ended = ended.filter_map(|id| self.find_order(id, context.archive));
        let mut back: Vec<_> = self.orders().cloned().chain(ended).collect();
        back.retain(|record| record.state_before_missing.is_some() && listed.has(record));
        back.sort_unstable_by_key(|record| record.sequence);
        // One that the plant can no longer take stays cancelled, and is listed as such.
        back.retain(|record| self.bring_back_order(record, context).unwrap_or(false));
        back.iter().map(|record| record.order.id.clone()).collect()
    }

    /// Lists the orders that a file lacks, and holds or cancels them.
    pub(super) fn settle_missing(
        &mut self,
        listed: &Listed,
        fate: Missing,
        outcome: &mut ImportOutcome,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let mut missing: Vec<_> = self.orders().filter(|it| it.unstarted() > 0).cloned().collect();
        let open = missing.len();
        missing.retain(|record| !listed.has(record));
        missing.sort_unstable_by_key(|record| record.sequence);
        let mut count = 0;
        for known in missing {
            let id = &known.order.id;
            outcome.missing.push(id.clone());
            outcome.missing_begun.extend(known.has_begun().then(|| id.clone()));
            let Some(amendment) = fate.amendment(&known) else { continue };
            self.amend(id, None, &amendment, context)?;
            let amended = self.order_to_change(id, None, context)?;
            let state_before_missing = known.state_before_missing.or(Some(known.state));
            self.put_order_unseen(OrderRecord { state_before_missing, ..OrderRecord::clone(&amended) });
            count += 1;
        }
        if count > FEW_MISSING && count * USUAL_ONE_IN > open {
            outcome.doubt = Some(Refusal::ManyMissing { count, open, missing: fate });
        }
        Ok(())
    }

    fn bring_back_order(&mut self, known: &OrderRecord, context: &Context<'_>) -> Result<bool, Refusal> {
        let was_held = known.state_before_missing == Some(OrderState::Held);
        let amendments: &[_] = match known.state {
            OrderState::Held => &[Amendment::Release],
            OrderState::Cancelled if was_held => &[Amendment::Reopen, Amendment::Hold],
            OrderState::Cancelled => &[Amendment::Reopen],
            OrderState::Open | OrderState::InProgress | OrderState::Completed => &[],
        };
        for amendment in amendments {
            self.amend(&known.order.id, None, amendment, context)?;
        }
        Ok(!amendments.is_empty())
    }
}

impl Missing {
    /// There is none for an order that is held already, and is only to be held.
    fn amendment(self, order: &OrderRecord) -> Option<Amendment> {
        match self {
            Self::Keep => None,
            Self::Cancel if !order.has_begun() => Some(Amendment::Cancel),
            Self::Hold | Self::Cancel => (order.state != OrderState::Held).then_some(Amendment::Hold),
        }
    }
}

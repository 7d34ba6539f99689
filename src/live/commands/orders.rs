//! Commands on orders.

use std::sync::Arc;

use crate::model::{Entry, Order, OrderId, OrderSpec, RecipeId, Unknown, Violations, limits};

use crate::live::replanning::Staleness;
use crate::live::{
    Amendment, Context, EventKind, FieldChange, OrderRecord, OrderState, Policy, Refusal, State, Subject,
};

impl State {
    pub(in crate::live) fn submit(
        &mut self,
        specs: &[OrderSpec],
        held: bool,
        unknown: Unknown,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let mut found = check_list(specs)?;
        let mut new = Vec::new();
        let mut conflicts = Violations::default();
        for (index, spec) in specs.iter().enumerate() {
            let known = self.find_order(&spec.id, context.archive);
            // A repeat succeeds even if the plant could no longer take the order.
            if known.as_ref().is_some_and(|known| self.is_repeat(spec, known)) {
                continue;
            }
            match (self.plant.admit_as(spec.clone(), unknown), known) {
                (Err(violations), _) => found.nest(Entry("orders", index), violations),
                (Ok(order), None) => new.push(order),
                (Ok(_), Some(known)) => conflicts.add(
                    format!("orders[{index}].id"),
                    format!(
                        "{:?} is {} with other content; update it, or use a new id",
                        spec.id, known.state
                    ),
                ),
            }
        }
        found.into_result(())?;
        conflicts.into_result(()).map_err(Refusal::OrdersDiffer)?;
        self.accept(new, held, context)
    }

    /// An order was given the default recipe, the racks and the due time of its day, which may since have changed.
    fn is_repeat(&self, spec: &OrderSpec, known: &OrderRecord) -> bool {
        let may_have_been_default =
            |id: &&RecipeId| known.state.has_ended() || self.plant.recipe(id).is_none();
        let default = known.order.recipe.as_ref().filter(may_have_been_default);
        let mut spec = OrderSpec { recipe: spec.recipe.as_ref().or(default).cloned(), ..spec.clone() };
        if let (Some(pieces), Some(stored)) = (&mut spec.pieces, &known.order.pieces) {
            pieces.per_rack = pieces.per_rack.or(stored.per_rack);
        }
        self.plant.fill_in(&mut spec);
        if spec.ship_date.is_some() {
            spec.due_time = known.order.due_time;
        }
        Order::new(spec).is_ok_and(|order| order == known.order)
    }

    /// Gives the orders what follows from a changed plant: new due times, and what was unknown when they came.
    pub(super) fn fill_in_orders(&mut self, context: &Context<'_>) {
        let depends_on_plant = |order: &OrderSpec| {
            order.ship_date.is_some()
                || order.recipe.is_none()
                || order.pieces.as_ref().is_some_and(|pieces| pieces.per_rack.is_none())
        };
        let mut records: Vec<_> = self.orders().filter(|it| depends_on_plant(&it.order)).cloned().collect();
        records.sort_unstable_by_key(|record| record.sequence);
        for known in records {
            let mut spec = OrderSpec::clone(&known.order);
            self.plant.fill_in(&mut spec);
            let Ok(order) = Order::new(spec) else { continue };
            let detail = FieldChange::summary(&known.order, &order, &self.plant);
            let record = OrderRecord { order, ..OrderRecord::clone(&known) };
            self.put_amended(&known, record, EventKind::OrderUpdated, detail, context);
        }
    }

    /// Refuses orders, or more parts of those that it has, that would pass the plant's limits.
    pub(super) fn check_room_for(&self, orders: usize, parts: usize) -> Result<(), Refusal> {
        let open = self.orders.len();
        let most = self.policy.most_orders;
        if orders > most.saturating_sub(open) {
            return Err(Refusal::TooManyOrders { new: orders, open, most });
        }
        if parts > Policy::MOST_PARTS.saturating_sub(self.parts) {
            return Err(Refusal::TooManyParts { new: parts, open: self.parts });
        }
        Ok(())
    }

    pub(super) fn accept(
        &mut self,
        new: Vec<Order>,
        held: bool,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        self.check_room_for(new.len(), new.iter().map(|order| order.part_count() as usize).sum())?;
        let state = if held { OrderState::Held } else { OrderState::Open };
        for order in new {
            self.counters.orders += 1;
            let record = OrderRecord { state, ..OrderRecord::new(order, self.counters.orders, context.now) };
            self.put_order(record, EventKind::OrderAccepted, Subject::default(), context);
        }
        Ok(())
    }

    /// Returns a warning, if the change is probably not what was meant.
    pub(in crate::live) fn amend(
        &mut self,
        id: &OrderId,
        version: Option<u64>,
        amendment: &Amendment,
        context: &Context<'_>,
    ) -> Result<Option<String>, Refusal> {
        let known = self.order_to_change(id, version, context)?;
        let mut record = OrderRecord::clone(&known);
        let is_repeat = match amendment {
            Amendment::Cancel => known.state == OrderState::Cancelled,
            Amendment::Close => known.closed,
            Amendment::Reopen => !known.closed && !known.state.has_ended(),
            Amendment::Update(..) | Amendment::Hold | Amendment::Release => false,
        };
        if is_repeat {
            return Ok(None);
        }
        if *amendment != Amendment::Reopen {
            known.check_not_ended()?;
        }
        let kind = match amendment {
            Amendment::Update(source, fields) => {
                return self.edit(&known, source, fields, context);
            }
            Amendment::Cancel if known.has_begun() => {
                return Err(known.refusal("it has begun, so close it to make no more, or hold what is left"));
            }
            Amendment::Cancel => {
                record.state = OrderState::Cancelled;
                record.ended_at = Some(context.now);
                EventKind::OrderCancelled
            }
            Amendment::Close if !known.has_begun() => {
                return Err(known.refusal("nothing of it is made, so cancel it"));
            }
            Amendment::Close => {
                record.closed = true;
                record.state = OrderState::InProgress;
                EventKind::OrderClosed
            }
            Amendment::Hold => {
                record.state = OrderState::Held;
                record.expedited = false;
                EventKind::OrderHeld
            }
            Amendment::Release => {
                record.state = if known.has_begun() { OrderState::InProgress } else { OrderState::Open };
                EventKind::OrderReleased
            }
            Amendment::Reopen => {
                record = self.reopened(record)?;
                EventKind::OrderReopened
            }
        };
        // From now on its state is this caller's doing, which no later file takes back.
        record.state_before_missing = None;
        self.put_amended(&known, record, kind, String::new(), context);
        Ok(None)
    }

    /// An order in any state, unless it has changed since the caller saw this version.
    pub(super) fn order_to_change(
        &self,
        id: &OrderId,
        version: Option<u64>,
        context: &Context<'_>,
    ) -> Result<Arc<OrderRecord>, Refusal> {
        let known = self.find_order(id, context.archive).ok_or_else(|| Refusal::UnknownOrder(id.clone()))?;
        if version.is_some_and(|version| version != known.version) {
            return Err(Refusal::StaleVersion { id: id.clone(), current: known.version });
        }
        Ok(known)
    }

    fn reopened(&self, mut record: OrderRecord) -> Result<OrderRecord, Refusal> {
        record.closed = false;
        if record.state == OrderState::Completed && record.unstarted() == 0 {
            return Err(Refusal::CannotReopen(record.order.id.clone()));
        }
        if record.state.has_ended() {
            self.check_room_for(1, record.order.part_count() as usize)?;
            record.order = self.plant.admit(OrderSpec::clone(&record.order))?;
            record.state = if record.has_begun() { OrderState::InProgress } else { OrderState::Open };
            record.ended_at = None;
            record.expedited = false;
        }
        Ok(record)
    }

    /// Stores a change. An order that has nothing left to make or to age is complete by it.
    pub(super) fn put_amended(
        &mut self,
        known: &OrderRecord,
        mut record: OrderRecord,
        kind: EventKind,
        detail: String,
        context: &Context<'_>,
    ) {
        if record == *known {
            return;
        }
        record.racks.has_enough = self.has_enough(&record);
        if known.unstarted() > 0 && record.unstarted() == 0 {
            self.release_worn_die(known, context.now);
        }
        let id = record.order.id.clone();
        self.put_order(record, kind, Subject { detail, ..Subject::default() }, context);
        self.staleness = Staleness::All;
        if let Some(done) = self.order(&id).filter(|record| self.is_all_aged(record)) {
            let record = OrderRecord {
                state: OrderState::Completed,
                ended_at: Some(context.now),
                ..OrderRecord::clone(done)
            };
            self.put_order(record, EventKind::OrderCompleted, Subject::default(), context);
        }
    }
}

impl OrderRecord {
    pub(super) fn refusal(&self, remedy: &'static str) -> Refusal {
        Refusal::OrderClosed { id: self.order.id.clone(), state: self.state, remedy }
    }

    pub(super) fn check_not_ended(&self) -> Result<(), Refusal> {
        match self.state {
            OrderState::Completed if !self.closed => Err(self.refusal("to make more, submit a new order")),
            OrderState::Completed | OrderState::Cancelled => Err(self.refusal("reopen it first")),
            OrderState::Open | OrderState::Held | OrderState::InProgress => Ok(()),
        }
    }
}

/// Refuses a list that is too long, and otherwise gives the ids that it has twice.
pub(super) fn check_list(specs: &[OrderSpec]) -> Result<Violations, Violations> {
    let mut refused = Violations::default();
    refused.check_length("orders", specs.len(), limits::ORDERS_PER_CALL);
    refused.into_result(())?;
    let mut found = Violations::default();
    found.check_unique(
        specs.iter().enumerate().map(|(index, spec)| (Entry("orders", index), spec.id.as_str())),
    );
    Ok(found)
}

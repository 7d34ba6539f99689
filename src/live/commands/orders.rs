//! Commands on orders.

use crate::model::{Entry, Order, OrderId, OrderSpec, RecipeId, Violations, limits};

use crate::live::replanning::Staleness;
use crate::live::{
    Amendment, Context, EventKind, OrderField, OrderRecord, OrderState, Refusal, State, Subject,
};

impl State {
    pub(in crate::live) fn submit(
        &mut self,
        specs: &[OrderSpec],
        held: bool,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let (mut found, mut new, mut conflicts) = (check_list(specs)?, Vec::new(), Violations::default());
        for (index, spec) in specs.iter().enumerate() {
            let known = self.find_order(&spec.id, context.archive);
            // A repeat succeeds even if the plant could no longer take the order.
            if known.as_ref().is_some_and(|known| self.is_repeat(spec, known)) {
                continue;
            }
            match (self.plant.admit(spec.clone()), known) {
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

    /// An order that named no recipe was given the default of its day, which may since have changed.
    fn is_repeat(&self, spec: &OrderSpec, known: &OrderRecord) -> bool {
        let may_have_been_default =
            |id: &&RecipeId| known.state.has_ended() || self.plant.recipe(id).is_none();
        let default = known.order.recipe.as_ref().filter(may_have_been_default).or(self
            .plant
            .recipes
            .first()
            .map(|recipe| &recipe.id));
        Order::new(OrderSpec { recipe: spec.recipe.as_ref().or(default).cloned(), ..spec.clone() })
            .is_ok_and(|order| order == known.order)
    }

    fn check_room_for(&self, new: usize) -> Result<(), Refusal> {
        let (open, most) = (self.orders.len(), self.policy.most_orders);
        if new > most.saturating_sub(open) { Err(Refusal::TooManyOrders { new, open, most }) } else { Ok(()) }
    }

    pub(super) fn accept(
        &mut self,
        new: Vec<Order>,
        held: bool,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        self.check_room_for(new.len())?;

        for order in new {
            self.counters.orders += 1;
            let record = OrderRecord {
                order,
                sequence: self.counters.orders,
                version: 0,
                state: if held { OrderState::Held } else { OrderState::Open },
                accepted_at: context.now,
                ended_at: None,
                started_in: None,
                started: Vec::new(),
                expedited: false,
            };
            self.put_order(record, EventKind::OrderAccepted, Subject::default(), context);
        }
        Ok(())
    }

    pub(in crate::live) fn amend(
        &mut self,
        id: &OrderId,
        version: Option<u64>,
        amendment: &Amendment,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        let known = self.find_order(id, context.archive).ok_or_else(|| Refusal::UnknownOrder(id.clone()))?;
        if version.is_some_and(|version| version != known.version) {
            return Err(Refusal::StaleVersion { id: id.clone(), current: known.version });
        }
        let only_changes_terms = |source: &OrderSpec, fields: &[OrderField]| {
            let source = OrderSpec {
                recipe: source.recipe.clone().or_else(|| Some(self.plant.recipe_of(source)?.id.clone())),
                ..source.clone()
            };
            fields.iter().all(|field| field.outlasts_start() || !field.differs(&source, &known.order))
        };
        let mut record = OrderRecord::clone(&known);
        let kind = match (known.state, amendment) {
            (OrderState::Open | OrderState::Held, Amendment::Update(source, fields)) => {
                return Ok(self.update(&known, source, fields, context)?);
            }
            (OrderState::InProgress, Amendment::Update(source, fields))
                if only_changes_terms(source, fields) =>
            {
                let fields: Vec<_> = fields.iter().copied().filter(|field| field.outlasts_start()).collect();
                return Ok(self.update(&known, source, &fields, context)?);
            }
            (OrderState::Cancelled, Amendment::Cancel)
            | (OrderState::Open | OrderState::Held | OrderState::InProgress, Amendment::Reopen) => {
                return Ok(());
            }
            (OrderState::Cancelled, Amendment::Reopen) => {
                self.check_room_for(1)?;
                record.order = self.plant.admit(OrderSpec::clone(&known.order))?;
                (record.state, record.ended_at, record.expedited) = (OrderState::Open, None, false);
                EventKind::OrderReopened
            }
            (OrderState::Open | OrderState::Held, Amendment::Cancel) => {
                (record.state, record.ended_at) = (OrderState::Cancelled, Some(context.now));
                EventKind::OrderCancelled
            }
            (OrderState::Open | OrderState::Held, Amendment::Hold) => {
                (record.state, record.expedited) = (OrderState::Held, false);
                EventKind::OrderHeld
            }
            (OrderState::Open | OrderState::Held, Amendment::Release) => {
                record.state = OrderState::Open;
                EventKind::OrderReleased
            }
            (OrderState::Completed, Amendment::Reopen) => return Err(Refusal::CannotReopen(id.clone())),
            (state, _) => return Err(Refusal::OrderClosed { id: id.clone(), state }),
        };
        self.put_amended(&known, record, kind, String::new(), context);
        Ok(())
    }

    /// An order that has started need not fit the plant as it now is.
    pub(super) fn update(
        &mut self,
        known: &OrderRecord,
        source: &OrderSpec,
        fields: &[OrderField],
        context: &Context<'_>,
    ) -> Result<(), Violations> {
        let mut spec = OrderSpec::clone(&known.order);
        fields.iter().for_each(|field| field.copy(source, &mut spec));
        let order =
            if known.state == OrderState::InProgress { Order::new(spec) } else { self.plant.admit(spec) }?;
        let detail = fields.iter().copied().map(OrderField::name).collect::<Vec<_>>().join(", ");
        self.put_amended(
            known,
            OrderRecord { order, ..known.clone() },
            EventKind::OrderUpdated,
            detail,
            context,
        );
        Ok(())
    }

    fn put_amended(
        &mut self,
        known: &OrderRecord,
        record: OrderRecord,
        kind: EventKind,
        detail: String,
        context: &Context<'_>,
    ) {
        if record != *known {
            self.put_order(record, kind, Subject { detail, ..Subject::default() }, context);
            self.staleness = Staleness::All;
        }
    }
}

/// A running plant keeps no state of its dies, so it cannot take an order in pieces.
pub fn refuse_pieces(spec: &OrderSpec) -> Violations {
    let mut found = Violations::default();
    if let Some(pieces) = &spec.pieces {
        let cause = format!(
            "{:?} asks for {} pieces of {:?}, but only a one-off plan takes orders in pieces",
            spec.id, pieces.count, pieces.profile
        );
        let remedy = "give an extrusion_time in place of profile, pieces and cut_length, or use `batchline plan` or Solve";
        found.add("pieces", format!("{cause}; {remedy}"));
    }
    found
}

/// Refuses a list that is too long or has orders in pieces, and otherwise gives the ids that it has twice.
pub(super) fn check_list(specs: &[OrderSpec]) -> Result<Violations, Violations> {
    let mut refused = Violations::default();
    refused.check_length("orders", specs.len(), limits::ORDERS_PER_CALL);
    for (index, spec) in specs.iter().enumerate().take(limits::ORDERS_PER_CALL) {
        refused.nest(Entry("orders", index), refuse_pieces(spec));
    }
    refused.into_result(())?;
    let mut found = Violations::default();
    found.check_unique(
        specs.iter().enumerate().map(|(index, spec)| (Entry("orders", index), spec.id.as_str())),
    );
    Ok(found)
}

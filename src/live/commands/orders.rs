//! Commands on orders.

use crate::model::{OrderId, OrderSpec, Violations, limits};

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
        let mut too_many = Violations::default();
        too_many.check_length("orders", specs.len(), limits::ORDERS_PER_CALL);
        too_many.into_result(())?;

        let (mut new, mut conflicts) = (Vec::new(), Violations::default());
        for (index, order) in self.plant.admit_all(specs.to_vec())?.into_iter().enumerate() {
            match self.find_order(&order.id, context.archive) {
                None => new.push(order),
                Some(known) if known.order == order => {}
                Some(known) => conflicts.add(
                    format!("orders[{index}].id"),
                    format!(
                        "{:?} is {} with other content; update it, or use a new id",
                        order.id, known.state
                    ),
                ),
            }
        }
        conflicts.into_result(()).map_err(Refusal::OrdersDiffer)?;
        let (open, most) = (self.orders.len(), self.policy.most_orders);
        if new.len() > most.saturating_sub(open) {
            return Err(Refusal::TooManyOrders { new: new.len(), open, most });
        }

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
        match (known.state, amendment) {
            (OrderState::Open | OrderState::Held, _) => {}
            (OrderState::Cancelled, Amendment::Cancel) => return Ok(()),
            (state, _) => return Err(Refusal::OrderClosed { id: id.clone(), state }),
        }

        let mut record = OrderRecord::clone(&known);
        let mut subject = Subject::default();
        let kind = match amendment {
            Amendment::Update(source, fields) => {
                let mut spec = OrderSpec::clone(&known.order);
                fields.iter().for_each(|field| field.copy(source, &mut spec));
                record.order = self.plant.admit(spec)?;
                subject.detail = fields.iter().copied().map(OrderField::name).collect::<Vec<_>>().join(", ");
                EventKind::OrderUpdated
            }
            Amendment::Cancel => {
                (record.state, record.ended_at) = (OrderState::Cancelled, Some(context.now));
                EventKind::OrderCancelled
            }
            Amendment::Hold => {
                (record.state, record.expedited) = (OrderState::Held, false);
                EventKind::OrderHeld
            }
            Amendment::Release => {
                record.state = OrderState::Open;
                EventKind::OrderReleased
            }
        };
        if record != *known {
            self.put_order(record, kind, subject, context);
            self.staleness = Staleness::All;
        }
        Ok(())
    }
}

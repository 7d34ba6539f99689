//! Some of what is left of an order gets an id of its own, so that it can take another press, die or date.

use crate::live::{Context, EventKind, FieldSet, OrderRecord, OrderState, Refusal, State, Subject};
use crate::model::{Order, OrderId, OrderSpec, Span, Violation};

/// Times that were scaled to a size and back may be out by this much.
const ROUNDING: Span = Span::from_secs(1);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Split {
    pub order: OrderId,
    /// The version that the caller last saw, if the change depends on it.
    pub version: Option<u64>,
    /// How much the new order takes.
    pub size: u32,
    /// Whether that counts pieces, as it must for an order in pieces.
    pub is_in_pieces: bool,
    pub new_id: OrderId,
}

impl Split {
    /// The new order's id is by default the old one's with `-2`. It does not count up, so that a repeat is known for one.
    pub fn new(order: OrderId, size: u32, new_id: Option<OrderId>) -> Self {
        let new_id = new_id.unwrap_or_else(|| format!("{order}-2").into());
        Self { order, version: None, size, is_in_pieces: false, new_id }
    }
}

impl State {
    pub(in crate::live) fn split(&mut self, split: &Split, context: &Context<'_>) -> Result<(), Refusal> {
        let Split { order: id, version, size, is_in_pieces, new_id } = split;
        let invalid = |field, fault: String| Err(Refusal::Invalid(Violation::new(field, fault).into()));
        let known = self.order_to_change(id, None, context)?;
        let field = known.order.quantity_field();
        if *is_in_pieces != known.order.pieces.is_some() {
            let (given, unit) =
                if *is_in_pieces { ("pieces", "has a size") } else { ("size", "is in pieces") };
            return invalid(given, format!("is given, but {id:?} {unit}; give the {field} to split off"));
        }
        let first_id = known.split_from.as_ref().unwrap_or(id);
        if let Some(other) = self.find_order(new_id, context.archive) {
            let is_repeat = other.split_from.as_ref() == Some(first_id)
                && other.order.quantity() == *size
                && new_id != id;
            return if is_repeat {
                Ok(())
            } else {
                invalid("new_id", format!("{new_id:?} is taken; give another"))
            };
        }
        self.order_to_change(id, *version, context)?.check_not_ended()?;
        let most = known.unstarted().min(known.shortfall()).min(known.order.quantity() - 1);
        if most == 0 {
            return Err(known.refusal("it has nothing left that could be split off"));
        }
        if !(1..=most).contains(size) {
            return invalid(
                field,
                format!("is {size}, but {id:?} can spare 1 to {most}; give a number within that"),
            );
        }

        let order = self.plant.admit(OrderSpec { id: new_id.clone(), ..known.order.resized(*size) })?;
        let rest = Order::new(known.order.resized(known.order.quantity() - size))?;
        self.check_room_for(1, 1)?;
        self.counters.orders += 1;
        let new = OrderRecord {
            state: if known.state == OrderState::Held { OrderState::Held } else { OrderState::Open },
            split_from: Some(first_id.clone()),
            ..OrderRecord::new(order, self.counters.orders, known.accepted_at)
        };
        let subject = Subject { detail: format!("split from {id}"), ..Subject::default() };
        self.put_order(new, EventKind::OrderAccepted, subject, context);
        let record =
            OrderRecord { order: rest, split_off: known.split_off + size, ..OrderRecord::clone(&known) };
        self.put_resized(&known, record, EventKind::OrderSplit, format!("{size} to {new_id}"), context);
        Ok(())
    }
}

impl OrderRecord {
    /// The order with these fields from a file, which knows of no split and so has the size and the time of the whole.
    ///
    /// The size is zero if the file has no more than was split off.
    pub(super) fn with_fields_from(&self, row: &OrderSpec, fields: &FieldSet) -> OrderSpec {
        if self.split_off == 0 {
            return fields.merge(row, &self.order);
        }
        let whole =
            fields.merge(row, &self.order.resized(self.order.quantity().saturating_add(self.split_off)));
        let mut own = whole.resized(whole.quantity().saturating_sub(self.split_off));
        let unless_rounded = |time: &mut Span, known: Span| {
            if (*time - known).max(known - *time) < ROUNDING {
                *time = known;
            }
        };
        unless_rounded(&mut own.extrusion_time, self.order.extrusion_time);
        own.line_times.iter_mut().for_each(|(line, time)| unless_rounded(time, self.order.time_on(line)));
        own
    }
}

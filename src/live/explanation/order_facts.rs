//! What the office asks of an order: when it ships, and which dies make it.

use jiff::civil::Date;

use crate::live::{OrderRecord, OrderState, State};
use crate::model::DieId;

impl State {
    /// The first day on which an order can leave, by the plan or by when it was completed.
    pub fn ship_day_of(&self, record: &OrderRecord) -> Option<Date> {
        let completion = match record.state {
            OrderState::Completed => record.ended_at,
            OrderState::Open | OrderState::InProgress => self.completion_of(&record.order.id),
            OrderState::Held | OrderState::Cancelled => None,
        };
        self.plant.ships_on(&record.order, completion?)
    }

    /// The dies that have made an order's racks or are planned to, each once and in turn.
    pub fn dies_of_order(&self, record: &OrderRecord) -> Vec<DieId> {
        let started = record.started.iter().filter_map(|part| part.die.as_ref());
        let planned = self.batches_of(&record.order.id).filter_map(|it| Some(it.batch.rack()?.1));
        let mut dies = Vec::new();
        for die in started.chain(planned) {
            if !dies.contains(die) {
                dies.push(die.clone());
            }
        }
        dies
    }
}

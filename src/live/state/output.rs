//! How much of an order is made, and how much is left.

use crate::live::{BatchRecord, OrderRecord, OrderState, State};
use crate::model::{OrderId, Part, Step};

/// An order's quantities, in pieces or else in the unit of its size. Scrap counts in none but `left`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Output {
    /// What has left the die, whether or not it is aged since.
    pub extruded: u32,
    /// What is complete.
    pub aged: u32,
    /// What is yet to be extruded.
    pub left: u32,
}

impl OrderRecord {
    /// How much of a part has yet to be started.
    pub fn left_of(&self, number: u32) -> u32 {
        self.parts_left().into_iter().find(|&(other, _)| other == number).map_or(0, |(_, size)| size)
    }

    /// The number and the quantity of each part, or rest of one, that has yet to be started.
    pub fn parts_left(&self) -> Vec<(u32, u32)> {
        if let Some(ordered) = &self.order.pieces {
            return self.racks_left(ordered);
        }
        let numbers = 1..=self.order.part_count();
        let mut parts: Vec<_> = numbers.map(|number| (number, self.order.size_of_part(number))).collect();
        for started in &self.started {
            if let Some((_, size)) = parts.get_mut((started.number as usize).wrapping_sub(1)) {
                *size = size.saturating_sub(started.quantity);
            }
        }
        // After the order was cut, its started parts may hold more than their numbers now stand for.
        let mut left = self.unstarted();
        for (_, size) in parts.iter_mut() {
            *size = left.min(*size);
            left -= *size;
        }
        parts.retain(|&(_, size)| size > 0);
        parts
    }

    /// How much has yet to be started.
    pub fn unstarted(&self) -> u32 {
        match self.order.pieces.as_ref().filter(|_| !self.racks.added.is_empty()) {
            Some(ordered) => {
                self.racks_left(ordered).iter().fold(0, |sum, &(_, pieces)| sum.saturating_add(pieces))
            }
            None => self.quantity_to_make(),
        }
    }

    /// How much has been started and not scrapped.
    pub fn started_quantity(&self) -> u32 {
        self.started.iter().fold(0, |sum, part| sum.saturating_add(part.quantity))
    }

    /// By how much that is less than was ordered.
    pub fn shortfall(&self) -> u32 {
        self.order.quantity().saturating_sub(self.started_quantity())
    }

    /// Whether it is made in more than one piece, by plan or after scrap. An order in pieces always counts as such.
    pub fn is_made_in_parts(&self) -> bool {
        self.order.part_count() > 1
            || self.order.pieces.is_some()
            || self.started.iter().any(|part| part.quantity != self.order.size)
    }
}

impl State {
    /// An order's quantities. A started batch that the state has forgotten is complete.
    pub fn output(&self, record: &OrderRecord) -> Output {
        let past = |step| {
            let is_past = |batch| {
                record.state == OrderState::Completed
                    || self.batch(batch).is_none_or(|it| it.progress.has(step))
            };
            let parts = record.started.iter().filter(|part| is_past(part.batch));
            parts.fold(0, |sum: u32, part| sum.saturating_add(part.quantity))
        };
        let extruded: u32 = past(Step::ExtrusionFinished);
        Output {
            extruded,
            aged: past(Step::AgingFinished),
            left: (record.started_quantity() - extruded).saturating_add(record.unstarted()),
        }
    }

    /// The order, the number and the quantity of each part of a batch, whether or not it lists them.
    pub fn parts_in<'a>(&'a self, record: &'a BatchRecord) -> impl Iterator<Item = (&'a OrderId, u32, u32)> {
        record.batch.part_numbers().enumerate().map(|(place, (id, number))| {
            let listed = record.batch.parts.get(place).map(Part::quantity);
            (id, number, listed.or_else(|| Some(self.order(id)?.order.size)).unwrap_or_default())
        })
    }

    /// The room that a batch takes.
    pub fn size_of(&self, record: &BatchRecord) -> u64 {
        if let Some((rack, _)) = record.batch.rack() {
            return rack.size.into();
        }
        self.parts_in(record).map(|(.., size)| u64::from(size)).sum()
    }
}

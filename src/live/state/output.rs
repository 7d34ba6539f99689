//! How much of an order is made, and how much is left.

use crate::live::{BatchRecord, OrderRecord, OrderState, State};
use crate::model::{OrderId, Step};

/// An order's quantities, in the unit of its size. Scrap counts in none but `left`.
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

    /// The number and the size of each part, or rest of one, that has yet to be started.
    pub fn parts_left(&self) -> Vec<(u32, u32)> {
        let mut parts = Vec::new();
        self.list_parts_left(&mut parts);
        parts
    }

    /// The same, into a list that is empty.
    pub(in crate::live) fn list_parts_left(&self, parts: &mut Vec<(u32, u32)>) {
        parts.extend((1..=self.order.part_count()).map(|number| (number, self.order.size_of_part(number))));
        for started in &self.started {
            if let Some((_, size)) = parts.get_mut((started.number as usize).wrapping_sub(1)) {
                *size = size.saturating_sub(started.size);
            }
        }
        // After the order was cut, its started parts may hold more than their numbers now stand for.
        let mut left = self.unstarted();
        for (_, size) in parts.iter_mut() {
            *size = left.min(*size);
            left -= *size;
        }
        parts.retain(|&(_, size)| size > 0);
    }

    /// How much has yet to be started.
    pub fn unstarted(&self) -> u32 {
        if self.closed { 0 } else { self.order.size.saturating_sub(self.started_size()) }
    }

    /// How much has been started and not scrapped.
    pub fn started_size(&self) -> u32 {
        self.started.iter().map(|part| part.size).sum()
    }

    /// Whether it is made in more than one piece, by plan or after scrap.
    pub fn is_made_in_parts(&self) -> bool {
        self.order.part_count() > 1 || self.started.iter().any(|part| part.size != self.order.size)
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
            record.started.iter().filter(|part| is_past(part.batch)).map(|part| part.size).sum()
        };
        let extruded: u32 = past(Step::ExtrusionFinished);
        Output {
            extruded,
            aged: past(Step::AgingFinished),
            left: record.started_size() - extruded + record.unstarted(),
        }
    }

    /// The order, the number and the size of each part of a batch, whether or not it lists them.
    pub fn parts_in<'a>(&'a self, record: &'a BatchRecord) -> impl Iterator<Item = (&'a OrderId, u32, u32)> {
        record.batch.part_numbers().enumerate().map(|(place, (id, number))| {
            let listed = record.batch.parts.get(place).map(|part| part.size);
            (id, number, listed.or_else(|| Some(self.order(id)?.order.size)).unwrap_or_default())
        })
    }

    /// The room that a batch takes.
    pub fn size_of(&self, record: &BatchRecord) -> u64 {
        self.parts_in(record).map(|(.., size)| u64::from(size)).sum()
    }
}

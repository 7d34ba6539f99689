//! What is left of an order in pieces, cut into racks again after each report.

use crate::live::{OrderRecord, State};
use crate::model::{BatchId, DieId, Pieces, Step};

/// What the floor has changed about the racks of an order in pieces.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Racks {
    /// Whether what it lacks is within the plant's tolerance, and so is not made.
    pub has_enough: bool,
    /// The numbers of the racks that were given up. They are not used again, so that the others keep their turns.
    pub lost: Vec<u32>,
    pub added: Vec<AddedRack>,
}

/// A rack that a press has asked for, besides those that the order needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AddedRack {
    pub number: u32,
    pub pieces: u32,
    /// The rack at which it was asked for, by which a repeat is known.
    pub after: BatchId,
}

impl OrderRecord {
    /// The die of the last rack that it has started.
    pub fn last_die(&self) -> Option<&DieId> {
        self.started.last()?.die.as_ref()
    }

    /// The number and the pieces of each rack that has yet to be started. They take the lowest numbers that are free.
    ///
    /// An added rack is made in any case. What is still missing when its turn comes is the less for it.
    pub(super) fn racks_left(&self, ordered: &Pieces) -> Vec<(u32, u32)> {
        let started = self.started.iter().map(|part| part.number);
        let mut used: Vec<_> = started.chain(self.racks.lost.iter().copied()).collect();
        used.sort_unstable();
        let mut racks: Vec<_> = self.added_racks_left().map(|rack| (rack.number, rack.pieces)).collect();
        let mut missing = self.quantity_to_make();
        let mut free = (1..).filter(|number| used.binary_search(number).is_err());
        while missing > 0
            && let Some(number) = free.next()
        {
            let added = self.added_racks_left().find(|rack| rack.number == number);
            let pieces = added.map_or(missing.min(ordered.full_rack()), |rack| rack.pieces);
            racks.extend(added.is_none().then_some((number, pieces)));
            missing = missing.saturating_sub(pieces);
        }
        racks.sort_unstable();
        racks
    }

    /// What is ordered and still wanted, and has not been started.
    pub(super) fn quantity_to_make(&self) -> u32 {
        if self.closed || self.racks.has_enough { 0 } else { self.shortfall() }
    }

    fn added_racks_left(&self) -> impl Iterator<Item = &AddedRack> {
        let is_used =
            |number| self.racks.lost.contains(&number) || self.started.iter().any(|it| it.number == number);
        self.racks.added.iter().filter(move |rack| !self.closed && !is_used(rack.number))
    }
}

impl State {
    /// Whether an order's extruded pieces are within the tolerance, and the rest is not worth a rack.
    ///
    /// A tolerance is there to save a rack for what came out short, so it drops no full rack, and none of an order
    /// whose racks are all as they were first cut.
    pub(in crate::live) fn has_enough(&self, record: &OrderRecord) -> bool {
        let Some(ordered) = &record.order.pieces else { return false };
        let is_extruded = |batch| self.batch(batch).is_none_or(|it| it.progress.has(Step::ExtrusionFinished));
        let extruded = || record.started.iter().filter(|part| is_extruded(part.batch));
        let made = extruded().fold(0, |sum: u32, part| sum.saturating_add(part.quantity));
        let missing = ordered.count.saturating_sub(made);
        if made == 0 || missing == 0 || !self.plant.is_within_tolerance(made, ordered.count) {
            return false;
        }
        let has_all_racks = extruded().count() >= record.order.part_count() as usize;
        let was_cut_again = extruded().any(|part| part.quantity != record.order.pieces_in(part.number));
        has_all_racks || (was_cut_again && missing < ordered.full_rack())
    }
}

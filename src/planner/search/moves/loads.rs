//! Moves of whole loads: their oven and their turn there.

use crate::model::Moment;
use crate::planner::Load;
use crate::planner::instance::LoadIndex;
use crate::planner::search::Rng;
use crate::planner::solution::Place;

use super::Moves;

/// How many ovens are looked at in search of one that can take a load.
const LOOKS: usize = 6;

/// The most loads that are moved together.
const LONGEST_BLOCK: usize = 4;

impl Moves<'_> {
    #[inline]
    pub(super) fn edit_loads(&mut self, rng: &mut Rng) -> bool {
        let solution = &self.evaluator.solution;
        let rack = solution.sequence()[self.draw_position(rng)];
        let Some(load) = solution.load_of(rack) else { return false };
        if solution.draft(rack).held_until > Moment::EARLIEST && rng.one_in(8) {
            self.evaluator.solution.alter(rack).held_until = Moment::EARLIEST;
            return true;
        }
        // Orders in several racks come and go in rows, which single trades are slow to move.
        if solution.draft(rack).totals.has_parts && rng.one_in(3) {
            return self.refill(rack, load, rng);
        }
        match rng.below(32) {
            0..12 => self.trade_racks(rack, load, rng),
            12..14 => self.split_load(rack, load, rng),
            14..19 => self.shift_loads(load, rng),
            19..22 => self.swap_loads(load, rng),
            22..27 => self.refill(rack, load, rng),
            27..29 => self.dissolve_load(load, rng),
            29 => self.merge_loads(rack, load, rng),
            _ => self.displace(rack, load, rng),
        }
    }

    /// Moves a load, and sometimes the next few with it.
    fn shift_loads(&mut self, load: LoadIndex, rng: &mut Rng) -> bool {
        let Some(from) = self.evaluator.solution.place_of(load) else { return false };
        let Some(mut to) = self.place_for(self.evaluator.totals_of(load), load, rng) else { return false };
        let solution = &mut self.evaluator.solution;
        let length = if rng.one_in(4) { 2 + rng.below(LONGEST_BLOCK - 1) } else { 1 };
        let block = from.turn..solution.queue(from.oven).len().min(from.turn + length);
        if to.oven == from.oven && (block.start..=block.end).contains(&to.turn) {
            return false;
        }
        if to.oven == from.oven && to.turn > block.end {
            to.turn -= block.len();
        }
        self.loads.clear();
        self.loads.extend_from_slice(&solution.queue(from.oven)[block]);
        self.loads.iter().for_each(|&load| solution.unqueue(load));
        for (&load, turn) in self.loads.iter().zip(to.turn..) {
            solution.enqueue(load, Place { turn, ..to });
        }
        true
    }

    /// Two loads change places. Between two ovens, the next few of each sometimes do too.
    fn swap_loads(&mut self, one: LoadIndex, rng: &mut Rng) -> bool {
        let Some(first) = self.evaluator.solution.place_of(one) else { return false };
        let Some(second) = self.place_for(self.evaluator.totals_of(one), one, rng) else { return false };
        let solution = &mut self.evaluator.solution;
        let left_from = |place: Place| solution.queue(place.oven).len() - place.turn;
        let wanted =
            if first.oven != second.oven && rng.one_in(3) { 2 + rng.below(LONGEST_BLOCK) } else { 1 };
        let count = wanted.min(left_from(first)).min(left_from(second));
        for offset in 0..count {
            let [one, other] = [first, second].map(|place| Place { turn: place.turn + offset, ..place });
            solution.swap_loads(one, other);
        }
        count > 0 && first != second
    }

    /// A place for a load, in an oven that can take it: near the load that it comes `from`, its arrival or its due time.
    #[inline]
    pub(super) fn place_for(&self, load: &Load, from: LoadIndex, rng: &mut Rng) -> Option<Place> {
        let evaluator = &self.evaluator;
        let instance = self.evaluator.instance;
        let mut ovens = (0..LOOKS).map(|_| instance.ovens.nth(rng.below(instance.ovens.len())));
        let oven = ovens.find(|&oven| load.fits(&instance.stations[oven]))?;
        let present_end = evaluator.oven_free_after(from);
        let end = match rng.below(4) {
            // Where a late order costs no more for being later, it only stands in the way of others.
            _ if present_end > load.due && rng.one_in(16) => Moment::NEVER,
            0 => load.ready + load.length,
            1 if load.due < Moment::NEVER => load.due.max(load.ready + load.length),
            _ => present_end,
        };
        let queue = evaluator.solution.queue(oven);
        let level = queue.partition_point(|&other| evaluator.oven_free_after(other) < end);
        let turn = rng.near(level, queue.len() + 1).filter(|_| !rng.one_in(3)).unwrap_or(level);
        Some(Place { oven, turn })
    }
}

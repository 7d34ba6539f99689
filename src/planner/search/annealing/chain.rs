//! A sequence of lots that can price an edit without timing the whole sequence again.
//!
//! Each lot remembers the stations' state after it. Timing resumes just before the edit, and ends
//! where that state is the old one again, or where the edit has no hope left. Lots and states
//! are recycled, so that after a warm-up nothing is allocated.

use std::ops::Range;

use crate::model::{Moment, Span};
use crate::planner::cost::{Charge, Peaks, Tally};
use crate::planner::{Frontier, Instance, Lot};

/// A promise that is broken counts as this many jobs left out.
const BROKEN_PROMISE: i64 = 1 << 24;

/// A lot's place in the chain's store, which stays the same as the sequence changes.
pub(super) type LotId = usize;

/// What a lot costs, and where it leaves the plant.
#[derive(Clone, Debug)]
struct Outcome {
    charge: Charge,
    peaks: Peaks,
    frontier: Frontier,
}

#[derive(Clone, Debug)]
pub(super) struct Chain<'a> {
    pub instance: &'a Instance,
    pub lots: Vec<Lot>,
    pub sequence: Vec<LotId>,
    pub tally: Tally,
    /// By lot.
    outcomes: Vec<Outcome>,
    spare: Vec<LotId>,
    origin: Outcome,
    edit: Edit,
}

/// The sequence with a stretch replaced.
#[derive(Clone, Debug, Default)]
struct Edit {
    replaced: Range<usize>,
    stretch: Vec<LotId>,
    added: Vec<LotId>,
    dropped: Vec<LotId>,
    /// The new outcomes from the start of the stretch on, of which the first `timed` are valid.
    outcomes: Vec<Outcome>,
    timed: usize,
}

impl<'a> Chain<'a> {
    pub fn new(instance: &'a Instance, lots: Vec<Lot>) -> Self {
        let tally = Tally::new(instance);
        let origin =
            Outcome { charge: tally.charge, peaks: tally.peaks, frontier: instance.frontier.clone() };
        let edit = Edit { stretch: (0..lots.len()).collect(), ..Edit::default() };
        let outcomes = vec![origin.clone(); lots.len()];
        let mut chain =
            Self { instance, lots, sequence: Vec::new(), tally, outcomes, spare: Vec::new(), origin, edit };
        let tally = chain.price(|_, _| false).unwrap_or(tally);
        chain.accept(tally);
        chain
    }

    pub fn lot_at(&self, position: usize) -> &Lot {
        &self.lots[self.sequence[position]]
    }

    pub fn charge_at(&self, position: usize) -> &Charge {
        &self.outcomes[self.sequence[position]].charge
    }

    /// When the first line is free of the lots before this position.
    pub fn line_free_before(&self, position: usize) -> Moment {
        let before = self.sequence[..position].last().map_or(&self.origin, |&id| &self.outcomes[id]);
        self.instance.lines.clone().map(|line| before.frontier.free(line)).min().unwrap_or_default()
    }

    /// Begins an edit of these positions, and returns their lots to be rearranged.
    pub fn open(&mut self, positions: Range<usize>) -> &mut [LotId] {
        self.spare.append(&mut self.edit.added);
        self.edit.dropped.clear();
        self.edit.stretch.clear();
        self.edit.stretch.extend_from_slice(&self.sequence[positions.clone()]);
        self.edit.replaced = positions;
        &mut self.edit.stretch
    }

    /// The lots of the edit.
    pub fn stretch(&mut self) -> &mut [LotId] {
        &mut self.edit.stretch
    }

    /// Puts a copy of the lot at this position into the edit in its stead, to be changed.
    pub fn rewrite(&mut self, position: usize) -> LotId {
        let (original, copy) = (self.sequence[position], self.recycle());
        if let Ok([original, copy]) = self.lots.get_disjoint_mut([original, copy]) {
            copy.copy_from(original);
        }
        self.edit.dropped.push(original);
        self.edit.stretch[position - self.edit.replaced.start] = copy;
        copy
    }

    /// Puts an empty lot into the edit, before the one at this position. Rewrite others first.
    pub fn insert(&mut self, position: usize) -> LotId {
        let id = self.recycle();
        self.lots[id].clear();
        self.edit.stretch.insert(position - self.edit.replaced.start, id);
        id
    }

    /// The tally after the edit, unless `is_hopeless` says so first.
    ///
    /// That is asked after each lot that follows the stretch, with the change in charge so far, and the
    /// most by which a station is now free sooner.
    #[inline]
    pub fn price(&mut self, is_hopeless: impl Fn(&Charge, Span) -> bool) -> Option<Tally> {
        let Self { instance, lots, sequence, outcomes, edit, origin, .. } = self;
        edit.stretch.retain(|&id| !lots[id].jobs.is_empty());
        let (before, after) = (&sequence[..edit.replaced.start], &sequence[edit.replaced.end..]);
        while edit.outcomes.len() < edit.stretch.len() + after.len() {
            edit.outcomes.push(origin.clone());
        }
        let mut change = sequence[edit.replaced.clone()]
            .iter()
            .fold(Charge::default(), |sum, &id| sum - outcomes[id].charge);
        let mut previous = before.last().map_or(&*origin, |&id| &outcomes[id]);
        edit.timed = 0;
        for (&id, outcome) in edit.stretch.iter().chain(after).zip(&mut edit.outcomes) {
            outcome.follow(previous, instance, &lots[id]);
            edit.timed += 1;
            change += outcome.charge;
            previous = outcome;
            if edit.timed > edit.stretch.len() {
                let old = &outcomes[id];
                change = change - old.charge;
                if previous.frontier == old.frontier && previous.peaks == old.peaks {
                    return Some(Tally { charge: self.tally.charge + change, ..self.tally });
                }
                if is_hopeless(&change, previous.frontier.lead_over(&old.frontier)) {
                    return None;
                }
            }
        }
        Some(Tally { charge: self.tally.charge + change, peaks: previous.peaks })
    }

    /// How many lots the last pricing timed.
    pub fn work(&self) -> u64 {
        self.edit.timed as u64
    }

    /// Makes the edit, at the price just given.
    pub fn accept(&mut self, tally: Tally) {
        let Edit { replaced, stretch, added, dropped, outcomes, timed } = &mut self.edit;
        let tail = self.sequence.len() - replaced.end;
        let end = replaced.start + stretch.len();
        self.sequence.resize(self.sequence.len().max(end + tail), 0);
        self.sequence.copy_within(replaced.end..replaced.end + tail, end);
        self.sequence.truncate(end + tail);
        self.sequence[replaced.start..end].copy_from_slice(stretch);
        for (&id, outcome) in self.sequence[replaced.start..].iter().zip(&mut outcomes[..*timed]) {
            std::mem::swap(&mut self.outcomes[id], outcome);
        }
        self.spare.append(dropped);
        self.spare.extend(added.drain(..).filter(|&id| self.lots[id].jobs.is_empty()));
        self.tally = tally;
    }

    /// The tally from timing every lot again, which the prices of the edits must add up to.
    pub fn fresh_tally(&self) -> Tally {
        let (mut previous, mut next, mut charge) =
            (self.origin.clone(), self.origin.clone(), Charge::default());
        for &id in &self.sequence {
            next.follow(&previous, self.instance, &self.lots[id]);
            charge += next.charge;
            std::mem::swap(&mut previous, &mut next);
        }
        Tally { charge, peaks: previous.peaks }
    }

    /// Copies the sequence out, into the lots that are there.
    pub fn copy_to(&self, lots: &mut Vec<Lot>) {
        lots.resize_with(self.sequence.len(), Lot::default);
        lots.iter_mut().zip(&self.sequence).for_each(|(lot, &id)| lot.copy_from(&self.lots[id]));
    }

    fn recycle(&mut self) -> LotId {
        let id = self.spare.pop().unwrap_or_else(|| {
            self.lots.push(Lot::default());
            self.outcomes.push(self.origin.clone());
            self.lots.len() - 1
        });
        self.edit.added.push(id);
        id
    }
}

impl Outcome {
    /// Becomes the outcome of placing a lot after `previous`.
    #[inline]
    fn follow(&mut self, previous: &Self, instance: &Instance, lot: &Lot) {
        self.frontier.clone_from(&previous.frontier);
        self.peaks = previous.peaks;
        if let Some(slot) = previous.frontier.slot_for(instance, lot) {
            self.frontier.claim(instance, lot, &slot);
            self.charge = instance.charge(&lot.jobs, lot.load.due, slot.times.aging_end)
                + instance.inertia.charge(&lot.jobs, slot.line);
            self.peaks.raise(instance, lot.load.due, slot.times.aging_end);
        } else {
            self.frontier.pass_over(lot);
            let broken_promise = BROKEN_PROMISE * i64::from(lot.commitment.is_some());
            self.charge = Charge { faults: lot.jobs.len() as i64 + broken_promise, ..Charge::default() };
        }
    }
}

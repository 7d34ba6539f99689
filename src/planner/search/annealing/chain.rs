//! A sequence of drafts that can price an edit without timing the whole sequence again.
//!
//! Each draft remembers the stations' state after it. Timing resumes just before the edit, and ends
//! where that state is the old one again, or where the edit has no hope left. Drafts and states
//! are recycled, so that after a warm-up nothing is allocated.

use std::ops::Range;

use crate::model::{Moment, Span};
use crate::planner::cost::{Charge, Peaks, Tally};
use crate::planner::{Draft, Frontier, Instance};

/// A promise that is broken counts as this many jobs left out.
const BROKEN_PROMISE: i64 = 1 << 24;

/// A draft's place in the chain's store, which stays the same as the sequence changes.
pub(super) type DraftId = usize;

/// What a draft costs, and where it leaves the plant.
#[derive(Clone, Debug)]
struct Timed {
    charge: Charge,
    peaks: Peaks,
    frontier: Frontier,
}

#[derive(Clone, Debug)]
pub(super) struct Chain<'a> {
    pub instance: &'a Instance,
    pub drafts: Vec<Draft>,
    pub sequence: Vec<DraftId>,
    pub tally: Tally,
    /// By draft.
    timings: Vec<Timed>,
    spare: Vec<DraftId>,
    origin: Timed,
    edit: Edit,
}

/// The sequence with a stretch replaced.
#[derive(Clone, Debug, Default)]
struct Edit {
    replaced: Range<usize>,
    stretch: Vec<DraftId>,
    added: Vec<DraftId>,
    dropped: Vec<DraftId>,
    /// The new timings from the start of the stretch on, of which the first `timed` are valid.
    timings: Vec<Timed>,
    timed: usize,
}

impl<'a> Chain<'a> {
    pub fn new(instance: &'a Instance, drafts: Vec<Draft>) -> Self {
        let tally = Tally::new(instance);
        let origin = Timed { charge: tally.charge, peaks: tally.peaks, frontier: instance.frontier.clone() };
        let edit = Edit { stretch: (0..drafts.len()).collect(), ..Edit::default() };
        let timings = vec![origin.clone(); drafts.len()];
        let mut chain =
            Self { instance, drafts, sequence: Vec::new(), tally, timings, spare: Vec::new(), origin, edit };
        let tally = chain.price(|_, _| false).unwrap_or(tally);
        chain.accept(tally);
        chain
    }

    pub fn draft_at(&self, position: usize) -> &Draft {
        &self.drafts[self.sequence[position]]
    }

    pub fn charge_at(&self, position: usize) -> &Charge {
        &self.timings[self.sequence[position]].charge
    }

    /// When the first line is free of the drafts before this position.
    pub fn line_free_before(&self, position: usize) -> Moment {
        let before = self.sequence[..position].last().map_or(&self.origin, |&id| &self.timings[id]);
        self.instance.lines.iter().map(|line| before.frontier.free(line)).min().unwrap_or_default()
    }

    /// Begins an edit of these positions, and returns their drafts to be rearranged.
    pub fn open(&mut self, positions: Range<usize>) -> &mut [DraftId] {
        self.spare.append(&mut self.edit.added);
        self.edit.dropped.clear();
        self.edit.stretch.clear();
        self.edit.stretch.extend_from_slice(&self.sequence[positions.clone()]);
        self.edit.replaced = positions;
        &mut self.edit.stretch
    }

    /// The drafts of the edit.
    pub fn stretch(&mut self) -> &mut [DraftId] {
        &mut self.edit.stretch
    }

    /// Puts a copy of the draft at this position into the edit in its stead, to be changed.
    pub fn rewrite(&mut self, position: usize) -> DraftId {
        let (original, copy) = (self.sequence[position], self.recycle());
        if let Ok([original, copy]) = self.drafts.get_disjoint_mut([original, copy]) {
            copy.copy_from(original);
        }
        self.edit.dropped.push(original);
        self.edit.stretch[position - self.edit.replaced.start] = copy;
        copy
    }

    /// Puts an empty draft into the edit, before the one at this position. Rewrite others first.
    pub fn insert(&mut self, position: usize) -> DraftId {
        let id = self.recycle();
        self.drafts[id].clear();
        self.edit.stretch.insert(position - self.edit.replaced.start, id);
        id
    }

    /// The tally after the edit, unless `is_hopeless` says so first.
    ///
    /// That is asked after each draft that follows the stretch, with the change in charge so far, and the
    /// most by which a station is now free sooner.
    #[inline]
    pub fn price(&mut self, is_hopeless: impl Fn(&Charge, Span) -> bool) -> Option<Tally> {
        let Self { instance, drafts, sequence, timings, edit, origin, .. } = self;
        edit.stretch.retain(|&id| !drafts[id].jobs.is_empty());
        let (before, after) = (&sequence[..edit.replaced.start], &sequence[edit.replaced.end..]);
        while edit.timings.len() < edit.stretch.len() + after.len() {
            edit.timings.push(origin.clone());
        }
        let mut change = sequence[edit.replaced.clone()]
            .iter()
            .fold(Charge::default(), |sum, &id| sum - timings[id].charge);
        let mut previous = before.last().map_or(&*origin, |&id| &timings[id]);
        edit.timed = 0;
        for (&id, timing) in edit.stretch.iter().chain(after).zip(&mut edit.timings) {
            timing.follow(previous, instance, &drafts[id]);
            edit.timed += 1;
            change += timing.charge;
            previous = timing;
            if edit.timed > edit.stretch.len() {
                let old = &timings[id];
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

    /// How many drafts the last pricing timed.
    pub fn work(&self) -> u64 {
        self.edit.timed as u64
    }

    /// Makes the edit, at the price just given.
    pub fn accept(&mut self, tally: Tally) {
        let Edit { replaced, stretch, added, dropped, timings, timed } = &mut self.edit;
        let tail = self.sequence.len() - replaced.end;
        let end = replaced.start + stretch.len();
        self.sequence.resize(self.sequence.len().max(end + tail), 0);
        self.sequence.copy_within(replaced.end..replaced.end + tail, end);
        self.sequence.truncate(end + tail);
        self.sequence[replaced.start..end].copy_from_slice(stretch);
        for (&id, timing) in self.sequence[replaced.start..].iter().zip(&mut timings[..*timed]) {
            std::mem::swap(&mut self.timings[id], timing);
        }
        self.spare.append(dropped);
        self.spare.extend(added.drain(..).filter(|&id| self.drafts[id].jobs.is_empty()));
        self.tally = tally;
    }

    /// The tally from timing every draft again, which the prices of the edits must add up to.
    pub fn fresh_tally(&self) -> Tally {
        let (mut previous, mut next, mut charge) =
            (self.origin.clone(), self.origin.clone(), Charge::default());
        for &id in &self.sequence {
            next.follow(&previous, self.instance, &self.drafts[id]);
            charge += next.charge;
            std::mem::swap(&mut previous, &mut next);
        }
        Tally { charge, peaks: previous.peaks }
    }

    /// Copies the sequence out, into the drafts that are there.
    pub fn copy_to(&self, drafts: &mut Vec<Draft>) {
        drafts.resize_with(self.sequence.len(), Draft::default);
        drafts.iter_mut().zip(&self.sequence).for_each(|(draft, &id)| draft.copy_from(&self.drafts[id]));
    }

    fn recycle(&mut self) -> DraftId {
        let id = self.spare.pop().unwrap_or_else(|| {
            self.drafts.push(Draft::default());
            self.timings.push(self.origin.clone());
            self.drafts.len() - 1
        });
        self.edit.added.push(id);
        id
    }
}

impl Timed {
    /// Becomes the timing of placing a draft after `previous`.
    #[inline]
    fn follow(&mut self, previous: &Self, instance: &Instance, draft: &Draft) {
        self.frontier.clone_from(&previous.frontier);
        self.peaks = previous.peaks;
        if let Some(slot) = previous.frontier.slot_for(instance, draft) {
            self.frontier.claim(instance, draft, &slot);
            self.charge = instance.charge(&draft.jobs, draft.totals.due, slot.times.aging_end)
                + instance.change_penalty.charge(&draft.jobs, slot.line);
            self.peaks.raise(instance, draft.totals.due, slot.times.aging_end);
        } else {
            self.frontier.pass_over(draft);
            let broken_promise = BROKEN_PROMISE * i64::from(draft.commitment.is_some());
            self.charge = Charge { faults: draft.jobs.len() as i64 + broken_promise, ..Charge::default() };
        }
    }
}

//! The edits of a solution, and how they are kept or taken back.

use std::ops::Range;

use crate::planner::instance::{DraftIndex, LoadIndex};
use crate::planner::{Instance, JobIndex, StationIndex};

use super::{Draft, Place, Solution, Totals};

/// What has been edited since the evaluator last looked. An entry may occur twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Changes {
    /// Where drafts have changed places, come or gone.
    pub window: Option<Window>,
    /// Those that are not what they were, wherever they are.
    pub altered: Vec<DraftIndex>,
    /// Those that are new, altered or in another load.
    pub drafts: Vec<DraftIndex>,
    /// Those that have other members.
    pub loads: Vec<LoadIndex>,
    /// Those that have another place, or follow another load.
    pub queued: Vec<LoadIndex>,
}

/// The part of the sequence that has changed. It is counted from both ends, since the length may have changed too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Window {
    pub start: usize,
    pub unchanged_tail: usize,
}

/// How to take back the edits since the last [`Solution::keep`].
#[derive(Clone, Debug, Default)]
pub(super) struct Undo {
    steps: Vec<Step>,
    /// The first `saved` are the drafts as they were before each [`Step::Altered`].
    drafts: Vec<Draft>,
    saved: usize,
    /// The stretches as they were before each [`Step::Rearranged`].
    stretches: Vec<DraftIndex>,
    breaks_lock: bool,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Altered(DraftIndex),
    Rearranged { start: usize, end: usize },
    Inserted(DraftIndex),
    Removed(DraftIndex, usize),
    LeftLoad(DraftIndex, Option<LoadIndex>),
    Begun(LoadIndex),
    Ended(LoadIndex),
    Queued(LoadIndex),
    Unqueued(LoadIndex, Place),
    Swapped(Place, Place),
}

impl Window {
    pub fn within(self, length: usize) -> Range<usize> {
        self.start..length - self.unchanged_tail
    }

    /// The least window that covers both.
    pub fn with(self, other: Option<Self>) -> Self {
        let other = other.unwrap_or(self);
        Self {
            start: self.start.min(other.start),
            unchanged_tail: self.unchanged_tail.min(other.unchanged_tail),
        }
    }
}

impl Changes {
    pub fn clear(&mut self) {
        self.window = None;
        self.altered.clear();
        self.drafts.clear();
        self.loads.clear();
        self.queued.clear();
    }
}

/// Edits of the sequence.
impl Solution {
    #[inline]
    pub fn alter(&mut self, draft: DraftIndex) -> &mut Draft {
        self.note_altered(draft);
        &mut self.drafts[draft]
    }

    /// There are none if the two are the same.
    #[inline]
    pub fn alter_both(&mut self, one: DraftIndex, other: DraftIndex) -> Option<[&mut Draft; 2]> {
        self.note_altered(one);
        self.note_altered(other);
        self.drafts.raw.get_disjoint_mut([one, other].map(usize::from)).ok()
    }

    /// Works out the totals of a draft that has just been altered, and returns them.
    #[inline]
    pub fn add_up(&mut self, instance: &Instance, draft: DraftIndex) -> &Totals {
        self.drafts[draft].add_up(instance);
        &self.drafts[draft].totals
    }

    /// Gives a job to a draft that has just been altered.
    pub fn add_to_altered(&mut self, instance: &Instance, draft: DraftIndex, job: JobIndex) {
        self.drafts[draft].push(instance, job);
    }

    /// Puts the drafts at these positions in another order.
    #[inline]
    pub fn rearrange(&mut self, positions: Range<usize>, change: impl FnOnce(&mut [DraftIndex])) {
        self.undo.steps.push(Step::Rearranged { start: positions.start, end: positions.end });
        self.undo.stretches.extend_from_slice(&self.sequence[positions.clone()]);
        change(&mut self.sequence[positions.clone()]);
        self.number(positions.clone());
        self.note_window(positions);
    }

    /// Puts an empty draft before the one at this position.
    pub fn insert(&mut self, position: usize) -> DraftIndex {
        let draft = self.spare_drafts.pop().unwrap_or_else(|| {
            self.positions.push(0);
            self.load_of.push(None);
            self.drafts.push_and_get_key(Draft::default())
        });
        self.drafts[draft].clear();
        self.sequence.insert(position, draft);
        self.number(position..self.len());
        self.note_window(position..position + 1);
        self.changes.drafts.push(draft);
        self.undo.steps.push(Step::Inserted(draft));
        draft
    }

    /// Puts a draft at the end of the sequence. Taking that back loses the draft.
    pub fn push(&mut self, draft: Draft) -> DraftIndex {
        let index = self.insert(self.len());
        self.drafts[index] = draft;
        index
    }

    /// Takes a draft out of the sequence and its load, if it has lost all its jobs.
    #[inline]
    pub fn remove_if_empty(&mut self, draft: DraftIndex) {
        if !self.drafts[draft].jobs.is_empty() {
            return;
        }
        self.move_to_load(draft, None);
        let position = self.position_of(draft);
        self.sequence.remove(position);
        self.changes.altered.retain(|&other| other != draft);
        self.number(position..self.len());
        self.note_window(position..position);
        self.undo.steps.push(Step::Removed(draft, position));
    }

    #[inline]
    fn note_altered(&mut self, draft: DraftIndex) {
        let Undo { steps, drafts, saved, .. } = &mut self.undo;
        match drafts.get_mut(*saved) {
            Some(copy) => copy.clone_from(&self.drafts[draft]),
            None => drafts.push(self.drafts[draft].clone()),
        }
        *saved += 1;
        steps.push(Step::Altered(draft));
        self.changes.drafts.push(draft);
        self.changes.altered.push(draft);
    }

    #[inline]
    fn note_window(&mut self, positions: Range<usize>) {
        let window = Window { start: positions.start, unchanged_tail: self.len() - positions.end };
        self.changes.window = Some(window.with(self.changes.window));
    }

    #[inline]
    fn number(&mut self, positions: Range<usize>) {
        for (&draft, position) in self.sequence[positions.clone()].iter().zip(positions) {
            self.positions[draft] = position as u32;
        }
    }
}

/// Edits of the loads.
impl Solution {
    /// A load with no batch, which is in no queue yet.
    #[inline]
    pub fn begin_load(&mut self) -> LoadIndex {
        let load = self.spare_loads.pop().unwrap_or_else(|| {
            self.places.push(None);
            self.members.push_and_get_key(Vec::new())
        });
        self.undo.steps.push(Step::Begun(load));
        load
    }

    #[inline]
    pub fn move_to_load(&mut self, draft: DraftIndex, to: Option<LoadIndex>) {
        let from = self.load_of[draft];
        if from == to {
            return;
        }
        self.undo.breaks_lock |= from.is_some() && self.drafts[draft].locks.load.is_some();
        self.set_load(draft, to);
        self.undo.steps.push(Step::LeftLoad(draft, from));
        self.changes.drafts.push(draft);
        self.changes.loads.extend(from);
        self.changes.loads.extend(to);
    }

    /// Takes the loads that have just lost their last batch out of their queues, for good.
    #[inline]
    pub fn end_empty_loads(&mut self) {
        for changed in 0..self.changes.loads.len() {
            let load = self.changes.loads[changed];
            if self.members[load].is_empty() && self.places[load].is_some() {
                self.unqueue(load);
                self.undo.steps.push(Step::Ended(load));
            }
        }
    }

    /// Takes a load out of its oven's queue, if it is in one.
    #[inline]
    pub fn unqueue(&mut self, load: LoadIndex) {
        let Some(place) = self.places[load] else { return };
        self.take_from_queue(load, place);
        self.undo.steps.push(Step::Unqueued(load, place));
        self.changes.queued.extend(self.queues[place.oven].get(place.turn));
        self.changes.queued.push(load);
    }

    /// Puts a load that is in no queue before the one that has this place, or last if there is none.
    #[inline]
    pub fn enqueue(&mut self, load: LoadIndex, place: Place) {
        let place = Place { turn: place.turn.min(self.queues[place.oven].len()), ..place };
        self.changes.queued.push(load);
        self.changes.queued.extend(self.queues[place.oven].get(place.turn));
        self.put_in_queue(load, place);
        self.undo.steps.push(Step::Queued(load));
    }

    /// Has the loads at two places change places.
    #[inline]
    pub fn swap_loads(&mut self, one: Place, other: Place) {
        self.exchange(one, other);
        self.undo.steps.push(Step::Swapped(one, other));
        for Place { oven, turn } in [one, other] {
            self.changes.queued.extend(self.queues[oven][turn..].iter().take(2));
        }
    }

    #[inline]
    fn exchange(&mut self, one: Place, other: Place) {
        let loads = [one, other].map(|place| self.queues[place.oven][place.turn]);
        for (load, place) in loads.into_iter().zip([other, one]) {
            self.queues[place.oven][place.turn] = load;
            self.places[load] = Some(place);
        }
    }

    #[inline]
    fn set_load(&mut self, draft: DraftIndex, to: Option<LoadIndex>) {
        if let Some(from) = std::mem::replace(&mut self.load_of[draft], to) {
            let members = &mut self.members[from];
            if let Some(place) = members.iter().rposition(|&member| member == draft) {
                members.remove(place);
            }
        }
        if let Some(to) = to {
            self.members[to].push(draft);
        }
    }

    #[inline]
    fn take_from_queue(&mut self, load: LoadIndex, Place { oven, turn }: Place) {
        self.queues[oven].remove(turn);
        self.places[load] = None;
        self.number_queue(oven, turn);
    }

    #[inline]
    fn put_in_queue(&mut self, load: LoadIndex, Place { oven, turn }: Place) {
        self.queues[oven].insert(turn, load);
        self.number_queue(oven, turn);
    }

    #[inline]
    fn number_queue(&mut self, oven: StationIndex, first: usize) {
        for (&load, turn) in self.queues[oven][first..].iter().zip(first..) {
            self.places[load] = Some(Place { oven, turn });
        }
    }
}

/// The end of a trial.
impl Solution {
    /// The edits that the evaluator has not yet seen.
    #[inline]
    pub fn changes(&self) -> &Changes {
        &self.changes
    }

    #[inline]
    pub fn is_edited(&self) -> bool {
        !self.undo.steps.is_empty()
    }

    /// Whether the edits since the last [`Solution::keep`] took a batch out of a load that it is locked in.
    pub fn breaks_lock(&self) -> bool {
        self.undo.breaks_lock
    }

    /// Hands the changes over, and takes an empty list in their place.
    pub fn take_changes(&mut self, changes: &mut Changes) {
        changes.clear();
        std::mem::swap(&mut self.changes, changes);
    }

    /// Makes the edits final.
    #[inline]
    pub fn keep(&mut self) {
        for step in self.undo.steps.drain(..) {
            match step {
                Step::Removed(draft, _) => self.spare_drafts.push(draft),
                Step::Ended(load) => self.spare_loads.push(load),
                _ => {}
            }
        }
        self.undo.saved = 0;
        self.undo.stretches.clear();
        self.undo.breaks_lock = false;
    }

    /// Takes back every edit since the last [`Solution::keep`].
    #[inline]
    pub fn take_back(&mut self) {
        while let Some(step) = self.undo.steps.pop() {
            self.take_back_step(step);
        }
        self.undo.breaks_lock = false;
        self.changes.clear();
    }

    #[inline]
    fn take_back_step(&mut self, step: Step) {
        match step {
            Step::Altered(draft) => {
                self.undo.saved -= 1;
                std::mem::swap(&mut self.drafts[draft], &mut self.undo.drafts[self.undo.saved]);
            }
            Step::Rearranged { start, end } => {
                let first = self.undo.stretches.len() - (end - start);
                self.sequence[start..end].copy_from_slice(&self.undo.stretches[first..]);
                self.undo.stretches.truncate(first);
                self.number(start..end);
            }
            Step::Inserted(draft) => {
                let position = self.position_of(draft);
                self.sequence.remove(position);
                self.number(position..self.len());
                self.spare_drafts.push(draft);
            }
            Step::Removed(draft, position) => {
                self.sequence.insert(position, draft);
                self.number(position..self.len());
            }
            Step::LeftLoad(draft, load) => self.set_load(draft, load),
            Step::Begun(load) => self.spare_loads.push(load),
            Step::Ended(_) => {}
            Step::Queued(load) => {
                if let Some(place) = self.places[load] {
                    self.take_from_queue(load, place);
                }
            }
            Step::Unqueued(load, place) => self.put_in_queue(load, place),
            Step::Swapped(one, other) => self.exchange(one, other),
        }
    }
}

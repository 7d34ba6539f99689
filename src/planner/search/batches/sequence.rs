//! A sequence of drafts, with one edit that may or may not be made.
//!
//! Drafts are recycled, so that after a warm-up nothing is allocated.

use std::ops::Range;

use crate::planner::{Draft, Instance};

/// A draft's place in the store, which stays the same as the sequence changes.
pub(super) type DraftId = usize;

#[derive(Clone, Debug)]
pub(in crate::planner::search) struct Sequence<'a> {
    pub instance: &'a Instance,
    pub(super) store: Vec<Draft>,
    pub(super) ids: Vec<DraftId>,
    /// The positions that the edit replaces.
    pub(super) replaced: Range<usize>,
    /// What it puts in their place.
    pub(super) stretch: Vec<DraftId>,
    spare: Vec<DraftId>,
    added: Vec<DraftId>,
    dropped: Vec<DraftId>,
}

impl<'a> Sequence<'a> {
    pub fn new(instance: &'a Instance, store: Vec<Draft>) -> Self {
        let (stretch, spare, added, dropped) = Default::default();
        Self {
            instance,
            ids: (0..store.len()).collect(),
            store,
            replaced: 0..0,
            stretch,
            spare,
            added,
            dropped,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn at(&self, position: usize) -> &Draft {
        &self.store[self.ids[position]]
    }

    pub fn drafts(&self) -> impl Iterator<Item = &Draft> {
        self.ids.iter().map(|&id| &self.store[id])
    }

    /// The drafts as they would be after the edit.
    pub fn edited(&self) -> impl Iterator<Item = &Draft> {
        let (before, after) = (&self.ids[..self.replaced.start], &self.ids[self.replaced.end..]);
        before.iter().chain(&self.stretch).chain(after).map(|&id| &self.store[id])
    }

    /// Begins an edit of these positions, and returns their drafts to be rearranged.
    #[inline]
    pub(super) fn open(&mut self, positions: Range<usize>) -> &mut [DraftId] {
        self.spare.append(&mut self.added);
        self.dropped.clear();
        self.stretch.clear();
        self.stretch.extend_from_slice(&self.ids[positions.clone()]);
        self.replaced = positions;
        &mut self.stretch
    }

    /// Puts a copy of the draft at this position into the edit in its stead, to be changed.
    #[inline]
    pub(super) fn rewrite(&mut self, position: usize) -> DraftId {
        let (original, copy) = (self.ids[position], self.recycle());
        if let Ok([original, copy]) = self.store.get_disjoint_mut([original, copy]) {
            copy.copy_from(original);
        }
        self.dropped.push(original);
        self.stretch[position - self.replaced.start] = copy;
        copy
    }

    /// Puts an empty draft into the edit, before the one at this position. Rewrite others first.
    pub(super) fn insert(&mut self, position: usize) -> DraftId {
        let id = self.recycle();
        self.store[id].clear();
        self.stretch.insert(position - self.replaced.start, id);
        id
    }

    /// Ends the edit, and takes out of it the drafts that it has emptied.
    #[inline]
    pub(super) fn close(&mut self) {
        if self.added.iter().any(|&id| self.store[id].jobs.is_empty()) {
            self.stretch.retain(|&id| !self.store[id].jobs.is_empty());
        }
    }

    #[inline]
    pub(super) fn pair(&mut self, one: DraftId, other: DraftId) -> Option<[&mut Draft; 2]> {
        self.store.get_disjoint_mut([one, other]).ok()
    }

    /// Makes the edit.
    pub fn accept(&mut self) {
        self.ids.splice(std::mem::take(&mut self.replaced), self.stretch.drain(..));
        self.spare.append(&mut self.dropped);
        self.spare.extend(self.added.drain(..).filter(|&id| self.store[id].jobs.is_empty()));
    }

    #[inline]
    fn recycle(&mut self) -> DraftId {
        let id = self.spare.pop().unwrap_or_else(|| {
            self.store.push(Draft::default());
            self.store.len() - 1
        });
        self.added.push(id);
        id
    }
}

//! Tables for work that may be taken back.

use std::ops::Deref;

use crate::planner::Table;

/// A table that remembers what it overwrites, until that is kept or taken back.
#[derive(Clone, Debug)]
pub(super) struct Journaled<I: Copy + From<usize>, T> {
    values: Table<I, T>,
    overwritten: Vec<(I, T)>,
}

/// A set of indices that is cleared in the time that it took to fill.
#[derive(Clone, Debug, Default)]
pub(super) struct Marks<I> {
    is_marked: Vec<bool>,
    marked: Vec<I>,
}

impl<I: Copy + From<usize> + Into<usize>, T: Copy> Journaled<I, T> {
    pub fn filled(value: T, length: usize) -> Self {
        Self { values: vec![value; length].into(), overwritten: Vec::new() }
    }

    pub fn grow(&mut self, length: usize, value: T) {
        self.values.raw.resize(length.max(self.values.len()), value);
    }

    #[inline(always)]
    pub fn set(&mut self, index: I, value: T) {
        let entry = &mut self.values.raw[index.into()];
        self.overwritten.push((index, *entry));
        *entry = value;
    }

    #[inline]
    pub fn keep(&mut self) {
        self.overwritten.clear();
    }

    #[inline]
    pub fn take_back(&mut self) {
        for &(index, value) in self.overwritten.iter().rev() {
            self.values.raw[index.into()] = value;
        }
        self.overwritten.clear();
    }
}

impl<I: Copy + From<usize>, T> Default for Journaled<I, T> {
    fn default() -> Self {
        Self { values: Table::new(), overwritten: Vec::new() }
    }
}

impl<I: Copy + From<usize>, T> Deref for Journaled<I, T> {
    type Target = Table<I, T>;

    #[inline(always)]
    fn deref(&self) -> &Table<I, T> {
        &self.values
    }
}

impl<I: Copy + Into<usize>> Marks<I> {
    /// Says whether the index is new to the set.
    #[inline(always)]
    pub fn insert(&mut self, index: I) -> bool {
        let place = index.into();
        if place >= self.is_marked.len() {
            self.is_marked.resize(place + 1, false);
        }
        let is_new = !std::mem::replace(&mut self.is_marked[place], true);
        if is_new {
            self.marked.push(index);
        }
        is_new
    }

    #[inline]
    pub fn extend(&mut self, indices: impl IntoIterator<Item = I>) {
        for index in indices {
            self.insert(index);
        }
    }

    #[inline(always)]
    pub fn contains(&self, index: I) -> bool {
        self.is_marked.get(index.into()) == Some(&true)
    }

    /// In the order in which they were inserted.
    #[inline]
    pub fn as_slice(&self) -> &[I] {
        &self.marked
    }

    #[inline]
    pub fn clear(&mut self) {
        for index in self.marked.drain(..) {
            self.is_marked[index.into()] = false;
        }
    }
}

//! Shares weights out among bins so that as little as possible sticks out.
//!
//! The weights are extrusion times against a truck's cycle, or sizes against a capacity.

mod exhaustive;
mod rebalance;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// An index into [`Levelling::weights`].
pub(super) type Item = usize;

/// What to share out, and among what.
#[derive(Debug)]
pub(super) struct Levelling {
    /// Heaviest first.
    pub weights: Vec<i64>,
    /// What a bin holds without excess.
    pub room: i64,
    /// How many items a bin may have.
    pub places: usize,
    /// An excess at which to stop looking.
    pub good_enough: i64,
}

/// Some items, and their weight.
#[derive(Clone, Debug, Default)]
pub(super) struct Bin {
    pub items: Vec<Item>,
    pub load: i64,
}

impl Levelling {
    pub fn excess(&self, bins: &[Bin]) -> i64 {
        bins.iter().map(|bin| self.over(bin.load)).sum()
    }

    /// Shares all items out among so many bins, which must have the places for them.
    pub fn deal(&self, bins: usize) -> Vec<Bin> {
        let places = self.weights.len().div_ceil(bins.max(1));
        let mut bins: Vec<_> =
            (0..bins).map(|_| Bin { items: Vec::with_capacity(places), load: 0 }).collect();
        self.add_to_lightest(&mut bins, 0..self.weights.len());
        bins
    }

    /// Puts each item in turn into the lightest bin that has a place.
    pub fn add_to_lightest(&self, bins: &mut [Bin], items: impl IntoIterator<Item = Item>) {
        let mut lightest: BinaryHeap<_> = bins.iter().map(|bin| bin.load).zip(0..).map(Reverse).collect();
        for item in items {
            let Some(mut top) = lightest.peek_mut() else { return };
            let Reverse((load, bin)) = &mut *top;
            let bin: &mut Bin = &mut bins[*bin];
            bin.add(item, self.weights[item]);
            *load = if bin.items.len() < self.places { bin.load } else { i64::MAX };
        }
    }

    #[inline]
    fn over(&self, load: i64) -> i64 {
        (load - self.room).max(0)
    }
}

impl Bin {
    #[inline]
    pub fn add(&mut self, item: Item, weight: i64) {
        self.items.push(item);
        self.load += weight;
    }

    #[inline]
    fn remove(&mut self, item: Item, weight: i64) {
        if let Some(place) = self.items.iter().position(|&other| other == item) {
            self.items.swap_remove(place);
            self.load -= weight;
        }
    }
}

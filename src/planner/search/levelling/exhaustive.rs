//! Tries every way to share a few items out.

use std::ops::ControlFlow;

use crate::planner::limit::{Budget, Meter};

use super::{Bin, Item, Levelling};

/// With more items the search would hardly ever finish.
const MOST_ITEMS: usize = 40;

struct Tree<'a, 'm> {
    task: &'a Levelling,
    meter: &'a mut Meter<'m>,
    budget: &'a Budget,
    /// Each bin's load and number of items.
    bins: Vec<(i64, usize)>,
    bin_of: Vec<usize>,
    least: i64,
    best: Option<Vec<usize>>,
}

impl Levelling {
    /// Improves the bins, and says whether they are then proven to be the best, or good enough.
    pub fn exhaust(&self, bins: &mut Vec<Bin>, meter: &mut Meter, budget: &Budget) -> bool {
        if self.weights.len() > MOST_ITEMS {
            return false;
        }
        let (empty, least) = (vec![(0, 0); bins.len()], self.excess(bins));
        let mut tree = Tree { task: self, meter, budget, bins: empty, bin_of: Vec::new(), least, best: None };
        let finished = tree.place(0, self.weights.iter().sum()).is_continue();
        if let Some(bin_of) = tree.best {
            *bins = self.gather(&bin_of, bins.len());
        }
        finished
    }
}

impl Tree<'_, '_> {
    fn place(&mut self, item: Item, weight_left: i64) -> ControlFlow<()> {
        let task = self.task;
        if self.meter.count(1) && self.meter.is_over(self.budget) {
            return ControlFlow::Break(());
        }
        let excess: i64 = self.bins.iter().map(|&(load, _)| task.over(load)).sum();
        let open = self.bins.iter().filter(|&&(_, items)| items < task.places);
        let room_left: i64 = open.map(|&(load, _)| (task.room - load).max(0)).sum();
        if self.least <= task.good_enough.max(excess + (weight_left - room_left).max(0)) {
            return ControlFlow::Continue(());
        }
        let Some(&weight) = task.weights.get(item) else {
            (self.least, self.best) = (excess, Some(self.bin_of.clone()));
            return ControlFlow::Continue(());
        };
        for bin in 0..self.bins.len() {
            let (load, items) = self.bins[bin];
            let has_twin = self.bins[..bin].contains(&(load, items));
            if items < task.places && !has_twin {
                self.bins[bin] = (load + weight, items + 1);
                self.bin_of.push(bin);
                self.place(item + 1, weight_left - weight)?;
                self.bin_of.pop();
                self.bins[bin] = (load, items);
            }
        }
        ControlFlow::Continue(())
    }
}

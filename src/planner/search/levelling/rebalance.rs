//! Lowers the excess by trading items of nearly equal weight between bins, under annealing.

use crate::planner::limit::{Budget, Meter};
use crate::planner::search::rng::Rng;

use super::{Bin, Item, Levelling};

/// The temperatures at the start and the end, in typical gaps between neighbouring weights.
const HOT: f64 = 0.3;
const COLD: f64 = 0.05;

/// How many bins are looked at in search of one with excess.
const LOOKS: usize = 3;

struct Rebalancer<'a> {
    task: &'a Levelling,
    bins: Vec<Bin>,
    bin_of: Vec<usize>,
}

/// Up to two items go from one bin to another, and up to one comes back.
struct Trade {
    from: usize,
    to: usize,
    given: [Option<Item>; 2],
    taken: Option<Item>,
}

impl Levelling {
    /// The best bins found during the budget. `heat` is 1 to anneal, and 0 only to descend.
    pub fn rebalance(
        &self,
        bins: Vec<Bin>,
        heat: f64,
        rng: &mut Rng,
        meter: &mut Meter,
        budget: &Budget,
    ) -> Vec<Bin> {
        let mut excess = self.excess(&bins);
        let mut rebalancer = Rebalancer::new(self, bins);
        // The best is copied only when the search is about to leave it.
        let mut least = excess;
        let mut best = None;
        let hottest = heat * HOT * self.typical_gap();
        let mut temperature = hottest;
        while least > self.good_enough {
            if meter.count(1) {
                let progress = meter.progress(budget);
                if progress >= 1.0 {
                    break;
                }
                temperature = hottest * (COLD / HOT).powf(progress);
            }
            let Some(trade) = rebalancer.propose(rng) else { continue };
            let rise = rebalancer.rise(&trade);
            if rise > 0 && rise as f64 > rng.tolerance(temperature) {
                continue;
            }
            if rise > 0 && best.is_none() {
                best = Some(rebalancer.bin_of.clone());
            }
            rebalancer.make(&trade);
            excess += rise;
            if excess < least {
                (least, best) = (excess, None);
            }
        }
        best.map_or_else(|| rebalancer.bins.clone(), |bin_of| self.gather(&bin_of, rebalancer.bins.len()))
    }

    pub(super) fn gather(&self, bin_of: &[usize], bins: usize) -> Vec<Bin> {
        let mut bins = vec![Bin::default(); bins];
        bin_of.iter().enumerate().for_each(|(item, &bin)| bins[bin].add(item, self.weights[item]));
        bins
    }

    /// The median, so that a few outsize weights do not count.
    fn typical_gap(&self) -> f64 {
        let gaps = self.weights.windows(2).map(|pair| pair[0] - pair[1]);
        let mut gaps: Vec<_> = gaps.filter(|&gap| gap > 0).collect();
        let middle = gaps.len() / 2;
        if gaps.is_empty() { 0.0 } else { *gaps.select_nth_unstable(middle).1 as f64 }
    }
}

impl<'a> Rebalancer<'a> {
    fn new(task: &'a Levelling, bins: Vec<Bin>) -> Self {
        let mut bin_of = vec![0; task.weights.len()];
        for (index, bin) in bins.iter().enumerate() {
            bin.items.iter().for_each(|&item| bin_of[item] = index);
        }
        Self { task, bins, bin_of }
    }

    #[inline]
    fn propose(&self, rng: &mut Rng) -> Option<Trade> {
        let weights = &self.task.weights;
        let mut from = rng.below(self.bins.len());
        for _ in 1..LOOKS {
            if self.bins[from].load <= self.task.room {
                from = rng.below(self.bins.len());
            }
        }
        let source = &self.bins[from].items;
        let first = rng.pick(source)?;
        let (second, like) = match rng.below(8) {
            0 => {
                let to = rng.below(self.bins.len());
                let has_place = to != from && self.bins[to].items.len() < self.task.places;
                return has_place.then_some(Trade { from, to, given: [Some(first), None], taken: None });
            }
            1 | 2 if self.task.places * self.bins.len() > weights.len() => {
                let second = rng.pick(source).filter(|&second| second != first)?;
                (Some(second), weights.partition_point(|&weight| weight > weights[first] + weights[second]))
            }
            _ => (None, first),
        };
        let taken = rng.near(like, weights.len())?;
        let to = self.bin_of[taken];
        let has_place = second.is_none() || self.bins[to].items.len() < self.task.places;
        (to != from && has_place).then_some(Trade {
            from,
            to,
            given: [Some(first), second],
            taken: Some(taken),
        })
    }

    #[inline]
    fn rise(&self, trade: &Trade) -> i64 {
        let weight = |item: Option<Item>| item.map_or(0, |item| self.task.weights[item]);
        let moved = weight(trade.given[0]) + weight(trade.given[1]) - weight(trade.taken);
        let from = self.bins[trade.from].load;
        let to = self.bins[trade.to].load;
        let over = |load| self.task.over(load);
        over(from - moved) + over(to + moved) - over(from) - over(to)
    }

    #[inline]
    fn make(&mut self, trade: &Trade) {
        trade.taken.into_iter().for_each(|item| self.put(item, trade.from));
        trade.given.into_iter().flatten().for_each(|item| self.put(item, trade.to));
    }

    #[inline]
    fn put(&mut self, item: Item, bin: usize) {
        let weight = self.task.weights[item];
        self.bins[self.bin_of[item]].remove(item, weight);
        self.bins[bin].add(item, weight);
        self.bin_of[item] = bin;
    }
}

//! The ovens' queues with their price.
//!
//! An edit is timed from each place that it changes until the oven is as it was before, or there is no hope left.

use crate::model::{Moment, Span};
use crate::planner::search::Rng;
use crate::planner::search::annealing::Neighbourhood;
use crate::planner::{Station, StationIndex};

use super::model::RackId;
use super::queues::{Change, LoadId, Queues, Stored, Timing};

#[derive(Clone)]
pub(super) struct Loads<'a> {
    queues: Queues<'a>,
    /// What a rack costs that has no time in its oven, or waits too long for it.
    fault: f64,
    /// What it costs to tear apart a load that is being gathered.
    tear: f64,
    cost: f64,
    /// For each rack of an order that is spread, its completion. Before its due time that is not kept up.
    ends: Vec<Moment>,
    /// For each such order, what its lateness costs.
    lateness: Vec<f64>,
    trial: Trial,
}

/// What an edit would change.
#[derive(Clone, Default)]
struct Trial {
    rise: f64,
    timings: Vec<(LoadId, Timing)>,
    /// The entries of `ends` that it has overwritten.
    old_ends: Vec<(RackId, Moment)>,
    /// The spread orders that it touches, with their new lateness.
    orders: Vec<(usize, f64)>,
    /// What those cost as it is, and so the most that they could gain.
    at_stake: f64,
}

/// Loads in the order of their ovens' queues, each with its oven and its start.
pub(super) type Solution = Vec<(RackId, StationIndex, Moment)>;

impl<'a> Loads<'a> {
    pub fn new(queues: Queues<'a>, fault: f64, tear: f64) -> Self {
        let model = queues.model;
        let (ends, lateness) = (vec![Moment::EARLIEST; model.racks.len()], vec![0.0; model.spread.len()]);
        let mut new = Self { queues, fault, tear, cost: 0.0, ends, lateness, trial: Trial::default() };
        for oven in model.instance.ovens.iter() {
            let mut timing = new.before(oven, 0);
            for place in 0..new.queues.queues[oven].len() {
                let id = new.queues.queues[oven][place];
                timing = new.follow(&timing, &model.instance.stations[oven], &new.queues.store[id]);
                new.queues.store[id].timing = timing;
                new.queues.store[id]
                    .racks
                    .iter()
                    .for_each(|&rack| new.ends[rack] = timing.end.unwrap_or_default());
                new.cost += timing.cost;
            }
            new.cost += new.finish(&timing);
        }
        new.lateness = (0..model.spread.len()).map(|order| new.lateness_of(order)).collect();
        new.cost += new.lateness.iter().sum::<f64>();
        new
    }

    /// An oven as it is before the load at this place.
    #[inline(always)]
    fn before(&self, oven: StationIndex, place: usize) -> Timing {
        match place.checked_sub(1) {
            Some(previous) => self.queues.store[self.queues.queues[oven][previous]].timing,
            None => {
                let frontier = &self.queues.model.instance.frontier;
                Timing {
                    end: None,
                    free: frontier.free(oven),
                    temperature: frontier.setting(oven),
                    cost: 0.0,
                }
            }
        }
    }

    #[inline(always)]
    fn follow(
        &self,
        before: &Timing,
        oven: &Station,
        Stored { load, racks, flow_rate, .. }: &Stored,
    ) -> Timing {
        let model = self.queues.model;
        let faults = self.fault * f64::from(load.batches);
        let Some((aging, expenses)) = load.run_in(oven, before.free, before.temperature) else {
            return Timing { end: None, cost: faults, ..*before };
        };
        let mut cost =
            model.prices.money * expenses.as_f64() + flow_rate * (aging.end - model.instance.start).as_f64();
        if aging.end > load.due && !model.whole.is_empty() {
            let orders = racks.iter().flat_map(|&rack| &model.whole[model.racks[rack].whole.clone()]);
            cost += orders.map(|order| order.at(aging.end)).sum::<f64>();
        }
        cost += self.tear * f64::from(load.gathered.count_ones());
        if aging.start > load.start_by {
            cost += faults;
        }
        Timing { end: Some(aging.end), free: aging.end, temperature: load.temperature, cost }
    }

    #[inline(always)]
    fn finish(&self, last: &Timing) -> f64 {
        let busy = (last.free.min(Moment::LATEST) - self.queues.model.instance.start).as_f64();
        self.queues.model.prices.finish * busy * busy
    }

    fn lateness_of(&self, order: usize) -> f64 {
        let (lateness, racks) = &self.queues.model.spread[order];
        lateness.at(racks.iter().map(|&rack| self.ends[rack]).max().unwrap_or_default())
    }

    /// Times a load as part of the trial.
    #[inline(always)]
    fn try_load(&mut self, before: &Timing, oven: &Station, id: LoadId, is_new: bool) -> Timing {
        let (model, stored) = (self.queues.model, &self.queues.store[id]);
        let timing = self.follow(before, oven, stored);
        self.trial.timings.push((id, timing));
        self.trial.rise += timing.cost;
        let has_moved =
            timing.end != stored.timing.end && timing.end.max(stored.timing.end) > Some(stored.load.due);
        if model.spread.is_empty() || !(is_new || has_moved) {
            return timing;
        }
        let end = timing.end.unwrap_or_default();
        for &rack in &stored.racks {
            if end != self.ends[rack] && end.max(self.ends[rack]) > model.racks[rack].load.due {
                self.trial.old_ends.push((rack, std::mem::replace(&mut self.ends[rack], end)));
                for &order in &model.racks[rack].spread {
                    if self.trial.orders.iter().all(|&(other, _)| other != order) {
                        self.trial.orders.push((order, 0.0));
                        self.trial.at_stake += self.lateness[order];
                    }
                }
            }
        }
        timing
    }

    /// Adds one oven's changes to the trial. After the last, it gives up once the rise must be more than `allowed`.
    #[inline]
    fn try_oven(&mut self, changes: std::ops::Range<usize>, allowed: f64) -> Option<()> {
        let Change { oven, mut place, .. } = self.queues.changes[changes.start];
        let (station, length) = (&self.queues.model.instance.stations[oven], self.queues.queues[oven].len());
        let (mut timing, mut next) = (self.before(oven, place), changes.start);
        loop {
            let change =
                Some(next).filter(|next| changes.contains(next)).map(|next| self.queues.changes[next]);
            if let Some(Change { inserted, .. }) = change.filter(|change| change.place == place) {
                match inserted {
                    Some(id) => timing = self.try_load(&timing, station, id, self.queues.is_new(id)),
                    None => {
                        place += 1;
                        self.trial.rise -= self.before(oven, place).cost;
                    }
                }
                next += 1;
                continue;
            }
            let old = self.before(oven, place);
            let has_same_temperature =
                timing.temperature == old.temperature || station.changeovers.is_empty();
            if has_same_temperature && timing.free == old.free {
                let Some(change) = change else { return Some(()) };
                (place, timing) = (change.place, self.before(oven, change.place));
            } else if place == length {
                self.trial.rise += self.finish(&timing) - self.finish(&old);
                return Some(());
            } else if change.is_none()
                && has_same_temperature
                && timing.free > old.free
                && self.trial.rise - self.trial.at_stake > allowed
            {
                return None;
            } else {
                let id = self.queues.queues[oven][place];
                self.trial.rise -= self.queues.store[id].timing.cost;
                timing = self.try_load(&timing, station, id, false);
                place += 1;
            }
        }
    }

    #[inline]
    fn price(&mut self, allowed: f64) -> Option<()> {
        let (mut first, count) = (0, self.queues.changes.len());
        while first < count {
            let changes = &self.queues.changes;
            let end = (first..count).find(|&it| changes[it].oven != changes[first].oven).unwrap_or(count);
            self.try_oven(first..end, if end == count { allowed } else { f64::INFINITY })?;
            first = end;
        }
        (self.trial.rise - self.trial.at_stake <= allowed).then_some(())?;
        for index in 0..self.trial.orders.len() {
            let (order, _) = self.trial.orders[index];
            self.trial.orders[index].1 = self.lateness_of(order);
            self.trial.rise += self.trial.orders[index].1 - self.lateness[order];
        }
        (self.trial.rise <= allowed).then_some(())
    }
}

impl Neighbourhood for Loads<'_> {
    type Cost = f64;
    type Solution = Solution;

    fn cost(&self) -> f64 {
        self.cost
    }

    #[inline]
    fn try_move(&mut self, rng: &mut Rng, temperature: f64, work: &mut u64) -> Option<f64> {
        *work += 1;
        self.queues.open();
        self.queues.propose(rng)?;
        self.queues.close();
        let Trial { rise, timings, old_ends, orders, at_stake } = &mut self.trial;
        (*rise, *at_stake) = (0.0, 0.0);
        timings.clear();
        old_ends.clear();
        orders.clear();
        let passes = self.price(rng.tolerance(temperature)).is_some();
        *work += 3 + self.trial.timings.len() as u64;
        if !passes {
            self.trial.old_ends.iter().rev().for_each(|&(rack, end)| self.ends[rack] = end);
        }
        passes.then_some(self.cost + self.trial.rise)
    }

    fn accept(&mut self) {
        self.trial.timings.iter().for_each(|&(id, timing)| self.queues.store[id].timing = timing);
        self.trial.orders.iter().for_each(|&(order, lateness)| self.lateness[order] = lateness);
        self.queues.accept();
        self.cost += self.trial.rise;
    }

    fn copy_to(&self, solution: &mut Solution) {
        solution.clear();
        for (oven, queue) in self.queues.queues.iter_enumerated() {
            for Stored { racks, timing, load, .. } in queue.iter().map(|&id| &self.queues.store[id]) {
                // A load that has no time gets a key of its own, so that it spoils no other.
                let key = timing.end.map_or(timing.free - Span::from_millis(1), |end| end - load.length);
                solution.extend(racks.iter().map(|&rack| (rack, oven, key)));
            }
        }
    }

    fn is_consistent(&self) -> bool {
        let fresh = Self::new(self.queues.clone(), self.fault, self.tear).cost;
        (fresh - self.cost).abs() <= 1e-6 * (fresh.abs() + self.fault)
    }
}

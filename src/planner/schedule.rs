//! A sequence of lots with their times.

use crate::model::{Batch, BatchId, OrderId, Plan, Span, Unplanned};

use super::{Commitment, Frontier, Instance, JobIndex, Lot, Slot, Wish};

/// Lots in the order in which they claim stations.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub placed: Vec<(Lot, Slot)>,
    /// Started lots that no station can take further.
    pub stalled: Vec<Lot>,
    /// Jobs for which no slot is left.
    pub left_out: Vec<JobIndex>,
    pub frontier: Frontier,
}

impl Schedule {
    pub fn empty(instance: &Instance) -> Self {
        Self {
            placed: Vec::new(),
            stalled: Vec::new(),
            left_out: Vec::new(),
            frontier: instance.frontier.clone(),
        }
    }

    /// Runs each lot as early as those before it allow.
    pub fn of(instance: &Instance, lots: impl IntoIterator<Item = Lot>) -> Self {
        let (mut schedule, lots) = (Self::empty(instance), lots.into_iter());
        schedule.placed.reserve(lots.size_hint().0);
        lots.for_each(|lot| schedule.push(instance, lot));
        schedule
    }

    /// Appends a lot. One that has no slot gives up its pin and stations, then its turn, and is then halved.
    pub fn push(&mut self, instance: &Instance, mut lot: Lot) {
        if let Some(slot) = self.frontier.slot_for(instance, &lot) {
            self.frontier.claim(instance, &lot, &slot);
            self.placed.push((lot, slot));
        } else if lot.wish != Wish::default() {
            let commitment = lot.commitment.map(|commitment| Commitment { pinned: false, ..commitment });
            self.push(instance, Lot { wish: Wish::default(), commitment, ..lot });
        } else if lot.has_started() {
            self.frontier.pass_over(&lot);
            self.stalled.push(lot);
        } else if lot.commitment.is_some() {
            self.frontier.pass_over(&lot);
            self.push(instance, Lot { commitment: None, ..lot });
        } else if lot.jobs.len() > 1 {
            let second_half = lot.jobs.split_off(lot.jobs.len() / 2);
            self.push(instance, Lot::new(instance, lot.jobs));
            self.push(instance, Lot::new(instance, second_half));
        } else {
            self.left_out.extend(lot.jobs);
        }
    }

    /// The placed lots, and then those that are stalled.
    pub fn lots(&self) -> impl Iterator<Item = &Lot> {
        self.placed.iter().map(|(lot, _)| lot).chain(&self.stalled)
    }

    /// The jobs of placed lots that have not started.
    pub fn planned_jobs(&self) -> Vec<JobIndex> {
        let unstarted = self.placed.iter().filter(|(lot, _)| !lot.has_started());
        unstarted.flat_map(|(lot, _)| lot.jobs.iter().copied()).collect()
    }

    pub fn makespan(&self, instance: &Instance) -> Span {
        self.placed.iter().map(|(_, slot)| slot.times.aging_end - instance.start).max().unwrap_or_default()
    }

    /// The sum of the placed jobs' completion times.
    pub fn total_completion(&self, instance: &Instance) -> Span {
        self.placed.iter().map(|(lot, slot)| (slot.times.aging_end - instance.start) * lot.jobs.len()).sum()
    }

    /// The sum of the placed orders' priority times tardiness.
    pub fn weighted_tardiness(&self, instance: &Instance) -> Span {
        let late = self.placed.iter().filter(|(lot, slot)| lot.load.due < slot.times.aging_end);
        let tardiness = late.flat_map(|(lot, slot)| {
            let orders = lot.jobs.iter().map(|&job| &instance.orders[job]);
            orders.map(|order| order.tardiness(slot.times.aging_end) * order.priority as usize)
        });
        tardiness.sum()
    }

    /// Numbers the batches from 1. The plan claims no bound.
    pub fn to_plan(&self, instance: &Instance) -> Plan {
        // Orders lie in memory as they were given, and are far quicker to visit so than batch by batch.
        let mut ids: Vec<_> = instance.orders.iter().map(|order| Some(order.id.clone())).collect();
        let batches = self.placed.iter().zip(1..).map(|((lot, slot), number)| {
            let mut orders = Vec::with_capacity(lot.jobs.len());
            orders.extend(lot.jobs.iter().filter_map(|&job| ids[job].take()));
            instance.batch_of(orders, BatchId(number), lot, slot)
        });
        Plan {
            start: instance.start,
            batches: batches.collect(),
            unplanned: self.left_out.iter().map(|&job| instance.unplanned(job)).collect(),
            makespan: self.makespan(instance),
            weighted_tardiness: self.weighted_tardiness(instance),
            ..Plan::default()
        }
    }
}

impl Instance {
    pub fn batch(&self, id: BatchId, lot: &Lot, slot: &Slot) -> Batch {
        self.batch_of(lot.jobs.iter().map(|&job| self.orders[job].id.clone()).collect(), id, lot, slot)
    }

    fn batch_of(&self, orders: Vec<OrderId>, id: BatchId, lot: &Lot, slot: &Slot) -> Batch {
        Batch {
            id,
            orders,
            recipe: self.plant.recipes[lot.load.recipe].id.clone(),
            route: self.route_of(slot),
            times: slot.times,
        }
    }

    pub fn unplanned(&self, job: JobIndex) -> Unplanned {
        Unplanned { order: self.orders[job].id.clone(), reason: super::obstacle::explain(self, job) }
    }
}

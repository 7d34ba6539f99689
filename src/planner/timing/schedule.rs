//! A sequence of drafts with their times.

use crate::model::{Batch, BatchId, OrderId, Plan, Span, Unplanned};

use crate::planner::{Commitment, Draft, Frontier, Instance, JobIndex, RouteChoice, Slot, Table};

/// Drafts in the order in which they claim stations.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    pub placed: Vec<(Draft, Slot)>,
    /// Started drafts that no station can take further.
    pub stalled: Vec<Draft>,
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

    /// Runs each draft as early as those before it allow.
    pub fn of(instance: &Instance, drafts: impl IntoIterator<Item = Draft>) -> Self {
        let (mut schedule, drafts) = (Self::empty(instance), drafts.into_iter());
        schedule.placed.reserve(drafts.size_hint().0);
        drafts.for_each(|draft| schedule.push(instance, draft));
        schedule
    }

    /// Appends a draft. One that has no slot gives up its pin and stations, then its turn, and is then halved.
    pub fn push(&mut self, instance: &Instance, mut draft: Draft) {
        if let Some(slot) = self.frontier.slot_for(instance, &draft) {
            self.frontier.claim(instance, &draft, &slot);
            self.placed.push((draft, slot));
        } else if draft.choice != RouteChoice::default() {
            let commitment = draft.commitment.map(|commitment| Commitment { pinned: false, ..commitment });
            self.push(instance, Draft { choice: RouteChoice::default(), commitment, ..draft });
        } else if draft.has_started() {
            self.frontier.pass_over(&draft);
            self.stalled.push(draft);
        } else if draft.commitment.is_some() {
            self.frontier.pass_over(&draft);
            self.push(instance, Draft { commitment: None, ..draft });
        } else if draft.jobs.len() > 1 {
            let second_half = draft.jobs.split_off(draft.jobs.len() / 2);
            self.push(instance, Draft::new(instance, draft.jobs));
            self.push(instance, Draft::new(instance, second_half));
        } else {
            self.left_out.extend(draft.jobs);
        }
    }

    /// The placed drafts, and then those that are stalled.
    pub fn drafts(&self) -> impl Iterator<Item = &Draft> {
        self.placed.iter().map(|(draft, _)| draft).chain(&self.stalled)
    }

    /// The jobs of placed drafts that have not started.
    pub fn planned_jobs(&self) -> Vec<JobIndex> {
        let unstarted = self.placed.iter().filter(|(draft, _)| !draft.has_started());
        unstarted.flat_map(|(draft, _)| draft.jobs.iter().copied()).collect()
    }

    pub fn makespan(&self, instance: &Instance) -> Span {
        self.placed.iter().map(|(_, slot)| slot.times.aging_end - instance.start).max().unwrap_or_default()
    }

    /// The sum of the placed jobs' completion times.
    pub fn total_completion(&self, instance: &Instance) -> Span {
        self.placed
            .iter()
            .map(|(draft, slot)| (slot.times.aging_end - instance.start) * draft.jobs.len())
            .sum()
    }

    /// The sum of the placed orders' priority times tardiness.
    pub fn weighted_tardiness(&self, instance: &Instance) -> Span {
        let late = self.placed.iter().filter(|(draft, slot)| draft.totals.due < slot.times.aging_end);
        let tardiness = late.flat_map(|(draft, slot)| {
            let orders = draft.jobs.iter().map(|&job| &instance.orders[job]);
            orders.map(|order| order.tardiness(slot.times.aging_end) * order.priority as usize)
        });
        tardiness.sum()
    }

    /// Numbers the batches from 1. The plan claims no bound.
    pub fn to_plan(&self, instance: &Instance) -> Plan {
        // Orders lie in memory as they were given, and are far quicker to visit so than batch by batch.
        let mut ids: Table<JobIndex, _> =
            instance.orders.iter().map(|order| Some(order.id.clone())).collect();
        let batches = self.placed.iter().zip(1..).map(|((draft, slot), number)| {
            let mut orders = Vec::with_capacity(draft.jobs.len());
            orders.extend(draft.jobs.iter().filter_map(|&job| ids[job].take()));
            instance.batch_of(orders, BatchId(number), draft, slot)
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
    pub fn batch(&self, id: BatchId, draft: &Draft, slot: &Slot) -> Batch {
        self.batch_of(draft.jobs.iter().map(|&job| self.orders[job].id.clone()).collect(), id, draft, slot)
    }

    fn batch_of(&self, orders: Vec<OrderId>, id: BatchId, draft: &Draft, slot: &Slot) -> Batch {
        Batch::new(id, orders, self.recipe(draft.totals.recipe).id.clone(), self.route_of(slot), slot.times)
    }

    pub fn unplanned(&self, job: JobIndex) -> Unplanned {
        Unplanned { order: self.orders[job].id.clone(), reason: super::unplanned_reason::explain(self, job) }
    }
}

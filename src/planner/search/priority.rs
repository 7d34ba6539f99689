//! Among plans that are otherwise equal, higher priority goes first.

use std::cmp::Reverse;

use crate::model::{IdMap, Moment, Span};
use crate::planner::{Cost, Draft, Instance, JobIndex, OrderIndex, Schedule, Slot, Table, filled};

use super::annealing::{Cooling, Neighbourhood};
use super::batches::{Batches, Pricing, Whole};
use super::{Rng, Search};

/// Each move times every batch, so on a larger problem only like orders change places.
const MOST_JOBS: usize = 100;

const STEPS_PER_JOB_CUBED: u64 = 400;

/// The share of the limit that is kept for this.
pub(super) const SHARE: f64 = 0.02;

/// A sequence that takes only moves which cost nothing, and which leave no urgent order later on balance.
#[derive(Clone)]
struct Urgent<'a> {
    batches: Batches<'a, Whole>,
    cost: (Cost, Span),
    priced: (Cost, Span),
}

impl Instance {
    /// Whether it pays to look for an equal plan in which the urgent orders are sooner.
    pub(super) fn has_priorities_to_settle(&self) -> bool {
        self.jobs.len() <= MOST_JOBS && self.lowest_priority().is_some()
    }

    /// The lowest priority, unless all are the same.
    fn lowest_priority(&self) -> Option<i64> {
        let lowest = self.jobs.iter().map(|job| job.weight).min()?;
        self.jobs.iter().any(|job| job.weight > lowest).then_some(lowest)
    }

    /// The sum of the jobs' completion times, each weighted by how far its priority is above the lowest.
    fn wait_of_urgent<'a>(&self, placed: impl Iterator<Item = (&'a Draft, &'a Slot)>) -> Span {
        let lowest = self.lowest_priority().unwrap_or_default();
        let weight =
            |draft: &Draft| draft.jobs.iter().map(|&job| (self.jobs[job].weight - lowest) as usize).sum();
        placed.map(|(draft, slot)| (slot.times.aging_end - self.start) * weight(draft)).sum()
    }
}

impl Search<'_> {
    /// Brings urgent orders forward wherever that costs nothing.
    pub(super) fn settle_priorities(&mut self) {
        let instance = self.instance;
        if self.best.placed.is_empty() || self.meter.is_spent() {
            return;
        }
        let rank = |schedule: &Schedule| {
            (
                schedule.cost(instance),
                instance.wait_of_urgent(schedule.placed.iter().map(|(draft, slot)| (draft, slot))),
            )
        };
        let batches = Batches::<Whole>::new(instance, self.best.with_all_jobs(instance), true);
        let cost =
            (batches.cost(), instance.wait_of_urgent(batches.pricing.placed(batches.sequence.drafts())));
        let budget = self.meter.budget(STEPS_PER_JOB_CUBED * (instance.jobs.len() as u64).pow(3), 1.0);
        let found = self.anneal(Urgent { batches, cost, priced: cost }, Cooling::DESCENT, None, budget);
        let found = Schedule::of(instance, found);
        if rank(&found) < rank(&self.best) {
            (self.cost, self.best) = (found.cost(instance), found);
        }
    }
}

impl Neighbourhood for Urgent<'_> {
    type Cost = (Cost, Span);
    type Solution = Vec<Draft>;

    fn cost(&self) -> Self::Cost {
        self.cost
    }

    fn try_move(&mut self, rng: &mut Rng, _: f64, work: &mut u64) -> Option<Self::Cost> {
        self.batches.propose(rng)?;
        let Batches { sequence, pricing, .. } = &mut self.batches;
        let cost = pricing.price(sequence, None, work)?.cost(sequence.instance);
        self.priced = (cost, sequence.instance.wait_of_urgent(pricing.placed(sequence.edited())));
        Some(self.priced).filter(|priced| *priced <= self.cost)
    }

    fn accept(&mut self) {
        self.batches.accept();
        self.cost = self.priced;
    }

    fn copy_to(&self, drafts: &mut Vec<Draft>) {
        self.batches.copy_to(drafts);
    }

    fn is_consistent(&self) -> bool {
        self.batches.is_consistent()
    }
}

impl Schedule {
    /// Has orders that differ only in priority change places, so that the most urgent is complete first.
    pub fn put_higher_priority_first(&mut self, instance: &Instance) {
        let groups = if instance.lowest_priority().is_some() { like_orders(instance) } else { Vec::new() };
        if groups.is_empty() {
            return;
        }
        // An order that is left out counts as the last to be complete.
        let mut ends = filled(Moment::EARLIEST, &instance.orders);
        self.left_out.iter().for_each(|&job| ends[instance.jobs[job].order] = Moment::NEVER);
        let mut turns = filled(0, &instance.orders);
        let placed =
            self.placed.iter().flat_map(|(draft, slot)| draft.jobs.iter().map(move |&job| (job, slot)));
        for (turn, (job, slot)) in placed.enumerate() {
            let order = instance.jobs[job].order;
            (ends[order], turns[order]) = (ends[order].max(slot.times.aging_end), turn);
        }

        let mut successor: Table<JobIndex, _> = instance.job_indices().collect();
        for mut by_end in groups {
            by_end.sort_by_key(|&order| (ends[order], turns[order]));
            let mut by_priority = by_end.clone();
            by_priority.sort_by_key(|&order| Reverse(instance.orders[order].priority));
            for (old, new) in by_end.into_iter().zip(by_priority) {
                instance
                    .jobs_of(old)
                    .iter()
                    .zip(instance.jobs_of(new).iter())
                    .for_each(|(old, new)| successor[old] = new);
            }
        }
        let jobs = self.placed.iter_mut().flat_map(|(draft, _)| &mut draft.jobs).chain(&mut self.left_out);
        jobs.for_each(|job| *job = successor[*job]);
    }
}

/// The sets of two or more orders whose terms are the same but for their priority.
fn like_orders(instance: &Instance) -> Vec<Vec<OrderIndex>> {
    let first_job = |order: OrderIndex| &instance.jobs[instance.jobs_of(order).nth(0)];
    // Most orders differ in their times, which are far quicker to compare than all their terms.
    let (mut first_with, mut suspects) = (IdMap::default(), Vec::new());
    first_with.reserve(instance.orders.len());
    for order in instance.orders.keys() {
        let job = first_job(order);
        let first = *first_with.entry((job.extrusion, job.release, job.due)).or_insert(order);
        if first != order {
            suspects.extend([first, order]);
        }
    }
    let terms = |&order: &OrderIndex| {
        let (job, spec) = (first_job(order), &instance.orders[order]);
        let times = (spec.extrusion_time, job.release, job.due, &spec.line_times);
        (times, spec.size, spec.part_size, job.recipe, job.setting, job.lines, job.ovens)
    };
    suspects.sort_unstable();
    suspects.dedup();
    suspects.sort_by_key(terms);
    suspects
        .chunk_by(|one, other| terms(one) == terms(other))
        .filter(|it| it.len() > 1)
        .map(<[_]>::to_vec)
        .collect()
}

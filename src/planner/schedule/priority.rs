//! Among orders that are otherwise alike, higher priority goes first.

use std::cmp::Reverse;

use crate::model::{IdMap, Moment, OrderSpec, Pieces};
use crate::planner::{Instance, JobIndex, OrderIndex, Table, filled};

use super::Schedule;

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
    let mut first_with = IdMap::default();
    let mut suspects = Vec::new();
    first_with.reserve(instance.orders.len());
    for order in instance.orders.keys() {
        let job = first_job(order);
        let first = *first_with.entry((job.extrusion, job.release, job.due)).or_insert(order);
        if first != order {
            suspects.extend([first, order]);
        }
    }
    let terms = |&order: &OrderIndex| {
        let job = first_job(order);
        // Taken apart without `..`, so that a new field does not compile until it is compared or excused.
        let OrderSpec {
            id: _,
            priority: _,
            // The job has these in the form in which they bear on a plan.
            recipe: _,
            lines: _,
            ovens: _,
            labels: _,
            release_time: _,
            due_time: _,
            ship_date: _,
            extrusion_time,
            size,
            part_size,
            line_times,
            pieces,
        } = &*instance.orders[order];
        let times = (extrusion_time, job.release, job.due, line_times);
        let pieces = pieces
            .as_ref()
            .map(|Pieces { profile, count, cut_length, per_rack }| (profile, count, cut_length, per_rack));
        (times, size, part_size, pieces, job.recipe, job.setting, job.lines, job.ovens)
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

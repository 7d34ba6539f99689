//! First come, first served: the oldest order next, with the oldest that can go with it.
//!
//! It keeps every plant rule, and looks at no due time or priority.

use std::collections::VecDeque;

use super::{Instance, JobIndex, Lot, Schedule, Slot, Wish};

/// How many waiting orders of its recipe that do not fit are tried before a batch is left as it is.
const MISSES: usize = 32;

impl Schedule {
    /// Runs the `promised` lots, topped up if they have not started, and then lots for the other `jobs`.
    pub fn first_come(instance: &Instance, promised: Vec<Lot>, mut jobs: Vec<JobIndex>) -> Self {
        let turn = |&job: &JobIndex| (instance.jobs[job].release - instance.jobs[job].age, job);
        jobs.sort_by_key(turn);
        let mut queues = vec![VecDeque::new(); instance.plant.recipes.len()];
        jobs.into_iter().for_each(|job| queues[instance.jobs[job].recipe].push_back(job));

        let (mut schedule, mut promised) = (Self::empty(instance), promised.into_iter());
        while let Some(mut lot) = promised.next().or_else(|| {
            let oldest = queues.iter_mut().min_by_key(|queue| (queue.is_empty(), queue.front().map(turn)))?;
            Some(Lot::new(instance, vec![oldest.pop_front()?]))
        }) {
            if let Some(slot) = schedule.frontier.slot_for(instance, &lot).filter(|_| !lot.is_sealed()) {
                let queue = &mut queues[lot.load.recipe];
                schedule.fill(instance, &mut lot, &slot, queue);
            }
            schedule.push(instance, lot);
        }
        schedule
    }

    /// Fills the oven that the lot would get, from its line, with orders that are there when it would start.
    fn fill(&self, instance: &Instance, lot: &mut Lot, slot: &Slot, queue: &mut VecDeque<JobIndex>) {
        let room = instance.machines[slot.oven].capacity;
        let wish = Wish { line: Some(slot.line), ..Wish::default() };
        let mut passed_over = 0;
        while let Some(&job) = queue.get(passed_over).filter(|_| passed_over < MISSES && lot.load.size < room)
        {
            let load = lot.load.with(&instance.jobs[job]);
            if load.size <= room
                && load.release <= slot.times.setup_start
                && self.frontier.slot_for_load(instance, &load, wish, lot.commitment.as_ref()).is_some()
            {
                lot.push(instance, job);
                queue.remove(passed_over);
            } else {
                passed_over += 1;
            }
        }
    }
}

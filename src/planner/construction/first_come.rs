//! First come, first served: the oldest order next, with the oldest that can go with it.
//!
//! It keeps every plant rule, and looks at no due time or priority.

use std::collections::VecDeque;

use crate::planner::{Draft, Instance, JobIndex, RecipeIndex, RouteChoice, Schedule, Slot, Table};

/// How many waiting orders of its recipe that do not fit are tried before a batch is left as it is.
const MISSES: usize = 32;

impl Schedule {
    /// Runs the `promised` drafts, topped up if they have not started, and then drafts for the other `jobs`.
    pub fn first_come(instance: &Instance, promised: Vec<Draft>, mut jobs: Vec<JobIndex>) -> Self {
        let turn = |&job: &JobIndex| (instance.jobs[job].release - instance.jobs[job].age, job);
        jobs.sort_by_key(turn);
        let mut queues: Table<RecipeIndex, _> = vec![VecDeque::new(); instance.plant.recipes.len()].into();
        jobs.into_iter().for_each(|job| queues[instance.jobs[job].recipe].push_back(job));

        let (mut schedule, mut promised) = (Self::empty(instance), promised.into_iter());
        while let Some(mut draft) = promised.next().or_else(|| {
            let oldest = queues.iter_mut().min_by_key(|queue| (queue.is_empty(), queue.front().map(turn)))?;
            Some(Draft::new(instance, vec![oldest.pop_front()?]))
        }) {
            if let Some(slot) = schedule.frontier.slot_for(instance, &draft).filter(|_| !draft.is_sealed()) {
                let queue = &mut queues[draft.totals.recipe];
                schedule.fill(instance, &mut draft, &slot, queue);
            }
            schedule.push(instance, draft);
        }
        schedule
    }

    /// Fills the oven that the draft would get, from its line, with orders that are there when it would start.
    fn fill(&self, instance: &Instance, draft: &mut Draft, slot: &Slot, queue: &mut VecDeque<JobIndex>) {
        let room = instance.stations[slot.oven].capacity;
        let choice = RouteChoice { line: Some(slot.line), ..RouteChoice::default() };
        let mut passed_over = 0;
        while let Some(&job) =
            queue.get(passed_over).filter(|_| passed_over < MISSES && draft.totals.size < room)
        {
            let totals = draft.totals.with(&instance.jobs[job]);
            if totals.size <= room
                && totals.release <= slot.times.setup_start
                && self
                    .frontier
                    .slot_for_totals(instance, &totals, choice, draft.commitment.as_ref())
                    .is_some()
            {
                draft.push(instance, job);
                queue.remove(passed_over);
            } else {
                passed_over += 1;
            }
        }
    }
}

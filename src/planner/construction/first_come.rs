//! First come, first served: the oldest order next, with the oldest that can go with it.
//!
//! It keeps every plant rule, and looks at no due time or priority.

use std::collections::VecDeque;

use crate::planner::{
    Draft, JobIndex, PartialSchedule, RecipeIndex, RouteChoice, Size, Slot, StationIndex, Table,
};

/// How many waiting orders of its recipe that do not fit are tried before a batch is left as it is.
const MISSES: usize = 32;

impl PartialSchedule<'_> {
    /// Runs the `promised` drafts, topped up if they have not started, and then drafts for the other `jobs`.
    pub fn run_first_come(&mut self, mut promised: Vec<Draft>, mut jobs: Vec<JobIndex>) {
        self.take_fixed_starts(&mut promised);
        let instance = self.instance;
        let turn = |&job: &JobIndex| (instance.jobs[job].release - instance.jobs[job].age, job);
        jobs.sort_by_key(turn);
        let mut queues: Table<RecipeIndex, VecDeque<JobIndex>> =
            vec![VecDeque::new(); instance.recipes.len()].into();
        jobs.into_iter().for_each(|job| queues[instance.jobs[job].recipe].push_back(job));

        let mut promised = promised.into_iter();
        while let Some(mut draft) = promised.next().or_else(|| {
            let oldest =
                queues.iter_mut().filter(|it| !it.is_empty()).min_by_key(|queue| queue.front().map(turn))?;
            Some(Draft::new(instance, vec![oldest.pop_front()?]))
        }) {
            if let Some(slot) = self.slot_for(&draft).filter(|_| !draft.is_sealed()) {
                let queue = &mut queues[draft.totals.recipe];
                self.fill(&mut draft, &slot, queue);
            }
            self.push(draft);
        }
    }

    /// Fills the oven that the draft would get, from its line, with orders that are there when it would start.
    fn fill(&self, draft: &mut Draft, slot: &Slot, queue: &mut VecDeque<JobIndex>) {
        let capacity = |station: StationIndex| self.instance.stations[station].capacity;
        let room = slot.oven.map_or(Size::UNLIMITED, capacity).min(capacity(slot.line));
        let choice = RouteChoice { line: Some(slot.line), ..RouteChoice::default() };
        let goes_along = |draft: &Draft| {
            let is_there = draft.totals.size <= room && draft.totals.release <= slot.times.setup_start;
            is_there.then(|| self.slot_by(draft, choice))?.filter(|joined| joined.line == slot.line)
        };
        let mut passed_over = 0;
        while let Some(&job) =
            queue.get(passed_over).filter(|_| passed_over < MISSES && draft.totals.size < room)
        {
            match draft.push_if(self.instance, job, goes_along) {
                Some(_) => drop(queue.remove(passed_over)),
                None => passed_over += 1,
            }
        }
    }
}

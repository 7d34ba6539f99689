//! Builds a schedule as a dispatcher would: the most urgent order next, with those that can go with it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::model::{Moment, Span, StationKind};

use crate::planner::instance::Job;
use crate::planner::{Draft, JobIndex, PartialSchedule, RecipeIndex, Table};

/// How many waiting orders that do not fit are tried before a batch is left as it is.
const MISSES: usize = 32;

/// Which order is the most urgent. Of equals, it is the one given first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Urgency {
    FirstDue,
    /// The least time to its due time, for each unit of priority.
    WeightedDue,
    /// The least extrusion for each unit of priority.
    WeightedShortest,
    Shortest,
    Largest,
}

impl Urgency {
    fn rank(self, job: &Job, start: Moment) -> i64 {
        match self {
            Self::FirstDue => job.due.as_millis(),
            Self::WeightedDue | Self::WeightedShortest if job.due == Moment::NEVER => i64::MAX,
            Self::WeightedDue => (job.due - start).max(job.extrusion).as_millis() / job.weight,
            Self::WeightedShortest => job.extrusion.as_millis() / job.weight,
            Self::Shortest => job.extrusion.as_millis(),
            Self::Largest => -(job.size.units() as i64),
        }
    }
}

impl PartialSchedule<'_> {
    /// Appends drafts for all these jobs.
    pub fn dispatch(&mut self, jobs: &[JobIndex], urgency: Urgency) {
        let instance = self.instance;
        let mut unreleased = jobs.to_vec();
        unreleased.sort_by_key(|&job| Reverse(instance.jobs[job].release));
        let mut waiting: Table<RecipeIndex, _> = vec![BTreeSet::new(); instance.plant.recipes.len()].into();
        loop {
            let mut now = self.next_start();
            if waiting.iter().all(BTreeSet::is_empty) {
                now = unreleased.last().map_or(now, |&job| now.max(instance.jobs[job].release));
            }
            while let Some(job) = unreleased.pop_if(|job| instance.jobs[*job].release <= now) {
                waiting[instance.jobs[job].recipe]
                    .insert((urgency.rank(&instance.jobs[job], instance.start), job));
            }
            let most_urgent = waiting
                .iter_mut()
                .filter(|queue| !queue.is_empty())
                .min_by_key(|queue| queue.first().copied());
            let Some(queue) = most_urgent else { return };
            let draft = self.take_draft(queue);
            self.push(draft);
        }
    }

    /// About when the next draft must start, for no truck or oven to wait for it.
    fn next_start(&self) -> Moment {
        let instance = self.instance;
        let first_free = |kind| {
            let free = instance.indices_of(kind).iter().map(|station| self.frontier().free(station));
            free.min().unwrap_or(instance.start)
        };
        let Some((_, last)) = self.placed().last() else { return first_free(StationKind::Line) };
        let work: Span = last.times.extrusion_end - last.times.setup_start;
        let departure = first_free(StationKind::Truck)
            .max(first_free(StationKind::Oven) - (last.times.arrival - last.times.departure));
        first_free(StationKind::Line).max(departure - work)
    }

    /// The first job of the queue, with as many others as fit the stations that it would get alone.
    fn take_draft(&self, queue: &mut BTreeSet<(i64, JobIndex)>) -> Draft {
        let instance = self.instance;
        let mut draft = Draft::new(instance, queue.pop_first().map(|(_, job)| job).into_iter().collect());
        let Some(slot) = self.slot_for(&draft) else { return draft };
        let capacity = instance.capacity_of(&slot);
        let mut taken = Vec::new();
        let mut misses = 0;
        for &(rank, job) in queue.iter() {
            if misses == MISSES || draft.totals.size == capacity {
                break;
            }
            let totals = draft.totals.with(&instance.jobs[job]);
            if totals.size <= capacity && totals.allows(instance, &slot) {
                draft.push(instance, job);
                taken.push((rank, job));
            } else {
                misses += 1;
            }
        }
        taken.iter().for_each(|entry| _ = queue.remove(entry));
        draft
    }
}

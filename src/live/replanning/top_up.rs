//! The paper's heuristics made fair to a stream of orders.
//!
//! Orders that arrive together get H1/H2's batches. After that an order only ever moves forward,
//! into an earlier batch of older orders that has room for it.

use std::collections::{BTreeSet, VecDeque};

use crate::model::{Moment, Times};
use crate::planner::{
    Draft, JobIndex, Loading, PartialSchedule, RecipeIndex, RouteChoice, Schedule, Totals, heuristics,
};

use super::snapshot::Snapshot;
use crate::live::state::REAL_GAIN;

/// How many waiting orders that do not fit are tried before a batch is left as it is.
const MISSES: usize = 32;

struct TopUp<'a> {
    snapshot: &'a Snapshot<'a>,
    schedule: PartialSchedule<'a>,
    /// Jobs that may still move forward, by recipe and then by age.
    waiting: BTreeSet<(RecipeIndex, JobIndex)>,
}

/// Tops up the published batches, and gives up their stations or their orders only for a real gain.
pub(super) fn take_in_news(snapshot: &Snapshot<'_>, published: &Schedule) -> Schedule {
    let is_real_gain = |candidate: &Schedule, incumbent: &Schedule| {
        let cost = |schedule: &Schedule| schedule.total_completion(&snapshot.instance).as_f64();
        let faults = |schedule: &Schedule| {
            (snapshot.broken_promises(schedule), schedule.stalled.len(), schedule.left_out.len())
        };
        (faults(candidate), cost(candidate)) < (faults(incumbent), cost(incumbent) * (1.0 - REAL_GAIN))
    };
    let mut best = plan(snapshot, published.sequence());
    let rerouted = plan(snapshot, best.sequence().iter().map(Draft::unrouted).collect());
    if is_real_gain(&rerouted, &best) {
        best = rerouted;
    }
    let rebatched = plan(snapshot, snapshot.locked.clone());
    if rebatched.placed.len() < best.placed.len() && is_real_gain(&rebatched, &best) {
        best = rebatched;
    }
    best
}

/// Keeps these drafts in their order, tops them up, and batches the orders that are left.
pub(super) fn plan(snapshot: &Snapshot<'_>, mut kept: Vec<Draft>) -> Schedule {
    let instance = &snapshot.instance;
    let mut loose = VecDeque::from(snapshot.loose_jobs(&kept));
    let movable = kept.iter().filter(|draft| !draft.is_locked()).flat_map(|draft| &draft.jobs);
    let waiting = movable.chain(&loose).map(|&job| (instance.jobs[job].recipe, job)).collect();
    let mut top_up = TopUp { snapshot, schedule: PartialSchedule::new(instance), waiting };
    top_up.schedule.take_fixed_starts(&mut kept);

    let mut committed_left = kept.iter().filter(|draft| draft.commitment.is_some()).count();
    let mut queue = VecDeque::from(kept);
    loop {
        while loose.pop_front_if(|job| !top_up.is_waiting(*job)).is_some() {}
        // New orders queue at the back, but ahead of batches that wait for a later release.
        if let Some(&oldest) = loose.front()
            && committed_left == 0
            && queue.front().is_none_or(|next| next.totals.release > instance.jobs[oldest].release)
        {
            let together = std::iter::from_fn(|| {
                loose.pop_front_if(|job| top_up.arrival(*job) == top_up.arrival(oldest))
            });
            let cohort: Vec<_> = together.filter(|&job| top_up.is_waiting(job)).collect();
            for draft in
                heuristics::batch(instance, &cohort, snapshot.state.policy.algorithm).into_iter().rev()
            {
                queue.push_front(draft);
            }
        }
        let Some(draft) = queue.pop_front() else { return top_up.schedule.finish(Loading::InTime) };
        committed_left -= usize::from(draft.commitment.is_some());
        top_up.run(draft);
    }
}

impl TopUp<'_> {
    fn run(&mut self, mut draft: Draft) {
        let instance = &self.snapshot.instance;
        if !draft.is_locked() {
            draft.jobs.retain(|&job| self.waiting.remove(&(instance.jobs[job].recipe, job)));
            draft.totals = Totals::of(instance, &draft.jobs);
        }
        let Some(oldest) = draft.jobs.iter().map(|&job| self.arrival(job)).min() else { return };
        if !draft.is_sealed() {
            self.take_on_newer(&mut draft, oldest);
        }
        self.schedule.push(draft);
    }

    /// An order joins if it delays nothing, or if it is there and the batch still fits one cycle.
    fn take_on_newer(&mut self, draft: &mut Draft, oldest: Moment) {
        let instance = &self.snapshot.instance;
        let recipe = draft.totals.recipe;
        let times_of = |draft: &Draft| {
            let slot = self
                .schedule
                .slot_for(draft)
                .or_else(|| self.schedule.slot_by(draft, RouteChoice::default()));
            slot.map(|slot| slot.times)
        };
        let Some(mut planned) = times_of(draft) else { return };
        let room = heuristics::extrusion_per_cycle(instance, recipe, self.snapshot.state.policy.algorithm);
        let capacity = instance.capacity(recipe, draft.totals.lines, draft.totals.ovens);
        let first_newer =
            instance.jobs.partition_point(|job| self.snapshot.records[job.order].arrival() <= oldest);
        let may_slip = !self.snapshot.is_expedited(draft);
        let mut misses = 0;
        let kept = draft.jobs.len();
        for &(_, job) in
            self.waiting.range((recipe, first_newer)..).take_while(|&&(other, _)| other == recipe)
        {
            if misses == MISSES || draft.totals.size >= capacity {
                break;
            }
            let joined = draft.push_if(instance, job, |draft| {
                let Totals { extrusion, release, .. } = draft.totals;
                let fits_cycle = may_slip && extrusion <= room && release <= planned.setup_start;
                let same_start = |times: &Times| times.setup_start <= planned.setup_start;
                times_of(draft)
                    .filter(|times| times.aging_end <= planned.aging_end || (fits_cycle && same_start(times)))
            });
            match joined {
                Some(times) => planned = times,
                None => misses += 1,
            }
        }
        for &job in &draft.jobs[kept..] {
            self.waiting.remove(&(recipe, job));
        }
    }

    fn is_waiting(&self, job: JobIndex) -> bool {
        self.waiting.contains(&(self.snapshot.instance.jobs[job].recipe, job))
    }

    fn arrival(&self, job: JobIndex) -> Moment {
        self.snapshot.record_of(job).arrival()
    }
}

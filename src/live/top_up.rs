//! The paper's heuristics made fair to a stream of orders.
//!
//! Orders that arrive together get H1/H2's batches. After that an order only ever moves forward,
//! into an earlier batch of older orders that has room for it.

use std::collections::{BTreeSet, VecDeque};

use crate::model::{Moment, Times};
use crate::planner::{JobIndex, Load, Lot, Schedule, Wish, heuristics};

use super::board::Board;
use super::policy::REAL_GAIN;

/// How many waiting orders that do not fit are tried before a batch is left as it is.
const MISSES: usize = 32;

struct TopUp<'a> {
    board: &'a Board<'a>,
    schedule: Schedule,
    /// Jobs that may still move forward, by recipe and then by age.
    waiting: BTreeSet<(usize, JobIndex)>,
}

/// Tops up the published batches, and gives up their stations or their orders only for a real gain.
pub(super) fn take_in_news(board: &Board<'_>) -> Schedule {
    let is_real_gain = |candidate: &Schedule, incumbent: &Schedule| {
        let cost = |schedule: &Schedule| schedule.total_completion(&board.instance).as_f64();
        let faults = |schedule: &Schedule| (schedule.stalled.len(), schedule.left_out.len());
        (faults(candidate), cost(candidate)) < (faults(incumbent), cost(incumbent) * (1.0 - REAL_GAIN))
    };
    let mut best = plan(board, board.published_lots());
    let rerouted = plan(board, best.lots().map(Lot::unrouted).collect());
    if is_real_gain(&rerouted, &best) {
        best = rerouted;
    }
    let rebatched = plan(board, board.committed.clone());
    if rebatched.placed.len() < best.placed.len() && is_real_gain(&rebatched, &best) {
        best = rebatched;
    }
    best
}

/// Keeps these lots in their order, tops them up, and batches the orders that are left.
pub(super) fn plan(board: &Board<'_>, kept: Vec<Lot>) -> Schedule {
    let instance = &board.instance;
    let mut loose = VecDeque::from(board.loose_jobs(&kept));
    let movable = kept.iter().filter(|lot| lot.commitment.is_none()).flat_map(|lot| &lot.jobs);
    let waiting = movable.chain(&loose).map(|&job| (instance.jobs[job].recipe, job)).collect();
    let mut top_up = TopUp { board, schedule: Schedule::empty(instance), waiting };

    let mut committed_left = kept.iter().filter(|lot| lot.commitment.is_some()).count();
    let mut queue = VecDeque::from(kept);
    loop {
        while loose.pop_front_if(|job| !top_up.is_waiting(*job)).is_some() {}
        // New orders queue at the back, but ahead of batches that wait for a later release.
        if let Some(&oldest) = loose.front()
            && committed_left == 0
            && queue.front().is_none_or(|next| next.load.release > instance.jobs[oldest].release)
        {
            let together = std::iter::from_fn(|| {
                loose.pop_front_if(|job| top_up.arrival(*job) == top_up.arrival(oldest))
            });
            let cohort: Vec<_> = together.filter(|&job| top_up.is_waiting(job)).collect();
            for lot in heuristics::batch(instance, &cohort, board.state.policy.algorithm).into_iter().rev() {
                queue.push_front(lot);
            }
        }
        let Some(lot) = queue.pop_front() else { return top_up.schedule };
        committed_left -= usize::from(lot.commitment.is_some());
        top_up.run(lot);
    }
}

impl TopUp<'_> {
    fn run(&mut self, mut lot: Lot) {
        let instance = &self.board.instance;
        if lot.commitment.is_none() {
            lot.jobs.retain(|&job| self.waiting.remove(&(instance.jobs[job].recipe, job)));
            lot.load = Load::of(instance, &lot.jobs);
        }
        let Some(oldest) = lot.jobs.iter().map(|&job| self.arrival(job)).min() else { return };
        if !lot.is_sealed() {
            self.take_on_newer(&mut lot, oldest);
        }
        self.schedule.push(instance, lot);
    }

    /// An order joins if it delays nothing, or if it is there and the batch still fits one cycle.
    fn take_on_newer(&mut self, lot: &mut Lot, oldest: Moment) {
        let (instance, recipe) = (&self.board.instance, lot.load.recipe);
        let (frontier, wish, commitment) = (&self.schedule.frontier, lot.wish, lot.commitment);
        let slot_for = |load: &Load| {
            let place = |wish| frontier.slot_for_load(instance, load, wish, commitment.as_ref());
            place(wish).or_else(|| place(Wish::default())).map(|slot| slot.times)
        };
        let Some(mut planned) = slot_for(&lot.load) else { return };
        let room = heuristics::extrusion_per_cycle(instance, recipe, self.board.state.policy.algorithm);
        let capacity = instance.capacity(recipe, lot.load.lines);
        let first_newer = self.board.records.partition_point(|record| record.arrival() <= oldest);
        let may_slip = !self.board.is_expedited(lot);
        let (mut misses, kept) = (0, lot.jobs.len());
        for &(_, job) in self.waiting.range((recipe, first_newer)..(recipe + 1, 0)) {
            if misses == MISSES || lot.load.size >= capacity {
                break;
            }
            let load = lot.load.with(&instance.jobs[job]);
            let fits_cycle = may_slip && load.extrusion <= room && load.release <= planned.setup_start;
            let same_start = |times: &Times| times.setup_start <= planned.setup_start;
            match slot_for(&load)
                .filter(|times| times.aging_end <= planned.aging_end || (fits_cycle && same_start(times)))
            {
                Some(times) => {
                    lot.push(instance, job);
                    planned = times;
                }
                None => misses += 1,
            }
        }
        for &job in &lot.jobs[kept..] {
            self.waiting.remove(&(recipe, job));
        }
    }

    fn is_waiting(&self, job: JobIndex) -> bool {
        self.waiting.contains(&(self.board.instance.jobs[job].recipe, job))
    }

    fn arrival(&self, job: JobIndex) -> Moment {
        self.board.records[job].arrival()
    }
}

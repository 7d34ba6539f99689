//! Which solutions are annealed, and for how long.

use crate::model::Moment;
use crate::planner::limit::Budget;
use crate::planner::{
    Booking, Cost, Draft, Evaluator, Instance, Load, PartialSchedule, Schedule, Slot, filled,
};

use super::Search;
use super::annealing::{Cooling, Course};
use super::moves::{Family, Moves};
use super::weights::Weights;

/// With more batches, annealing would take gigabytes and hardly touch them.
const MOST_BATCHES: usize = 300_000;

/// The share of the budget for fresh starts from the lines alone. The rest goes on the best of them.
const STARTS_SHARE: f64 = 0.8;

/// The same where the lines are all there is, so that a start leaves little to improve.
const PLAIN_STARTS_SHARE: f64 = 0.97;

/// The same on a running plant, whose published plan has been searched before and is seldom beaten by a fresh start.
const LIVE_STARTS_SHARE: f64 = 0.5;

/// The most that the lines alone get of the starts' time that is left.
const LINES_SHARE: f64 = 0.75;

/// For each pair of jobs, the steps of annealing from one such start. Several short tries find more than one long one.
const STEPS_PER_START: u64 = 40;

/// For each pair of jobs, the steps of one annealing of the best schedule.
const STEPS_PER_ANNEALING: u64 = 64_000;

/// How hot the lines' moves start, where their sequences are good already.
const LINE_HEAT: f64 = 0.1;

/// Up to so many jobs, annealing is over so soon that it starts again and again, at other temperatures.
const JOBS_OF_TINY_PROBLEM: usize = 12;
const STEPS_PER_TINY_ANNEALING: u64 = 4_000;
const TINY_HEAT_SPREAD: f64 = 1.5;

/// The steps for settling ties, for each pair of jobs and at most for each job.
const TIE_STEPS_PER_PAIR: u64 = 1_000;
const TIE_STEPS_PER_JOB: u64 = 30_000;

impl<'a> Search<'a> {
    /// Anneals until the budget is over or the best schedule is proven.
    pub(super) fn improve(&mut self, budget: Budget) {
        let instance = self.instance;
        if self.best.placed.len() > MOST_BATCHES {
            return;
        }
        let is_tiny = instance.jobs.len() <= JOBS_OF_TINY_PROBLEM;
        let mut line_heat = 1.0;
        if instance.lines_set_the_pace() && !is_tiny {
            self.try_starts(&budget);
            line_heat = LINE_HEAT;
        }
        let mut other_start = self.start_without_needless_batches();
        while self.goes_on(&budget) {
            let steps =
                self.steps_for_pairs(if is_tiny { STEPS_PER_TINY_ANNEALING } else { STEPS_PER_ANNEALING });
            let part = self.meter.budget_part(&budget, steps, 1.0);
            // A running plant does not record that a batch passes another at an oven which takes one at a time.
            let may_pass = is_tiny && !instance.is_live() && self.rng.one_in(2);
            let start = other_start.take().unwrap_or_else(|| self.best.clone());
            let Some(moves) = self.moves_from(start, may_pass) else { return };
            self.anneal_and_offer(moves, line_heat, part);
        }
    }

    /// Anneals the best schedule of a running plant, with no fresh start. That changes only its loads.
    pub(super) fn improve_loads(&mut self, budget: Budget) {
        if let Some(mut moves) = self.moves_from(self.best.clone(), false) {
            moves.only = Some(Family::Loads);
            self.anneal_and_offer(moves, 0.0, budget);
        }
    }

    /// Among plans of equal cost, brings urgent orders forward, ages the oldest batches first and keeps orders together.
    pub(super) fn settle_ties(&mut self) {
        let jobs = self.instance.jobs.len() as u64;
        let budget =
            self.meter.budget(self.steps_for_pairs(TIE_STEPS_PER_PAIR).min(TIE_STEPS_PER_JOB * jobs), 1.0);
        if self.meter.is_spent() || self.best.placed.len() > MOST_BATCHES {
            return;
        }
        let Some(moves) = self.moves_from(self.best.clone(), false) else { return };
        let weights = Weights::new(&moves.evaluator, false).without_ties();
        if let Some(found) = self.walk(moves, weights, Course::Descend, None, budget) {
            self.offer_solution(found);
        }
    }

    /// Sequences the lines alone and anneals the whole plant from there, again and again.
    fn try_starts(&mut self, whole: &Budget) {
        let share = match self.has_more_than_lines() {
            _ if self.instance.is_live() => LIVE_STARTS_SHARE,
            true => STARTS_SHARE,
            false => PLAIN_STARTS_SHARE,
        };
        let budget = self.meter.budget_part(whole, u64::MAX, share);
        let mut is_first = true;
        while self.goes_on(&budget) {
            let has_more_than_lines = self.has_more_than_lines();
            let share = if has_more_than_lines { LINES_SHARE } else { 1.0 };
            let for_lines = self.meter.budget_part(&budget, u64::MAX, share);
            let Some(start) = self.start_from_lines(for_lines) else { return };
            let is_best = start.cost(self.instance) < self.cost;
            self.offer(start.clone());
            if !has_more_than_lines || self.is_done() {
                continue;
            }
            let Some(moves) = self.moves_from(start, false) else { return };
            // Where there is time for only one start, one long annealing of it beats two short ones.
            let rest = match std::mem::take(&mut is_first) && is_best && self.meter.progress(&for_lines) > 0.5
            {
                true => self.meter.rest_of(whole),
                false => self.meter.budget_part(&budget, self.steps_for_pairs(STEPS_PER_START), 1.0),
            };
            self.anneal_and_offer(moves, LINE_HEAT, rest);
        }
    }

    /// The paper's plan ties jobs together in batches, which only hinders the loads where a larger batch saves nothing.
    /// If that plan is the best so far, annealing starts from the one by due date all the same.
    fn start_without_needless_batches(&self) -> Option<Schedule> {
        let instance = self.instance;
        let has_batches = self.best.drafts().any(|draft| draft.jobs.len() > 1);
        let is_free = !self.best.drafts().any(Draft::is_locked);
        if !(has_batches && is_free) || instance.gains_by_batching() || self.is_done() {
            return None;
        }
        PartialSchedule::new(instance).completions(instance.job_indices().collect(), &[]).next()
    }

    /// Whether the best schedule has batches to fill, loads to form, or a wait for a truck or an oven.
    fn has_more_than_lines(&self) -> bool {
        let waits = |(_, Slot { times, .. }): &(Draft, Slot)| {
            times.departure > times.extrusion_end || times.aging_start > times.arrival
        };
        self.best.has_loads() || self.best.placed.iter().any(waits) || self.instance.gains_by_batching()
    }

    fn goes_on(&self, budget: &Budget) -> bool {
        !self.is_done() && !self.meter.is_over(budget)
    }

    fn anneal_and_offer(&mut self, moves: Moves<'a>, line_heat: f64, budget: Budget) {
        // The start holds the jobs that were left out, and may have found them a place as it is.
        if moves.evaluator.cost().faults < self.cost.faults {
            let mut start = Vec::new();
            moves.evaluator.copy_timed_drafts(&mut start);
            self.offer_solution(start);
        }
        let is_met = self.cost.meets_objective_of(&self.floor);
        let goal = if is_met { self.floor } else { Cost { secondary: i128::MAX, ..self.floor } };
        if let Some(found) = self.anneal(moves, is_met, line_heat, Some(goal), budget) {
            self.offer_solution(found);
        }
    }

    /// A running plant's solution is priced as that plant would run it.
    pub(super) fn offer_solution(&mut self, solution: Vec<(Draft, Option<Slot>)>) {
        let instance = self.instance;
        let mut schedule = Schedule::of_solution(instance, solution);
        if instance.is_live() && instance.trucks.len() > 0 && schedule.has_loads() {
            schedule = Schedule::of_running_plant(instance, schedule.with_all_jobs(instance));
        }
        self.offer(schedule);
    }

    /// The best solution that annealing finds, if it is better than the start.
    pub(super) fn anneal(
        &mut self,
        mut moves: Moves<'_>,
        is_met: bool,
        line_heat: f64,
        goal: Option<Cost>,
        budget: Budget,
    ) -> Option<Vec<(Draft, Option<Slot>)>> {
        let weights = Weights::new(&moves.evaluator, is_met);
        let mut cooling = Cooling::new(&mut moves, &weights, line_heat, &mut self.rng);
        if moves.evaluator.instance.jobs.len() <= JOBS_OF_TINY_PROBLEM {
            cooling = cooling.evened(self.rng.factor(TINY_HEAT_SPREAD));
        }
        self.meter.count(1 + std::mem::take(&mut moves.evaluator.work));
        self.walk(moves, weights, Course::Anneal(cooling), goal, budget)
    }

    /// A schedule as a solution, with the jobs that it leaves out, for the search to find them a place.
    ///
    /// With `may_pass`, every batch is put in a load, so that it may pass others at any oven.
    pub(super) fn moves_from(&mut self, mut schedule: Schedule, may_pass: bool) -> Option<Moves<'a>> {
        let instance = self.instance;
        for (draft, slot) in &mut schedule.placed {
            if instance.has_runs() || instance.lines.len() == 1 {
                draft.choice.line = draft.choice.line.filter(|_| draft.has_started()).or(Some(slot.line));
            }
            if may_pass && draft.load.is_none() {
                draft.book_for(Some(slot));
                let has_max_wait = instance.recipes[draft.totals.recipe].max_wait.is_some();
                draft.held_until = if has_max_wait { slot.times.extrusion_end } else { Moment::EARLIEST };
            }
        }
        let mut drafts = schedule.with_all_jobs(instance);
        give_places_to_the_rest(instance, &mut drafts);
        self.meter.count(1 + drafts.len() as u64);
        (!drafts.is_empty()).then(|| Moves::new(Evaluator::of(instance, drafts)))
    }
}

/// Gives the parts of a left-out order one line. Where the others are in loads, each gets a load, last in an oven.
fn give_places_to_the_rest(instance: &Instance, drafts: &mut [Draft]) {
    let has_loads = instance.rules.shared_loads.is_some() || drafts.iter().any(|draft| draft.load.is_some());
    let mut lines = filled(None, &instance.orders);
    for (position, draft) in drafts.iter_mut().enumerate() {
        let Some(&first) = draft.jobs.first() else { continue };
        let alone = || instance.frontier.slot_alone(instance, first);
        if instance.has_runs() && !draft.has_started() {
            let line = &mut lines[instance.jobs[first].order];
            *line = draft.choice.line.or(*line).or_else(|| Some(alone()?.line));
            draft.choice.line = *line;
        }
        if has_loads && draft.load.is_none() && instance.recipes[draft.totals.recipe].is_aged() {
            let load = Load::of(instance, draft, &Slot::default());
            let first_that_fits = instance.ovens.iter().find(|&oven| load.fits(&instance.stations[oven]));
            draft.choice.oven = first_that_fits.or(Some(instance.ovens.nth(0)));
            draft.load = Some(Booking::last(position));
        }
    }
}

impl Instance {
    /// Whether the order on the lines is a problem of its own: there are runs, or each batch holds one job and takes
    /// longer on its line than after it.
    fn lines_set_the_pace(&self) -> bool {
        let takes_longest_on_line =
            |job| self.time_after_extrusion(job) * 2 * self.lines.len() < job.extrusion;
        self.has_runs() || (!self.gains_by_batching() && self.jobs.iter().all(takes_longest_on_line))
    }

    /// Whether plans of one cost may differ in a way that people care about.
    pub(super) fn has_ties_to_settle(&self) -> bool {
        self.prices.lowest_priority.is_some() || self.rules.shared_loads.is_some()
    }
}

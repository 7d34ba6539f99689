//! A start for the search: the lines sequenced by themselves, and the loads then formed as a foreman would.

use crate::model::{IdMap, Moment, Span};
use crate::planner::instance::Margin;
use crate::planner::limit::Budget;
use crate::planner::{
    Cost, Draft, Evaluator, Instance, JobIndex, Loading, PartialSchedule, PressLists, RecipeIndex,
    RouteChoice, Run, Schedule, Setting, Slot, Table, bounds, filled,
};

use super::Search;
use super::moves::{Family, Moves};
use super::weights::price_of_delay;

/// The steps for each pair of orders.
const STEPS_PER_PAIR: u64 = 300;

/// The same for descents. Where loads are yet to be formed, the very best sequence of the lines alone is worth less.
const DESCENT_STEPS: u64 = 2_000;
const DESCENT_STEPS_BEFORE_LOADS: u64 = 100;

/// A margin as a share of the mean wait for a load, its price as a share of a load's, and how widely both are drawn.
const MARGIN_TIME: f64 = 0.7;
const MARGIN_PRICE: f64 = 0.3;
const MARGIN_SPREAD: f64 = 0.7;

/// A margin's rate is added to others, which must not overflow.
const HIGHEST_RATE: i64 = i64::MAX / 4;

impl Search<'_> {
    /// The best schedule with its lines sequenced anew. Locked batches stay, and loads too where that is cheaper.
    pub(super) fn start_from_lines(&mut self, budget: Budget) -> Option<Schedule> {
        let instance = self.instance;
        let (promised, loose): (Vec<_>, Vec<_>) =
            self.best.with_all_jobs(instance).into_iter().partition(Draft::is_locked);
        let promised = PartialSchedule::around_fixed_starts(instance, promised);
        let runs = instance.runs_of(loose.iter().flat_map(|draft| &draft.jobs).copied().collect());
        if runs.is_empty() {
            return None;
        }
        let mut lines_alone = instance.lines_alone(&runs, promised.frontier());
        lines_alone.prices.set_margins(self.margins());
        let sequenced = self.sequence(&lines_alone, budget);

        let mut lists = PressLists::default();
        let mut without_line = Vec::new();
        for (draft, slot) in sequenced {
            let run: &Run = &runs[usize::from(draft.jobs[0])];
            match slot {
                Some(slot) => lists.push(slot.line, run, slot.die),
                None => without_line.extend(run),
            }
        }
        let mut partial = promised.followed_by(lists);
        without_line.into_iter().for_each(|job| partial.push(Draft::new(instance, vec![job])));
        self.meter.count(4 * instance.jobs.len() as u64);
        let kept = instance
            .rules
            .shared_loads
            .map(|_| partial.clone().keeping_loads_of(&self.best).finish(Loading::InTime));
        let fresh = partial.finish(Loading::InTime);
        Some(kept.filter(|kept| kept.cost(instance) < fresh.cost(instance)).unwrap_or(fresh))
    }

    /// A draft for each job of the lines alone, in the order in which the best schedule runs them.
    fn in_order_of_best(&self, lines_alone: &Instance) -> Vec<Draft> {
        let mut first_slots = filled(None, &self.instance.orders);
        for (draft, slot) in self.best.placed.iter().filter(|(draft, _)| !draft.is_locked()) {
            for &job in &draft.jobs {
                first_slots[self.instance.jobs[job].order].get_or_insert(*slot);
            }
        }
        let slot_of = |job: JobIndex| first_slots[lines_alone.jobs[job].order];
        let mut jobs: Vec<_> = lines_alone.job_indices().collect();
        jobs.sort_by_key(|&job| slot_of(job).map_or(Moment::NEVER, |slot| slot.times.setup_start));
        let drafts = jobs.iter().map(|&job| {
            let slot = slot_of(job).or_else(|| lines_alone.frontier.slot_alone(lines_alone, job));
            let choice = RouteChoice { line: slot.map(|slot| slot.line), ..RouteChoice::default() };
            Draft { choice, ..Draft::new(lines_alone, vec![job]) }
        });
        drafts.collect()
    }

    /// Anneals the lines alone, and then takes large steps if there are few runs.
    fn sequence(&mut self, lines_alone: &Instance, budget: Budget) -> Vec<(Draft, Option<Slot>)> {
        let jobs: Vec<_> = lines_alone.job_indices().collect();
        let pairs = (jobs.len() as u64).pow(2);
        let is_met = self.cost.meets_objective_of(&self.floor);
        let floor = bounds::floor(lines_alone, &jobs);
        let goal = Some(if is_met { floor } else { Cost { secondary: i128::MAX, ..floor } });

        let moves = Moves::new(Evaluator::of(lines_alone, self.in_order_of_best(lines_alone)));
        let has_use_for_descents = moves.has_use_for_descents();
        let mut best = Vec::new();
        moves.evaluator.copy_timed_drafts(&mut best);
        let part = self.meter.budget_part(&budget, STEPS_PER_PAIR * pairs, 1.0);
        best = self.anneal(moves, is_met, 1.0, goal, part).unwrap_or(best);
        if !has_use_for_descents || self.meter.is_over(&budget) {
            return best;
        }
        let mut moves =
            Moves::new(Evaluator::of(lines_alone, best.iter().map(|(draft, _)| draft.clone()).collect()));
        moves.only = Some(Family::Descents);
        let per_pair = if self.best.has_loads() { DESCENT_STEPS_BEFORE_LOADS } else { DESCENT_STEPS };
        let part = self.meter.budget_part(&budget, per_pair * pairs, 1.0);
        self.anneal(moves, is_met, 1.0, goal, part).unwrap_or(best)
    }

    /// For each recipe, the time in hand that lets a batch wait for a full load, and about what that saves.
    ///
    /// It is drawn about the waits in the best schedule, so that each start tries another balance.
    fn margins(&mut self) -> Table<RecipeIndex, Margin> {
        let instance = self.instance;
        let mut waits = IdMap::<Setting, (Span, usize)>::default();
        for (draft, slot) in self.best.placed.iter().filter(|(_, slot)| slot.oven.is_some()) {
            let aging = &instance.recipes[draft.totals.recipe];
            let (sum, count) = waits.entry(aging.temperature).or_default();
            *sum += slot.times.aging_start - slot.ready_for_oven(aging);
            *count += 1;
        }
        let longer = MARGIN_TIME * self.rng.factor(MARGIN_SPREAD);
        let dearer = MARGIN_PRICE * self.rng.factor(MARGIN_SPREAD);
        let load = instance.typical_expense() as f64;
        let margins = instance.recipes.iter().zip(&instance.prices.margins).map(|(aging, due_buffer)| {
            let (sum, count) = waits.get(&aging.temperature).copied().unwrap_or_default();
            let wait = Span::from_millis(((sum / count).as_f64() * longer) as i64);
            if wait <= Span::ZERO {
                return *due_buffer;
            }
            let delay = price_of_delay(instance, wait / 2);
            let price = if load > 0.0 { delay.min(load * dearer) } else { delay };
            let time = due_buffer.time + wait;
            let within_buffer = due_buffer.time.as_f64() / time.as_f64();
            Margin {
                time,
                rate: ((price / time.as_f64()).round() as i64).min(HIGHEST_RATE),
                rate_by_priority: (due_buffer.rate_by_priority as f64 * within_buffer) as i64,
            }
        });
        margins.collect()
    }
}

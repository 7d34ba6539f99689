//! Annealing over the order in which each line runs its orders, with the rest of the plant as an estimate.
//!
//! A move here takes a few additions for each order that it passes, so whole campaigns of a die can be tried.

mod clock;
mod descents;
mod lists;
mod model;
mod moves;

use crate::model::{Moment, Span};
use crate::planner::limit::Budget;
use crate::planner::{Draft, Loading, PartialSchedule, PressLists, Run, Schedule, Table, filled};

use super::Search;
use super::annealing::Cooling;
use super::prices::{Prices, typical_expense};
use descents::Descents;
use lists::{Lists, SAMPLES};
pub(super) use model::Margin;
use model::Model;

/// A run that ends after its line has stopped for good costs as much as so many of the longest delays.
const FAULT: f64 = 100.0;

/// Temperatures, in small changes of the cost.
const HOT: f64 = 1.2;
const COLD: f64 = 0.06;

/// Descents follow the annealing of up to so many runs. Beyond that, small moves still gain more.
const RUNS_FOR_DESCENTS: usize = 150;
const DESCENT_HOT: f64 = 0.7;
const DESCENT_COLD: f64 = 0.1;
/// For each pair of runs: the steps of the descents in one round, and of one walk.
const DESCENT_STEPS: u64 = 3_000;
const DESCENT_STEPS_PER_WALK: u64 = 500;

impl Search<'_> {
    /// The best schedule with its lines sequenced anew. Promised batches stay, and loads too where that is cheaper.
    ///
    /// Descents may take more of `whole`. They pay only where the lines' cost is the true one.
    pub(super) fn sequence_lines(
        &mut self,
        prices: &Prices,
        margin: impl Fn(&Run) -> Margin,
        budget: Budget,
        whole: &Budget,
    ) -> Schedule {
        let instance = self.instance;
        let drafts = self.best.with_all_jobs(instance);
        let partial =
            PartialSchedule::of(instance, drafts.iter().filter(|it| it.commitment.is_some()).cloned());
        let loose = || drafts.iter().filter(|draft| draft.commitment.is_none());
        let runs = instance.runs_of(loose().flat_map(|draft| &draft.jobs).copied().collect());
        let horizon = instance.start + self.best.makespan(instance) * 2 + Span::from_hours(14 * 24);
        let model =
            Model::new(instance, partial.frontier(), runs, prices, horizon.min(Moment::LATEST), margin);

        // Each run starts where the first of its parts is now.
        let mut run_of = filled(None, &instance.orders);
        model.runs.iter().enumerate().for_each(|(id, run)| run_of[instance.jobs[run[0]].order] = Some(id));
        let mut line_of = filled(None, &instance.jobs);
        self.best
            .placed
            .iter()
            .for_each(|(draft, slot)| draft.jobs.iter().for_each(|&job| line_of[job] = Some(slot.line)));
        let (mut lists, mut impossible): (Table<_, _>, _) =
            (vec![Vec::new(); instance.lines.len()].into(), Vec::new());
        for &job in loose().flat_map(|draft| &draft.jobs) {
            let Some(id) = run_of[instance.jobs[job].order].take() else { continue };
            match line_of[job]
                .into_iter()
                .chain(instance.lines.iter())
                .find(|&line| model.terms[line][id].is_some())
            {
                Some(line) => lists[line].push(id),
                None => impossible.extend(&model.runs[id]),
            }
        }

        if impossible.is_empty() && !model.runs.is_empty() {
            let fault =
                FAULT * prices.of_delay(horizon - instance.start).max(typical_expense(instance).as_f64());
            let priced =
                |lists: &_| Lists::new(&model, |line| partial.frontier().setting(line), lists, fault);
            let start = priced(&lists);
            let small = start.small_change(&mut self.rng);
            self.meter.count(3 * SAMPLES as u64);
            let cooling = Cooling::of_stage(HOT * small, COLD * small, model.runs.len());
            lists = self.anneal(start, cooling, Some(0.0), budget);
            if model.runs.len() <= RUNS_FOR_DESCENTS
                && (instance.ends_at_lines() || instance.lines_set_the_pace())
            {
                let pairs = (model.runs.len() as u64).pow(2);
                let cooling = Cooling {
                    steps_for_hot: 0,
                    steps_per_walk: DESCENT_STEPS_PER_WALK * pairs,
                    ..Cooling::of_stage(DESCENT_HOT * small, DESCENT_COLD * small, model.runs.len())
                };
                let budget = self.meter.budget_part(whole, DESCENT_STEPS * pairs, 1.0);
                lists = self.anneal(Descents::new(priced(&lists)), cooling, Some(0.0), budget);
            }
        }
        let mut press_lists = PressLists::new(instance);
        for (line, runs) in lists.iter_enumerated() {
            runs.iter().for_each(|&id| press_lists.push(line, &model.runs[id]));
        }
        let mut partial = partial.followed_by(press_lists);
        impossible.into_iter().for_each(|job| partial.push(Draft::new(instance, vec![job])));
        let kept = instance
            .rules
            .forms_loads()
            .then(|| partial.clone().keeping_loads_of(&self.best).finish(Loading::InTime));
        let fresh = partial.finish(Loading::InTime);
        kept.filter(|kept| kept.cost(instance) < fresh.cost(instance)).unwrap_or(fresh)
    }
}

//! The search of a press shop: the lines, then the loads, and so again until the limit.

use crate::model::{Span, StationKind};
use crate::planner::limit::Budget;
use crate::planner::{Instance, Job, Loading, PartialSchedule, Run, Setting, Size, Station, Table};

use super::Search;
use super::lines::Margin;
use super::prices::{Prices, typical_expense};

/// Beyond so many orders times lines, the lines' tables would take more memory than a search of them could earn.
const MOST_RUNS_ON_LINES: usize = 1_000_000;

/// Lines that work for less than this share of the makespan have no say in it.
const IDLE_SHARE: usize = 50;

/// The share of the limit for rounds of lines and loads. The rest goes on the loads of the best round.
const ROUNDS_SHARE: f64 = 0.8;

/// The most that the lines get of the rounds' time that is left.
const LINES_SHARE: f64 = 0.45;

/// The steps of one round on the lines and on the loads. Several short rounds find more than one long one.
const STEPS_PER_PAIR_OF_ORDERS: u64 = 200;
const STEPS_PER_PAIR_OF_JOBS: u64 = 40;
const LAST_STEPS_PER_PAIR_OF_JOBS: u64 = 64_000;

/// A margin as a share of the mean wait for a load, its price as a share of a load's, and how widely both are drawn.
const MARGIN_TIME: f64 = 0.7;
const MARGIN_PRICE: f64 = 0.3;
const MARGIN_SPREAD: f64 = 0.7;

impl Search<'_> {
    /// Starts from the plan that a planner would make.
    pub(super) fn offer_due_date_plan(&mut self) {
        let mut partial = PartialSchedule::new(self.instance);
        partial.run_by_due_date(self.instance.job_indices().collect());
        self.meter.count(self.instance.jobs.len() as u64);
        self.offer(partial.finish(Loading::InTime));
    }

    /// Improves the stages in turn.
    pub(super) fn improve_stages(&mut self, budget: Budget) {
        let instance = self.instance;
        let (lines, ovens) = (self.lines_matter(), instance.rules.forms_loads());
        let (orders, jobs) = (instance.orders.len() as u64, instance.jobs.len() as u64);
        let rounds =
            self.meter.budget_part(&budget, u64::MAX, if lines && ovens { ROUNDS_SHARE } else { 1.0 });
        while lines && !self.is_done() && !self.meter.is_over(&rounds) {
            let prices = self.prices();
            let margins = self.margins(&prices);
            let margin = |run: &Run| {
                let job = &instance.jobs[run[0]];
                let (aging, lateness) = (&instance.recipes[job.recipe], &prices.orders[job.order]);
                let Some(&Margin { time, price }) =
                    margins.get(aging.temperature).filter(|_| aging.is_aged())
                else {
                    return Margin::default();
                };
                Margin { time, price: price.min(lateness.fixed + lateness.rate * time.as_f64() / 2.0) }
            };
            let steps = STEPS_PER_PAIR_OF_ORDERS * orders * orders;
            let part = self.meter.budget_part(&rounds, steps, if ovens { LINES_SHARE } else { 1.0 });
            let mut schedule = self.sequence_lines(&prices, margin, part, &rounds);
            if ovens {
                let steps = STEPS_PER_PAIR_OF_JOBS * jobs * jobs;
                schedule = self.form_loads(schedule, &prices, self.meter.budget_part(&rounds, steps, 1.0));
            }
            self.offer(schedule);
        }
        if ovens {
            self.improve_loads(budget);
        }
    }

    /// Improves the loads of the best schedule.
    pub(super) fn improve_loads(&mut self, budget: Budget) {
        let jobs = self.instance.jobs.len() as u64;
        while !self.is_done() && !self.meter.is_over(&budget) {
            let (prices, before) = (self.prices(), self.meter.steps());
            let part = self.meter.budget_part(&budget, LAST_STEPS_PER_PAIR_OF_JOBS * jobs * jobs, 1.0);
            let schedule = self.form_loads(self.best.clone(), &prices, part);
            self.offer(schedule);
            if self.meter.steps() == before {
                return;
            }
        }
    }

    fn prices(&mut self) -> Prices {
        self.meter.count(self.instance.jobs.len() as u64);
        Prices::new(self.instance, self.cost, self.floor, self.best.makespan(self.instance))
    }

    fn lines_matter(&self) -> bool {
        let instance = self.instance;
        let work: Span =
            self.best.placed.iter().map(|(_, slot)| slot.times.extrusion_end - slot.times.setup_start).sum();
        instance.orders.len() * instance.lines.len() <= MOST_RUNS_ON_LINES
            && (instance.rules.line_changeovers.is_some() || work * IDLE_SHARE > self.best.makespan(instance))
    }

    /// For each temperature, the time in hand that lets a batch wait for a full load, and about what that saves.
    ///
    /// It is drawn about the waits in the best schedule, so that each round tries another balance.
    fn margins(&mut self, prices: &Prices) -> Table<Setting, Margin> {
        let instance = self.instance;
        let mut waits: Table<Setting, (Span, usize)> = Table::new();
        for (draft, slot) in self.best.placed.iter().filter(|(_, slot)| slot.oven.is_some()) {
            let aging = &instance.recipes[draft.totals.recipe];
            waits.resize(waits.len().max(usize::from(aging.temperature) + 1), (Span::ZERO, 0));
            let (sum, count) = &mut waits[aging.temperature];
            (*sum, *count) = (*sum + (slot.times.aging_start - slot.ready_for_oven(aging)), *count + 1);
        }
        let (longer, dearer) =
            (MARGIN_TIME * self.rng.factor(MARGIN_SPREAD), MARGIN_PRICE * self.rng.factor(MARGIN_SPREAD));
        let load = match prices.money > 0.0 {
            true => typical_expense(instance).as_f64(),
            false => f64::INFINITY,
        };
        let margin = |(sum, count): (Span, usize)| Margin {
            time: Span::from_millis(((sum / count).as_f64() * longer) as i64),
            price: load * dearer,
        };
        waits.into_iter().map(margin).collect()
    }
}

impl Instance {
    /// Whether the order on the lines, or the forming of loads, is a problem of its own.
    pub(super) fn has_stages(&self) -> bool {
        self.rules.forms_loads() || self.rules.line_changeovers.is_some()
    }

    /// Whether each batch holds one job, and trucks and ovens take less time over it than any line.
    pub(super) fn lines_set_the_pace(&self) -> bool {
        let trip =
            self.stations_of(StationKind::Truck).iter().map(|truck| truck.time).max().unwrap_or_default();
        let least = self.jobs.iter().map(|job| job.size).min().unwrap_or(Size::ZERO);
        let sets_it = |job: &Job| {
            let onward = trip.max(self.aging_time(job.recipe)) * self.lines.len();
            onward < job.extrusion && job.size + least > self.capacity(job.recipe, job.lines, job.ovens)
        };
        !self.rules.forms_loads() && self.jobs.iter().all(sets_it)
    }

    /// Whether nothing but the order on the lines is to be decided.
    pub(super) fn ends_at_lines(&self) -> bool {
        let is_plain =
            |line: &Station| line.time == Span::ZERO && (line.pauses || self.rules.breaks.is_none());
        self.jobs.iter().all(|job| !self.recipes[job.recipe].is_aged())
            && self.stations_of(StationKind::Line).iter().all(is_plain)
    }
}

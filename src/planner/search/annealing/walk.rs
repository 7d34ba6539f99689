//! One thread's walk from solution to solution. The true cost accepts or refuses each move.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::{Moment, Span};
use crate::planner::limit::{Budget, Meter};
use crate::planner::objective::Charge;
use crate::planner::search::Rng;
use crate::planner::search::moves::{Edit, Family, Moves};
use crate::planner::search::weights::{Ends, Weights};
use crate::planner::{Cost, Draft, Slot};

use super::Cooling;
use super::shares::Shares;

/// The least steps in one family's turn, and the least for each step that it took to get ready for it.
const TURN: u64 = 512;
const TURN_PER_PREPARATION: u64 = 20;

/// The most of an annealing that one turn may take.
const LONGEST_TURN: f64 = 0.3;

/// Up to so many batches, the best solution is copied whenever there is a new one.
const BATCHES_TO_COPY_AT_ONCE: usize = 128;

/// A larger one is copied only after so many steps for each of its batches.
const STEPS_PER_COPIED_BATCH: u64 = 32;

/// Up to so many batches, half the moves work out afresh how long each batch is held back for its load.
const BATCHES_TO_HOLD_AFRESH: usize = 24;

/// How often one move holds batches back before its violation stands.
const HOLDS: usize = 4;

/// What a cycle of makespan weighs for each unit of temperature, which keeps batches full while it is hot.
const MAKESPAN_PULL: f64 = 0.6;

/// By how much the weight of a violation grows at each turn that ends with one, and falls at each that does not.
const STRICTER: f64 = 1.1;
const MILDER: f64 = 1.02;
const STRICTEST: f64 = 1e9;

/// How a walk accepts moves.
#[derive(Clone, Copy, Debug)]
pub(in crate::planner::search) enum Course {
    Anneal(Cooling),
    /// Only those that leave the cost no worse in any field.
    Descend,
}

/// A solution under annealing, and the best it has been.
#[derive(Clone)]
pub(super) struct Walk<'a> {
    current: Current<'a>,
    rng: Rng,
    goal: Option<Cost>,
    pub least: Cost,
    /// The step at which it reached the goal.
    pub finished_at: Option<u64>,
    /// What cost `least`, unless that is what the walk began with.
    pub best: Option<Vec<(Draft, Option<Slot>)>>,
    /// The step from which it may copy a large solution again.
    next_copy: u64,
}

#[derive(Clone)]
struct Current<'a> {
    moves: Moves<'a>,
    cost: Cost,
    ends: Ends,
    weights: Weights,
    /// How many times its first weight a violation now has.
    strictness: f64,
    shares: Shares,
    /// The turn that is under way. It goes on from one round to the next.
    turn: Option<Turn>,
    has_loads: bool,
}

/// A run of one family's moves. It ends after `length` steps, or when the annealing has come as far as `until`.
#[derive(Clone, Copy)]
struct Turn {
    family: Family,
    length: u64,
    until: f64,
    work: u64,
    gain: f64,
}

impl<'a> Walk<'a> {
    pub fn new(moves: Moves<'a>, weights: Weights, goal: Option<Cost>, rng: Rng) -> Self {
        let cost = moves.evaluator.cost();
        let ends = Ends::of(&moves.evaluator);
        let shares = Shares::new(&moves.families());
        let has_loads = moves.evaluator.solution.has_loads();
        let current = Current { moves, cost, ends, weights, strictness: 1.0, turn: None, shares, has_loads };
        Self { current, rng, goal, least: cost, finished_at: None, best: None, next_copy: 0 }
    }

    /// Another walk from where this one is.
    pub fn branch(&self, rng: Rng) -> Self {
        Self { rng, ..self.clone() }
    }

    pub fn cost(&self) -> Cost {
        self.current.cost
    }

    pub fn measure_for(&mut self, cooling: &mut Cooling) {
        // Measuring reads the lists afresh, which the moves of a turn must not find changed.
        self.current.turn = None;
        cooling.measure(&mut self.current.moves, &self.current.weights, &mut self.rng);
    }

    /// Goes on from where another walk is.
    pub fn follow(&mut self, leader: &Self) {
        self.current = leader.current.clone();
    }

    /// Walks until this much of the budget is over, or it is past the step at which any walk finished.
    pub fn run(
        &mut self,
        course: &Course,
        budget: &Budget,
        until: f64,
        meter: &mut Meter,
        finish: &AtomicU64,
    ) {
        let goes_on =
            |meter: &Meter| meter.progress(budget) < until && meter.steps() <= finish.load(Ordering::Relaxed);
        while goes_on(meter) {
            let progress = meter.progress(budget);
            let Some(mut turn) =
                self.current.turn.take().or_else(|| self.current.begin_turn(course, progress))
            else {
                break;
            };
            let temperature = match course {
                Course::Anneal(cooling) => Some(cooling.temperature(turn.family, progress)),
                Course::Descend => None,
            };
            let before = meter.steps();
            turn.gain += self.walk_until_look(turn.family, temperature, meter);
            turn.work += meter.steps() - before;
            if self.finished_at.is_some() {
                finish.fetch_min(meter.steps(), Ordering::Relaxed);
                return;
            }
            if turn.work < turn.length && meter.progress(budget) < turn.until {
                self.current.turn = Some(turn);
            } else {
                self.current.end_turn(turn);
            }
        }
        self.next_copy = 0;
        self.note_best(meter.steps());
    }

    /// Tries moves until the meter looks at the limit again, and returns what those that lowered the weight gained.
    fn walk_until_look(&mut self, family: Family, temperature: Option<f64>, meter: &mut Meter) -> f64 {
        let weights = self.current.weights_for(family, temperature);
        let mut gain = 0.0;
        loop {
            let gained = self.current.try_move(family, &weights, temperature, &mut self.rng);
            let has_looked = meter.count(1 + std::mem::take(&mut self.current.moves.evaluator.work));
            if let Some(gained) = gained {
                gain += gained;
                self.note_best(meter.steps());
            }
            if has_looked || self.finished_at.is_some() {
                return gain;
            }
        }
    }

    #[inline]
    fn note_best(&mut self, steps: u64) {
        let Current { moves, cost, .. } = &self.current;
        if *cost >= self.least {
            return;
        }
        if self.goal.is_some_and(|goal| cost.provable() <= goal.provable()) {
            self.finished_at = Some(steps);
        } else if steps < self.next_copy {
            return;
        }
        self.least = *cost;
        moves.evaluator.copy_timed_drafts(self.best.get_or_insert_default());
        let batches = moves.evaluator.solution.len();
        if batches > BATCHES_TO_COPY_AT_ONCE {
            self.next_copy = steps + STEPS_PER_COPIED_BATCH * batches as u64;
        }
    }
}

impl Current<'_> {
    /// Gives the next family its turn, which is long enough to outweigh getting ready for it.
    fn begin_turn(&mut self, course: &Course, progress: f64) -> Option<Turn> {
        let family = self.shares.next()?;
        if family == Family::Lines && matches!(course, Course::Anneal(_)) {
            self.merge_lines();
        }
        self.moves.prepare(family, &self.weights);
        let length = TURN.max(TURN_PER_PREPARATION * self.moves.evaluator.work);
        Some(Turn { family, length, until: progress + LONGEST_TURN, work: 0, gain: 0.0 })
    }

    /// The lines' moves leave the order between the lines alone, so it drifts away from that of time.
    fn merge_lines(&mut self) {
        let batches = self.moves.evaluator.solution.len();
        if self.moves.evaluator.instance.lines.len() > 1 && self.moves.sort_by_time(0..batches) {
            self.judge(Family::Batches, &self.weights.clone(), Some(0.0), false);
        }
    }

    fn end_turn(&mut self, Turn { family, gain, work, .. }: Turn) {
        debug_assert!(self.moves.evaluator.solution.len() > 200 || self.moves.evaluator.is_consistent());
        self.shares.note(family, gain, work);
        let has_violation = self.moves.evaluator.charge().violation > 0;
        let strictness = if has_violation { self.strictness * STRICTER } else { self.strictness / MILDER };
        self.strictness = strictness.clamp(1.0, STRICTEST);
    }

    fn weights_for(&self, family: Family, temperature: Option<f64>) -> Weights {
        let mut weights = self.weights;
        weights.violation *= self.strictness;
        if family == Family::Batches && weights.makespan == 0.0 && weights.flow == 0.0 && !self.has_loads {
            weights.makespan = MAKESPAN_PULL * temperature.unwrap_or(0.0) / weights.cycle;
        }
        weights
    }

    /// Tries one move by Metropolis's rule, and returns what it gained if it was made. A rise counts as nothing.
    #[inline]
    fn try_move(
        &mut self,
        family: Family,
        weights: &Weights,
        temperature: Option<f64>,
        rng: &mut Rng,
    ) -> Option<f64> {
        let Some(Edit { allowed, falls }) = self.moves.edit(family, temperature.unwrap_or(0.0), rng) else {
            self.moves.take_back();
            return None;
        };
        let evaluator = &mut self.moves.evaluator;
        let may_hold = self.has_loads && evaluator.instance.rules.max_wait.is_some();
        let is_small = evaluator.solution.len() <= BATCHES_TO_HOLD_AFRESH;
        let holds_back = may_hold && rng.one_in(if is_small { 2 } else { 32 });
        if holds_back && is_small {
            for position in 0..evaluator.solution.len() {
                if evaluator.solution.at(position).held_until > Moment::EARLIEST {
                    evaluator.solution.alter(evaluator.solution.sequence()[position]).held_until =
                        Moment::EARLIEST;
                }
            }
        }
        let rise = self.judge(family, weights, temperature.and(Some(allowed)), holds_back)?;
        Some(falls.max(-rise))
    }

    /// Evaluates the edit, and keeps it or takes it back. With nothing `allowed`, no field of the cost may be worse.
    #[inline]
    fn judge(
        &mut self,
        family: Family,
        weights: &Weights,
        allowed: Option<f64>,
        holds_back: bool,
    ) -> Option<f64> {
        let is_timed = self.evaluate(weights, allowed.unwrap_or(0.0), holds_back);
        let evaluator = &self.moves.evaluator;
        let change = evaluator.change();
        let ends = if is_timed { Ends::of(evaluator) } else { self.ends };
        let rise = weights.of_charge(&change) + weights.of_ends(&self.ends, &ends);
        let passes = match allowed {
            _ if !is_timed => false,
            None => evaluator.cost() <= self.cost,
            Some(_) if change.faults != 0 => change.faults < 0 && change.violation <= 0,
            Some(allowed) => rise <= allowed,
        };
        if !passes {
            self.moves.take_back();
            return None;
        }
        self.moves.keep(family);
        (self.cost, self.ends) = (self.moves.evaluator.cost(), ends);
        Some(rise)
    }

    /// Says whether the edit was timed to the end.
    #[inline]
    fn evaluate(&mut self, weights: &Weights, allowed: f64, holds_back: bool) -> bool {
        let evaluator = &mut self.moves.evaluator;
        evaluator.forget_troubled_loads();
        let before = *evaluator.charge();
        let has_nothing_to_mend = before.faults == 0 && before.violation == 0 && !holds_back;
        let gain_rate = weights.gain_rate(&before);
        let most = allowed + weights.most_of_ends();
        let is_hopeless = |change: &Charge, lead: Option<Span>| {
            let is_too_dear = |lead: Span| weights.of_charge(change) - gain_rate * lead.as_f64() > most;
            (before.faults == 0 && change.faults > 0)
                || (has_nothing_to_mend && lead.is_some_and(is_too_dear))
        };
        if !evaluator.evaluate_unless(&is_hopeless) {
            return false;
        }
        for _ in 0..if holds_back { HOLDS } else { 0 } {
            let Some(load) = evaluator.next_troubled_load() else { break };
            evaluator.hold_back_for(load);
            evaluator.evaluate();
        }
        true
    }
}

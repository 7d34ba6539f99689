//! The temperatures, from the start of annealing to its end.

use crate::planner::search::Rng;
use crate::planner::search::moves::{Family, Moves};
use crate::planner::search::weights::Weights;

/// The share of the budget that goes on cooling from hot to cold. The rest cools quickly, to settle the details.
const SLOW_SHARE: f64 = 0.85;
const COLD_PER_FROZEN: f64 = 30.0;

/// With fewer steps for each batch, annealing starts cooler and keeps more of the solution that it was given.
const STEPS_PER_BATCH_FOR_HOT: f64 = 16_000.0;

/// The same where moves are made in series, which gets more of them from a step.
const STEPS_PER_BATCH_FOR_HOT_SERIES: f64 = 3_000.0;

/// However few steps there are, it starts this far towards hot, or it would never leave a solution that it has seen before.
const LEAST_HEAT: f64 = 0.1;

/// For batches of several orders, in the unit of [`Weights`].
const BATCHES: Temperatures = Temperatures { hot: 3.0, cold: 0.08 };

/// For the lines, in the small changes that such moves make in the weight.
const LINES: Temperatures = Temperatures { hot: 2.0, cold: 0.12 };
const DESCENTS: Temperatures = Temperatures { hot: 1.2, cold: 0.2 };

/// With more orders each gets fewer moves, and a cooler course then ends better.
const ORDERS_FOR_FULL_HEAT: f64 = 150.0;

/// For the loads, in the price of delaying an order by one load, or of running one.
const LOADS: Temperatures = Temperatures { hot: 0.3, cold: 0.03 };

/// The course of one annealing, which all its walks share.
///
/// Loads have temperatures of their own, since a load and a changeover differ widely in price.
#[derive(Clone, Copy, Debug)]
pub(in crate::planner::search) struct Cooling {
    loads: Temperatures,
    others: Temperatures,
    /// Whether `others` follow from the lines' moves, and how hot they then start.
    line_heat: Option<f64>,
    steps_for_hot: f64,
    /// How much of the way to hot there are the steps for. It is 0 until the first round has shown that.
    heat: f64,
}

#[derive(Clone, Copy, Debug)]
struct Temperatures {
    hot: f64,
    cold: f64,
}

impl Cooling {
    /// `line_heat` is below 1 where the lines' sequences are good already.
    pub fn new(moves: &mut Moves, weights: &Weights, line_heat: f64, rng: &mut Rng) -> Self {
        let loads = Temperatures {
            hot: LOADS.hot * weights.load_delay.max(weights.load_price / 2.0),
            cold: LOADS.cold * weights.least_of_load(),
        };
        let batches = moves.evaluator.solution.len().max(moves.evaluator.instance.orders.len());
        // A descent ends in a good solution however hot it is.
        let steps_for_hot = match moves.only {
            Some(Family::Descents) => 1.0,
            _ if moves.has_use_for_series() => STEPS_PER_BATCH_FOR_HOT_SERIES * batches as f64,
            _ => STEPS_PER_BATCH_FOR_HOT * batches as f64,
        };
        let mut cooling =
            Self { loads, others: BATCHES, line_heat: Some(line_heat), steps_for_hot, heat: 0.0 };
        cooling.measure(moves, weights, rng);
        cooling
    }

    /// The same course with one temperature for all moves, which starts so many times as hot as the hottest.
    pub fn evened(self, factor: f64) -> Self {
        let hot = self.loads.hot.max(self.others.hot).max(1.0) * factor;
        let cold =
            [self.loads.cold, self.others.cold].into_iter().filter(|&cold| cold > 0.0).fold(hot, f64::min);
        let all = Temperatures { hot, cold };
        Self { loads: all, others: all, line_heat: None, steps_for_hot: 1.0, ..self }
    }

    /// Sets the lines' temperatures by what their moves change in this solution. A poor one says little of that.
    pub(super) fn measure(&mut self, moves: &mut Moves, weights: &Weights, rng: &mut Rng) {
        let Some(line_heat) = self.line_heat else { return };
        let families = moves.families();
        let (family, Temperatures { hot, cold }) = if families.contains(&Family::Descents) {
            (Family::Descents, DESCENTS)
        } else if families.contains(&Family::Lines) {
            (Family::Lines, LINES)
        } else {
            return;
        };
        moves.prepare(family, weights);
        if let Some(small) = moves.small_change(family, rng) {
            let orders = moves.evaluator.instance.orders.len() as f64;
            let scale = small * (ORDERS_FOR_FULL_HEAT / orders).sqrt().min(1.0);
            self.others = Temperatures { hot: hot * line_heat * scale, cold: cold * scale };
        }
    }

    /// Starts no hotter than so many steps can cool again.
    pub(super) fn heat_for(&mut self, steps: u64) {
        self.heat = (steps as f64 / self.steps_for_hot).clamp(LEAST_HEAT, 1.0);
    }

    pub(super) fn temperature(&self, family: Family, progress: f64) -> f64 {
        let Temperatures { hot, cold } = if family == Family::Loads { self.loads } else { self.others };
        let between =
            |from: f64, to: f64, share: f64| if from > 0.0 { from * (to / from).powf(share) } else { 0.0 };
        match progress < SLOW_SHARE {
            true => between((hot * self.heat).max(cold), cold, progress / SLOW_SHARE),
            false => between(cold, cold / COLD_PER_FROZEN, (progress - SLOW_SHARE) / (1.0 - SLOW_SHARE)),
        }
    }
}

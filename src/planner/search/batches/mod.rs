//! Annealing over the sequence of batches: their jobs, their turn, their stations, their trips and their loads.
//!
//! Every move is priced by the plant rules themselves, so nothing is estimated here.

mod incremental;
mod load_moves;
mod moves;
mod sequence;
mod weights;
mod whole;

use std::ops::Range;

use crate::model::Moment;
use crate::planner::cost::Tally;
use crate::planner::limit::Budget;
use crate::planner::{Cost, Draft, Instance, Schedule};

use super::annealing::Neighbourhood;
use super::{Rng, Search};
use incremental::Incremental;
pub(super) use sequence::Sequence;
use weights::{Tolerance, Weights};
pub(super) use whole::Whole;

/// With more jobs than this, it does not pay to time them all for each move only to let a truck wait.
const JOBS_FOR_HELD_TRIPS: usize = 24;

/// A way to work out what a sequence costs after an edit.
pub(super) trait Pricing: Clone + Send {
    /// Whether the loads and the waiting of trips are for the moves to decide.
    const DECIDES_SHARING: bool;

    fn new(sequence: &Sequence) -> Self;

    fn tally(&self) -> Tally;

    /// The tally after the open edit, unless it turns out early to be more than `tolerance` allows.
    fn price(&mut self, sequence: &Sequence, tolerance: Option<&Tolerance>, work: &mut u64) -> Option<Tally>;

    /// Takes over what was just priced, before the sequence does.
    fn accept(&mut self, sequence: &Sequence);

    /// Whether the draft at this position costs something.
    fn is_costly(&self, position: usize) -> bool;

    /// From when the first line is free of the drafts before this position, until its aging starts, if that is known.
    fn window(&self, sequence: &Sequence, position: usize) -> Range<Moment>;
}

/// A sequence of drafts with its price.
#[derive(Clone)]
pub(super) struct Batches<'a, P> {
    pub sequence: Sequence<'a>,
    pub pricing: P,
    weights: Weights,
}

impl Search<'_> {
    /// Anneals for the objective and then, if that reaches its floor, for the tie-break.
    pub(super) fn improve_batches(&mut self, budget: Budget) {
        if !self.cost.meets_objective_of(&self.floor) {
            self.cool_batches(budget);
        }
        if self.cost.meets_objective_of(&self.floor) {
            self.cool_batches(self.meter.rest_of(&budget));
        }
    }

    fn cool_batches(&mut self, budget: Budget) {
        let instance = self.instance;
        let drafts = if self.is_done() { Vec::new() } else { self.best.with_all_jobs(instance) };
        if drafts.is_empty() {
            return;
        }
        let may_hold_trips =
            instance.rules.shared_trips.is_some() && instance.jobs.len() <= JOBS_FOR_HELD_TRIPS;
        let best = match instance.rules.forms_loads() || may_hold_trips {
            true => self.cool_with::<Whole>(drafts, budget),
            false => self.cool_with::<Incremental>(drafts, budget),
        };
        self.offer(Schedule::of(instance, best));
    }

    fn cool_with<P: Pricing>(&mut self, drafts: Vec<Draft>, budget: Budget) -> Vec<Draft> {
        let is_met = self.cost.meets_objective_of(&self.floor);
        let goal = if is_met { self.floor } else { Cost { secondary: i128::MAX, ..self.floor } };
        let batches = Batches::<P>::new(self.instance, drafts, is_met);
        let cooling = batches.weights.cooling(self.instance);
        self.anneal(batches, cooling, Some(goal), budget)
    }
}

impl<'a, P: Pricing> Batches<'a, P> {
    /// `is_met` says that the objective can be no better, so that only the tie-break is left to improve.
    pub fn new(instance: &'a Instance, drafts: Vec<Draft>, is_met: bool) -> Self {
        let weights = Weights::new(instance, &drafts, is_met);
        let sequence = Sequence::new(instance, drafts);
        Self { pricing: P::new(&sequence), sequence, weights }
    }
}

impl<P: Pricing> Neighbourhood for Batches<'_, P> {
    type Cost = Cost;
    type Solution = Vec<Draft>;

    #[inline]
    fn cost(&self) -> Cost {
        self.pricing.tally().cost(self.sequence.instance)
    }

    #[inline]
    fn try_move(&mut self, rng: &mut Rng, temperature: f64, work: &mut u64) -> Option<Cost> {
        self.propose(rng)?;
        *work += 1;
        let (before, tolerance) = (self.cost(), self.weights.tolerance(temperature, rng));
        let may_give_up = Some(&tolerance).filter(|_| before.faults == 0);
        let after = self.pricing.price(&self.sequence, may_give_up, work)?.cost(self.sequence.instance);
        tolerance.allows(&before, &after).then_some(after)
    }

    fn accept(&mut self) {
        self.pricing.accept(&self.sequence);
        self.sequence.accept();
    }

    fn copy_to(&self, drafts: &mut Vec<Draft>) {
        drafts.resize_with(self.sequence.len(), Draft::default);
        drafts
            .iter_mut()
            .enumerate()
            .for_each(|(position, draft)| draft.copy_from(self.sequence.at(position)));
    }

    fn is_consistent(&self) -> bool {
        self.pricing.tally() == P::new(&self.sequence).tally()
    }
}

//! Gives a [`Solution`] its times, its violations and its cost, and never edits a decision.
//!
//! But for the exact search, this is the only module that chains one station's work to the next. `work` times one piece
//! of work on one station, `placement` takes one batch through its stations, and `dies` says which die it gets. `batch`
//! charges for that, `sequence` takes the batches in turn, `loads` then runs each oven's queue, and `orders` charges the
//! orders that lie in several batches.
//!
//! After an edit it times only what the edit can reach. Every figure that it overwrites is kept until the trial ends,
//! so that a move which is refused costs no second evaluation.

mod batch;
mod dies;
mod frontier;
mod journal;
mod loads;
mod orders;
mod placement;
mod sequence;
mod work;

use std::cmp::Reverse;

use crate::model::{Moment, Money, Objective, Span};

use super::instance::{DraftIndex, LoadIndex};
use super::objective::{Charge, Peaks, Tally};
use super::solution::{Changes, Place};
use super::{Cost, Instance, JobIndex, Load, OrderIndex, Setting, Solution, StationIndex, Table};

use batch::BatchTiming;
pub(crate) use frontier::Frontier;
use journal::{Journaled, Marks};
use loads::LoadTiming;
pub(crate) use placement::Slot;
use sequence::Sweep;
pub(crate) use work::end_of_work_under_way;

/// A solution with its times. Edit the solution, evaluate, and then keep the edit or take it back.
#[derive(Clone, Debug)]
pub(crate) struct Evaluator<'a> {
    pub instance: &'a Instance,
    pub solution: Solution,
    /// How many batches and loads it has timed. The caller may take from this.
    pub work: u64,
    charge: Charge,
    /// The charge when the last trial ended.
    kept_charge: Charge,
    batches: Journaled<DraftIndex, BatchTiming>,
    /// For each batch in a load, the load of it alone.
    racks: Journaled<DraftIndex, Load>,
    load_totals: Journaled<LoadIndex, Load>,
    loads: Journaled<LoadIndex, LoadTiming>,
    /// For each order that is cut. It is empty if none is.
    order_charges: Journaled<OrderIndex, Charge>,
    /// It is empty unless an order is cut or needs a die.
    draft_of: Journaled<JobIndex, Option<DraftIndex>>,
    sweep: Sweep,
    pending: Pending,
    /// The loads that were last found to have no time, or to miss a `max_wait`.
    troubled_loads: Vec<LoadIndex>,
}

/// What an evaluation has yet to work out again.
#[derive(Clone, Debug, Default)]
struct Pending {
    changes: Changes,
    totals: Marks<LoadIndex>,
    times: Marks<LoadIndex>,
    orders: Marks<OrderIndex>,
    /// What those orders are charged now, and so the most that they could gain.
    at_stake: Charge,
    places: Vec<Place>,
    loads_of_order: Vec<usize>,
}

/// Says whether an edit can no longer pay, so that the rest of it need not be timed.
///
/// It is given the change in the charge so far, and the most by which anything that is left could come sooner. That
/// is absent where the rest could gain in other ways.
pub(crate) trait GiveUp: Fn(&Charge, Option<Span>) -> bool {}

impl<F: Fn(&Charge, Option<Span>) -> bool> GiveUp for F {}

impl<'a> Evaluator<'a> {
    /// The evaluator of a solution with no batch yet.
    pub fn new(instance: &'a Instance) -> Self {
        let has_cut_orders = instance.rules.parts.is_some();
        let tracks_jobs = has_cut_orders || instance.rules.dies.is_some();
        Self {
            instance,
            solution: Solution::empty(instance),
            work: 0,
            charge: Charge::default(),
            kept_charge: Charge::default(),
            batches: Journaled::default(),
            racks: Journaled::default(),
            load_totals: Journaled::default(),
            loads: Journaled::default(),
            order_charges: Journaled::filled(
                Charge::default(),
                if has_cut_orders { instance.orders.len() } else { 0 },
            ),
            draft_of: Journaled::filled(None, if tracks_jobs { instance.jobs.len() } else { 0 }),
            sweep: Sweep::new(instance),
            pending: Pending::default(),
            troubled_loads: Vec::new(),
        }
    }

    /// Brings the times and the cost up to date with the solution.
    pub fn evaluate(&mut self) {
        self.evaluate_unless(&|_: &Charge, _| false);
    }

    /// The same, but it may give up, and then returns false. The edit must then be taken back.
    #[inline]
    pub fn evaluate_unless(&mut self, give_up: &impl GiveUp) -> bool {
        self.take_in_changes();
        let is_timed = self.time_sequence(give_up) && self.time_loads(give_up);
        if is_timed {
            self.charge_orders();
        }
        self.pending.totals.clear();
        self.pending.times.clear();
        self.pending.orders.clear();
        self.pending.at_stake = Charge::default();
        is_timed
    }

    /// Makes the edits final. They must have been evaluated.
    #[inline]
    pub fn keep(&mut self) {
        self.solution.keep();
        self.kept_charge = self.charge;
        self.batches.keep();
        self.racks.keep();
        self.load_totals.keep();
        self.loads.keep();
        self.order_charges.keep();
        self.draft_of.keep();
        self.sweep.keep();
    }

    /// Takes back every edit since the last [`Evaluator::keep`], with its times.
    #[inline]
    pub fn take_back(&mut self) {
        self.solution.take_back();
        self.charge = self.kept_charge;
        self.batches.take_back();
        self.racks.take_back();
        self.load_totals.take_back();
        self.loads.take_back();
        self.order_charges.take_back();
        self.draft_of.take_back();
        self.sweep.take_back(self.solution.sequence());
    }

    pub fn into_solution(self) -> Solution {
        self.solution
    }

    #[inline]
    pub fn charge(&self) -> &Charge {
        &self.charge
    }

    /// The change in the charge that the present trial makes.
    #[inline]
    pub fn change(&self) -> Charge {
        self.charge - self.kept_charge
    }

    #[inline]
    pub fn tally(&self) -> Tally {
        let mut peaks = Peaks::new(self.instance);
        peaks.end = self.ends().fold(peaks.end, Moment::max);
        if self.instance.objective == Objective::MaxLateness {
            for &draft in self.solution.sequence() {
                if let Some(end) = self.completion_of(draft) {
                    peaks.raise(self.instance, self.solution.draft(draft).totals.due, end);
                }
            }
        }
        Tally { charge: self.charge, peaks }
    }

    pub fn cost(&self) -> Cost {
        self.tally().cost(self.instance)
    }

    /// When each line and each oven is done, unless it is blocked for good.
    #[inline]
    pub fn ends(&self) -> impl Iterator<Item = Moment> {
        let lines = self.instance.lines.iter().map(|line| self.sweep.end().free(line));
        let ovens =
            self.instance.ovens.iter().map(|oven| self.oven_before(oven, self.solution.queue(oven).len()).0);
        lines.chain(ovens).filter(|&end| end <= Moment::LATEST)
    }

    /// A batch's stations and times as far as its arrival. They include its oven only if it is in no load.
    #[inline]
    pub fn delivery_of(&self, draft: DraftIndex) -> Option<&Slot> {
        self.batches[draft].slot()
    }

    /// All of a batch's stations and times, unless some station has no time for it.
    pub fn slot_of(&self, draft: DraftIndex) -> Option<Slot> {
        let mut slot = *self.delivery_of(draft)?;
        if let Some(load) = self.solution.load_of(draft) {
            let aging = self.aging_of(load)?;
            slot.oven = Some(self.solution.place_of(load)?.oven);
            (slot.times.aging_start, slot.times.aging_end) = (aging.start, aging.end);
        }
        Some(slot)
    }

    /// When a batch is aged.
    #[inline]
    pub fn completion_of(&self, draft: DraftIndex) -> Option<Moment> {
        let slot = self.delivery_of(draft)?;
        match self.solution.load_of(draft) {
            Some(load) => Some(self.aging_of(load)?.end),
            None => Some(slot.times.aging_end),
        }
    }

    /// Whether a batch adds to the objective by itself.
    #[inline]
    pub fn is_costly(&self, draft: DraftIndex) -> bool {
        self.batches[draft].is_costly()
    }

    /// The load of one batch alone. It is empty if the batch has no slot.
    #[inline]
    pub fn rack(&self, draft: DraftIndex) -> &Load {
        &self.racks[draft]
    }

    #[inline]
    pub fn totals_of(&self, load: LoadIndex) -> &Load {
        &self.load_totals[load]
    }

    /// The draft that holds a job of an order that is cut.
    #[inline]
    pub fn draft_of(&self, job: JobIndex) -> Option<DraftIndex> {
        self.draft_of.get(job).copied().flatten()
    }

    #[inline]
    pub fn forget_troubled_loads(&mut self) {
        self.troubled_loads.clear();
    }

    /// One of the loads that have been found to have no time or to miss a `max_wait`, the earliest first.
    pub fn next_troubled_load(&mut self) -> Option<LoadIndex> {
        let mut loads = std::mem::take(&mut self.troubled_loads);
        loads.sort_unstable_by_key(|&load| Reverse((self.totals_of(load).ready, load)));
        loads.dedup();
        let next = std::iter::from_fn(|| loads.pop()).find(|&load| self.is_troubled(load));
        self.troubled_loads = loads;
        next
    }

    /// Where the stations stand at the end, and what all the changeovers and the loads cost.
    pub fn outcome(&self) -> (Frontier, Money) {
        let mut frontier = self.sweep.end().clone();
        let mut expenses = self.solution.sequence().iter().map(|&draft| self.batches[draft].expenses()).sum();
        for oven in self.instance.ovens.iter() {
            for &load in self.solution.queue(oven) {
                let Some(aging) = self.aging_of(load) else { continue };
                let Load { temperature, length, .. } = *self.totals_of(load);
                expenses += frontier.claim_oven(self.instance, oven, temperature, length, aging.end);
            }
        }
        (frontier, expenses)
    }

    /// Whether the cost is the one that a fresh evaluation gives. Debug builds ask.
    pub fn is_consistent(&self) -> bool {
        let mut fresh = Self::new(self.instance);
        let mut copies: Table<DraftIndex, _> = vec![DraftIndex::default(); self.batches.len()].into();
        for &draft in self.solution.sequence() {
            copies[draft] = fresh.solution.push(self.solution.draft(draft).clone());
        }
        for oven in self.instance.ovens.iter() {
            for (turn, &load) in self.solution.queue(oven).iter().enumerate() {
                let copy = fresh.solution.begin_load();
                self.solution
                    .members(load)
                    .iter()
                    .for_each(|&it| fresh.solution.move_to_load(copies[it], Some(copy)));
                fresh.solution.enqueue(copy, Place { oven, turn });
            }
        }
        fresh.evaluate();
        let has_same_slot = |&draft: &DraftIndex| fresh.slot_of(copies[draft]) == self.slot_of(draft);
        fresh.tally() == self.tally() && self.solution.sequence().iter().all(has_same_slot)
    }

    #[inline]
    fn take_in_changes(&mut self) {
        let (drafts, loads) = self.solution.table_sizes();
        if drafts > self.batches.len() || loads > self.loads.len() {
            self.batches.grow(drafts, BatchTiming::default());
            self.racks.grow(if loads > 0 { drafts } else { 0 }, Load::EMPTY);
            self.load_totals.grow(loads, Load::EMPTY);
            self.loads.grow(loads, LoadTiming::default());
        }
        let mut changes = std::mem::take(&mut self.pending.changes);
        self.solution.take_changes(&mut changes);
        for &draft in &changes.drafts {
            self.note_jobs_of(draft);
            self.pending.totals.extend(self.solution.load_of(draft));
        }
        self.pending.totals.extend(changes.loads.iter().copied());
        self.pending.times.extend(changes.queued.iter().copied());
        self.pending.changes = changes;
    }

    /// When an oven is free for the load with this turn, and its temperature then.
    #[inline(always)]
    fn oven_before(&self, oven: StationIndex, turn: usize) -> (Moment, Setting) {
        match turn.checked_sub(1) {
            Some(previous) => self.loads[self.solution.queue(oven)[previous]].leaves_oven(),
            None => (self.sweep.end().free(oven), self.sweep.end().setting(oven)),
        }
    }
}

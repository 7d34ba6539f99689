//! Times and charges one batch of the sequence.

use crate::model::{Moment, Money};
use crate::planner::objective::Charge;
use crate::planner::{Draft, Load, Slot};

use super::Evaluator;
use super::frontier::Claim;
use super::placement::Placer;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BatchTiming {
    pub claim: Claim,
    pub charge: Charge,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Outcome {
    #[default]
    NoSlot,
    /// Its times follow from the line that it names, and from its die.
    OnlyLine,
    /// It chose its line, or took a truck or an oven.
    SeveralStations,
}

impl BatchTiming {
    #[inline(always)]
    pub fn slot(&self) -> Option<&Slot> {
        (self.outcome != Outcome::NoSlot).then_some(&self.claim.slot)
    }

    pub fn is_costly(&self) -> bool {
        self.charge.objective > 0 || self.charge.faults > 0
    }

    pub fn expenses(&self) -> Money {
        self.claim.changeovers() + self.claim.aging_expenses()
    }
}

impl Evaluator<'_> {
    /// What an edit that has not been evaluated would change if each position went into its oven when it does now.
    ///
    /// It also gives the slope of the batches that are new at their positions. There is no answer if the length of
    /// the sequence has changed.
    #[inline]
    pub fn change_at_old_times(&self) -> Option<(Charge, f64)> {
        let instance = self.instance;
        let changes = self.solution.changes();
        let sequence = self.solution.sequence();
        let timed = &self.sweep.timed;
        if sequence.len() != timed.len() {
            return None;
        }
        let window = changes.window.map_or(0..0, |window| window.within(sequence.len()));
        let moved = window.filter(|&position| sequence[position] != timed[position]);
        let altered = changes.altered.iter().map(|&draft| self.solution.position_of(draft));
        let mut change = Charge::default();
        let mut slope = 0.0;
        for position in moved.chain(altered.filter(|&position| sequence[position] == timed[position])) {
            let draft = self.solution.at(position);
            let old = &self.batches[timed[position]];
            let start = old.slot()?.times.aging_start.max(draft.totals.release);
            let end = start + instance.aging_time(draft.totals.recipe);
            let charge = instance.charge_for_whole_orders(&draft.jobs, draft.totals.due, end);
            change += charge - old.charge;
            slope += charge.slope as f64;
        }
        Some((change, slope))
    }

    /// Places the batch at a position after `now`, and notes what that leaves to do.
    #[inline(always)]
    pub(super) fn time_batch(&mut self, position: usize) {
        let instance = self.instance;
        let index = self.solution.sequence()[position];
        if self.solution.draft(index).totals.needs_die {
            self.look_up_dies(index, position);
        }
        let draft = self.solution.draft(index);
        let load = self.solution.load_of(index);
        let mut placer = Placer::new(instance, &self.sweep.now, draft);
        if draft.waits_for_next {
            placer.departs_from = self.last_of_trip_extruded(position);
        }
        let slot = match load {
            _ if draft.jobs.is_empty() => None,
            Some(_) => placer.deliver(),
            None => placer.place(),
        };
        let timing = match &slot {
            Some(slot) => self.timing_in(draft, slot, load.is_some()),
            None => BatchTiming {
                claim: self.sweep.now.claim_without_slot(instance, draft),
                charge: Charge { faults: draft.faults(), ..Charge::default() },
                outcome: Outcome::NoSlot,
            },
        };
        self.sweep.now.take(instance, &timing.claim);
        self.charge += timing.charge;
        self.work += 1;

        if let Some(load) = load {
            let rack = slot.as_ref().map_or(Load::EMPTY, |slot| Load::of(instance, draft, slot));
            if rack != self.racks[index] {
                self.racks.set(index, rack);
                self.pending.totals.insert(load);
            }
        }
        if draft.totals.has_parts {
            // The end of a batch in a load is that of the load.
            let terms = |slot: &Slot| (slot.line, load.is_none().then_some(slot.times.aging_end));
            if slot.as_ref().map(terms) != self.batches[index].slot().map(terms) {
                self.note_orders_of(index);
            }
        }
        self.batches.set(index, timing);
    }

    #[inline(always)]
    fn timing_in(&self, draft: &Draft, slot: &Slot, is_in_load: bool) -> BatchTiming {
        let instance = self.instance;
        let claim = self.sweep.now.claim_of(instance, draft, slot);
        let mut charge = instance.charge_for_extrusion(draft, slot, claim.changeovers());
        if !is_in_load {
            charge += instance.charge_for_whole_orders(&draft.jobs, draft.totals.due, slot.times.aging_end);
        }
        if slot.oven.is_some() {
            let wait = slot.times.aging_start - slot.times.extrusion_end;
            charge += instance.charge_for_aging(claim.aging_expenses(), wait.as_millis().into());
        }
        let names_line = draft.choice.line.is_some() && draft.commitment.is_none();
        let only_line = names_line && slot.truck.is_none() && slot.oven.is_none();
        BatchTiming {
            claim,
            charge,
            outcome: if only_line { Outcome::OnlyLine } else { Outcome::SeveralStations },
        }
    }

    /// When the last of the batches that a truck waits for is extruded. It waits for none that it would itself hold up.
    #[cold]
    fn last_of_trip_extruded(&self, first: usize) -> Moment {
        let mut frontier = self.sweep.now.stations_only();
        let mut last = Moment::EARLIEST;
        for draft in (first..self.solution.len()).map(|position| self.solution.at(position)) {
            let Some(mut slot) = Placer::new(self.instance, &frontier, draft).extrude_only() else { break };
            last = last.max(slot.times.extrusion_end);
            if !draft.waits_for_next {
                break;
            }
            slot.times.departure = Moment::NEVER;
            frontier.apply(self.instance, &frontier.claim_of(self.instance, draft, &slot));
        }
        last
    }
}

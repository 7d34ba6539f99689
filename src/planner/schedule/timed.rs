//! From drafts with their loads to a schedule, by way of the evaluator.

use crate::planner::{Booking, Draft, Evaluator, Instance, JobIndex, RouteChoice, Slot, filled};

use super::Schedule;
use super::booking;
use super::order_lines::OrderLines;

impl Schedule {
    /// Times these drafts, in the loads that they are booked for. They join those that are left out or stalled already.
    pub(super) fn timed(mut self, instance: &Instance, mut drafts: Vec<Draft>) -> Self {
        loop {
            self.withdraw_incomplete_orders(instance, &mut drafts);
            let (evaluator, given_up) = booking::build(instance, drafts);
            (self.frontier, self.expenses) = evaluator.outcome();
            let mut timed = evaluator.into_timed_drafts();

            let mut lost = given_up;
            for (draft, _) in
                timed.iter_mut().filter(|(draft, slot)| slot.is_none() && !draft.jobs.is_empty())
            {
                let turn = draft.stand_in();
                lost.push(std::mem::replace(draft, turn));
            }
            let has_lost_parts = lost.iter().any(|draft| draft.totals.has_parts && !draft.has_started());
            for draft in lost {
                if draft.has_started() { self.stalled.push(draft) } else { self.left_out.extend(draft.jobs) }
            }
            if !has_lost_parts {
                self.placed = timed.into_iter().filter_map(|(draft, slot)| Some((draft, slot?))).collect();
                return self;
            }
            drafts = timed.into_iter().map(|(draft, _)| draft).collect();
        }
    }

    /// The schedule of a solution that a search has found. A batch that has no slot, or is on another line than the
    /// rest of its order, is left out.
    pub fn of_solution(instance: &Instance, timed: Vec<(Draft, Option<Slot>)>) -> Self {
        let mut schedule = Self::empty(instance);
        let mut drafts = Vec::with_capacity(timed.len());
        let mut order_lines = OrderLines::new(instance);
        for (draft, slot) in timed {
            let bound = order_lines.narrow(RouteChoice::default(), instance, &draft);
            let is_on_its_line =
                |slot: &Slot| bound.is_some_and(|it| it.line.is_none_or(|line| line == slot.line));
            if let Some(slot) = slot.filter(|slot| draft.has_started() || is_on_its_line(slot)) {
                order_lines.bind(instance, &draft, slot.line);
                drafts.push(draft);
                continue;
            }
            drafts.push(draft.stand_in());
            if draft.has_started() {
                schedule.stalled.push(draft)
            } else {
                schedule.left_out.extend(draft.jobs)
            }
        }
        schedule.timed(instance, drafts)
    }

    /// An order is planned whole or not at all, but for the parts that have been promised. Racks that need a die
    /// run in a row, so even those go.
    fn withdraw_incomplete_orders(&mut self, instance: &Instance, drafts: &mut [Draft]) {
        if !self.lacks_parts(instance) {
            return;
        }
        let mut is_incomplete = filled(false, &instance.orders);
        self.left_out.iter().for_each(|&job| is_incomplete[instance.jobs[job].order] = true);
        let is_withdrawn = |job: &JobIndex| is_incomplete[instance.jobs[*job].order];
        for draft in drafts.iter_mut().filter(|draft| draft.commitment.is_none() || draft.totals.needs_die) {
            self.left_out.extend(draft.jobs.iter().copied().filter(is_withdrawn));
            draft.keep_only(instance, |job| !is_withdrawn(job));
        }
    }

    pub(super) fn lacks_parts(&self, instance: &Instance) -> bool {
        self.left_out.iter().any(|&job| instance.jobs[job].is_cut)
    }
}

impl Evaluator<'_> {
    /// Copies the drafts out in their sequence, each booked for its load, into the memory that is there.
    pub fn copy_timed_drafts(&self, timed: &mut Vec<(Draft, Option<Slot>)>) {
        timed.resize_with(self.solution.len(), Default::default);
        for ((draft, slot), &index) in timed.iter_mut().zip(self.solution.sequence()) {
            draft.clone_from(self.solution.draft(index));
            *slot = self.slot_of(index);
            if self.solution.load_of(index).is_some() {
                draft.book_for(slot.as_ref());
            }
        }
    }

    fn into_timed_drafts(self) -> Vec<(Draft, Option<Slot>)> {
        let sequence = self.solution.sequence().iter();
        let outcomes: Vec<_> =
            sequence.map(|&it| (it, self.solution.load_of(it), self.slot_of(it))).collect();
        let mut drafts = self.into_solution().into_drafts();
        let timed = outcomes.into_iter().map(|(index, load, slot)| {
            let mut draft = std::mem::take(&mut drafts[index]);
            if load.is_some() {
                draft.book_for(slot.as_ref());
            }
            (draft, slot)
        });
        timed.collect()
    }
}

impl Draft {
    /// Books it for the load that it has in this slot.
    pub fn book_for(&mut self, slot: Option<&Slot>) {
        if let Some(slot @ Slot { oven: Some(_), .. }) = slot {
            self.choice.oven = slot.oven;
            self.load = Some(Booking::at(slot.times.aging_start));
        }
    }
}

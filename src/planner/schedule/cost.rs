//! What a schedule costs, from the times that it has.

use crate::model::{IdMap, Moment, Money, Span};
use crate::planner::objective::{BROKEN_PROMISE, Tally};
use crate::planner::{Cost, Draft, Instance, Job, Load, OrderIndex, Slot, StationIndex};

use super::Schedule;

/// An order that is cut, when it is complete, and the number of loads that it is in.
type CutOrder<'a> = (&'a Job, Moment, usize);

impl Schedule {
    pub fn cost(&self, instance: &Instance) -> Cost {
        let mut tally = self.tally(instance);
        tally.charge.faults += BROKEN_PROMISE * self.lost_locks(instance) as i64;
        tally.cost(instance)
    }

    /// The locks that were given up as it was built, and the batches that are not in the loads that they are locked in.
    fn lost_locks(&self, instance: &Instance) -> usize {
        if instance.lock_count == 0 {
            return 0;
        }
        let mut starts = IdMap::default();
        let is_astray = |(draft, slot): &&(Draft, Slot)| {
            draft.locks.load.is_some_and(|load| {
                let start = *starts.entry(load.id).or_insert(slot.times.aging_start);
                (slot.oven, slot.times.aging_start) != (Some(load.oven), start)
            })
        };
        let kept: usize = self.drafts().map(Draft::lock_count).sum();
        instance.lock_count.saturating_sub(kept) + self.placed.iter().filter(is_astray).count()
    }

    pub(in crate::planner) fn tally(&self, instance: &Instance) -> Tally {
        let mut tally = Tally::new(instance);
        let mut loads = IdMap::<(StationIndex, Moment), Load>::default();
        tally.charge.objective += instance.prices.of_money(self.expenses);
        for (draft, slot) in &self.placed {
            let times = &slot.times;
            tally.charge += instance.charge_for_extrusion(draft, slot, Money::ZERO);
            tally.charge += instance.charge_for_whole_orders(&draft.jobs, draft.totals.due, times.aging_end);
            tally.peaks.raise(instance, draft.totals.due, times.aging_end);
            let Some(oven) = slot.oven else { continue };
            if draft.load.is_some() {
                let load = loads.entry((oven, times.aging_start)).or_insert(Load::EMPTY);
                *load = load.with(&Load::of(instance, draft, slot));
            } else {
                let wait = times.aging_start - times.extrusion_end;
                tally.charge += instance.charge_for_aging(Money::ZERO, wait.as_millis().into());
            }
        }
        for ((_, start), load) in loads {
            tally.charge += instance.charge_for_load(&load, start, Money::ZERO);
        }
        for (job, end, loads) in self.cut_orders(instance) {
            tally.charge += instance.charge_for_cut_order(job, end, loads);
        }
        let stalled: usize = self.stalled.iter().map(|draft| draft.jobs.len()).sum();
        tally.charge.faults += (self.left_out.len() + stalled) as i64;
        tally
    }

    /// The placed orders' weighted tardiness, and what the schedule costs at the plant's prices, under any objective.
    pub(super) fn tardiness_and_cost(&self, instance: &Instance) -> (Span, Money) {
        let costs = &instance.plant.costs;
        let buffer = instance.plant.due_buffer;
        let mut weighted_tardiness = Span::ZERO;
        let mut cost = self.expenses;
        let mut complete = |job: &Job, end: Moment| {
            let priority = instance.orders[job.order].priority;
            let late = end - job.due;
            weighted_tardiness += late.max(Span::ZERO) * priority as usize;
            cost += costs.of_lateness(priority, late);
            cost += costs.of_tightness(priority, (late + buffer).clamp(Span::ZERO, buffer));
        };

        let mut waiting = Span::ZERO;
        for (draft, slot) in &self.placed {
            waiting += slot.times.aging_start - slot.times.extrusion_end;
            if slot.times.aging_end + buffer > draft.totals.due {
                let whole = draft.jobs.iter().map(|&job| &instance.jobs[job]).filter(|job| !job.is_cut);
                whole.for_each(|job| complete(job, slot.times.aging_end));
            }
        }
        let mut extra_loads = 0;
        for (job, end, loads) in self.cut_orders(instance) {
            complete(job, end);
            extra_loads += loads.saturating_sub(1) as u64;
        }
        (weighted_tardiness, cost + costs.of_waiting(waiting) + costs.of_extra_loads(extra_loads))
    }

    fn cut_orders<'a>(&self, instance: &'a Instance) -> Vec<CutOrder<'a>> {
        let mut visits: Vec<(OrderIndex, Moment, Option<StationIndex>)> = Vec::new();
        for (draft, slot) in self.placed.iter().filter(|(draft, _)| draft.totals.has_parts) {
            let parts = draft.jobs.iter().map(|&job| &instance.jobs[job]).filter(|job| job.is_cut);
            visits.extend(parts.map(|job| (job.order, slot.times.aging_end, slot.oven)));
        }
        visits.sort_unstable();
        visits.dedup();
        let orders = visits.chunk_by(|one, other| one.0 == other.0).map(|visits| {
            let (order, end, _) = visits[visits.len() - 1];
            let loads = visits.iter().filter(|(.., oven)| oven.is_some()).count();
            (&instance.jobs[instance.jobs_of(order).nth(0)], end, loads)
        });
        orders.collect()
    }
}

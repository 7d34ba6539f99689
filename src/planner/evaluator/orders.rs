//! Charges the orders that lie in several batches. Each is complete with its last, and must stay on one line.

use crate::model::Moment;
use crate::planner::OrderIndex;
use crate::planner::instance::DraftIndex;
use crate::planner::objective::Charge;

use super::Evaluator;

/// So many parts are looked up in about the time that one batch takes to time.
const PARTS_PER_STEP: usize = 4;

impl Evaluator<'_> {
    /// Notes which draft the jobs of an edited one are now in, and that their orders must be charged again.
    #[inline]
    pub(super) fn note_jobs_of(&mut self, draft: DraftIndex) {
        if self.draft_of.is_empty() {
            return;
        }
        for &job in &self.solution.draft(draft).jobs {
            if self.draft_of[job] != Some(draft) {
                self.draft_of.set(job, Some(draft));
            }
        }
        self.note_orders_of(draft);
    }

    #[inline]
    pub(super) fn note_orders_of(&mut self, draft: DraftIndex) {
        if self.order_charges.is_empty() {
            return;
        }
        for job in self.solution.draft(draft).jobs.iter().map(|&job| &self.instance.jobs[job]) {
            if job.is_cut && self.pending.orders.insert(job.order) {
                self.pending.at_stake += self.order_charges[job.order];
            }
        }
    }

    #[inline]
    pub(super) fn charge_orders(&mut self) {
        let mut loads = std::mem::take(&mut self.pending.loads_of_order);
        for &order in self.pending.orders.as_slice() {
            let charge = self.charge_of(order, &mut loads);
            self.charge += charge - self.order_charges[order];
            self.order_charges.set(order, charge);
            self.work += self.instance.jobs_of(order).len().div_ceil(PARTS_PER_STEP) as u64;
        }
        self.pending.loads_of_order = loads;
    }

    /// `loads` is scratch space.
    #[inline]
    fn charge_of(&self, order: OrderIndex, loads: &mut Vec<usize>) -> Charge {
        let jobs = self.instance.jobs_of(order);
        let mut end: Option<Moment> = None;
        let mut line = None;
        let mut strays = 0;
        loads.clear();
        for draft in jobs.iter().filter_map(|job| self.draft_of[job]) {
            let Some(slot) = self.delivery_of(draft) else { continue };
            // What has started is a fact, on whatever line it is.
            if !self.solution.draft(draft).has_started() {
                strays += i64::from(*line.get_or_insert(slot.line) != slot.line);
            }
            let Some(completion) = self.completion_of(draft) else { continue };
            end = end.max(Some(completion));
            // A batch that is in no load has an oven to itself.
            let load = match self.solution.load_of(draft) {
                Some(load) => Some(2 * usize::from(load)),
                None => slot.oven.and(Some(2 * usize::from(draft) + 1)),
            };
            if load != loads.last().copied() {
                loads.extend(load);
            }
        }
        if loads.len() > 2 {
            loads.sort_unstable();
            loads.dedup();
        }
        let first = &self.instance.jobs[jobs.nth(0)];
        let charge = end.map(|end| self.instance.charge_for_cut_order(first, end, loads.len()));
        Charge { faults: strays, ..charge.unwrap_or_default() }
    }
}

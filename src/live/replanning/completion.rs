//! Places the orders that a plan lacks, and breaks no promise for them.

use crate::planner::{Draft, JobIndex, Loading, PartialSchedule, Schedule, Urgency};

use super::snapshot::Snapshot;
use super::top_up;

impl Snapshot<'_> {
    /// A plan with the orders that it lacks, by the simple rule that does best.
    ///
    /// If none of them can be placed, it stays as it is.
    pub(super) fn completed(&self, mut plan: Schedule) -> Schedule {
        plan.left_out = self.loose_jobs(plan.drafts());
        if plan.left_out.is_empty() {
            return plan;
        }
        let topped_up = self.topped_up(|| plan.sequence());
        let plans = topped_up.into_iter().chain(self.completions(plan.sequence(), &[Urgency::FirstDue]));
        match plans.min_by_key(|schedule| schedule.cost(&self.instance)) {
            Some(fuller) if fuller.left_out.len() < plan.left_out.len() => {
                self.unless_promise_breaks(fuller, plan)
            }
            _ => plan,
        }
    }

    /// A new plan, unless it breaks a promise that the `old` one keeps. The orders that this lacks then come last.
    pub(super) fn unless_promise_breaks(&self, new: Schedule, old: Schedule) -> Schedule {
        let broken = self.broken_promises(&new);
        if broken == 0 || broken <= self.broken_promises(&old) { new } else { self.with_loose_jobs_last(old) }
    }

    pub(super) fn broken_promises(&self, schedule: &Schedule) -> i64 {
        schedule.cost(&self.instance).broken_promises()
    }

    /// These drafts, followed by the orders that they lack, by each simple rule that suits the plant.
    pub(super) fn completions<'s>(
        &'s self,
        drafts: Vec<Draft>,
        rules: &'s [Urgency],
    ) -> impl Iterator<Item = Schedule> + 's {
        let loose = self.loose_jobs(&drafts);
        PartialSchedule::around_fixed_starts(&self.instance, drafts).completions(loose, rules)
    }

    /// Some drafts with newer orders in the room that they have, unless no batch could hold two or there are dies to keep.
    pub(super) fn topped_up(&self, drafts: impl FnOnce() -> Vec<Draft>) -> Option<Schedule> {
        (self.instance.gains_by_batching() && self.instance.rules.dies.is_none())
            .then(|| top_up::plan(self, drafts()))
    }

    /// A plan that is about to be published, with each order that it lacks and that has a slot after all the others.
    ///
    /// An order that had no room has none now, unless there is news or another has left its place.
    pub(super) fn with_orders_that_fit(&self, mut plan: Schedule) -> Schedule {
        let had_room =
            |&job: &JobIndex| self.state.unplanned_reason(&self.instance.order_of(job).id).is_none();
        let mut loose = self.loose_jobs(plan.drafts());
        if !(self.state.needs_plan() || loose.iter().any(had_room)) {
            return plan;
        }
        // An order that turns out to have no room may have kept others out meanwhile.
        while !loose.is_empty() {
            let fuller = self.with_jobs_alone(&plan, &loose);
            let still_loose = self.loose_jobs(fuller.drafts());
            if still_loose.len() >= loose.len() {
                break;
            }
            (plan, loose) = (fuller, still_loose);
        }
        plan
    }

    fn with_loose_jobs_last(&self, plan: Schedule) -> Schedule {
        let loose = self.loose_jobs(plan.drafts());
        if loose.is_empty() {
            return plan;
        }
        if self.instance.suits_edd() {
            return self.with_jobs_alone(&plan, &loose);
        }
        let mut partial = PartialSchedule::of(&self.instance, plan.sequence());
        partial.dispatch(&loose, Urgency::FirstDue);
        partial.finish(Loading::Last)
    }

    fn with_jobs_alone(&self, plan: &Schedule, jobs: &[JobIndex]) -> Schedule {
        let mut partial = PartialSchedule::of(&self.instance, plan.sequence());
        partial.extend(jobs.iter().map(|&job| Draft::new(&self.instance, vec![job])));
        partial.finish(Loading::Last)
    }
}

//! No state may stop planning for good. If the validator refuses a plan, another is made from the facts alone.

use crate::live::{PlanCause, State};
use crate::model::Moment;
use crate::planner::{BrokenPlan, PartialSchedule, Schedule, Urgency};

use super::candidate::{Candidate, Coverage};
use super::snapshot::{Keeping, Snapshot};

impl State {
    /// Installs a plan, or else notes what is wrong with it and starts afresh.
    pub(in crate::live) fn install_if_sound(&mut self, candidate: Candidate, cause: PlanCause, now: Moment) {
        match candidate.check(self) {
            Ok(()) => self.install(candidate, cause),
            Err(fault) => self.start_afresh(fault, now),
        }
    }

    pub(super) fn start_afresh(&mut self, fault: BrokenPlan, now: Moment) {
        self.pending.faults.push(fault);
        let snapshot = Snapshot::of_whole_plant(self, now, Keeping::Facts);
        let facts = Schedule::of(&snapshot.instance, snapshot.locked.iter().cloned());
        let facts = snapshot.candidate(facts, Coverage::RETIMED);
        let fresh = snapshot.candidate(snapshot.fresh_plan(), Coverage { is_complete: true, searched: 0 });
        // Facts must be published whatever else fails, and a rule that they break cannot be held against the rest.
        let broken = |candidate: &Candidate| candidate.check(self).map_or_else(|it| it.rules().len(), |()| 0);
        let candidate = if broken(&fresh) <= broken(&facts) { fresh } else { facts };
        drop(snapshot);
        self.install(candidate, PlanCause::Mend);
    }
}

impl Snapshot<'_> {
    /// The locked batches, followed by all the other orders by due time.
    pub(super) fn fresh_plan(&self) -> Schedule {
        let partial = PartialSchedule::around_fixed_starts(&self.instance, self.locked.clone());
        let mut plans = partial.completions(self.loose_jobs(&self.locked), &[Urgency::FirstDue]);
        plans.next().unwrap_or_else(|| Schedule::empty(&self.instance))
    }
}

#[test]
fn a_plan_that_the_validator_refuses_raises_a_fault_and_gives_way_to_a_sound_one() {
    use crate::live::tests::{Floor, small_plant};

    let mut floor = Floor::new(small_plant());
    floor.plan(&["A", "B", "C", "D"]);
    let snapshot = Snapshot::new(&floor.state, floor.now);
    let mut schedule = snapshot.timed(snapshot.published_drafts());
    schedule.placed[1].1.times = schedule.placed[0].1.times;
    let broken = snapshot.candidate(schedule, Coverage::RETIMED);

    let mut state = floor.state.clone();
    state.install_if_sound(broken, PlanCause::Search, floor.now);
    assert_eq!(state.settle(floor.now).faults.len(), 1);
    assert!(["A", "B", "C", "D"].iter().all(|&id| state.completion_of(&id.into()).is_some()));
    assert_eq!(Snapshot::new(&state, floor.now).retimed().check(&state), Ok(()));
}

//! After a command, the published batches stay as far as they can, and get the times that now follow.

use std::sync::Arc;

use crate::live::{BatchRecord, PlanCause, State};
use crate::model::Moment;

use super::snapshot::Snapshot;

/// How much of the plan a command has put out of date.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::live) enum Staleness {
    #[default]
    None,
    /// Steps were reported, which stations must see at once. The far part can follow with the next re-plan.
    Reported,
    All,
}

impl State {
    pub(in crate::live) fn retime_if_stale(&mut self, now: Moment) {
        let is_done = match self.staleness {
            Staleness::None => true,
            Staleness::Reported => self.has_far_part() && self.retime_near_part(now),
            Staleness::All => false,
        };
        if !is_done {
            self.retime(now);
        }
    }

    /// A copy whose whole plan has the times that hold now.
    pub(in crate::live) fn as_of(&self, now: Moment) -> Self {
        let mut state = self.clone();
        if now - self.header.made_at > self.grace() || !self.is_whole() {
            state.retime(now);
        }
        state.retime_if_stale(now);
        state
    }

    /// Retimes the whole plan.
    pub(in crate::live) fn retime(&mut self, now: Moment) {
        self.retime_for(PlanCause::Mend, now);
    }

    pub(in crate::live) fn retime_for(&mut self, cause: PlanCause, now: Moment) {
        self.rewind_facts(now);
        let candidate = Snapshot::new(self, now).retimed();
        self.install_if_sound(candidate, cause, now);
    }

    /// Does nothing and says so, unless the near part keeps just its batches and takes in all that has changed.
    fn retime_near_part(&mut self, now: Moment) -> bool {
        let published =
            || self.near_batches().iter().chain(self.aged_batches()).map(|record| record.batch.id);
        if !self.pending.batches.keys().all(|&changed| published().any(|id| id == changed)) {
            return false;
        }
        let near: Vec<&BatchRecord> = published().filter_map(|id| self.batch(id)).map(Arc::as_ref).collect();
        let snapshot = Snapshot::of_near_part(self, now, near);
        let candidate = snapshot.retimed();
        let is_sound = candidate.only_retimes(&snapshot) && candidate.check(self).is_ok();
        drop(snapshot);
        if is_sound {
            self.install_near_part(candidate);
        }
        is_sound
    }
}

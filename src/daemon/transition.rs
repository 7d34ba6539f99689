//! A change that has been worked out on a copy of the state, and is ready to be committed.

use std::sync::Arc;

use crate::live::{Changes, Proposal, State};
use crate::model::Moment;

use super::Error;

/// It can be made on any thread, and committed for as long as `before` is the published state.
pub(super) struct Transition {
    pub before: Arc<State>,
    pub after: Arc<State>,
    pub changes: Changes,
    pub at: Moment,
}

/// What the re-planner hands to the writer.
pub(super) enum NewPlan {
    /// It is dropped if a command has come between.
    Ready(Box<Transition>),
    /// The writer must time and check it, and commands wait meanwhile.
    Proposed(Proposal),
}

impl Transition {
    pub fn new<T>(
        before: Arc<State>,
        at: Moment,
        change: impl FnOnce(&mut State, Moment) -> Result<T, Error>,
    ) -> Result<(Self, T), Error> {
        let mut state = State::clone(&before);
        let value = change(&mut state, at)?;
        let changes = state.settle(at);
        Ok((Self { before, after: Arc::new(state), changes, at }, value))
    }

    pub fn has_writes(&self) -> bool {
        !self.changes.is_empty() || self.after.counters() != self.before.counters()
    }
}

/// The change that makes a proposal the plan.
pub(super) fn publishing(proposal: Proposal) -> impl FnOnce(&mut State, Moment) -> Result<(), Error> {
    move |state, now| {
        state.publish(proposal, now);
        Ok(())
    }
}

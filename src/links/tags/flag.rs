//! A flag's new value counts once it has lasted, so a flag that flickers says nothing.

use serde::{Deserialize, Serialize};

use crate::model::{Moment, Span};

/// `D` is what goes with a change, as it was when the flag changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Flag<D> {
    /// The last value that counted.
    pub level: bool,
    /// A change from that value that has yet to last.
    pending: Option<Edge<D>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Edge<D> {
    /// When the flag changed, in milliseconds since 1970.
    at: i64,
    /// When that was heard of. After a restart, the flag must last once more.
    #[serde(skip)]
    heard_at: Moment,
    pub details: D,
}

impl<D> Edge<D> {
    pub fn new(at: Moment, heard_at: Moment, details: D) -> Self {
        Self { at: at.as_millis(), heard_at, details }
    }

    pub fn at(&self) -> Moment {
        Moment::from_millis(self.at)
    }
}

impl<D> Flag<D> {
    pub fn at(level: bool) -> Self {
        Self { level, pending: None }
    }

    /// The last value that was heard.
    pub fn heard(&self) -> bool {
        self.level != self.pending.is_some()
    }

    pub fn resume(&mut self, now: Moment) {
        self.pending.iter_mut().for_each(|edge| edge.heard_at = now);
    }

    /// Call when the value differs from the last that was heard. A change that had not lasted is forgotten.
    pub fn turn(&mut self, edge: Edge<D>) {
        self.pending = self.pending.is_none().then_some(edge);
    }

    pub fn settles_at(&self, settle: Span) -> Option<Moment> {
        self.pending.as_ref().map(|edge| edge.heard_at + settle)
    }

    /// Whether a value from this time shows that the change has lasted. Queued messages come close together.
    pub fn has_lasted_until(&self, at: Moment, settle: Span) -> bool {
        self.pending.as_ref().is_some_and(|edge| at - edge.at() >= settle)
    }

    /// Lets the change count.
    pub fn settle(&mut self) -> Option<Edge<D>> {
        let edge = self.pending.take()?;
        self.level = !self.level;
        Some(edge)
    }
}

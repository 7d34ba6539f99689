//! Why each revision of the plan was made, and what it changed.

use crate::model::{BatchId, Moment, Route, Span, named_enum};

use crate::live::{BatchRecord, State};

/// One late report can shift every batch, so a revision lists only this many.
const LISTED: usize = 50;

named_enum! {
    /// Why a revision was made.
    pub enum PlanCause {
        /// The plan was fitted to a report, a command or a changed plant.
        Mend = "mend",
        /// A re-plan took in new orders and other news.
        News = "news",
        /// The search found a better plan.
        Search = "search",
        /// Time passed: a step became overdue, or a batch firm.
        Time = "time",
        /// An order was expedited.
        Expedite = "expedite",
    }
}

named_enum! {
    /// What a revision can do to a batch, the most notable first.
    pub enum BatchChangeKind {
        /// It is new.
        Added = "added",
        /// It left the plan without being aged.
        Dropped = "dropped",
        /// It left the plan, aged.
        Finished = "finished",
        /// It has another station.
        Rerouted = "rerouted",
        /// It starts or is complete at another time.
        Moved = "moved",
    }
}

/// How a revision of the plan differs from the one before.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PlanChange {
    /// The revision.
    pub revision: u64,
    /// When it was made.
    pub made_at: Moment,
    /// Why.
    pub cause: PlanCause,
    /// The revision of the log by then.
    pub last_event: u64,
    /// The batches that changed, by kind and then the soonest first.
    pub batches: Vec<BatchChange>,
    /// How many more changed.
    pub unlisted: u32,
}

/// What a revision did to one batch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BatchChange {
    /// The batch.
    pub batch: BatchId,
    /// What happened to it.
    pub kind: BatchChangeKind,
    /// How much later its setup starts.
    pub start_shift: Span,
    /// How much later it is complete.
    pub completion_shift: Span,
    /// Its old and new stations, if they differ.
    pub routes: Option<[Route; 2]>,
}

impl State {
    /// Call with the new header in place.
    pub(in crate::live) fn record_change(&mut self, cause: PlanCause) {
        let before = std::mem::replace(&mut self.revised, self.batches.clone());
        let changed = self.pending.batches.values().filter_map(|new| {
            let old = before.get(&new.batch.id).map(|old| &**old).filter(|old| !old.is_aged());
            Some((BatchChange::between(old, new)?, new.batch.times.setup_start))
        });
        let mut changed: Vec<_> = changed.collect();
        changed.sort_by_key(|(change, start)| (change.kind as u8, *start));
        self.pending.history.push(PlanChange {
            revision: self.header.revision,
            made_at: self.header.made_at,
            cause,
            last_event: self.counters.events,
            unlisted: changed.len().saturating_sub(LISTED) as u32,
            batches: changed.into_iter().take(LISTED).map(|(change, _)| change).collect(),
        });
    }
}

impl BatchChange {
    fn between(old: Option<&BatchRecord>, new: &BatchRecord) -> Option<Self> {
        let from = &old.unwrap_or(new).batch;
        let to = &new.batch;
        let start_shift = to.times.setup_start - from.times.setup_start;
        let completion_shift = to.times.aging_end - from.times.aging_end;
        let routes = (from.route != to.route).then(|| [from.route.clone(), to.route.clone()]);
        let kind = match old {
            None if new.is_aged() || new.retired_at.is_some() => return None,
            None => BatchChangeKind::Added,
            Some(_) if new.is_aged() => BatchChangeKind::Finished,
            Some(_) if new.retired_at.is_some() => BatchChangeKind::Dropped,
            Some(_) if routes.is_some() => BatchChangeKind::Rerouted,
            Some(_) if (start_shift, completion_shift) != (Span::ZERO, Span::ZERO) => BatchChangeKind::Moved,
            Some(_) => return None,
        };
        Some(Self { batch: to.id, kind, start_shift, completion_shift, routes })
    }
}

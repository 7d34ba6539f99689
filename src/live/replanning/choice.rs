//! Chooses between plans that were made for other circumstances.

use std::sync::Arc;

use crate::live::{BatchRecord, State};
use crate::model::Moment;
use crate::planner::Algorithm;

use super::snapshot::{Keeping, Snapshot};

type Batches = Arc<[Arc<BatchRecord>]>;

impl State {
    /// Of its `own` plan and an `other`, the one that would do better here. A simple rule always keeps its own.
    pub(in crate::live) fn better_plan<'p>(
        &self,
        own: &'p Batches,
        other: &'p Batches,
        now: Moment,
    ) -> &'p Batches {
        if self.policy.algorithm != Algorithm::Auto {
            return own;
        }
        let (snapshot, _) = Snapshot::for_planning(self, now, Keeping::Promises);
        let cost = |batches: &Batches| {
            let drafts = snapshot.drafts_of(batches.iter().map(Arc::as_ref));
            snapshot.completed(snapshot.timed(drafts)).cost(&snapshot.instance)
        };
        if cost(other) < cost(own) { other } else { own }
    }
}

//! Batches by name, without times, so that they can be laid on a later state than they were made for.

use std::collections::{HashMap, VecDeque};

use crate::model::{Batch, BatchId, OrderId, Route};
use crate::planner::{Draft, Schedule, Stage, filled};

use super::snapshot::{Snapshot, continued_batch};

/// A batch as a re-plan wants it.
#[derive(Clone, Debug)]
pub(in crate::live) struct ProposedBatch {
    pub orders: Vec<OrderId>,
    pub route: Route,
}

impl Snapshot<'_> {
    /// The published plan as drafts.
    pub fn published_drafts(&self) -> Vec<Draft> {
        self.adopt(self.state.batches().map(|record| (&record.batch.orders[..], &record.batch.route)))
    }

    pub fn proposed(&self, schedule: &Schedule) -> Vec<ProposedBatch> {
        let batches =
            schedule.placed.iter().map(|(draft, slot)| self.instance.batch(BatchId(0), draft, slot));
        batches.map(|Batch { orders, route, .. }| ProposedBatch { orders, route }).collect()
    }

    /// Turns proposed batches into drafts that respect all that has been started, promised or withdrawn by now.
    ///
    /// A committed draft takes the place of the first proposed batch that has one of its orders.
    pub fn adopt<'d>(&self, proposed: impl Iterator<Item = (&'d [OrderId], &'d Route)>) -> Vec<Draft> {
        let mut committed: Vec<_> = self.committed.iter().cloned().map(Some).collect();
        let mut owner = filled(None, &self.instance.jobs);
        for (index, draft) in self.committed.iter().enumerate() {
            draft.jobs.iter().for_each(|&job| owner[job] = Some(index));
        }

        let mut drafts = Vec::new();
        for (orders, route) in proposed {
            let mut rest = Vec::with_capacity(orders.len());
            let first_taken = drafts.len();
            for job in orders.iter().filter_map(|id| self.job(id)) {
                match owner[job] {
                    Some(index) => drafts.extend(committed[index].take()),
                    None if self.is_open(job) => rest.push(job),
                    None => {}
                }
            }
            let choice = self.instance.choice_of(route);
            if let [draft] = &mut drafts[first_taken..]
                && !draft.is_pinned()
            {
                draft.choice = choice;
                if !draft.has_started() {
                    self.fill(draft, rest.iter().copied());
                    rest.retain(|job| !draft.jobs.contains(job));
                }
            }
            let mut draft = Draft { choice, ..Draft::new(&self.instance, Vec::with_capacity(rest.len())) };
            self.fill(&mut draft, rest.into_iter());
            if !draft.jobs.is_empty() {
                drafts.push(draft);
            }
        }
        drafts.splice(..0, committed.into_iter().flatten());
        self.in_turn(drafts)
    }

    /// Moves committed drafts forward where another draft would otherwise take their line first.
    fn in_turn(&self, drafts: Vec<Draft>) -> Vec<Draft> {
        let queued_line = |draft: &Draft| {
            draft.commitment.filter(|c| !matches!(c.stage, Stage::Carried(_))).map(|c| c.line)
        };
        let mut queues = filled(VecDeque::new(), &self.instance.stations);
        for draft in &self.committed {
            if let Some(line) = queued_line(draft) {
                queues[line].push_back(continued_batch(draft));
            }
        }
        let mut queued: HashMap<_, _> = drafts
            .iter()
            .filter(|draft| queued_line(draft).is_some())
            .map(|draft| (continued_batch(draft), draft.clone()))
            .collect();

        let mut ordered = Vec::with_capacity(drafts.len());
        for draft in drafts {
            let batch = continued_batch(&draft);
            if let Some(line) = queued_line(&draft) {
                while queued.contains_key(&batch) {
                    let Some(next) = queues[line].pop_front() else { break };
                    ordered.extend(queued.remove(&next));
                }
                continue;
            }
            if batch.is_none() {
                let chosen = draft
                    .choice
                    .line
                    .filter(|&line| draft.totals.lines.contains(&self.instance.stations[line]));
                for line in self.instance.lines.narrowed_to(chosen).iter() {
                    ordered.extend(queues[line].drain(..).filter_map(|next| queued.remove(&next)));
                }
            }
            ordered.push(draft);
        }
        ordered
    }
}

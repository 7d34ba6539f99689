//! Batches by name, without times, so that they can be laid on a later state than they were made for.

use std::collections::{HashMap, VecDeque};

use crate::model::{Batch, BatchId, OrderId, Route};
use crate::planner::{Booking, Draft, JobIndex, Schedule, Stage, filled};

use super::commitments::continued_batch;
use super::snapshot::Snapshot;

/// A batch as a re-plan wants it.
#[derive(Clone, Debug)]
pub(in crate::live) struct ProposedBatch {
    /// The started batch that it is, if any.
    started: Option<BatchId>,
    parts: Vec<(OrderId, u32)>,
    route: Route,
    load: Option<Booking>,
}

impl<'a> Snapshot<'a> {
    /// The published plan as drafts.
    pub fn published_drafts(&self) -> Vec<Draft> {
        let state = self.state;
        let started = |id| state.batch(id).filter(|record| record.has_started()).and(Some(id));
        let as_planned = |batch: &'a Batch| {
            (self.jobs_of(started(batch.id), batch.part_numbers()), &batch.route, self.booking_of(batch))
        };
        if let Some(recalled) = self.recalled {
            return self.adopt(recalled.iter().map(|record| as_planned(&record.batch)));
        }
        let length =
            if self.batches.len() < state.batches.len() { state.near_batches().len() } else { usize::MAX };
        self.adopt(
            state
                .batches()
                .take(length)
                .map(|old| as_planned(&state.batch(old.batch.id).unwrap_or(old).batch)),
        )
    }

    pub fn proposed(&self, schedule: &Schedule) -> Vec<ProposedBatch> {
        let part = |&job: &JobIndex| (self.record_of(job).order.id.clone(), self.instance.jobs[job].number);
        let batches = schedule.placed.iter().map(|(draft, slot)| ProposedBatch {
            started: continued_batch(draft).filter(|_| draft.has_started()),
            parts: draft.jobs.iter().map(part).collect(),
            route: self.instance.route_of(slot),
            load: draft.load,
        });
        batches.collect()
    }

    /// Batches that were proposed for an earlier state, as drafts.
    pub fn proposed_drafts(&self, proposed: &[ProposedBatch]) -> Vec<Draft> {
        self.adopt(proposed.iter().map(|ProposedBatch { started, parts, route, load }| {
            let load = load.and_then(|load| self.booking_at(load.start));
            (self.jobs_of(*started, parts.iter().map(|(id, number)| (id, *number))), route, load)
        }))
    }

    /// A part that has started since it was planned is looked for in the batch that it started in.
    pub(super) fn jobs_of<'p>(
        &self,
        started: Option<BatchId>,
        parts: impl Iterator<Item = (&'p OrderId, u32)>,
    ) -> Vec<JobIndex> {
        let job = |(id, number): (&OrderId, u32)| {
            let as_started = || {
                let part = self.state.order(id)?.started.iter().rfind(|part| part.number == number)?;
                self.started_job(part.batch, id, number)
            };
            match started.filter(|&batch| self.state.batch(batch).is_some_and(|record| record.has_started()))
            {
                Some(batch) => self.started_job(batch, id, number),
                None => self.open_job(id, number).or_else(as_started),
            }
        };
        parts.filter_map(job).collect()
    }

    /// Turns batches into drafts that respect all that has been started, promised or withdrawn by now.
    ///
    /// A committed draft takes the place of the first batch that has one of its jobs.
    fn adopt<'d>(
        &self,
        batches: impl Iterator<Item = (Vec<JobIndex>, &'d Route, Option<Booking>)>,
    ) -> Vec<Draft> {
        let mut committed: Vec<_> = self.committed.iter().cloned().map(Some).collect();
        let mut owner = filled(None, &self.instance.jobs);
        for (index, draft) in self.committed.iter().enumerate() {
            draft.jobs.iter().for_each(|&job| owner[job] = Some(index));
        }

        let (mut drafts, mut is_free) = (Vec::new(), self.is_open.clone());
        for (mut rest, route, load) in batches {
            let first_taken = drafts.len();
            drafts.extend(rest.iter().filter_map(|&job| committed[owner[job]?].take()));
            rest.retain(|&job| owner[job].is_none() && std::mem::take(&mut is_free[job]));
            let choice = self.instance.choice_of(route);
            if let [draft] = &mut drafts[first_taken..] {
                if !draft.is_pinned() {
                    draft.choice = choice;
                }
                draft.load = if draft.choice.oven == choice.oven { load } else { draft.load };
                if !draft.is_sealed() {
                    self.fill(draft, rest.iter().copied());
                    rest.retain(|job| !draft.jobs.contains(job));
                }
            }
            let mut draft =
                Draft { choice, load, ..Draft::new(&self.instance, Vec::with_capacity(rest.len())) };
            self.fill(&mut draft, rest.into_iter());
            if !draft.jobs.is_empty() {
                drafts.push(draft);
            }
        }
        drafts.splice(..0, committed.into_iter().flatten());
        let drafts = self.in_turn(drafts);
        // A rack that is early or late must not keep its old turn at the crane. Its load has a turn of its own.
        let has_loads = drafts.iter().any(|draft| draft.load.is_some());
        if has_loads { self.instance.merge_lines(drafts) } else { drafts }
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

//! Batches by name, without times, so that they can be laid on a later state than they were made for.

use std::collections::{HashMap, VecDeque};

use crate::model::{Batch, BatchId, OrderId, Route};
use crate::planner::{Lot, Schedule, Stage};

use super::board::{Board, continued_batch};

/// A batch as a re-plan wants it.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub orders: Vec<OrderId>,
    pub route: Route,
}

impl Board<'_> {
    /// The published plan as lots.
    pub fn published_lots(&self) -> Vec<Lot> {
        self.adopt(self.state.batches().map(|record| (&record.batch.orders[..], &record.batch.route)))
    }

    pub fn drafts(&self, schedule: &Schedule) -> Vec<Draft> {
        let batches = schedule.placed.iter().map(|(lot, slot)| self.instance.batch(BatchId(0), lot, slot));
        batches.map(|Batch { orders, route, .. }| Draft { orders, route }).collect()
    }

    /// Turns drafts into lots that respect all that has been started, promised or withdrawn by now.
    ///
    /// A committed lot takes the place of the first draft that has one of its orders.
    pub fn adopt<'d>(&self, drafts: impl Iterator<Item = (&'d [OrderId], &'d Route)>) -> Vec<Lot> {
        let mut committed: Vec<_> = self.committed.iter().cloned().map(Some).collect();
        let mut owner = vec![None; self.instance.jobs.len()];
        for (index, lot) in self.committed.iter().enumerate() {
            lot.jobs.iter().for_each(|&job| owner[job] = Some(index));
        }

        let mut lots = Vec::new();
        for (orders, route) in drafts {
            let mut rest = Vec::with_capacity(orders.len());
            let first_taken = lots.len();
            for job in orders.iter().filter_map(|id| self.job(id)) {
                match owner[job] {
                    Some(index) => lots.extend(committed[index].take()),
                    None if self.is_open(job) => rest.push(job),
                    None => {}
                }
            }
            let wish = self.instance.wish_for(route);
            if let [lot] = &mut lots[first_taken..]
                && !lot.is_pinned()
            {
                lot.wish = wish;
                if !lot.has_started() {
                    self.fill(lot, rest.iter().copied());
                    rest.retain(|job| !lot.jobs.contains(job));
                }
            }
            let mut lot = Lot { wish, ..Lot::new(&self.instance, Vec::with_capacity(rest.len())) };
            self.fill(&mut lot, rest.into_iter());
            if !lot.jobs.is_empty() {
                lots.push(lot);
            }
        }
        lots.splice(..0, committed.into_iter().flatten());
        self.in_turn(lots)
    }

    /// Moves committed lots forward where another lot would otherwise take their line first.
    fn in_turn(&self, lots: Vec<Lot>) -> Vec<Lot> {
        let queued_line =
            |lot: &Lot| lot.commitment.filter(|c| !matches!(c.stage, Stage::Carried(_))).map(|c| c.line);
        let mut queues = vec![VecDeque::new(); self.instance.lines.len()];
        for lot in &self.committed {
            if let Some(line) = queued_line(lot) {
                queues[line].push_back(continued_batch(lot));
            }
        }
        let mut queued: HashMap<_, _> = lots
            .iter()
            .filter(|lot| queued_line(lot).is_some())
            .map(|lot| (continued_batch(lot), lot.clone()))
            .collect();

        let mut ordered = Vec::with_capacity(lots.len());
        for lot in lots {
            let batch = continued_batch(&lot);
            if let Some(line) = queued_line(&lot) {
                while queued.contains_key(&batch) {
                    let Some(next) = queues[line].pop_front() else { break };
                    ordered.extend(queued.remove(&next));
                }
                continue;
            }
            if batch.is_none() {
                let wished = lot.wish.line.filter(|&line| lot.load.allows(line));
                let lines = wished.map_or(self.instance.lines.clone(), |line| line..line + 1);
                ordered.extend(
                    queues[lines]
                        .iter_mut()
                        .flat_map(|queue| queue.drain(..))
                        .filter_map(|next| queued.remove(&next)),
                );
            }
            ordered.push(lot);
        }
        ordered
    }
}

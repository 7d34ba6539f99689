//! For each run, a few others that can follow it with a short changeover. Most random neighbours cannot.

use crate::planner::Table;
use crate::planner::instance::DraftIndex;
use crate::planner::search::Rng;

use super::{Lists, RunIndex};

/// How many are kept for each run.
const KEPT: usize = 8;

/// They are chosen among so many runs either side of it, by due time.
const REACH: usize = 60;

/// Runs are numbered anew whenever the lists are read, so these go by each run's first draft.
#[derive(Clone, Default)]
pub(super) struct Successors {
    best: std::sync::Arc<Table<DraftIndex, Vec<DraftIndex>>>,
    run_of: Table<DraftIndex, Option<RunIndex>>,
}

impl Lists<'_> {
    /// A run that could follow this one cheaply, and more often one of the cheapest.
    #[inline]
    pub fn successor_of(&self, run: RunIndex, rng: &mut Rng) -> Option<RunIndex> {
        let best = self.successors.best.get(self.drafts_of(run)[0])?;
        let among = 2 + rng.below(KEPT);
        self.successors.run_of[*best.get(rng.below(among.min(best.len())))?]
    }

    /// Finds the successors the first time, and returns about how many steps that took.
    pub(super) fn note_successors(&mut self, drafts: usize) -> u64 {
        if self.instance.rules.line_changeovers.is_none() {
            return 0;
        }
        self.successors.run_of.clear();
        self.successors.run_of.resize(drafts, None);
        for run in 0..self.runs.len() {
            self.successors.run_of[self.drafts[self.runs[run].start]] = Some(run);
        }
        if !self.successors.best.is_empty() {
            return 0;
        }
        let mut by_due: Vec<_> = (0..self.runs.len()).collect();
        by_due.sort_by_key(|&run| self.entry_of(run).terms.due_moment);
        let mut best: Table<DraftIndex, _> = vec![Vec::new(); drafts].into();
        for (rank, &run) in by_due.iter().enumerate() {
            let line = self.places[run].0;
            let setting = self.entry_of(run).terms.last_setting;
            let near = rank.saturating_sub(REACH)..by_due.len().min(rank + REACH + 1);
            let able = near.filter(|&other| other != rank && self.may_run(by_due[other], line));
            let changeover = |other: usize| {
                let next = self.entry_of(by_due[other]).terms.first_setting;
                let change = self.instance.stations[line].changeovers.between(setting, next);
                (change.time, other.abs_diff(rank), other)
            };
            let mut others: Vec<_> = able.map(changeover).collect();
            if others.len() > KEPT {
                others.select_nth_unstable(KEPT);
                others.truncate(KEPT);
            }
            others.sort_unstable();
            best[self.drafts_of(run)[0]] =
                others.iter().map(|&(.., other)| self.drafts_of(by_due[other])[0]).collect();
        }
        self.successors.best = best.into();
        (self.runs.len() * self.runs.len().min(2 * REACH) / 8) as u64
    }
}

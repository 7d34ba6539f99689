//! Moves of single batches: their turn in the sequence, their stations, and their trips.

use std::ops::Range;

use crate::model::StationKind;
use crate::planner::search::Rng;
use crate::planner::{RouteChoice, StationIndex};

use super::Moves;

/// The most drafts that are shifted together.
const LONGEST_BLOCK: usize = 6;

/// The most drafts that are put in the order of their times together.
const LONGEST_SORTED: usize = 64;

/// How many drafts are looked at in search of one that costs something.
const LOOKS: usize = 12;

impl Moves<'_> {
    #[inline]
    pub(super) fn edit_batches(&mut self, rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let position = self.position_in_focus(rng).unwrap_or_else(|| self.costly_position(rng));
        // A live plan does not record that a truck waits, so it could not keep to that.
        let trucks_may_wait = instance.rules.shared_trips.is_some() && !instance.is_live();
        if trucks_may_wait && rng.one_in(8) {
            return self.toggle_wait(position);
        }
        if instance.has_runs() && instance.lines.len() > 1 && rng.one_in(16) {
            let length = 2 + rng.below(LONGEST_SORTED);
            return self.sort_by_time(position..self.evaluator.solution.len().min(position + length));
        }
        let totals = &self.evaluator.solution.at(position).totals;
        let holds_one_job = self.evaluator.solution.at(position).jobs.len() == 1;
        let is_full = totals.needs_die || totals.size + totals.size > instance.capacity_for(totals);
        // Where a batch is a rack, its turn and its stations are most of what is left to decide.
        let kinds = if holds_one_job && is_full { 4 } else { 32 };
        match rng.below(kinds) {
            0 => self.shift_drafts(position, rng),
            1 => self.swap_drafts(position, rng),
            2 => self.reroute(position, rng),
            _ => self.edit_jobs(position, rng),
        }
    }

    /// Puts a stretch of the sequence in the order of time, in which trucks and dies should serve it.
    pub fn sort_by_time(&mut self, positions: Range<usize>) -> bool {
        let evaluator = &self.evaluator;
        let instance = self.evaluator.instance;
        let stretch = &evaluator.solution.sequence()[positions.clone()];
        // A truck should take the batch that ends first. Of two lines that want one die, the one that is free first should have it.
        let trucks_decide = instance.trucks.len() > 0 && evaluator.solution.has_loads();
        let mut line_ends = vec![None; instance.lines.len()];
        let mut keyed = Vec::with_capacity(stretch.len());
        for &draft in stretch {
            let Some(slot) = evaluator.delivery_of(draft) else { return false };
            let start = slot.times.setup_start;
            let end = slot.times.extrusion_end;
            let line_free = line_ends[usize::from(slot.line)].replace(end).unwrap_or(start);
            keyed.push((if trucks_decide { end } else { line_free }, draft));
        }
        if keyed.is_sorted_by_key(|&(key, _)| key) {
            return false;
        }
        keyed.sort_by_key(|&(key, _)| key);
        self.evaluator.solution.rearrange(positions, |stretch| {
            stretch.iter_mut().zip(keyed).for_each(|(entry, (_, draft))| *entry = draft);
        });
        true
    }

    /// Any position, but more often one at or near a draft that costs something.
    #[inline]
    fn costly_position(&self, rng: &mut Rng) -> usize {
        let sequence = self.evaluator.solution.sequence();
        let mut position = rng.below(sequence.len());
        if self.evaluator.is_costly(sequence[position]) || rng.one_in(4) {
            return position;
        }
        for _ in 0..LOOKS {
            position = rng.below(sequence.len());
            if self.evaluator.is_costly(sequence[position]) {
                return rng.near(position, sequence.len()).filter(|_| rng.one_in(2)).unwrap_or(position);
            }
        }
        position
    }

    /// Moves a draft, and now and then the next few with it.
    fn shift_drafts(&mut self, from: usize, rng: &mut Rng) -> bool {
        let Some(to) = rng.near(from, self.evaluator.solution.len()) else { return false };
        let count = if rng.one_in(4) { 1 + rng.below(LONGEST_BLOCK.min(from.abs_diff(to))) } else { 1 };
        self.evaluator.solution.rearrange(spanning(from, to), |stretch| {
            if from < to { stretch.rotate_left(count) } else { stretch.rotate_right(count) }
        });
        true
    }

    /// Two drafts change places in the sequence. Half the time they also exchange their loads, or their lines.
    fn swap_drafts(&mut self, one: usize, rng: &mut Rng) -> bool {
        let solution = &mut self.evaluator.solution;
        let Some(other) = rng.near(one, solution.len()) else { return false };
        let drafts = [one, other].map(|position| solution.sequence()[position]);
        solution.rearrange(spanning(one, other), |stretch| stretch.swap(0, one.abs_diff(other)));
        if let [Some(first), Some(second)] = drafts.map(|draft| solution.load_of(draft))
            && rng.one_in(2)
        {
            solution.move_to_load(drafts[0], Some(second));
            solution.move_to_load(drafts[1], Some(first));
        }
        if let [Some(first), Some(second)] = drafts.map(|draft| solution.draft(draft).choice.line)
            && first != second
            && rng.one_in(4)
        {
            return self.send_to_line(other, second) && self.send_to_line(one, first);
        }
        true
    }

    /// Sends a draft to a given station, or lets it take the soonest again.
    fn reroute(&mut self, position: usize, rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let solution = &self.evaluator.solution;
        let index = solution.sequence()[position];
        let old = solution.at(position).choice;
        let kind = StationKind::ALL[rng.below(StationKind::ALL.len())];
        let stations = instance.indices_of(kind);
        let is_for_load_to_choose = kind == StationKind::Oven && solution.load_of(index).is_some();
        if stations.len() <= 1 || is_for_load_to_choose || solution.at(position).is_pinned() {
            return false;
        }
        let station = stations.nth(rng.below(stations.len()));
        if kind == StationKind::Line && instance.has_runs() {
            return old.line != Some(station) && self.send_to_line(position, station);
        }
        let names_line = instance.has_runs() || solution.at(position).locks.start_from.is_some();
        let open = RouteChoice {
            line: old.line.filter(|_| names_line),
            truck: None,
            oven: old.oven.filter(|_| solution.load_of(index).is_some()),
        };
        let choice = if old == open || rng.one_in(4) { old.with(kind, Some(station)) } else { open };
        self.evaluator.solution.alter(index).choice = choice;
        choice != old
    }

    /// Sends a draft to a line, with the other parts of its orders.
    fn send_to_line(&mut self, position: usize, line: StationIndex) -> bool {
        let instance = self.evaluator.instance;
        let solution = &self.evaluator.solution;
        if !solution.at(position).totals.lines.contains(&instance.stations[line]) {
            return false;
        }
        self.drafts.clear();
        self.drafts.push(solution.sequence()[position]);
        for job in solution.at(position).jobs.iter().map(|&job| &instance.jobs[job]).filter(|job| job.is_cut)
        {
            self.drafts
                .extend(instance.jobs_of(job.order).iter().filter_map(|part| self.evaluator.draft_of(part)));
        }
        for &draft in &self.drafts {
            let solution = &mut self.evaluator.solution;
            if solution.draft(draft).commitment.is_none() && solution.draft(draft).choice.line != Some(line) {
                solution.alter(draft).choice.line = Some(line);
            }
        }
        true
    }

    /// Has a draft's truck wait for the next batch, or no longer.
    fn toggle_wait(&mut self, position: usize) -> bool {
        let solution = &mut self.evaluator.solution;
        solution.alter(solution.sequence()[position]).waits_for_next ^= true;
        true
    }
}

pub(super) fn spanning(one: usize, other: usize) -> Range<usize> {
    one.min(other)..one.max(other) + 1
}

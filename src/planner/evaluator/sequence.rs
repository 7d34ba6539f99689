//! Times the batches in the order of the sequence.
//!
//! After an edit it starts at the first position that has changed, and follows the stations twice: as they are now, and
//! as they were. A batch that finds its stations as they were keeps its times. Once all are as they were, it is done.

use std::ops::Range;

use crate::model::{Span, limits};
use crate::planner::Instance;
use crate::planner::instance::{DraftIndex, ProfileIndex};
use crate::planner::solution::Window;

use super::batch::{BatchTiming, Outcome};
use super::journal::Marks;
use super::{Evaluator, Frontier, GiveUp};

/// The least number of positions between two copies of the frontier.
const CHECKPOINT_GAP: usize = 8;

/// So many batches that keep their times take about as long as one that is timed.
const KEPT_PER_STEP: usize = 8;

/// Where the stations stand along the sequence.
#[derive(Clone, Debug)]
pub(super) struct Sweep {
    /// The sequence as it was last timed.
    pub timed: Vec<DraftIndex>,
    /// All that the present trial has timed again.
    trial: Option<Window>,
    gap: usize,
    /// The stations before every `gap` positions. Only the first `valid` are up to date.
    checkpoints: Vec<Frontier>,
    valid: usize,
    pub now: Frontier,
    was: Frontier,
    end: Frontier,
    /// What `end` was before the trial, if `has_new_end`.
    kept_end: Frontier,
    has_new_end: bool,
    /// The profiles whose dies are up to date in `now`. Their later batches must be timed again.
    profiles: Marks<ProfileIndex>,
    /// Those batches and the altered ones, whose old times do not stand even if their stations are as they were.
    to_time: Marks<DraftIndex>,
    /// The position after the last of them.
    horizon: usize,
    last_altered: usize,
}

impl Sweep {
    pub fn new(instance: &Instance) -> Self {
        let stations = instance.frontier.stations_only();
        Self {
            timed: Vec::new(),
            trial: None,
            gap: CHECKPOINT_GAP.max(2 * instance.stations.len()),
            checkpoints: vec![stations.clone()],
            valid: 1,
            now: instance.frontier.clone(),
            was: stations.clone(),
            end: stations.clone(),
            kept_end: stations,
            has_new_end: false,
            profiles: Marks::default(),
            to_time: Marks::default(),
            horizon: 0,
            last_altered: 0,
        }
    }

    /// The stations after the last batch.
    #[inline]
    pub fn end(&self) -> &Frontier {
        &self.end
    }

    #[inline]
    pub fn keep(&mut self) {
        if let Some(trial) = self.trial.take() {
            self.valid = self.valid.min(trial.start / self.gap + 1);
        }
        self.has_new_end = false;
    }

    #[inline]
    pub fn take_back(&mut self, sequence: &[DraftIndex]) {
        if let Some(trial) = self.trial.take() {
            self.follow(sequence, trial);
        }
        if std::mem::take(&mut self.has_new_end) {
            std::mem::swap(&mut self.end, &mut self.kept_end);
        }
    }

    /// Makes `timed` the same as this sequence, from which it differs only within the window.
    #[inline]
    fn follow(&mut self, sequence: &[DraftIndex], window: Window) {
        let old = window.within(self.timed.len());
        let new = &sequence[window.within(sequence.len())];
        if old.len() == new.len() {
            self.timed[old].copy_from_slice(new);
        } else {
            self.timed.splice(old, new.iter().copied());
        }
    }
}

impl Evaluator<'_> {
    /// Where the stations stand before the batch at this position. Loads are not counted.
    pub fn frontier_before(&mut self, position: usize) -> Frontier {
        self.go_to(position);
        self.sweep.now.stations_only()
    }

    #[inline]
    pub(super) fn time_sequence(&mut self, give_up: &impl GiveUp) -> bool {
        let Some(mut window) = self.first_window() else { return true };
        window.start = self.first_that_waits_for(window.start);
        self.sweep.trial = Some(window.with(self.sweep.trial));
        self.sweep.profiles.clear();
        self.sweep.to_time.clear();
        self.sweep.last_altered = 0;
        for &draft in &self.pending.changes.altered {
            let position = self.solution.position_of(draft);
            let waiting = &self.solution.sequence()[self.first_that_waits_for(position)..=position];
            self.sweep.to_time.extend(waiting.iter().copied());
            self.sweep.last_altered = self.sweep.last_altered.max(position);
        }
        self.sweep.horizon = self.sweep.last_altered + 1;
        self.go_to(window.start);
        self.forget_old_window(window);

        let changed = window.within(self.solution.len());
        for position in changed.clone() {
            self.time_batch(position);
        }
        self.time_tail(changed.end..self.solution.len(), give_up)
    }

    /// The positions that are timed whatever they find: those that were rearranged, from the first altered one on.
    #[inline]
    fn first_window(&self) -> Option<Window> {
        let changes = &self.pending.changes;
        let first_altered = changes.altered.iter().map(|&draft| self.solution.position_of(draft)).min();
        match (changes.window, first_altered) {
            (Some(window), first) => {
                Some(Window { start: window.start.min(first.unwrap_or(usize::MAX)), ..window })
            }
            (None, first) => {
                first.map(|start| Window { start, unchanged_tail: self.solution.len() - start - 1 })
            }
        }
    }

    /// The first position whose truck waits for this one, or else itself.
    #[inline]
    fn first_that_waits_for(&self, mut position: usize) -> usize {
        while position > 0 && self.solution.at(position - 1).waits_for_next {
            position -= 1;
        }
        position
    }

    /// Sets `now` to the stations before a position, from the last checkpoint that holds.
    #[inline]
    fn go_to(&mut self, position: usize) {
        let sweep = &mut self.sweep;
        // The checkpoints are those of the solution that was last kept, so they end where the trial begins.
        let unchanged = sweep.trial.map_or(position, |trial| trial.start.min(position));
        let checkpoint = (unchanged / sweep.gap).min(sweep.valid - 1);
        sweep.now.copy_stations_from(&sweep.checkpoints[checkpoint]);
        let mut reached = checkpoint * sweep.gap;
        while reached < position {
            let next = position.min(reached + sweep.gap);
            for &draft in &sweep.timed[reached..next] {
                sweep.now.apply(self.instance, &self.batches[draft].claim);
            }
            self.work += ((next - reached) / KEPT_PER_STEP) as u64;
            reached = next;
            if reached == sweep.valid * sweep.gap && reached <= unchanged {
                match sweep.checkpoints.get_mut(sweep.valid) {
                    Some(stale) => stale.copy_stations_from(&sweep.now),
                    None => sweep.checkpoints.push(sweep.now.stations_only()),
                }
                sweep.valid += 1;
            }
        }
    }

    /// Takes the charges of the batches that were in the window off the total, and sets `was` to what they left.
    #[inline]
    fn forget_old_window(&mut self, window: Window) {
        let sweep = &mut self.sweep;
        sweep.was.copy_stations_from(&sweep.now);
        for &draft in &sweep.timed[window.within(sweep.timed.len())] {
            let timing = &self.batches[draft];
            sweep.was.apply(self.instance, &timing.claim);
            self.charge -= timing.charge;
        }
        sweep.follow(self.solution.sequence(), window);
    }

    /// Follows the edit through the positions after it, which hold the same drafts as before.
    #[inline]
    fn time_tail(&mut self, tail: Range<usize>, give_up: &impl GiveUp) -> bool {
        let instance = self.instance;
        let mut position = tail.start;
        while position < tail.end {
            let is_as_before = self.sweep.now.has_stations_of(&self.sweep.was);
            if is_as_before && position >= self.sweep.horizon {
                return true;
            }
            if position > self.sweep.last_altered && self.is_hopeless(give_up) {
                return false;
            }
            let Sweep { timed, now, was, to_time, horizon, .. } = &mut self.sweep;
            let first = position;
            for &draft in &timed[position..if is_as_before { *horizon } else { tail.end }] {
                let BatchTiming { claim, outcome, .. } = &self.batches[draft];
                let has_line_as_before =
                    || *outcome == Outcome::OnlyLine && now.has_station_of(was, claim.slot.line);
                if to_time.contains(draft) || !(is_as_before || has_line_as_before()) {
                    break;
                }
                now.apply(instance, claim);
                was.apply(instance, claim);
                position += 1;
            }
            self.work += ((position - first) / KEPT_PER_STEP) as u64;
            if position < tail.end && (!is_as_before || position < *horizon) {
                let old = &self.batches[timed[position]];
                was.apply(instance, &old.claim);
                self.charge -= old.charge;
                self.time_batch(position);
                position += 1;
            }
        }
        self.note_new_end();
        true
    }

    #[inline(always)]
    fn is_hopeless(&self, give_up: &impl GiveUp) -> bool {
        let change = self.change();
        let pending = &self.pending;
        let has_more_to_charge =
            !(pending.totals.as_slice().is_empty() && pending.orders.as_slice().is_empty());
        if has_more_to_charge || !pending.times.as_slice().is_empty() {
            return give_up(&change, None);
        }
        // The first test is the quicker, and most often settles it.
        give_up(&change, Some(Span::ZERO)) && give_up(&change, self.sweep.now.lead_over(&self.sweep.was))
    }

    fn note_new_end(&mut self) {
        let sweep = &mut self.sweep;
        for oven in self.instance.ovens.iter() {
            if !sweep.now.has_station_of(&sweep.end, oven) {
                self.pending.times.extend(self.solution.queue(oven).first().copied());
            }
        }
        if !std::mem::replace(&mut sweep.has_new_end, true) {
            std::mem::swap(&mut sweep.end, &mut sweep.kept_end);
        }
        sweep.end.copy_stations_from(&sweep.now);
    }

    /// Brings the dies of a draft's profile up to a position, and has the profile's later batches timed again.
    ///
    /// The checkpoints leave out the dies, since there may be thousands.
    pub(super) fn look_up_dies(&mut self, draft: DraftIndex, position: usize) {
        let instance = self.instance;
        let Some(&job) = self.solution.draft(draft).jobs.first() else { return };
        let Some(need) = instance.die_shop.need_of(instance.jobs[job].order) else { return };
        let sweep = &mut self.sweep;
        if !sweep.profiles.insert(need.profile) {
            return;
        }
        let profile = &instance.die_shop.profiles[need.profile];
        let mut last_uses = [None; limits::COPIES];
        for job in profile.orders.iter().flat_map(|&order| instance.jobs_of(order).iter()) {
            let Some(user) = self.draft_of[job] else { continue };
            let used_at = self.solution.position_of(user);
            if used_at >= position {
                sweep.to_time.insert(user);
                sweep.horizon = sweep.horizon.max(used_at + 1);
            } else if let Some(die) = self.batches[user].claim.slot.die {
                let last = &mut last_uses[need.place_of(die)];
                *last = Some(used_at as u32).max(*last);
            }
        }
        for (die, last_use) in profile.copies.iter().zip(last_uses) {
            let state = match last_use {
                Some(used_at) => self.batches[self.solution.sequence()[used_at as usize]].claim.die_after,
                None => instance.frontier.die(die),
            };
            sweep.now.set_die(die, state);
        }
    }
}

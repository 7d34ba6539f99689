//! Moves of jobs between batches.

use std::cmp::Reverse;
use std::ops::Range;

use crate::model::{Moment, Span};
use crate::planner::instance::DraftIndex;
use crate::planner::search::Rng;
use crate::planner::{Draft, Instance, JobIndex, RouteChoice, Size, Totals};

use super::batches::spanning;
use super::{Moves, shift};

/// How far to look for a draft of the same recipe.
const PARTNER_REACH: usize = 16;

/// The most drafts whose jobs are put back together.
const WIDEST_REINSERTION: usize = 9;

impl Moves<'_> {
    #[inline]
    pub(super) fn edit_jobs(&mut self, position: usize, rng: &mut Rng) -> bool {
        let draft = self.evaluator.solution.at(position);
        if draft.totals.needs_die || draft.is_sealed() || draft.jobs.is_empty() {
            return false;
        }
        if self.evaluator.instance.rules.line_changeovers.is_some() && rng.one_in(8) {
            return self.reorder(position, rng);
        }
        if rng.one_in(16) {
            return self.reinsert(position, rng);
        }
        match rng.below(29) {
            0 => self.split_draft(position, rng),
            1 => self.dissolve_draft(position, rng),
            2..6 => self.deal_again(position, rng),
            6..12 => self.shift_and_deal(position, rng),
            _ => self.trade_jobs(position, rng),
        }
    }

    /// Gives a job another turn within its draft.
    fn reorder(&mut self, position: usize, rng: &mut Rng) -> bool {
        let solution = &mut self.evaluator.solution;
        let movable = solution.at(position).movable().len();
        let from = rng.below(movable);
        let Some(to) = rng.near(from, movable) else { return false };
        shift(solution.alter(solution.sequence()[position]).movable_mut(), from, to);
        true
    }

    /// Gives one job, or the most or least urgent few, a draft of their own.
    fn split_draft(&mut self, from: usize, rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let solution = &mut self.evaluator.solution;
        let movable = solution.at(from).movable().len().min(solution.at(from).jobs.len() - 1);
        if movable == 0 {
            return false;
        }
        let to = rng.near(from, solution.len() + 1).unwrap_or(from);
        let old = solution.sequence()[from];
        let new = solution.insert(to);
        solution.move_to_load(new, solution.load_of(old));
        let Some([source, target]) = solution.alter_both(old, new) else { return false };
        target.choice =
            RouteChoice { line: source.choice.line.filter(|_| instance.has_runs()), ..target.choice };
        if rng.one_in(2) {
            give_any(source, target, rng);
        } else {
            match to <= from {
                true => source.movable_mut().sort_unstable_by_key(|&job| Reverse(instance.jobs[job].due)),
                false => source.movable_mut().sort_unstable_by_key(|&job| instance.jobs[job].due),
            }
            target.jobs.extend(source.jobs.drain(source.jobs.len() - 1 - rng.below(movable)..));
        }
        self.add_up([old, new])
    }

    /// Moves a job to another draft, which may give some back.
    fn trade_jobs(&mut self, from: usize, rng: &mut Rng) -> bool {
        let Some(given) = rng.pick(self.evaluator.solution.at(from).movable()) else { return false };
        let Some(to) = self.partner(from, rng) else { return false };
        let instance = self.evaluator.instance;
        let solution = &mut self.evaluator.solution;
        let drafts = [from, to].map(|position| solution.sequence()[position]);
        let Some([source, target]) = solution.alter_both(drafts[0], drafts[1]) else { return false };
        let capacity = instance.capacity_for(&target.totals);
        let mut size = target.totals.size + instance.jobs[given].size;
        source.jobs.retain(|&job| job != given);
        let mut gives_back = rng.one_in(2);
        while size > capacity || gives_back {
            let Some(returned) = give_any(target, source, rng) else { return false };
            size -= instance.jobs[returned].size;
            gives_back = false;
        }
        // With changeovers it matters where in its new draft the job goes.
        let turns = if instance.rules.line_changeovers.is_some() { target.movable().len() } else { 0 };
        target.jobs.insert(target.jobs.len() - rng.below(turns + 1), given);
        // A large job that came back is paid for with further small ones.
        while source.jobs.iter().map(|&job| instance.jobs[job].size).sum::<Size>() > capacity {
            if give_any(source, target, rng).is_none() {
                return false;
            }
        }
        self.add_up(drafts)
    }

    /// Pools the jobs of two drafts, and fills the earlier with the most urgent.
    fn deal_again(&mut self, one: usize, rng: &mut Rng) -> bool {
        let Some(other) = self.partner(one, rng) else { return false };
        let positions = [one.min(other), one.max(other)];
        let drafts = positions.map(|position| self.evaluator.solution.sequence()[position]);
        self.deal(drafts, positions.map(|position| self.times_at(position)), rng)
    }

    /// Shifts a draft and deals it again with a partner, since its jobs seldom suit its new place.
    fn shift_and_deal(&mut self, from: usize, rng: &mut Rng) -> bool {
        let solution = &self.evaluator.solution;
        let Some(to) = rng.near(from, solution.len()) else { return false };
        let Some(other) = self.partner(from, rng).filter(|_| solution.at(from).commitment.is_none()) else {
            return false;
        };
        let shifted = solution.sequence()[from];
        let partner = solution.sequence()[other];
        let own_times = self.times_at(to);
        let partner_times = self.times_at(other);
        let first = from.min(to);
        self.evaluator
            .solution
            .rearrange(spanning(from, to), |stretch| shift(stretch, from - first, to - first));
        match other < to || (other == to && from < to) {
            true => self.deal([partner, shifted], [partner_times, own_times], rng),
            false => self.deal([shifted, partner], [own_times, partner_times], rng),
        }
    }

    /// Fills the earlier draft with the most urgent jobs of both, first those that are released in time for it.
    ///
    /// Half the time those are the most urgent whose wait for the later draft would cost most.
    fn deal(&mut self, drafts: [DraftIndex; 2], [first, second]: [Range<Moment>; 2], rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let Some([earlier, later]) = self.evaluator.solution.alter_both(drafts[0], drafts[1]) else {
            return false;
        };
        let capacity =
            if rng.one_in(2) { earlier.totals.size } else { instance.capacity_for(&earlier.totals) };
        later.jobs.extend(earlier.jobs.drain(earlier.fixed()..));
        let aging = instance.aging_time(later.totals.recipe);
        let sooner = first.end + aging;
        let last = if rng.one_in(2) { second.end + aging } else { Moment::EARLIEST };
        later.movable_mut().sort_unstable_by_key(|&job| {
            let job = &instance.jobs[job];
            let saved = (last - job.due.max(sooner)).max(Span::ZERO) * job.weight as usize;
            (job.release.max(first.start), Reverse(saved), job.due)
        });
        let mut size = Totals::of(instance, &earlier.jobs).size;
        let fits = |job: &mut JobIndex| {
            let with_job = size + instance.jobs[*job].size;
            if with_job <= capacity {
                size = with_job;
            }
            with_job <= capacity
        };
        earlier.jobs.extend(later.jobs.extract_if(later.fixed().., fits));
        self.add_up(drafts)
    }

    /// Empties a draft into its neighbours.
    fn dissolve_draft(&mut self, position: usize, rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let solution = &mut self.evaluator.solution;
        let index = solution.sequence()[position];
        let totals = solution.at(position).totals;
        let capacity = instance.capacity_for(&totals);
        if solution.at(position).commitment.is_some() || totals.size >= capacity {
            return false;
        }
        solution.alter(index).jobs.sort_unstable_by_key(|&job| instance.jobs[job].due);
        let reach = 1 + rng.below(PARTNER_REACH);
        for other in position.saturating_sub(reach)..solution.len().min(position + reach + 1) {
            let has_room =
                could_share(solution.at(other), &totals) && solution.at(other).totals.size < capacity;
            if has_room && let Some([source, target]) = solution.alter_both(index, solution.sequence()[other])
            {
                source.jobs.retain(|&job| !target.push_if_fits(instance, job));
            }
        }
        solution.draft(index).jobs.is_empty() && self.add_up([index])
    }

    /// Takes a few jobs out of the drafts about a position, and puts each back where it would cost least at the old times.
    ///
    /// Half the time those are all the jobs of the draft there, which then goes unless some job fits nowhere else.
    fn reinsert(&mut self, position: usize, rng: &mut Rng) -> bool {
        let instance = self.evaluator.instance;
        let solution = &self.evaluator.solution;
        let width = 2 + rng.below(WIDEST_REINSERTION - 1);
        let first = position.saturating_sub(rng.below(width));
        let window = first..solution.len().min(first + width);
        let near = window.filter(|&other| could_share(solution.at(other), &solution.at(position).totals));
        let mut homes: Vec<_> =
            near.map(|other| (solution.sequence()[other], self.times_at(other))).collect();
        let own = solution.sequence()[position];
        let empties_own = rng.one_in(2) && solution.at(position).commitment.is_none();

        let solution = &mut self.evaluator.solution;
        let mut loose = Vec::new();
        for &(index, _) in &homes {
            let draft = solution.alter(index);
            let taken = if index == own && empties_own { draft.jobs.len() } else { rng.below(3) };
            for _ in 0..taken.min(draft.movable().len()) {
                loose.push(draft.jobs.remove(draft.fixed() + rng.below(draft.movable().len())));
            }
            draft.add_up(instance);
        }
        match rng.below(3) {
            0 => loose.sort_unstable_by_key(|&job| Reverse(instance.jobs[job].size)),
            1 => loose
                .sort_unstable_by_key(|&job| (Reverse(instance.jobs[job].weight), instance.jobs[job].due)),
            _ => loose.sort_unstable_by_key(|&job| instance.jobs[job].due),
        }
        homes.reverse();
        for index in loose {
            let job = &instance.jobs[index];
            let has_room =
                |(draft, _): &&(DraftIndex, _)| solution.draft(*draft).totals.with(job).fits(instance);
            let best = homes.iter().filter(has_room).min_by_key(|(draft, times)| {
                let delay = (job.release - times.start).max(Span::ZERO);
                let end = times.end + delay + instance.aging_time(job.recipe);
                (*draft == own && empties_own, delay, instance.charge_for_completion(job, end).objective)
            });
            let Some(&(draft, _)) = best else { return false };
            solution.add_to_altered(instance, draft, index);
        }
        self.evaluator.work += homes.len() as u64;
        homes.into_iter().all(|(draft, _)| self.add_up([draft]))
    }

    /// A draft near this one that could take its jobs.
    #[inline]
    fn partner(&self, position: usize, rng: &mut Rng) -> Option<usize> {
        let solution = &self.evaluator.solution;
        let start = rng.near(position, solution.len())?;
        let suits = |&other: &usize| could_share(solution.at(other), &solution.at(position).totals);
        match start > position {
            true => (start..solution.len()).take(PARTNER_REACH).find(suits),
            false => (0..=start).rev().take(PARTNER_REACH).find(suits),
        }
    }

    /// From the setup of the batch at a position until its aging starts.
    #[inline]
    fn times_at(&self, position: usize) -> Range<Moment> {
        let slot = self.evaluator.slot_of(self.evaluator.solution.sequence()[position]).unwrap_or_default();
        slot.times.setup_start..slot.times.aging_start
    }

    /// Sums drafts up again and removes those that are empty. It says whether some route can take each of the others.
    #[inline]
    fn add_up<const N: usize>(&mut self, drafts: [DraftIndex; N]) -> bool {
        let instance: &Instance = self.evaluator.instance;
        let solution = &mut self.evaluator.solution;
        if !drafts.iter().all(|&draft| solution.add_up(instance, draft).fits(instance)) {
            return false;
        }
        drafts.into_iter().for_each(|draft| solution.remove_if_empty(draft));
        true
    }
}

#[inline]
fn could_share(draft: &Draft, totals: &Totals) -> bool {
    draft.totals.recipe == totals.recipe
        && !draft.totals.needs_die
        && !draft.is_sealed()
        && !draft.jobs.is_empty()
}

/// Moves any job that may leave its draft, and returns it.
#[inline]
fn give_any(source: &mut Draft, target: &mut Draft, rng: &mut Rng) -> Option<JobIndex> {
    if source.movable().is_empty() {
        return None;
    }
    let job = source.jobs.remove(source.fixed() + rng.below(source.movable().len()));
    target.jobs.push(job);
    Some(job)
}

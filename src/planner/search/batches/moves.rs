//! The edits that annealing tries. Each returns `None` if the random choice was something impossible.

use std::cmp::Reverse;
use std::ops::Range;

use crate::model::{Moment, Span, StationKind};
use crate::planner::search::Rng;
use crate::planner::{Draft, Instance, JobIndex, RouteChoice, Size, Totals};

use super::sequence::DraftId;
use super::{Batches, Pricing, Sequence};

/// How far to look for a draft of the same recipe.
const PARTNER_REACH: usize = 16;

/// The most drafts that are shifted together.
const LONGEST_BLOCK: usize = 6;

/// How many drafts are looked at in search of one that costs something.
const LOOKS: usize = 12;

impl<P: Pricing> Batches<'_, P> {
    /// Opens a random edit.
    #[inline]
    pub fn propose(&mut self, rng: &mut Rng) -> Option<()> {
        let position = self.costly_position(rng)?;
        let Self { sequence, pricing, .. } = self;
        let has_changeovers = sequence.instance.rules.line_changeovers.is_some();
        match rng.below(32) {
            _ if P::DECIDES_SHARING && rng.one_in(2) => sequence.share_otherwise(position, rng),
            _ if has_changeovers && rng.one_in(8) => sequence.reorder(position, rng),
            0 => sequence.shift_drafts(position, rng),
            1 => sequence.swap_drafts(position, rng),
            2 => sequence.reroute(position, rng),
            3 => sequence.split(position, rng),
            4 => sequence.dissolve(position, rng),
            5..9 => sequence.deal_again(position, pricing, rng),
            9..15 => sequence.shift_and_deal(position, pricing, rng),
            _ => sequence.trade(position, rng),
        }?;
        sequence.close();
        Some(())
    }

    /// Any position, but more often one at or near a draft that costs something.
    #[inline]
    fn costly_position(&self, rng: &mut Rng) -> Option<usize> {
        let length = self.sequence.len();
        let mut position = rng.below(length);
        if self.pricing.is_costly(position) || rng.one_in(4) {
            return Some(position);
        }
        for _ in 0..LOOKS {
            position = rng.below(length);
            if self.pricing.is_costly(position) {
                return if rng.one_in(2) { Some(position) } else { rng.near(position, length) };
            }
        }
        Some(position)
    }
}

impl Sequence<'_> {
    /// Moves a draft, and now and then the next few with it.
    fn shift_drafts(&mut self, from: usize, rng: &mut Rng) -> Option<()> {
        let to = rng.near(from, self.len())?;
        let count = if rng.one_in(4) { 1 + rng.below(LONGEST_BLOCK.min(from.abs_diff(to))) } else { 1 };
        let stretch = self.open(spanning(from, to));
        if from < to {
            stretch.rotate_left(count)
        } else {
            stretch.rotate_right(count)
        }
        Some(())
    }

    /// Gives a job another turn within its draft.
    fn reorder(&mut self, position: usize, rng: &mut Rng) -> Option<()> {
        let movable = self.at(position).movable().len();
        let from = rng.below(movable);
        let to = rng.near(from, movable)?;
        self.open(position..position + 1);
        let id = self.rewrite(position);
        shift(self.store[id].movable_mut(), from, to);
        Some(())
    }

    fn swap_drafts(&mut self, one: usize, rng: &mut Rng) -> Option<()> {
        let other = rng.near(one, self.len())?;
        self.open(spanning(one, other)).swap(0, one.abs_diff(other));
        Some(())
    }

    /// Sends a draft to a given station, or lets it take the soonest again.
    fn reroute(&mut self, position: usize, rng: &mut Rng) -> Option<()> {
        let kind = rng.pick(StationKind::ALL)?;
        let (stations, old) = (self.instance.indices_of(kind), self.at(position).choice);
        let mut choice = RouteChoice { oven: self.at(position).load.and(old.oven), ..RouteChoice::default() };
        if old == choice || rng.one_in(4) {
            choice = old.with(kind, (stations.len() > 1).then(|| stations.nth(rng.below(stations.len()))));
        }
        // The oven of a load is for the moves of loads to choose.
        if self.at(position).load.is_some() {
            choice.oven = old.oven;
        }
        (choice != old && !self.at(position).is_pinned()).then(|| {
            self.open(position..position + 1);
            let id = self.rewrite(position);
            self.store[id].choice = choice;
        })
    }

    /// Gives one job, or the most or least urgent few, a draft of their own.
    fn split(&mut self, from: usize, rng: &mut Rng) -> Option<()> {
        let movable = self.at(from).movable().len().min(self.at(from).jobs.len() - 1);
        let to = rng.near(from, self.len() + 1).unwrap_or(from);
        (movable > 0).then_some(())?;
        self.open(from.min(to)..to.max(from + 1));
        let (source, target) = (self.rewrite(from), self.insert(to));
        let (instance, [source, target]) = (self.instance, self.pair(source, target)?);
        (target.choice.oven, target.load) = (source.load.and(source.choice.oven), source.load);
        match rng.below(2) {
            0 => give_any(source, target, rng)?,
            _ => {
                match to <= from {
                    true => source.movable_mut().sort_unstable_by_key(|&job| Reverse(instance.jobs[job].due)),
                    false => source.movable_mut().sort_unstable_by_key(|&job| instance.jobs[job].due),
                }
                target.jobs.extend(source.jobs.drain(source.jobs.len() - 1 - rng.below(movable)..));
            }
        }
        reweigh(instance, [source, target])
    }

    /// Moves a job to another draft, which may give some back.
    fn trade(&mut self, from: usize, rng: &mut Rng) -> Option<()> {
        let given = rng.pick(self.at(from).movable())?;
        let to = self.partner(from, rng)?;
        self.open(spanning(from, to));
        let (source, target) = (self.rewrite(from), self.rewrite(to));
        let (instance, [source, target]) = (self.instance, self.pair(source, target)?);
        let capacity = instance.capacity_for(&target.totals);
        let mut size = target.totals.size + instance.jobs[given].size;
        source.jobs.retain(|&job| job != given);
        let mut gives_back = rng.one_in(2);
        while size > capacity || gives_back {
            give_any(target, source, rng)?;
            size -= instance.jobs[*source.jobs.last()?].size;
            gives_back = false;
        }
        // With changeovers it matters where in its new draft the job goes.
        let turns = target.movable().len() * usize::from(instance.rules.line_changeovers.is_some());
        target.jobs.insert(target.jobs.len() - if turns > 0 { rng.below(turns + 1) } else { 0 }, given);
        // A large job that came back is paid for with further small ones.
        while Totals::of(instance, &source.jobs).size > capacity {
            give_any(source, target, rng)?;
        }
        reweigh(instance, [source, target])
    }

    /// Pools the jobs of two drafts, and fills the earlier with the most urgent.
    fn deal_again(&mut self, one: usize, pricing: &impl Pricing, rng: &mut Rng) -> Option<()> {
        let other = self.partner(one, rng).filter(|_| !self.at(one).is_sealed())?;
        let (earlier, later) = (one.min(other), one.max(other));
        self.open(spanning(one, other));
        let (mut first, second) = (pricing.window(self, earlier), pricing.window(self, later));
        first.start = first.start.max(self.at(earlier).totals.release);
        let drafts = [self.rewrite(earlier), self.rewrite(later)];
        self.deal(drafts, [first, second], rng)
    }

    /// Shifts a draft and deals it again with a partner, since its jobs seldom suit its new place.
    fn shift_and_deal(&mut self, from: usize, pricing: &impl Pricing, rng: &mut Rng) -> Option<()> {
        let to = rng.near(from, self.len())?;
        let other = self.partner(from, rng).filter(|_| self.at(from).commitment.is_none())?;
        let first = from.min(to).min(other);
        self.open(first..from.max(to).max(other) + 1);
        let (shifted, partner) = (self.rewrite(from), self.rewrite(other));
        shift(&mut self.stretch, from - first, to - first);
        match other < to || (other == to && from < to) {
            true => self.deal([partner, shifted], [other, to].map(|it| pricing.window(self, it)), rng),
            false => self.deal([shifted, partner], [to, other].map(|it| pricing.window(self, it)), rng),
        }
    }

    /// Fills the earlier draft with the most urgent jobs of both, first those that are released in time for it.
    ///
    /// Half the time those are the most urgent whose wait for the later draft would cost most.
    fn deal(
        &mut self,
        [earlier, later]: [DraftId; 2],
        [first, second]: [Range<Moment>; 2],
        rng: &mut Rng,
    ) -> Option<()> {
        let (instance, [earlier, later]) = (self.instance, self.pair(earlier, later)?);
        let capacity =
            if rng.one_in(2) { earlier.totals.size } else { instance.capacity_for(&earlier.totals) };
        later.jobs.extend(earlier.jobs.drain(earlier.fixed()..));
        let aging = instance.aging_time(later.totals.recipe);
        let (sooner, last) =
            (first.end + aging, if rng.one_in(2) { second.end + aging } else { Moment::EARLIEST });
        let urgency = |&job: &JobIndex| {
            let job = &instance.jobs[job];
            let saved = (last - job.due.max(sooner)).max(Span::ZERO) * job.weight as usize;
            (job.release.max(first.start), Reverse(saved), job.due)
        };
        later.movable_mut().sort_unstable_by_key(urgency);
        let mut size = Totals::of(instance, &earlier.jobs).size;
        let fits = |job: &mut JobIndex| {
            let fits = size + instance.jobs[*job].size <= capacity;
            size += if fits { instance.jobs[*job].size } else { Size::ZERO };
            fits
        };
        earlier.jobs.extend(later.jobs.extract_if(later.fixed().., fits));
        reweigh(instance, [earlier, later])
    }

    /// Empties a draft into its neighbours.
    fn dissolve(&mut self, position: usize, rng: &mut Rng) -> Option<()> {
        let (instance, draft) = (self.instance, self.at(position));
        let (recipe, capacity) = (draft.totals.recipe, instance.capacity_for(&draft.totals));
        (draft.commitment.is_none() && draft.totals.size < capacity).then_some(())?;
        let reach = 1 + rng.below(PARTNER_REACH);
        let around = position.saturating_sub(reach)..self.len().min(position + reach + 1);
        self.open(around.clone());
        let source = self.rewrite(position);
        self.store[source].jobs.sort_unstable_by_key(|&job| instance.jobs[job].due);
        for other in around.filter(|&other| other != position) {
            let draft = self.at(other);
            if draft.totals.recipe == recipe && draft.totals.size < capacity && !draft.is_sealed() {
                let target = self.rewrite(other);
                let [source, target] = self.pair(source, target)?;
                source.jobs.retain(|&job| !target.push_if_fits(instance, job));
            }
        }
        self.store[source].jobs.is_empty().then_some(())
    }

    /// A draft near this one that could take its jobs.
    fn partner(&self, position: usize, rng: &mut Rng) -> Option<usize> {
        let (recipe, start) = (self.at(position).totals.recipe, rng.near(position, self.len())?);
        let suits = |&other: &usize| self.at(other).totals.recipe == recipe && !self.at(other).is_sealed();
        match start > position {
            true => (start..self.len()).take(PARTNER_REACH).find(suits),
            false => (0..=start).rev().take(PARTNER_REACH).find(suits),
        }
    }
}

fn shift<T>(stretch: &mut [T], from: usize, to: usize) {
    if from < to { stretch[from..=to].rotate_left(1) } else { stretch[to..=from].rotate_right(1) }
}

fn spanning(one: usize, other: usize) -> Range<usize> {
    one.min(other)..one.max(other) + 1
}

fn give_any(source: &mut Draft, target: &mut Draft, rng: &mut Rng) -> Option<()> {
    let place = source.fixed() + rng.below(source.movable().len());
    (place < source.jobs.len()).then(|| target.jobs.push(source.jobs.remove(place)))
}

/// Sums the drafts' loads up again, and says whether some route can take each.
fn reweigh(instance: &Instance, drafts: [&mut Draft; 2]) -> Option<()> {
    let fit = drafts.into_iter().all(|draft| {
        draft.add_up(instance);
        draft.totals.fits(instance)
    });
    fit.then_some(())
}

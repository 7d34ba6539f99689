//! The edits that annealing tries. Each returns `None` if the random choice was something impossible.

use std::cmp::Reverse;

use crate::model::{Moment, StationKind};
use crate::planner::search::rng::Rng;
use crate::planner::{Draft, Instance, JobIndex, RouteChoice, Size, Totals};

use super::chain::{Chain, DraftId};

/// How far to look for a draft of the same recipe.
const PARTNER_REACH: usize = 16;

/// How many drafts are looked at in search of one that costs something.
const LOOKS: usize = 12;

impl Chain<'_> {
    /// Opens a random edit.
    #[inline]
    pub fn propose(&mut self, rng: &mut Rng) -> Option<()> {
        let position = self.costly_position(rng)?;
        match rng.below(32) {
            0..4 => self.shift_draft(position, rng),
            4..7 => self.swap_drafts(position, rng),
            7..9 => self.reroute(position, rng),
            9..11 => self.split(position, rng),
            11..12 => self.dissolve(position, rng),
            12..14 => self.deal_again(position, rng),
            14..17 => self.shift_and_deal(position, rng),
            _ => self.trade(position, rng),
        }
    }

    /// Any position, but more often one at or near a draft that costs something.
    #[inline]
    fn costly_position(&self, rng: &mut Rng) -> Option<usize> {
        let length = self.sequence.len();
        let mut position = rng.below(length);
        if self.charge_at(position).penalty > 0 || rng.one_in(4) {
            return Some(position);
        }
        for _ in 0..LOOKS {
            position = rng.below(length);
            if self.charge_at(position).penalty > 0 {
                return if rng.one_in(2) { Some(position) } else { rng.near(position, length) };
            }
        }
        Some(position)
    }

    fn shift_draft(&mut self, from: usize, rng: &mut Rng) -> Option<()> {
        let to = rng.near(from, self.sequence.len())?;
        shift(self.open(spanning(from, to)), from.saturating_sub(to), to.saturating_sub(from));
        Some(())
    }

    fn swap_drafts(&mut self, one: usize, rng: &mut Rng) -> Option<()> {
        let other = rng.near(one, self.sequence.len())?;
        self.open(spanning(one, other)).swap(0, one.abs_diff(other));
        Some(())
    }

    /// Sends a draft to a given station, or lets it take the soonest again.
    fn reroute(&mut self, position: usize, rng: &mut Rng) -> Option<()> {
        let kind = rng.pick(StationKind::ALL)?;
        let (stations, old) = (self.instance.indices_of(kind), self.draft_at(position).choice);
        let mut choice = RouteChoice::default();
        if old == choice || rng.one_in(4) {
            choice = old.with(kind, (stations.len() > 1).then(|| stations.nth(rng.below(stations.len()))));
        }
        (choice != old && !self.draft_at(position).is_pinned()).then(|| {
            self.open(position..position + 1);
            let id = self.rewrite(position);
            self.drafts[id].choice = choice;
        })
    }

    /// Gives one job, or the most or least urgent few, a draft of their own.
    fn split(&mut self, from: usize, rng: &mut Rng) -> Option<()> {
        let movable = self.draft_at(from).movable().len().min(self.draft_at(from).jobs.len() - 1);
        let to = rng.near(from, self.sequence.len() + 1).unwrap_or(from);
        (movable > 0).then_some(())?;
        self.open(from.min(to)..to.max(from + 1));
        let (source, target) = (self.rewrite(from), self.insert(to));
        let (instance, [source, target]) = self.pair(source, target)?;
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
        let given = rng.pick(self.draft_at(from).movable())?;
        let to = self.partner(from, rng)?;
        self.open(spanning(from, to));
        let (source, target) = (self.rewrite(from), self.rewrite(to));
        let (instance, [source, target]) = self.pair(source, target)?;
        let capacity = instance.capacity_for(&target.totals);
        let mut size = target.totals.size + instance.jobs[given].size;
        source.jobs.retain(|&job| job != given);
        let mut gives_back = rng.one_in(2);
        while size > capacity || gives_back {
            give_any(target, source, rng)?;
            size -= instance.jobs[*source.jobs.last()?].size;
            gives_back = false;
        }
        target.jobs.push(given);
        // A large job that came back is paid for with further small ones.
        while Totals::of(instance, &source.jobs).size > capacity {
            give_any(source, target, rng)?;
        }
        reweigh(instance, [source, target])
    }

    /// Pools the jobs of two drafts, and fills the earlier with the most urgent.
    fn deal_again(&mut self, one: usize, rng: &mut Rng) -> Option<()> {
        let other = self.partner(one, rng).filter(|_| !self.draft_at(one).is_sealed())?;
        let (earlier, later) = (one.min(other), one.max(other));
        self.open(spanning(one, other));
        let start = self.draft_at(earlier).totals.release.max(self.line_free_before(earlier));
        let drafts = [self.rewrite(earlier), self.rewrite(later)];
        self.deal(drafts, start, rng)
    }

    /// Shifts a draft and deals it again with a partner, since its jobs seldom suit its new place.
    fn shift_and_deal(&mut self, from: usize, rng: &mut Rng) -> Option<()> {
        let to = rng.near(from, self.sequence.len())?;
        let other = self.partner(from, rng).filter(|_| self.draft_at(from).commitment.is_none())?;
        let first = from.min(to).min(other);
        self.open(first..from.max(to).max(other) + 1);
        let (shifted, partner) = (self.rewrite(from), self.rewrite(other));
        shift(self.stretch(), from - first, to - first);
        match other < to || (other == to && from < to) {
            true => self.deal([partner, shifted], self.line_free_before(other), rng),
            false => self.deal([shifted, partner], self.line_free_before(to), rng),
        }
    }

    /// Fills the earlier draft with the most urgent jobs of both, first those that are released by `start`.
    fn deal(&mut self, [earlier, later]: [DraftId; 2], start: Moment, rng: &mut Rng) -> Option<()> {
        let (instance, [earlier, later]) = self.pair(earlier, later)?;
        let capacity =
            if rng.one_in(2) { earlier.totals.size } else { instance.capacity_for(&earlier.totals) };
        later.jobs.extend(earlier.jobs.drain(earlier.fixed()..));
        let urgency = |&job: &JobIndex| (instance.jobs[job].release.max(start), instance.jobs[job].due);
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
        let (instance, draft) = (self.instance, self.draft_at(position));
        let (recipe, capacity) = (draft.totals.recipe, instance.capacity_for(&draft.totals));
        (draft.commitment.is_none() && draft.totals.size < capacity).then_some(())?;
        let reach = 1 + rng.below(PARTNER_REACH);
        let around = position.saturating_sub(reach)..self.sequence.len().min(position + reach + 1);
        self.open(around.clone());
        let source = self.rewrite(position);
        self.drafts[source].jobs.sort_unstable_by_key(|&job| instance.jobs[job].due);
        for other in around.filter(|&other| other != position) {
            let draft = self.draft_at(other);
            if draft.totals.recipe == recipe && draft.totals.size < capacity && !draft.is_sealed() {
                let target = self.rewrite(other);
                let (_, [source, target]) = self.pair(source, target)?;
                source.jobs.retain(|&job| !target.push_if_fits(instance, job));
            }
        }
        self.drafts[source].jobs.is_empty().then_some(())
    }

    /// A draft near this one that could take its jobs.
    fn partner(&self, position: usize, rng: &mut Rng) -> Option<usize> {
        let (recipe, start) =
            (self.draft_at(position).totals.recipe, rng.near(position, self.sequence.len())?);
        let suits = |&other: &usize| {
            self.draft_at(other).totals.recipe == recipe && !self.draft_at(other).is_sealed()
        };
        match start > position {
            true => (start..self.sequence.len()).take(PARTNER_REACH).find(suits),
            false => (0..=start).rev().take(PARTNER_REACH).find(suits),
        }
    }
}

impl<'a> Chain<'a> {
    fn pair(&mut self, one: DraftId, other: DraftId) -> Option<(&'a Instance, [&mut Draft; 2])> {
        Some((self.instance, self.drafts.get_disjoint_mut([one, other]).ok()?))
    }
}

fn shift(stretch: &mut [DraftId], from: usize, to: usize) {
    if from < to { stretch[from..=to].rotate_left(1) } else { stretch[to..=from].rotate_right(1) }
}

fn spanning(one: usize, other: usize) -> std::ops::Range<usize> {
    one.min(other)..one.max(other) + 1
}

fn give_any(source: &mut Draft, target: &mut Draft, rng: &mut Rng) -> Option<()> {
    let place = source.fixed() + rng.below(source.movable().len());
    (place < source.jobs.len()).then(|| target.jobs.push(source.jobs.swap_remove(place)))
}

/// Sums the drafts' loads up again, and says whether some route can take each.
fn reweigh(instance: &Instance, drafts: [&mut Draft; 2]) -> Option<()> {
    let fit = drafts.into_iter().all(|draft| {
        draft.totals = Totals::of(instance, &draft.jobs);
        draft.totals.fits(instance)
    });
    fit.then_some(())
}

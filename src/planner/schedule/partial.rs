//! A schedule that is still being added to.

use crate::planner::{
    Commitment, Draft, Frontier, Instance, Load, Locks, PressLists, RouteChoice, Slot, filled,
};

use super::loading::form_loads;
use super::order_lines::OrderLines;
use super::{Loading, Schedule};

/// In a plant with a shared oven, its batches have their lines and trucks, but take no oven until it is finished.
#[derive(Clone)]
pub(crate) struct PartialSchedule<'a> {
    pub instance: &'a Instance,
    schedule: Schedule,
    order_lines: OrderLines,
    /// Turns on a line that were given up, each with the number of drafts placed before it.
    given_up: Vec<(usize, Draft)>,
    /// The drafts whose fixed starts have not come yet, the earliest first.
    pub(super) waiting: Vec<Draft>,
}

impl<'a> PartialSchedule<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let schedule = Schedule::empty(instance);
        let order_lines = OrderLines::new(instance);
        Self { instance, schedule, order_lines, given_up: Vec::new(), waiting: Vec::new() }
    }

    pub fn of(instance: &'a Instance, drafts: impl IntoIterator<Item = Draft>) -> Self {
        let mut partial = Self::new(instance);
        partial.extend(drafts);
        partial
    }

    pub fn extend(&mut self, drafts: impl IntoIterator<Item = Draft>) {
        let drafts = drafts.into_iter();
        self.schedule.placed.reserve(drafts.size_hint().0);
        drafts.for_each(|draft| self.push(draft));
    }

    /// The drafts so far, each on its line, and after them those of these lists.
    pub fn followed_by(&self, lists: PressLists) -> Self {
        let on_its_line = |(draft, slot): &(Draft, Slot)| Draft {
            choice: RouteChoice { line: Some(slot.line), ..draft.choice },
            ..draft.clone()
        };
        let mut drafts: Vec<_> = self.placed().iter().map(on_its_line).collect();
        self.insert_given_up_turns(&mut drafts);
        let mut drafts = lists.into_drafts(self.instance, drafts);
        drafts.extend_from_slice(&self.waiting);
        let mut partial = Self::around_fixed_starts(self.instance, drafts);
        partial.schedule.stalled.extend_from_slice(&self.schedule.stalled);
        partial.schedule.left_out.extend(&self.schedule.left_out);
        partial
    }

    /// Gives each batch the load that its first job has in another schedule, where it can still be in time for that.
    pub fn keeping_loads_of(mut self, other: &Schedule) -> Self {
        let mut loads = filled((None, None), &self.instance.jobs);
        for (draft, _) in &other.placed {
            draft.jobs.iter().for_each(|&job| loads[job] = (draft.choice.oven, draft.load));
        }
        for (draft, slot) in self.schedule.placed.iter_mut().filter(|(draft, _)| draft.load.is_none()) {
            let own = Load::of(self.instance, draft, slot);
            if let Some(&(oven, Some(key))) = draft.jobs.first().map(|&job| &loads[job])
                && (own.ready..=own.start_by).contains(&key.start)
            {
                (draft.choice.oven, draft.load) = (oven, Some(key));
            }
        }
        self
    }

    pub fn frontier(&self) -> &Frontier {
        &self.schedule.frontier
    }

    pub fn placed(&self) -> &[(Draft, Slot)] {
        &self.schedule.placed
    }

    /// The slot that a draft would get next, on these stations.
    #[inline]
    pub fn slot_by(&self, draft: &Draft, choice: RouteChoice) -> Option<Slot> {
        let choice = self.order_lines.narrow(choice, self.instance, draft)?;
        self.frontier().slot_by(self.instance, draft, choice)
    }

    /// The slot that a draft would get next.
    #[inline]
    pub fn slot_for(&self, draft: &Draft) -> Option<Slot> {
        self.slot_by(draft, draft.choice)
    }

    /// Appends a draft. An empty one only gives up its turn.
    ///
    /// One that has no slot gives up its pin and stations, then its turn and its other locks, and is then halved.
    pub fn push(&mut self, draft: Draft) {
        self.place_fixed_starts_before(&draft);
        self.place(draft);
    }

    pub(super) fn place(&mut self, mut draft: Draft) {
        let instance = self.instance;
        if draft.jobs.is_empty() {
            self.pass_over(&draft);
        } else if let Some(slot) = self.slot_for(&draft) {
            let Schedule { placed, frontier, expenses, .. } = &mut self.schedule;
            let oven = slot.oven.filter(|_| instance.rules.shared_loads.is_none());
            *expenses += frontier.claim(instance, &draft, &Slot { oven, ..slot });
            self.order_lines.bind(instance, &draft, slot.line);
            if draft.totals.has_parts && !draft.has_started() {
                draft.choice.line = Some(slot.line);
            }
            placed.push((draft, slot));
        } else if draft.choice != RouteChoice::default() {
            let commitment = draft.commitment.map(|commitment| Commitment { pinned: false, ..commitment });
            let locks = Locks { load: None, ..draft.locks };
            self.place(Draft { choice: RouteChoice::default(), load: None, commitment, locks, ..draft });
        } else if draft.has_started() {
            self.pass_over(&draft);
            self.schedule.stalled.push(draft);
        } else if draft.is_locked() {
            self.pass_over(&draft);
            self.push(Draft { commitment: None, locks: Locks::default(), ..draft });
        } else if draft.jobs.len() > 1 {
            let second_half = draft.jobs.split_off(draft.jobs.len() / 2);
            self.push(Draft::new(instance, draft.jobs));
            self.push(Draft::new(instance, second_half));
        } else {
            self.schedule.frontier.pass_over(instance, &draft);
            self.schedule.left_out.extend(draft.jobs);
        }
    }

    /// Gives each batch without a load one, where ovens are shared, and times those loads.
    pub fn finish(mut self, loading: Loading) -> Schedule {
        let instance = self.instance;
        std::mem::take(&mut self.waiting).into_iter().for_each(|fixed| self.place(fixed));
        if instance.rules.shared_loads.is_some() {
            form_loads(instance, &mut self.schedule.placed, loading);
        } else if !self.schedule.lacks_parts(instance) {
            return self.schedule;
        }
        let mut drafts: Vec<_> = self.schedule.placed.drain(..).map(|(draft, _)| draft).collect();
        self.insert_given_up_turns(&mut drafts);
        self.schedule.timed(instance, drafts)
    }

    fn insert_given_up_turns(&self, drafts: &mut Vec<Draft>) {
        self.given_up.iter().rev().for_each(|(position, turn)| drafts.insert(*position, turn.clone()));
    }

    fn pass_over(&mut self, draft: &Draft) {
        self.schedule.frontier.pass_over(self.instance, draft);
        self.given_up.push((self.placed().len(), draft.stand_in()));
    }
}

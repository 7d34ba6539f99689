//! A schedule that is still being added to.

use crate::planner::{
    Commitment, Draft, Frontier, Instance, Load, OrderLines, PressLists, RouteChoice, Slot, Timetable, filled,
};

use super::loading::form_loads;
use super::{Loading, Schedule};

/// Where loads are formed, its batches have their lines and trucks, but take no oven until it is finished.
#[derive(Clone)]
pub(crate) struct PartialSchedule<'a> {
    pub instance: &'a Instance,
    schedule: Schedule,
    order_lines: OrderLines,
    /// Turns on a line that were given up, each with the number of drafts placed before it.
    given_up: Vec<(usize, Draft)>,
}

impl<'a> PartialSchedule<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let (schedule, order_lines) = (Schedule::empty(instance), OrderLines::new(instance));
        Self { instance, schedule, order_lines, given_up: Vec::new() }
    }

    pub fn of(instance: &'a Instance, drafts: impl IntoIterator<Item = Draft>) -> Self {
        let (mut partial, drafts) = (Self::new(instance), drafts.into_iter());
        partial.schedule.placed.reserve(drafts.size_hint().0);
        drafts.for_each(|draft| partial.push(draft));
        partial
    }

    /// The drafts so far, each on its line, and after them those of these lists.
    pub fn followed_by(&self, lists: PressLists) -> Self {
        let on_its_line = |(draft, slot): &(Draft, Slot)| Draft {
            choice: RouteChoice { line: Some(slot.line), ..draft.choice },
            ..draft.clone()
        };
        let mut drafts: Vec<_> = self.placed().iter().map(on_its_line).collect();
        self.insert_given_up_turns(&mut drafts);
        let mut partial = Self::of(self.instance, lists.into_drafts(self.instance, drafts));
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
                && (own.ready..=own.start_by).contains(&key)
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
        let choice = self.order_lines.narrow(choice, self.instance, draft, self.placed().len())?;
        self.frontier().slot_by(self.instance, draft, choice)
    }

    /// The slot that a draft would get next.
    #[inline]
    pub fn slot_for(&self, draft: &Draft) -> Option<Slot> {
        self.slot_by(draft, draft.choice)
    }

    /// Appends a draft. An empty one only gives up its turn.
    ///
    /// One that has no slot gives up its pin and stations, then its turn, and is then halved.
    pub fn push(&mut self, mut draft: Draft) {
        let instance = self.instance;
        if draft.jobs.is_empty() {
            self.pass_over(&draft);
        } else if let Some(slot) = self.slot_for(&draft) {
            let Schedule { placed, frontier, expenses, .. } = &mut self.schedule;
            *expenses += match instance.rules.forms_loads() {
                true => frontier.claim_line_and_truck(instance, &draft, &slot),
                false => frontier.claim(instance, &draft, &slot),
            };
            self.order_lines.bind(instance, &draft, placed.len(), slot.line);
            placed.push((draft, slot));
        } else if draft.choice != RouteChoice::default() {
            let commitment = draft.commitment.map(|commitment| Commitment { pinned: false, ..commitment });
            self.push(Draft { choice: RouteChoice::default(), load: None, commitment, ..draft });
        } else if draft.has_started() {
            self.pass_over(&draft);
            self.schedule.stalled.push(draft);
        } else if draft.commitment.is_some() {
            self.pass_over(&draft);
            self.push(Draft { commitment: None, ..draft });
        } else if draft.jobs.len() > 1 {
            let second_half = draft.jobs.split_off(draft.jobs.len() / 2);
            self.push(Draft::new(instance, draft.jobs));
            self.push(Draft::new(instance, second_half));
        } else {
            self.schedule.left_out.extend(draft.jobs);
        }
    }

    /// Gives each batch without a load one, and times the trips and the loads that are shared.
    pub fn finish(mut self, loading: Loading) -> Schedule {
        let instance = self.instance;
        if instance.rules.forms_loads() {
            form_loads(instance, &mut self.schedule.placed, loading);
        } else if !self.placed().iter().any(|(draft, _)| draft.holds_trip) {
            return self.schedule;
        }
        let mut drafts: Vec<_> = self.schedule.placed.drain(..).map(|(draft, _)| draft).collect();
        self.insert_given_up_turns(&mut drafts);
        let mut timetable = Timetable::new(instance);
        loop {
            self.withdraw_incomplete_orders(&mut drafts);
            timetable.time(instance, &drafts.iter().collect::<Vec<_>>());
            if !self.take_out_unplaced(&mut drafts, &timetable.slots) {
                break;
            }
        }
        let placed =
            drafts.into_iter().zip(&timetable.slots).filter_map(|(draft, &slot)| Some((draft, slot?)));
        self.schedule.placed.extend(placed.map(|(draft, slot)| (draft.in_load_of(instance, &slot), slot)));
        Schedule { expenses: timetable.expenses(), frontier: timetable.into_frontier(), ..self.schedule }
    }

    /// The schedule as it stands, in which each batch has an oven to itself.
    pub fn into_arrivals(self) -> Schedule {
        self.schedule
    }

    fn insert_given_up_turns(&self, drafts: &mut Vec<Draft>) {
        self.given_up.iter().rev().for_each(|(position, turn)| drafts.insert(*position, turn.clone()));
    }

    fn pass_over(&mut self, draft: &Draft) {
        self.schedule.frontier.pass_over(draft);
        self.given_up.push((self.placed().len(), Draft { commitment: draft.commitment, ..Draft::default() }));
    }

    /// An order is planned whole or not at all, but for the parts that have been promised.
    fn withdraw_incomplete_orders(&mut self, drafts: &mut [Draft]) {
        let (instance, left_out) = (self.instance, &mut self.schedule.left_out);
        if !left_out.iter().any(|&job| instance.jobs[job].is_cut) {
            return;
        }
        let mut is_incomplete = filled(false, &instance.orders);
        left_out.iter().for_each(|&job| is_incomplete[instance.jobs[job].order] = true);
        for draft in drafts.iter_mut().filter(|draft| draft.commitment.is_none()) {
            left_out.extend(draft.jobs.extract_if(.., |job| is_incomplete[instance.jobs[*job].order]));
            draft.add_up(instance);
        }
    }

    /// Empties the drafts that have no slot, and says whether other parts of their orders may have to go too.
    fn take_out_unplaced(&mut self, drafts: &mut [Draft], slots: &[Option<Slot>]) -> bool {
        let mut has_lost_parts = false;
        for (draft, _) in
            drafts.iter_mut().zip(slots).filter(|(it, slot)| slot.is_none() && !it.jobs.is_empty())
        {
            let draft = std::mem::replace(draft, Draft { commitment: draft.commitment, ..Draft::default() });
            if draft.has_started() {
                self.schedule.stalled.push(draft);
            } else {
                has_lost_parts |= draft.totals.has_parts;
                self.schedule.left_out.extend(draft.jobs);
            }
        }
        has_lost_parts
    }
}

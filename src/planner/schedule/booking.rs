//! Turns drafts that are booked for loads into a solution that keeps every rule.
//!
//! The drafts go in a few at a time. Where the evaluator then finds a load that misses a `max_wait` or has no time,
//! the solution is edited: batches are extruded later, or else the load is split, or else each gets a load of its own.

use std::collections::VecDeque;

use crate::model::{IdMap, Moment};
use crate::planner::instance::{DraftIndex, LoadIndex};
use crate::planner::solution::Place;
use crate::planner::{Draft, Evaluator, Instance, Load, RouteChoice, Slot, StationIndex, Table, filled};

/// How often the batches of one load are held back. If that has not helped by then, they hold one another up.
const HOLDS: u32 = 12;

/// How often a batch is given a load of its own before it is left out.
const LOADS_ALONE: u32 = 4;

/// The drafts go in in so many steps at most, so that an edit has few batches after it to time again.
const STEPS: usize = 64;
const LEAST_STEP: usize = 128;

/// For each oven, the positions of the drafts in each of its loads.
type Queues = Table<StationIndex, VecDeque<Vec<usize>>>;

/// What has been tried so far to make the loads keep the rules.
#[derive(Default)]
struct Tried {
    /// The drafts for which no station has time. An empty one has taken the place of each.
    given_up: Vec<Draft>,
    holds: IdMap<LoadIndex, u32>,
    loads_alone: IdMap<DraftIndex, u32>,
    /// How often a batch had to leave its load.
    regrouped: usize,
}

/// A solution that is being built up.
struct Builder<'b, 'a> {
    evaluator: &'b mut Evaluator<'a>,
    tried: &'b mut Tried,
}

impl<'a> Evaluator<'a> {
    /// The solution of these drafts just as they are, whatever rules that breaks.
    pub fn of(instance: &'a Instance, drafts: Vec<Draft>) -> Self {
        let mut evaluator = Self::new(instance);
        let step = drafts.len();
        evaluator.add_drafts(drafts, step, |_| {});
        evaluator
    }

    /// Has the batches that would wait too long for a load extruded later.
    pub fn hold_back_for(&mut self, load: LoadIndex) {
        let Some(aging) = self.aging_of(load) else { return };
        for place in 0..self.solution.members(load).len() {
            let member = self.solution.members(load)[place];
            let overrun = aging.start - self.rack(member).start_by;
            if let Some(slot) = self.delivery_of(member).filter(|_| overrun.as_millis() > 0) {
                let end = slot.times.extrusion_end + overrun;
                self.solution.alter(member).held_until = end;
            }
        }
    }

    /// Adds so many drafts at a time, with each load whose last batch is among them.
    fn add_drafts(&mut self, drafts: Vec<Draft>, step: usize, mut after_step: impl FnMut(&mut Self)) {
        let mut queues = queues_of(self.instance, &drafts);
        let mut load_at = vec![None; drafts.len()];
        for positions in queues.iter().flatten() {
            let load = self.solution.begin_load();
            positions.iter().for_each(|&position| load_at[position] = Some(load));
        }
        let mut drafts = drafts.into_iter().zip(&load_at).peekable();
        while drafts.peek().is_some() {
            for (draft, &load) in drafts.by_ref().take(step) {
                let draft = self.solution.push(Draft { load: None, ..draft });
                self.solution.move_to_load(draft, load);
            }
            let added = self.solution.len();
            for (oven, queue) in queues.iter_mut_enumerated() {
                while let Some(positions) = queue.pop_front_if(|positions| positions.last() < Some(&added)) {
                    if let Some(load) = load_at[positions[0]] {
                        self.solution.enqueue(load, Place { oven, turn: usize::MAX });
                    }
                }
            }
            self.evaluate();
            self.keep();
            after_step(self);
        }
    }
}

/// A draft that does not go with the others of its booking begins the next load.
fn queues_of(instance: &Instance, drafts: &[Draft]) -> Queues {
    let booking_of = |position: usize| (drafts[position].choice.oven, drafts[position].load);
    let mut booked: Vec<_> = (0..drafts.len()).collect();
    booked.retain(|&position| !drafts[position].jobs.is_empty() && drafts[position].is_in_load(instance));
    booked.sort_by_key(|&position| booking_of(position));

    let mut queues: Queues = filled(VecDeque::new(), &instance.stations);
    for together in booked.chunk_by(|&one, &other| booking_of(one) == booking_of(other)) {
        let Some(oven) = drafts[together[0]].choice.oven else { continue };
        let mut load = Load::EMPTY;
        for &position in together {
            let own = Load::of(instance, &drafts[position], &Slot::default());
            let joined = load.with(&own);
            match queues[oven].back_mut() {
                Some(positions) if load.batches > 0 && joined.fits(&instance.stations[oven]) => {
                    positions.push(position);
                    load = joined;
                }
                _ => {
                    queues[oven].push_back(vec![position]);
                    load = own;
                }
            }
        }
    }
    queues
}

/// Returns the solution, and the drafts for which no station has time.
///
/// No batch is held back for longer than its `max_wait` needs, unless only the drafts' own holds keep their loads whole.
pub(super) fn build(instance: &Instance, mut drafts: Vec<Draft>) -> (Evaluator<'_>, Vec<Draft>) {
    let has_holds = drafts.iter().any(|draft| draft.held_until > Moment::EARLIEST);
    let with_holds = has_holds.then(|| drafts.clone());
    drafts.iter_mut().for_each(|draft| draft.held_until = Moment::EARLIEST);
    let mut built = build_from(instance, drafts);
    if let Some(drafts) = with_holds.filter(|_| built.1.regrouped > 0) {
        let held = build_from(instance, drafts);
        built = if held.1.regrouped < built.1.regrouped { held } else { built };
    }
    (built.0, built.1.given_up)
}

fn build_from(instance: &Instance, drafts: Vec<Draft>) -> (Evaluator<'_>, Tried) {
    let step = LEAST_STEP.max(drafts.len() / STEPS);
    let mut tried = Tried::default();
    let mut evaluator = Evaluator::new(instance);
    evaluator.add_drafts(drafts, step, |evaluator| Builder { evaluator, tried: &mut tried }.settle_loads());
    (evaluator, tried)
}

impl Builder<'_, '_> {
    fn settle_loads(&mut self) {
        while let Some(load) = self.evaluator.next_troubled_load() {
            let members = self.members_in_sequence(load);
            let mut without_slot = members.clone();
            without_slot.retain(|&member| self.evaluator.delivery_of(member).is_none());
            if !without_slot.is_empty() {
                without_slot.into_iter().for_each(|member| self.age_alone(member));
            } else if self.evaluator.aging_of(load).is_none() {
                members.into_iter().for_each(|member| self.age_alone(member));
            } else if !self.hold_back(load) {
                match members[..] {
                    [only] => self.age_alone(only),
                    _ => self.split(load, &members),
                }
            }
        }
    }

    /// Says whether holding its batches back made the load keep their `max_wait`. If not, nothing has changed.
    fn hold_back(&mut self, load: LoadIndex) -> bool {
        let holds = self.tried.holds.entry(load).or_default();
        *holds += 1;
        for _ in 0..if *holds > HOLDS { 0 } else { HOLDS } {
            self.evaluator.hold_back_for(load);
            self.evaluator.evaluate();
            if !self.evaluator.is_troubled(load) {
                self.evaluator.keep();
                return true;
            }
        }
        self.evaluator.take_back();
        false
    }

    /// Splits a load where the most other batches lie between two of its own.
    fn split(&mut self, load: LoadIndex, members: &[DraftIndex]) {
        let solution = &mut self.evaluator.solution;
        let Some(place) = solution.place_of(load) else { return };
        let gap =
            |&first: &usize| solution.position_of(members[first]) - solution.position_of(members[first - 1]);
        let first_later = (1..members.len()).max_by_key(gap).unwrap_or(1);
        let later = solution.begin_load();
        solution.enqueue(later, Place { turn: place.turn + 1, ..place });
        members[first_later..].iter().for_each(|&member| solution.move_to_load(member, Some(later)));
        self.tried.holds.remove(&load);
        self.finish_edit();
    }

    /// Gives a batch a load of its own, ahead of the loads that wait for later batches. Failing that, it is given up.
    fn age_alone(&mut self, index: DraftIndex) {
        // It may have been given up with another rack of its order.
        if self.evaluator.solution.draft(index).jobs.is_empty() {
            return;
        }
        let tries = self.tried.loads_alone.entry(index).or_default();
        *tries += 1;
        let found = if *tries <= LOADS_ALONE { self.place_alone(index) } else { None };
        let Some((slot, place)) = found else { return self.give_up(index) };
        let solution = &mut self.evaluator.solution;
        let draft = solution.alter(index);
        if let Some(commitment) = &mut draft.commitment {
            let keeps_truck = draft.choice.truck.is_none() || draft.choice.truck == slot.truck;
            commitment.pinned &= keeps_truck && draft.choice.oven == slot.oven;
        }
        draft.locks.load = None;
        (draft.choice.truck, draft.choice.oven) = (slot.truck, slot.oven);
        let has_max_wait = self.evaluator.instance.recipes[draft.totals.recipe].max_wait.is_some();
        draft.held_until = if has_max_wait { slot.times.extrusion_end } else { Moment::EARLIEST };
        let load = solution.begin_load();
        solution.enqueue(load, place);
        solution.move_to_load(index, Some(load));
        self.tried.holds.remove(&load);
        self.finish_edit();
    }

    /// Takes a batch out of the solution. A rack takes the others of its order with it, or their line would wait for it for ever.
    fn give_up(&mut self, index: DraftIndex) {
        let evaluator = &*self.evaluator;
        let instance = self.evaluator.instance;
        let draft = evaluator.solution.draft(index);
        let lost: Vec<_> = match draft.jobs.first().filter(|_| draft.totals.needs_die) {
            Some(&rack) => instance.row_of(rack).filter_map(|rack| evaluator.draft_of(rack)).collect(),
            None => vec![index],
        };
        for index in lost {
            let draft = self.evaluator.solution.alter(index);
            let stand_in = draft.stand_in();
            self.tried.given_up.push(std::mem::replace(draft, stand_in));
            self.evaluator.solution.move_to_load(index, None);
        }
        self.finish_edit();
    }

    fn place_alone(&mut self, index: DraftIndex) -> Option<(Slot, Place)> {
        let instance = self.evaluator.instance;
        let position = self.evaluator.solution.position_of(index);
        let mut frontier = self.evaluator.frontier_before(position);
        let first_start = instance.lines.iter().map(|line| frontier.free(line)).min()?;
        let mut turns = filled(0, &instance.stations);
        for oven in instance.ovens.iter() {
            turns[oven] = self.first_turn_after(oven, position, first_start);
            let earlier = self.evaluator.solution.queue(oven)[..turns[oven]].iter().rev();
            if let Some((load, aging)) =
                earlier.filter_map(|&it| Some((it, self.evaluator.aging_of(it)?))).next()
            {
                let Load { temperature, length, .. } = *self.evaluator.totals_of(load);
                frontier.claim_oven(instance, oven, temperature, length, aging.end);
            }
        }
        let draft = self.evaluator.solution.draft(index);
        let any_onward = RouteChoice { line: draft.choice.line, ..RouteChoice::default() };
        let slot =
            frontier.slot_for(instance, draft).or_else(|| frontier.slot_by(instance, draft, any_onward))?;
        let oven = slot.oven?;
        Some((slot, Place { oven, turn: turns[oven] }))
    }

    /// The turn of an oven's first load with a batch from this position on. None that ends by `first_start` has one.
    fn first_turn_after(&self, oven: StationIndex, position: usize, first_start: Moment) -> usize {
        let solution = &self.evaluator.solution;
        let queue = solution.queue(oven);
        let done = queue.partition_point(|&load| self.evaluator.oven_free_after(load) <= first_start);
        let has_later = |&load: &LoadIndex| {
            let members = solution.members(load).iter();
            self.evaluator.aging_of(load).is_some()
                && members.map(|&it| solution.position_of(it)).max() >= Some(position)
        };
        done + queue[done..].iter().take_while(|load| !has_later(load)).count()
    }

    fn members_in_sequence(&self, load: LoadIndex) -> Vec<DraftIndex> {
        let solution = &self.evaluator.solution;
        let mut members = solution.members(load).to_vec();
        members.sort_by_key(|&member| solution.position_of(member));
        members
    }

    fn finish_edit(&mut self) {
        self.tried.regrouped += 1;
        self.evaluator.solution.end_empty_loads();
        self.evaluator.evaluate();
        self.evaluator.keep();
    }
}

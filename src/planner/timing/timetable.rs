//! Times a whole sequence of drafts, some of which share trips and loads.
//!
//! Drafts take their lines and trucks in turn. A load is timed once its last batch has been, and the loads
//! before it in its oven. Only two things reach back: a batch that would wait too long for its load must be
//! extruded later, and a trip that is to wait for a batch must leave later. Timing then resumes from there.

use std::ops::Range;

use crate::model::{Moment, Money};
use crate::planner::{Draft, Frontier, Instance, RouteChoice, Slot, StationIndex, Table};

use super::placement::{Delays, Placer};
use super::{Load, OrderLines};

/// How often a batch is held back for one load or trip. If that has not helped by then, it is holding up the others.
const TRIES: u8 = 6;

/// The least number of drafts between two copies of the frontier.
const CHECKPOINT_GAP: usize = 16;

/// The times of a sequence. Its memory is kept from one sequence to the next.
#[derive(Clone, Debug)]
pub(crate) struct Timetable {
    /// For each draft. One has none if no station has time for it, or if it is empty and only gives up its turn.
    pub slots: Vec<Option<Slot>>,
    /// How many drafts were timed, counting those timed again.
    pub work: u64,
    state: Checkpoint,
    checkpoints: Vec<Checkpoint>,
    batches: Vec<Handling>,
    /// The drafts that share loads: oven by oven, load by load, and in their sequence.
    members: Vec<Member>,
    order_lines: OrderLines,
}

#[derive(Clone, Debug)]
struct Checkpoint {
    frontier: Frontier,
    /// For each oven, the members that have yet to be aged.
    queues: Table<StationIndex, Range<usize>>,
    expenses: Money,
}

#[derive(Clone, Copy, Debug, Default)]
struct Handling {
    delays: Delays,
    /// The oven of its load. Without one it is aged alone, wherever there is room first.
    oven: Option<StationIndex>,
    /// Its place among the members, which it keeps if it leaves its load.
    member: Option<usize>,
    load_tries: u8,
    trip_tries: u8,
}

#[derive(Clone, Copy, Debug)]
struct Member {
    position: usize,
    ends_load: bool,
}

/// The position from which timing must resume.
struct Rewind(usize);

impl Timetable {
    pub fn new(instance: &Instance) -> Self {
        let queues = vec![0..0; instance.stations.len()].into();
        let state = Checkpoint { frontier: instance.frontier.clone(), queues, expenses: Money::ZERO };
        let (slots, checkpoints, batches, members) = Default::default();
        Self { slots, work: 0, state, checkpoints, batches, members, order_lines: OrderLines::new(instance) }
    }

    /// Runs each draft as early as the rules and the drafts before it allow.
    pub fn time(&mut self, instance: &Instance, drafts: &[&Draft]) {
        self.begin(instance, drafts);
        let (gap, mut position) = (CHECKPOINT_GAP.max(instance.stations.len()), 0);
        while position < drafts.len() {
            if position % gap == 0 {
                match self.checkpoints.get_mut(position / gap) {
                    Some(checkpoint) => checkpoint.copy_from(&self.state),
                    None => self.checkpoints.push(self.state.clone()),
                }
            }
            self.work += 1;
            let Err(Rewind(first)) = self.place(instance, drafts, position) else {
                position += 1;
                continue;
            };
            let resume = first - first % gap;
            (resume..=position)
                .for_each(|position| self.order_lines.unbind(instance, drafts[position], position));
            self.state.copy_from(&self.checkpoints[resume / gap]);
            position = resume;
        }
    }

    /// What the changeovers and the loads cost.
    pub fn expenses(&self) -> Money {
        self.state.expenses
    }

    /// Where the stations stand at the end.
    pub fn into_frontier(self) -> Frontier {
        self.state.frontier
    }

    fn begin(&mut self, instance: &Instance, drafts: &[&Draft]) {
        self.state.frontier.clone_from(&instance.frontier);
        self.state.queues.fill(0..0);
        (self.state.expenses, self.work) = (Money::ZERO, 0);
        self.order_lines.clear();
        self.slots.clear();
        self.slots.resize(drafts.len(), None);
        self.batches.clear();
        self.batches.resize(drafts.len(), Handling::default());

        let load_of = |member: &Member| (drafts[member.position].choice.oven, drafts[member.position].load);
        self.members.clear();
        self.members.extend((0..drafts.len()).map(|position| Member { position, ends_load: true }));
        self.members.retain(|member| drafts[member.position].is_in_load(instance));
        self.members.sort_unstable_by_key(|member| (load_of(member), member.position));
        let mut load: Option<Load> = None;
        for index in 0..self.members.len() {
            let Member { position, .. } = self.members[index];
            let Some(oven) = drafts[position].choice.oven else { continue };
            let queue = &mut self.state.queues[oven];
            *queue = if (*queue).is_empty() { index } else { queue.start }..index + 1;
            self.batches[position] =
                Handling { oven: Some(oven), member: Some(index), ..Handling::default() };

            // A batch that does not go with the others begins the next load.
            let own = Load::of(instance, drafts[position], &Slot::default());
            let same = load.filter(|_| load_of(&self.members[index - 1]) == load_of(&self.members[index]));
            let joined = same.and_then(|load| load.with(&own)).filter(|it| it.fits(&instance.stations[oven]));
            if joined.is_some() {
                self.members[index - 1].ends_load = false;
            }
            load = joined.or(Some(own));
        }
    }

    fn place(&mut self, instance: &Instance, drafts: &[&Draft], position: usize) -> Result<(), Rewind> {
        let (draft, Handling { delays, oven, .. }) = (drafts[position], self.batches[position]);
        let choice = self.order_lines.narrow(draft.choice, instance, draft, position);
        let slot = choice.filter(|_| !draft.jobs.is_empty()).and_then(|choice| {
            let mut placer = Placer::new(instance, &self.state.frontier, draft);
            (placer.choice, placer.delays) = (choice, delays);
            if oven.is_some() {
                return placer.deliver();
            }
            placer.place().or_else(|| {
                placer.choice = RouteChoice { truck: None, oven: None, ..choice };
                placer.place()
            })
        });
        self.slots[position] = slot;
        match (slot, oven) {
            (None, Some(_)) => return Err(self.age_alone(position..position + 1)),
            (None, None) => self.state.frontier.pass_over(draft),
            (Some(slot), _) => {
                if draft.holds_trip {
                    self.hold_trip(instance, draft, &slot, position)?;
                }
                self.order_lines.bind(instance, draft, position, slot.line);
                self.state.expenses += match oven {
                    Some(_) => self.state.frontier.claim_line_and_truck(instance, draft, &slot),
                    None => self.state.frontier.claim(instance, draft, &slot),
                };
            }
        }
        // A batch that has left its load may have been the one that the load was waiting for.
        let ends_load = self.batches[position].member.is_some_and(|member| self.members[member].ends_load);
        match draft.choice.oven.filter(|_| ends_load) {
            Some(oven) => self.run_loads(instance, drafts, oven, position),
            None => Ok(()),
        }
    }

    /// Makes the truck's last trip wait for this batch, if it has room.
    fn hold_trip(
        &mut self,
        instance: &Instance,
        draft: &Draft,
        slot: &Slot,
        position: usize,
    ) -> Result<(), Rewind> {
        let Some(truck) = slot.truck else { return Ok(()) };
        let standing = self.state.frontier.standings[truck];
        let last_departure = standing.free - instance.stations[truck].time;
        let tries = self.batches[position].trip_tries;
        if standing.room < draft.totals.size || slot.times.departure == last_departure || tries > TRIES {
            return Ok(());
        }
        let on_truck = (0..position)
            .rev()
            .filter_map(|it| Some((it, self.slots[it].filter(|it| it.truck == slot.truck)?)));
        let on_trip = on_truck.take_while(|(_, other)| other.times.departure == last_departure);
        let Some((first, _)) = on_trip.last() else { return Ok(()) };
        self.batches[position].trip_tries += 1;
        self.batches[first].delays.departure =
            if tries < TRIES { slot.times.extrusion_end } else { Moment::EARLIEST };
        Err(Rewind(first))
    }

    /// Ages the oven's next loads, as far as their batches have been placed.
    fn run_loads(
        &mut self,
        instance: &Instance,
        drafts: &[&Draft],
        oven: StationIndex,
        placed: usize,
    ) -> Result<(), Rewind> {
        while let Some(members) = self.next_load(oven, placed) {
            self.run_load(instance, drafts, oven, members.clone())?;
            self.state.queues[oven].start = members.end;
        }
        Ok(())
    }

    fn next_load(&self, oven: StationIndex, placed: usize) -> Option<Range<usize>> {
        let queue = self.state.queues[oven].clone();
        let mut arrived = queue.clone().take_while(|&member| self.members[member].position <= placed);
        arrived.find(|&member| self.members[member].ends_load).map(|last| queue.start..last + 1)
    }

    fn run_load(
        &mut self,
        instance: &Instance,
        drafts: &[&Draft],
        oven: StationIndex,
        members: Range<usize>,
    ) -> Result<(), Rewind> {
        let own = |position: usize| Some(Load::of(instance, drafts[position], &self.slots[position]?));
        let loads = self.positions(members.clone()).filter_map(own);
        let Some(load) = loads.reduce(|load, other| load.with(&other).unwrap_or(load)) else { return Ok(()) };
        let (frontier, station) = (&self.state.frontier, &instance.stations[oven]);
        let run =
            load.run_in(station, frontier.free(oven), frontier.setting(oven)).filter(|_| load.fits(station));
        let Some((aging, _)) = run else {
            let positions: Vec<_> = self.positions(members).collect();
            return Err(self.age_alone(positions));
        };
        if aging.start > load.start_by {
            self.shorten_waits(instance, drafts, members.clone(), aging.start)?;
        }
        self.state.expenses +=
            self.state.frontier.claim_oven(instance, oven, load.temperature, load.length, aging.end);
        for &Member { position, .. } in &self.members[members] {
            if let Some(slot) =
                self.slots[position].as_mut().filter(|_| self.batches[position].oven.is_some())
            {
                (slot.oven, slot.times.aging_start, slot.times.aging_end) =
                    (Some(oven), aging.start, aging.end);
            }
        }
        Ok(())
    }

    /// Has the batches that would wait too long extruded later. If that does not help, the load is split.
    fn shorten_waits(
        &mut self,
        instance: &Instance,
        drafts: &[&Draft],
        members: Range<usize>,
        start: Moment,
    ) -> Result<(), Rewind> {
        let mut first = None;
        for member in members.clone() {
            let position = self.members[member].position;
            let (draft, handling) = (drafts[position], &mut self.batches[position]);
            let max_wait = instance.recipes[draft.totals.recipe].max_wait.filter(|_| !draft.has_started());
            if let (Some(wait), Some(slot), Some(_)) = (max_wait, self.slots[position], handling.oven)
                && slot.times.extrusion_end + wait < start
            {
                handling.delays.extrusion_end = start - wait;
                first.get_or_insert(member);
            }
        }
        let Some(first) = first else { return Ok(()) };
        let position = self.members[first].position;
        self.batches[position].load_tries += 1;
        if self.batches[position].load_tries <= TRIES {
            return Err(Rewind(position));
        }
        if members.len() == 1 {
            return Err(self.age_alone([position]));
        }
        let last_of_first_half = self.longest_gap(members.clone());
        self.members[last_of_first_half].ends_load = true;
        for member in members.clone() {
            let handling = &mut self.batches[self.members[member].position];
            (handling.delays.extrusion_end, handling.load_tries) = (Moment::EARLIEST, 0);
        }
        Err(Rewind(self.members[members.start].position))
    }

    /// The member after which the most other drafts come before the next.
    fn longest_gap(&self, members: Range<usize>) -> usize {
        let position = |member: usize| self.members[member].position;
        let gap = |&member: &usize| position(member + 1) - position(member);
        (members.start..members.end - 1).max_by_key(gap).unwrap_or(members.start)
    }

    /// Takes batches out of their load.
    fn age_alone(&mut self, positions: impl IntoIterator<Item = usize>) -> Rewind {
        let mut first = usize::MAX;
        for position in positions {
            let handling = &mut self.batches[position];
            (handling.oven, handling.delays.extrusion_end) = (None, Moment::EARLIEST);
            first = first.min(position);
        }
        Rewind(first)
    }

    /// The positions of those of these members that are still in their load.
    fn positions(&self, members: Range<usize>) -> impl Iterator<Item = usize> {
        let positions = self.members[members].iter().map(|member| member.position);
        positions.filter(|&position| self.batches[position].oven.is_some())
    }
}

impl Checkpoint {
    fn copy_from(&mut self, other: &Self) {
        self.frontier.clone_from(&other.frontier);
        self.queues.raw.clone_from(&other.queues.raw);
        self.expenses = other.expenses;
    }
}

//! Where every station stands after some batches.

use crate::model::{Moment, Money, Span};
use crate::planner::{Commitment, Draft, Instance, Setting, Size, Slot, Stage, StationIndex, Table};

/// All that the timing of further batches depends on.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Frontier {
    pub(super) standings: Table<StationIndex, Standing>,
    /// The batches in the lines' buffers that have not left by the time their line is free. The first to leave is last.
    buffered: Vec<Buffered>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Standing {
    pub free: Moment,
    /// What a shared truck's last trip has room for.
    pub room: Size,
    /// Committed drafts that must use this line before any other may.
    pub owed: u32,
    pub setting: Setting,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Buffered {
    line: StationIndex,
    departure: Moment,
    size: Size,
}

impl Frontier {
    /// Stations that are all free at one time, with these settings.
    pub fn new(free: Moment, settings: impl IntoIterator<Item = Setting>) -> Self {
        let standing = |setting| Standing { free, room: Size::ZERO, owed: 0, setting };
        Self { standings: settings.into_iter().map(standing).collect(), buffered: Vec::new() }
    }

    /// The same, but as if each station were set for whatever comes next.
    pub fn without_changeovers(&self) -> Self {
        let mut frontier = self.clone();
        frontier.standings.iter_mut().for_each(|standing| standing.setting = Setting::READY);
        frontier
    }

    #[inline]
    pub fn free(&self, station: StationIndex) -> Moment {
        self.standings[station].free
    }

    #[inline]
    pub fn setting(&self, station: StationIndex) -> Setting {
        self.standings[station].setting
    }

    #[inline]
    pub fn occupy(&mut self, station: StationIndex, until: Moment) {
        self.standings[station].free = self.free(station).max(until);
    }

    /// Lets an oven that nothing occupies have begun its changeover at an earlier time.
    pub fn backdate(&mut self, oven: StationIndex, since: Moment) {
        self.standings[oven].free = self.free(oven).min(since);
    }

    /// The most by which any station is free sooner than in `other`.
    #[inline]
    pub fn lead_over(&self, other: &Self) -> Span {
        let pairs = self.standings.iter().zip(&other.standings);
        pairs.map(|(own, other)| other.free - own.free).fold(Span::ZERO, Span::max)
    }

    /// Puts one more committed draft at the head of a line's queue, and returns its turn.
    pub fn owe(&mut self, line: StationIndex) -> u32 {
        self.standings[line].owed += 1;
        self.standings[line].owed
    }

    /// Makes the lines owe just the committed drafts of this sequence, and gives each its turn.
    pub fn owe_in_turn(&mut self, drafts: &mut [Draft]) {
        self.standings.iter_mut().for_each(|standing| standing.owed = 0);
        for commitment in drafts.iter_mut().rev().filter_map(|draft| draft.commitment.as_mut()) {
            if !matches!(commitment.stage, Stage::Carried(_)) {
                commitment.turn = self.owe(commitment.line);
            }
        }
    }

    /// Takes the stations of a draft that is aged alone, and returns what its changeovers and its load cost.
    #[inline(always)]
    pub fn claim(&mut self, instance: &Instance, draft: &Draft, slot: &Slot) -> Money {
        let aging = &instance.recipes[draft.totals.recipe];
        let load = slot.oven.map_or(Money::ZERO, |oven| {
            self.claim_oven(instance, oven, aging.temperature, aging.time, slot.times.aging_end)
        });
        load + self.claim_line_and_truck(instance, draft, slot)
    }

    /// Takes an oven for a load, and returns what that costs.
    #[inline(always)]
    pub fn claim_oven(
        &mut self,
        instance: &Instance,
        oven: StationIndex,
        temperature: Setting,
        length: Span,
        end: Moment,
    ) -> Money {
        self.occupy(oven, end);
        let (station, standing) = (&instance.stations[oven], &mut self.standings[oven]);
        if station.changeovers.is_empty() {
            return Money::hourly(station.hourly_cost, length);
        }
        let before = std::mem::replace(&mut standing.setting, temperature);
        station.cost_of_load(station.changeovers.between(before, temperature), length)
    }

    /// Takes a draft's line and truck, and returns what its changeovers cost.
    #[inline(always)]
    pub fn claim_line_and_truck(&mut self, instance: &Instance, draft: &Draft, slot: &Slot) -> Money {
        match draft.commitment.map(|commitment| commitment.stage) {
            Some(Stage::Carried(_)) => return Money::ZERO,
            Some(_) => self.standings[slot.line].owed -= 1,
            None => {}
        }
        let (line, size) = (&instance.stations[slot.line], draft.totals.size);
        if line.buffer == Size::ZERO {
            self.occupy(slot.line, slot.times.departure);
        } else {
            self.put_in_buffer(line.buffer, size, slot);
        }
        if let Some(truck) = slot.truck {
            let (station, standing) = (&instance.stations[truck], &mut self.standings[truck]);
            let back = station.return_after(slot.times.departure);
            if station.shared {
                standing.room = if back == standing.free { standing.room } else { station.capacity } - size;
            }
            standing.free = standing.free.max(back);
        }
        // A line is already set for a batch that has started.
        if line.changeovers.is_empty() || draft.has_started() {
            return Money::ZERO;
        }
        let changes = instance.parts_on(slot.line, self.setting(slot.line), &draft.jobs);
        let cost = changes.map(|(change, _)| change.cost()).sum();
        if let Some(&last) = draft.jobs.last() {
            self.standings[slot.line].setting = instance.jobs[last].setting;
        }
        cost
    }

    /// Passes over a draft that has no slot. If it has started, it blocks its line for good.
    pub fn pass_over(&mut self, draft: &Draft) {
        let Some(Commitment { line, stage, .. }) = draft.commitment else { return };
        match stage {
            Stage::Carried(_) => return,
            Stage::OnLine { .. } => self.occupy(line, Moment::NEVER),
            Stage::Firm => {}
        }
        self.standings[line].owed = self.standings[line].owed.saturating_sub(1);
    }

    /// The line is free once the batch is extruded, and enough have left for the rest to fit its buffer.
    fn put_in_buffer(&mut self, buffer: Size, size: Size, &Slot { line, times, .. }: &Slot) {
        let place = self.buffered.partition_point(|other| other.departure > times.departure);
        self.buffered.insert(place, Buffered { line, departure: times.departure, size });
        let (mut free, mut held) = (self.free(line).max(times.extrusion_end), Size::ZERO);
        for waiting in self.buffered.iter().filter(|waiting| waiting.line == line) {
            held += waiting.size;
            if held > buffer {
                free = free.max(waiting.departure);
                break;
            }
        }
        self.buffered.retain(|waiting| waiting.line != line || waiting.departure > free);
        self.standings[line].free = free;
    }
}

/// By hand, because the derived `clone_from` would allocate.
impl Clone for Frontier {
    fn clone(&self) -> Self {
        Self { standings: self.standings.clone(), buffered: self.buffered.clone() }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        self.standings.raw.clone_from(&source.standings.raw);
        if !(self.buffered.is_empty() && source.buffered.is_empty()) {
            self.buffered.clone_from(&source.buffered);
        }
    }
}

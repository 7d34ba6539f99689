//! Where every station stands after some batches.

use crate::model::{Moment, Money, Span, Times};
use crate::planner::instance::DieIndex;
use crate::planner::{
    Commitment, Draft, Instance, JobIndex, Setting, Size, Slot, Stage, StationIndex, Table,
};

use super::dies::DieState;

/// All that the timing of further batches depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frontier {
    pub(super) standings: Table<StationIndex, Standing>,
    /// The batches in the lines' buffers that have not left by the time their line is free. The first to leave is last.
    buffered: Vec<Buffered>,
    pub(super) dies: Table<DieIndex, DieState>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Standing {
    pub free: Moment,
    /// What a shared truck's last trip has room for.
    pub room: Size,
    pub setup: Setup,
}

/// What a station is set up for. An oven has only a setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Setup {
    pub setting: Setting,
    /// Committed drafts that must use this line before any other may.
    pub owed: u32,
    /// The die of the line's last batch.
    pub die: Option<DieIndex>,
    /// The rack that must come next, while an order in pieces is under way.
    pub next_rack: Option<JobIndex>,
}

/// What a batch does to its stations. It can be applied again without the draft.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Claim {
    pub slot: Slot,
    size: Size,
    /// There is none if the batch is done with its line and its truck.
    line_after: Option<Setup>,
    oven_after: Setting,
    /// In ticks of [`Money`].
    aging_expenses: i64,
    pub die_after: DieState,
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
        let standing =
            |setting| Standing { free, room: Size::ZERO, setup: Setup { setting, ..Setup::default() } };
        Self {
            standings: settings.into_iter().map(standing).collect(),
            buffered: Vec::new(),
            dies: Table::new(),
        }
    }

    /// A copy without the dies.
    pub fn stations_only(&self) -> Self {
        Self { standings: self.standings.clone(), buffered: self.buffered.clone(), dies: Table::new() }
    }

    #[inline]
    pub(super) fn copy_stations_from(&mut self, source: &Self) {
        self.standings.raw.copy_from_slice(&source.standings.raw);
        if !(self.buffered.is_empty() && source.buffered.is_empty()) {
            self.buffered.clone_from(&source.buffered);
        }
    }

    #[inline(always)]
    pub(super) fn has_stations_of(&self, other: &Self) -> bool {
        self.standings == other.standings && self.buffered == other.buffered
    }

    /// Whether one station is free at the same time as in `other`, and set up alike.
    #[inline(always)]
    pub(super) fn has_station_of(&self, other: &Self, station: StationIndex) -> bool {
        self.standings[station] == other.standings[station]
    }

    /// The same, but as if each station were set for whatever comes next.
    pub fn without_changeovers(&self) -> Self {
        let mut frontier = self.clone();
        frontier.standings.iter_mut().for_each(|standing| standing.setup.setting = Setting::READY);
        frontier
    }

    #[inline]
    pub fn free(&self, station: StationIndex) -> Moment {
        self.standings[station].free
    }

    #[inline]
    pub fn setting(&self, station: StationIndex) -> Setting {
        self.standings[station].setup.setting
    }

    #[inline]
    pub fn occupy(&mut self, station: StationIndex, until: Moment) {
        self.standings[station].free = self.free(station).max(until);
    }

    /// Lets an oven that nothing occupies have begun its changeover at an earlier time.
    pub fn backdate(&mut self, oven: StationIndex, since: Moment) {
        self.standings[oven].free = self.free(oven).min(since);
    }

    /// The most by which any station is free sooner than in `other`, unless some station is set up differently.
    #[inline]
    pub(super) fn lead_over(&self, other: &Self) -> Option<Span> {
        let mut pairs = self.standings.iter().zip(&other.standings);
        pairs.try_fold(Span::ZERO, |lead, (own, other)| {
            (own.setup.setting == other.setup.setting).then(|| lead.max(other.free - own.free))
        })
    }

    /// Makes the lines owe just the committed drafts of this sequence, and gives each its turn.
    pub fn owe_in_turn(&mut self, drafts: &mut [Draft]) {
        self.standings.iter_mut().for_each(|standing| standing.setup.owed = 0);
        for commitment in drafts.iter_mut().rev().filter_map(|draft| draft.commitment.as_mut()) {
            if !matches!(commitment.stage, Stage::Carried(_)) {
                let owed = &mut self.standings[commitment.line].setup.owed;
                *owed += 1;
                commitment.turn = *owed;
            }
        }
    }

    /// Takes the stations and the die of a slot, and returns what the changeovers and the oven cost.
    #[inline]
    pub fn claim(&mut self, instance: &Instance, draft: &Draft, slot: &Slot) -> Money {
        let claim = self.claim_of(instance, draft, slot);
        self.take(instance, &claim);
        claim.changeovers() + claim.aging_expenses()
    }

    /// Passes over a draft that has no slot.
    pub fn pass_over(&mut self, instance: &Instance, draft: &Draft) {
        self.take(instance, &self.claim_without_slot(instance, draft));
    }

    /// Takes an oven for a load, and returns what that costs.
    pub fn claim_oven(
        &mut self,
        instance: &Instance,
        oven: StationIndex,
        temperature: Setting,
        length: Span,
        end: Moment,
    ) -> Money {
        let (expenses, setting) = self.oven_terms(instance, oven, temperature, length);
        self.occupy(oven, end);
        self.standings[oven].setup.setting = setting;
        expenses
    }

    #[inline(always)]
    pub(super) fn claim_of(&self, instance: &Instance, draft: &Draft, slot: &Slot) -> Claim {
        let mut claim = Claim { slot: *slot, size: draft.totals.size, ..Claim::default() };
        if let Some(oven) = slot.oven {
            let aging = &instance.recipes[draft.totals.recipe];
            let (expenses, setting) = self.oven_terms(instance, oven, aging.temperature, aging.time);
            (claim.aging_expenses, claim.oven_after) = (expenses.ticks() as i64, setting);
        }
        let mut setup = self.standings[slot.line].setup;
        match draft.commitment.as_ref().map(|commitment| &commitment.stage) {
            Some(Stage::Carried(_)) => return claim,
            Some(_) => setup.owed -= 1,
            None => {}
        }
        // A line is already set for a batch that has started, and has its die.
        if !draft.has_started() {
            if !instance.stations[slot.line].changeovers.is_empty() {
                setup.setting = instance.setting_after(draft, slot).unwrap_or(setup.setting);
            }
            setup.die = slot.die;
        }
        if let (Some(_), Some(&rack)) = (slot.die, draft.jobs.first()) {
            setup.next_rack = instance.next_rack(rack);
            claim.die_after = self.die_after(instance, rack, slot);
        }
        claim.line_after = Some(setup);
        claim
    }

    /// A draft with no slot gives up its turn, and its die. If it has started, it blocks its line for good.
    pub(super) fn claim_without_slot(&self, instance: &Instance, draft: &Draft) -> Claim {
        let mut claim = Claim::default();
        if let Some(Commitment { line, stage, .. }) = draft.commitment {
            let blocked_until = match stage {
                Stage::Carried(_) => return claim,
                Stage::OnLine { .. } => Moment::NEVER,
                Stage::Firm => Moment::EARLIEST,
            };
            let setup = self.standings[line].setup;
            claim.line_after = Some(Setup { owed: setup.owed.saturating_sub(1), ..setup });
            claim.slot.line = line;
            claim.slot.times =
                Times { extrusion_end: blocked_until, departure: blocked_until, ..Times::default() };
        }
        if let Some(line) = self.line_waiting_for(instance, draft) {
            let setup = claim.line_after.unwrap_or(self.standings[line].setup);
            claim.line_after = Some(Setup { die: None, next_rack: None, ..setup });
            (claim.slot.line, claim.slot.die) = (line, setup.die);
            if let Some(die) = setup.die {
                claim.die_after = self.die(die).taken_off(&instance.die_shop.dies[die], self.free(line));
            }
        }
        claim
    }

    /// Applies a claim to the stations and to its die.
    #[inline(always)]
    pub(super) fn take(&mut self, instance: &Instance, claim: &Claim) {
        self.apply(instance, claim);
        if let Some(die) = claim.slot.die {
            self.set_die(die, claim.die_after);
        }
    }

    /// Applies a claim to the stations.
    #[inline(always)]
    pub(super) fn apply(&mut self, instance: &Instance, claim: &Claim) {
        let Claim { slot, size, line_after, oven_after, .. } = claim;
        if let Some(oven) = slot.oven {
            self.occupy(oven, slot.times.aging_end);
            self.standings[oven].setup.setting = *oven_after;
        }
        let Some(setup) = line_after else { return };
        self.standings[slot.line].setup = *setup;
        // Without trucks a batch leaves as it is extruded, so no buffer ever fills.
        let has_trucks = instance.trucks.len() > 0;
        if has_trucks && instance.stations[slot.line].buffer > Size::ZERO {
            self.put_in_buffer(instance.stations[slot.line].buffer, *size, slot);
        } else {
            self.occupy(slot.line, slot.times.departure);
        }
        if let Some(truck) = slot.truck {
            let station = &instance.stations[truck];
            let standing = &mut self.standings[truck];
            let back = station.return_after(slot.times.departure);
            if station.shared {
                standing.room = if back == standing.free { standing.room } else { station.capacity } - *size;
            }
            standing.free = standing.free.max(back);
        }
    }

    /// What a load costs in an oven, and what it leaves that set for.
    #[inline(always)]
    fn oven_terms(
        &self,
        instance: &Instance,
        oven: StationIndex,
        temperature: Setting,
        length: Span,
    ) -> (Money, Setting) {
        let station = &instance.stations[oven];
        let before = self.setting(oven);
        let expenses = station.cost_of_load(station.changeovers.between(before, temperature), length);
        (expenses, if station.changeovers.is_empty() { before } else { temperature })
    }

    /// The line that has begun this draft's order, and must run the draft next.
    fn line_waiting_for(&self, instance: &Instance, draft: &Draft) -> Option<StationIndex> {
        let rack = *draft.jobs.first()?;
        let mut lines = instance.lines.narrowed_to(draft.commitment.map(|it| it.line)).iter();
        lines.find(|&line| self.standings[line].setup.next_rack == Some(rack))
    }

    /// The line is free once the batch is extruded, and enough have left for the rest to fit its buffer.
    fn put_in_buffer(&mut self, buffer: Size, size: Size, &Slot { line, times, .. }: &Slot) {
        let place = self.buffered.partition_point(|other| other.departure > times.departure);
        self.buffered.insert(place, Buffered { line, departure: times.departure, size });
        let mut free = self.free(line).max(times.extrusion_end);
        let mut held = Size::ZERO;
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

impl Claim {
    /// What the line's changeovers cost.
    #[inline(always)]
    pub fn changeovers(&self) -> Money {
        self.slot.changeovers.cost()
    }

    /// What the oven costs, for a batch that has it to itself.
    #[inline(always)]
    pub fn aging_expenses(&self) -> Money {
        Money::from_ticks(self.aging_expenses.into())
    }
}

//! Which die a rack gets, and when that is free again. A die ties the lines together, since it is on one at a time.

use crate::model::{DieId, Moment, Span, limits};
use crate::planner::instance::{Change, Die, DieIndex, DieNeed, DieOption, DieShop};
use crate::planner::{Frontier, Instance, JobIndex, Setting, Slot, StationIndex};

/// Where a die stands after some batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DieState {
    /// When it can go into the die oven. It is [`Moment::NEVER`] until the last rack of its order.
    ready: Moment,
    /// The milligrams since it was nitrided.
    used: u64,
    /// The line that it last ran on, unless it came off worn.
    line: Option<StationIndex>,
}

/// A rack on a die.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mounting {
    pub die: DieIndex,
    /// When the die is hot. That is at any time if it is in place.
    pub ready: Moment,
    pub change: Change,
    pub extrusion: Span,
    /// Whether it is not in place, and so must be heated.
    pub goes_on: bool,
    /// Whether the die is worn after this rack.
    pub comes_off: bool,
}

/// A die that is new, and has long been ready.
impl Default for DieState {
    fn default() -> Self {
        Self { ready: Moment::EARLIEST - limits::DURATION, used: 0, line: None }
    }
}

impl DieState {
    /// A worn die is nitrided first.
    fn at_start(die: &Die, line: Option<StationIndex>, ready: Moment, start: Moment) -> Self {
        if die.used >= die.life {
            return Self { ready: ready.max(start) + die.nitriding, used: 0, line: None };
        }
        Self { ready, used: die.used, line }
    }

    /// The same die, taken off a line that could not finish its order.
    pub fn taken_off(self, die: &Die, at: Moment) -> Self {
        Self { ready: at + die.turnaround, line: None, ..self }
    }
}

impl Frontier {
    /// Sets the dies as they are at the start, given the one on each line. That counts as having run until then,
    /// unless the plant `is_running` and so knows better.
    pub fn place_dies(
        &mut self,
        shop: &DieShop,
        on_lines: impl Iterator<Item = Option<DieIndex>>,
        start: Moment,
        is_running: bool,
    ) {
        let ready = |die: &Die| die.ready.unwrap_or(start);
        self.dies = shop.dies.iter().map(|die| DieState::at_start(die, None, ready(die), start)).collect();
        for (line, index) in on_lines.enumerate().filter_map(|(line, die)| Some((line.into(), die?))) {
            let die = &shop.dies[index];
            let ready = if is_running { ready(die) } else { start + die.turnaround };
            self.dies[index] = DieState::at_start(die, Some(line), ready, start);
            self.standings[line].setup.die = Some(index);
        }
    }

    /// The die that is on a line.
    pub fn die_on(&self, line: StationIndex) -> Option<DieIndex> {
        self.standings[line].setup.die
    }

    /// The soonest that a die can be mounted.
    #[inline]
    pub fn hot_at(&self, instance: &Instance, die: DieIndex) -> Moment {
        self.die(die).ready + instance.die_shop.dies[die].preheat
    }

    /// A frontier of the stations only takes every die to be hot and new.
    #[inline]
    pub(super) fn die(&self, die: DieIndex) -> DieState {
        self.dies.get(die).copied().unwrap_or_default()
    }

    #[inline]
    pub(super) fn set_die(&mut self, die: DieIndex, state: DieState) {
        if let Some(entry) = self.dies.get_mut(die) {
            *entry = state;
        }
    }

    /// The die for a rack on a line that is ready for it then.
    ///
    /// A later rack stays on the die of the first. That takes the die in place, or else the `chosen` one if it fits, or
    /// else the one with which the order is done soonest.
    #[inline]
    pub(super) fn mounting(
        &self,
        instance: &Instance,
        rack: JobIndex,
        chosen: Option<DieIndex>,
        line: StationIndex,
        line_ready: Moment,
    ) -> Option<Mounting> {
        let job = &instance.jobs[rack];
        let need = instance.die_shop.need_of(job.order)?;
        let station = &instance.stations[line];
        let setup = &self.standings[line].setup;
        let is_in_place = |die: DieIndex| setup.die == Some(die) && self.die(die).line == Some(line);
        let hot_at = |die: DieIndex| match is_in_place(die) {
            true => Moment::EARLIEST,
            false => self.hot_at(instance, die),
        };

        let (place, ready) = if setup.next_rack == Some(rack) {
            (need.place_of(setup.die?), Moment::EARLIEST)
        } else {
            let fitting =
                need.options.iter().filter(|it| instance.die_shop.dies[it.die].lines.contains(station));
            let rank = |option: &&DieOption| {
                let done = hot_at(option.die).max(line_ready) + option.time;
                (done > Moment::LATEST, !is_in_place(option.die), chosen != Some(option.die), done)
            };
            let best = fitting.min_by_key(rank)?;
            (need.place_of(best.die), hot_at(best.die))
        };
        let option = &need.options[place];
        let is_worn = self.die(option.die).used.saturating_add(need.milligrams)
            >= instance.die_shop.dies[option.die].life;
        Some(Mounting {
            die: option.die,
            ready,
            change: station.changeovers.between(setup.setting, option.setting),
            extrusion: instance.extrusion_with(job, place),
            goes_on: ready > Moment::EARLIEST,
            comes_off: is_worn && instance.next_rack(rack).is_none(),
        })
    }

    /// Where a die stands after a rack that ends then.
    #[inline]
    pub(super) fn die_after(&self, instance: &Instance, rack: JobIndex, slot: &Slot) -> DieState {
        let (Some(index), Some(need)) = (slot.die, instance.die_shop.need_of(instance.jobs[rack].order))
        else {
            return DieState::default();
        };
        let die = &instance.die_shop.dies[index];
        let before = self.die(index);
        let end = slot.times.extrusion_end;
        if instance.next_rack(rack).is_some() {
            DieState { ready: Moment::NEVER, line: Some(slot.line), ..before }
        } else if slot.die_comes_off {
            DieState { ready: end + die.nitriding, used: 0, line: None }
        } else {
            let used = before.used.saturating_add(need.milligrams);
            DieState { ready: end + die.turnaround, used, line: Some(slot.line) }
        }
    }
}

impl Instance {
    /// The rack that must follow this one on its line.
    #[inline]
    pub(super) fn next_rack(&self, rack: JobIndex) -> Option<JobIndex> {
        let next = JobIndex::from(usize::from(rack) + 1);
        self.jobs
            .get(next)
            .filter(|job| job.order == self.jobs[rack].order && job.needs_die())
            .and(Some(next))
    }

    /// The racks of this one's order that need a die, in turn.
    pub fn row_of(&self, rack: JobIndex) -> impl Iterator<Item = JobIndex> {
        self.jobs_of(self.jobs[rack].order).iter().take_while(|&job| self.jobs[job].needs_die())
    }

    /// The dies on which a line can extrude a rack.
    pub fn dies_for(&self, rack: JobIndex, line: StationIndex) -> impl Iterator<Item = DieIndex> {
        let station = &self.stations[line];
        let job = &self.jobs[rack];
        let need = self.die_shop.need_of(job.order).filter(|_| job.lines.contains(station));
        let copies = need.into_iter().flat_map(|need| &need.options).map(|option| option.die);
        copies.filter(move |&die| self.die_shop.dies[die].lines.contains(station))
    }

    /// The die with this id, if it is one of a rack's profile.
    pub fn die_named(&self, rack: JobIndex, id: &DieId) -> Option<DieIndex> {
        let options = &self.die_shop.need_of(self.jobs[rack].order)?.options;
        options.iter().map(|option| option.die).find(|&die| self.die_shop.dies[die].id == *id)
    }

    /// A slot with no times for a rack that is the first on a line, whether or not the die is hot, and its work there.
    pub fn first_on_die(&self, rack: JobIndex, line: StationIndex, die: DieIndex) -> Option<(Slot, Span)> {
        let job = &self.jobs[rack];
        let need = self.die_shop.need_of(job.order)?;
        let station = &self.stations[line];
        let changeovers = station.changeovers.between(self.frontier.setting(line), need.setting_with(die));
        let work = station.time + changeovers.time + self.extrusion_with(job, need.place_of(die));
        Some((Slot { line, changeovers, die: Some(die), ..Slot::default() }, work))
    }

    /// Whether a rack must follow another of its order.
    #[inline]
    pub(super) fn is_later_rack(&self, rack: JobIndex) -> bool {
        rack != self.jobs_of(self.jobs[rack].order).nth(0)
    }
}

impl DieNeed {
    /// What a line is set for while it runs the order on this die.
    #[inline]
    pub fn setting_with(&self, die: DieIndex) -> Setting {
        self.options[self.place_of(die)].setting
    }
}

//! Where each die stands at one moment.
//!
//! Nobody reports that a die cools, goes to be nitrided or goes into the die oven as listed. That follows from its
//! record, the reports and the published plan, and so an undo needs no repair.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::live::replanning::Expectation;
use crate::live::{BatchRecord, DieRecord, Heating, RateOffer, State};
use crate::model::{
    BatchId, DIE_LABEL, Die, DieId, IdMap, Moment, OrderId, OrderSpec, Plant, Span, StationId, Step, limits,
    milligrams, named_enum,
};

/// A die that is not called for stays hot in the die oven for so long, and is then taken out.
const LONGEST_STAY: Span = Span::from_hours(8);

named_enum! {
    /// What a die is doing.
    pub enum DieState {
        /// It can go into the die oven.
        Ready = "ready",
        /// It is in the die oven, and may be hot already.
        Heating = "heating",
        /// It is on a line.
        Mounted = "mounted",
        /// It is in its turnaround.
        Cooling = "cooling",
        /// It has reached its life.
        Nitriding = "nitriding",
        /// It is away until a known time, or until further notice.
        Down = "down",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DieStanding {
    pub state: DieState,
    /// The line that it is on.
    pub line: Option<StationId>,
    /// When it can go into the die oven, if that is known and still to come.
    pub ready: Option<Moment>,
    pub heating: Option<Heating>,
    /// The kilograms since it was nitrided, with those of the rack that it is making.
    pub used: u32,
    /// Its own, unless the racks of the order that it is running show another.
    pub rate: u32,
    /// When the nitriding ends that its record does not know of yet.
    pub(in crate::live) nitrided_at: Option<Moment>,
}

/// The dies of a state at one moment.
pub struct Dies<'a> {
    state: &'a State,
    now: Moment,
    /// The rack that each die is making.
    running: IdMap<&'a DieId, Running<'a>>,
    /// The dies that are listed to be in the die oven by now, each with since when.
    due: IdMap<&'a DieId, Moment>,
    /// For each `die` label, the line that was last set for it.
    last_set: IdMap<&'a str, LastSet<'a>>,
}

struct Running<'a> {
    order: &'a OrderId,
    line: &'a StationId,
    end: Moment,
    milligrams: u64,
}

struct LastSet<'a> {
    line: &'a StationId,
    /// It is zero if the label comes from the config.
    batch: BatchId,
    since: Moment,
}

impl State {
    pub fn die(&self, id: &str) -> Option<&Arc<DieRecord>> {
        self.dies.get(id)
    }

    /// By id.
    pub fn die_records(&self) -> impl ExactSizeIterator<Item = &Arc<DieRecord>> {
        self.dies.values()
    }

    /// It goes through the whole plan, so keep it for all the dies that are asked about.
    pub fn dies_at(&self, now: Moment) -> Dies<'_> {
        let (running, due, last_set) = Default::default();
        let mut dies = Dies { state: self, now, running, due, last_set };
        if !self.dies.is_empty() {
            self.batches.values().for_each(|record| dies.note_batch(record));
            dies.note_lines();
        }
        dies
    }

    /// Stores what only the published plan and the time say of the dies. Call before another plan is installed.
    pub(in crate::live) fn keep_die_times(&mut self, now: Moment) {
        let dies = self.dies_at(now);
        let due = dies.due.keys().filter_map(|&id| self.dies.get(id));
        let gone_in = due.filter_map(|known| {
            let heating = dies.standing(known).heating.filter(|&heating| Some(heating) != known.heating)?;
            Some(DieRecord { heating: Some(heating), ..dies.taken_off(known) })
        });
        let undated =
            self.dies.values().filter(|known| known.worn_since.is_none() && known.is_worn_at(known.wear));
        let dated = undated.map(|known| DieRecord { worn_since: Some(now), ..DieRecord::clone(known) });
        let changed: Vec<_> = gone_in.chain(dated).collect();
        // The plant has neither of these times, so it stays as it is.
        changed.into_iter().for_each(|record| self.store_die(record));
    }

    /// Call [`State::derive_plant`] after the last.
    pub(in crate::live) fn store_die(&mut self, record: DieRecord) {
        let id = record.die.id.clone();
        let record = Arc::new(record);
        self.dies.insert(id.clone(), Arc::clone(&record));
        self.pending.dies.insert(id, record);
    }

    pub(in crate::live) fn put_die(&mut self, record: DieRecord) {
        self.store_die(record);
        self.derive_plant();
    }
}

impl<'a> Dies<'a> {
    pub fn standing(&self, record: &DieRecord) -> DieStanding {
        let die = &record.die;
        let running = self.running.get(&die.id);
        let wear = record.wear.saturating_add(running.map_or(0, |rack| rack.milligrams));
        // Wear never cuts an order short.
        let is_worn_out = record.is_worn_at(wear) && !self.has_order_to_finish(record);
        let nitrided_at = is_worn_out.then(|| {
            let worn_at =
                running.map_or(record.worn_since.unwrap_or(self.now).min(self.now), |rack| rack.end);
            worn_at.max(die.ready_time.unwrap_or(worn_at)) + die.nitriding_time
        });
        let ready = nitrided_at.or(self.end_of_turnaround(record).max(die.ready_time));
        let line = self.line_of(record).filter(|_| !is_worn_out && !die.down);
        let heating = self.heating(record, ready, line.is_some());
        let line = line.filter(|_| heating.is_none());
        let is_to_come = |at: Option<Moment>| at > Some(self.now);
        let state = match () {
            () if die.down || is_to_come(die.ready_time) => DieState::Down,
            () if line.is_some() || running.is_some() => DieState::Mounted,
            () if heating.is_some() => DieState::Heating,
            () if is_to_come(nitrided_at) => DieState::Nitriding,
            () if is_to_come(ready) => DieState::Cooling,
            () => DieState::Ready,
        };
        let kilograms = wear.div_ceil(milligrams(1)).min(limits::KILOGRAMS.into()) as u32;
        DieStanding {
            state,
            line: line.cloned(),
            ready: ready.filter(|&at| at > self.now && !die.down),
            heating,
            used: if is_worn_out { 0 } else { kilograms },
            rate: if self.is_within_last_run(record) { record.rate_so_far() } else { die.rate },
            nitrided_at,
        }
    }

    /// The rate that a die's finished runs have shown, if that is worth taking over.
    pub fn rate_offer(&self, record: &DieRecord) -> Option<RateOffer> {
        let finished = record.runs.len() - usize::from(self.is_within_last_run(record));
        record.rate_offer(&record.runs[..finished])
    }

    /// The line on which a die is making a rack.
    pub fn running_on(&self, die: &DieId) -> Option<&'a StationId> {
        self.running.get(die).map(|rack| rack.line)
    }

    /// The plant as the planner is to see it: with just the dies that these orders could take, as they now stand.
    pub(crate) fn plant_for<'o>(&self, orders: impl Iterator<Item = &'o OrderSpec>) -> Plant {
        let whole = &self.state.plant;
        if whole.dies.is_empty() {
            return whole.clone();
        }
        let ordered = orders.filter_map(|order| whole.profile_position(&order.pieces.as_ref()?.profile));
        let profiles: Vec<_> =
            BTreeSet::from_iter(ordered).into_iter().map(|it| whole.profiles[it].clone()).collect();
        let copies = profiles.iter().flat_map(|profile| whole.dies_of(&profile.id));
        let dies = copies.filter_map(|&position| self.to_plan(&whole.dies[position])).collect();
        let mut plant = self.state.stations.clone().with_dies(profiles, dies).running();
        for line in &whole.lines {
            let labels = &line.initial_labels;
            let die = labels.get(DIE_LABEL).and_then(|id| self.state.die(id));
            if die.is_some_and(|record| self.standing(record).line.as_ref() != Some(&line.station.id)) {
                let others = labels.iter().filter(|&(name, _)| name != DIE_LABEL);
                let others = others.map(|(name, value)| (name.to_owned(), value.to_owned()));
                plant = plant.set_for(&line.station.id, &others.collect());
            }
        }
        plant
    }

    /// The die of an order that can be mounted on a line soonest, and when that is.
    pub(in crate::live) fn first_hot(
        &self,
        order: &'a OrderSpec,
        line: &StationId,
    ) -> Option<(DieId, Moment)> {
        let fitting = self.state.plant.dies_for(order).filter(|die| !die.down && die.fits(line));
        let hot =
            fitting.filter_map(|die| Some((die.id.clone(), self.hot_at(self.state.dies.get(&die.id)?))));
        hot.min_by_key(|&(_, at)| at)
    }

    /// The soonest that a die can be mounted, whatever the plan has it do before.
    pub fn hot_at(&self, record: &DieRecord) -> Moment {
        (self.standing(record).goes_in_at().unwrap_or(self.now) + record.die.preheat).max(self.now)
    }

    /// The record with any nitriding that is over by now.
    pub(in crate::live) fn renewed(&self, known: &DieRecord) -> DieRecord {
        let Some(back) = self.standing(known).nitrided_at.filter(|&back| back <= self.now) else {
            return known.clone();
        };
        let mut record = DieRecord { back_at: Some(back), ..self.taken_off(known) };
        record.set_wear(0, back);
        record
    }

    /// The record of a die that is on no line from now on.
    pub(in crate::live) fn taken_off(&self, known: &DieRecord) -> DieRecord {
        let last_set = self.last_set.get(known.die.id.as_str());
        DieRecord { off_after: last_set.map(|set| set.batch).or(known.off_after), ..known.clone() }
    }

    fn note_batch(&mut self, record: &'a BatchRecord) {
        let state = self.state;
        let Some((part, die)) = record.batch.rack() else { return };
        if record.has_started() && !record.progress.has(Step::ExtrusionFinished) {
            let weight =
                state.order(&part.order).map(|it| state.plant.weight_of_pieces(&it.order, part.pieces));
            let rack = Running {
                order: &part.order,
                line: &record.batch.route.line,
                end: Expectation::of(state, record, self.now).times.extrusion_end,
                milligrams: weight.unwrap_or_default(),
            };
            if self.running.get(die).is_none_or(|other| other.end <= rack.end) {
                self.running.insert(die, rack);
            }
        } else if let Some(at) = state.heat_by(record).filter(|&at| at <= self.now) {
            let since = self.due.entry(die).or_insert(at);
            *since = at.min(*since);
        }
    }

    fn note_lines(&mut self) {
        for line in &self.state.plant.lines {
            let Some(die) = line.initial_labels.get(DIE_LABEL) else { continue };
            let line = &line.station.id;
            let setting = self.state.settings.get(line).and_then(|settings| settings.last());
            let (batch, since) = setting.map_or((BatchId(0), Moment::EARLIEST), |it| (it.batch, it.since));
            if self.last_set.get(die).is_none_or(|other| other.since < since) {
                self.last_set.insert(die, LastSet { line, batch, since });
            }
        }
    }

    fn to_plan(&self, die: &Die) -> Option<Die> {
        let standing = self.standing(self.state.dies.get(&die.id)?);
        Some(Die {
            ready_time: standing.goes_in_at(),
            // One that is past its life has an order to finish, and comes off after that.
            used: standing.used.min(die.life.map_or(u32::MAX, |life| life.saturating_sub(1))),
            rate: standing.rate,
            ..die.clone()
        })
    }

    /// The line that was set for a die, unless the die has since come off or run on another.
    fn line_of(&self, record: &DieRecord) -> Option<&'a StationId> {
        let set = self.last_set.get(record.die.id.as_str())?;
        let runs_elsewhere = self.running_on(&record.die.id).is_some_and(|line| line != set.line);
        let ran_elsewhere =
            record.last_rack().is_some_and(|rack| rack.line != *set.line && rack.end > set.since);
        // An undo may bring back an earlier setting than the one after which the die was taken down.
        let was_away = record
            .die
            .ready_time
            .is_some_and(|back| back > self.now || (set.batch != BatchId(0) && back > set.since));
        let came_off = record.off_after == Some(set.batch) || was_away;
        (!came_off && !runs_elsewhere && !ran_elsewhere).then_some(set.line)
    }

    fn end_of_turnaround(&self, record: &DieRecord) -> Option<Moment> {
        let last_end = record.last_rack().map(|rack| rack.end.min(self.now));
        let last_end = last_end.filter(|&end| record.back_at.is_none_or(|back| back < end));
        let running_end = self.running.get(&record.die.id).map(|rack| rack.end);
        running_end.max(last_end).map(|end| end + record.die.turnaround)
    }

    /// As it was reported or stored, or else as it is listed. No die goes in before it is `ready`.
    fn heating(&self, record: &DieRecord, ready: Option<Moment>, is_on_line: bool) -> Option<Heating> {
        let die = &record.die;
        let ready = ready.unwrap_or(Moment::EARLIEST);
        if die.down || ready > self.now || self.running.contains_key(&die.id) {
            return None;
        }
        let due = self.due.get(&die.id);
        let known = record.heating.filter(|heating| {
            let is_still_in = due.is_some() || self.now - heating.since <= die.preheat + LONGEST_STAY;
            heating.since >= ready && is_still_in && !is_on_line
        });
        let known = known.map(|heating| Heating { since: heating.since.min(self.now), ..heating });
        known.or(due.map(|&at| Heating { since: at.max(ready), is_reported: false }))
    }

    /// Whether the last order that it began has more racks to start.
    fn has_order_to_finish(&self, record: &DieRecord) -> bool {
        let running = self.running.get(&record.die.id).map(|rack| rack.order);
        let order = running.or(record.runs.last().map(|run| &run.order)).and_then(|id| self.state.order(id));
        order.is_some_and(|order| order.unstarted() > 0 && order.last_die() == Some(&record.die.id))
    }

    fn is_within_last_run(&self, record: &DieRecord) -> bool {
        let Some(run) = record.runs.last() else { return false };
        match self.running.get(&record.die.id) {
            Some(rack) => *rack.order == run.order,
            None => self.has_order_to_finish(record),
        }
    }
}

impl DieStanding {
    /// When it went into the die oven, or else when it can, unless that is at once.
    fn goes_in_at(&self) -> Option<Moment> {
        self.heating.map(|heating| heating.since).or(self.ready)
    }
}

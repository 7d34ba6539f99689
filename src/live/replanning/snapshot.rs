//! The state as a planning problem: where each station really is, and what is already promised.

use std::collections::HashSet;
use std::sync::Arc;

use crate::model::{
    BatchId, IdHasher, IdMap, Line, Moment, OrderId, Plant, Span, StationId, StationKind, Step, Unplanned,
    limits,
};
use crate::planner::{
    DieIndex, Draft, Instance, JobIndex, OrderIndex, PartToPlan, Schedule, StationIndex, Table, TieBreak,
    filled,
};

use super::expectation::Expectation;
use crate::live::{BatchRecord, Dies, OrderRecord, OrderState, Policy, StartedPart, State};

/// Once an order has waited for so many of the longest agings or trips, its weight grows with the square of its age.
const PATIENCE: f64 = 4.0;

/// An expedited order weighs so many times as much as the most urgent other.
const URGENCY: i64 = 10;

/// How much of the published plan is locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keeping {
    /// Only what has started.
    Facts,
    /// Also firm batches, and what planners have fixed.
    Promises,
    /// Also what people are preparing, as far as the news allows, and the rest of each order that has begun.
    PreparedWork,
}

/// A state at one moment, ready to have drafts laid on it.
pub(in crate::live) struct Snapshot<'a> {
    pub state: &'a State,
    pub(super) dies: Dies<'a>,
    pub instance: Instance,
    /// The published batches that it covers, in their sequence.
    pub batches: Vec<&'a BatchRecord>,
    /// The lowest rank of the published batches that it does not cover.
    pub(super) first_rank_beyond: u64,
    /// The orders with parts that have yet to go into an oven, oldest first.
    pub records: Table<OrderIndex, &'a OrderRecord>,
    pub(super) index_of: IdMap<&'a OrderId, OrderIndex>,
    /// For each job, whether it is still free to be batched.
    pub is_open: Table<JobIndex, bool>,
    /// For each open job, the first published batch that holds it. A second may have been meant for what came out short.
    pub homes: Table<JobIndex, Option<&'a BatchRecord>>,
    /// The batches that still need a station and have a lock. Each line's are in their turn.
    pub locked: Vec<Draft>,
    /// The die that each line has after the batches with a turn.
    pub(super) last_dies: Table<StationIndex, Option<DieIndex>>,
    /// Started batches that claim no further station: in an oven, aged, or stuck.
    pub beyond_planning: Vec<(&'a BatchRecord, Expectation)>,
    /// The orders whose open parts it does not have, although they are wanted.
    pub set_aside: Vec<Unplanned>,
}

/// An order, and whether its parts that have not started are to be planned.
type InPlay<'a> = (&'a OrderRecord, bool);

impl<'a> Snapshot<'a> {
    /// For timing a plan.
    pub fn new(state: &'a State, now: Moment) -> Self {
        Self::of_whole_plant(state, now, Keeping::Promises)
    }

    /// For making a plan. It comes with the published one, as that now stands.
    pub(super) fn for_planning(state: &'a State, now: Moment, keeping: Keeping) -> (Self, Schedule) {
        let mut snapshot = Self::of_whole_plant(state, now, keeping);
        let published = snapshot.yield_to_facts();
        snapshot.price_changes_to(&published);
        (snapshot, published)
    }

    pub(super) fn of_whole_plant(state: &'a State, now: Moment, keeping: Keeping) -> Self {
        let mut set_aside = Vec::new();
        let mut room = Policy::MOST_PARTS;
        let mut is_planned = |record: &OrderRecord| {
            if record.state == OrderState::Held || record.unstarted() == 0 {
                return false;
            }
            let reason = state.why_not_planned(record, &mut room);
            let unplanned = reason.map(|reason| Unplanned { order: record.order.id.clone(), reason });
            let is_planned = unplanned.is_none();
            set_aside.extend(unplanned);
            is_planned
        };
        let orders = oldest_first(state.orders.values().map(Arc::as_ref)).map(|it| (it, is_planned(it)));
        let has_part_on_its_way =
            |record: &OrderRecord| record.started.iter().any(|it| is_on_its_way(state, it));
        let in_play =
            orders.filter(|&(record, is_planned)| is_planned || has_part_on_its_way(record)).collect();
        let batches = state.batches.values().map(Arc::as_ref).collect();
        Self { set_aside, ..Self::of(state, now, keeping, batches, in_play, |_, _| true) }
    }

    /// The plant with only these batches, which are all that are promised and the first of the rest.
    pub fn of_near_part(state: &'a State, now: Moment, batches: Vec<&'a BatchRecord>) -> Self {
        let waiting = batches.iter().filter(|record| !record.progress.has(Step::AgingStarted));
        let orders: IdMap<_, _> = waiting
            .flat_map(|it| &it.batch.orders)
            .filter_map(|id| Some((id, &**state.order(id)?)))
            .collect();
        let planned = batches.iter().filter(|record| !record.has_started());
        let parts: HashSet<_, IdHasher> = planned.flat_map(|record| record.batch.part_numbers()).collect();
        let in_play = oldest_first(orders.into_values()).map(|record| (record, true)).collect();
        let has_part = |id, number| parts.contains(&(id, number));
        let near = Self::of(state, now, Keeping::Promises, batches, in_play, has_part);
        Self { first_rank_beyond: state.index.first_far_rank(), ..near }
    }

    fn of(
        state: &'a State,
        now: Moment,
        keeping: Keeping,
        mut batches: Vec<&'a BatchRecord>,
        in_play: Table<OrderIndex, InPlay<'a>>,
        has_part: impl Fn(&'a OrderId, u32) -> bool,
    ) -> Self {
        batches.sort_by_key(|record| record.rank);
        // An order's open parts come first, by number, and then those that are on their way.
        let orders = in_play.iter().map(|(record, _)| record.order.clone()).collect();
        let dies = state.dies_at(now);
        let plant = dies.plant_for(in_play.iter().map(|(record, _)| &*record.order));
        let mut instance = Instance::of_parts(&plant, now, orders, |order, _, parts| {
            let (record, is_planned) = in_play[order];
            if is_planned {
                let left = record.parts_left().into_iter();
                parts.extend(
                    left.filter(|&(number, _)| has_part(&record.order.id, number)).map(PartToPlan::open),
                );
            }
            let on_their_way = record.started.iter().filter(|part| is_on_its_way(state, part));
            parts.extend(on_their_way.map(|&StartedPart { number, quantity, .. }| PartToPlan {
                number,
                quantity,
                has_started: true,
            }));
        });
        instance.ease_breaks(state.policy.break_margin, state.policy.break_overrun);
        let records: Table<OrderIndex, _> = in_play.into_iter().map(|(record, _)| record).collect();
        let mut snapshot = Self {
            state,
            batches,
            index_of: records.iter_enumerated().map(|(order, record)| (&record.order.id, order)).collect(),
            records,
            is_open: filled(true, &instance.jobs),
            homes: filled(None, &instance.jobs),
            last_dies: instance.stations.keys().map(|station| instance.frontier.die_on(station)).collect(),
            dies,
            instance,
            locked: Vec::new(),
            beyond_planning: Vec::new(),
            set_aside: Vec::new(),
            first_rank_beyond: u64::MAX,
        };
        snapshot.mark_started_jobs();
        snapshot.find_homes();
        snapshot.keep_orders_on_their_lines();
        snapshot.weigh();
        snapshot.wait_for_blocks();
        snapshot.lock(keeping);
        snapshot.wait_for_dies();
        snapshot.credit_oven_changeovers();
        snapshot
    }

    /// The orders that no plan has seen yet.
    pub fn new_orders(&self) -> impl Iterator<Item = &'a OrderRecord> {
        let state = self.state;
        let is_new = move |it: &&OrderRecord| {
            state.batch_of(&it.order.id).is_none() && state.unplanned_reason(&it.order.id).is_none()
        };
        self.records.iter().copied().take_while(move |_| state.needs_plan()).filter(is_new)
    }

    /// The order of a job.
    pub fn record_of(&self, job: JobIndex) -> &'a OrderRecord {
        self.records[self.instance.jobs[job].order]
    }

    /// The job of a part that has not started.
    pub fn open_job(&self, id: &OrderId, number: u32) -> Option<JobIndex> {
        let jobs = self.instance.jobs_of(*self.index_of.get(id)?);
        let open = jobs.of(&self.is_open).partition_point(|&is_open| is_open);
        let place = jobs.of(&self.instance.jobs)[..open].binary_search_by_key(&number, |job| job.number);
        Some(jobs.nth(place.ok()?))
    }

    /// The job of a part in a started batch that is not yet in an oven.
    pub fn started_job(&self, batch: BatchId, id: &OrderId, number: u32) -> Option<JobIndex> {
        let order = *self.index_of.get(id)?;
        let on_their_way =
            self.records[order].started.iter().rev().filter(|part| is_on_its_way(self.state, part));
        let mut jobs = self.instance.jobs_of(order).iter().rev().zip(on_their_way);
        jobs.find(|(_, part)| (part.batch, part.number) == (batch, number)).map(|(job, _)| job)
    }

    /// The open jobs that none of these drafts holds, oldest first.
    pub fn loose_jobs<'l>(&self, drafts: impl IntoIterator<Item = &'l Draft>) -> Vec<JobIndex> {
        let mut loose = self.is_open.clone();
        drafts.into_iter().flat_map(|draft| &draft.jobs).for_each(|&job| loose[job] = false);
        self.instance.job_indices().filter(|&job| loose[job]).collect()
    }

    /// Adds to a draft those of the jobs that fit. An update may have made one too large, or changed its recipe.
    pub fn fill(&self, draft: &mut Draft, jobs: impl Iterator<Item = JobIndex>) {
        for job in jobs {
            draft.push_if_fits(&self.instance, job);
        }
    }

    pub fn is_expedited(&self, draft: &Draft) -> bool {
        draft.jobs.iter().any(|&job| self.record_of(job).expedited)
    }

    /// What is made keeps the recipe of its batch, even if its order has been given another.
    fn mark_started_jobs(&mut self) {
        let state = self.state;
        for (order, record) in self.records.iter_enumerated() {
            let on_their_way = record.started.iter().rev().filter(|part| is_on_its_way(state, part));
            for (job, part) in self.instance.jobs_of(order).iter().rev().zip(on_their_way) {
                self.is_open[job] = false;
                let recipe = state.batch(part.batch).map(|record| &record.batch.recipe);
                if let Some(place) = state.plant.recipes.iter().position(|it| Some(&it.id) == recipe) {
                    self.instance.jobs[job].recipe = place.into();
                }
            }
        }
    }

    fn find_homes(&mut self) {
        for record in self.batches.iter().copied().filter(|record| !record.has_started()) {
            for (id, number) in record.batch.part_numbers() {
                if let Some(job) = self.open_job(id, number) {
                    self.homes[job].get_or_insert(record);
                }
            }
        }
    }

    /// Sets what the plan is to minimise.
    fn weigh(&mut self) {
        let Self { state, instance, records, .. } = self;
        let patience = PATIENCE * longest_step(&state.plant).as_f64();
        instance.aim_at(state.policy.objective, TieBreak::Flow { impatience: 1.0 / patience });
        let heaviest = instance.jobs.iter().map(|job| job.weight).max().unwrap_or(1);
        let urgent_weight = (heaviest * URGENCY).min(limits::PRIORITY.into());
        for job in &mut instance.jobs {
            let record = records[job.order];
            job.age = (job.release - record.arrival()).max(Span::ZERO);
            // Lateness alone would let an order of low priority wait for ever.
            let impatience = (job.age.as_f64() / patience).powi(2).max(1.0);
            job.weight = ((job.weight as f64 * impatience) as i64).min(limits::PRIORITY.into());
            if record.expedited {
                // To put it back from where the plan has it then counts as making it late.
                let promised = state.batch_of(&record.order.id).map(|known| known.batch.times.aging_end);
                job.due = job.due.min(promised.unwrap_or(job.release));
                job.weight = urgent_weight;
            }
        }
    }

    fn wait_for_blocks(&mut self) {
        for (order, record) in self.records.iter_enumerated() {
            let Some(until) = self.state.block_of(&record.order).and_then(|block| block.until) else {
                continue;
            };
            for job in self.instance.jobs_of(order).iter().filter(|&job| self.is_open[job]) {
                let job = &mut self.instance.jobs[job];
                job.release = job.release.max(until);
            }
        }
    }

    /// The rest of an order goes where its last part went, unless that line is down with no end or cannot take it.
    ///
    /// What has been promised to another line since stays there. The rest of an order in pieces goes by its die.
    fn keep_orders_on_their_lines(&mut self) {
        let state = self.state;
        for order in self.records.keys() {
            let record = self.records[order];
            let last = record.started.last().filter(|last| last.die.is_none() && !self.is_lost(&last.line));
            let Some(last) = last else { continue };
            let mut homes = self.instance.jobs_of(order).iter().filter_map(|job| self.homes[job]);
            let is_promised_elsewhere = homes.any(|home| {
                let is_promised = home.is_fixed() || state.has_entered_firm_window(home, self.instance.start);
                is_promised && home.batch.route.line != last.line
            });
            let has_just_changed = state.pending.orders.contains_key(&record.order.id);
            if let Some(line) = self.instance.station_index(StationKind::Line, &last.line)
                && (has_just_changed || !is_promised_elsewhere)
            {
                self.bind(order, line);
            }
        }
    }

    /// Whether a line is gone, or down with no end.
    pub(super) fn is_lost(&self, line: &StationId) -> bool {
        let is_down = |line: &Line| {
            line.station
                .calendar
                .downtime
                .iter()
                .any(|stop| stop.covers(self.instance.start) && stop.end.is_none())
        };
        self.state.plant.line(line).is_none_or(is_down)
    }

    pub(super) fn bind(&mut self, order: OrderIndex, line: StationIndex) {
        for job in self.instance.jobs_of(order).iter().filter(|&job| self.is_open[job]) {
            let job = &mut self.instance.jobs[job];
            let line = &self.instance.stations[line];
            job.lines = if job.lines.contains(line) { line.bit } else { job.lines };
        }
    }

    /// Nobody reports an oven's changeover, so it is taken to begin when the published plan says.
    fn credit_oven_changeovers(&mut self) {
        let Instance { stations, frontier, ovens, recipes, plant, start, .. } = &mut self.instance;
        for oven in ovens.iter().filter(|&oven| !stations[oven].changeovers.is_empty()) {
            let next = self.state.dispatch(&stations[oven].id).and_then(<[_]>::first);
            let next = next
                .and_then(|record| self.state.batch(record.batch.id))
                .filter(|it| !it.stalled && !it.progress.has(Step::AgingStarted));
            let Some(next) = next.filter(|_| frontier.free(oven) <= *start) else { continue };
            let Some(recipe) = plant.recipes.iter().position(|recipe| recipe.id == next.batch.recipe) else {
                continue;
            };
            let change =
                stations[oven].changeovers.between(frontier.setting(oven), recipes.raw[recipe].temperature);
            frontier.backdate(oven, next.batch.times.aging_start - change.time);
        }
    }
}

impl State {
    /// Why an order's open parts cannot be planned. Otherwise they take up some of the `room` for parts.
    fn why_not_planned(&self, record: &OrderRecord, room: &mut usize) -> Option<String> {
        if let Some(block) = self.block_of(&record.order).filter(|block| block.until.is_none()) {
            return Some(format!("it is blocked by {block}; unblock that, or give the block an end"));
        }
        let parts = record.order.part_count() as usize;
        if parts > *room {
            let cause =
                format!("the plan holds at most {} parts, and older orders have them", Policy::MOST_PARTS);
            return Some(format!("{cause}; raise the orders' part_size, or cancel some"));
        }
        *room -= parts;
        None
    }
}

fn oldest_first<'a>(records: impl Iterator<Item = &'a OrderRecord>) -> impl Iterator<Item = &'a OrderRecord> {
    let mut keyed: Vec<_> = records.map(|record| (record.arrival(), record.sequence, record)).collect();
    keyed.sort_unstable_by_key(|&(arrival, sequence, _)| (arrival, sequence));
    keyed.into_iter().map(|(_, _, record)| record)
}

fn is_on_its_way(state: &State, part: &StartedPart) -> bool {
    state.batch(part.batch).is_some_and(|record| !record.progress.has(Step::AgingStarted))
}

/// The longest aging or round trip, which sets the plant's pace.
pub(in crate::live) fn longest_step(plant: &Plant) -> Span {
    let agings = plant.recipes.iter().map(|recipe| recipe.aging_time);
    agings.chain(plant.trucks.iter().map(|truck| truck.round_trip)).max().unwrap_or_default()
}

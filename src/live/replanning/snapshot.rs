//! The state as a planning problem: where each station really is, and what is already promised.

use std::collections::HashSet;
use std::sync::Arc;

use crate::model::{
    Batch, BatchId, IdHasher, IdMap, Line, Moment, OrderId, Plant, Span, StationId, StationKind, Step, limits,
};
use crate::planner::{Booking, Draft, Instance, JobIndex, OrderIndex, StationIndex, Table, TieBreak, filled};

use super::expectation::Expectation;
use super::fixed::Fixed;
use crate::live::{BatchRecord, OrderRecord, OrderState, StartedPart, State};

/// Once an order has waited for so many of the longest agings or trips, its weight grows with the square of its age.
const PATIENCE: f64 = 4.0;

/// An expedited order weighs so many times as much as the most urgent other.
const URGENCY: i64 = 10;

/// A state at one moment, ready to have drafts laid on it.
pub(in crate::live) struct Snapshot<'a> {
    pub state: &'a State,
    pub instance: Instance,
    /// The published batches that it covers.
    pub batches: Vec<&'a BatchRecord>,
    /// An earlier plan that stands in for the published one.
    pub recalled: Option<&'a [Arc<BatchRecord>]>,
    /// Whether the batches of a large import have had their search, and may become firm.
    pub is_searched: bool,
    /// The orders with parts that have yet to go into an oven, oldest first.
    pub records: Table<OrderIndex, &'a OrderRecord>,
    index_of: IdMap<&'a OrderId, OrderIndex>,
    /// For each job, whether it is still free to be batched.
    pub is_open: Table<JobIndex, bool>,
    /// Started, firm and pinned batches that still need a station, and those ahead of a pin. Each line's in their turn.
    pub committed: Vec<Draft>,
    /// Started batches that claim no further station: in an oven, aged, or stuck.
    pub beyond_planning: Vec<(&'a BatchRecord, Expectation)>,
    pub(super) fixed: Fixed,
    /// The weight of a job that a planner wants done as planned.
    pub(super) urgent_weight: i64,
}

impl<'a> Snapshot<'a> {
    pub fn new(state: &'a State, now: Moment) -> Self {
        let in_play = state.orders.values().map(Arc::as_ref).filter(|record| {
            record.state != OrderState::Held
                && (record.unstarted() > 0 || record.started.iter().any(|part| is_on_its_way(state, part)))
        });
        Self::of(state, now, state.batches.values().map(Arc::as_ref).collect(), in_play, |_, _| true)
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
        Self::of(state, now, batches, orders.into_values(), |id, number| parts.contains(&(id, number)))
    }

    fn of(
        state: &'a State,
        now: Moment,
        batches: Vec<&'a BatchRecord>,
        in_play: impl Iterator<Item = &'a OrderRecord>,
        has_part: impl Fn(&'a OrderId, u32) -> bool,
    ) -> Self {
        let is_on_its_way = |part: &&StartedPart| is_on_its_way(state, part);
        let mut keyed: Vec<_> = in_play.map(|record| (record.arrival(), record.sequence, record)).collect();
        keyed.sort_unstable_by_key(|&(arrival, sequence, _)| (arrival, sequence));
        let records: Table<OrderIndex, &OrderRecord> =
            keyed.into_iter().map(|(_, _, record)| record).collect();
        // An order's open parts come first, by number, and then those that are on their way.
        let orders = records.iter().map(|record| record.order.clone()).collect();
        let mut instance = Instance::of_parts(&state.plant, now, orders, |order, _, parts| {
            records[order].list_parts_left(parts);
            parts.retain(|&(number, _)| has_part(&records[order].order.id, number));
            parts.extend(
                records[order].started.iter().filter(is_on_its_way).map(|part| (part.number, part.size)),
            );
        });
        instance.ease_breaks(state.policy.break_margin, state.policy.break_overrun);
        let mut is_open = filled(true, &instance.jobs);
        for (order, record) in records.iter_enumerated() {
            let on_their_way = record.started.iter().filter(is_on_its_way).count();
            instance.jobs_of(order).iter().rev().take(on_their_way).for_each(|job| is_open[job] = false);
        }
        let index_of = records.iter_enumerated().map(|(order, record)| (&record.order.id, order)).collect();
        let (committed, beyond_planning) = Default::default();
        let mut snapshot = Self {
            state,
            instance,
            batches,
            recalled: None,
            is_searched: false,
            records,
            index_of,
            is_open,
            committed,
            beyond_planning,
            fixed: Fixed::default(),
            urgent_weight: 0,
        };
        snapshot.keep_orders_on_their_lines();
        snapshot.weigh();
        snapshot.take_in_fixed();
        snapshot.commit_promised();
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

    /// The jobs of all the parts of an order that have not started.
    pub fn open_jobs(&self, id: &OrderId) -> Vec<JobIndex> {
        let jobs = self.index_of.get(id).into_iter().flat_map(|&order| self.instance.jobs_of(order).iter());
        jobs.filter(|&job| self.is_open[job]).collect()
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

    /// Sets what the plan is to minimise.
    fn weigh(&mut self) {
        let Self { state, instance, records, urgent_weight, .. } = self;
        let patience = PATIENCE * longest_step(&state.plant).as_f64();
        instance.aim_at(state.policy.objective, TieBreak::Flow { impatience: 1.0 / patience });
        let heaviest = instance.jobs.iter().map(|job| job.weight).max().unwrap_or(1);
        *urgent_weight = (heaviest * URGENCY).min(limits::PRIORITY.into());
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
                job.weight = *urgent_weight;
            }
        }
    }

    /// The rest of an order goes where its last part went, unless that line is down with no end or cannot take it.
    fn keep_orders_on_their_lines(&mut self) {
        for order in self.records.keys() {
            let record = self.records[order];
            let Some(last) = record.started.last().filter(|_| record.order.part_count() > 1) else {
                continue;
            };
            if !self.is_lost(&last.line) {
                self.instance
                    .station_index(StationKind::Line, &last.line)
                    .inspect(|&line| self.bind(order, line));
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
            let (job, line) = (&mut self.instance.jobs[job], &self.instance.stations[line]);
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

    /// The load that a batch is published in. One that has just stayed out of its load has none.
    pub fn booking_of(&self, batch: &Batch) -> Option<Booking> {
        batch.load.and(self.booking_at(batch.times.aging_start))
    }

    /// Without a shared oven, batches take the ovens in their sequence, and nothing is booked.
    pub fn booking_at(&self, start: Moment) -> Option<Booking> {
        self.instance.rules.shared_loads.and(Some(Booking::at(start)))
    }
}

fn is_on_its_way(state: &State, part: &StartedPart) -> bool {
    state.batch(part.batch).is_some_and(|record| !record.progress.has(Step::AgingStarted))
}

/// The longest aging or round trip, which sets the plant's pace.
pub(in crate::live) fn longest_step(plant: &Plant) -> Span {
    let agings = plant.recipes.iter().map(|recipe| recipe.aging_time);
    agings.chain(plant.trucks.iter().map(|truck| truck.round_trip)).max().unwrap_or_default()
}

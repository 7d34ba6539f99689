//! Fits one new order into the published plan, so that it is on time and no other order becomes late or later.

use crate::live::State;
use crate::model::{Moment, OrderId, Span};
use crate::planner::{
    Algorithm, Draft, Instance, JobIndex, Limit, RouteChoice, Schedule, Setting, Slot, StationIndex, Totals,
    filled,
};

use super::snapshot::{Keeping, Snapshot};
use super::{Effort, Proposal};

/// Trying a place means timing the whole plan. So many batches are timed in all, for at least and at most so many places.
const BATCHES_TIMED: usize = 12_000;
const LEAST_PLACES: usize = 2;
const MOST_PLACES: usize = 24;

/// A place for the new order on a line, between two other orders or after the last.
#[derive(Clone, Copy)]
struct Place {
    line: StationIndex,
    /// The first job of the batch that it would come before in the plan's sequence.
    before: Option<JobIndex>,
    /// When the order would be complete if it waited for no die, truck or oven.
    soonest_end: Moment,
    saves_changeover: bool,
}

/// The open jobs of the new order.
struct NewOrder<'a> {
    instance: &'a Instance,
    jobs: Vec<JobIndex>,
}

impl State {
    /// A plan with an order that has just been accepted. Without a due time, it comes after all the others.
    ///
    /// There is none if a short search leaves lateness. A simple rule gives its own plan, which the caller must judge.
    pub(in crate::live) fn fit_in(&self, id: &OrderId, now: Moment, limit: &dyn Limit) -> Option<Proposal> {
        if self.policy.algorithm != Algorithm::Auto {
            return Some(self.replan(now, Effort::Quick, limit));
        }
        let (mut snapshot, mut published) = Snapshot::for_planning(self, now, Keeping::PreparedWork);
        let Some(due) = self.order(id)?.order.due_time else {
            // Publishing a plan adds the orders that it lacks at its end.
            return Some(Proposal::of(&snapshot, &published));
        };
        allow_present_lateness(&mut snapshot.instance, &mut published);
        snapshot.instance.put_lateness_first();

        let instance = &snapshot.instance;
        let mut jobs = snapshot.loose_jobs(published.drafts());
        jobs.retain(|&job| snapshot.record_of(job).order.id == *id);
        let order = NewOrder { instance, jobs };
        let plans = order.places_to_try(&published, due).into_iter();
        let plans = plans.map(|place| snapshot.timed(order.put_into(&published, place)));
        let plan = plans.min_by_key(|plan| plan.cost(instance))?;
        let plan = plan.without_lateness(instance, limit);
        plan.is_on_time().then(|| Proposal::of(&snapshot, &plan))
    }
}

/// Makes each order that is late already due when the plan has it complete.
fn allow_present_lateness(instance: &mut Instance, published: &mut Schedule) {
    let mut completions = filled(Moment::EARLIEST, &instance.orders);
    for (draft, slot) in &published.placed {
        for order in draft.jobs.iter().map(|&job| instance.jobs[job].order) {
            completions[order] = completions[order].max(slot.times.aging_end);
        }
    }
    for job in &mut instance.jobs {
        job.due = job.due.max(completions[job.order]);
    }
    published.placed.iter_mut().for_each(|(draft, _)| draft.add_up(instance));
}

impl NewOrder<'_> {
    /// The places that are about as late as the due time allows, since those delay the fewest orders.
    fn places_to_try(&self, published: &Schedule, due: Moment) -> Vec<Place> {
        let instance = self.instance;
        let Some(first) = self.jobs.first().map(|&job| &instance.jobs[job]) else { return Vec::new() };
        let lines = instance.lines.iter().filter(|&line| first.lines.contains(&instance.stations[line]));
        let mut places: Vec<_> = lines.flat_map(|line| self.places_on(line, published)).collect();
        places.retain(|place| place.soonest_end <= due);

        // It may have to wait for one load to leave its oven.
        let aim = due - instance.aging_time(first.recipe);
        places.sort_by_key(|place| place.soonest_end.max(aim) - place.soonest_end.min(aim));
        let count = (BATCHES_TIMED / published.placed.len().max(1)).clamp(LEAST_PLACES, MOST_PLACES);
        if let Some(rank) =
            places.iter().position(|place| place.saves_changeover).filter(|&rank| rank >= count)
        {
            places.swap(count - 1, rank);
        }
        places.truncate(count);
        places
    }

    /// Every place on a line that comes after its promised batches, and parts no order.
    fn places_on(&self, line: StationIndex, published: &Schedule) -> Vec<Place> {
        let instance = self.instance;
        let own = &instance.jobs[self.jobs[0]];
        let station = &instance.stations[line];
        let work = self.work_on(line);
        let place_after = |previous: Option<&(Draft, Slot)>, next: Option<&(Draft, Slot)>| {
            let free = previous.map_or(instance.start, |(_, slot)| slot.times.extrusion_end);
            let extruded = station.hours.after_working(free.max(own.release), work);
            let setting =
                previous.and_then(|(draft, _)| draft.jobs.last()).map(|&job| instance.jobs[job].setting);
            let next = next.or_else(|| first_free_batch_after(extruded, published));
            Place {
                line,
                before: next.and_then(|(draft, _)| draft.jobs.first().copied()),
                soonest_end: extruded + instance.time_after_extrusion(own),
                saves_changeover: !station.changeovers.is_empty() && setting == Some(own.setting),
            }
        };

        let queue: Vec<_> = published.placed.iter().filter(|(_, slot)| slot.line == line).collect();
        let promised =
            queue.iter().rposition(|(draft, _)| draft.commitment.is_some()).map_or(0, |last| last + 1);
        let neighbours =
            (promised..=queue.len()).map(|turn| (queue[..turn].last().copied(), queue.get(turn).copied()));
        neighbours
            .filter(|&(previous, next)| {
                !previous.zip(next).is_some_and(|(one, next)| self.is_one_run(&one.0, &next.0))
            })
            .map(|(previous, next)| place_after(previous, next))
            .collect()
    }

    fn work_on(&self, line: StationIndex) -> Span {
        self.instance.work_on(line, Setting::READY, &self.jobs, &Totals::of(self.instance, &self.jobs))
    }

    /// Whether a batch goes on with the order with which the one before it ends.
    fn is_one_run(&self, previous: &Draft, next: &Draft) -> bool {
        let order_of = |job: Option<&JobIndex>| job.map(|&job| self.instance.jobs[job].order);
        order_of(previous.jobs.last()) == order_of(next.jobs.first())
    }

    /// The published drafts with those of the order, which have no loads yet.
    fn put_into(&self, published: &Schedule, place: Place) -> Vec<Draft> {
        let mut drafts = published.sequence();
        let position = drafts.iter().position(|draft| draft.jobs.first().copied() == place.before);
        let position = position.unwrap_or(drafts.len());
        drafts.splice(position..position, self.drafts_on(place.line));
        drafts
    }

    fn drafts_on(&self, line: StationIndex) -> Vec<Draft> {
        let instance = self.instance;
        let choice = RouteChoice { line: Some(line), ..RouteChoice::default() };
        let shares_batches = instance.gains_by_batching();
        let mut drafts: Vec<Draft> = Vec::new();
        for &job in &self.jobs {
            let has_joined =
                shares_batches && drafts.last_mut().is_some_and(|last| last.push_if_fits(instance, job));
            if !has_joined {
                drafts.push(Draft { choice, ..Draft::new(instance, vec![job]) });
            }
        }
        drafts
    }
}

/// The first of the batches at the end of the sequence that are not promised, and are all extruded after this moment.
fn first_free_batch_after(moment: Moment, published: &Schedule) -> Option<&(Draft, Slot)> {
    let is_later =
        |(draft, slot): &&(Draft, Slot)| draft.commitment.is_none() && slot.times.extrusion_end > moment;
    published.placed.iter().rev().take_while(is_later).last()
}

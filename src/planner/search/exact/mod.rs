//! Branch and bound over every plan of a few orders, for any objective.
//!
//! Batches are chosen in the order in which they start aging. Each takes any stations, and any
//! place in the order of departure, so that batches may pass one another at the oven. A further
//! batch can only delay those before it, so a partial plan's cost bounds all its completions.

mod timing;

use std::ops::ControlFlow;

use crate::model::{Moment, Objective, Span, StationKind, Times};
use crate::planner::instance::Priced;
use crate::planner::limit::Budget;
use crate::planner::objective::Tally;
use crate::planner::{
    Cost, Draft, Instance, JobIndex, Rules, Schedule, Slot, StationIndex, StationSet, Table, Totals, bounds,
};

use super::Search;
use timing::{Partial, Timing, Visit};

/// With more jobs the search would hardly ever finish.
const MOST_JOBS: usize = 12;

/// A set of jobs, one bit each.
type JobSet = usize;

struct Tree<'s, 'a> {
    search: &'s mut Search<'a>,
    budget: Budget,
    /// The draft that each set of jobs makes, if any route can take it.
    drafts: &'s [Option<Draft>],
    /// When each job would be complete if it had the plant to itself.
    alone: Table<JobIndex, Moment>,
    /// For each set of jobs, the least time that they need in ovens.
    oven_work: Vec<Span>,
    /// Whether a plan was passed over that might have been possible.
    has_gaps: bool,
}

/// Whether the tree holds every plan of the instance, and is small enough to try.
pub(crate) fn covers(instance: &Instance) -> bool {
    let Rules {
        // These bear on one batch at a time, and are left to the steps of `timing`.
        several_stations: _,
        breaks: _,
        several_recipes: _,
        several_sizes: _,
        release_times: _,
        max_wait: _,
        overtime: _,
        line_times: _,
        allowed_ovens: _,
        unattended: _,
        min_wait: _,
        due_times: _,
        prices:
            Priced {
                // These never fall as an order ends later, and the tree has each plan at its earliest times.
                lateness: _,
                tight_hours: _,
                // A bound that leaves out the ovens' hours is still a bound.
                oven_hours: _,
                // These come only with changeovers and with parts.
                changeovers: _,
                extra_loads: _,
                // A later extrusion can cost less, and the tree does not hold that plan.
                waiting,
            },
        // The tree has no choice of these, and its bound takes a further batch never to speed up the others.
        parts,
        line_changeovers,
        buffers,
        pauses,
        shared_trips,
        no_truck,
        shared_loads,
        oven_changeovers,
        unaged,
        dies,
    } = instance.rules;
    let beyond = [
        parts,
        line_changeovers,
        buffers,
        pauses,
        shared_trips,
        no_truck,
        shared_loads,
        oven_changeovers,
        unaged,
        dies,
        waiting.filter(|_| instance.objective == Objective::Cost),
    ];
    instance.jobs.len() <= MOST_JOBS && beyond.iter().all(Option::is_none)
}

impl Search<'_> {
    /// Finds the optimum and proves it, unless the budget ends first.
    pub(crate) fn exhaust(&mut self, budget: Budget) {
        if self.is_done() {
            return;
        }
        let instance = self.instance;
        let all: JobSet = (1 << instance.jobs.len()) - 1;
        let draft = |set| {
            Some(Draft::new(instance, members(set).collect())).filter(|draft| draft.totals.fits(instance))
        };
        let drafts: Vec<_> = (0..=all).map(draft).collect();
        let alone = instance
            .job_indices()
            .map(bounds::completion_alone(instance))
            .map(|end| end.unwrap_or(instance.start));
        let oven_work =
            (0..=all).map(|set| bounds::Work::of(instance, &members(set).collect::<Vec<_>>()).in_ovens);
        let alone = alone.collect();
        let oven_work = oven_work.collect();
        let mut tree = Tree { search: self, budget, drafts: &drafts, alone, oven_work, has_gaps: false };
        let finished = tree.extend(&Partial::default(), all).is_continue() && !tree.has_gaps;
        // Only plans of all the jobs are tried, so this says nothing of one that must leave some out.
        self.exhausted = finished && self.cost.faults == 0;
    }
}

impl<'s> Tree<'s, '_> {
    fn extend(&mut self, partial: &Partial<'s>, left: JobSet) -> ControlFlow<()> {
        let instance = self.search.instance;
        let drafts = self.drafts;
        if left == 0 {
            self.search.offer(partial.to_schedule(instance));
            return if self.search.is_proven() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        }
        let mut child = Partial::default();
        let subsets = std::iter::successors(Some(left), |set| Some((set - 1) & left).filter(|&set| set > 0));
        for (set, draft) in subsets.filter_map(|set| Some((set, drafts[set].as_ref()?))) {
            let Some(soonest) = instance.frontier.slot_for(instance, draft) else { continue };
            for oven in able(instance, &draft.totals, StationKind::Oven) {
                self.count(1)?;
                // Whatever its line and truck, the draft ages no sooner than it could on an idle plant.
                partial.copy_with(
                    &mut child,
                    draft,
                    Visit { line: soonest.line, truck: StationIndex::default(), oven, times: soonest.times },
                    0,
                );
                if !child.age_last(instance) || self.is_no_better(&child, left & !set) {
                    continue;
                }
                for line in able(instance, &draft.totals, StationKind::Line) {
                    for truck in able(instance, &draft.totals, StationKind::Truck) {
                        for place in (0..=partial.len()).rev() {
                            partial.copy_with(
                                &mut child,
                                draft,
                                Visit { line, truck, oven, times: Times::default() },
                                place,
                            );
                            self.visit(&mut child, left & !set)?;
                        }
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn visit(&mut self, partial: &mut Partial<'s>, left: JobSet) -> ControlFlow<()> {
        self.count(partial.len() as u64)?;
        let timing = partial.time(self.search.instance);
        if timing == Timing::Impossible || self.is_no_better(partial, left) {
            return ControlFlow::Continue(());
        }
        self.has_gaps |= timing == Timing::Unsettled;
        if timing == Timing::Settled { self.extend(partial, left) } else { ControlFlow::Continue(()) }
    }

    /// Counts steps, and breaks off when the budget is over.
    fn count(&mut self, steps: u64) -> ControlFlow<()> {
        let meter = &mut self.search.meter;
        let is_over = meter.count(steps) && meter.is_over(&self.budget);
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn is_no_better(&self, partial: &Partial, left: JobSet) -> bool {
        self.bound(partial, left).provable() >= self.search.cost.provable()
    }

    /// No completion of the partial plan costs less.
    fn bound(&self, partial: &Partial, left: JobSet) -> Cost {
        let instance = self.search.instance;
        let mut tally = Tally::new(instance);
        for (draft, slot) in partial.batches() {
            tally.charge +=
                instance.charge_for_whole_orders(&draft.jobs, draft.totals.due, slot.times.aging_end);
            tally.peaks.raise(instance, draft.totals.due, slot.times.aging_end);
        }
        let ovens_free = || instance.ovens.iter().map(|oven| partial.next_aging(instance, oven));
        let first_free = ovens_free().min().unwrap_or(instance.start);
        for index in members(left) {
            let job = &instance.jobs[index];
            let end = self.alone[index].max(first_free + instance.aging_time(job.recipe));
            tally.complete(instance, index, end);
        }
        let busy = ovens_free().map(|free| free - instance.start).sum::<Span>() + self.oven_work[left];
        tally.peaks.end = tally.peaks.end.max(instance.start + busy / instance.ovens.len());
        let cost = tally.cost(instance);
        let floor = self.search.floor;
        Cost { secondary: cost.secondary.max(floor.secondary), ..cost }
    }
}

fn able(instance: &Instance, totals: &Totals, kind: StationKind) -> impl Iterator<Item = StationIndex> {
    let allowed = match kind {
        StationKind::Line => totals.lines,
        StationKind::Truck => StationSet::ALL,
        StationKind::Oven => totals.ovens,
    };
    instance.indices_of(kind).iter().filter(move |&station| {
        let station = &instance.stations[station];
        totals.size <= station.capacity && allowed.contains(station)
    })
}

fn members(set: JobSet) -> impl Iterator<Item = JobIndex> {
    (0..MOST_JOBS).filter(move |job| set >> job & 1 == 1).map(JobIndex::from)
}

impl Partial<'_> {
    fn to_schedule(&self, instance: &Instance) -> Schedule {
        let mut schedule = Schedule::empty(instance);
        for &(draft, Visit { line, truck, oven, times }) in self.by_departure() {
            let slot = Slot { line, truck: Some(truck), oven: Some(oven), times, ..Slot::default() };
            schedule.expenses += schedule.frontier.claim(instance, draft, &slot);
            schedule.placed.push((draft.clone(), slot));
        }
        schedule
    }
}

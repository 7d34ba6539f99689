//! The stations as they really are. They follow their dispatch lists, but take the time that they take.

use std::ops::Range;

use crate::live::{Block, Command, Report, State, nominal_lead};
use crate::model::{ALLOY_LABEL, BatchId, Moment, Order, Problem, Span, StationId, StationKind, Step};
use crate::planner::end_of_work_under_way;

use super::racks::{self, RackOutcome, Racks};
use super::{Disturbances, arrival};

/// Stations break down until so long after the last release, so that every run ends.
const AFTERMATH: Span = Span::from_hours(365 * 24);

pub(super) struct Floor<'a> {
    problem: &'a Problem,
    disturbances: Disturbances,
    workers: Vec<Worker<'a>>,
    pub racks: Racks<'a>,
    /// The next time without billets, and an order of the alloy that lacks them.
    late_billets: Option<(Range<Moment>, &'a Order)>,
    calm_from: Moment,
}

/// One station.
struct Worker<'a> {
    kind: StationKind,
    station: &'a StationId,
    work: Option<Work>,
    /// The batches that a line has started, and that may not have left yet.
    made: Vec<BatchId>,
    /// The present breakdown if it `is_down`, or else the next.
    breakdown: Option<Range<Moment>>,
    is_down: bool,
}

/// Work under way, which ends with the report of a step.
#[derive(Clone, Copy)]
struct Work {
    batch: BatchId,
    step: Step,
    since: Moment,
    length: Span,
    /// The pieces with which it ends, and for how long its die is then away, if that fails.
    failure: Option<(u32, Span)>,
}

/// Of those at one time, the first here comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Happening {
    Step(Step, BatchId),
    Repair,
    Breakdown,
    LateBillets,
}

impl<'a> Floor<'a> {
    pub fn new(problem: &'a Problem, disturbances: Disturbances) -> Self {
        let workers = problem.plant().stations().map(|(kind, station)| {
            let station = &station.id;
            let breakdown = disturbances.breakdown_after(station, problem.start());
            Worker { kind, station, work: None, made: Vec::new(), breakdown, is_down: false }
        });
        let last_release = problem.orders().iter().map(|order| arrival(problem, order)).max();
        Self {
            problem,
            disturbances,
            workers: workers.collect(),
            racks: Racks::new(problem, disturbances),
            late_billets: disturbances.late_billets_after(problem.start(), problem.orders()),
            calm_from: last_release.unwrap_or_default() + AFTERMATH,
        }
    }

    /// Lets the next thing happen, if that is before more orders come, and says when and how it is reported.
    pub fn advance(
        &mut self,
        state: &State,
        now: Moment,
        more_orders: Option<Moment>,
    ) -> Option<(Moment, Command)> {
        let work = self
            .workers
            .iter()
            .zip(0..)
            .filter_map(|(worker, index)| Some((worker.next(state, now)?, index)));
        let work = work.min();
        if more_orders.is_none() && (work.is_none() || state.orders().len() == 0) {
            return None;
        }
        let breakdowns = self.workers.iter().zip(0..).filter(|(worker, _)| !worker.is_down).filter_map(
            |(worker, index)| Some(((worker.breakdown.as_ref()?.start, Happening::Breakdown), index)),
        );
        let billets = self.late_billets.as_ref().map(|(time, _)| ((time.start, Happening::LateBillets), 0));
        let ((at, happening), index) =
            breakdowns.chain(billets).filter(|&((at, _), _)| at < self.calm_from).chain(work).min()?;
        if more_orders.is_some_and(|arrival| arrival <= at) {
            return None;
        }
        let command = match happening {
            Happening::Step(step, batch) => self.take_step(index, state, batch, step, at),
            Happening::Breakdown => self.workers[index].break_down(),
            Happening::Repair => self.workers[index].repair(&self.disturbances, at),
            Happening::LateBillets => self.run_out_of_billets()?,
        };
        Some((at, command))
    }

    /// The supplier can tell when they will come. Orders that name no alloy need none.
    fn run_out_of_billets(&mut self) -> Option<Command> {
        let (time, order) = self.late_billets.take()?;
        self.late_billets = self.disturbances.late_billets_after(time.end, self.problem.orders());
        let block = order.labels.get(ALLOY_LABEL).map(|alloy| Block {
            label: ALLOY_LABEL.to_owned(),
            value: alloy.to_owned(),
            until: Some(time.end),
            reason: "late billets".to_owned(),
        });
        Some(Command::Together(Vec::from_iter(block.map(Command::Block))))
    }

    fn take_step(&mut self, worker: usize, state: &State, batch: BatchId, step: Step, at: Moment) -> Command {
        let next = match step {
            Step::ExtrusionStarted => Some(Step::ExtrusionFinished),
            Step::Departed => Some(Step::Arrived),
            Step::Arrived => Some(Step::TruckReturned),
            Step::AgingStarted => Some(Step::AgingFinished),
            Step::ExtrusionFinished | Step::TruckReturned | Step::AgingFinished => None,
        };
        let work = next.and_then(|step| self.work_until(step, state, batch, at));
        let worker = &mut self.workers[worker];
        let failure = std::mem::replace(&mut worker.work, work).and_then(|done| done.failure);
        if step == Step::ExtrusionStarted {
            worker.made.retain(|&id| state.batch(id).is_some_and(|record| record.is_at(StationKind::Line)));
            worker.made.push(batch);
        }
        let failed = failure.and_then(|failure| racks::failure_report(state.batch(batch)?, failure, at));
        failed.unwrap_or(Command::Report(Report::new(batch, step)))
    }

    /// The work that ends with this step, with the time that it really takes.
    fn work_until(&mut self, step: Step, state: &State, batch: BatchId, start: Moment) -> Option<Work> {
        let record = state.batch(batch)?;
        let kind = step.station();
        let route = &record.batch.route;
        let nominal = state
            .run_at(record, kind)
            .map(|other| nominal_lead(state, other, step))
            .max()
            .unwrap_or_default();
        let work = |length, failure| Some(Work { batch, step, since: start, length, failure });
        if step != Step::ExtrusionFinished {
            return work(self.disturbances.time_at(route.station(kind), start, nominal), None);
        }
        if let Some(RackOutcome { delay, failure }) = self.racks.start(state, record, start) {
            return work((nominal + delay).max(Span::INSTANT), failure);
        }
        let overrun = |(id, number, size)| {
            let time = state.order(id)?.order.time_of_rest(number, size, &route.line);
            Some(self.disturbances.overrun_of(id, number, time))
        };
        work(nominal + state.parts_in(record).filter_map(overrun).sum(), None)
    }
}

impl Worker<'_> {
    /// What it does next, unless it breaks down first or waits for another station.
    fn next(&self, state: &State, now: Moment) -> Option<(Moment, Happening)> {
        if self.is_down {
            return Some((self.breakdown.as_ref()?.end, Happening::Repair));
        }
        if let Some(Work { batch, step, since, length, .. }) = self.work {
            let end = end_of_work_under_way(state.plant(), self.station, since, length)?;
            return Some((end.max(now), Happening::Step(step, batch)));
        }
        let told = state.dispatch(self.station)?.first().filter(|record| !record.stalled)?;
        let step = told.next_step(self.kind)?;
        let is_ready =
            state.run_at(told, self.kind).all(|other| other.is_ready_for(self.kind)) && self.has_room(state);
        is_ready
            .then_some((told.batch.times.start_at(self.kind).max(now), Happening::Step(step, told.batch.id)))
    }

    /// Whether a line's buffer holds what it has made.
    fn has_room(&self, state: &State) -> bool {
        let waiting =
            self.made.iter().filter_map(|&id| state.batch(id)).filter(|it| it.is_at(StationKind::Line));
        let size: u64 = waiting.map(|record| state.size_of(record)).sum();
        state.plant().line(self.station).is_none_or(|line| size <= line.buffer.into())
    }

    /// Nobody can tell the planner how long the repair will take.
    fn break_down(&mut self) -> Command {
        self.is_down = true;
        let station = self.station.clone();
        let reason = "breakdown".to_owned();
        Command::TakeDown { station, start: None, end: None, reason }
    }

    fn repair(&mut self, disturbances: &Disturbances, now: Moment) -> Command {
        (self.is_down, self.breakdown) = (false, disturbances.breakdown_after(self.station, now));
        Command::BringBack { station: self.station.clone() }
    }
}

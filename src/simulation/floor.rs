//! The stations as they really are. They follow their dispatch lists, but take the time that they take.

use std::ops::Range;

use crate::live::{Command, Report, State, nominal_lead};
use crate::model::{BatchId, Moment, Problem, Span, StationId, StationKind, Step};
use crate::planner::end_of_work_under_way;

use super::{Disturbances, arrival};

/// Stations break down until so long after the last release, so that every run ends.
const AFTERMATH: Span = Span::from_hours(365 * 24);

pub(super) struct Floor<'a> {
    disturbances: Disturbances,
    workers: Vec<Worker<'a>>,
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
}

/// Of those at one time, the first here comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Happening {
    Step(Step, BatchId),
    Repair,
    Breakdown,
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
            disturbances,
            workers: workers.collect(),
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
        let ((at, happening), index) =
            breakdowns.filter(|&((at, _), _)| at < self.calm_from).chain(work).min()?;
        if more_orders.is_some_and(|arrival| arrival <= at) {
            return None;
        }
        let command = match happening {
            Happening::Step(step, batch) => self.take_step(index, state, batch, step, at),
            Happening::Breakdown => self.workers[index].break_down(),
            Happening::Repair => self.workers[index].repair(&self.disturbances, at),
        };
        Some((at, command))
    }

    fn take_step(&mut self, worker: usize, state: &State, batch: BatchId, step: Step, at: Moment) -> Command {
        let next = match step {
            Step::ExtrusionStarted => Some(Step::ExtrusionFinished),
            Step::Departed => Some(Step::Arrived),
            Step::Arrived => Some(Step::TruckReturned),
            Step::AgingStarted => Some(Step::AgingFinished),
            Step::ExtrusionFinished | Step::TruckReturned | Step::AgingFinished => None,
        };
        let work =
            next.map(|step| Work { batch, step, since: at, length: self.time_until(step, state, batch, at) });
        let worker = &mut self.workers[worker];
        worker.work = work;
        if step == Step::ExtrusionStarted {
            worker.made.retain(|&id| state.batch(id).is_some_and(|record| record.is_at(StationKind::Line)));
            worker.made.push(batch);
        }
        Command::Report(Report::new(batch, step))
    }

    /// How long the work that ends with this step really takes.
    fn time_until(&self, step: Step, state: &State, batch: BatchId, start: Moment) -> Span {
        let Some(record) = state.batch(batch) else { return Span::ZERO };
        let (kind, route) = (step.station(), &record.batch.route);
        let nominal =
            state.run_at(record, kind).map(|mate| nominal_lead(state, mate, step)).max().unwrap_or_default();
        if step != Step::ExtrusionFinished {
            return self.disturbances.time_at(route.station(kind), start, nominal);
        }
        let overrun = |(id, number, size)| {
            Some(self.disturbances.overrun_of(&state.order(id)?.order, number, size, &route.line))
        };
        nominal + state.parts_in(record).filter_map(overrun).sum()
    }
}

impl Worker<'_> {
    /// What it does next, unless it breaks down first or waits for another station.
    fn next(&self, state: &State, now: Moment) -> Option<(Moment, Happening)> {
        if self.is_down {
            return Some((self.breakdown.as_ref()?.end, Happening::Repair));
        }
        if let Some(Work { batch, step, since, length }) = self.work {
            let end = end_of_work_under_way(state.plant(), self.station, since, length)?;
            return Some((end.max(now), Happening::Step(step, batch)));
        }
        let told = state.dispatch(self.station)?.first().filter(|record| !record.stalled)?;
        let step = told.next_step(self.kind)?;
        let is_ready =
            state.run_at(told, self.kind).all(|mate| mate.is_ready_for(self.kind)) && self.has_room(state);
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
        let (station, reason) = (self.station.clone(), "breakdown".to_owned());
        Command::TakeDown { station, start: None, end: None, reason }
    }

    fn repair(&mut self, disturbances: &Disturbances, now: Moment) -> Command {
        (self.is_down, self.breakdown) = (false, disturbances.breakdown_after(self.station, now));
        Command::BringBack { station: self.station.clone() }
    }
}

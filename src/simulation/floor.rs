//! The stations as they really are. They follow their dispatch lists, but take the time that they take.
//!
//! Work under way pauses for a breakdown, and for nothing else: people stay to finish it.

use std::ops::Range;

use crate::live::nominal_lead;
use crate::live::{BatchRecord, Command, Report, State};
use crate::model::{BatchId, Moment, Problem, Span, StationId, StationKind, Step};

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
    activity: Activity,
    /// The present breakdown if it `is_down`, or else the next.
    breakdown: Option<Range<Moment>>,
    is_down: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    Idle,
    /// It will report this step of this batch then.
    Working(BatchId, Step, Moment),
    /// A line whose extruded batch waits for a truck.
    Holding(BatchId),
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
            Worker { kind, station, activity: Activity::Idle, breakdown, is_down: false }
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
        let work_until = |next| Activity::Working(batch, next, at + self.time_until(next, state, batch, at));
        self.workers[worker].activity = match step {
            Step::ExtrusionStarted => work_until(Step::ExtrusionFinished),
            Step::ExtrusionFinished => Activity::Holding(batch),
            Step::Departed => work_until(Step::Arrived),
            Step::Arrived => work_until(Step::TruckReturned),
            Step::AgingStarted => work_until(Step::AgingFinished),
            Step::TruckReturned | Step::AgingFinished => Activity::Idle,
        };
        if step == Step::Departed {
            let holders = self.workers.iter_mut().filter(|line| line.activity == Activity::Holding(batch));
            holders.for_each(|line| line.activity = Activity::Idle);
        }
        Command::Report(Report { batch, step, at: None, station: None })
    }

    /// How long the work that ends with this step really takes.
    fn time_until(&self, step: Step, state: &State, batch: BatchId, start: Moment) -> Span {
        let Some(record) = state.batch(batch) else { return Span::ZERO };
        let nominal = nominal_lead(state, record, step);
        if step != Step::ExtrusionFinished {
            return self.disturbances.time_at(record.batch.route.station(step.station()), start, nominal);
        }
        let orders = record.batch.orders.iter().filter_map(|id| state.order(id)).map(|record| &record.order);
        nominal + orders.map(|order| self.disturbances.extrusion_time(order) - order.extrusion_time).sum()
    }
}

impl Worker<'_> {
    /// What it does next, unless it breaks down first or waits for another station.
    fn next(&self, state: &State, now: Moment) -> Option<(Moment, Happening)> {
        match self.activity {
            _ if self.is_down => Some((self.breakdown.as_ref()?.end, Happening::Repair)),
            Activity::Working(batch, step, at) => Some((at, Happening::Step(step, batch))),
            Activity::Holding(_) => None,
            Activity::Idle => {
                let is_stalled = |record: &BatchRecord| {
                    record.batch.orders.first().is_some_and(|id| state.unplanned_reason(id).is_some())
                };
                let told = state.dispatch(self.station)?.iter().find(|it| !is_stalled(it))?;
                let step = told.next_step(self.kind)?;
                let is_ready = step.previous().is_none_or(|previous| told.progress.has(previous));
                let at = told.batch.times.start_at(self.kind).max(now);
                is_ready.then_some((at, Happening::Step(step, told.batch.id)))
            }
        }
    }

    /// Nobody can tell the planner how long the repair will take.
    fn break_down(&mut self) -> Command {
        self.is_down = true;
        if let (Activity::Working(.., end), Some(stop)) = (&mut self.activity, &self.breakdown) {
            *end = *end + (stop.end - stop.start);
        }
        let (station, reason) = (self.station.clone(), "breakdown".to_owned());
        Command::TakeDown { station, start: None, end: None, reason }
    }

    fn repair(&mut self, disturbances: &Disturbances, now: Moment) -> Command {
        (self.is_down, self.breakdown) = (false, disturbances.breakdown_after(self.station, now));
        Command::BringBack { station: self.station.clone() }
    }
}

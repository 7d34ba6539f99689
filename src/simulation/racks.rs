//! Racks as the dies really make them, and how far that is from what was planned.

use crate::live::{BatchRecord, Command, Report, State};
use crate::model::{Die, DieId, IdMap, Moment, OrderId, Problem, Span, Step};

use super::Disturbances;
use super::disturbances::scaled;

/// The lengths of runs are compared only on dies that have had so many before.
const EARLIER_RUNS: usize = 3;

/// By what share of a run's true length its expected one was wrong, on average, on dies that had run three times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RunErrors {
    pub runs: usize,
    /// At the rate that the die had when the run began.
    pub as_planned: f64,
    /// At the rate of the die list.
    pub as_listed: f64,
}

/// How a rack that has just started will turn out.
pub(super) struct RackOutcome {
    /// By how much it takes longer than the planner expects. This may be negative.
    pub delay: Span,
    /// The pieces that it has, and for how long its die is then away, if that fails.
    pub failure: Option<(u32, Span)>,
}

pub(super) struct Racks<'a> {
    problem: &'a Problem,
    disturbances: Disturbances,
    runs: IdMap<DieId, Vec<Run>>,
}

struct Run {
    order: OrderId,
    /// The die as the plan had it when the run began.
    planned: Die,
    milligrams: u64,
    time: Span,
}

impl<'a> Racks<'a> {
    pub fn new(problem: &'a Problem, disturbances: Disturbances) -> Self {
        Self { problem, disturbances, runs: IdMap::default() }
    }

    /// There is no outcome for a batch that is no rack of an order in pieces.
    pub fn start(&mut self, state: &State, record: &BatchRecord, now: Moment) -> Option<RackOutcome> {
        let (rack, id) = record.batch.rack()?;
        let known = state.die(id.as_str())?;
        let planned = Die { rate: state.dies_at(now).standing(known).rate, ..known.die.clone() };
        let mut milligrams = state.plant().weight_of_pieces(&state.order(&rack.order)?.order, rack.pieces);
        let expected = planned.time_for(milligrams);
        let mut time = self.disturbances.with_true_rate(self.listed(id)?).time_for(milligrams);
        time += self.disturbances.overrun_of(&rack.order, rack.number, time);

        let failure = self.disturbances.die_failure(&rack.order, rack.number, time).map(|failure| {
            let pieces = ((f64::from(rack.pieces) * failure.done) as u32).max(1);
            time = scaled(time, f64::from(pieces) / f64::from(rack.pieces));
            milligrams = milligrams / u64::from(rack.pieces) * u64::from(pieces);
            (pieces, failure.repair_time)
        });
        let runs = self.runs.entry(id.clone()).or_default();
        match runs.last_mut().filter(|run| run.order == rack.order) {
            Some(run) => {
                run.milligrams += milligrams;
                run.time += time;
            }
            None => runs.push(Run { order: rack.order.clone(), planned, milligrams, time }),
        }
        Some(RackOutcome { delay: time - expected, failure })
    }

    pub fn run_errors(&self) -> RunErrors {
        let mut errors = RunErrors::default();
        for listed in &self.problem.plant().dies {
            for run in self.runs.get(&listed.id).into_iter().flatten().skip(EARLIER_RUNS) {
                let error = |die: &Die| {
                    (die.time_for(run.milligrams) - run.time).as_f64().abs() / run.time.as_f64().max(1.0)
                };
                errors.runs += 1;
                errors.as_planned += error(&run.planned);
                errors.as_listed += error(listed);
            }
        }
        errors.as_planned /= errors.runs.max(1) as f64;
        errors.as_listed /= errors.runs.max(1) as f64;
        errors
    }

    fn listed(&self, id: &DieId) -> Option<&'a Die> {
        let plant = self.problem.plant();
        plant.dies.get(plant.die_position(id.as_str())?)
    }
}

/// What a press reports when its die has failed. The die shop can tell when it will be back.
pub(super) fn failure_report(
    record: &BatchRecord,
    (pieces, repair_time): (u32, Span),
    now: Moment,
) -> Option<Command> {
    let report = Report { pieces: Some(pieces), ..Report::new(record.batch.id, Step::ExtrusionFinished) };
    let die = record.batch.rack()?.1.clone();
    let down = Command::TakeDieDown { die, until: Some(now + repair_time), reason: "failed".to_owned() };
    Some(Command::Together(vec![Command::Report(report), down]))
}

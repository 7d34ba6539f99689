//! When the steps that are under way should end.

use crate::model::{Moment, Span, Step, Times, Truck};
use crate::planner::end_of_work_under_way;

use crate::live::{BatchRecord, State};

/// What to expect of a started batch if it never has to wait for a station.
#[derive(Clone, Copy, Debug)]
pub(in crate::live) struct Expectation {
    pub times: Times,
    pub truck_back: Moment,
    /// A step that cannot end, because its station is down for good. Its time is then only a guess.
    pub stuck_at: Option<Step>,
}

/// How long after the step before it a step usually comes. Waiting does not count.
pub fn nominal_lead(state: &State, record: &BatchRecord, step: Step) -> Span {
    let (plant, batch) = (&state.plant, &record.batch);
    let truck = || plant.truck(&batch.route.truck);
    let lead = match step {
        Step::ExtrusionStarted | Step::Departed | Step::AgingStarted => None,
        Step::ExtrusionFinished => plant.line(&batch.route.line).map(|line| {
            let orders = batch.orders.iter().filter_map(|id| state.order(id));
            line.setup_time + orders.map(|record| record.order.extrusion_time).sum()
        }),
        Step::Arrived => truck().map(Truck::one_way),
        Step::TruckReturned => truck().map(|truck| truck.round_trip - truck.one_way()),
        Step::AgingFinished => plant.recipe(&batch.recipe).map(|recipe| recipe.aging_time),
    };
    lead.unwrap_or_default()
}

impl State {
    /// When work under way should end with this step, even if that is past. Unknown during a stop with no end.
    pub(crate) fn due_end(&self, record: &BatchRecord, step: Step) -> Option<Moment> {
        let start = record.progress.at(step.previous()?)?;
        paused_end(self, record, step, start, nominal_lead(self, record, step))
    }
}

impl Expectation {
    /// Facts stand. Work under way pauses while its station is down, and a step that is overdue is due now.
    pub fn of(state: &State, record: &BatchRecord, now: Moment) -> Self {
        let mut at = [now; Step::ALL.len()];
        let mut stuck_at = None;
        for &step in Step::ALL {
            let previous = step.previous().map_or(now, |previous| at[previous as usize]);
            let lead = nominal_lead(state, record, step);
            let is_under_way =
                lead > Span::ZERO && step.previous().is_some_and(|previous| record.progress.has(previous));
            at[step as usize] = record.progress.at(step).unwrap_or_else(|| {
                let end = if is_under_way {
                    paused_end(state, record, step, previous, lead)
                } else {
                    Some(previous + lead)
                };
                if end.is_none() && step != Step::TruckReturned {
                    stuck_at = Some(step);
                }
                end.unwrap_or(previous + lead).max(now)
            });
        }
        let mut times = Times::default();
        Step::ALL.iter().for_each(|&step| times.set(step, at[step as usize]));
        Self { times, truck_back: at[Step::TruckReturned as usize], stuck_at }
    }
}

/// When work that began at `start` ends with this step, unless its station is down for good before then.
fn paused_end(
    state: &State,
    record: &BatchRecord,
    step: Step,
    start: Moment,
    length: Span,
) -> Option<Moment> {
    let station = state.plant.station(record.batch.route.station(step.station()));
    end_of_work_under_way(station.map_or(&[], |(_, station)| &station.calendar.downtime), start, length)
}

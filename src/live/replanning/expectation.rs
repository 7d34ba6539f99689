//! When the steps that are under way should end.

use crate::model::{Moment, Part, Span, StationKind, Step, Times};
use crate::planner::{Draft, Instance, PartToPlan, Slot, end_of_work_under_way};

use crate::live::{BatchRecord, State};

/// What to expect of a started batch if it never has to wait for a station.
#[derive(Clone, Copy, Debug)]
pub(in crate::live) struct Expectation {
    pub times: Times,
    pub truck_back: Moment,
    /// A step that cannot end, because its station is down for good. Its time is then only a guess.
    pub stuck_at: Option<Step>,
}

/// A batch alone on the plant, from its start on.
struct Alone {
    instance: Instance,
    draft: Draft,
    /// It has no times.
    slot: Slot,
    /// On its line.
    work: Span,
}

/// How long after the step before it a step usually comes. Waiting does not count.
pub fn nominal_lead(state: &State, record: &BatchRecord, step: Step) -> Span {
    let kind = step.station();
    let mut terms = record.terms;
    let mut work = || terms.at(kind).unwrap_or_else(|| state.work_of(record, kind));
    let has_truck = record.batch.route.visits(StationKind::Truck).is_some();
    match step {
        Step::ExtrusionStarted | Step::Departed | Step::AgingStarted => Span::ZERO,
        Step::ExtrusionFinished | Step::AgingFinished => work(),
        Step::Arrived if !has_truck => {
            record.batch.route.visits(StationKind::Oven).map_or(Span::ZERO, |_| state.plant.transfer_time)
        }
        Step::Arrived => {
            let round_trip = work();
            round_trip - round_trip / 2
        }
        Step::TruckReturned => work() / 2,
    }
}

impl State {
    /// How long a batch's work at its station of this kind would take if it began now, and alone.
    pub(in crate::live) fn work_of(&self, record: &BatchRecord, kind: StationKind) -> Span {
        let batch = &record.batch;
        let work = match kind {
            StationKind::Line => self.on_its_line(record).map(|alone| alone.work),
            StationKind::Truck => self.plant.truck(&batch.route.truck).map(|truck| truck.round_trip),
            StationKind::Oven => self.plant.recipe(&batch.recipe).map(|recipe| recipe.aging_time),
        };
        work.unwrap_or_default()
    }

    /// Fixes the time that a batch's work takes, as it begins.
    pub(in crate::live) fn settle_terms(&self, record: &mut BatchRecord, kind: StationKind) {
        let work = self.work_of(record, kind);
        record.terms.at(kind).get_or_insert(work);
    }

    /// Gives the listed parts of a batch that has just started their times.
    pub(in crate::live) fn time_parts(&self, record: &mut BatchRecord) {
        let Some(setup_start) =
            record.progress.at(Step::ExtrusionStarted).filter(|_| !record.batch.parts.is_empty())
        else {
            return;
        };
        record.batch.times.setup_start = setup_start;
        if let Some(Alone { instance, draft, slot, .. }) = self.on_its_line(record) {
            let slot = Slot { times: record.batch.times, ..slot };
            let timed = instance.parts_of(&draft, &slot, &mut instance.frontier.setting(slot.line));
            let latest = |part: &Part| part.extrusion_end <= Moment::LATEST;
            record
                .batch
                .parts
                .iter_mut()
                .zip(timed)
                .filter(|(_, part)| latest(part))
                .for_each(|(listed, part)| *listed = part);
        }
    }

    fn on_its_line(&self, record: &BatchRecord) -> Option<Alone> {
        let start = record.batch.times.setup_start;
        let parts: Vec<_> = self.parts_in(record).collect();
        let orders: Vec<_> =
            parts.iter().map(|(id, ..)| Some(self.order(id)?.order.clone())).collect::<Option<_>>()?;
        let plant = self.dies_at(start).plant_for(orders.iter().map(|order| &**order));
        let instance = Instance::of_parts(&plant, start, orders, |order, _, list| {
            let (_, number, quantity) = parts[usize::from(order)];
            list.push(PartToPlan::open((number, quantity)));
        });
        let draft = Draft::new(&instance, instance.job_indices().collect());
        let line = instance.choice_of(&record.batch.route).line?;
        let (slot, work) = match record.batch.rack().zip(draft.jobs.first()) {
            Some(((_, die), &rack)) => instance.first_on_die(rack, line, instance.die_named(rack, die)?)?,
            None => {
                let work =
                    instance.work_on(line, instance.frontier.setting(line), &draft.jobs, &draft.totals);
                (Slot { line, ..Slot::default() }, work)
            }
        };
        Some(Alone { instance, draft, slot, work })
    }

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
    end_of_work_under_way(&state.plant, record.batch.route.station(step.station()), start, length)
}

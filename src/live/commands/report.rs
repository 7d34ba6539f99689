//! Reports from the floor: what a batch has really done.

use crate::model::{Fact, Moment, OrderId, Span, StationId, StationKind, Step, Violation, limits};

use crate::live::replanning::nominal_lead;
use crate::live::{
    BatchRecord, Context, EventKind, OrderRecord, OrderState, Refusal, Report, State, Subject,
};

impl State {
    pub(in crate::live) fn report(&mut self, report: &Report, context: &Context<'_>) -> Result<(), Refusal> {
        let known =
            self.find_batch(report.batch, context.archive).ok_or(Refusal::UnknownBatch(report.batch))?;
        let mut record = BatchRecord::clone(&known);
        let Report { step, at, station, .. } = report;
        if let Some(station) = station {
            self.check_station(*step, station)?;
        }
        // A repeat tells nothing new, nor does a late report that has no time to set against the estimate.
        if known.progress.get(*step).is_some_and(|fact| !fact.inferred || at.is_none()) {
            return Ok(());
        }
        if known.is_aborted() {
            return Err(Refusal::BatchAborted(report.batch));
        }
        if !record.has_started() {
            self.check_startable(&record, context)?;
            (record.retired_at, record.firm) = (None, true);
        }
        self.replace_lost_stations(&mut record);
        if let Some(station) = station {
            reroute(&mut record, *step, station)?;
        }

        let taken_at = plausible_time(&record, *step, *at, context.now);
        let detail = match at {
            Some(at) if (*at - taken_at).as_millis().abs() > CLOCK_TOLERANCE.as_millis() => {
                format!("reported for {at}, which cannot be right; check the terminal's clock")
            }
            _ => String::new(),
        };
        self.record_step(&mut record, *step, Fact { at: taken_at, inferred: false });
        if record.is_aged() && !record.progress.has(Step::TruckReturned) {
            self.infer_return_if_due(&mut record, context.now);
        }
        if let Some(departure) =
            record.progress.at(Step::Departed).filter(|_| !known.progress.has(Step::Departed))
        {
            self.infer_earlier_returns(&record, departure, context);
        }
        self.store_progress(&known, record, &detail, context);
        Ok(())
    }

    fn check_station(&self, step: Step, station: &StationId) -> Result<(), Refusal> {
        let kind = step.station();
        if self.plant.stations_of(kind).any(|other| other.id == *station) {
            return Ok(());
        }
        let fault =
            format!("{station:?} is no {kind} of this plant; name the {kind} that took the step {step}");
        Err(Refusal::Invalid(Violation::new("station", fault).into()))
    }

    /// A batch may start even if a re-plan has replaced it, so long as its orders could still form it.
    fn check_startable(&self, record: &BatchRecord, context: &Context<'_>) -> Result<(), Refusal> {
        let batch = &record.batch;
        let refuse = |why| Err(Refusal::BatchReplaced { id: batch.id, why });
        let mut size = 0;
        for id in &batch.orders {
            match self.find_order(id, context.archive) {
                Some(known) if known.state != OrderState::Open => {
                    return refuse(format!("{id:?} is {}", known.state));
                }
                Some(known) if known.order.recipe.as_ref() != Some(&batch.recipe) => {
                    return refuse(format!("{id:?} now has another recipe"));
                }
                Some(known) => size += u64::from(known.order.size),
                None => return refuse(format!("{id:?} has ended")),
            }
        }
        if self.plant.line(&batch.route.line).is_none() || self.plant.recipe(&batch.recipe).is_none() {
            return refuse("the plant no longer has its line or its recipe".to_owned());
        }
        match StationKind::ALL
            .iter()
            .find(|&&kind| !self.plant.stations_of(kind).any(|station| station.holds(size)))
        {
            Some(kind) => refuse(format!("its orders now have size {size}, which fits no {kind}")),
            None => Ok(()),
        }
    }

    /// A replaced or stalled batch may still be bound for a station that the plant has since lost.
    fn replace_lost_stations(&self, record: &mut BatchRecord) {
        for &kind in StationKind::ALL {
            let planned = record.batch.route.station_mut(kind);
            let is_lost = self.plant.stations_of(kind).all(|station| station.id != *planned);
            let was_used = record.progress.facts().any(|(step, _)| step.station() == kind);
            if let Some(first) = self.plant.stations_of(kind).next().filter(|_| is_lost && !was_used) {
                planned.clone_from(&first.id);
            }
        }
    }

    /// Sets a fact, and estimates the steps it implies by counting back their usual durations.
    fn record_step(&self, record: &mut BatchRecord, step: Step, fact: Fact) {
        let floor = last_reported_before(record, step).unwrap_or(Moment::EARLIEST);
        record.progress.set(step, Some(fact));
        let (mut later, mut later_at) = (step, fact.at);
        for earlier in step.implied() {
            let estimate = (later_at - nominal_lead(self, record, later)).max(floor).min(later_at);
            let fact = match record.progress.get(earlier) {
                Some(fact) if fact.inferred => Fact { at: fact.at.min(later_at), ..fact },
                Some(fact) => fact,
                None => Fact { at: estimate, inferred: true },
            };
            record.progress.set(earlier, Some(fact));
            (later, later_at) = (earlier, fact.at);
        }
        for (later, known) in
            record.progress.facts().filter(|(later, _)| follows(*later, step)).collect::<Vec<_>>()
        {
            record.progress.set(later, Some(Fact { at: known.at.max(fact.at), ..known }));
        }
    }

    /// Nobody need report the return of a truck whose load is aged and that is long since due back.
    fn infer_return_if_due(&self, record: &mut BatchRecord, now: Moment) {
        if let Some(back) = self.due_back(record).filter(|&back| back <= now) {
            record.progress.set(Step::TruckReturned, Some(Fact { at: back, inferred: true }));
        }
    }

    /// A truck that leaves has come back from its earlier trips.
    fn infer_earlier_returns(&mut self, leaving: &BatchRecord, departure: Moment, context: &Context<'_>) {
        let still_out = self.batches.values().filter(|other| {
            other.batch.route.truck == leaving.batch.route.truck
                && other.progress.at(Step::Departed).is_some_and(|left| left <= departure)
                && !other.progress.has(Step::TruckReturned)
        });
        for known in still_out.cloned().collect::<Vec<_>>() {
            let mut record = BatchRecord::clone(&known);
            let last_seen = record.progress.at(Step::Arrived).unwrap_or(Moment::EARLIEST);
            let at = self.due_back(&record).map_or(departure, |back| back.min(departure)).max(last_seen);
            self.record_step(&mut record, Step::TruckReturned, Fact { at, inferred: true });
            self.store_progress(&known, record, "", context);
        }
    }

    fn due_back(&self, record: &BatchRecord) -> Option<Moment> {
        let due_there = record.progress.at(Step::Departed)? + nominal_lead(self, record, Step::Arrived);
        Some(
            record.progress.at(Step::Arrived).unwrap_or(due_there)
                + nominal_lead(self, record, Step::TruckReturned),
        )
    }

    /// Logs each new fact, and moves the batch's orders on.
    fn store_progress(
        &mut self,
        before: &BatchRecord,
        mut record: BatchRecord,
        detail: &str,
        context: &Context<'_>,
    ) {
        for (step, fact) in record.progress.facts().collect::<Vec<_>>() {
            record.batch.times.set(step, fact.at);
            let known = before.progress.get(step);
            if known.is_some_and(|known| known.inferred == fact.inferred) {
                continue;
            }
            let subject = Subject {
                batch: Some(record.batch.id),
                station: Some(record.batch.route.station(step.station()).clone()),
                step: Some(step),
                happened_at: Some(fact.at),
                detail: if fact.inferred { "inferred" } else { detail }.to_owned(),
                ..Subject::default()
            };
            self.log(EventKind::StepTaken, subject.clone(), context);
            if known.is_none() {
                record.batch.orders.iter().for_each(|id| self.advance_order(id, &subject, context));
            }
        }
        if record.is_aged() && record.progress.has(Step::TruckReturned) {
            record.retired_at.get_or_insert(context.now);
        }
        self.put_batch(record);
        self.plan_is_stale = true;
    }

    fn advance_order(&mut self, id: &OrderId, step_taken: &Subject, context: &Context<'_>) {
        let (state, kind, ended_at) = match step_taken.step {
            Some(Step::ExtrusionStarted) => (OrderState::InProgress, EventKind::OrderStarted, None),
            Some(Step::AgingFinished) => {
                (OrderState::Completed, EventKind::OrderCompleted, step_taken.happened_at)
            }
            _ => return,
        };
        if let Some(known) = self.orders.get(id) {
            let record =
                OrderRecord { state, ended_at, started_in: step_taken.batch, ..OrderRecord::clone(known) };
            self.put_order(record, kind, step_taken.clone(), context);
        }
    }
}

/// Clocks that differ by less are not worth a remark.
const CLOCK_TOLERANCE: Span = Span::from_mins(1);

/// A stage may take place on another station than planned, but not on two.
fn reroute(record: &mut BatchRecord, step: Step, station: &StationId) -> Result<(), Refusal> {
    let kind = step.station();
    let current = record.batch.route.station(kind);
    let reported_there =
        record.progress.facts().any(|(taken, fact)| taken.station() == kind && !fact.inferred);
    if current != station && reported_there {
        let fault = format!(
            "{} was reported on {current}, not {station}; undo that report if it was wrong",
            record.batch.id
        );
        return Err(Refusal::Invalid(Violation::new("station", fault).into()));
    }
    record.batch.route.station_mut(kind).clone_from(station);
    Ok(())
}

/// A reported time stands unless it is in the future, ages ago, or out of order with other reports.
fn plausible_time(record: &BatchRecord, step: Step, reported: Option<Moment>, now: Moment) -> Moment {
    let believed = reported.filter(|&at| at <= now && now - at <= limits::DURATION).unwrap_or(now);
    let later_reports =
        record.progress.facts().filter(|(later, fact)| follows(*later, step) && !fact.inferred);
    let believed = later_reports.map(|(_, fact)| fact.at).fold(believed, Moment::min);
    last_reported_before(record, step).map_or(believed, |earlier| earlier.max(believed))
}

fn last_reported_before(record: &BatchRecord, step: Step) -> Option<Moment> {
    step.implied()
        .filter_map(|earlier| record.progress.get(earlier))
        .find(|fact| !fact.inferred)
        .map(|fact| fact.at)
}

pub(in crate::live) fn follows(later: Step, earlier: Step) -> bool {
    later.implied().any(|step| step == earlier)
}

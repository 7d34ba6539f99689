//! Reports from the floor: what a batch has really done.

use std::collections::HashSet;
use std::sync::Arc;

use crate::live::replanning::Staleness;
use crate::live::{BatchRecord, Context, EventKind, OrderState, Refusal, Report, State, Subject};
use crate::model::{Moment, Span, StationId, StationKind, Step, Violation};

use super::steps::plausible_time;

impl State {
    pub(in crate::live) fn report(&mut self, report: &Report, context: &Context<'_>) -> Result<(), Refusal> {
        let Some(pieces) = report.pieces else { return self.report_step(report, context) };
        let known =
            self.find_batch(report.batch, context.archive).ok_or(Refusal::UnknownBatch(report.batch))?;
        self.check_count(&known, report.step, pieces, context)?;
        let racks_before = self.racks_in_order_of(&known);
        self.report_step(report, context)?;
        self.recount(report.batch, pieces, context);
        // The rest is cut again, and a rack that comes or goes must show at once.
        if self.racks_in_order_of(&known) != racks_before {
            self.staleness = Staleness::All;
        }
        Ok(())
    }

    /// How many racks a batch's order has, started or not, unless the order has ended.
    fn racks_in_order_of(&self, record: &BatchRecord) -> Option<usize> {
        let order = self.order(record.batch.orders.first()?)?;
        Some(order.started.len() + order.parts_left().len())
    }

    fn report_step(&mut self, report: &Report, context: &Context<'_>) -> Result<(), Refusal> {
        let Report { batch, step, at, station, pieces, .. } = report;
        let kind = step.station();
        let named = self.find_batch(*batch, context.archive).ok_or(Refusal::UnknownBatch(*batch))?;
        if let Some(station) = station {
            self.check_station(*step, station)?;
        }
        let run = self.reported_batches(report, &named, context.archive)?;
        // A repeat tells nothing new, and a late report that has no time to set against the estimate only confirms it.
        let is_told = |known: &BatchRecord| {
            let is_visited = known.batch.route.visits(kind).is_some();
            is_visited && known.progress.get(*step).is_some_and(|fact| !fact.inferred || at.is_none())
        };
        let (told, news): (Vec<_>, Vec<_>) = run.iter().partition(|known| is_told(known));
        if news.is_empty() {
            told.into_iter().for_each(|known| self.confirm(known, *step, context));
            return Ok(());
        }
        let begun = run.iter().filter(|known| known.progress.has(Step::entering(kind)));
        let begun = begun.min_by_key(|known| known.progress.at(Step::entering(kind)));
        let mut records = news
            .iter()
            .map(|known| self.able_to_take(known, *step, context))
            .collect::<Result<Vec<_>, _>>()?;
        Self::check_started_once(&records)?;
        let leader =
            begun.map(|it| &**it).or(records.iter().find(|it| it.batch.id == *batch)).unwrap_or(&named);
        let station = station.clone().unwrap_or_else(|| self.station_for(leader, kind));
        records.iter_mut().try_for_each(|record| reroute(record, *step, &station))?;
        if let Some(other) = told.iter().find(|known| *known.batch.route.station(kind) != station) {
            let id = other.batch.id;
            let used = other.batch.route.station(kind);
            let fault =
                format!("{id} went with {used}, not {station}; list only the batches that went together");
            return Err(Refusal::Invalid(Violation::new("station", fault).into()));
        }
        let whole: Vec<_> =
            told.iter().map(|&it| BatchRecord::clone(it)).chain(records.iter().cloned()).collect();
        if run.iter().any(|known| !known.progress.has(Step::entering(kind))) {
            self.check_station(*step, &station)?;
            self.check_run(&whole, &station)?;
        }

        // A batch that is added to a run has taken its steps when the others did, unless it went into their oven later.
        let first_told = told.iter().min_by_key(|known| known.progress.at(*step));
        let is_loaded_later = first_told.is_some_and(|first| joins_later(report, first, context.now));
        let joined_at = first_told.filter(|_| !is_loaded_later).and_then(|first| first.progress.at(*step));
        let times =
            records.iter().map(|record| plausible_time(record, *step, joined_at.or(*at), context.now));
        let taken_at = times.max().unwrap_or(context.now);
        let mut detail = match at {
            Some(at)
                if joined_at.is_none()
                    && (*at - taken_at).as_millis().abs() > CLOCK_TOLERANCE.as_millis() =>
            {
                format!(
                    "reported for {}, which cannot be right; check the terminal's clock",
                    self.plant.local(*at)
                )
            }
            _ => String::new(),
        };
        if let Some(pieces) = *pieces
            && let Some(rack) = records.first_mut().and_then(|record| record.batch.parts.first_mut())
            && rack.pieces != pieces
        {
            let count = format!("{pieces} pieces in place of {}", rack.pieces);
            detail = if detail.is_empty() { count } else { format!("{count}; {detail}") };
            rack.set_quantity(pieces);
        }
        let is_in_plan = named.retired_at.is_none() && !named.progress.has(Step::entering(kind));
        let number = begun.map_or(named.run(kind).filter(|_| is_in_plan), |begun| begun.run(kind));
        let number = number.or_else(|| (whole.len() > 1).then(|| self.counters.next_run(kind)));
        let cycle = begun.and_then(|begun| begun.terms.aging).or(self.cycle_of(&whole));
        told.into_iter().for_each(|known| self.confirm(known, *step, context));
        for (known, mut record) in news.into_iter().zip(records) {
            record.set_run(kind, number);
            // An earlier batch of this report may have changed what this one has done.
            let known = self.find_batch(known.batch.id, context.archive).unwrap_or_else(|| Arc::clone(known));
            record.progress = known.progress;
            let at = plausible_time(&record, *step, Some(taken_at), context.now);
            if kind == StationKind::Oven && record.terms.aging.is_none() {
                let load = begun.filter(|_| *step == Step::AgingStarted);
                let missed = load.map_or(Span::ZERO, |first| self.time_aged_by(first, at));
                record.terms.aging = cycle.map(|cycle| (cycle - missed).max(Span::INSTANT));
            }
            self.take_step(&known, record, *step, at, &detail, context);
        }
        Ok(())
    }

    /// An inferred step that is reported stands, even if the report from which it was inferred is undone.
    fn confirm(&mut self, known: &BatchRecord, step: Step, context: &Context<'_>) {
        if known.is_reported(step) || known.is_aborted() {
            return;
        }
        let subject = Subject {
            batch: Some(known.batch.id),
            station: Some(known.batch.route.station(step.station()).clone()),
            step: Some(step),
            happened_at: known.progress.at(step),
            ..Subject::default()
        };
        self.log(EventKind::StepConfirmed, subject, context);
        let mut record = known.clone();
        record.confirmed.push(step);
        self.put_batch(record);
        self.staleness = self.staleness.max(Staleness::Reported);
    }

    /// The batch as it would take a step, unless it cannot.
    fn able_to_take(
        &self,
        known: &BatchRecord,
        step: Step,
        context: &Context<'_>,
    ) -> Result<BatchRecord, Refusal> {
        let mut record = known.clone();
        if known.is_aborted() {
            return Err(Refusal::BatchAborted(known.batch.id));
        }
        if !record.has_started() {
            self.make_startable(&mut record, context)?;
        }
        for &kind in StationKind::ALL {
            *record.batch.route.station_mut(kind) = self.station_for(&record, kind);
        }
        let id = record.batch.id;
        let kind = step.station();
        if record.batch.route.visits(kind).is_none() {
            let fault = format!(
                "{id} needs no {kind}, so it takes no step {step}; report only the steps of its stations"
            );
            return Err(Refusal::Invalid(Violation::new("step", fault).into()));
        }
        Ok(record)
    }

    pub(super) fn check_station(&self, step: Step, station: &StationId) -> Result<(), Refusal> {
        let kind = step.station();
        if self.plant.stations_of(kind).any(|other| other.id == *station) {
            return Ok(());
        }
        let fault =
            format!("{station:?} is no {kind} of this plant; name the {kind} that took the step {step}");
        Err(Refusal::Invalid(Violation::new("station", fault).into()))
    }

    /// A batch may start even if a re-plan has replaced it, so long as its parts could still form it.
    fn make_startable(&self, record: &mut BatchRecord, context: &Context<'_>) -> Result<(), Refusal> {
        let batch = &record.batch;
        let refuse = |why| Err(Refusal::BatchReplaced { id: batch.id, why });
        let mut quantities = Vec::new();
        for (id, number) in batch.part_numbers() {
            let Some(known) = self.find_order(id, context.archive) else {
                return refuse(format!("{id:?} has ended"));
            };
            let state = known.state;
            let left = known.left_of(number);
            if !matches!(state, OrderState::Open | OrderState::InProgress)
                || (left == 0 && known.order.part_count() == 1 && number == 1)
            {
                return refuse(format!("{id:?} is {state}"));
            } else if let Some(blocked) = self.why_blocked(&known.order, context.now) {
                return refuse(format!("{id:?} {blocked}"));
            } else if let Some(why) =
                self.why_not_on(batch.rack().map(|(_, die)| die), &known.order, context.now)
            {
                return refuse(why);
            } else if left == 0 {
                return refuse(format!("nothing is left to make of part {number} of {id:?}"));
            } else if known.order.recipe.as_ref() != Some(&batch.recipe) {
                return refuse(format!("{id:?} now has another recipe"));
            } else if batch.parts.is_empty() && left != known.order.size {
                return refuse(format!("{id:?} is now made in parts"));
            }
            quantities.push(left);
        }
        if self.plant.line(&batch.route.line).is_none() || self.plant.recipe(&batch.recipe).is_none() {
            return refuse("the plant no longer has its line or its recipe".to_owned());
        }
        let size = if batch.rack().is_some() { 1 } else { quantities.iter().copied().map(u64::from).sum() };
        let mut needed = StationKind::ALL.iter().filter(|&&kind| self.plant.needs(&batch.recipe, kind));
        if let Some(kind) =
            needed.find(|&&kind| !self.plant.stations_of(kind).any(|station| station.holds(size)))
        {
            return refuse(format!("its orders now have size {size}, which fits no {kind}"));
        }
        record
            .batch
            .parts
            .iter_mut()
            .zip(quantities)
            .for_each(|(part, quantity)| part.set_quantity(quantity));
        if record.retired_at.take().is_some() {
            (record.batch.trip, record.batch.load) = (None, None);
        }
        record.firm = true;
        Ok(())
    }

    /// A replaced batch and its successor cannot both start.
    fn check_started_once(records: &[BatchRecord]) -> Result<(), Refusal> {
        let mut seen = HashSet::new();
        for record in records.iter().filter(|record| !record.has_started()) {
            if let Some((order, _)) = record.batch.part_numbers().find(|&part| !seen.insert(part)) {
                return Err(Refusal::BatchReplaced {
                    id: record.batch.id,
                    why: format!("another of these has its part of {order:?}"),
                });
            }
        }
        Ok(())
    }

    /// A replaced or stalled batch may still be bound for a station that the plant has since lost, or that it no longer needs.
    fn station_for(&self, record: &BatchRecord, kind: StationKind) -> StationId {
        let planned = record.batch.route.station(kind);
        let was_used = record.progress.facts().any(|(step, _)| step.station() == kind);
        let mut stations = self.plant.stations_of(kind).map(|station| &station.id);
        match was_used || self.plant.needs(&record.batch.recipe, kind) {
            true if was_used || self.plant.stations_of(kind).any(|station| station.id == *planned) => {
                planned.clone()
            }
            true => stations.next().unwrap_or(planned).clone(),
            false => StationId::default(),
        }
    }
}

/// Clocks that differ by less are not worth a remark.
const CLOCK_TOLERANCE: Span = Span::from_mins(1);

/// Whether a report puts racks into an oven while the load of `first` was already being aged there.
fn joins_later(report: &Report, first: &BatchRecord, now: Moment) -> bool {
    let at = report.at.map_or(now, |at| at.min(now));
    report.step == Step::AgingStarted
        && first.progress.at(Step::AgingStarted).is_some_and(|start| at - start > CLOCK_TOLERANCE)
        && first.progress.at(Step::AgingFinished).is_none_or(|end| at < end)
}

/// A stage may take place on another station than planned, but not on two.
fn reroute(record: &mut BatchRecord, step: Step, station: &StationId) -> Result<(), Refusal> {
    let kind = step.station();
    let current = record.batch.route.station(kind);
    let reported_there = Step::ALL.iter().any(|&taken| taken.station() == kind && record.is_reported(taken));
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

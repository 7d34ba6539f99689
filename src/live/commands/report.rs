//! Reports from the floor: what a batch has really done.

use std::collections::HashSet;
use std::sync::Arc;

use crate::model::{Fact, Moment, Span, StationId, StationKind, Step, Violation, limits};

use crate::live::replanning::{Staleness, nominal_lead};
use crate::live::{BatchRecord, Context, EventKind, OrderState, Refusal, Report, State, Subject};

impl State {
    pub(in crate::live) fn report(&mut self, report: &Report, context: &Context<'_>) -> Result<(), Refusal> {
        let Some(pieces) = report.pieces else { return self.report_step(report, context) };
        let known =
            self.find_batch(report.batch, context.archive).ok_or(Refusal::UnknownBatch(report.batch))?;
        self.check_count(&known, report.step, pieces, context)?;
        self.report_step(report, context)?;
        self.recount(report.batch, pieces, context);
        Ok(())
    }

    fn report_step(&mut self, report: &Report, context: &Context<'_>) -> Result<(), Refusal> {
        let Report { batch, step, at, station, pieces, .. } = report;
        let (kind, named) =
            (step.station(), self.find_batch(*batch, context.archive).ok_or(Refusal::UnknownBatch(*batch))?);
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
        let begun = run.iter().find(|known| known.progress.has(Step::entering(kind)));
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
            let (id, used) = (other.batch.id, other.batch.route.station(kind));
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

        // A batch that is added to a run has taken its steps when the others did.
        let joined_at = told.first().and_then(|known| known.progress.at(*step));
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
            // The rest is cut again, and a rack that comes or goes must show at once.
            self.staleness = Staleness::All;
        }
        let is_in_plan = named.retired_at.is_none() && !named.progress.has(Step::entering(kind));
        let number = begun.map_or(named.run(kind).filter(|_| is_in_plan), |begun| begun.run(kind));
        let number = number.or_else(|| (whole.len() > 1).then(|| self.counters.next_run(kind)));
        let cycle = begun.and_then(|begun| begun.terms.aging).or(self.cycle_of(&whole));
        told.into_iter().for_each(|known| self.confirm(known, *step, context));
        for (known, mut record) in news.into_iter().zip(records) {
            record.set_run(kind, number);
            record.terms.aging = record.terms.aging.or(cycle.filter(|_| kind == StationKind::Oven));
            // An earlier batch of this report may have changed what this one has done.
            let known = self.find_batch(known.batch.id, context.archive).unwrap_or_else(|| Arc::clone(known));
            record.progress = known.progress;
            let at = plausible_time(&record, *step, Some(taken_at), context.now);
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
        let (id, kind) = (record.batch.id, step.station());
        if record.batch.route.visits(kind).is_none() {
            let fault = format!(
                "{id} needs no {kind}, so it takes no step {step}; report only the steps of its stations"
            );
            return Err(Refusal::Invalid(Violation::new("step", fault).into()));
        }
        Ok(record)
    }

    /// Records a step of one batch, with all that follows from it.
    fn take_step(
        &mut self,
        known: &BatchRecord,
        mut record: BatchRecord,
        step: Step,
        at: Moment,
        detail: &str,
        context: &Context<'_>,
    ) {
        let entered: Vec<_> = StationKind::ALL
            .iter()
            .copied()
            .filter(|&kind| {
                let entering = Step::entering(kind);
                !known.progress.has(entering)
                    && (entering == step || follows(step, entering))
                    && record.batch.route.visits(kind).is_some()
            })
            .collect();
        if entered.contains(&StationKind::Line) {
            self.renew_die(&record, context.now);
        }
        entered.iter().for_each(|&kind| self.settle_terms(&mut record, kind));
        self.record_step(&mut record, step, Fact { at, inferred: false });
        pass_unneeded_stations(&mut record);
        if record.is_aged() && !record.progress.has(Step::TruckReturned) {
            self.infer_return_if_due(&mut record, context.now);
        }
        for &kind in &entered {
            match kind {
                StationKind::Line => self.time_parts(&mut record),
                StationKind::Truck => self.infer_earlier_returns(&record, context),
                StationKind::Oven => {}
            }
            self.remember_setting(&record, kind);
            self.detach_left_behind(&record, kind);
        }
        self.store_progress(known, record, detail, context);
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

    /// A batch may start even if a re-plan has replaced it, so long as its parts could still form it.
    fn make_startable(&self, record: &mut BatchRecord, context: &Context<'_>) -> Result<(), Refusal> {
        let batch = &record.batch;
        let refuse = |why| Err(Refusal::BatchReplaced { id: batch.id, why });
        let mut quantities = Vec::new();
        for (id, number) in batch.part_numbers() {
            let Some(known) = self.find_order(id, context.archive) else {
                return refuse(format!("{id:?} has ended"));
            };
            let (state, left) = (known.state, known.left_of(number));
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

    /// Sets a fact, and estimates the steps it implies by counting back their usual durations.
    fn record_step(&self, record: &mut BatchRecord, step: Step, fact: Fact) {
        let floor = last_reported_before(record, step).unwrap_or(Moment::EARLIEST);
        record.progress.set(step, Some(fact));
        let (mut later, mut later_at) = (step, fact.at);
        for earlier in step.implied() {
            let estimate = (later_at - nominal_lead(self, record, later)).max(floor).min(later_at);
            // Without a truck nobody reports the arrival, and the way takes its usual time.
            let is_transfer =
                earlier == Step::Arrived && record.batch.route.visits(StationKind::Truck).is_none();
            let left_at = record.progress.at(Step::Departed).filter(|_| is_transfer);
            let estimate =
                left_at.map_or(estimate, |at| estimate.min(at + nominal_lead(self, record, earlier)));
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
    fn infer_earlier_returns(&mut self, leaving: &BatchRecord, context: &Context<'_>) {
        let Some(departure) = leaving.progress.at(Step::Departed) else { return };
        let still_out = self.batches.values().filter(|other| {
            other.batch.route.truck == leaving.batch.route.truck
                && other.progress.at(Step::Departed).is_some_and(|left| left <= departure)
                && !other.progress.has(Step::TruckReturned)
                && !other.goes_with(leaving, StationKind::Truck)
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
        let facts: Vec<_> = record.progress.facts().collect();
        facts.iter().for_each(|&(step, fact)| record.batch.times.set(step, fact.at));
        // The orders see the batch take one step at a time.
        let mut so_far = BatchRecord { progress: before.progress, ..record.clone() };
        for (step, fact) in facts {
            let known = before.progress.get(step);
            if known.is_some_and(|known| known.inferred == fact.inferred) {
                continue;
            }
            let station = record.batch.route.visits(step.station());
            let subject = Subject {
                batch: Some(record.batch.id),
                station: Some(station.unwrap_or(&record.batch.route.line).clone()),
                step: Some(if station.is_some() { step } else { Step::ExtrusionFinished }),
                happened_at: Some(fact.at),
                detail: if fact.inferred && station.is_some() { "inferred" } else { detail }.to_owned(),
                ..Subject::default()
            };
            if station.is_some() {
                self.log(EventKind::StepTaken, subject.clone(), context);
            }
            so_far.progress.set(step, Some(fact));
            self.account_for(step, &record, context);
            if known.is_none()
                && matches!(step, Step::ExtrusionStarted | Step::ExtrusionFinished | Step::AgingFinished)
            {
                self.put_batch(so_far.clone());
                for id in &record.batch.orders {
                    let Some(order) = self.order(id).cloned() else { continue };
                    self.follow_batch(&order, &so_far, subject.clone(), context);
                }
            }
        }
        if record.is_aged() && record.progress.has(Step::TruckReturned) {
            record.retired_at.get_or_insert(context.now);
        }
        self.put_batch(record.clone());
        self.staleness = self.staleness.max(Staleness::Reported);
        if record.progress.has(Step::ExtrusionFinished) && !before.progress.has(Step::ExtrusionFinished) {
            self.learn_rate(&record, context);
        }
    }
}

/// Without a truck a batch leaves as it is extruded, and without an oven it is then complete.
pub(super) fn pass_unneeded_stations(record: &mut BatchRecord) {
    let Some(at) = record.progress.at(Step::ExtrusionFinished) else { return };
    let passed = match [StationKind::Truck, StationKind::Oven].map(|kind| record.batch.route.visits(kind)) {
        [Some(_), _] => &[],
        [None, Some(_)] => &Step::ALL[Step::Departed as usize..=Step::Departed as usize],
        [None, None] => &Step::ALL[Step::Departed as usize..],
    };
    passed.iter().for_each(|&step| record.progress.set(step, Some(Fact { at, inferred: true })));
}

/// Clocks that differ by less are not worth a remark.
const CLOCK_TOLERANCE: Span = Span::from_mins(1);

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

//! Recording a step that a batch has taken: its time, the steps that it implies, and what follows for its orders.

use crate::live::replanning::{Staleness, nominal_lead};
use crate::live::{BatchRecord, Context, EventKind, State, Subject};
use crate::model::{Fact, Moment, StationKind, Step, limits};

impl State {
    /// Records a step of one batch, with all that follows from it.
    pub(super) fn take_step(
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

    /// Sets a fact, and estimates the steps it implies by counting back their usual durations.
    fn record_step(&self, record: &mut BatchRecord, step: Step, fact: Fact) {
        let floor = last_reported_before(record, step).unwrap_or(Moment::EARLIEST);
        record.progress.set(step, Some(fact));
        let mut later = step;
        let mut later_at = fact.at;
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
            if known.is_none() {
                self.account_for(step, &record, context);
            }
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
        for end in [Step::ExtrusionFinished, Step::AgingFinished] {
            if before.progress.has(end) && has_other_times(before, &record, end) {
                self.account_for_times(end, &record, context);
            }
        }
        if record.progress.has(Step::ExtrusionFinished)
            && has_other_times(before, &record, Step::ExtrusionFinished)
        {
            self.learn_rate(&record, context);
        }
    }
}

/// Whether the start or the end has changed of the work that ends with this step.
fn has_other_times(before: &BatchRecord, after: &BatchRecord, end: Step) -> bool {
    [Step::entering(end.station()), end]
        .iter()
        .any(|&step| before.progress.get(step) != after.progress.get(step))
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

/// A reported time stands unless it is in the future, ages ago, or out of order with other reports.
pub(super) fn plausible_time(
    record: &BatchRecord,
    step: Step,
    reported: Option<Moment>,
    now: Moment,
) -> Moment {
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

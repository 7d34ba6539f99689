//! Trips and loads on the floor: a step of a truck or an oven is reported once, for all the batches that went.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::live::{Archive, BatchRecord, Refusal, Report, State};
use crate::model::{Calendar, Moment, Span, StationId, StationKind, Step, Violation};
use crate::planner::Hours;

impl State {
    /// The batches on this one's trip or in its load, itself included, in the order of the plan.
    pub(super) fn run_of(
        &self,
        record: &Arc<BatchRecord>,
        kind: StationKind,
        archive: &Archive,
    ) -> Vec<Arc<BatchRecord>> {
        let was_replaced = record.retired_at.is_some() && !record.has_started();
        if record.run(kind).is_none() || was_replaced {
            return vec![Arc::clone(record)];
        }
        // Only the batches of an emptied oven can have left the plan and still be reported on together.
        let retired = (kind == StationKind::Oven && record.is_aged())
            .then(|| self.pending.batches.values().chain(archive.batches.values()));
        let known = self.batches.values().chain(retired.into_iter().flatten());
        let ids: BTreeSet<_> = known
            .filter(|other| other.goes_with(record, kind))
            .map(|other| other.batch.id)
            .chain([record.batch.id])
            .collect();
        let mut run: Vec<_> = ids.into_iter().filter_map(|id| self.find_batch(id, archive)).collect();
        run.retain(|other| {
            other.goes_with(record, kind) && (!other.is_aborted() || other.batch.id == record.batch.id)
        });
        run.sort_by_key(|other| (other.batch.times.setup_start, other.rank));
        run
    }

    /// The batches that a report is about. Those that it lists may join a run that has begun, but none may leave it.
    pub(super) fn reported_batches(
        &self,
        report: &Report,
        named: &Arc<BatchRecord>,
        archive: &Archive,
    ) -> Result<Vec<Arc<BatchRecord>>, Refusal> {
        let kind = report.step.station();
        if report.went.is_empty() {
            return Ok(self.run_of(named, kind, archive));
        }
        if kind == StationKind::Line {
            return Err(invalid(format!(
                "is for a trip or a load, but {} is a line's step; leave it out",
                report.step
            )));
        }
        let find = |id| self.find_batch(id, archive).ok_or(Refusal::UnknownBatch(id));
        let mut went = BTreeSet::from_iter(report.went.iter().copied())
            .into_iter()
            .map(find)
            .collect::<Result<Vec<_>, _>>()?;
        went.sort_by_key(|record| (record.batch.times.setup_start, record.rank));
        let has_entered = |record: &&Arc<BatchRecord>| record.progress.has(Step::entering(kind));
        if let Some(first) = went.iter().chain([named]).find(has_entered) {
            let run = self.run_of(first, kind, archive);
            let is_in = |record: &BatchRecord, list: &[Arc<BatchRecord>]| {
                list.iter().any(|it| it.batch.id == record.batch.id)
            };
            let elsewhere = went.iter().filter(has_entered).find(|record| !is_in(record, &run));
            if let Some(stray) = elsewhere.or(run.iter().find(|record| !is_in(record, &went))) {
                let id = stray.batch.id;
                let step = Step::entering(kind);
                return Err(invalid(format!(
                    "does not agree with the report {step} of {id}; list the same batches, or undo that first"
                )));
            }
        }
        Ok(went)
    }

    /// Batches can have gone to a station only if it could take them, alone or together.
    pub(super) fn check_run(&self, run: &[BatchRecord], station: &StationId) -> Result<(), Refusal> {
        if let [only] = run
            && let Some((kind, known)) = self.plant.station(station)
            && !known.holds(self.size_of(only))
        {
            let capacity = known.capacity.unwrap_or_default();
            let cause =
                format!("{} has size {}, and {station} holds {capacity}", only.batch.id, self.size_of(only));
            let fault = format!("{cause}; name the {kind} that took it, or first scrap what is missing");
            return Err(Refusal::Invalid(Violation::new("station", fault).into()));
        }
        let refuse = |cause| {
            invalid(format!("the batches cannot have gone together, since {cause}; list those that did"))
        };
        self.why_not_together(run, station).map(refuse).map_or(Ok(()), Err)
    }

    pub(super) fn why_not_together(&self, run: &[BatchRecord], station: &StationId) -> Option<String> {
        let (kind, known) = self.plant.station(station).filter(|_| run.len() > 1)?;
        let size = run.iter().map(|record| self.size_of(record)).sum();
        let mut temperatures = run
            .iter()
            .filter_map(|it| Some((it.batch.id, self.plant.recipe(&it.batch.recipe)?.temperature_name())));
        let first = temperatures.next().filter(|_| kind == StationKind::Oven);
        let mixed = first.and_then(|first| Some((first, temperatures.find(|other| other.1 != first.1)?)));
        Some(match mixed {
            _ if !self.plant.is_shared(station) => format!("{station} takes one batch at a time"),
            _ if !known.holds(size) => {
                format!("they have size {size}, and {station} holds {}", known.capacity.unwrap_or_default())
            }
            Some(((one, own), (other, others))) => {
                format!("{one} needs {own:?} and {other} needs {others:?}")
            }
            None => return None,
        })
    }

    /// The longest aging time among some batches.
    pub(super) fn cycle_of(&self, run: &[BatchRecord]) -> Option<Span> {
        run.iter().filter_map(|record| Some(self.plant.recipe(&record.batch.recipe)?.aging_time)).max()
    }

    /// How much of its cycle a batch in an oven had behind it at some time. A stop of the oven does not count.
    pub(super) fn time_aged_by(&self, record: &BatchRecord, at: Moment) -> Span {
        let Some(start) = record.progress.at(Step::AgingStarted).filter(|&start| start < at) else {
            return Span::ZERO;
        };
        let stops =
            self.plant.oven(&record.batch.route.oven).map(|oven| oven.station.calendar.downtime.clone());
        let calendar = Calendar { downtime: stops.unwrap_or_default(), ..Calendar::default() };
        Hours::new(&calendar, &self.plant.time_zone, start).working_time(start..at)
    }

    /// Takes those that were planned for a run which has begun, and stayed behind, off it. The next plan finds them another.
    pub(super) fn detach_left_behind(&mut self, went: &BatchRecord, kind: StationKind) {
        let Some(run) = went.run(kind) else { return };
        let stayed = self
            .batches
            .values()
            .filter(|it| it.run(kind) == Some(run) && !it.progress.has(Step::entering(kind)));
        for known in stayed.cloned().collect::<Vec<_>>() {
            let mut record = BatchRecord::clone(&known);
            record.set_run(kind, None);
            self.put_batch(record);
        }
    }
}

fn invalid(fault: String) -> Refusal {
    Refusal::Invalid(Violation::new("batch_ids", fault).into())
}

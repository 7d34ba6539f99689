//! Reports that name a station and no batch. Each finds its batch, and then becomes an ordinary report.

use std::sync::Arc;

use crate::live::{BatchRecord, Command, Context, Refusal, Report, State};
use crate::model::{BatchId, DieId, Moment, OrderId, StationId, StationKind, Step, Violation};

/// A station's word that it has taken a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StationReport {
    pub station: StationId,
    pub step: Step,
    /// When it happened; now if absent.
    pub at: Option<Moment>,
    /// The batches that really went on the trip or into the load; the planned ones that are extruded if there are none.
    pub went: Vec<BatchId>,
    /// What a rack really holds at the end of its extrusion; as planned if absent.
    pub pieces: Option<u32>,
    /// The die that is really on the line, or its profile.
    pub die: Option<DieId>,
    /// The order that is really running, with or without its item.
    pub order: Option<OrderId>,
    /// Nobody sees what a tag reports, so it must not complete metal that was never extruded or never in an oven.
    pub is_from_tag: bool,
    /// Whether a line goes straight on to the next rack of the same order.
    pub goes_on: bool,
}

impl StationReport {
    /// A step that was taken just now, as planned.
    pub fn new(station: StationId, step: Step) -> Self {
        Self {
            station,
            step,
            at: None,
            went: Vec::new(),
            pieces: None,
            die: None,
            order: None,
            is_from_tag: false,
            goes_on: false,
        }
    }

    pub(super) fn refusal(&self, why: impl Into<String>) -> Refusal {
        Refusal::NoWork { station: self.station.clone(), step: self.step, why: why.into() }
    }

    /// The report of a step of one batch at this station.
    pub(super) fn of_batch(&self, batch: BatchId, step: Step, at: Option<Moment>) -> Report {
        Report { at, station: Some(self.station.clone()), ..Report::new(batch, step) }
    }

    fn names_its_work(&self) -> bool {
        self.die.is_some() || self.order.is_some()
    }
}

impl State {
    /// Returns the batch that has taken the step.
    pub(in crate::live) fn report_at(
        &mut self,
        report: &StationReport,
        context: &Context<'_>,
    ) -> Result<BatchId, Refusal> {
        let (kind, _) = self.station(&report.station)?;
        self.check_station(report.step, &report.station)?;
        if report.names_its_work() && kind != StationKind::Line {
            let field = if report.die.is_some() { "die" } else { "order_id" };
            let fault = format!("is for a line, and {} is none; leave it out", report.station);
            return Err(Refusal::Invalid(Violation::new(field, fault).into()));
        }

        let mut after = self.clone();
        // An earlier command of this commit may have changed the station's list.
        after.retime_if_stale(context.now);
        let (batch, went) = match kind {
            StationKind::Line if report.names_its_work() => (after.named_rack(report, context)?, Vec::new()),
            _ => after.listed_work(report)?,
        };
        let ordinary =
            Report { went, pieces: report.pieces, ..report.of_batch(batch, report.step, report.at) };
        let goes_on = report.goes_on && report.step == Step::ExtrusionFinished;
        let following = after.following_rack(batch, report).filter(|_| goes_on);
        after.apply(&Command::Report(ordinary), context)?;
        if let Some(next) = following {
            // This is refused if the count was enough for the order, and the line then has nothing in hand.
            let _ = after
                .apply(&Command::Report(report.of_batch(next, Step::ExtrusionStarted, report.at)), context);
        }
        *self = after;
        Ok(batch)
    }

    /// What a station has begun, unless that has gone past this step. A truck that leaves again has come back.
    pub(super) fn work_in_hand(&self, report: &StationReport) -> Option<&Arc<BatchRecord>> {
        let kind = report.step.station();
        let later_steps = || Step::ALL.iter().filter(|&&step| step.station() == kind && step > report.step);
        let list = self.dispatch(&report.station).unwrap_or_default();
        let mut begun = list.iter().take_while(|record| record.progress.has(Step::entering(kind)));
        begun.find(|record| !later_steps().any(|&step| record.progress.has(step)))
    }

    /// The batch that stands for the work in hand or else the next, and the batches that went if not all did.
    fn listed_work(&self, report: &StationReport) -> Result<(BatchId, Vec<BatchId>), Refusal> {
        if let Some(&first) = report.went.first() {
            return Ok((first, report.went.clone()));
        }
        if let Some(record) = self.work_in_hand(report) {
            return Ok((record.batch.id, Vec::new()));
        }
        let kind = report.step.station();
        if report.is_from_tag && report.step == Step::AgingFinished {
            return Err(report.refusal("no load was reported to be in it; report the load at its terminal"));
        }
        let list = self.dispatch(&report.station).unwrap_or_default();
        let waiting = &list[list.iter().take_while(|it| it.progress.has(Step::entering(kind))).count()..];
        for run in
            waiting.chunk_by(|one, next| one.goes_with(next, kind)).filter(|_| kind != StationKind::Line)
        {
            let extruded = run.iter().filter(|record| record.progress.has(Step::ExtrusionFinished));
            let extruded: Vec<_> = extruded.map(|record| record.batch.id).collect();
            if let Some(&first) = extruded.first() {
                return Ok((first, if extruded.len() < run.len() { extruded } else { Vec::new() }));
            }
        }
        match waiting.first() {
            None => Err(report.refusal("its list is empty; report the batch by its id, or submit its order")),
            Some(_) if report.is_from_tag && kind != StationKind::Line => {
                Err(report.refusal("nothing on its list is extruded; report what went at its terminal"))
            }
            Some(next) => Ok((next.batch.id, Vec::new())),
        }
    }

    /// The rack of the same order and die that a line is to make after this one.
    fn following_rack(&self, batch: BatchId, report: &StationReport) -> Option<BatchId> {
        let current = self.batch(batch)?;
        let list = self.dispatch(&report.station)?.iter();
        let mut waiting = list.filter(|record| !record.has_started() && record.batch.id != batch);
        let has_same_order = |record: &&Arc<BatchRecord>| record.batch.orders == current.batch.orders;
        // A line that names its work may have left the order of its list.
        let next = if report.names_its_work() {
            waiting.find(has_same_order)
        } else {
            waiting.next().filter(has_same_order)
        }?;
        let die = |record: &BatchRecord| record.batch.rack().map(|(_, die)| die.clone());
        (die(next) == die(current)).then_some(next.batch.id)
    }
}

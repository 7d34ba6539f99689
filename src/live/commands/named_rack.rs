//! A line says which die or order it is really running, and the plan follows it.

use std::sync::Arc;

use crate::live::replanning::{News, Staleness};
use crate::live::{BatchRecord, Command, Context, OrderRecord, Refusal, State, StationReport};
use crate::model::{BatchId, DIE_LABEL, Die, OrderId, Step, Violation};

impl State {
    /// The rack that is meant, made ready for its report. A refusal may leave the state half changed.
    pub(super) fn named_rack(
        &mut self,
        report: &StationReport,
        context: &Context<'_>,
    ) -> Result<BatchId, Refusal> {
        let in_hand = self.work_in_hand(report).cloned();
        if let Some(record) = in_hand.as_ref().filter(|record| self.is_just_as_named(record, report)) {
            return Ok(record.batch.id);
        }
        // The line was not running what its last start was taken for.
        if let Some(wrong) = &in_hand {
            self.apply(&Command::Undo { batch: wrong.batch.id, step: Step::ExtrusionStarted }, context)?;
        }
        let die = self.named_die(report).cloned();
        if let Some(die) = &die {
            self.make_available(die, report, context)?;
        }
        self.retime_if_stale(context.now);
        if self.next_rack_of_named(report).is_none() {
            self.plan_named_work(report, context)?;
        }
        let known = self.next_rack_of_named(report).ok_or_else(|| self.why_no_rack(report, context))?;

        let batch = known.batch.id;
        let mut record = BatchRecord::clone(&known);
        if let Some((rack, die)) = record.batch.parts.first_mut().filter(|it| it.die.is_some()).zip(die) {
            rack.die = Some(die.id);
        }
        if record != *known {
            self.put_batch(record);
            self.staleness = Staleness::All;
        }
        let since = in_hand.and_then(|wrong| wrong.progress.at(Step::ExtrusionStarted));
        if since.is_some() && report.step == Step::ExtrusionFinished {
            self.apply(&Command::Report(report.of_batch(batch, Step::ExtrusionStarted, since)), context)?;
        }
        Ok(batch)
    }

    fn named_die(&self, report: &StationReport) -> Option<&Die> {
        Some(&self.dies.get(report.die.as_ref()?)?.die)
    }

    /// A die that is on a line is back, whatever the die shop has said. It cannot be on two.
    fn make_available(
        &mut self,
        die: &Die,
        report: &StationReport,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        if let Some(line) = self.dies_at(context.now).running_on(&die.id).filter(|&it| *it != report.station)
        {
            let fault = format!("{:?} is making a rack on {line}; report or undo that rack first", die.id);
            return Err(Refusal::Invalid(Violation::new("die", fault).into()));
        }
        if die.down || die.ready_time > Some(context.now) {
            self.apply(&Command::BringDieBack(die.id.clone()), context)?;
        }
        Ok(())
    }

    /// The line's own list goes first, since the same die or order number may come up again on another.
    fn next_rack_of_named(&self, report: &StationReport) -> Option<Arc<BatchRecord>> {
        let own = self.dispatch(&report.station).unwrap_or_default().iter();
        let mut waiting = own.chain(self.batches()).filter(|record| !record.has_started());
        let is_named = |id| self.order(id).is_some_and(|order| self.is_named(order, report));
        waiting.find(|record| record.batch.orders.iter().any(is_named)).cloned()
    }

    /// The plan may lack an order that is new, that has waited for its die, or that runs a rack longer than it needs.
    fn plan_named_work(&mut self, report: &StationReport, context: &Context<'_>) -> Result<(), Refusal> {
        let named = || self.orders().filter(|record| self.is_named(record, report));
        let is_waiting = named().any(|record| record.unstarted() > 0);
        let racks = named().flat_map(|record| &record.started);
        let racks_here = racks.filter(|rack| rack.line == report.station && rack.die.is_some());
        let latest =
            racks_here.map(|rack| rack.batch).max_by_key(|&id| Some(self.batch(id)?.batch.times.setup_start));
        match latest {
            _ if is_waiting => {}
            Some(after) => drop(self.apply(&Command::AddRack { after, pieces: report.pieces }, context)?),
            None => return Ok(()),
        }
        self.retime_if_stale(context.now);
        self.replan_at_once(News::Disturbance, &self.clone(), context.now);
        Ok(())
    }

    fn is_just_as_named(&self, record: &BatchRecord, report: &StationReport) -> bool {
        let dies = record.batch.rack().zip(self.named_die(report));
        let is_named = |id| self.order(id).is_some_and(|order| self.is_named(order, report));
        dies.is_none_or(|((_, used), named)| *used == named.id) && record.batch.orders.iter().any(is_named)
    }

    /// Whether an order has the id that the line gives, and can be made with its die.
    fn is_named(&self, record: &OrderRecord, report: &StationReport) -> bool {
        let order = &record.order;
        let has_id = |named: &OrderId| {
            let is_item =
                order.id.as_str().rsplit_once('-').is_some_and(|(number, _)| number == named.as_str());
            order.id == *named || (is_item && self.order(named).is_none())
        };
        let suits_die = |named: &str| match &order.pieces {
            Some(pieces) => {
                pieces.profile.as_str() == self.named_die(report).map_or(named, |die| die.profile.as_str())
            }
            None => order.labels.get(DIE_LABEL) == Some(named),
        };
        report.order.as_ref().is_none_or(has_id)
            && report.die.as_ref().is_none_or(|die| suits_die(die.as_str()))
    }

    fn why_no_rack(&self, report: &StationReport, context: &Context<'_>) -> Refusal {
        let known = report.order.as_ref().and_then(|id| self.find_order(id, context.archive));
        let cause = match (known, &report.order, &report.die) {
            (Some(record), _, Some(die)) if !self.is_named(&record, report) => {
                format!("{:?} is not made with the die {die:?}", record.order.id)
            }
            (Some(record), ..) => match self.unplanned_reason(&record.order.id) {
                Some(reason) => format!("{:?} is not planned, since {reason}", record.order.id),
                None => format!("{:?} is {}, and has no rack to start", record.order.id, record.state),
            },
            (None, Some(order), _) => format!("the plan has no order {order:?}"),
            (None, None, die) => {
                format!("no order in the plan needs the die {:?}", die.clone().unwrap_or_default())
            }
        };
        report.refusal(format!("{cause}; check what the line names, and report the rack at its terminal"))
    }
}

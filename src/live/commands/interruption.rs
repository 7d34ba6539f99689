//! An oven has failed in mid-cycle, and its load cannot just go on from where it stopped.

use crate::live::replanning::Staleness;
use crate::live::{BatchRecord, Context, EventKind, Refusal, State, Stay, Subject};
use crate::model::{BatchId, Fact, Moment, Span, StationKind, Step, named_enum};

use super::outage::reason_violations;

named_enum! {
    /// What becomes of a load whose aging was cut short.
    pub enum Sequel {
        /// It stays in its oven, and gets a whole cycle from when that works again.
        Restart = "restart",
        /// It comes out, and its batches are planned into other loads.
        Unload = "unload",
    }
}

impl State {
    pub(in crate::live) fn interrupt_aging(
        &mut self,
        id: BatchId,
        sequel: Sequel,
        reason: &str,
        context: &Context<'_>,
    ) -> Result<(), Refusal> {
        reason_violations(reason).into_result(())?;
        let named = self.batch_to_steer(id, context)?;
        if self.has_had(sequel, &named, context.now) {
            return Ok(());
        }
        if !named.is_at(StationKind::Oven) {
            let why = match named.is_aged() {
                true => "it is aged; undo aging-finished first",
                false => "it is in no oven; report aging-started first",
            };
            return Err(Refusal::BatchNotUnderWay { id, why });
        }
        let what = match sequel {
            Sequel::Restart => "its cycle starts again",
            Sequel::Unload => "it comes out, to be aged again",
        };
        let colon = if reason.is_empty() { "" } else { ": " };
        let load = self.run_of(&named, StationKind::Oven, context.archive);
        // A rack that went in late had only the rest of the cycle, and now has all of it.
        let cycle = load.iter().filter_map(|record| record.terms.aging).max();
        for known in load {
            let subject = Subject {
                batch: Some(known.batch.id),
                station: Some(known.batch.route.oven.clone()),
                happened_at: Some(context.now),
                detail: format!("{what}{colon}{reason}"),
                ..Subject::default()
            };
            self.log(EventKind::AgingInterrupted, subject, context);
            self.put_batch(known.interrupted(sequel, cycle, context.now));
        }
        self.reindex();
        self.staleness = Staleness::All;
        Ok(())
    }

    /// Whether the command is a repeat: the batch is out already, or has had no heat since it started again.
    fn has_had(&self, sequel: Sequel, record: &BatchRecord, now: Moment) -> bool {
        let Some(stay) = record.earlier_stays.last() else { return false };
        let start = record.progress.at(Step::AgingStarted);
        let stops = self.plant.oven(&stay.oven).into_iter().flat_map(|oven| &oven.station.calendar.downtime);
        let has_been_down = stops.into_iter().any(|stop| stop.covers(stay.end) && stop.covers(now));
        match sequel {
            Sequel::Unload => start.is_none(),
            Sequel::Restart => start == Some(stay.end) && (has_been_down || now - stay.end <= self.grace()),
        }
    }
}

impl BatchRecord {
    fn interrupted(&self, sequel: Sequel, cycle: Option<Span>, now: Moment) -> Self {
        let mut record = self.clone();
        let start = self.batch.times.aging_start;
        record.earlier_stays.push(Stay {
            oven: self.batch.route.oven.clone(),
            load: self.batch.load,
            start,
            end: now,
        });
        record.batch.times.aging_start = now;
        record.confirmed.retain(|&step| step != Step::AgingStarted);
        // It has been in the oven, whatever is undone later.
        record.confirmed.extend(Step::AgingStarted.previous().filter(|&step| !self.is_reported(step)));
        match sequel {
            Sequel::Restart => {
                record.progress.set(Step::AgingStarted, Some(Fact { at: now, inferred: false }));
                record.terms.aging = cycle;
            }
            Sequel::Unload => {
                record.progress.set(Step::AgingStarted, None);
                record.batch.load = None;
                record.terms.aging = None;
                record = record.freed();
            }
        }
        record
    }
}

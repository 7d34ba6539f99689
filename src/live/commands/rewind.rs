//! A clock that was set back. Nothing can have happened later than now, so what seems to has happened now.
//!
//! That keeps facts in their order, and never expects work to end before it really will.

use crate::model::{Downtime, Fact, Moment};

use crate::live::replanning::News;
use crate::live::{Archive, BatchRecord, Context, EventKind, OrderRecord, Outage, State, Subject};

impl State {
    /// Carries on at `now`, although the clock has already read the later time `was`.
    pub fn rewind(&mut self, was: Moment, now: Moment) {
        self.reopen_plan(now);
        let outages = self.outages.iter().filter_map(|outage| rewound(outage, was, now));
        self.set_outages(outages.collect());
        let detail = format!(
            "from {}; whatever was recorded for a later time than now counts as now",
            self.plant.local(was)
        );
        self.remark(EventKind::ClockSetBack, Subject { detail, ..Subject::default() }, now);
        self.rewind_orders(now);
        self.note_news(News::Urgent);
        self.retime(now);
    }

    /// Part of every retiming, since an undo can bring a batch back from the store long after a rewind.
    pub(in crate::live) fn rewind_facts(&mut self, now: Moment) {
        let ahead = self.batches.values().filter(|it| it.progress.facts().any(|(_, fact)| fact.at > now));
        for known in ahead.cloned().collect::<Vec<_>>() {
            let mut record = BatchRecord::clone(&known);
            for (step, fact) in known.progress.facts().filter(|(_, fact)| fact.at > now) {
                record.progress.set(step, Some(Fact { at: now, ..fact }));
                record.batch.times.set(step, now);
            }
            self.put_batch(record);
        }
    }

    /// Otherwise every order to come would count as older than these.
    fn rewind_orders(&mut self, now: Moment) {
        let context = Context { now, actor: &"batchline".into(), archive: &Archive::default() };
        let mut ahead: Vec<_> =
            self.orders.values().filter(|record| record.accepted_at > now).cloned().collect();
        ahead.sort_by_key(|record| record.sequence);
        for known in ahead {
            let record = OrderRecord { accepted_at: now, ..OrderRecord::clone(&known) };
            let subject = Subject { detail: "create_time".into(), ..Subject::default() };
            self.put_order(record, EventKind::OrderUpdated, subject, &context);
        }
    }

    /// A batch may have been made firm, or been given an order that seemed released, by the wrong time.
    fn reopen_plan(&mut self, now: Moment) {
        for known in
            self.batches.clone().values().filter(|record| !record.has_started() && !record.is_fixed())
        {
            let mut orders = known.batch.orders.iter().filter_map(|id| self.order(id));
            let is_premature = orders.any(|record| record.order.release_time.is_some_and(|at| at > now));
            let retired_at = is_premature.then_some(now);
            self.put_batch(BatchRecord { firm: false, retired_at, ..BatchRecord::clone(known) });
        }
        self.reindex();
    }
}

/// Unless it was scheduled, a stop that was over stays over, and a station that was down with no end stays down.
fn rewound(outage: &Outage, was: Moment, now: Moment) -> Option<Outage> {
    let Downtime { start, end } = outage.downtime;
    let downtime = match end {
        _ if outage.scheduled => outage.downtime,
        Some(end) if end <= was => (start < now).then_some(Downtime { start, end: Some(end.min(now)) })?,
        None if start <= was => Downtime { start: start.min(now), end },
        _ => outage.downtime,
    };
    Some(Outage { downtime, ..outage.clone() })
}

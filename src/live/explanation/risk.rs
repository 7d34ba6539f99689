//! Warnings: one event when an order or a load comes to be at risk, and one when that passes.

use std::collections::HashSet;

use crate::model::{BatchId, IdHasher, Moment, OrderId, Span, Step};

use crate::live::{BatchRecord, EventKind, OrderState, State, Subject};

/// Something that the plan cannot do in time.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Risk {
    /// An order is to be complete after its due time, or never.
    Order(OrderId),
    /// A started batch is to wait longer for its aging than its recipe allows.
    Load(BatchId),
}

/// What the plan says of a risk.
enum Outlook {
    InTime,
    /// By so much, if the plan gives a time at all.
    Over(Option<Span>),
    /// The order or batch has left the plan, which the log tells of anyway.
    Moot,
}

impl State {
    /// The risks that stand.
    pub(crate) fn risks(&self) -> impl Iterator<Item = &Risk> {
        self.risks.iter()
    }

    /// Looks only at what is about to be committed, and at the unplanned orders if the plan is new.
    pub(in crate::live) fn review_risks(&mut self, now: Moment) {
        let batches = self.pending.batches.values();
        let unplanned = if self.pending.plan_revised { &self.header.unplanned[..] } else { &[] };
        let unplanned = unplanned.iter().map(|entry| &entry.order);
        let members = batches.clone().flat_map(|record| &record.batch.orders);
        let (orders, mut seen) = (
            members.chain(self.pending.orders.keys()).chain(unplanned.clone()),
            HashSet::<_, IdHasher>::default(),
        );
        let orders = orders.filter(|&id| seen.insert(id));
        let orders = orders.filter_map(|id| Some((Risk::Order(id.clone()), self.outlook_of_order(id)?)));
        let loads = batches.chain(unplanned.flat_map(|id| self.batches_of(id)));
        let loads = loads.map(|record| (Risk::Load(record.batch.id), self.outlook_of_load(record)));
        let is_news = |(risk, outlook): &(Risk, Outlook)| {
            matches!(outlook, Outlook::Over(_)) != self.risks.contains(risk)
        };
        for (risk, outlook) in orders.chain(loads).filter(is_news).collect::<Vec<_>>() {
            self.note(risk, outlook, now);
        }
    }

    /// Nothing can be said of an order that awaits its first plan.
    fn outlook_of_order(&self, id: &OrderId) -> Option<Outlook> {
        let Some(record) = self.order(id).filter(|record| record.state != OrderState::Held) else {
            return Some(Outlook::Moot);
        };
        let Some(due) = record.order.due_time else { return Some(Outlook::InTime) };
        match self.completion_of(id) {
            Some(completion) => Some(Outlook::of(completion - due)),
            None => self.unplanned_reason(id).map(|_| Outlook::Over(None)),
        }
    }

    fn outlook_of_load(&self, record: &BatchRecord) -> Outlook {
        let batch = &record.batch;
        let max_wait = self.plant.recipe(&batch.recipe).and_then(|recipe| recipe.max_wait);
        let is_in_plant = record.has_started() && !record.is_aged() && record.retired_at.is_none();
        let Some(max_wait) = max_wait.filter(|_| is_in_plant) else { return Outlook::Moot };
        if record.stalled && !record.progress.has(Step::AgingStarted) {
            return Outlook::Over(None);
        }
        Outlook::of(batch.times.aging_start - batch.times.extrusion_end - max_wait)
    }

    fn note(&mut self, risk: Risk, outlook: Outlook, now: Moment) {
        let stands = matches!(outlook, Outlook::Over(_));
        let was_known =
            if stands { self.risks.insert(risk.clone()) } else { self.risks.remove(&risk) }.is_some();
        // A batch may have come up twice: by itself, and through an order.
        if stands == was_known {
            return;
        }
        self.pending.risks.insert(risk.clone(), stands);
        let (arisen, passed, limit, subject) = match risk {
            Risk::Order(id) => {
                let batch = self.batch_of(&id).map(|record| record.batch.id);
                let order = self.order(&id).map(|record| (id.clone(), record.state));
                let subject = Subject { order, batch, ..Subject::default() };
                (EventKind::OrderAtRisk, EventKind::OrderOnTime, "due time", subject)
            }
            Risk::Load(id) => {
                let subject = Subject { batch: Some(id), ..Subject::default() };
                (EventKind::LoadAtRisk, EventKind::LoadInTime, "max_wait", subject)
            }
        };
        let (kind, detail) = match outlook {
            Outlook::Moot => return,
            Outlook::InTime => (passed, String::new()),
            Outlook::Over(Some(excess)) => {
                (arisen, format!("misses its {limit} by {}", excess.up_to_second()))
            }
            Outlook::Over(None) => (arisen, format!("cannot be planned, so may miss its {limit}")),
        };
        self.remark(kind, Subject { detail, ..subject }, now);
    }
}

impl Outlook {
    fn of(excess: Span) -> Self {
        if excess > Span::ZERO { Self::Over(Some(excess)) } else { Self::InTime }
    }
}

impl EventKind {
    /// Whether such an event follows from a plan, and so is never the reason for one.
    pub fn tells_of_risk(self) -> bool {
        matches!(self, Self::OrderAtRisk | Self::OrderOnTime | Self::LoadAtRisk | Self::LoadInTime)
    }
}

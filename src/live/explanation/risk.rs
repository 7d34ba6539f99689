//! Warnings: one event when an order or a load comes to be at risk, and one when that passes.
//!
//! Either is told only once a search has confirmed it and it has lasted a while, since the next plan may take it back.

use std::collections::HashSet;

use imbl::GenericHashMap;
use imbl::shared_ptr::DefaultSharedPtr;

use crate::model::{BatchId, IdHasher, Moment, OrderId, Span, Step};
use crate::planner::Algorithm;

use crate::live::{BatchRecord, EventKind, OrderRecord, OrderState, State, Subject};

/// A risk must last for so many times the slip that is worth a new plan. In most plants that is five minutes.
const SLIPS_TO_LAST: usize = 5;

/// The risks of which the plan says otherwise than the log.
pub(in crate::live) type Doubts = GenericHashMap<Risk, Doubt, IdHasher, DefaultSharedPtr>;

/// When the log may follow the plan.
#[derive(Clone, Copy, Debug)]
pub(in crate::live) struct Doubt {
    until: Moment,
    /// The news that a search must have seen.
    news: u64,
    /// From when nothing is left to wait for.
    certain_from: Moment,
}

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
        let mut seen = HashSet::<_, IdHasher>::default();
        let orders =
            members.chain(self.pending.orders.keys()).chain(unplanned.clone()).filter(|&id| seen.insert(id));
        let loads = batches.chain(unplanned.flat_map(|id| self.batches_of(id)));
        let risks = orders.cloned().map(Risk::Order).chain(loads.map(|record| Risk::Load(record.batch.id)));
        let open = risks.filter(|risk| self.is_open_question(risk)).collect();
        self.doubt(open, now);
        self.tell_of_risks(now);
    }

    /// Doubts are not stored, so a restart finds them again.
    pub(in crate::live) fn doubt_all_risks(&mut self, now: Moment) {
        let risks =
            self.orders.keys().cloned().map(Risk::Order).chain(self.batches.keys().copied().map(Risk::Load));
        let open = risks.filter(|risk| self.is_open_question(risk)).collect();
        self.doubt(open, now);
    }

    fn is_open_question(&self, risk: &Risk) -> bool {
        self.doubts.contains_key(risk)
            || self.outlook(risk).is_some_and(|it| it.is_over() != self.risks.contains(risk))
    }

    fn doubt(&mut self, risks: Vec<Risk>, now: Moment) {
        let updates = self.pending.events.iter().filter(|event| event.kind == EventKind::OrderUpdated);
        let updated: HashSet<_, IdHasher> =
            updates.filter_map(|event| Some(Risk::Order(event.subject.order.as_ref()?.0.clone()))).collect();
        for risk in risks {
            let Some(outlook) = self.outlook(&risk) else { continue };
            if matches!(outlook, Outlook::Moot) || outlook.is_over() == self.risks.contains(&risk) {
                self.doubts.remove(&risk);
                self.note(risk, outlook, now);
                continue;
            }
            // What a planner has just changed will not be taken back by a plan.
            let lasted = if updated.contains(&risk) { now } else { now + self.grace() * SLIPS_TO_LAST };
            let certain = self.beyond_remedy_from(&risk).filter(|_| outlook.is_over());
            let certain_from = certain.unwrap_or(Moment::NEVER);
            let new = Doubt { until: lasted, news: self.counters.news, certain_from };
            let doubt = self.doubts.entry(risk).or_insert(new);
            *doubt = Doubt { until: doubt.until.min(lasted), certain_from, ..*doubt };
        }
    }

    fn tell_of_risks(&mut self, now: Moment) {
        let confirmed = match self.policy.algorithm {
            Algorithm::Auto => self.counters.searched,
            _ => self.counters.planned,
        };
        let is_ripe =
            |doubt: &Doubt| doubt.certain_from <= now || (doubt.until <= now && doubt.news <= confirmed);
        let ripe = self.doubts.iter().filter(|(_, doubt)| is_ripe(doubt));
        let mut ripe: Vec<_> = ripe.map(|(risk, _)| risk.clone()).collect();
        ripe.sort_unstable();
        for risk in ripe {
            self.doubts.remove(&risk);
            if let Some(outlook) = self.outlook(&risk) {
                self.note(risk, outlook, now);
            }
        }
    }

    /// From when no plan could avert a risk, so that there is nothing to wait for.
    fn beyond_remedy_from(&self, risk: &Risk) -> Option<Moment> {
        match risk {
            Risk::Order(id) => {
                let record = self.order(id)?;
                Some(record.order.due_time? - self.least_time_left(record))
            }
            Risk::Load(id) => {
                let batch = &self.batch(*id)?.batch;
                let last_start = batch.times.extrusion_end + self.plant.recipe(&batch.recipe)?.max_wait?;
                // It is told of in time to act on it.
                Some(last_start - self.policy.firm_window)
            }
        }
    }

    fn least_time_left(&self, record: &OrderRecord) -> Span {
        let order = &record.order;
        let Some(recipe) = self.plant.recipe_of(order).filter(|_| !record.has_begun()) else {
            return Span::ZERO;
        };
        self.plant.least_extrusion_time(order) + recipe.aging_time
    }

    fn outlook(&self, risk: &Risk) -> Option<Outlook> {
        match risk {
            Risk::Order(id) => self.outlook_of_order(id),
            Risk::Load(id) => {
                Some(self.batch(*id).map_or(Outlook::Moot, |record| self.outlook_of_load(record)))
            }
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
        let is_in_plant = record.has_started() && !record.is_aged() && record.earlier_stays.is_empty();
        let Some(max_wait) = max_wait.filter(|_| is_in_plant) else { return Outlook::Moot };
        if record.stalled && !record.progress.has(Step::AgingStarted) {
            return Outlook::Over(None);
        }
        Outlook::of(batch.times.aging_start - batch.times.extrusion_end - max_wait)
    }

    fn note(&mut self, risk: Risk, outlook: Outlook, now: Moment) {
        let stands = outlook.is_over();
        let was_known =
            if stands { self.risks.insert(risk.clone()) } else { self.risks.remove(&risk) }.is_some();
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
    fn is_over(&self) -> bool {
        matches!(self, Self::Over(_))
    }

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

//! Stands in for the store: it knows only what was committed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::live::{
    Archive, Block, Changes, ConfigFingerprint, Counters, DieRecord, EarlierPlan, Event, Outage, PlanChange,
    PlanHeader, Risk, Saved, State, StationOvertime, StationSetting,
};
use crate::model::{DieId, Profile, ProfileId, StationId};

#[derive(Debug, Default)]
pub struct Ledger {
    /// Every order and batch there has ever been.
    pub records: Archive,
    pub header: PlanHeader,
    pub counters: Counters,
    pub risks: BTreeSet<Risk>,
    pub history: Vec<PlanChange>,
    profiles: BTreeMap<ProfileId, Profile>,
    dies: BTreeMap<DieId, Arc<DieRecord>>,
    outages: Vec<Outage>,
    overtime: Vec<StationOvertime>,
    blocks: Vec<Block>,
    earlier_plans: Vec<Arc<EarlierPlan>>,
    fingerprint: ConfigFingerprint,
    settings: BTreeMap<StationId, Vec<StationSetting>>,
    pub events: Vec<Event>,
}

impl Ledger {
    pub fn commit(&mut self, changes: Changes, state: &State) {
        self.records.orders.extend(changes.orders);
        self.records.batches.extend(changes.batches);
        self.records.requests.extend(changes.requests);
        self.profiles.extend(changes.profiles);
        self.dies.extend(changes.dies);
        self.history.extend(changes.history);
        for (risk, stands) in changes.risks {
            _ = if stands { self.risks.insert(risk) } else { self.risks.remove(&risk) };
        }
        self.counters = state.counters();
        if let Some(outages) = changes.outages {
            self.outages = outages.to_vec();
        }
        if let Some(overtime) = changes.overtime {
            self.overtime = overtime.to_vec();
        }
        if let Some(blocks) = changes.blocks {
            self.blocks = blocks.to_vec();
        }
        if let Some(plans) = changes.earlier_plans {
            self.earlier_plans = plans;
        }
        if let Some(fingerprint) = changes.fingerprint {
            self.fingerprint = Arc::unwrap_or_clone(fingerprint);
        }
        self.settings
            .extend(changes.settings.into_iter().map(|(station, settings)| (station, settings.to_vec())));
        self.events.extend(changes.events);
        if changes.plan_revised {
            self.header = state.header().clone();
        }
    }

    pub fn saved(&self) -> Saved {
        let orders = self.records.orders.values().filter(|record| !record.state.has_ended());
        let batches = self.records.batches.values().filter(|record| record.retired_at.is_none());
        Saved {
            orders: orders.cloned().map(Arc::unwrap_or_clone).collect(),
            batches: batches.cloned().map(Arc::unwrap_or_clone).collect(),
            profiles: self.profiles.values().cloned().collect(),
            dies: self.dies.values().cloned().map(Arc::unwrap_or_clone).collect(),
            header: self.header.clone(),
            counters: self.counters,
            risks: self.risks.iter().cloned().collect(),
            outages: self.outages.clone(),
            overtime: self.overtime.clone(),
            fingerprint: self.fingerprint.clone(),
            settings: self.settings.clone(),
            blocks: self.blocks.clone(),
            earlier_plans: self.earlier_plans.clone(),
            ..Saved::default()
        }
    }
}
